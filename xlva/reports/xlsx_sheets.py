"""The sheets of a report that are read like pages: prose, tables and charts, top to bottom."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from xlsxwriter import Workbook

from xlva.reports.description import (
    SUMMARY,
    WHOLE,
    Chart,
    Column,
    Entry,
    Figure,
    Line,
    Report,
    Section,
    Table,
    legible,
)
from xlva.workbooks.toolkit import styles

NAVY, TEAL, INK, GREY, RULE, MIST, BAD, BAD_FILL = (
    f"#{getattr(styles, name)}"
    for name in ("NAVY", "TEAL", "INK", "GREY", "RULE", "MIST", "BAD", "BAD_FILL")
)
HEADING = {"bold": True, "font_color": "white", "bg_color": NAVY}

_CAUTION, _CAUTION_FILL = "#7A4B00", "#FFF3D6"
# Of the columns after the margin, in digits. Every table spans them all.
_WIDTHS = (32, 15, 15, 15, 15, 15, 15)
_PIXELS = sum(7 * width + 5 for width in _WIDTHS)
# In points: an empty row, the tallest that Excel allows, and a page at the scale that fits across.
_ROW, _TALLEST, _PAGE = 18, 409, 980
_STRONG = {"bold": True, "font_color": NAVY, "bg_color": MIST}

# The first and last of `_WIDTHS` that a cell covers, counted from 1.
Span = tuple[int, int]
_ACROSS = (1, len(_WIDTHS))
_HIDDEN = len(_WIDTHS) + 3


class Looks:
    """Each of a workbook's formats, made once."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._made: dict[frozenset[tuple[str, Any]], Any] = {}

    def of(self, **look: Any) -> Any:
        usual = {"font_name": styles.FONT, "font_size": 10, "font_color": INK, "valign": "vcenter"}
        if (key := frozenset(look.items())) not in self._made:
            self._made[key] = self._book.add_format(usual | {"align": "left", "indent": 1} | look)
        return self._made[key]

    def cell(self, column: Column, border: bool = True, **look: Any) -> Any:
        if column.format:
            look |= {"num_format": column.format.code, "align": "right", "indent": 0}
            look |= {"shrink": "text_wrap" not in look}  # Rather than ###
        elif border:
            look |= {"text_wrap": True}
        elif not column.wide:  # So that an id stays text when it is edited, too
            look |= {"num_format": "@"}
        return self.of(**look, **({"bottom": 1, "bottom_color": RULE} if border else {}))


def new_sheet(book: Workbook, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.set_footer("&L&8&F: &A&R&8Page &P of &N", {"margin": 0.35})
    return sheet


class Sheet:
    """It starts with its titles, and the first with the report's answer."""

    def __init__(self, book: Workbook, looks: Looks, name: str, report: Report) -> None:
        self._book, self._looks, self._sheet = book, looks, new_sheet(book, name)
        self._heights: list[float] = []
        self._starts: list[int] = []
        self._sheet.hide_gridlines(2)
        for j, width in enumerate((1.5, *_WIDTHS, 1.5)):
            self._sheet.set_column(j, j, width)
        self._prose(report.title if name == SUMMARY else name, 20, bold=True, font_color=NAVY)
        self._prose(report.subtitle, font_color=GREY, bottom=2, bottom_color=NAVY)
        if name == SUMMARY:
            self._row(8)
            self._prose(report.headline, 15, bold=True, font_color=NAVY)
        for warning in report.warnings:
            self._row(6)
            self._prose(warning, bold=True, font_color=BAD, bg_color=BAD_FILL)
        if name == SUMMARY:
            for text in report.cautions:
                self._row(6)
                self._prose(text, font_color=_CAUTION, bg_color=_CAUTION_FILL)
            self._figures(report.figures)
            for finding in report.findings:
                self._prose(f"•  {finding}", 11)

    def add_section(self, section: Section) -> None:
        self._row(_ROW)
        self._starts.append(len(self._heights))
        if section.title != self._sheet.name:
            self._prose(section.title, 13, bold=True, font_color=NAVY)
        self._prose(section.lead)
        if table := section.table:
            self._table(table)
        for note in section.notes:
            self._prose(note, 9, font_color=GREY)

    def finish(self) -> None:
        """A section that would run over the end of a page starts the next."""
        breaks, top = [], 0
        ends = [*self._starts[1:], len(self._heights)]
        for start, end in list(zip(self._starts, ends, strict=False))[1:]:
            if sum(self._heights[top:end]) > _PAGE:
                breaks.append(top := start)
        self._sheet.set_h_pagebreaks(breaks)
        self._sheet.print_area(0, 0, len(self._heights) - 1, len(_WIDTHS) + 1)

    def _figures(self, figures: Sequence[Figure]) -> None:
        if not figures:
            return
        spans = [(1, 1), (2, 3), (4, 5), (6, 7)] if len(figures) > 2 else [(1, 3), (4, 7)]
        tile = {"bg_color": MIST, "right": 5, "right_color": "white"}
        small = self._looks.of(**tile, font_color=GREY, top=2, top_color=TEAL, valign="bottom")
        labels, values = [], []
        for span, figure in zip(spans, figures, strict=True):
            large = tile | _STRONG | {"font_size": 18, "num_format": figure.format.code}
            labels.append((span, figure.label, small))
            values.append((span, figure.value, self._looks.of(**large)))
        self._row(10)
        self._row(22, labels)
        self._row(32, values)
        self._row(8)

    def _table(self, table: Table) -> None:
        spans = _spans(table.columns)

        def add(line: Line, **look: Any) -> None:
            looks = [self._looks.cell(column, **look) for column in table.columns]
            height = max(_height(x, span, 10) for x, span in zip(line, spans, strict=True))
            self._row(height, list(zip(spans, line, looks, strict=True)))

        add([column.heading for column in table.columns], **HEADING, text_wrap=True)
        first = len(self._heights)
        for line in table.lines:
            add(line)
        if table.total:
            add(table.total, **_STRONG)
        self._row(8)
        if table.chart:
            self._chart(table, table.chart, first, spans)

    def _chart(self, table: Table, chart: Chart, first: int, spans: list[Span]) -> None:
        small = {"name": styles.FONT, "size": 9, "color": GREY, "bold": False}
        code = (table.columns[chart.columns[0]].format or WHOLE).code
        drawn = self._book.add_chart(
            {"type": "bar"} | ({"subtype": "stacked"} if chart.waterfall else {})
        )
        rows = 5 + round(len(table.lines) * (0.1 + 0.95 * len(chart.columns)))
        top, workings = len(self._heights), _waterfall(table, chart) if chart.waterfall else []
        for down in range(rows):
            # A waterfall's own numbers lie in hidden columns beside it.
            line = workings[down] if down < len(workings) else ()
            self._row(_ROW, [((j, j), x, None) for j, x in enumerate(line, _HIDDEN)])
        labels: dict[str, Any] = {"value": True, "num_format": code, "font": small}
        for series in (
            self._waterfall_series(workings, top)
            if workings
            else self._bar_series(table, chart, first, spans, labels)
        ):
            drawn.add_series(series | {"gap": 55})
        drawn.show_hidden_data()
        title_font = small | {"size": 11, "color": NAVY, "bold": True}
        drawn.set_title({"name": chart.title, "name_font": title_font})
        labels = {"num_font": small | {"color": INK}, "label_position": "low"}
        drawn.set_y_axis(labels | {"reverse": True, "crossing": "max", "line": {"color": GREY}})
        grid = {
            "major_gridlines": {"visible": True, "line": {"color": RULE}},
            "line": {"none": True},
        }
        lettering = {"name": chart.axis, "name_font": small, "num_font": small, "num_format": code}
        drawn.set_x_axis(grid | lettering | _axis_with_room(table, chart))
        drawn.set_legend({"position": "top", "font": small, "none": len(chart.columns) == 1})
        drawn.set_chartarea({"border": {"color": RULE}})
        drawn.set_size({"width": _PIXELS, "height": rows * _ROW * 4 // 3 - 6})
        self._sheet.insert_chart(top, 1, drawn, {"description": chart.title})

    def _bar_series(
        self, table: Table, chart: Chart, first: int, spans: list[Span], labels: dict[str, Any]
    ) -> Iterator[dict[str, Any]]:
        names = [str(line[0]) for line in table.lines]
        for j, colour in zip(chart.columns, (NAVY, TEAL), strict=False):
            values = [float(line[j] or 0) for line in table.lines]
            gains = [{"fill": {"color": TEAL}} if x < 0 else None for x in values]
            yield self._series(first, (spans[0][0], spans[j][0]), names, values) | {
                "name": table.columns[j].heading,
                "fill": {"color": colour},
                "points": gains if len(chart.columns) == 1 else [],
                "data_labels": labels,
            }

    def _waterfall_series(self, workings: list[list[Any]], top: int) -> Iterator[dict[str, Any]]:
        self._sheet.set_column(_HIDDEN, _HIDDEN + 4, None, None, {"hidden": True})
        names, sizes, *parts = map(list, zip(*workings, strict=True))
        colours = [GREY, *(TEAL if x < 0 else NAVY for x in sizes[1:-1]), GREY]
        coloured: dict[str, Any] = {"points": [{"fill": {"color": x}} for x in colours]}
        blank: dict[str, Any] = {"fill": {"none": True}}
        for j, values in enumerate(parts):
            series = self._series(top, (_HIDDEN, _HIDDEN + 2 + j), names, values)
            yield series | (coloured if j else blank)

    def _series(
        self, first: int, columns: tuple[int, int], names: list[str], values: list[float]
    ) -> dict[str, Any]:
        cells = [[self._sheet.name, first, j, first + len(names) - 1, j] for j in columns]
        # The data are for viewers that draw a chart from its own copy of the cells.
        data = {"categories_data": list(map(legible, names)), "values_data": values}
        return {"categories": cells[0], "values": cells[1], **data}

    def _prose(self, words: str, size: int = 10, **look: Any) -> None:
        style = self._looks.of(font_size=size, text_wrap=True, **look)
        self._row(_height(words, _ACROSS, size), [(_ACROSS, words, style)])

    def _row(self, height: float, cells: Sequence[tuple[Span, Entry, Any]] = ()) -> None:
        row = len(self._heights)
        self._heights.append(height)
        self._sheet.set_row(row, height)
        # A row without cells would be left out of the file, and lose its height.
        self._sheet.write_blank(row, 0, None, self._looks.of())
        for (first, last), entry, style in cells:
            if last > first:
                self._sheet.merge_range(row, first, row, last, None, style)
            if isinstance(entry, str):
                self._sheet.write_string(row, first, legible(entry), style)
            else:
                self._sheet.write(row, first, entry, style)


def _waterfall(table: Table, chart: Chart) -> list[list[Any]]:
    """For each bar: its label, its size, the blank up to it, and its parts above and below 0."""
    column, lines = table.columns[chart.columns[0]], []
    for line, ((start, end),) in zip(table.lines, table.bars(chart), strict=True):
        low, high = sorted((start, end))
        above, below = max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)
        label = f"{line[0]}: {column.text(line[chart.columns[0]])}"
        lines.append([label, end - start, max(low, 0) + min(high, 0), above, below])
    return lines


def _axis_with_room(table: Table, chart: Chart) -> dict[str, float]:
    """Round ends and few ticks, so that no bar's label runs into a name or a tick into the next."""
    ends = [0.0, *(x for line in table.bars(chart) for bar in line for x in bar)]
    if not (room := 0.2 * (max(ends) - min(ends))):
        return {}
    ticks = (size * 10 ** math.floor(math.log10(room)) for size in (1, 2, 5, 10))
    tick = next(size for size in ticks if size >= room)
    low = tick * math.floor((min(ends) - room) / tick) if min(ends) < 0 else 0
    return {"min": low, "max": tick * math.ceil((max(ends) + room) / tick), "major_unit": tick}


def _spans(columns: Sequence[Column]) -> list[Span]:
    wide = next((j for j, column in enumerate(columns) if column.wide), 0)
    spare = len(_WIDTHS) - len(columns)
    return [(j + 1 + spare * (j > wide), j + 1 + spare * (j >= wide)) for j in range(len(columns))]


def _height(entry: Entry, span: Span, size: int) -> float:
    """Excel does not fit a row to merged cells. Widths are in digits of 11 points."""
    letters = int((sum(_WIDTHS[span[0] - 1 : span[1]]) - 2) * 12 / size)
    paragraphs = entry.splitlines() if isinstance(entry, str) else []
    lines = sum(len(textwrap.wrap(each, letters)) or 1 for each in paragraphs)
    return min(round(1.3 * size * max(lines, 1) + 5), _TALLEST)
