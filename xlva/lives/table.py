"""Mortality tables: ultimate or select, improved and scaled."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from xlva.cautions import caution
from xlva.errors import AGE, InputError, Limits, check_choice
from xlva.lives.improvement import Improvement
from xlva.lives.life import SCALE, Life, check_alive
from xlva.numerics.arrays import Array, floats, taken, unwrap_numbers

PROBABILITY = Limits(0, 1)
# Ages this near a birthday count as on it, whatever the rounding of their sum.
_ROUNDING = 1e-9
# What is added to the exact age at issue before it is cut to a whole age.
AGE_BASES = {"nearest": 0.5, "last": 0.0}
# A table that reaches this age, or this q, leaves few lives for `closed` to cut short.
_FULL_AGE, _FULL_Q = 110, 0.5


def _uniform(q: Array, s: Array) -> Array:
    return 1 - s * q


def _constant_force(q: Array, s: Array) -> Array:
    return np.where(q < 1, (1 - q) ** s, s < _ROUNDING)


def _balducci(q: Array, s: Array) -> Array:
    return np.where(q < 1, (1 - q) / np.maximum(1 - q + s * q, 1e-300), s < _ROUNDING)


# The chance of living the fraction s of a year of age whose death rate is q.
FRACTIONAL: dict[str, Callable[[Array, Array], Array]] = {
    "uniform": _uniform,
    "constant_force": _constant_force,
    "balducci": _balducci,
}


@dataclass(frozen=True)
class Table(Life):
    """Annual death probabilities `q` for each whole age from `first_age`.

    `select` holds, for each age at selection, the rates that replace `q` in the years that follow,
    with None where the table gives none. `scale` and `improvement` leave a q of 1 as it is, so a
    closed table stays closed.

    With an `age_basis`, "nearest" or "last" birthday, rates change on policy anniversaries, from
    the whole age at issue on that basis. A select table without one takes "nearest". Any other
    table's rates change on birthdays. `source` says which cells the table was read from.

    >>> Table(65, [0.01, 0.02]).survival(65, 1.5)
    0.9801
    """

    first_age: int
    q: tuple[float, ...] = field(repr=False)
    _: KW_ONLY
    name: str = ""
    select: tuple[tuple[int, tuple[float | None, ...]], ...] = field(default=(), repr=False)
    improvement: Improvement | None = field(default=None, repr=False)
    scale: float = 1.0
    fractional: str = "uniform"
    age_basis: str | None = None
    source: str = field(default="", repr=False, compare=False)

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        AGE.check_whole("first_age", self.first_age)
        PROBABILITY.check("q", self.q)
        if np.ndim(self.q) != 1 or not len(self.q):
            raise InputError("q must be one list of death probabilities, an entry for each age.")
        object.__setattr__(self, "first_age", int(self.first_age))
        object.__setattr__(self, "q", tuple(map(float, self.q)))
        AGE.check("The table's last age", self.last_age)
        SCALE.check_one("scale", self.scale)
        check_choice("fractional", self.fractional, FRACTIONAL)
        if self.age_basis is not None:
            check_choice("age_basis", self.age_basis, AGE_BASES)
        elif self.select:
            object.__setattr__(self, "age_basis", "nearest")

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.q) - 1

    def rates(self) -> tuple[Array, Array]:
        """The ultimate rates, improved to the valuation year and scaled."""
        ages = np.arange(self.first_age, self.last_age + 1)
        return floats(ages), self._adjusted(floats(self.q), ages, np.zeros_like(ages))

    def scaled(self, factor: float) -> Self:
        SCALE.check_one("scale", factor)
        return replace(self, scale=self.scale * factor)

    def between_birthdays(self, fractional: str) -> Self:
        return replace(self, fractional=fractional)

    def closed(self) -> Self:
        return self._closed

    def caution_for_life(self) -> None:
        if self.last_age < _FULL_AGE and self.q[-1] < _FULL_Q:
            caution(
                f"The mortality table ends at age {self.last_age} with a q of {self.q[-1]:.3g}, so "
                f'the term "life" has everyone die by age {self.last_age + 1}. Extend the table, '
                "or end it with a q of 1 if that is meant."
            )

    def lifespan(self, age: Array) -> Array:
        # The rated age may be up to a year below the true one.
        return np.maximum(self.last_age + 1 + bool(self.age_basis) - age, 0)

    def rated_age(self, age: Array, elapsed: Array) -> Array:
        if not self.age_basis:
            return age
        if np.any((at_issue := age - elapsed + _ROUNDING) < 0):
            raise InputError("elapsed is above age, but this table needs the age at issue.")
        return np.floor(at_issue + AGE_BASES[self.age_basis]) + elapsed

    def kinks(self, age: Array, horizon: float) -> Array:
        since_birthday = age % 1
        if np.ptp(since_birthday) == 0:  # One set of dates then serves every age.
            since_birthday = since_birthday.flat[0]
        return np.arange(1, np.ceil(horizon) + 1) - since_birthday

    def survivors(self, age: Array, times: Array, elapsed: Array) -> Array:
        given, age = age, self.rated_age(age, elapsed)
        birthday = (age + _ROUNDING).astype(np.intp)
        if (too_old := birthday > self.last_age).any():
            raise InputError(
                f"age is {np.max(given * too_old):g}, but the mortality table ends at age "
                f"{self.last_age}. Lower the age or extend the table."
            )
        since_birthday = np.maximum(age - birthday, 0)
        q, alive, known_years, starts = self._cohorts(birthday, age - elapsed)
        position = since_birthday + times
        if (uncovered := position > known_years).any():
            raise self._not_covered(birthday + known_years, birthday + position, uncovered)
        years = np.minimum(position.astype(np.intp), q.shape[-1] - 1)
        within, cells = FRACTIONAL[self.fractional], starts + years
        survivors = taken(alive, cells) * within(taken(q, cells), position - years)
        if not since_birthday.any():
            return survivors
        today = within(q.take(starts), since_birthday)
        check_alive(age, today > 0, "Lower the age.")
        return survivors / today

    def _cohorts(self, birthday: Array, issue_age: Array) -> tuple[Array, ...]:
        """The q and survival of each `_cohort` (rows) that these lives belong to. Then for each
        life, how many years the table covers, and the cell at which its row starts."""
        selected = np.rint(issue_age).astype(np.intp) if self.select else birthday
        if selected.shape == (1,):
            return *self._cohort(int(birthday[0]), int(selected[0])), np.zeros(1, np.intp)
        pairs, which = np.unique(birthday * 1000 + selected, return_inverse=True)
        cohorts = (self._cohort(*divmod(int(pair), 1000)) for pair in pairs)
        q, alive, known_years = map(np.array, zip(*cohorts, strict=True))
        which = which.reshape(selected.shape)
        return q, alive, known_years.take(which), which * q.shape[-1]

    @cached_property
    def _cohort(self) -> Callable[[int, int], tuple[Array, Array, Array]]:
        return lru_cache(maxsize=2048)(self._work_out_cohort)

    def _work_out_cohort(self, birthday: int, selected: int) -> tuple[Array, Array, Array]:
        """q and survival by whole years from the birthday, and how many years the table covers."""
        by_age = np.concatenate([np.full(self.first_age, np.nan), self.q, [np.nan]])
        select_rates = dict(self.select).get(selected, ())
        for age, rate in zip(range(selected, self.last_age + 1), select_rates, strict=False):
            if rate is not None and not (age == self.last_age and self.q[-1] == 1):
                by_age[age] = rate
        ahead = np.arange(by_age.size)
        q = self._adjusted(by_age.take(birthday + ahead, mode="clip"), birthday + ahead, ahead)
        first_gap = np.isnan(q).argmax()
        if first_gap == 0:
            raise self._no_rate(birthday)
        q[first_gap:] = 0
        alive = np.cumprod(np.concatenate([[1], 1 - q[:-1]]))
        return q, alive, floats([first_gap + _ROUNDING if alive[first_gap] > 0 else np.inf])

    def _adjusted(self, q: Array, ages: Array, years_ahead: Array) -> Array:
        improved = self.improvement.factor(ages, years_ahead) if self.improvement else 1
        return np.where(q == 1, 1, np.minimum(q * improved * self.scale, 1))

    @cached_property
    def _closed(self) -> Self:
        return replace(self, q=(*self.q[:-1], 1.0))

    def __getstate__(self) -> dict[str, object]:
        """Pickle and copy the fields, not the caches."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def _no_rate(self, age: float) -> InputError:
        return InputError(
            f"mortality has no q for age {age:g}: the table starts at age {self.first_age}. "
            "Raise the age or extend the table."
        )

    def _not_covered(self, gap_age: Array, end_age: Array, uncovered: Array) -> InputError:
        gap = round(np.broadcast_to(gap_age, uncovered.shape)[uncovered][0])
        if gap <= self.last_age:
            return self._no_rate(gap)
        return InputError(
            f"mortality ends at age {self.last_age} with q below 1, but the term runs to age "
            f"{np.broadcast_to(end_age, uncovered.shape)[uncovered].max():g}. "
            'Extend the table, shorten the term, or use the term "life".'
        )
