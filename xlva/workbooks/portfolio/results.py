"""The Results sheet, which copies the valuation from Workings."""

from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# These are printed, and are plain formulas, which keep their values without the add-in. A plain
# formula in every cell would double the time that xlva calc takes.
FIRST_ROWS = 60
# Each heading's width and number format
_COLUMNS = {
    "id": (12, None),
    "group": (25, None),
    **dict.fromkeys(("guarantee", "fees", "charges", "net", "contract"), (14, MONEY)),
    "delta": (9, "0.0000"),
    "status": (44, None),
}


def add_sheet(book: Book) -> Sheet:
    return book.add_sheet(
        "Results",
        "Results",
        "Amounts are present values, times count, from one VA_PORTFOLIO formula on Workings. Only "
        f"the first {FIRST_ROWS} rows are printed, or shown in LibreOffice without the add-in.",
        widths=[width for width, _ in _COLUMNS.values()],
    )


def finish(sheet: Sheet, valued: dict[str, Area]) -> dict[str, Area]:
    """Takes the valuation's columns by their headings, and gives its own likewise."""
    at, height = sheet.at("B4"), valued["id"].height
    rows = [
        Row([Formula(f"={valued[name].cell(down)}") for name in _COLUMNS], style=Style.PROSE)
        if down < FIRST_ROWS
        else Row([None] * len(_COLUMNS), style=Style.PROSE)
        for down in range(height)
    ]
    columns = [Column(heading, shown) for heading, (_, shown) in _COLUMNS.items()]
    body = add_table(sheet, at, columns, rows)
    for across, name in enumerate(_COLUMNS):
        here, there = (
            column.cell(FIRST_ROWS).sized(height - FIRST_ROWS, 1)
            for column in (body.column(across), valued[name])
        )
        sheet.put_array(here, Formula(f"={there}"))
    sheet.book.define("Results", at.sized(body.height + 1, body.width))
    set_pages(sheet, body.sized(FIRST_ROWS, body.width), headings=at.sized(1, body.width))
    return {name: body.column(across) for across, name in enumerate(_COLUMNS)}
