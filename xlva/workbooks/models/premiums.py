"""The actuarial premium beside the financial one, as the real-world drift varies."""

from xlva.workbooks.sheets.policy import RIDERS, call
from xlva.workbooks.toolkit.book import Book, Formula
from xlva.workbooks.toolkit.charts import PRESENT_VALUE, Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, NAVY, ORANGE, PERCENT, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_DRIFTS = [percent / 100 for percent in range(1, 13)]
_COLUMNS = (("B", "C", "D"), ("G", "H", "I"))
_NOTE = (
    "The financial premium is the cost of the hedge, which does not depend on the drift. The "
    "actuarial premium is the expected loss under the drift, discounted at interest: it pays for "
    "the guarantee on average, and buys no hedge. They meet where the drift equals interest."
)


def add_sheet(book: Book) -> None:
    sheet = book.add_sheet(
        "Premiums",
        "Actuarial and financial premiums",
        "The single premium for the roll-up guarantee of the Models sheet, under Black-Scholes. "
        "The first row takes the drift entered there.",
        widths=(*[18] * 4, 2.5, *[18] * 4),
    )
    add_banner(sheet, sheet.at("B4:J4"), Formula("=Check"))
    sheet.put_paragraph(sheet.at("B6:J7"), _NOTE, Style.SUBTITLE, lines=1)
    drift_axis = Axis("Real-world drift", "0%", span=(_DRIFTS[0], _DRIFTS[-1]))
    for rider, (drift, actuarial, financial) in zip(RIDERS, _COLUMNS, strict=True):
        market = f'VA_BS(Volatility, Interest, ${drift}{{row}}, "actuarial")'
        premiums = [
            Formula(f"={call(rider, 'guarantee', market=each)}")
            for each in (market, "BlackScholesMarket")
        ]
        cells = [*premiums, Formula(f"={actuarial}{{row}}-{financial}{{row}}")]
        headings = (f"{rider} actuarial", f"{rider} financial", "Difference")
        columns = [Column("Drift", PERCENT), *(Column(heading, MONEY) for heading in headings)]
        rows = [Row([Formula("=Drift"), *cells], style=Style.STRONG)]
        cells[1] = Formula("={above}")  # The financial premium is the same at every drift.
        rows += [Row([point, *cells]) for point in _DRIFTS]
        body = add_table(sheet, sheet.at(f"{drift}26"), columns, rows)

        curve = body.cell(1).sized(len(_DRIFTS), body.width)
        lines = [
            Line("Actuarial", curve.column(0), curve.column(1), ORANGE),
            Line("Financial", curve.column(0), curve.column(2), NAVY),
        ]
        chart = Chart(f"Premium for the {rider} guarantee", drift_axis, PRESENT_VALUE, lines)
        add_chart(sheet, sheet.at(f"{drift}8").sized(17, body.width), chart)
    set_pages(sheet, body)
