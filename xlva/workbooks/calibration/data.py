"""The sheets that users paste over: an index's history, and market quotes."""

from collections.abc import Mapping, Sequence

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from xlva.workbooks.calibration import samples
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import first_fault
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_excel_table

# The names reach this far below the headings, since only Excel extends a table by itself.
MOST_DATES, MOST_QUOTES = 12_000, 200

_RATE = "0.00%"
_TITLES = {
    "History": "Index history",
    "CurveQuotes": "Yield curve",
    "Swaptions": "Swaptions",
    "ImpliedVols": "Equity options",
}
_PASTE = "Clear the old rows with the Delete key, then paste under the headings."
_HISTORY_NOTES = (
    f"The data supplied is SIMULATED from the minimal market model, with eta = {samples.ETA:.0%}. "
    "It is not market data.",
    f"{_PASTE} Dates may rise or fall, at any spacing, in up to {MOST_DATES:,} rows.",
    "Dividend is in index points, and Rate is the short rate a year. Leave either empty if you "
    "have none.",
    "Without rates, Interest on the first sheet discounts the levels. If they are discounted "
    'already, change the heading "Level" to "Discounted index".',
    "If the Check cell asks for a setting, such as dates=dmy, type it in the cell over the "
    "headings. Put a semicolon between settings.",
)


def add_history(book: Book) -> dict[str, Formula]:
    sheet = book.add_sheet(
        "History",
        "History of the index",
        "The sample is simulated. Paste your own data over it.",
        widths=(13, 17, 13, 13, 3, 70),
    )
    columns = {"Date": "yyyy-mm-dd", "Level": MONEY, "Dividend": MONEY, "Rate": _RATE}
    rows = samples.history()
    check = _add_data(sheet, sheet.at("B4"), "History", columns, rows, MOST_DATES)
    _add_notes(sheet, sheet.at("G8"), "Using your own history", _HISTORY_NOTES)
    set_pages(sheet, sheet.at("G7").sized(len(rows), 1), headings=sheet.at("B4:G6"))
    return check


def add_quotes(book: Book) -> dict[str, Formula]:
    sheet = book.add_sheet(
        "Quotes",
        "Market quotes",
        "The sample is simulated, not market data. Paste your own over it.",
        widths=(11, 11, 11, 3, 11, 11, 13, 3, 13, 16, 3, 50),
    )
    tables = {
        "CurveQuotes": ("B4", {"Term": GENERAL, "Rate": _RATE, "Kind": GENERAL}, samples.CURVE),
        "Swaptions": (
            "F4",
            {"Expiry": GENERAL, "Tenor": GENERAL, "Normal vol": _RATE},
            samples.swaptions(),
        ),
        "ImpliedVols": ("J4", {"Term": GENERAL, "Implied vol": _RATE}, samples.IMPLIED),
    }
    checks: dict[str, Formula] = {}
    for name, (corner, columns, rows) in tables.items():
        checks |= _add_data(sheet, sheet.at(corner), name, columns, rows, MOST_QUOTES)
    notes = (
        f"{_PASTE} Each table takes {MOST_QUOTES} rows.",
        "Swaps pay once a year. For half-yearly coupons, type frequency=2 over the headings.",
        'Swaptions are at the money. Change the heading "Normal vol" to "Black vol" or "Price" '
        "to suit yours.",
    )
    _add_notes(sheet, sheet.at("M8"), "Using your own quotes", notes)
    set_pages(sheet, sheet.at("M7").sized(MOST_QUOTES, 1), headings=sheet.at("B4:M6"))
    return checks


def _add_data(
    sheet: Sheet, at: Area, name: str, formats: Mapping[str, str], rows: samples.Sample, room: int
) -> dict[str, Formula]:
    """A named range of a cell for settings and a table. Gives the check that it holds them all."""
    width, settings = len(formats), at.cell(1)
    sheet.put(at.sized(1, width), f"{_TITLES[name]} (settings below)", Style.STRONG)
    sheet.put(settings.sized(1, width), None, Style.INPUT)
    sheet.worksheet.merge_cells(settings.sized(1, width).address)
    rule = DataValidation(
        "custom",
        formula1=f'ISNUMBER(FIND("=",{settings.address}))',
        sqref=settings.address,
        allow_blank=True,
        showErrorMessage=True,
        errorTitle="Settings",
        error="Write name=value, with a semicolon between settings.",
    )
    sheet.worksheet.add_data_validation(rule)
    columns = [Column(heading, shown, Style.INPUT) for heading, shown in formats.items()]
    add_excel_table(sheet, at.cell(2), f"{name}Table", columns, [Row(row) for row in rows])
    sheet.book.define(name, settings.sized(room + 2, width))
    first, last = get_column_letter(at.left), get_column_letter(at.left + width - 1)
    outside = f"COUNT({at.sheet}!${first}:${last})>COUNT({name})"
    message = f"It runs past the range named {name}, which has room for {room:,} rows."
    return {f"{name} range": first_fault([(outside, message)])}


def _add_notes(sheet: Sheet, at: Area, heading: str, notes: Sequence[str]) -> None:
    sheet.put(at, heading, Style.HEADING)
    for i, note in enumerate(notes):
        sheet.put_paragraph(at.cell(1 + 2 * i).sized(2, 1), note, Style.TEXT, lines=1)
