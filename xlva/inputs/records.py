"""Columns under headings, as the fits take them from a range, a DataFrame or a file."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.column_names import place_of, read_column_names, with_columns_as_text
from xlva.inputs.settings import Settings
from xlva.markets import Curve
from xlva.numerics.arrays import Array
from xlva.tabular.cells import (
    Cell,
    Cells,
    Rows,
    across,
    as_number,
    choose,
    filled,
    is_default,
    key,
    rows_of,
)
from xlva.tabular.files import decimal_mark, read_numbers, read_sheets
from xlva.tabular.series import has_unit, unit_of
from xlva.tabular.text import words_of

UNITS = {"decimal": 1, "percent": 100, "bp": 10_000}
FILE_SETTINGS = ("sheet", "decimal")

_MOST_TITLE_ROWS = 100

Usual = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Field:
    """One column: the text over it, line by line, and its cells.

    `title` is the text over the whole table, and `meant` what the setting `columns` calls it.
    """

    position: int
    lines: tuple[str, ...]
    cells: tuple[Cell, ...]
    decimal: str | None = None
    title: str = ""
    meant: str = ""

    @property
    def heading(self) -> str:
        return " ".join(self.lines)

    @property
    def name(self) -> str:
        return short_repr(self.heading) if self.lines else f"column {self.position}"

    def says(self, pattern: str) -> bool:
        """Whether the heading matches, in lower case and with spaces for its punctuation."""
        texts = (self.heading, self.meant) if self.meant else (self.heading,)
        return any(re.search(pattern, " ".join(words_of(text))) for text in texts)

    @property
    def has_numbers(self) -> bool:
        return any(as_number(cell) is not None for cell in self.cells)

    def numbers(self) -> Array:
        """NaN where one is missing."""
        return np.array(read_numbers(self.name, self.cells, self.decimal), float)

    def rates(self, usual: Usual, unit: str, setting: str) -> Array:
        """As decimals. A cell with a sign of its own keeps it."""
        unit = unit or self.unit(usual, setting)
        return self.numbers() / np.where(self._is_bare(), UNITS[unit], 1)

    def unit(self, usual: Usual, setting: str) -> str:
        """That of the bare numbers, which the heading and their size must settle.

        `usual` holds, for each unit that they could be in, their least median and their largest.
        """
        values, bare = self.numbers(), self._is_bare()
        sizes, signed = (np.abs(values[x & (np.abs(values) > 0)]) for x in (bare, ~bare))
        if not sizes.size:
            return "decimal"
        middle, said = np.median(sizes), unit_of(self.heading.replace("_", " "), self.title)
        likely = [name for name, (low, _) in usual.items() if middle >= low]
        if said == 1:
            likely = [name for name in likely if sizes.max() <= usual[name][1]]
        else:
            likely = [name for name in likely if UNITS[name] == said]
        if signed.size:  # Beside 0.3%, 0.2 is no decimal.
            likely = [name for name in likely if middle / UNITS[name] < 30 * np.median(signed)]
        if len(likely) != 1:
            choices = " or ".join(f"{setting}={name}" for name in usual)
            raise InputError(
                f"{self.name} runs from {values[bare].min():g} to {values[bare].max():g}, "
                f"which leaves its unit open. Add {choices}."
            )
        return likely[0]

    def _is_bare(self) -> Array:
        return np.array([as_number(x) is not None and not has_unit(x) for x in self.cells], bool)

    def only(self, rows: Iterable[int]) -> "Field":
        return replace(self, cells=tuple(self.cells[i] for i in rows))


# For `Field.rates`. Interest of 0.3 could be 30% or 0.3%.
INTEREST = {"decimal": (0.0, 0.5), "percent": (0.25, 100.0)}


def read_source(
    name: str, source: Cells, options: Cells, names: Sequence[str]
) -> tuple[Rows, Settings]:
    """The filled cells, and the settings from `options` and from any name=value over the data.

    Only a path object is a file, so text in a cell never opens one.
    """
    names = (*names, *FILE_SETTINGS)
    given = rows_of("options", with_columns_as_text(options))
    given = () if is_default(given) else filled(given)
    with naming("options"):
        settings = Settings(given, names)
    is_file = isinstance(source, PathLike)
    rows = filled(_sheet(source, settings) if is_file else rows_of(name, _framed(source)))
    if not rows:
        raise InputError(f"{name} is blank. Select the data, with its headings.")
    known = set(map(key, names))
    written = [x for row in rows[:_MOST_TITLE_ROWS] for x in row if _is_setting(x, known)]
    if not written:
        return rows, settings
    rows = filled(tuple(tuple(None if x in written else x for x in row) for row in rows))
    passed = [f"{each}={settings.one(each)}" for each in settings]
    with naming(name):
        return rows, Settings(tuple((text,) for text in (*written, *passed)), names)


def choice(settings: Settings, name: str, choices: Iterable[str]) -> str:
    """The word chosen, or else ""."""
    return settings.choice(name, choices) if name in settings else ""


def read_fields(
    rows: Rows, is_label: Callable[[Cell], bool], settings: Settings, roles: Sequence[str] = ()
) -> list[Field]:
    """The columns, from the first to the last row that has a label and a number beside it.

    Titles, repeated headings and footnotes are left out. Data that runs across is turned.
    `roles` are the names that the setting `columns` may give.
    """

    def is_value(cell: Cell) -> bool:
        return as_number(cell) is not None or is_label(cell)

    def is_data(row: tuple[Cell, ...]) -> bool:
        numbers = [x for x in map(as_number, row) if x is not None]
        # A row whose label is mistyped must be refused later, and not pass for a heading.
        return any(x % 1 for x in numbers) or (bool(numbers) and sum(map(is_value, row)) > 1)

    if rows and _runs_across(rows, is_label):
        rows = across(rows)
    first = next((i for i, row in enumerate(rows) if is_data(row)), None)
    if first is None or len(rows[0]) < 2:
        raise InputError("No row has two values side by side. Select at least two columns.")
    if first and _is_like(rows[first - 1], rows[first]):
        first -= 1
    above = [row for row in rows[:first] if not is_label(row[0])]
    body = [row for row in rows if any(map(is_value, row)) and row not in above]
    headings = _headings(above)
    title = " | ".join(str(x) for row in above if row not in headings for x in row if x is not None)
    written = (cell for row in body for cell in row if as_number(cell) is not None)
    decimal = choice(settings, "decimal", ("point", "comma")) or decimal_mark(written)
    fields = [
        Field(j + 1, tuple(str(x[j]) for x in headings if x[j] is not None), cells, decimal, title)
        for j, cells in enumerate(across(body))
        if _count(cells)
    ]
    if "columns" not in settings:
        return fields
    texts = [field.heading or field.name for field in fields]
    for theirs, ours in read_column_names(settings, "columns"):
        place = place_of(theirs, texts)
        role = choose("In columns, the name", ours, (*roles, "ignore"))
        fields[place] = replace(fields[place], meant=role)
    return [field for field in fields if field.meant != "ignore"]


def named_field(fields: Sequence[Field], setting: str, cell: Cell) -> Field:
    """The column that a setting names, by its heading, a line of that, or its number from 1."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    for found in (
        [field for field in fields if text in (field.heading, *field.lines[:1])],
        [field for field in fields if key(text) == key(field.heading)],
        [field for field in fields if key(text) in map(key, (*field.lines, str(field.position)))],
    ):
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"{setting} is {short_repr(cell)}, but the columns are {listed(fields)}. Pick one."
    )


def listed(fields: Sequence[Field]) -> str:
    return ", ".join(field.name for field in fields[:20])


def _sheet(path: Cells, settings: Settings) -> Rows:
    """The one that is named, or else the only one with data."""
    sheets = read_sheets(path)
    if "sheet" in settings:
        return sheets[settings.choice("sheet", sheets)]
    found = [name for name, rows in sheets.items() if sum(map(_has_data, rows[:200])) > 1]
    if len(found) > 1:
        raise InputError(f"Several sheets hold data. Add sheet= and one of: {', '.join(found)}.")
    return sheets[(found or list(sheets))[0]]


def _has_data(row: tuple[Cell, ...]) -> bool:
    return _count(row) > 1 and any(as_number(cell) is not None for cell in row)


def _framed(source: Cells) -> Cells:
    """A curve as rows, and a pandas object with its index, unless that only numbers the rows."""
    if isinstance(source, Curve):
        points = zip(source.terms, source.values, strict=True)
        return [["unit=decimal"], ["Term", "Value"], *points]
    if not hasattr(source, "reset_index"):
        return source
    frame = source.to_frame(str(source.name or "value")) if source.ndim == 1 else source
    index, width = frame.index, frame.shape[1]
    is_matrix = frame.columns.dtype.kind in "if" and (width > 5 or 0 not in frame.columns)
    if index.name is None and index.dtype.kind == "i" and width > 1 and not is_matrix:
        return frame
    if hasattr(index, "to_timestamp"):
        frame = frame.to_timestamp()
    if width < 4 and list(frame.columns) == list(range(width)):
        frame = frame.set_axis([" "] * width, axis=1)  # pandas's numbers are no headings.
    return frame.reset_index(names=str(index.name or " "), allow_duplicates=True)


def _is_setting(cell: Cell, known: set[str]) -> bool:
    return isinstance(cell, str) and "=" in cell and key(cell.partition("=")[0]) in known


def _count(cells: tuple[Cell, ...]) -> int:
    return len(cells) - cells.count(None)


def _is_like(row: tuple[Cell, ...], data: tuple[Cell, ...]) -> bool:
    """Whether the row has only numbers of the same size, beside a label that may be mistyped."""
    pairs = [(as_number(a), as_number(b)) for a, b in zip(row[1:], data[1:], strict=True)]
    return any(b for _, b in pairs) and all(a and 0.7 < a / b < 1.4 for a, b in pairs if b)


def _headings(above: list[tuple[Cell, ...]]) -> list[tuple[Cell, ...]]:
    """Headings start with a row that is mostly filled. The first column may do without one."""
    counts = [_count(row) + (row[0] is None) for row in above]
    first = next((i for i, n in enumerate(counts) if n > max(1, max(counts) / 2)), len(above))
    return [row for row, n in zip(above[first:], counts[first:], strict=True) if n > 1]


def _runs_across(rows: Rows, is_label: Callable[[Cell], bool]) -> bool:
    """By the longest line of labels; else by where the headings are; else by the shape."""
    corner = tuple(row[:_MOST_TITLE_ROWS] for row in rows[:_MOST_TITLE_ROWS])
    turned = across(corner)
    along, down = (max(sum(map(is_label, line)) for line in lines) for lines in (corner, turned))
    if max(along, down) > 1:
        return along > down
    over, beside = (
        any(_count(line) > 1 and all(as_number(x) is None for x in line) for line in lines)
        for lines in (corner, turned)
    )
    return (beside or not over) and len(rows[0]) > max(len(rows), 0 if beside else 4)
