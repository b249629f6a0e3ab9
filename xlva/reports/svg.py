"""A table's chart as inline SVG: bars across, each with its value."""

from xlva.reports.description import WHOLE, Chart, Table
from xlva.reports.markup import text

_WIDTH, _LEGEND, _BAR, _GAP = 900, 28, 17, 11
# A letter's width, generously
_LETTER = 7.8
_LONGEST_LABEL = 46


def bars(table: Table, chart: Chart) -> str:
    labels = [_short(str(line[0])) for line in table.lines]
    groups = table.bars(chart)
    ends = [x for group in groups for bar in group for x in bar]
    sizes = [end - start for group in groups for start, end in group]
    shown = table.columns[chart.columns[0]].format or WHOLE
    low, high = min(0, *ends), max(0, *ends)
    margin = _LETTER * max(map(len, labels)) + 20
    room = _LETTER * max(len(shown.text(size)) for size in sizes) + 12
    left = margin + room * (min(sizes) < 0)
    scale = (_WIDTH - room - left) / (high - low or 1)
    zero = left - low * scale
    parts, y = [], _GAP / 2
    if len(chart.columns) > 1:
        for series, j in enumerate(chart.columns):
            x = left + 150 * series
            parts.append(_bar(series, x, 3, 12, 12) + _words(table.columns[j].heading, x + 18, 9))
        y += _LEGEND
    top = y - _GAP / 2
    for number, (label, values) in enumerate(zip(labels, groups, strict=True)):
        parts.append(_words(label, margin - 12, y + _BAR * len(values) / 2, "end label"))
        for series, (first, last) in enumerate(values):
            start, end, value = zero + first * scale, zero + last * scale, last - first
            colour = series if len(values) > 1 else int(value < 0)
            if chart.waterfall and number in (0, len(groups) - 1):
                colour = 2
            parts.append(_bar(colour, min(start, end), y + 1, abs(end - start), _BAR - 2))
            x, kind = (end - 6, "end") if value < 0 else (end + 6, "")
            parts.append(_words(shown.text(value), x, y + _BAR / 2, kind))
            y += _BAR
        y += _GAP
    parts.append(f'<path d="M{zero:.1f} {top}V{y - _GAP / 2}"/>')
    opening = f'<svg viewBox="0 0 {_WIDTH} {y}" role="img" aria-label="{text(chart.title)}">'
    return "\n".join([opening, *parts, "</svg>"])


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def _bar(series: int, x: float, y: float, width: float, height: float) -> str:
    return f'<rect class="s{series:d}" x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}"/>'


def _words(words: str, x: float, y: float, kind: str = "") -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y}">{text(words)}</text>'
