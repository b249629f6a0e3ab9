"""The Functions sheet: how to recalculate, and the help of every VA_ function."""

from xlva.udfs.declaration import FUNCTIONS, CellFunction
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Sheet
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import Style

_WAYS_TO_RECALCULATE = {
    "Excel": "Run  xlva install excel  once, and restart Excel. Ctrl+Alt+F9 recalculates it all.",
    "LibreOffice": "Run  xlva install libreoffice  once, and restart LibreOffice. "
    "Ctrl+Shift+F9 recalculates it all.",
    "Without an add-in": "Change the inputs, save and close the file, and run  xlva calc BOOK.xlsx",
    "If you see #NAME?": "The add-in is not loaded, or the formulas are spelled for another host. "
    "Run  xlva convert BOOK.xlsx --for excel  or, for the others, lite or plain.",
    "If you see #VALUE!": "An input is wrong. The Check cell says which, as does VA_CHECK.",
}


def add_functions_sheet(book: Book) -> None:
    sheet = book.add_sheet(
        "Functions",
        "Functions",
        "Rates are decimals a year, continuously compounded. Lapse and q are annual probabilities. "
        "[Arguments] may be left out.",
        widths=(18, 100),
    )
    row = sheet.at("B4:C4")
    sheet.put(row, "How to recalculate", Style.HEADING)
    row = _add_entries(sheet, row, _WAYS_TO_RECALCULATE)
    for function in sorted(FUNCTIONS.values(), key=lambda function: function.name):
        row = _add_function(sheet, row.below().sized(1, 2), function)
    set_pages(sheet, row, headings=sheet.at("B1:C2"))


def _add_function(sheet: Sheet, row: Area, function: CellFunction) -> Area:
    sheet.put_paragraph(row, function.usage, Style.HEADING)
    styled = [(function.summary, Style.STRONG), *((text, Style.TEXT) for text in function.details)]
    for paragraph, style in styled:
        row = row.below(0).sized(1, 2)
        sheet.put_paragraph(row, paragraph.replace("`", '"'), style)
    return _add_entries(sheet, row, {each.name: each.help for each in function.arguments})


def _add_entries(sheet: Sheet, row: Area, entries: dict[str, str]) -> Area:
    """Words and their meanings, under `row`. Gives the last row."""
    for word, meaning in entries.items():
        row = row.below(0).sized(1, 2)
        sheet.put(row.cell(), word)
        sheet.put_paragraph(row.cell(0, 1), meaning, Style.TEXT)
    return row
