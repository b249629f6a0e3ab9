"""One column of a file beside its ages: what it holds, and in what unit."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality.choosing import Choice
from xlva.inputs.mortality.conversion import ADD_PER, counts_survivors, single_ages, table_of, trend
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
    other_period,
    other_subject,
    spans_years,
    unclear_text,
    unflagged,
    value_of,
)
from xlva.lives import Table
from xlva.tabular.cells import Cell
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.numerals import has_unit, is_money
from xlva.tabular.series import as_decimals, column_numbers, unit_of

_PREFERENCE = (Q, P, M, L, UNNAMED, OTHER)
_ONE_YEAR = re.compile(r"(?<![a-z])p[ _(\[]*x|^p$|(one|1).year|annual|x ?\+ ?1|probsurv", re.I)
_LATER_AGE = re.compile(r"^[ql][ _({\[]*x\]? ?\+ ?\d", re.IGNORECASE)


@dataclass(frozen=True)
class AgeColumn:
    """`headings` end with the nearest. `titles` and `footnotes` stand above and below the table."""

    labels: tuple[Cell, ...]
    cells: tuple[Cell, ...]
    headings: tuple[str, ...]
    titles: tuple[str, ...]
    footnotes: tuple[str, ...]
    choice: Choice
    # The ages have a heading, but this column has none.
    lacks_heading: bool = False

    def rank(self) -> int:
        """Lowest for q, and for a column under another name that rises with age as q does."""
        try:
            function = self.function
            if function == UNNAMED and trend(self._numbers) > 0:
                return 0 if max(self._numbers.values()) <= self._unit else 1
        except InputError:
            # A faulty column stays on offer, so that its neighbour is not taken in silence.
            return 0 if self._named == UNNAMED else _PREFERENCE.index(self._named)
        return _PREFERENCE.index(function)

    def table(self, name: str, place: str) -> Table:
        """`place` says where the column and its ages are."""
        function = self.function
        self._check_subject()
        values = self._numbers if function == L else self._rates()
        span = range(min(values, default=0), max(values, default=-1) + 1)
        listed = set(map(age_of, self.labels))
        single_ages((age for age in span if age in listed), "age {} is missing")
        given = [label for label, _ in self._given]
        ends_open = bool(given) and is_open_age(max(given, key=lambda label: age_of(label) or 0))
        remedy = self.choice.advice(
            ADD_PER,
            'If rates are per cent or per mille, head them "q (%)" or "q per mille".',
        )
        with naming(self._name if self.headings else ""):
            table = table_of(values, function, name, ends_open=ends_open, if_above_1=remedy)
        self._check_level(table, remedy)
        unit = "" if function == L else f" per {self._unit:,}" if self._unit > 1 else " as decimals"
        return replace(table, source=f"{Q if function == UNNAMED else function}{unit} {place}")

    def cautions(self, beside: Iterable["AgeColumn"]) -> Iterator[str]:
        """What the table leaves out, or takes on trust. `beside` are the same life's columns."""
        yield from self._contradictions(beside)
        is_settled = self.function != UNNAMED or self.choice.any_cause
        text = None if is_settled else unclear_text(self.headings, self.titles)
        if text or (self.lacks_heading and not is_settled):
            yield (
                f"The column {f'under {short_repr(text)}' if text else 'with no heading'} does not "
                "say what it holds, so it is read as q. Head it qx if that is right, or mx for "
                "central rates."
            )
        ages = {age for age in map(age_of, self.labels) if age is not None}
        first, last = min(self._numbers), max(self._numbers)
        for unused, end in (
            ([age for age in ages if age < first], f"starts at age {first}"),
            ([age for age in ages if age > last], f"ends at age {last}"),
        ):
            if unused:
                span = " to ".join(f"{x:g}" for x in sorted({min(unused), max(unused)}))
                yield f"{self._name} has no value at age {span}, so the mortality table {end}."
        for label, cell in self._given:
            if spans_years(label) and self.function != L and value_of(cell) != 1:
                yield f"The group of ages {short_repr(label)} is taken as its first age alone."
        if flagged := [(label, cell) for label, cell in self._given if unflagged(cell) != cell]:
            label, cell = flagged[0]
            yield (
                f"{self._name} has marked values, first {short_repr(cell)} at age "
                f"{age_of(label):g}. They are read without their marks."
            )

    @cached_property
    def function(self) -> str:
        # L(x) is years lived, unless it starts at a radix and so is l(x) in capitals.
        if self._named == L and re.search(r"\bL[ _(]*[xX]\b", " ".join(self.headings)):
            return L if self._starts_at_radix else OTHER
        if self._named == UNNAMED and self._starts_at_radix and counts_survivors(self._numbers):
            return L
        return self._named

    def _contradictions(self, beside: Iterable["AgeColumn"]) -> Iterator[str]:
        """q must agree with p or l where the table has both, unless the user chose between them."""
        others = [x for x in beside if x._named in (P, L) and x.headings[:-1] == self.headings[:-1]]
        if self._named != Q or self.choice.column or self.choice.columns or not others:
            return
        own = self._q()
        differing = []
        for other in others:
            with suppress(InputError):  # A faulty column that is not used does no harm.
                gaps = [abs(q / own[age] - 1) for age, q in other._q().items() if own.get(age)]
                differing += [other] if gaps and median(gaps) > 0.25 else []
        for other in differing if len(differing) == len(others) else ():
            problem = (
                f"{self._name} does not agree with the column {short_repr(other.headings[-1])}."
            )
            if other.function == P:
                remedy = self.choice.advice("Add column= and the heading of one.", "Leave one out.")
                raise InputError(f"{problem} {remedy}")
            yield f"{problem} The first is used."

    def _q(self) -> dict[int, float]:
        table = self.table("", "")
        return dict(enumerate(table.q, table.first_age))

    @property
    def _name(self) -> str:
        return f"The column {short_repr(self.headings[-1])}" if self.headings else "The column"

    @cached_property
    def _named(self) -> str:
        headings = self.headings[::-1]
        if self.choice.any_cause:  # "Deaths" and "Surrenders" then only name a cause.
            headings = tuple(text for text in headings if not text.isalpha() or len(text) < 3)
        named = (*map(function_of, headings), *map(function_in_title, self.titles[::-1]))
        return next((function for function in named if function != UNNAMED), UNNAMED)

    @property
    def _starts_at_radix(self) -> bool:
        return f"{max(self._numbers.values(), default=0):.0f}".rstrip("0") == "1"

    @cached_property
    def _given(self) -> list[tuple[Cell, Cell]]:
        """The labels and cells of the lines that have a value."""
        pairs = zip(self.labels, self.cells, strict=True)
        if (
            self.choice.in_cells
        ):  # Publishers mark a gap with NA or a dash, but users leave a blank.
            return [(label, cell) for label, cell in pairs if cell is not None]
        return [(label, cell) for label, cell in pairs if not is_missing(unflagged(cell))]

    @cached_property
    def _numbers(self) -> dict[int, float]:
        ages: dict[int, None] = {}
        for label, cell in self._given:
            age = age_of(label)
            if age is None or not age.is_integer():
                raise InputError(
                    f"The age beside the value {short_repr(cell)} is "
                    f"{'blank' if label is None else short_repr(label)}. Enter a whole age."
                )
            if value_of(cell) is None or is_money(cell):
                raise InputError(
                    f"{self._name} has {short_repr(cell)} at age {age:g}, which is not a plain "
                    "number. Mend that cell."
                )
            if age in ages:
                raise InputError(
                    f"Age {age:g} is there twice, the second time beside {short_repr(cell)}. "
                    "Keep one, or give each table its own heading."
                )
            ages[int(age)] = None
        cells, decimal = [unflagged(cell) for _, cell in self._given], self.choice.decimal
        commas = sum("," in str(cell) for cell in cells)
        if self._named == L and not decimal:  # 99,123 survivors are thousands.
            decimal = "point" if commas else "comma"
        elif self.choice.in_cells and commas > 1 and self._unit <= 1000:
            decimal = decimal or "comma"  # As thousands they would be above 1.
        numbers = column_numbers(self._name, cells, decimal, self.choice.in_cells)
        return dict(zip(ages, numbers, strict=True))

    @cached_property
    def _unit(self) -> int:
        if self.choice.per or self._says_decimal:
            return int(self.choice.per or 1)
        return unit_of(*self.headings[::-1], " | ".join((*self.titles, *self.footnotes)))

    @property
    def _says_decimal(self) -> bool:
        return any(re.search(r"\bdecimals?\b(?! place)", text.lower()) for text in self.headings)

    def _rates(self) -> dict[int, float]:
        cells, unit = [unflagged(cell) for _, cell in self._given], self._unit
        numbers = self._numbers
        bare = {age: numbers[age] for age, x in zip(numbers, cells, strict=True) if not has_unit(x)}
        top = max(bare.values(), default=0)
        if unit > 1 and not self.choice.per and 0 < top <= _least_top_rate(unit, max(bare)):
            raise InputError(
                f"The table says per {unit:,}, but no value is above {top:g}, so they may be "
                "decimals already. "
                + self.choice.advice(
                    f"Add per=1 if they are, or per={unit} if not.",
                    f'Head them "q (decimal)", after dividing by {unit:,} if they are not.',
                )
            )
        return dict(zip(numbers, as_decimals(cells, list(numbers.values()), unit), strict=True))

    def _check_subject(self) -> None:
        heading, titles = " ".join(self.headings), " ".join(self.titles)
        subject = other_subject(self.headings[-1] if heading else "", titles)
        if subject and not self.choice.any_cause:
            raise InputError(f"The table speaks of {subject!r}, not mortality. Choose another.")
        if self.function == OTHER:
            raise InputError(
                f"The column {short_repr(heading)} is not q, p, m or l by year. Choose another, "
                "or head it qx if it holds the chance of dying within a year."
            )
        if (period := other_period(f"{titles} {heading}")) and "annual" not in heading.lower():
            raise InputError(
                f"The table speaks of {period!r}, but rates must be for one year. "
                'If they are, head the column "annual q".'
            )
        if self.headings[-1:] == ("M",):
            raise InputError("The heading M could mean men or m(x). Head the column qx or mx.")
        if any(map(_LATER_AGE.search, self.headings)):
            raise InputError(
                f"The column {short_repr(heading)} is for later ages than those beside it. "
                "Put it beside its attained ages, headed q."
            )
        values = [self._numbers[age] for age in sorted(self._numbers)]
        falls = sum(age >= 20 for age in self._numbers) >= 5 and trend(self._numbers) < 0
        near_1 = (
            len(values) >= 5 and min(self._numbers) < 90 and all(0.9 < x < 1 for x in values[:5])
        )
        if self.function == UNNAMED and self._unit == 1 and near_1:
            raise InputError(
                f"{self._name} starts at {values[0]:g}, so it looks like survival rates. "
                "Head it qx, px or lx to say what it holds."
            )
        if self.function == UNNAMED and falls and not self.choice.any_cause:
            raise InputError(
                f"{self._name} has values that fall with age, so they do not look like mortality. "
                "Head it qx, px or lx if that is what it holds."
            )

    def _check_level(self, table: Table, remedy: str) -> None:
        """Refuse rates of death that no population has."""
        q = dict(enumerate(table.q, table.first_age))
        if self.function == P and not _ONE_YEAR.search(" ".join(self.headings)):
            # Survival from the first age starts at 1, or loses twice as much in its second year.
            doubles = len(q) > 1 and table.q[1] >= 1.7 * table.q[0]
            if list(table.q) == sorted(table.q) and (doubles or q.get(60, 0) > 0.05):
                raise InputError(
                    f"{self._name} could be survival from the first age, or over one year. "
                    "Head it lx for the first, or px for the second."
                )
        working = [rate for age, rate in q.items() if 20 <= age <= 55]
        is_vouched_for = self.choice.per or self._says_decimal or self.choice.any_cause
        if len(working) >= 10 and median(working) > 0.1 and not is_vouched_for:
            raise InputError(
                f"{self._name} gives a q of about {median(working):.2g} at working ages, which is "
                f"too high. {remedy} If it is right, "
                + self.choice.advice("add per=1.", 'head it "q (decimal)".')
            )


def _least_top_rate(unit: int, oldest: float) -> float:
    """No table has q below 1 per mille at 70, 0.1 at 40, or 0.02 at all."""
    return 1 if unit == 100 or oldest >= 70 else 0.1 if oldest >= 40 else 0.02
