"""The first sheet: inputs, with the Greeks and the hedge beside them and the stresses below."""

from xlva.risk.greeks import UNITS
from xlva.risk.hedging.hedge import LIVES
from xlva.workbooks.sheets import policy
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import AMOUNTS, Axis, add_bars
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import Choice, Input, Number, add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# fmt: off
INPUTS = policy.INPUTS | {
    "Contract": (
        Input("Rider", "Rider", "GMDB", policy.RIDER,
              "Guarantee on death, or at maturity", required=True),
        *policy.CONTRACT,
    ),
    "Hedge": (
        Input("Lives", "Lives", 1000, Number(LIVES),
              "Like and independent; a whole number", number_format="#,##0", required=True),
        Input("Claim", "Claim", "guarantee", Choice(("guarantee", "benefit")),
              "The part above the account, or the whole benefit", required=True),
    ),
}
# fmt: on
ARGUMENTS = f"Rider, {policy.arguments()}"
HEDGE_ARGUMENTS = f"Rider, {policy.arguments(lapse='Lives', options='HedgeOptions')}"

_GREEK_FORMATS = {"delta": "0.0000", "gamma": "0.000E+00"}
_HEDGE = {
    "value": ("Value of the claim", "What the strategy holds in all"),
    "index": ("Held in the index", "Negative is a short position"),
    "cash": ("Held in cash", "In the savings account"),
    "risk": ("Risk left", "Standard deviation of later costs"),
    "superhedge": ("Superhedge", "Meets the claim whoever dies"),
}
_NOTE = (
    "Under the minimal market model, volatility is 1/sqrt(y0), and y0 follows the index. More "
    "volatility also cheapens the fair bond, so vega can be negative. The hedge is in continuous "
    "time with no lapses, so its value per life differs from the cost above."
)


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Risk",
        "Greeks, stresses and the hedge",
        "What moves the cost of one contract's guarantee, and how to hedge a group of them. "
        "Change the yellow cells.",
        widths=(21, 23, 8, 39, 2.5, 25, 17, 34),
    )
    at = sheet.at("B6")
    for heading, inputs in INPUTS.items():
        at = add_inputs(sheet, at, heading, inputs).below()
    values = _add_values(sheet, sheet.at("G6"))
    greeks = _add_greeks(sheet, values.below(), cost=values.cell(0, 1))
    hedge = _add_hedge(sheet, greeks.below())
    sheet.put_paragraph(hedge.below().sized(3, 3), _NOTE, Style.SUBTITLE, lines=1)
    return sheet


def finish(sheet: Sheet, verdict: Formula, changes: Area) -> None:
    """Add what rests on the other sheets."""
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:I4"), verdict))
    place = sheet.at("B35:I52")
    add_bars(
        sheet,
        place,
        "Change under each stress, worst first",
        Axis("Above 0 is a loss", AMOUNTS),
        changes,
    )
    set_pages(sheet, place)


def _columns(heading: str, note: str) -> list[Column]:
    return [Column(heading), Column(None, MONEY), Column(note, style=Style.NOTE)]


def _add_values(sheet: Sheet, at: Area) -> Area:
    def value(output: str) -> Formula:
        calls = (policy.call(rider, output) for rider in policy.RIDERS)
        return Formula(f"=CHOOSE({policy.RIDER.position('Rider')}, {', '.join(calls)})")

    rows = [
        Row([policy.OUTPUTS["net"], value("net"), None], style=Style.STRONG),
        Row([policy.OUTPUTS["guarantee"], value("guarantee"), "Before fees and surrender charges"]),
    ]
    return add_table(sheet, at, _columns("Present values", ""), rows)


def _add_greeks(sheet: Sheet, at: Area, cost: Area) -> Area:
    # A sound contract may lack a Greek, as Black-Scholes lacks eta. A bad input stays an error.
    lacking = f'IF(ISERROR({cost}), {cost}, "none")'
    rows = [
        Row(
            [name, Formula(f'=IFERROR(VA_GREEKS({ARGUMENTS}, "{name}"), {lacking})'), unit],
            _GREEK_FORMATS.get(name),
        )
        for name, unit in UNITS.items()
    ]
    return add_table(sheet, at, _columns("Greeks of the guarantee", "Unit"), rows)


def _add_hedge(sheet: Sheet, at: Area) -> Area:
    rows = [
        Row([label, Formula(f'=VA_HEDGE({HEDGE_ARGUMENTS}, "{output}")'), note])
        for output, (label, note) in _HEDGE.items()
    ]
    return add_table(sheet, at, _columns("Hedge for the group", ""), rows)
