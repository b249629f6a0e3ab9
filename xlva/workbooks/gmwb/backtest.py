"""The Backtest sheet, and the Path sheet that its charts draw."""

from xlva.udfs.backtests import CHART_ROWS
from xlva.workbooks.gmwb.calls import BACKTEST
from xlva.workbooks.gmwb.workings import NOTES
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, NAVY, ORANGE, TEAL, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_UNITS = "Amounts, the guarantee included, are in units of the savings account."
_FIGURES = {
    "status": "At the last date, the contract is",
    "years": "Years run",
    "price": "Price, which opens the reserve",
    "value": "Last value, before its payment",
    "reserve": "Last reserve, before that payment",
    "surplus": "Surplus",
    "lowest_surplus": "Lowest surplus on the way",
    "paid": "All paid to the holder",
}
_PATH = {
    "year": Column("Year", "0.00"),
    "index": Column("Index", "0.000"),
    "value": Column("Contract value", MONEY),
    "reserve": Column("Reserve", MONEY),
    "surplus": Column("Surplus", MONEY),
    "in_index": Column("Held in the index", MONEY),
    "account": Column("Account", MONEY),
    "balance": Column("Guarantee balance", MONEY),
    "paid_to_date": Column("Paid to date", MONEY),
}
_CHARTS = {
    "B16:D32": ("The reserve against the contract's value", {"value": NAVY, "reserve": ORANGE}),
    "E16:F32": ("Surplus: reserve less value", {"surplus": TEAL}),
    "G16:H32": (
        "The holder's account and withdrawals",
        {"account": NAVY, "balance": TEAL, "paid_to_date": ORANGE},
    ),
}


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Backtest",
        "Backtest of the hedge",
        f"The sample history is simulated: paste your own on the History sheet. {_UNITS}",
        widths=(21, 20, 8, 46, 2.5, 33, 16),
    )
    add_inputs(
        sheet,
        sheet.at("B6"),
        "Scenario: the first sheet's contract, newly issued and without deaths",
        BACKTEST,
    )
    rows = [
        Row([label, _figure(name)], style=Style.STRONG if name == "surplus" else Style.TEXT)
        for name, label in _FIGURES.items()
    ]
    add_table(sheet, sheet.at("G6"), [Column("Results"), Column(None, MONEY)], rows)
    notes = sheet.at("B34:H34")
    sheet.put(notes, "Notes", Style.HEADING)
    for down in range(NOTES):
        note = Formula(f"=INDEX(BacktestNotes, {down + 1})")
        sheet.put(notes.cell(down + 1).sized(1, notes.width), note, Style.PROSE)
    return sheet


def add_path(book: Book) -> Sheet:
    subtitle = f"{CHART_ROWS} dates, evenly spread. Values are before each date's payment. {_UNITS}"
    return book.add_sheet("Path", "Path of the backtest", subtitle, widths=(9, 9, *[18] * 7))


def finish(sheet: Sheet, path: Sheet, points: Area) -> None:
    """Charts draw plain copies of the `points`, which keep their values without the add-in."""
    add_banner(sheet, sheet.at("B4:H4"), Formula("=Check"))
    headings = points.sized(1, points.width)
    rows = [
        Row([_point(points.cell(down).sized(1, points.width), name, headings) for name in _PATH])
        for down in range(1, points.height)
    ]
    body = add_table(path, path.at("B4"), list(_PATH.values()), rows)
    set_pages(path, body, headings=path.at("B4:J4"))
    columns = {name: body.column(across) for across, name in enumerate(_PATH)}
    axes = Axis("Year", "0"), Axis("Units of the savings account", "#,##0")
    for place, (title, colours) in _CHARTS.items():
        lines = [
            Line(str(_PATH[name].heading), columns["year"], columns[name], colour)
            for name, colour in colours.items()
        ]
        add_chart(sheet, sheet.at(place), Chart(title, *axes, lines))
    set_pages(sheet, sheet.at("H44"))


def _figure(name: str) -> Formula:
    found = f'INDEX(BacktestSummary, MATCH("{name}", BacktestNames, 0), 2)'
    return Formula(f'=IFERROR({found}, "see Check")')


def _point(row: Area, name: str, headings: Area) -> Formula:
    return Formula(f'=IFERROR(INDEX({row}, 1, MATCH("{name}", {headings}, 0)), "see Check")')
