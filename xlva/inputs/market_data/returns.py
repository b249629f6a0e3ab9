"""Users' own scenarios: the Academy's layout, or a long table of scenario, month and returns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.market_data.return_units import academy_factors, long_factors
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, Cells, as_number, key, rows_of
from xlva.tabular.files import stream_rows
from xlva.tabular.files.reading import Row
from xlva.tabular.numerals import has_unit

MOST_RETURNS, MOST_MONTHS = 100_000_000, 2400

_SCENARIO = {"scenario", "scen", "scn", "path", "trial", "sim", "simulation"}
_MONTH = {"month", "months", "mth", "projectionmonth"}
_ENDINGS = ("", "id", "no", "nr", "num", "number", "index")
_MOST_TITLE_ROWS, _CELLS_AT_ONCE = 20, 200_000
_LAYOUTS = (
    "Give a row for each scenario, with a 1 and then monthly growth factors and no heading, or a "
    "table headed scenario, month and the name of each fund."
)


@dataclass(frozen=True, eq=False)
class Returns:
    """Growth `factors` by month, fund and scenario, with the names of the last two."""

    factors: Array
    funds: Sequence[str]
    scenarios: Sequence[object]
    notes: Sequence[str] = ()


def read_returns(given: Cells, units: str | None = None, *, files: bool = True) -> Returns:
    """A file or a table, or a list or dict with one for each fund. No cell may read `files`.

    `units` is the option `returns_as`, for numbers that do not look like what the layout holds.

    >>> read_returns([["scenario", "month", "Equity"], [1, 1, 0.02], [1, 2, "-1%"]]).factors.ravel()
    array([1.02, 0.99])
    """
    with naming("returns"):
        parts = [_read_one(source, name, units, files) for name, source in _sources(given)]
        first, months = parts[0], min(len(part.factors) for part in parts)
        for part in parts:
            if list(part.scenarios) != list(first.scenarios):
                raise InputError(
                    f"{first.funds[0]} has {len(first.scenarios):,} scenarios and {part.funds[0]} "
                    f"has {len(part.scenarios):,}. Give each fund the same ones, in one order."
                )
        if len(parts) == 1:
            return first
        _check_size(sum(part.factors.size for part in parts))
        factors = np.concatenate([part.factors[:months] for part in parts], axis=1)
        funds, notes = [x for p in parts for x in p.funds], [x for p in parts for x in p.notes]
        return Returns(factors, funds, first.scenarios, notes)


def _sources(given: Cells) -> list[tuple[str, Cells]]:
    """Each table, with the name of its fund if it is given one."""

    def is_table(each: Cells) -> bool:
        is_rows = isinstance(each, list | tuple) and each and isinstance(each[0], list | tuple)
        return bool(is_rows) or isinstance(each, str | PathLike) or getattr(each, "ndim", 0) == 2

    if isinstance(given, Mapping) and given and all(map(is_table, given.values())):
        return [(str(name), each) for name, each in given.items()]
    if isinstance(given, Mapping):
        import pandas as pd

        try:
            return [("", pd.DataFrame(given))]
        except (ValueError, TypeError):
            raise InputError("Give each column as a list, all of one length.") from None
    is_list = isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 3
    if is_list and len(given) and all(map(is_table, given)):
        return [("" if isinstance(x, str | PathLike) else f"fund {i}", x)
                for i, x in enumerate(given, 1)]  # fmt: skip
    return [("", given)]


def _read_one(source: Cells, name: str, units: str | None, files: bool) -> Returns:
    if isinstance(source, str | PathLike):
        if not files:
            raise InputError(f"A cell reads no files, so select the scenarios' range. {_LAYOUTS}")
        file = Path(source)
        with naming(str(file)):
            return _read_table(stream_rows(file), file, name or file.stem, units)
    if hasattr(source, "isna") and any(source.index.names):
        labels = [*source.index.names, *getattr(source, "columns", ())]
        if None not in (_column_of(_SCENARIO, labels), _column_of(_MONTH, labels)):
            source = source.reset_index()
    if getattr(source, "ndim", 0) == 2:
        # An array may be larger than any range, so it is read a part at a time.
        rows = _rows_of_array(source)
    else:
        rows = iter(rows_of("returns", source))
    return _read_table(rows, source, name or "the fund", units)


def _rows_of_array(table: Any) -> Iterator[Row]:
    at_once = _CELLS_AT_ONCE // max(table.shape[1], 1) + 1
    for start in range(0, len(table), at_once):
        part = getattr(table, "iloc", table)[start : start + at_once]
        rows = rows_of("returns", part)
        yield from rows[len(rows) - len(part) if start else 0 :]  # The headings come only once.


def _read_table(rows: Iterator[Row], source: Cells, name: str, units: str | None) -> Returns:
    numbered = ((n, row) for n, row in enumerate(rows, 1) if row.count(None) < len(row))
    top = list(islice(numbered, _MOST_TITLE_ROWS))
    for place, (line, row) in enumerate(top):
        scenario, month = _column_of(_SCENARIO, row), _column_of(_MONTH, row)
        if scenario is not None and month is not None:
            body = _Body(top[place + 1 :], numbered, source, line)
            return _long_table(row, scenario, month, body, units)
        cells = [cell for cell in row if cell is not None]
        if sum(as_number(cell) is not None for cell in cells) > max(len(cells) / 2, 1):
            if any(len(above) - above.count(None) > 2 for _, above in top[:place]):
                break
            if hasattr(source, "columns") and list(source.columns) != list(range(len(row))):
                raise InputError(
                    "The DataFrame has headings, but the Academy's layout has none. Read its file "
                    "with header=None, or head a long table scenario, month and each fund."
                )
            numbers, _ = _Body(top[place:], numbered, source, line - 1).numbers(row)
            factors = academy_factors(numbers, units, name).T[:, None]
            titles = [f"The lines above the scenarios of {name} are passed over."] * bool(place)
            return Returns(factors, [name], range(1, len(numbers) + 1), titles)
    raise InputError(f"This is in neither layout of scenarios. {_LAYOUTS}")


def _column_of(words: set[str], headings: Sequence[object]) -> int | None:
    spellings = {word + ending for word in words for ending in _ENDINGS}
    return next((j for j, cell in enumerate(headings) if key(str(cell)) in spellings), None)


@dataclass(frozen=True)
class _Body:
    """The numbered rows of a table, of which the `first` have been read, below `lines_above`."""

    first: list[tuple[int, Row]]
    rest: Iterator[tuple[int, Row]]
    source: Cells
    lines_above: int

    def numbers(self, model: Row, named: int | None = None) -> tuple[Array, list[object]]:
        """The columns in which the row `model` has cells. The column `named` may hold any names:
        if they are returned, its numbers are places among them."""
        if not self.first:
            raise InputError("There are no returns under the headings. Add them.")
        used = [j for j, cell in enumerate(model) if cell is not None]
        if (plain := self._plain_numbers(len(model))) is not None and len(used) == len(model):
            return plain, []
        if named is None:  # With no headings, a blank in the first row is a gap like any other.
            used = list(range(used[0], used[-1] + 1))
        names: dict[Cell, int] = {}
        rows, parts = chain(self.first, self.rest), []
        while chunk := list(islice(rows, _CELLS_AT_ONCE // len(used) + 1)):
            parts.append(np.array([_row_of_numbers(*x, used, named, names) for x in chunk]))
            _check_size(sum(part.size for part in parts))
        return np.concatenate(parts), list(names)

    def _plain_numbers(self, width: int) -> Array | None:
        """Most files and arrays hold nothing but numbers, which NumPy reads ten times as fast."""
        with suppress(ValueError, TypeError):
            if isinstance(self.source, Path):
                numbers = np.loadtxt(self.source, float, None, ",", None, self.lines_above,
                                     ndmin=2, encoding="utf-8-sig")  # fmt: skip
            elif hasattr(self.source, "ndim"):
                numbers = np.asarray(self.source, float)
            else:
                return None
            same_start = numbers[0].tolist() == list(map(as_number, self.first[0][1]))
            if same_start and numbers.shape[1] == width and np.isfinite(numbers).all():
                _check_size(numbers.size)
                return numbers
        return None


def _row_of_numbers(
    line: int, row: Row, used: list[int], named: int | None, names: dict[Cell, int]
) -> list[float]:
    cells = [row[j] if j < len(row) else None for j in used]
    if None in cells or len(row) - row.count(None) != len(used):
        raise InputError(
            f"Row {line:,} has {len(row) - row.count(None):,} values where there should be "
            f"{len(used):,}. Give every row the same columns, with no blanks."
        )
    if named is not None:
        cells[used.index(named)] = float(names.setdefault(row[named], len(names)))
    with suppress(ValueError, TypeError):
        typed: list[Any] = cells
        # No return runs to thousands, so a comma is a decimal comma.
        quick = [float(x.replace(",", ".") if isinstance(x, str) else x) for x in typed]
        if math.isfinite(sum(quick)):
            return quick
    numbers = list(map(as_number, cells))
    if None in numbers:
        stray = short_repr(cells[numbers.index(None)])
        raise InputError(f"Row {line:,} has {stray}, which is not a number. Mend that row.")
    return [number or 0.0 for number in numbers]


def _long_table(header: Row, scenario: int, month: int, body: _Body, units: str | None) -> Returns:
    import pandas as pd

    used = [j for j, cell in enumerate(header) if cell is not None]
    funds = [j for j in used if j not in (scenario, month)]
    if not funds:
        raise InputError("There is no column of returns beside scenario and month. Add one.")
    numbers, spelled = body.numbers(header, scenario)
    columns = dict(zip(used, numbers.T, strict=True))
    which, found = pd.factorize(columns[scenario])
    names, months = list(map(_name, spelled or found.tolist())), columns[month]
    # A month 0 that only says "no growth yet" is no return.
    today = months == 0
    if today.any() and all(set(columns[j][today]) in ({0}, {1}) for j in funds):
        columns, which, months = (
            {j: columns[j][~today] for j in funds},
            which[~today],
            months[~today],
        )
    places = _places(which, months, names)
    factors = np.empty((places.size // len(names), len(funds), len(names)))
    for number, j in enumerate(funds):
        signed = any(has_unit(row[j]) for _, row in body.first)
        in_order = np.empty(places.size)
        in_order[places] = long_factors(columns[j], units, str(header[j]), signed)
        factors[:, number] = in_order.reshape(-1, len(names))
    return Returns(factors, [str(_name(header[j])) for j in funds], names)


def _name(cell: object) -> object:
    """A whole number, typed or not, as an int. Text such as 007 stays text."""
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and cell == str(int(cell)):
        return int(cell)
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _places(which: Array, months: Array, names: Sequence[object]) -> Array:
    """Each row's place by month and then scenario, once each place is known to have one row."""
    odd = (months < 1) | (months % 1 != 0) | (months > MOST_MONTHS)
    if odd.any() or not months.size:
        raise InputError(
            f"month is {months[odd][0] if odd.any() else 0:.10g}. Number the months 1, 2, 3 and so "
            f"on from the valuation date, up to {MOST_MONTHS:,}."
        )
    places = (months.astype(np.int64) - 1) * len(names) + which
    # Among more places than rows, one of the first few must be empty.
    size = min(int(months.max()) * len(names), places.size + 1)
    counts = np.bincount(places[places < size], minlength=size)
    if (counts != 1).any():
        place = int((counts != 1).argmax())
        month, scenario = divmod(place, len(names))
        raise InputError(
            f"Scenario {short_repr(names[scenario])} has {counts[place] or 'no'} rows for month "
            f"{month + 1}. Give each scenario one row for each month."
        )
    return places


def _check_size(count: int) -> None:
    if count > MOST_RETURNS:
        raise InputError(f"There are over {MOST_RETURNS:,} numbers. Give fewer scenarios.")
