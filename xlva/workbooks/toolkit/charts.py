"""Native charts of live cells."""

from collections.abc import Sequence
from dataclasses import dataclass

from openpyxl.chart import BarChart, ScatterChart, Series
from openpyxl.chart.axis import ChartLines, NumericAxis
from openpyxl.chart.data_source import AxDataSource, NumFmt, StrRef
from openpyxl.chart.marker import DataPoint, Marker
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Font,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
)

from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Formula, Sheet
from xlva.workbooks.toolkit.styles import FONT, GENERAL, GREY, NAVY, ORANGE, RULE, SKY, TEAL, WHITE

# Ticks that read well whether the premium is 1 or 100,000.
AMOUNTS = "[>=100]#,##0;[<=-100]-#,##0;General"

_EMU_A_POINT = 12_700
_BAR_COLOURS = (NAVY, TEAL, ORANGE, SKY, GREY)


@dataclass(frozen=True)
class Line:
    # Fixed words, or the cell that holds them.
    label: str | Area
    x: Area
    y: Area
    colour: str
    dashed: bool = False
    # Markers of this size, in points, take the place of the line.
    markers: int = 0


@dataclass(frozen=True)
class Axis:
    title: str
    number_format: str = GENERAL
    # The ends, where the inputs cannot move them.
    span: tuple[float, float] | None = None
    logarithmic: bool = False


PRESENT_VALUE = Axis("Present value", AMOUNTS)


@dataclass(frozen=True)
class Chart:
    """Its words are fixed, so they must hold whatever the inputs are."""

    title: str
    x: Axis
    y: Axis
    lines: Sequence[Line]


def add_chart(sheet: Sheet, over: Area, chart: Chart) -> None:
    drawn = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    drawn.series = [line_series(line) for line in chart.lines]
    set_axis(drawn.x_axis, chart.x, "b")
    place_chart(sheet, over, drawn, chart.title, chart.y)


def add_bars(sheet: Sheet, over: Area, title: str, y: Axis, table: Area) -> None:
    """Of the cells under a table's headings: a group for each row, named in its first column."""
    place_chart(sheet, over, _bar_chart(table), title, y)


def add_tornado(sheet: Sheet, over: Area, title: str, amounts: Axis, table: Area) -> None:
    """As `add_bars`, but the bars lie on their side, with the table's first row at the top."""
    drawn = _bar_chart(table)
    place_chart(sheet, over, drawn, title, amounts)
    drawn.barDir, drawn.gapWidth = "bar", 50
    drawn.x_axis.axPos, drawn.x_axis.scaling.orientation = "l", "maxMin"
    drawn.y_axis.axPos, drawn.y_axis.crosses, drawn.y_axis.tickLblPos = "b", "max", "nextTo"


def add_waterfall(
    sheet: Sheet, over: Area, title: str, y: Axis, table: Area, colours: Sequence[str]
) -> None:
    """Floating bars, with a colour for each row. The columns are the label and `floating_bar`."""
    drawn = _bar_chart(table)
    place_chart(sheet, over, drawn, title, y)
    drawn.grouping, drawn.overlap, drawn.gapWidth, drawn.legend = "stacked", 100, 30, None
    gap, *parts = drawn.series
    gap.graphicalProperties = GraphicalProperties(noFill=True, ln=LineProperties(noFill=True))
    for part in parts:
        part.dPt = [
            DataPoint(row, invertIfNegative=False, spPr=GraphicalProperties(solidFill=colour))
            for row, colour in enumerate(colours)
        ]


def floating_bar(start: str, end: str) -> list[Formula]:
    """The unseen gap between 0 and a bar, and the bar's parts above and below 0.

    A stacked chart piles positive and negative amounts apart, so a bar that crosses 0 needs both.
    """
    low, high = f"MIN({start}, {end})", f"MAX({start}, {end})"
    return [
        Formula(f"=MAX({low}, 0)+MIN({high}, 0)"),
        Formula(f"=MAX({high}, 0)-MAX({low}, 0)"),
        Formula(f"=MIN({low}, 0)-MIN({high}, 0)"),
    ]


def _bar_chart(table: Area) -> BarChart:
    drawn = BarChart(barDir="col", grouping="clustered", varyColors=False, gapWidth=80)
    for across in range(1, table.width):
        series = Series(str(table.column(across)))
        series.tx = SeriesLabel(StrRef(str(table.cell(-1, across))))
        series.cat = AxDataSource(strRef=StrRef(str(table.column(0))))
        series.graphicalProperties = GraphicalProperties(solidFill=_BAR_COLOURS[across - 1])
        series.invertIfNegative = False
        drawn.series.append(series)
    groups = drawn.x_axis
    groups.delete, groups.axPos, groups.tickLblPos = False, "b", "low"
    groups.txPr, groups.spPr = _small_print(), outline(GREY)
    groups.txPr.bodyPr.rot = 0  # Long names wrap, where they would slant.
    return drawn


def place_chart(
    sheet: Sheet, over: Area, drawn: ScatterChart | BarChart, title: str, y: Axis
) -> None:
    drawn.title = _title(title, _lettering(NAVY, 11, bold=True))
    set_axis(drawn.y_axis, y, "l")
    drawn.x_axis.majorGridlines = None
    drawn.y_axis.majorGridlines = ChartLines(outline(RULE))
    drawn.legend.position, drawn.legend.overlay, drawn.legend.txPr = "b", False, _small_print()
    drawn.roundedCorners = False
    drawn.graphical_properties = outline(RULE)
    drawn.graphical_properties.solidFill = WHITE
    # Tied to cells at both corners, it fits whatever a host makes of the column widths.
    drawn.anchor = TwoCellAnchor(
        _from=AnchorMarker(col=over.left - 1, row=over.top - 1),
        to=AnchorMarker(col=over.right, row=over.bottom),
    )
    sheet.worksheet.add_chart(drawn)


def line_series(line: Line) -> Series:
    series = Series(str(line.y), str(line.x), title=str(line.label))
    if isinstance(line.label, Area):
        series.tx = SeriesLabel(StrRef(str(line.label)))
    series.graphicalProperties = outline(line.colour, 1.25 if line.dashed else 2)
    series.graphicalProperties.ln.prstDash = "dash" if line.dashed else "solid"
    series.marker.symbol, series.smooth = "none", False
    if line.markers:
        series.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
        filled = outline(line.colour)
        filled.solidFill = line.colour
        series.marker = Marker("circle", line.markers, filled)
    return series


def set_axis(drawn: NumericAxis, axis: Axis, side: str) -> None:
    drawn.title = _title(axis.title, _lettering(GREY, 9))
    # Left unsaid, Excel takes an axis to be deleted.
    drawn.delete, drawn.axPos, drawn.crosses = False, side, "min"
    drawn.numFmt = NumFmt(axis.number_format, sourceLinked=False)
    drawn.scaling.min, drawn.scaling.max = axis.span or (None, None)
    drawn.scaling.logBase = 10 if axis.logarithmic else None
    drawn.tickLblPos, drawn.txPr, drawn.spPr = "low", _small_print(), outline(RULE)


def outline(colour: str, points: float = 0.75) -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(solidFill=colour, w=int(points * _EMU_A_POINT)))


def _lettering(colour: str, points: int, *, bold: bool = False) -> CharacterProperties:
    return CharacterProperties(latin=Font(FONT), sz=100 * points, b=bold, solidFill=colour)


def _small_print() -> RichText:
    paragraph = Paragraph(ParagraphProperties(defRPr=_lettering(GREY, 9)), r=[])
    return RichText(p=[paragraph])


def _title(words: str, lettering: CharacterProperties) -> Title:
    run = RegularTextRun(lettering, words)
    paragraph = Paragraph(ParagraphProperties(defRPr=lettering), r=[run])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)
