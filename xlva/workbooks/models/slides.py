"""The examples of Krayzler, Zagst and Brunner (ICA 2014): their figures beside ours."""

from collections.abc import Iterator
from dataclasses import replace

from xlva.errors import Limits
from xlva.markets.curve import RATE, VOLATILITY
from xlva.workbooks.models.terms import HULL_WHITE
from xlva.workbooks.sheets.policy import A_YEAR
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Content, Formula, Sheet
from xlva.workbooks.toolkit.charts import Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner, call_check, first_fault, input_faults
from xlva.workbooks.toolkit.inputs import Input, Number, add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, NAVY, ORANGE, PERCENT, TEAL, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_ROLLUPS, _PERIODS = (0, 0.015, 0.03), (2, 4, 8)
_BASE = "Base"
# For each of the roll-ups, then each of the ratchets. The stresses are named as in VA_STRESS.
_PRINTED = {
    _BASE: (102.49, 111.51, 125.64, 125.28, 118.49, 114.19),
    "Volatility +50%": (111.66, 122.99, 139.43, 155.89, 142.53, 133.53),
    "Volatility -15%": (99.69, 107.83, 121.13, 117.14, 111.93, 108.74),
    "QIS5 rates up": (98.90, 105.73, 116.63, 120.95, 114.35, 110.49),
    "QIS5 rates down": (107.96, 120.13, 138.80, 133.92, 126.33, 121.12),
    "Mortality -25%": (105.32, 114.56, 129.10, 128.72, 121.76, 117.33),
}
_ZERO_RATES = {1: 0.009, 2: 0.015, 4: 0.0225, 8: 0.0295, 12: 0.0325, 20: 0.034538}
# Of the first scenarios, which are drawn.
_COLOURS = (NAVY, ORANGE, TEAL)

# fmt: off
_INPUTS = (
    Input("SlidesVolatility", "Volatility", 0.2503, Number(VOLATILITY),
          "Inferred; the slides print 29.23%", **A_YEAR, required=True),
    Input("SlidesForce", "Force of mortality", 0.005435, Number(Limits(0, 1, open_high=True)),
          "Inferred; only survival to the term counts", unit="a year", required=True),
    *(replace(each, name=f"Slides{each.name}", note="As printed") for each in HULL_WHITE),
)
_CURVE = tuple(
    Input(f"SlidesRate{term}Y", f"{term}Y", rate, Number(RATE), "Inferred", **A_YEAR, required=True)
    for term, rate in _ZERO_RATES.items()
)
# fmt: on
_MARKET = (
    "VA_HWBS(SlidesVolatility, SlidesCurve, "
    f"{', '.join(f'Slides{each.name}' for each in HULL_WHITE)})"
)
_MORTALITY = '"law=constant; force="&SlidesForce'
_POLICY = f"100, 45, 20, {_MARKET}, {_MORTALITY}"
_NOTE = (
    "The slides do not give their yield curve, volatility curve or life table, so those here are "
    "inferred from their prices. The volatility, the mortality and the 20-year rate give the three "
    "base roll-ups, and the shorter rates are chosen for the ratchets. The stresses are those of "
    "VA_STRESS. With the inputs as supplied, the roll-ups agree to 0.03 and the ratchets to 0.17, "
    "so the charts' solid lines hide their dashed ones."
)


def add_sheet(book: Book) -> None:
    sheet = book.add_sheet(
        "Slides",
        "Roll-ups and ratchets under Hull-White rates",
        "Krayzler, Zagst and Brunner, Pricing of Guaranteed Minimum Benefits in Variable Annuities "
        "(ICA 2014): a 20-year GMAB of 100 at age 45, with no fee or lapse.",
        widths=(21, 11, 8, 35, 2.5, 17, 11, *[10.5] * 6),
    )
    add_banner(sheet, sheet.at("B4:N4"), _verdict())
    last = add_inputs(sheet, sheet.at("B6"), "Market and mortality", _INPUTS)
    last = add_inputs(sheet, last.below(), "Term", _CURVE)
    sheet.put(last.cell(0, 1), "Zero rate", Style.HEADING, right=True)
    book.define("SlidesCurve", last.sized(last.height, 2))
    _add_implied(sheet, last.below())
    sheet.put_paragraph(sheet.at("B27:N29"), _NOTE, Style.SUBTITLE, lines=1)
    terms = _add_prices(sheet, sheet.at("G6"))
    for place, across, title, axis in (
        ("B30:E48", 0, "Roll-up", Axis("Roll-up rate", "0.0%", span=(0, _ROLLUPS[-1]))),
        ("G30:N48", 3, "Ratchet", Axis("Years between ratchets", span=(2, _PERIODS[-1]))),
    ):
        lines = list(_lines(terms.cell(0, across).sized(1, 3)))
        value = Axis("Value")
        add_chart(sheet, sheet.at(place), Chart(f"{title} GMAB", axis, value, lines))
    set_pages(sheet, sheet.at(place))


def _price(scenario: str, base: str, name: Area) -> Formula:
    """`base` is the arguments from the roll-up to the options, and `name` the scenario's cell."""
    if scenario == _BASE:
        return Formula(f"=VA_GMAB({_POLICY}, {base})")
    return Formula(f'=INDEX(VA_STRESS("GMAB", {_POLICY}, {base}, "value", {name.address}), 2, 3)')


def _add_implied(sheet: Sheet, at: Area) -> Area:
    """The three numbers on which a roll-up's price depends (Theorem 1)."""
    figures = {
        "Bond": f"=VA_ZCB(20, {_MARKET})",
        "Variance of log index": f'=20*VA_PUT(1, 1, 20, {_MARKET}, "implied_vol")^2',
        "Survival": f"=VA_SURVIVAL(45, 20, {_MORTALITY})",
    }
    rows = [Row([label, Formula(formula)]) for label, formula in figures.items()]
    return add_table(sheet, at, [Column("They imply"), Column("20 years", "0.0000")], rows)


def _add_prices(sheet: Sheet, at: Area) -> Area:
    """Three rows for each scenario, under the roll-up rates and periods. Gives the first rate."""
    sheet.put(at.sized(1, 2), "GMAB value", Style.HEADING)
    sheet.put(at.cell(1).sized(1, 2), "Scenario", Style.STRONG)
    for across, title in ((2, "Roll-up rate"), (5, "Years between ratchets")):
        sheet.put_paragraph(at.cell(0, across).sized(1, 3), title, Style.HEADING)
    for across, term in enumerate((*_ROLLUPS, *_PERIODS), 2):
        shown = PERCENT if term in _ROLLUPS else GENERAL
        sheet.put(at.cell(1, across), term, Style.STRONG, shown, right=True)
    terms = at.cell(1, 2)
    for i, (scenario, figures) in enumerate(_PRINTED.items()):
        top = at.cell(2 + 3 * i)
        _put_three(sheet, top, [scenario, None, None])
        _put_three(sheet, top.cell(0, 1), ["Printed", "xlva", "Difference"])
        for across, printed in enumerate(figures):
            cell, heading = top.cell(0, 2 + across), terms.cell(0, across).address
            ratchet = f'0, 0, 0, "guarantee=ratchet; period="&{heading}'
            base = f'{heading}, 0, 0, ""' if across < len(_ROLLUPS) else ratchet
            ours = _price(scenario, base, top)
            _put_three(sheet, cell, [printed, ours, Formula(f"={{above}}-{cell.address}")], MONEY)
    return terms


def _put_three(sheet: Sheet, at: Area, cells: list[Content], shown: str = GENERAL) -> None:
    """Downwards, with a rule under the last."""
    for down, style in enumerate((Style.PROSE, Style.PROSE, Style.TEXT)):
        sheet.put(at.cell(down), cells[down], style, shown, right=shown != GENERAL)


def _lines(terms: Area) -> Iterator[Line]:
    for i, (scenario, colour) in enumerate(zip(_PRINTED, _COLOURS, strict=False)):
        printed, ours = (terms.cell(3 * i + down).sized(1, terms.width) for down in (1, 2))
        yield Line(scenario, terms, ours, colour)
        yield Line(f"{scenario}, printed", terms, printed, colour, dashed=True)


def _verdict() -> Formula:
    stressed = call_check("VA_STRESS", f'"GMAB", {_POLICY}, 0, 0, 0, "", "value", "slides"')
    return first_fault(input_faults((*_INPUTS, *_CURVE)), stressed[1:])
