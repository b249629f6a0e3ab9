"""Native charts of live cells."""

from collections.abc import Sequence
from dataclasses import dataclass

from openpyxl.chart import BarChart, ScatterChart, Series
from openpyxl.chart.axis import ChartLines, NumericAxis
from openpyxl.chart.data_source import AxDataSource, NumFmt, StrRef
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
from xlva.workbooks.toolkit.book import Sheet
from xlva.workbooks.toolkit.styles import FONT, GENERAL, GREY, NAVY, ORANGE, RULE, SKY, TEAL, WHITE

# Ticks that read well whether the premium is 1 or 100,000.
AMOUNTS = "[>=100]#,##0;[<=-100]-#,##0;General"

_EMU_A_POINT = 12_700
_BAR_COLOURS = (NAVY, TEAL, ORANGE, SKY, GREY)


@dataclass(frozen=True)
class Line:
    label: str
    x: Area
    y: Area
    colour: str
    dashed: bool = False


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
    place_chart(sheet, over, drawn, title, y)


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
    series = Series(str(line.y), str(line.x), title=line.label)
    series.graphicalProperties = outline(line.colour, 1.25 if line.dashed else 2)
    series.graphicalProperties.ln.prstDash = "dash" if line.dashed else "solid"
    series.marker.symbol, series.smooth = "none", False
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
