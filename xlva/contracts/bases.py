"""A rider's base, and the rules by which it rolls up and locks in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlva.contracts.dates import DATE_TOLERANCE, is_multiple
from xlva.contracts.timetable import UNLIMITED, Timetable
from xlva.errors import YEARS, InputError
from xlva.numerics.arrays import Array, Values, over_time

BASES = ("rollup", "ratchet", "reset", "greater")
ROLLING_UP = ("rollup", "greater")
LOCKING_IN = ("ratchet", "reset", "greater")
MOST_LOCK_INS = 3000


@dataclass(frozen=True, eq=False)
class Base:
    """One of `BASES`, as flat data: `base["rollup"]` is any term as it holds for this base.

    Each term is a number, or an array for a grid or a book. Times run along a last axis.
    """

    kind: str
    terms: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.terms[name]

    @property
    def locks_in(self) -> bool:
        return self.kind in LOCKING_IN

    @property
    def resets(self) -> bool:
        """Whether a lock-in can lower the base too."""
        return self.kind == "reset"

    @property
    def amount(self) -> Values:
        """The base today."""
        return self["premium"] if self["base"] is None else self["base"]

    @property
    def period(self) -> float:
        return self["period"]

    @property
    def rate(self) -> Values:
        """The roll-up, continuously compounded."""
        return np.log1p(self["rollup"]) if self["compounding"] == "annual" else self["rollup"]

    def growth_terms(self) -> tuple[Values, ...]:
        """The numbers on which `growth` depends."""
        return (self.rate,)

    def at(self, shape: tuple[int, ...], cell: int) -> "Base":
        """The base of one contract in a grid of that shape."""
        arrays = ((name, x) for name, x in self.terms.items() if isinstance(x, np.ndarray))
        picked = {name: float(np.broadcast_to(x, shape).flat[cell]) for name, x in arrays}
        return Base(self.kind, {**self.terms, **picked})

    def log_growth(self, times: Array) -> Array:
        """The logarithm of `growth`."""
        rolled_up = over_time(self.rate) * times
        return np.maximum(rolled_up, 0) if self.kind == "greater" else rolled_up

    def growth(self, times: Array) -> Array:
        """The base at `times` over the base today, so long as nothing locks in."""
        return np.exp(self.log_growth(times))

    def first_lock_in(self) -> Array:
        """The years until the next lock-in. Today's base is after any lock-in today."""
        elapsed = self["elapsed"]
        return ((elapsed + DATE_TOLERANCE) // self.period + 1) * self.period - elapsed

    def lock_in_dates(self, horizon: float) -> Array:
        """The lock-ins after today and before `horizon`. In a grid, some may lie beyond it."""
        count = horizon // self.period + 1
        if horizon > YEARS.high + 1 or count > MOST_LOCK_INS:
            raise InputError(
                f"term and period make {count:,.0f} lock-ins over {horizon:,.0f} years; "
                f"the limits are {MOST_LOCK_INS:,} and {YEARS.high:g}. "
                "Lengthen the period, or state a shorter term."
            )
        dates = over_time(self.first_lock_in()) + self.period * np.arange(count)
        return dates[dates < horizon - DATE_TOLERANCE] if dates.ndim == 1 else dates

    def same_as(self, other: "Base") -> bool:
        """Equality that also holds for grids."""
        return self.kind == other.kind and all(
            value is other[name] or np.array_equal(value, other[name])
            for name, value in self.terms.items()
        )

    def write_rules(self, table: Timetable) -> None:
        table.rider.watched = 1
        table.rider.cap = UNLIMITED
        if np.any(self["rollup"]):
            table.rider.rollup = np.expm1(over_time(self.rate) * np.diff(table.edges))
        if self.locks_in:
            due = is_multiple(over_time(self["elapsed"]) + table.times, self.period)
            table.rider["resets" if self.resets else "ratchets"] = due
