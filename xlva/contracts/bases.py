"""A rider's base, and the rules by which it rolls up and locks in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlva.contracts.dates import DATE_TOLERANCE, FEW_DAYS, is_multiple
from xlva.contracts.timetable import UNLIMITED, Timetable
from xlva.errors import YEARS, InputError
from xlva.numerics.arrays import Array, Values, join, over_time

BASES = ("rollup", "ratchet", "reset", "greater", "stacked")
# A short way to say a roll-up base that stands still, whatever `rollup` is.
RETURN_OF_PREMIUM = "rop"
ROLLING_UP = ("rollup", "greater", "stacked")
LOCKING_IN = ("ratchet", "reset", "greater", "stacked")
MOST_LOCK_INS = 3000


@dataclass(frozen=True, eq=False)
class Base:
    """One of `BASES`, as flat data: `base["rollup"]` is any term as it holds for this base.

    Each term is a number, or an array for a grid or a book. Times run along a last axis.
    """

    kind: str
    terms: Mapping[str, Any]
    # Whether the roll-up ends when withdrawals start.
    stops_at_withdrawals: bool = False

    def __getitem__(self, name: str) -> Any:
        return self.terms[name]

    def given(self, name: str, otherwise: Values) -> Values:
        """A term whose default follows from others."""
        return otherwise if self[name] is None else self[name]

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
        return self.given("base", self["premium"])

    @property
    def period(self) -> float:
        return self["period"]

    @property
    def rate(self) -> Values:
        """The roll-up, continuously compounded unless it is simple."""
        return np.log1p(self["rollup"]) if self["compounding"] == "annual" else self["rollup"]

    @property
    def last_lock_in(self) -> Values:
        """The years until the stop age, after which nothing locks in."""
        return self._until_stop_age + FEW_DAYS

    @property
    def rollup_end(self) -> Values:
        """The years until the roll-up ends."""
        end = self._until_stop_age
        if self["rollup_years"] is not None:
            end = np.minimum(end, self["rollup_years"] - self["elapsed"])
        if self.stops_at_withdrawals:
            end = np.minimum(end, self.given("withdrawal_age", self["age"]) - self["age"])
        return np.maximum(end, 0)

    @property
    def _until_stop_age(self) -> Values:
        return np.inf if self["stop_age"] is None else self["stop_age"] - self["age"]

    def years_rolled_up(self, times: Array) -> Array:
        """The years of roll-up that have been added by each of `times`."""
        end = over_time(self.rollup_end)
        if self["credited"] == "continuously":
            return times if np.isinf(end).all() else np.minimum(times, end)
        elapsed = over_time(self["elapsed"]) + DATE_TOLERANCE
        return np.floor(elapsed + np.minimum(times, (end + FEW_DAYS) * (end > 0))) - np.floor(
            elapsed
        )

    def floor(self, times: Array) -> Array:
        """The base at `times`, so long as nothing locks in."""
        return self._floor(over_time(self.amount), over_time(self["premium"]), times)

    def growth(self, times: Array) -> Array:
        """The `floor` over the base today, for one contract whose base is not 0."""
        return self._floor(np.ones(1), over_time(self["premium"] / self.amount), times)

    def _floor(self, amount: Array, principal: Array, times: Array) -> Array:
        rolled_up = over_time(self.rate) * self.years_rolled_up(times)
        if self["compounding"] == "simple":
            floor = np.maximum(amount + principal * rolled_up, 0)
        else:
            floor = amount * np.exp(rolled_up)
        if self["cap"] is not None:
            floor = np.minimum(floor, np.maximum(amount, over_time(self["cap"]) * principal))
        return np.maximum(floor, amount) if self.kind == "greater" else floor

    def growth_terms(self) -> tuple[Values, ...]:
        """The numbers on which `growth` and the dates of lock-ins depend, but for `elapsed`."""
        ends = (np.minimum(end, 2 * YEARS.high) for end in (self.rollup_end, self.last_lock_in))
        if self["cap"] is None and self["compounding"] != "simple":
            return self.rate, *ends
        return self.rate, *ends, self.given("cap", 0), self.amount / self["premium"]

    def kinks(self) -> Array:
        """The times, besides anniversaries, at which the roll-up stops."""
        if self["cap"] is None:
            return over_time(self.rollup_end)
        room = np.maximum(self["cap"] * self["premium"], self.amount)
        with np.errstate(all="ignore"):
            simple = self["compounding"] == "simple"
            gain = (room - self.amount) / self["premium"] if simple else np.log(room / self.amount)
            capped = np.where(self.rate > 0, np.divide(gain, self.rate), np.inf)
        return join(over_time(self.rollup_end), over_time(np.nan_to_num(capped, posinf=np.inf)))

    def first_lock_in(self) -> Array:
        """The years until the next lock-in. Today's base is after any lock-in today."""
        elapsed = self["elapsed"]
        return ((elapsed + DATE_TOLERANCE) // self.period + 1) * self.period - elapsed

    def lock_in_dates(self, horizon: float) -> Array:
        """The lock-ins after today and before `horizon`. For a grid, some may be too late."""
        horizon = max(min(horizon, float(np.max(self.last_lock_in))), 0)
        count = horizon // self.period + 1
        if horizon > YEARS.high + 1 or count > MOST_LOCK_INS:
            raise InputError(
                f"term and period make {count:,.0f} lock-ins over {horizon:,.0f} years; "
                f"the limits are {MOST_LOCK_INS:,} and {YEARS.high:g}. "
                "Lengthen the period, or state a shorter term."
            )
        dates = over_time(self.first_lock_in()) + self.period * np.arange(count)
        return dates[dates < horizon - DATE_TOLERANCE] if dates.ndim == 1 else dates

    def at(self, shape: tuple[int, ...], cell: int) -> "Base":
        """The base of one contract in a grid of that shape, with an amount that is not 0."""
        arrays = ((name, x) for name, x in self.terms.items() if isinstance(x, np.ndarray))
        terms = {
            **self.terms,
            **{n: float(np.broadcast_to(x, shape).flat[cell]) for n, x in arrays},
        }
        terms["base"] = 1e-100 * terms["premium"] if terms["base"] == 0 else terms["base"]
        return Base(self.kind, terms, self.stops_at_withdrawals)

    def same_as(self, other: "Base") -> bool:
        """Equality that also holds for grids."""
        return self.kind == other.kind and all(
            value is other[name] or np.array_equal(value, other[name])
            for name, value in self.terms.items()
        )

    def write_rules(self, table: Timetable) -> None:
        rider = table.rider
        rider.watched = over_time(self["level"])
        if np.any(self["benefit_fee"]):
            rider.fee = over_time(self["benefit_fee"]) * table.charged_years
        if np.any(self["rollup"]):
            rider.cap = over_time(self.given("cap", UNLIMITED))
            rolled_up = over_time(self.rate) * np.diff(self.years_rolled_up(table.edges))
            if self["compounding"] == "simple":
                rider.simple_rollup = rolled_up
            else:
                rider.rollup = np.expm1(rolled_up)
        else:
            rider.cap = UNLIMITED
        if self.locks_in:
            due = is_multiple(over_time(self["elapsed"]) + table.times, self.period)
            due &= table.times <= over_time(self.last_lock_in)
            rider["resets" if self.resets else "ratchets"] = due
