"""The first sheet: inputs, with results beside them."""

from xlva.workbooks.pricing.calls import BLOCKS, BOTH, call
from xlva.workbooks.sheets.policy import FAIR_FEE_NOTE, MODELS, OUTPUTS, RIDERS, fair_fee_or_words
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import Chart, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import FINE_PERCENT, MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_COMPARED = {
    "value": "value",
    "guarantee": "cost of the guarantee",
    "net": "net cost",
    "fair_fee": "fair fee, a year",
}
_STRONG = ("guarantee", "fair_fee")
_COLUMNS = (*RIDERS, BOTH)


def add_sheet(book: Book) -> tuple[Sheet, Area]:
    """Gives the sheet and its results: a row for each of `OUTPUTS`, a column for each rider."""
    sheet = book.add_sheet(
        "Pricing",
        "Variable annuity pricing",
        "Guaranteed minimum death benefit (GMDB) and accumulation benefit (GMAB), each alone with "
        "the whole fee, and both in one contract. Change the yellow cells.",
        widths=(21, 23, 8, 39, 2.5, 27, 13, 13, 13, 10),
    )
    at = sheet.at("B6")
    for heading, inputs in BLOCKS.items():
        at = add_inputs(sheet, at, heading, inputs).below()
    results = _add_results(sheet, sheet.at("G6"))
    compared = _add_comparison(sheet, results.below())
    sheet.put_paragraph(compared.below(0).sized(2, 5), FAIR_FEE_NOTE, Style.SUBTITLE, lines=1)
    return sheet, results.cell(0, 1).sized(len(OUTPUTS), len(RIDERS))


def finish(sheet: Sheet, verdict: Formula, charts: tuple[Chart, Chart]) -> None:
    """Add what rests on the other sheets."""
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:K4"), verdict))
    places = sheet.at("B32:E48"), sheet.at("G32:K48")
    for place, chart in zip(places, charts, strict=True):
        add_chart(sheet, place, chart)
    set_pages(sheet, places[-1])


def _add_results(sheet: Sheet, at: Area) -> Area:
    columns = [
        Column(Formula('="Present values: "&Model')),
        *(Column(rider, MONEY) for rider in _COLUMNS),
        Column("Output", style=Style.NOTE),
    ]
    rows = [
        _row(output, [label, *(_result(rider, output) for rider in _COLUMNS), output])
        for output, label in OUTPUTS.items()
    ]
    return add_table(sheet, at, columns, rows)


def _add_comparison(sheet: Sheet, at: Area) -> Area:
    columns = [Column("Models side by side"), *(Column(model, MONEY) for model in MODELS)]
    markets = [market for market, _ in MODELS.values()]
    rows = [
        _row(output, [f"{rider} {label}", *(_result(rider, output, market=m) for m in markets)])
        for rider in RIDERS
        for output, label in _COMPARED.items()
    ]
    return add_table(sheet, at, columns, rows)


def _row(output: str, cells: list[str]) -> Row:
    number_format = FINE_PERCENT if output == "fair_fee" else None
    return Row(cells, number_format, Style.STRONG if output in _STRONG else Style.TEXT)


def _result(rider: str, output: str, **instead: str) -> Formula:
    value = call(rider, output, **instead)
    return fair_fee_or_words(value, "{above}") if output == "fair_fee" else Formula(f"={value}")
