"""The first sheet: the inputs with the tornado beside them, and the hedge and the Greeks below."""

from xlva.risk.greeks import UNITS
from xlva.workbooks.risk.calls import (
    ARGUMENTS,
    BASES,
    FIGURES,
    HEDGE_ARGUMENTS,
    HEDGE_INPUTS,
    INPUTS,
    LOSSES,
)
from xlva.workbooks.sheets import policy
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import AMOUNTS, Axis, add_tornado
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_GREEK_FORMATS = {"delta": "0.0000", "gamma": "0.000E+00"}
_HEDGE = {
    "value": ("Value of the claim", "What the strategy holds in all"),
    "index": ("Held in the index", "Negative is a short position"),
    "cash": ("Held in cash", "In the savings account"),
    "risk": ("Risk left", "Standard deviation of later costs"),
    "superhedge": ("Superhedge", "Meets the claim whoever dies"),
}
_HEDGE_NOTE = (
    "The hedge is in continuous time and has no lapses, so its value for each life differs from "
    "the cost of the guarantee above."
)
_GREEKS_NOTE = (
    "Under the minimal market model, volatility is 1/sqrt(y0), and y0 follows the index. More "
    "volatility also cheapens a long bond, so vega can be negative."
)
_CHANGE = Axis("Change in cost: a loss to the insurer is to the right", AMOUNTS)


def add_sheet(book: Book) -> Sheet:
    return book.add_sheet(
        "Risk",
        "Stresses, Greeks and the hedge",
        "What moves the cost of one contract. The net cost is the guarantee less fees and "
        "surrender charges. Change the yellow cells.",
        widths=(21, 23, 8, 39, 2.5, 32, 16, 16, 16),
    )


def finish(sheet: Sheet, verdict: Formula, changes: Area) -> None:
    """`changes` are the ranked scenarios, each with its change in the `FIGURES`."""
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:J4"), verdict))
    left = sheet.at("B6")
    for heading, inputs in INPUTS.items():
        left = add_inputs(sheet, left, heading, inputs).below()
    corner = _add_values(sheet, sheet.at("G6")).below()
    chart = corner.sized(left.top - corner.top - 1, 4)
    add_tornado(sheet, chart, "Stresses, ranked by their effect on the net cost", _CHANGE, changes)
    hedge, greeks = _add_hedge(sheet, left), _add_greeks(sheet, chart.below())
    note_row = max(hedge.bottom, greeks.bottom) + 1
    for column, note in (("B", _HEDGE_NOTE), ("G", _GREEKS_NOTE)):
        last = sheet.at(f"{column}{note_row}").sized(2, 4)
        sheet.put_paragraph(last, note, Style.SUBTITLE, lines=1)
    set_pages(sheet, last)


def _add_values(sheet: Sheet, at: Area) -> Area:
    def value(output: str) -> Formula:
        calls = (policy.call(rider, output) for rider in policy.RIDERS)
        return Formula(f"=CHOOSE({policy.RIDER.position('Rider')}, {', '.join(calls)})")

    columns = [
        Column(Formula('=Rider&": "&Model')),
        *(Column(heading, MONEY) for heading in FIGURES.values()),
        Column(None, style=Style.NOTE),
    ]
    together = (Formula(f"={name}") for name in LOSSES.values())
    rows = [
        Row(["Present value", *map(value, FIGURES), None], style=Style.STRONG),
        Row(["Loss under Solvency II's stresses", *together, "Aggregated"]),
    ]
    body = add_table(sheet, at, columns, rows)
    sheet.put(body.cell(0, 3), None, Style.STRONG)
    for across, name in enumerate(BASES.values(), 1):
        sheet.book.define(name, body.cell(0, across))
    return body


def _add_greeks(sheet: Sheet, at: Area) -> Area:
    # A sound contract may lack a Greek, as Black-Scholes lacks eta. A bad input stays an error.
    lacking = f'IF(ISERROR({BASES["net"]}), {BASES["net"]}, "none")'
    rows = [
        Row(
            [name, Formula(f'=IFERROR(VA_GREEKS({ARGUMENTS}, "{name}"), {lacking})'), unit, None],
            _GREEK_FORMATS.get(name),
        )
        for name, unit in UNITS.items()
    ]
    notes = (Column(heading, style=Style.NOTE) for heading in ("Unit", None))
    columns = [Column("Greeks of the guarantee"), Column(None, MONEY), *notes]
    return add_table(sheet, at, columns, rows)


def _add_hedge(sheet: Sheet, at: Area) -> Area:
    """The results go on under the inputs, in the same four columns."""
    inputs = add_inputs(sheet, at, "Hedge for a group of lives", HEDGE_INPUTS)
    for down, (output, (label, note)) in enumerate(_HEDGE.items(), inputs.height):
        result = Formula(f'=VA_HEDGE({HEDGE_ARGUMENTS}, "{output}")')
        sheet.put(at.cell(down).sized(1, 3), label)
        sheet.put(at.cell(down, 1), result, number_format=MONEY, right=True)
        sheet.put(at.cell(down, 3), note, Style.NOTE)
    return at.sized(inputs.height + len(_HEDGE), inputs.width)
