"""One column of a file beside its ages: what it holds, and in what unit."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import median

from xlva.errors import InputError, short_repr
from xlva.inputs.mortality.choosing import Choice
from xlva.inputs.mortality.conversion import counts_survivors, table_of, trend
from xlva.inputs.mortality.words import (
    OTHER,
    UNNAMED,
    L,
    M,
    P,
    Q,
    age_of,
    function_in_title,
    function_of,
    is_open_age,
    other_subject,
)
from xlva.lives import Table
from xlva.tabular.cells import Cell
from xlva.tabular.files import read_numbers
from xlva.tabular.series import has_unit, least_top_rate, unit_of

_PREFERENCE = (Q, P, M, L, UNNAMED, OTHER)
_LATER_AGE = re.compile(r"^[ql][ _({\[]*x\]? ?\+ ?\d", re.IGNORECASE)


@dataclass(frozen=True)
class AgeColumn:
    """`headings` end with the nearest. `titles` and `notes` stand above and below the table."""

    labels: tuple[Cell, ...]
    cells: tuple[Cell, ...]
    headings: tuple[str, ...]
    titles: tuple[str, ...]
    notes: tuple[str, ...]
    choice: Choice

    def rank(self) -> int:
        """Lowest for q, and for a column under another name that rises with age as q does."""
        try:
            function = self._function
            if function == UNNAMED and trend(self._numbers) > 0:
                return 0 if max(self._numbers.values()) <= self._unit else 1
        except InputError:
            # A faulty column stays on offer, so that its neighbour is not taken in silence.
            return 0 if self._named == UNNAMED else _PREFERENCE.index(self._named)
        return _PREFERENCE.index(function)

    def table(self, name: str) -> Table:
        self._check_subject()
        values = self._numbers if self._function == L else self._rates()
        last = max(self.labels, key=lambda label: age_of(label) or 0)
        ends_open = is_open_age(last) and age_of(last) in values
        table = table_of(values, self._function, name, ends_open=ends_open)
        working = [q for age, q in enumerate(table.q, table.first_age) if 20 <= age <= 55]
        if len(working) >= 10 and median(working) > 0.1 and not self.choice.per:
            raise InputError(
                f"q is about {median(working):.2g} at working ages, too high for a decimal. "
                "Add per=100 or per=1000 for per cent or per mille, or per=1 if it is right."
            )
        return table

    @cached_property
    def _named(self) -> str:
        named = (*map(function_of, self.headings[::-1]), *map(function_in_title, self.titles[::-1]))
        return next((function for function in named if function != UNNAMED), UNNAMED)

    @cached_property
    def _function(self) -> str:
        # L(x) is years lived, unless it starts at a radix and so is l(x) in capitals.
        if self._named == L and re.search(r"\bL[ _(]*[xX]\b", " ".join(self.headings)):
            return L if self._starts_at_radix else OTHER
        if self._named == UNNAMED and self._starts_at_radix and counts_survivors(self._numbers):
            return L
        return self._named

    @property
    def _starts_at_radix(self) -> bool:
        return f"{max(self._numbers.values(), default=0):.0f}".rstrip("0") == "1"

    @cached_property
    def _numbers(self) -> dict[int, float]:
        name = f"The column {short_repr(self.headings[-1])}" if self.headings else "The column"
        numbers = {}
        decimal = self.choice.decimal
        if self._named == L and not decimal:  # 99,123 survivors are thousands.
            decimal = "point" if any("," in str(cell) for cell in self.cells) else "comma"
        read = read_numbers(name, self.cells, decimal)
        for label, cell, value in zip(self.labels, self.cells, read, strict=True):
            age = age_of(label)
            if value is None:
                continue
            if age is None or not age.is_integer():
                raise InputError(
                    f"The age beside the value {short_repr(cell)} is "
                    f"{'blank' if label is None else short_repr(label)}. Enter a whole age."
                )
            if age in numbers:
                raise InputError(
                    f"Age {age:g} is there twice. Keep one, or give each table its own heading."
                )
            numbers[int(age)] = value
        return numbers

    @cached_property
    def _unit(self) -> float:
        around = " | ".join((*self.titles, *self.notes))
        return self.choice.per or unit_of(*self.headings[::-1], around)

    def _rates(self) -> dict[int, float]:
        signed = {
            age_of(x) for x, cell in zip(self.labels, self.cells, strict=True) if has_unit(cell)
        }
        bare = {age: value for age, value in self._numbers.items() if age not in signed}
        unit, top = int(self._unit), max(bare.values(), default=0)
        if unit > 1 and not self.choice.per and 0 < top <= least_top_rate(unit, max(bare)):
            raise InputError(
                f"The file says per {unit:,}, but no value is above {top:g}, so they may be "
                f"decimals already. Add per=1 if they are, or per={unit} if not."
            )
        # In decimal, so that 11.45 per mille is exactly the float 0.01145.
        return self._numbers | {age: float(Decimal(repr(x)) / unit) for age, x in bare.items()}

    def _check_subject(self) -> None:
        heading = " ".join(self.headings)
        if subject := other_subject(self.headings[-1] if heading else "", " ".join(self.titles)):
            raise InputError(f"The table speaks of {subject!r}, not mortality. Choose another.")
        if self._function == OTHER:
            raise InputError(
                f"The column {short_repr(heading)} is not q, p, m or l. Choose another."
            )
        if self.headings[-1:] == ("M",):
            raise InputError("The heading M could mean men or m(x). Head the column qx or mx.")
        if any(map(_LATER_AGE.search, self.headings)):
            raise InputError(
                f"The column {short_repr(heading)} is for later ages than those beside it. "
                "Put it beside its attained ages, headed q."
            )
        adults = sum(age >= 20 for age in self._numbers)
        if self._function == UNNAMED and adults >= 5 and trend(self._numbers) < 0:
            raise InputError(
                "The values fall with age, so they do not look like mortality. "
                "Head the column qx, px or lx if that is what it holds."
            )
