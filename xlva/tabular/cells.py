"""Arguments as hosts pass them, to plain rows and numbers."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any, Protocol

import numpy as np

from xlva.errors import InputError, check_shapes, short_repr, unknown
from xlva.numerics.arrays import Values
from xlva.tabular.numerals import amount_numeral, is_money, numeral, tenor_numeral


class Frame(Protocol):
    """A DataFrame or a Series."""

    def isna(self) -> Any: ...
    def to_numpy(self) -> Any: ...


# What a host or a script passed, before any check: one value, a list, a list of rows, or an array
# or DataFrame of them. The public functions in `api` say more exactly what they take.
Cells = Any
# A blank is None. TRUE and FALSE are text, so that they are never taken for 1 and 0.
Cell = float | str | date | time | timedelta | None
Rows = tuple[tuple[Cell, ...], ...]

# Room for a reference to four whole columns.
MOST_CELLS = 5_000_000
MOST_RESULTS = 1_000_000

_ERROR_TEXT = re.compile(r"#(N/A|NAME\?|GETTING_DATA|[A-Z/0]+!)")
# COM passes an error cell as this plus Excel's error number.
_COM_ERRORS = -2146828288
_ERROR_NAMES = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?",
                2036: "#NUM!", 2042: "#N/A", 2045: "#SPILL!", 2050: "#CALC!"}  # fmt: skip
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def rows_of(name: str, cells: Cells) -> Rows:
    """A rectangle of plain values. An error cell is refused here, for every argument alike."""
    if cells is None or (type(cells) is float and math.isfinite(cells)):
        return ((cells,),)
    raw = _raw_rows(cells)
    width = max(map(len, raw), default=0)
    if len(raw) * width > MOST_CELLS:
        raise InputError(
            f"{name} has {len(raw) * width:,} cells; the limit is {MOST_CELLS:,}. "
            "Select only the cells that hold the data."
        )
    if not width:
        return ((None,),)
    single = len(raw) * width == 1
    rows = []
    for r, row in enumerate(raw, 1):
        plain: list[Cell] = []
        for cell in row:
            # Most cells are finite floats or blank, and need no more than this look.
            if cell is not None and not (type(cell) is float and math.isfinite(cell)):
                cell = _plain(cell)
                if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell):
                    place = name if single else _place(name, r, len(plain) + 1)
                    raise InputError(f"{place} is the error {cell}. Mend that cell first.")
            plain.append(cell)
        rows.append(tuple(plain) if len(plain) == width else (*plain, *[None] * (width - len(row))))
    return tuple(rows)


def _raw_rows(cells: Cells) -> list[Any] | tuple[Any, ...]:
    if isinstance(cells, Mapping):
        return [[key, *_one_line(key, value)] for key, value in cells.items()]
    if hasattr(cells, "isna"):  # pandas, which marks a blank as NaN
        values = cells.astype(object).where(cells.notna(), None)
        if cells.ndim == 1:
            return [[value] for value in values]
        heading = [] if _is_unlabelled(cells.columns) else [list(cells.columns)]
        return [*heading, *values.to_numpy().tolist()]
    if isinstance(cells, np.ndarray):
        cells = cells.tolist()
    if not isinstance(cells, list | tuple | range):
        return [[cells]]
    if cells and isinstance(cells[0], list | tuple | np.ndarray):
        return [row if isinstance(row, (list, tuple, np.ndarray)) else [row] for row in cells]
    return [cells]


def _one_line(name: object, cells: Cells) -> list[Any]:
    rows = _raw_rows(cells)
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise InputError(
            f"{name} is a table. Give one value, one list, or term:value text such as 1:2% 5:3%."
        )
    return [cell for row in rows for cell in row]


def _is_unlabelled(axis: Any) -> bool:
    """pandas numbers rows and columns from 0 unless it is told otherwise."""
    return axis.name is None and list(axis) == list(range(len(axis)))


def with_index(cells: Cells) -> Cells:
    """One pandas column as rows, beside the ages, terms or years that index it."""
    if not (hasattr(cells, "isna") and hasattr(cells, "index")) or _is_unlabelled(cells.index):
        return cells
    rows = _raw_rows(cells)
    if cells.size != len(cells):
        return rows
    labels = [cells.index.name] * (len(rows) - len(cells)) + list(cells.index)
    return [[label, *row] for label, row in zip(labels, rows, strict=True)]


def _plain(cell: Any) -> Cell:
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(INVISIBLE)).strip() or None
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, int) and 2000 <= cell - _COM_ERRORS < 2100:
        return _ERROR_NAMES.get(cell - _COM_ERRORS, "#VALUE!")
    if isinstance(cell, Real | Decimal):
        too_large = isinstance(cell, int) and abs(cell) > 1e308
        return "#NUM!" if too_large or not math.isfinite(cell) else float(cell)
    return cell if isinstance(cell, date | time | timedelta) else repr(cell)


def _place(name: str, row: int, column: int) -> str:
    return f"{name} (row {row}, column {column})"


def filled(rows: Rows) -> Rows:
    """Without the rows and columns that are all blank."""
    kept = [row for row in rows if row.count(None) < len(row)]
    return across(column for column in across(kept) if column.count(None) < len(column))


def trimmed(rows: Rows) -> Rows:
    """As `filled`, but a blank column between others stays: it may be a gap in a list."""
    lines = across(row for row in rows if row.count(None) < len(row))
    used = [j for j, line in enumerate(lines) if line.count(None) < len(line)]
    return across(lines[used[0] : used[-1] + 1]) if used else ()


def across(rows: Iterable[tuple[Cell, ...]]) -> Rows:
    return tuple(zip(*rows, strict=True))


def is_default(rows: Rows) -> bool:
    """Omitted, blank, "" and 0 all ask for an optional argument's default."""
    if len(rows) == 1 == len(rows[0]):
        return not rows[0][0]
    return not filled(rows)


def as_number(cell: Cell) -> float | None:
    """The number that a cell holds or spells, if any."""
    if isinstance(cell, str):
        return numeral(cell)
    return cell if isinstance(cell, float) else None


def as_tenor(cell: Cell) -> float | None:
    """The years that a cell holds, as a number or as a tenor such as 6M."""
    return tenor_numeral(cell) if isinstance(cell, str) else as_number(cell)


def number(name: str, cell: Cell) -> float:
    if type(cell) is float:
        return cell
    if is_money(cell):
        raise InputError(f"{name} is {short_repr(cell)}, but is not money. Enter a plain number.")
    if (value := as_number(cell)) is not None:
        return value
    if cell is None:
        raise InputError(f"{name} is blank. Enter a number.")
    if isinstance(cell, str):
        raise InputError(f"{name} is {short_repr(cell)}, which is not a number. Enter a number.")
    raise InputError(f"{name} is the date or time {cell}. Enter a number, in a number format.")


def amount(name: str, cell: Cell) -> float:
    value = amount_numeral(name, cell) if isinstance(cell, str) else None
    return number(name, cell) if value is None else value


def number_or_zero(name: str, cell: Cell) -> float:
    return 0.0 if cell is None else number(name, cell)


def years(name: str, cell: Cell) -> float:
    """A number of years, or a tenor such as 10Y or "18 months"."""
    value = as_tenor(cell)
    return number(name, cell) if value is None else value


def years_or_life(name: str, cell: Cell) -> float:
    """Infinite for "life"."""
    if not isinstance(cell, str):
        return number(name, cell)
    if key(cell) in ("life", "wholelife"):
        return math.inf
    if (value := tenor_numeral(cell)) is None:
        raise InputError(f'{name} is {short_repr(cell)}. Enter a number of years, or "life".')
    return value


def grid(name: str, cells: Cells, read: Callable[[str, Cell], float] = number) -> Values:
    """A numeric argument: one float, or a two-dimensional array to broadcast."""
    rows = rows_of(name, cells)
    if len(rows) == 1 == len(rows[0]):
        return read(name, rows[0][0])
    _check_size(name, len(rows) * len(rows[0]))
    return np.array(
        [
            [
                cell if type(cell) is float else read(_place(name, r, c), cell)
                for c, cell in enumerate(row, 1)
            ]
            for r, row in enumerate(rows, 1)
        ]
    )


def check_broadcast(**grids: Values) -> None:
    ranges = {name: values for name, values in grids.items() if not isinstance(values, float)}
    if len(ranges) > 1:
        _check_size(" by ".join(ranges), math.prod(check_shapes(**ranges)))


def _check_size(name: str, size: int) -> None:
    if size > MOST_RESULTS:
        raise InputError(
            f"{name} makes {size:,} results; the limit is {MOST_RESULTS:,}. Select fewer cells."
        )


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A name or word without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, text.casefold()))


def choose(name: str, cell: Cell, choices: Iterable[str]) -> str:
    """The one of `choices` that a cell spells."""
    spelled = key(str(cell))
    for choice in choices:
        if choice == cell or key(choice) == spelled:
            return choice
    raise unknown(name, cell, choices)


def word(name: str, cells: Cells, choices: tuple[str, ...]) -> str:
    """An optional argument that is one of `choices`, by default the first."""
    rows = rows_of(name, cells)
    if is_default(rows):
        return choices[0]
    if len(rows) > 1 or len(rows[0]) > 1:
        raise InputError(f"{name} is a range. Give one word of: {', '.join(choices)}.")
    return choose(name, rows[0][0], choices)
