"""The Functions sheet: how to recalculate, and the help of every VA_ function by topic."""

from openpyxl.styles import Font
from openpyxl.worksheet.hyperlink import Hyperlink

from xlva.udfs.declaration import CellFunction
from xlva.udfs.reference import SHARED_SUMMARY, SHARED_TITLE, own_arguments, shared_arguments
from xlva.udfs.topics import topics
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Sheet
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import FONT, TEAL, Style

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
        widths=(24, 100),
    )
    index = sheet.at("B4:C4")
    sheet.put(index, "Index", Style.HEADING)
    listed = {topic.title: ", ".join(topic.names.split()) for topic in topics()}
    row = _add_entries(sheet, index, listed).below().sized(1, 2)
    sheet.put(row, "How to recalculate", Style.HEADING)
    row = _add_entries(sheet, row, _WAYS_TO_RECALCULATE)
    row = _add_heading(sheet, row.below(), SHARED_TITLE, SHARED_SUMMARY)
    row = _add_entries(sheet, row, shared_arguments())
    own = own_arguments()
    for down, topic in enumerate(topics(), 1):
        row = _add_heading(sheet, row.below(), topic.title, topic.summary)
        _link(sheet, index.cell(down), row.cell())
        for place, function in enumerate(topic.functions):
            at = row.below(1 if place else 0)
            row = _add_function(sheet, at.sized(1, 2), function, own[function.name])
    set_pages(sheet, row, headings=sheet.at("B1:C2"))


def _add_heading(sheet: Sheet, at: Area, title: str, summary: str) -> Area:
    sheet.put(at, title, Style.HEADING)
    sheet.put_paragraph(at.cell(0, 1), summary, Style.HEADING)
    return at.sized(1, 2)


def _link(sheet: Sheet, at: Area, target: Area) -> None:
    cell = sheet.worksheet[at.address]
    cell.hyperlink = Hyperlink(at.address, location=f"{target.sheet}!{target.address}")
    cell.font = Font(name=FONT, size=10, color=f"FF{TEAL}", underline="single")


def _add_function(
    sheet: Sheet, row: Area, function: CellFunction, arguments: dict[str, str]
) -> Area:
    sheet.put_paragraph(row, function.usage, Style.STRONG)
    for paragraph in (function.summary, *function.details):
        row = row.below(0).sized(1, 2)
        sheet.put_paragraph(row, paragraph.replace("`", '"'), Style.TEXT)
    return _add_entries(sheet, row, arguments)


def _add_entries(sheet: Sheet, row: Area, entries: dict[str, str]) -> Area:
    """Words and their meanings, under `row`. Gives the last row."""
    for word, meaning in entries.items():
        row = row.below(0).sized(1, 2)
        sheet.put(row.cell(), word)
        sheet.put_paragraph(row.cell(0, 1), meaning, Style.TEXT)
    return row
