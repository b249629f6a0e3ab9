"""The second sheet: the fits to market quotes and to mortality, and the prices that follow."""

from xlva.workbooks.calibration.calls import (
    GOMPERTZ,
    HULL_WHITE,
    PRICES,
    QUOTED_INPUTS,
    TENORS,
    VOL,
    price,
)
from xlva.workbooks.calibration.workings import Columns, figure
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, NAVY, ORANGE, TEAL
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_TERM = Axis("Term in years")
_FIGURES = {
    "Mean reversion, a": (HULL_WHITE, "a", "0.0000"),
    "Rate volatility, sigma_r": (HULL_WHITE, "sigma_r", "0.000%"),
    "Gompertz modal age, m": (GOMPERTZ, "m", "0.00"),
    "Gompertz dispersion, b": (GOMPERTZ, "b", "0.00"),
}


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Market fit",
        "Calibration to market prices and mortality",
        "The yield curve, Hull-White interest rates and equity volatility make one market. "
        "The sample on the Quotes sheet is simulated.",
        widths=(21, 14, 8, 42, 2.5, 35, 25, 25),
    )
    inputs = add_inputs(sheet, sheet.at("B6"), "Inputs", QUOTED_INPUTS)
    add_inputs(sheet, inputs.below(), "Swaption tenors in the chart", TENORS)
    columns = [
        Column("Fitted parameters"),
        Column("Estimate", GENERAL),
        Column("Standard error", GENERAL),
    ]
    rows = [
        Row([label, figure(fit, name), figure(fit, f"{name}_error")], number_format)
        for label, (fit, name, number_format) in _FIGURES.items()
    ]
    fitted = add_table(sheet, sheet.at("G6"), columns, rows)
    lives = {"On the mortality table": "Mortality", "On the Gompertz fit": GOMPERTZ.name}
    columns = [
        Column("Present values in the fitted market"),
        *(Column(name, MONEY) for name in lives),
    ]
    rows = [
        Row([label, *(price(label, VOL, mortality=life) for life in lives.values())])
        for label in PRICES
    ]
    add_table(sheet, fitted.below(), columns, rows)
    return sheet


def finish(sheet: Sheet, points: dict[str, Columns], swaptions: list[Line]) -> None:
    add_banner(sheet, sheet.at("B4:I4"), Formula("=Check"))
    prices = Axis("Expiry in years"), Axis("Price, as a share of the notional", "0.0%")
    charts = {
        "B18:E34": _curve_chart(points["Curve"]),
        "G18:I34": Chart("Swaption prices by expiry and tenor", *prices, swaptions),
        "B36:E52": _volatility_chart(points["Volatility"]),
        "G36:I52": _mortality_chart(points["Gompertz"]),
    }
    for place, chart in charts.items():
        add_chart(sheet, sheet.at(place), chart)
    set_pages(sheet, sheet.at("I52"))


def _curve_chart(points: Columns) -> Chart:
    term = points["term"]
    lines = [
        Line("Quoted", term, points["observed"], NAVY, markers=6),
        Line("Fitted par rates", term, points["fitted"], ORANGE),
        Line("Zero rates, continuous", term, points["zero_rate"], TEAL, dashed=True),
    ]
    return Chart("Yield curve: market against fitted", _TERM, Axis("Rate a year", "0.0%"), lines)


def _volatility_chart(points: Columns) -> Chart:
    term, rows = points["term"], points["term"].height - 1
    # Each quote fills several rows, so the next row's volatility draws the steps between terms.
    steps = term.sized(rows, 1), points["vol"].cell(1).sized(rows, 1)
    lines = [
        Line("Quoted", term, points["observed"], NAVY, markers=6),
        Line("Fitted", term, points["fitted"], ORANGE),
        Line("Forward volatility", *steps, TEAL, dashed=True),
    ]
    title = "Equity volatility by term: market against fitted"
    return Chart(title, _TERM, Axis("Volatility a year", "0%"), lines)


def _mortality_chart(points: Columns) -> Chart:
    lines = [
        Line("Table", points["age"], points["observed"], NAVY, markers=3),
        Line("Gompertz's law", points["age"], points["fitted"], ORANGE),
    ]
    q = Axis("q, on a log scale", logarithmic=True)
    return Chart("Mortality rates: table against fitted", Axis("Age"), q, lines)
