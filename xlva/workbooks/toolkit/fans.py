"""Fan charts: shaded bands between percentiles, with the median as a line."""

from dataclasses import dataclass
from itertools import pairwise

from openpyxl.chart import AreaChart, LineChart, Series
from openpyxl.chart.data_source import AxDataSource, NumRef
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties

from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Formula, Sheet
from xlva.workbooks.toolkit.charts import AMOUNTS, Axis, Line, outline, place_chart, set_axis
from xlva.workbooks.toolkit.styles import MONEY
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# From the lowest band: its name, and how much of the colour it has.
_BANDS = (("5% to 95%", 0.15), ("25% to 75%", 0.35), ("75% to 95%", 0.15))
_LABELS = 4


@dataclass(frozen=True)
class Fan:
    """`stack` holds the lowest percentile, and then the height of each band."""

    title: str
    stack: Area
    median: Line
    others: tuple[Line, ...]

    @staticmethod
    def of(
        sheet: Sheet, at: Area, title: str, years: Area, spread: Area, colour: str, *others: Line
    ) -> "Fan":
        """From columns of the percentiles 5, 25, 50, 75 and 95. The stack is written `at`."""
        rows = []
        for down in range(spread.height):
            edges = [spread.cell(down, across).address for across in (0, 1, 3, 4)]
            heights = (f"{high}-{low}" for low, high in pairwise(edges))
            rows.append(Row([Formula(f"={text}") for text in (edges[0], *heights)]))
        columns = [Column(name, MONEY) for name in ("Lowest", "Low", "Middle", "High")]
        stack = add_table(sheet, at, columns, rows)
        return Fan(title, stack, Line("Median", years, spread.column(2), colour), others)


def add_fan_chart(sheet: Sheet, over: Area, fan: Fan) -> None:
    bands, lines = AreaChart(grouping="stacked", varyColors=False), LineChart(varyColors=False)
    fills = [GraphicalProperties(solidFill=_tint(fan.median.colour, share)) for _, share in _BANDS]
    labels = ["Lowest", *(label for label, _ in _BANDS)]
    for across, fill in enumerate((GraphicalProperties(noFill=True), *fills)):
        fill.ln.noFill, fill.ln.prstDash = True, None
        bands.series.append(_series(labels[across], fan.median.x, fan.stack.column(across), fill))
    for line in (fan.median, *fan.others):
        series = _series(str(line.label), line.x, line.y, outline(line.colour, 2))
        series.marker.symbol, series.smooth = "none", False
        lines.series.append(series)
    bands += lines
    # The space under the fan has no entry, and the two outer bands share one.
    bands.legend.legendEntry = [LegendEntry(i, delete=True) for i in (0, len(_BANDS))]
    set_axis(bands.x_axis, Axis("Years from today"), "b")
    bands.x_axis.tickLblSkip = bands.x_axis.tickMarkSkip = (fan.stack.height - 1) // _LABELS
    bands.y_axis.crossBetween = "midCat"
    place_chart(sheet, over, bands, fan.title, Axis("Amount", AMOUNTS))


def _series(label: str, x: Area, y: Area, look: GraphicalProperties) -> Series:
    series = Series(str(y), title=label)
    series.cat, series.graphicalProperties = AxDataSource(NumRef(str(x))), look
    return series


def _tint(colour: str, share: float) -> str:
    """
    >>> _tint("0000FF", 0.2)
    'CCCCFF'
    """
    return bytes(round(255 - share * (255 - part)) for part in bytes.fromhex(colour)).hex().upper()
