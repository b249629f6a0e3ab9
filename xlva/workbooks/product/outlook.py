"""What the real world may bring: the expected cash flows, and the fan of account and base."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlva.errors import YEARS
from xlva.pricing.engines.projection.fan import PERCENTILES
from xlva.workbooks.sheets.cashflows import LEADING, add_years, overflow_faults
from xlva.workbooks.sheets.workings import Spill
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import AMOUNTS, Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner, after, input_faults
from xlva.workbooks.toolkit.fans import Fan, add_fan_chart
from xlva.workbooks.toolkit.inputs import Input, Number, add_input
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, ORANGE, TEAL, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# Draws a chart over an area of a sheet.
Drawing = Callable[[Sheet, Area], None]

FAN_COLUMNS = ("time", "age", *(f"{x}_{p}" for x in ("account", "base") for p in PERCENTILES))

_FLOWS = {
    "guarantee": "Guarantee",
    "fees": "Fees",
    "charges": "Charges",
    "net": "Net cost",
    "withdrawals": "Withdrawals",
    "death": "On death",
    "surrender": "On surrender",
    "maturity": "At maturity",
}
_YEARS_DRAWN = 40
_SHOWN = Input(
    "YearsShown", "Years shown", 20, Number(replace(YEARS, open_low=True)), required=True
)
_FAN_STEPS = 20
_REAL_WORLD = (
    '"Model: "&Model&IF(Model="Black-Scholes", ", with funds growing at the interest rate.", ".")'
)


def add_sheets(book: Book) -> tuple[Sheet, Sheet]:
    flows = book.add_sheet(
        "Cash flows",
        "Expected cash flows by policy year",
        Formula(
            '="Real-world means for one policy, not discounted. Age and the share in force are at '
            f'the start of the year. "&{_REAL_WORLD}'
        ),
        widths=(12, 8, *[10] * 3, *[13] * len(_FLOWS)),
    )
    fan = book.add_sheet(
        "Fan",
        "The account and the base",
        Formula(
            '="Real-world percentiles for a policy that stays in force, interpolated between '
            f'anniversaries. The base is the greatest among the riders. "&{_REAL_WORLD}'
        ),
        widths=(13, 8, *[12.5] * 2 * len(PERCENTILES)),
    )
    add_input(fan, fan.at("B6"), _SHOWN)
    fan.set_height(7, 6)
    return flows, fan


def add_cash_flows(sheet: Sheet, steps: Spill) -> Drawing:
    at = sheet.at("B6")
    body = add_years(sheet, at, steps, _FLOWS)
    add_banner(sheet, sheet.at("B4").sized(1, body.width), after("Check", overflow_faults(steps)))
    set_pages(sheet, body, headings=at.sized(2, 1))
    # A chart would take the blanks after the term for zeros at year 0, so its last year repeats.
    years = body.cell(1).sized(body.height - 1, body.width)
    place = "MIN({}, 1+LastYear-FirstYear)"
    across = (0, len(LEADING), len(LEADING) + 1)
    rows = [
        Row([Formula(f"=INDEX({years.address}, {place.format(n)}, {i + 1})") for i in across])
        for n in range(1, _YEARS_DRAWN + 1)
    ]
    columns = [Column("For the chart", "0"), Column("Guarantee", MONEY), Column("Fees", MONEY)]
    drawn = add_table(sheet, at.cell(0, body.width + 2), columns, rows)
    lines = [
        Line("Paid under the guarantees", drawn.column(0), drawn.column(1), ORANGE),
        Line("Fees earned", drawn.column(0), drawn.column(2), TEAL),
    ]
    chart = Chart("Expected cash flows", Axis("Policy year"), Axis("A year", AMOUNTS), lines)
    return partial(add_chart, chart=chart)


def add_fan(sheet: Sheet, spread: Spill) -> Drawing:
    """An area chart spaces its points evenly, so the table is read at even steps of time."""
    times = spread.columns["time"]
    columns = [Column("Years", "0.0#"), Column("Age", "0.0#")]
    columns += [Column(f"{p}%" if p != 50 else "Median", MONEY) for p in PERCENTILES * 2]
    at, count = sheet.at("B28"), len(PERCENTILES)
    for across, title in ((2, "Account"), (2 + count, "Base")):
        sheet.put(at.cell(-1, across).sized(1, count), title, Style.STRONG)
    figures = [
        Formula(f"=(1-$Q{{row}})*INDEX({x}, $P{{row}})+$Q{{row}}*INDEX({x}, $P{{row}}+1)")
        for x in list(spread.columns.values())[1:]
    ]
    horizon = f"MIN(YearsShown, MAX({times}))"
    rows = [Row([Formula(f"={horizon}*{n}/{_FAN_STEPS}"), *figures]) for n in range(_FAN_STEPS + 1)]
    body = add_table(sheet, at, columns, rows)

    before, following = (f"INDEX({times}, $P{{row}}{more})" for more in ("", "+1"))
    place = [
        Formula(f"=MIN(MATCH($B{{row}}, {times}, 1), {spread.count}-1)"),
        Formula(f"=($B{{row}}-{before})/({following}-{before})"),
    ]
    headings = [Column("Row", "0"), Column("Weight", "0.00")]
    add_table(sheet, sheet.at("P28"), headings, [Row(place)] * body.height)

    years, middle = body.column(0), 2 + count // 2
    account, base = (body.cell(0, i).sized(body.height, count) for i in (2, 2 + count))
    median_base = Line("Median base", years, body.column(middle + count), ORANGE)
    fans = (
        Fan.of(
            sheet,
            sheet.at("S28"),
            "The account, beside the median base",
            years,
            account,
            TEAL,
            median_base,
        ),
        Fan.of(sheet, sheet.at("X28"), "The base", years, base, ORANGE),
    )
    for fan, over in zip(fans, ("B8:G25", "H8:M25"), strict=True):
        add_fan_chart(sheet, sheet.at(over), fan)
    add_banner(sheet, sheet.at("B4:M4"), after("Check", input_faults([_SHOWN])))
    set_pages(sheet, body)
    return partial(add_fan_chart, fan=fans[0])
