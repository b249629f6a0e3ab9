"""Finds labels (ages, terms, years) and their values in a range, however it is laid out."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from xlva.errors import InputError, short_repr
from xlva.tabular.cells import Cell, Rows, across, as_number, filled, key, number
from xlva.tabular.dates import is_written_date
from xlva.tabular.files import read_numbers
from xlva.tabular.numerals import has_unit as has_unit
from xlva.tabular.numerals import own_unit
from xlva.tabular.text import text_of

MOST_SERIES_CELLS = 500_000

Label = Callable[[Cell], float | None]

# A sign after a number, as in "80% of the table", is not a unit.
_ALONE = r"(^|(?<![\d ]))\s*"
_UNIT_WORDS = {
    6: r"per[ _-]million",
    5: r"per[ _-]hundred[ _-]thousand",
    4: rf"{_ALONE}\b(bps?|basis points?)\b",
    3: rf"{_ALONE}\N{{PER MILLE SIGN}}|pro ?mille|(per|pour)[ _-]?mil(le)?\b|per[ _-]thousand"
    r"|\b[o0]/(oo|00)\b",
    2: rf"{_ALONE}(%|per ?cent)|prozent|\bpct\b|per[ _-]hundred",
}
_LABEL_HEADINGS = {
    "term": ("term", "maturity", "tenor", "years"),
    "policy year": ("policyyear", "year", "duration"),
}
_NOT_YEARS = re.compile(r"(?<![a-z])(day|week|month|mth|quarter)s?\b|\([dwm]\)", re.IGNORECASE)


def _unit_pattern(power: int, words: str) -> re.Pattern[str]:
    """The words, or the figure as in "per 1,000", "x 10^3" and "1000 qx"."""
    figure = f"{10**power:_}".replace("_", "[ ,.]?")
    figure, times = rf"({figure}|10\^{power})", r"[x*\N{MULTIPLICATION SIGN}]"
    return re.compile(
        rf"{words}|(per|pour|por|je|/|{times})[ _]?{figure}(?![ ,.]?\d| ?%)"
        rf"|(?<!\d){figure} ?{times}? ?q"
    )


_UNITS = {10**power: _unit_pattern(power, words) for power, words in _UNIT_WORDS.items()}


@dataclass(frozen=True)
class Column:
    """One column of values. `heading` is the text just above it, and `notes` all other text."""

    heading: str
    notes: str
    labels: tuple[float, ...]
    cells: tuple[Cell, ...]

    @property
    def unit(self) -> int:
        return unit_of(self.heading, self.notes)

    def points(self, what: str, label_name: str) -> list[tuple[float, float]]:
        """Labels and values, rising by label. Labels at either end may have no value yet."""
        pairs = sorted(zip(self.labels, self.cells, strict=True), key=lambda pair: pair[0])
        for (label, _), (following, _) in pairwise(pairs):
            if label == following:
                raise InputError(f"{label_name} {label:g} is there twice. Keep one of them.")
        given = [i for i, (_, cell) in enumerate(pairs) if cell is not None]
        labels, cells = zip(*pairs[given[0] : given[-1] + 1], strict=True)
        numbers = [
            number(f"{what} at {label_name} {label:g}", cell)
            for label, cell in zip(labels, cells, strict=True)
        ]
        return list(zip(labels, as_decimals(cells, numbers, self.unit), strict=True))

    def check_unit(self, least: float) -> None:
        """A cell formatted as 2% holds 0.02, so a heading with % need not mean hundredths."""
        bare = [abs(as_number(cell) or 0) for cell in self.cells if not has_unit(cell)]
        if self.unit > 1 and 0 < max(bare, default=0) <= least:
            raise InputError(
                f"The heading says per {self.unit:,}, but no value is above {max(bare):g}, so they "
                "may be decimals already. If so, take the unit out of the heading; if not, "
                f"divide them by {self.unit:,} and then take it out."
            )


def unit_of(*texts: str) -> int:
    """100 where the first text with a unit says per cent, 1000 for per mille, and so on."""
    units = (unit for text in texts for unit, words in _UNITS.items() if words.search(text.lower()))
    return next(units, 1)


def column_numbers(
    name: str, cells: Sequence[Cell], decimal: str | None, in_cells: bool
) -> list[float]:
    """The numbers of cells of which none is missing. A range `in_cells` has no `decimal` to add."""
    try:
        return [x for x in read_numbers(name, cells, decimal) if x is not None]
    except InputError as error:
        problem, asks_for_mark, _ = str(error).partition("Add decimal=")
        if in_cells and asks_for_mark:
            raise InputError(f"{problem}Enter it as a number, not as text.") from None
        raise


def as_decimals(cells: Sequence[Cell], numbers: Sequence[float], unit: int) -> list[float]:
    """The `numbers` of a column whose unit is `unit`, though a cell may have a sign of its own.

    A cell is refused if it would be nearer to its neighbour had it the neighbour's unit.

    >>> as_decimals(["1.2%", 13.5], [0.012, 13.5], 1000)
    [0.012, 0.0135]
    """
    signs = list(map(own_unit, cells))
    # In decimal, so that 11.45 per mille is exactly the float 0.01145.
    values = [
        x if sign > 1 or unit == 1 else float(Decimal(repr(x)) / unit)
        for x, sign in zip(numbers, signs, strict=True)
    ]
    units = [sign if sign > 1 else unit for sign in signs]
    for i in range(1, len(values)):
        before, now = abs(values[i - 1]), abs(values[i])
        closes_the_column = now == 1 and i == len(values) - 1
        if units[i] == units[i - 1] or not before or not now or closes_the_column:
            continue
        if math.log(before / now) / math.log(units[i] / units[i - 1]) > 0.5:
            raise InputError(
                f"{short_repr(cells[i - 1])} and {short_repr(cells[i])} follow each other but are "
                "in different units. Write the whole column in one unit."
            )
    return values


def heads_labels(cell: Cell, label_name: str) -> bool:
    return key(str(cell).partition("(")[0]) in _LABEL_HEADINGS[label_name]


def columns(rows: Rows, label: Label, label_name: str) -> list[Column]:
    """The columns of values beside the labels, which run down or across."""
    rows = filled(rows)
    if not rows or len(rows) * len(rows[0]) > MOST_SERIES_CELLS:
        raise InputError(f"The range must have between 2 and {MOST_SERIES_CELLS:,} filled cells.")
    layouts = [_layout(lines, label, label_name) for lines in (rows, across(rows))]
    layout = max(layouts, key=lambda each: each.fit(label_name))
    # Two labels with no values yet could pass for one label and its value.
    if not layout.data or (
        len(layout.data) == 1
        and (
            len(layout.value_columns) > 1
            or heads_labels(layout.rows[layout.data[0]][0], label_name)
        )
    ):
        texts = [x for row in rows[:20] for x in row if isinstance(x, str) and label(x) is None]
        listed = ", ".join(short_repr(x) for x in texts[:8] if as_number(x) is None)
        raise InputError(
            f"No {label_name}s with values were found{f' among {listed}' if listed else ''}. "
            f"Give two columns (or rows): each {label_name}, and its value beside it."
        )
    _check_labels(layout, label_name)
    found = [_column(layout, other, label_name) for other in layout.value_columns]
    return [column for column in found if not _numbers_the_rows(column)] or found


def _numbers_the_rows(column: Column) -> bool:
    numbers = [as_number(cell) for cell in column.cells]
    counts = any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))
    return counts and key(column.heading) in ("", "no", "nr", "id", "row", "index")


def _check_labels(layout: "_Layout", label_name: str) -> None:
    heading = " ".join(layout.above(layout.position)[-1:])
    if _NOT_YEARS.search(heading) and "year" not in heading.lower():
        raise InputError(f"The {label_name}s are headed {short_repr(heading)}. Give them in years.")
    if heads_labels(heading, label_name) or "year" in heading.lower():
        return
    # Where the true labels cannot be read, the first values must not be taken for them.
    for j in range(layout.position):
        unread = [layout.rows[i][j] for i in layout.data]
        is_dated = all(map(is_written_date, unread))
        if all(re.search(r"\d", text_of(x)) for x in ([heading] if is_dated else unread)):
            raise InputError(
                f"{short_repr(heading if is_dated else unread[0])} is not a {label_name}. Enter "
                f"each {label_name} in years, or head the right column {label_name.title()}."
            )
    longest = max(layout.labels[i] or 0 for i in layout.data)
    if is_written_date(heading) or (longest < 0.5 and re.search("rate|yield|vol", heading.lower())):
        raise InputError(
            f"The {label_name}s would be the values headed {short_repr(heading)}. Give each "
            f"{label_name} in years, under the heading {label_name.title()}."
        )


@dataclass(frozen=True)
class _Layout:
    """One way to read a range: its rows, with the labels in the column at `position`."""

    rows: Rows
    position: int
    labels: list[float | None]
    # The rows that have a label and a number, and the other columns that hold those numbers.
    data: list[int]
    value_columns: list[int]

    def above(self, column: int) -> list[str]:
        """What is written over a column's numbers."""
        return [
            _heading_text(row[column])
            for row in self.rows[: self.data[0]]
            if row[column] is not None
        ]

    def fit(self, label_name: str) -> tuple[bool, bool, int, int, int]:
        # Tenors beside their rates, read the wrong way, would be headings over one line.
        is_one_line = len(self.data) == 1 and any(self.labels[: self.data[0]])
        headed = (
            bool(self.data)
            and not is_one_line
            and all(
                any(as_number(text) is None for text in self.above(j))
                for j in (self.position, *self.value_columns)
            )
        )
        labels = [self.labels[i] or 0 for i in self.data]
        values = [
            as_number(self.rows[i][j]) or 0 for i in self.data for j in self.value_columns[:1]
        ]
        steps = sum(abs(b - a) == 1 for a, b in pairwise(labels))
        # Rates are small and labels mostly not, which settles a range of two by two.
        sizes = sum(x < 1 for x in values) + sum(x >= 1 for x in labels)
        named = len(self.data) > 1 and any(
            heads_labels(text, label_name) for text in self.above(self.position)[-1:]
        )
        return named, headed, steps, len(labels), sizes


def _layout(rows: Rows, label: Label, label_name: str) -> _Layout:
    """The labels are in the column that is headed so, or else in the first that holds any."""
    lines = across(rows)
    holding = [j for j, line in enumerate(lines) if any(label(x) is not None for x in line)] or [0]
    headed = [j for j in holding if any(heads_labels(x, label_name) for x in lines[j][:10])]
    position = (headed or holding)[0]
    labels = [label(cell) for cell in lines[position]]
    numbers = [
        (i, j)
        for i, row in enumerate(rows)
        if labels[i] is not None
        for j, cell in enumerate(row)
        if j != position and as_number(cell) is not None
    ]
    data, value_columns = sorted({i for i, _ in numbers}), sorted({j for _, j in numbers})
    return _Layout(rows, position, labels, data, value_columns)


def _column(layout: _Layout, other: int, label_name: str) -> Column:
    rows, position, labels, first = layout.rows, layout.position, layout.labels, layout.data[0]
    above = layout.above(other)
    header = max((i for i in range(first) if rows[i][other] is not None), default=first)
    notes, points = above[:-1], []
    for i, (row, at) in enumerate(zip(rows, labels, strict=True)):
        value = as_number(row[other])
        if at is not None:
            points.append((at, row[other]))
        elif value is not None and (i > first or not _is_heading(value)):
            stray = "blank" if row[position] is None else short_repr(row[position])
            raise InputError(
                f"The {label_name} beside the value {short_repr(row[other])} is {stray}. "
                f"Enter the {label_name}, or leave that line out of the range."
            )
        elif row.count(None) == len(row) - 1 or (i < first and row[other] is None):
            # A unit under another column's heading is that column's.
            theirs = layout.value_columns if header < i < first else ()
            notes += [x for j, x in enumerate(row) if isinstance(x, str) and j not in theirs]
    return Column(above[-1] if above else "", " | ".join(notes), *zip(*points, strict=True))


def _heading_text(cell: Cell) -> str:
    return f"{cell:%Y-%m-%d}" if isinstance(cell, date) else text_of(cell)


def _is_heading(value: float) -> bool:
    """A calendar year may head a column."""
    return value.is_integer() and 1800 <= value <= 2300


def only_column(found: list[Column], what: str) -> Column:
    if len(found) > 1:
        listed = ", ".join(short_repr(column.heading) for column in found[:8] if column.heading)
        raise InputError(
            f"The range has {len(found)} columns of values{f' ({listed})' if listed else ''}. "
            f"Select only one, as the {what}."
        )
    return found[0]
