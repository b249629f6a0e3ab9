"""Reads the cells of a piece of the table. A bad cell gives its row a reason, and stops nothing."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from xlva.contracts.terms import ALL_TERMS
from xlva.errors import YEARS, InputError, Limits, short_repr
from xlva.inputs.column_names import as_typed
from xlva.inputs.policies.calendar import day_of
from xlva.inputs.policies.headings import YEAR_COLUMNS
from xlva.inputs.policies.pieces import Piece, plain_cell
from xlva.inputs.policies.spellings import Spellings
from xlva.inputs.terms import read_term_years
from xlva.numerics.arrays import Array, objects
from xlva.tabular.cells import Cell, amount, as_number, number, years
from xlva.tabular.files.numbers import is_missing, read_numbers
from xlva.tabular.numerals import could_be_thousands, in_ascii
from xlva.tabular.series import has_unit

# Where "n/a" or a dash says that the term does not apply. Elsewhere it is a value gone missing.
_MUST_APPLY = ("premium", "age", "term", "account", "base", "elapsed", "fee", "fund_fee", "lapse")
_MAY_NOT_APPLY = ALL_TERMS.keys() - _MUST_APPLY
_LIST = re.compile(r"[\d%],?\s+\.?\d|%,\d")
_BLANK = " is blank in {}, and is read there as if there were no such column."
_NOT_PLAIN = re.compile(r"[^-+.\deE ]")


class Columns:
    """Blank and bad cells alike read as NaN. A row keeps the first reason that it is given.

    A column that is one number for all rows may be just that number. `defaulted` holds, by name,
    the rows in which the premium stands in.
    """

    def __init__(self, piece: Piece, spellings: Spellings, notes: Counter[str]) -> None:
        self.size, self.names, self.reasons = piece.size, list(piece.cells), dict(piece.reasons)
        self._cells, self._spellings, self._notes = piece.cells, spellings, notes
        self._pending: dict[str, Array] = {}
        self._dates: dict[str, tuple[Array, dict[int, str]]] = {}
        self.defaulted: dict[str, Array] = {}
        self.valuation_dates: Array | None = None
        self.stated = spellings.headings.stated
        self.heading, self.unit = spellings.headings.typed, spellings.headings.unit

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def reject(self, where: Array | bool, reason: str) -> None:
        if np.any(where):
            for row in np.flatnonzero(np.broadcast_to(where, self.size)).tolist():
                self.reasons.setdefault(row, reason)

    def reject_each(self, where: Array, reason: Callable[..., str], *values: Array) -> None:
        """`reason` is told the row's entry in each of the `values`."""
        where, *columns = (np.broadcast_to(each, self.size) for each in (where, *values))
        for row in np.flatnonzero(where).tolist():
            if row not in self.reasons:
                self.reasons[row] = reason(*(column[row] for column in columns))

    def note(self, where: Array | bool, text: str) -> None:
        """`text` has {} for the count of rows."""
        if np.any(where):
            self._pending[text] = np.broadcast_to(where, self.size)

    def accepted(self) -> Array:
        """The rows without a reason. Only these count in the notes."""
        good = np.ones(self.size, bool)
        good[list(self.reasons)] = False
        for text, where in self._pending.items():
            self._notes[text] += int(np.count_nonzero(where & good))
        return np.flatnonzero(good)

    def numbers(self, name: str, limits: Limits | None = None) -> Array:
        """Years or rates, where a lone comma is a decimal comma."""
        if name not in self:
            return np.array(np.nan)
        per = self._spellings.unit(name, self._cells[name])

        def read(cell: Cell) -> float:
            """In the column's unit, though the cell may have its own."""
            if as_number(cell) is not None and not has_unit(cell):
                return number(name, cell)
            if name not in YEAR_COLUMNS:
                return number(name, cell) * per
            if has_unit(cell):
                raise InputError(f"{name} is {short_repr(cell)}. Enter a number of years.")
            return (read_term_years if name in ("term", "policy_term") else years)(name, cell) * per

        values = self._floats(name, read)
        self._note_blanks(name, np.isnan(values))
        values = self.checked(name, values if per == 1 else values / per, limits)
        if limits and limits.percent and limits.high <= 1 and not self.unit(name).name:
            self._reject_per_cents(name, values, limits)
        return values

    def term(self, name: str) -> tuple[Array, Array]:
        """The years; and apart from them, the age in a cell such as "to age 90"."""
        values = self.numbers(name)
        if not np.any(negative := values < 0):
            return values, np.array(np.nan)
        to_age = negative & np.array([as_number(plain_cell(x)) is None for x in self._cells[name]])
        given = self.checked(name, np.where(to_age, np.nan, values), YEARS)
        return given, np.where(to_age, -values, np.nan)

    def _reject_per_cents(self, name: str, values: Array, limits: Limits) -> None:
        """Beside 1.25 and 0.95, a fee of 0.20 is no decimal, though it could pass for one."""
        example = self._spellings.per_cent(name, values, limits.high)
        if example is not None:
            cells, typed = self._cells[name], as_typed(self.heading(name))
            has_sign = np.array([has_unit(x) for x in cells]) if cells.dtype == object else False
            self.reject(
                (abs(values) > 0) & np.logical_not(has_sign),
                f"{name} has values such as {example:g}, so the whole column may be in per cent. "
                f"Add the option columns={typed}:{name} in percent, or in decimals.",
            )

    def amounts(self, name: str, limits: Limits) -> Array:
        """Money or counts, where the table's decimal mark settles 82,500 and 82.500."""
        is_text = name in self and self._cells[name].dtype == object
        mark = self._spellings.decimal(name, self._cells) if is_text else None
        if is_text and (example := self._spellings.doubtful_amount(name, self._cells[name])):
            self.note(
                True,
                f"Caution: {name} has {short_repr(example)}, which is read as a decimal, since "
                f"other columns have a decimal {mark}. If it marks thousands, remove it. "
                f"Otherwise add the option decimal={mark}.",
            )

        def read(cell: Cell) -> float:
            if not could_be_thousands(cell):
                return amount(name, cell)
            if not mark:
                raise InputError(
                    f"{name} is {short_repr(cell)}, which could be thousands or decimals. "
                    "Add the option decimal=point or decimal=comma."
                )
            return read_numbers(name, [cell], mark)[0] or 0.0

        values = self._floats(name, read, mark == "point")
        self._note_blanks(name, np.isnan(values))
        per = self.unit(name).per if name in self else 1
        return self.checked(name, values / per if per < 1 else values, limits)

    def are_numbers(self, name: str) -> bool:
        """Whether no cell of the column is a list."""
        cells = self._cells.get(name, np.zeros(0))
        texts = set(cells.tolist()) if cells.dtype == object else ()
        return not any(isinstance(x, str) and _LIST.search(x) for x in texts)

    def codes(self, name: str, read: Callable[[Cell], int]) -> Array:
        """The place of each word in a list, with -1 for a blank or a bad one."""
        return self._each(name, read, -1, np.intp) if name in self else np.array(-1)

    def values(self, name: str, read: Callable[[Cell], Any]) -> Array:
        """Words or lists, with None for a blank or a bad one."""
        return self._each(name, read, None, object) if name in self else np.array(None)

    def dates(self, name: str, needed: Array | bool = True) -> Array:
        """Where a date is not `needed`, one that cannot be read is only counted in the notes."""
        if name not in self:
            return np.array("NaT", "M8[D]")
        if self._cells[name].dtype.kind == "M":
            return self._cells[name]
        unread = f"{name} is no clear date in {{}}, where other columns give its figure."
        try:
            order = self._spellings.date_order(self._cells)
        except InputError:
            if np.any(needed):
                raise
            self.note(True, unread)
            return np.array("NaT", "M8[D]")
        if name not in self._dates:
            faults: dict[int, str] = {}
            days = self._each(name, lambda cell: day_of(name, cell, order), None, "M8[D]", faults)
            self._dates[name] = days, faults
            self.note(np.isnat(days), unread)
        days, faults = self._dates[name]
        needed = np.broadcast_to(needed, self.size)
        self.reasons = {row: why for row, why in faults.items() if needed[row]} | self.reasons
        return days

    def checked(self, name: str, values: Array, limits: Limits | None) -> Array:
        """Reject what is outside the limits, in the words of a single contract. Blanks pass."""
        if limits is None:
            return values
        values = np.asarray(values)
        given = values[values != math.inf] if name == "term" else values.ravel()
        ends = [each.reduce(given) for each in (np.fmin, np.fmax)] if given.size else []
        if any(_fault(limits, name, float(end)) for end in ends):
            flat = np.broadcast_to(values, self.size)
            suspects = (flat <= limits.low) | (flat >= limits.high)
            for row in np.flatnonzero(suspects & ((flat != math.inf) | (name != "term"))).tolist():
                if row not in self.reasons and (fault := _fault(limits, name, float(flat[row]))):
                    self.reasons[row] = fault
        return values

    def required(self, name: str, values: Array) -> Array:
        self.reject(np.isnan(values), f"{name} is blank. Enter it.")
        return values

    def filled(self, name: str, values: Array, default: Any, said: str = "") -> Array:
        """With `default` in the blanks. The notes count them, where `said` names the default."""
        blank = np.isnan(values)
        if not blank.any():
            return values
        if said:
            self._pending.pop(name + _BLANK, None)
            self.note(name in self and blank, f"{name} is blank in {{}}, and is taken as {said}.")
        return np.asarray(default) if blank.all() else np.where(blank, default, values)

    def _note_blanks(self, name: str, blank: Array) -> None:
        self.note(name in self and blank, name + _BLANK)

    def _floats(self, name: str, read: Callable[[Cell], float], has_points: bool = True) -> Array:
        if name not in self:
            return np.array(np.nan)
        cells = self._cells[name]
        if cells.dtype.kind in "fiu":
            return cells.astype(float, copy=False)
        if cells.dtype == object:
            kinds = set(map(type, cells))
            if kinds <= {float, int, type(None)} or _are_plain(cells, kinds, has_points):
                try:
                    return cells.astype(float)
                except (ValueError, OverflowError):
                    pass
        return self._each(name, read, np.nan, float)

    def _each(
        self,
        name: str,
        read: Callable[[Cell], Any],
        blank: Any,
        dtype: Any,
        reasons: dict[int, str] | None = None,
    ) -> Array:
        """Reads each distinct cell once. Bad cells go to `reasons`, or else reject their rows."""
        reasons = self.reasons if reasons is None else reasons
        cells = self._cells[name].tolist()
        distinct = set(cells)
        if 0 in distinct or 1 in distinct:  # TRUE equals 1, and must not pass for it.
            cells = [plain_cell(x) if isinstance(x, bool | np.bool_) else x for x in cells]
            distinct = set(cells)
        values, faults = [], {}
        for code, cell in enumerate(distinct):
            cell = None if pd.isna(cell) else plain_cell(cell)
            cell = in_ascii(cell) if isinstance(cell, str) else cell
            # An error cell is no blank, and a cross may well be a tick.
            is_mark = isinstance(cell, str) and cell[0] in "#xX"
            is_blank = cell is None or (name in _MAY_NOT_APPLY and is_missing(cell) and not is_mark)
            try:
                values.append(blank if is_blank else read(cell))
            except InputError as error:
                values.append(blank)
                faults[code] = str(error)
        read_values = objects(values) if dtype is object else np.array(values, dtype)
        blanks = [code for code, x in enumerate(values) if x is None and dtype is object]
        if len(values) == 1 and not faults:
            self._note_blanks(name, np.array(bool(blanks)))
            return read_values.reshape(())
        places = {cell: code for code, cell in enumerate(distinct)}
        codes = np.fromiter(map(places.__getitem__, cells), np.intp, self.size)
        if blanks:
            self._note_blanks(name, np.isin(codes, blanks))
        if faults:
            for row in np.flatnonzero(np.isin(codes, list(faults))).tolist():
                reasons.setdefault(row, faults[codes[row]])
        return read_values.take(codes)


def _are_plain(cells: Array, kinds: set[type], has_points: bool) -> bool:
    """Whether the cells are text that Python's `float` reads just as we would, and far sooner."""
    if not kinds <= {str, type(None)}:
        return False
    text = " ".join(filter(None, cells))
    return not _NOT_PLAIN.search(text) and (has_points or "." not in text)


def _fault(limits: Limits, name: str, value: float) -> str:
    try:
        if not math.isnan(value):
            limits.check(name, value)
    except InputError as error:
        return str(error)
    return ""
