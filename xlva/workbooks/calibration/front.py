"""The first sheet: the fits to the history, and the prices that follow."""

from xlva.workbooks.calibration.calls import BS, INTEREST, METHODS, PRICES, price
from xlva.workbooks.calibration.workings import NOTES, Columns, figure
from xlva.workbooks.sheets.policy import CONTRACT
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import AMOUNTS, Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, NAVY, ORANGE, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_RATE = "0.00%"
# Each label's figure under the minimal market model and under Black-Scholes, and its format.
_FIGURES = {
    "Net growth, eta": ("eta", "", _RATE),
    "Standard error of eta": ("eta_error", "", _RATE),
    "Normalised index, y0": ("y0", "", "0.00"),
    "Standard error of y0": ("y0_error", "", "0.00"),
    "Volatility today": ("vol_today", "vol", _RATE),
    "Realised over fitted volatility": ("vol_ratio", "", "0.00"),
    "Log-likelihood": ("log_likelihood", "log_likelihood", "#,##0.0"),
    "Observations": ("observations", "observations", "#,##0"),
}
_TREND_NOTE = (
    "Variation, Likelihood and Trend are three ways to fit the minimal market model. Trend ignores "
    "volatility, so distrust it where realised over fitted volatility is far from 1."
)


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Calibration",
        "Equity model: calibration to history",
        "The sample data is simulated. Paste your own on the History sheet, and change the yellow "
        "cells.",
        widths=(21, 23, 8, 39, 2.5, 29, 13, 13, 13, 15),
    )
    inputs = add_inputs(sheet, sheet.at("B6"), "Contract and interest", (*CONTRACT, INTEREST))
    read = inputs.below().sized(1, 4)
    sheet.put(read, "Data used", Style.HEADING)
    for down in range(1, NOTES + 1):
        sheet.put(read.cell(down).sized(1, 4), Formula(f'=INDEX(HistoryNotes, {down})&" "'))

    fits = {**METHODS, "Black-Scholes": BS}
    columns = [Column(name, MONEY) for name in fits]
    rows = [
        Row([label, *(figure(f, mmm) for f in METHODS.values()), figure(BS, bs) if bs else None], n)
        for label, (mmm, bs, n) in _FIGURES.items()
    ]
    fitted = add_table(sheet, sheet.at("G6"), [Column("Fitted parameters"), *columns], rows)
    rows = [Row([label, *(price(label, fit) for fit in fits.values())]) for label in PRICES]
    prices = add_table(
        sheet, fitted.below(), [Column("Present values under each fit"), *columns], rows
    )
    sheet.put_paragraph(prices.below().sized(2, 5), _TREND_NOTE, Style.SUBTITLE, lines=1)
    return sheet


def finish(sheet: Sheet, verdict: Formula, points: dict[str, Columns]) -> None:
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:K4"), verdict))
    charts = {
        "B26:E43": (
            "Variation",
            "Cumulative variance of the index: actual against fitted",
            Axis("Quadratic variation of its square root", AMOUNTS),
        ),
        "G26:K43": (
            "Trend",
            "Long-term growth of the index: actual against fitted",
            Axis("Discounted index, on a log scale", AMOUNTS, logarithmic=True),
        ),
    }
    for place, (method, title, y) in charts.items():
        year, actual, fitted = points[method].values()
        lines = [
            Line("Actual", year, actual, NAVY, markers=2),
            Line(f"Fitted ({method})", year, fitted, ORANGE),
        ]
        add_chart(sheet, sheet.at(place), Chart(title, Axis("Year", "0"), y, lines))
    set_pages(sheet, sheet.at("K43"))
