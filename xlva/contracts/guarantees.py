"""How a guarantee base moves. A benefit is the greater of its base and the account."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from xlva.errors import YEARS, InputError, Limits, check_choice
from xlva.numerics.arrays import Array, Values, over_time, plain

ROLLUP = Limits(-0.25, 0.25, open_low=True, open_high=True, percent=True)
PERIOD = Limits(0.01, YEARS.high)
MOST_LOCK_INS = 3000
# Dates closer than this, in years, are one date.
DATE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Guarantee:
    # Whether a lock-in can lower the base too.
    resets: ClassVar[bool] = False

    def growth(self, times: Array) -> Array:
        """The base at `times` over the base today, so long as nothing locks in."""
        return np.ones_like(times)

    def same_as(self, other: "Guarantee | None") -> bool:
        """Equality that also holds for grids of rates."""
        return type(self) is type(other) and all(
            np.array_equal(value, getattr(other, name)) for name, value in vars(self).items()
        )


@dataclass(frozen=True)
class Rollup(Guarantee):
    """The base grows at `rate`, with "continuous" or "annual" `compounding`.

    At rate 0 this is return of premium.
    """

    rate: Values = 0.0
    compounding: str = "continuous"

    def __post_init__(self) -> None:
        keep_numbers(self, "rate", ROLLUP, called="rollup")
        check_choice("compounding", self.compounding, ("continuous", "annual"))

    def growth(self, times: Array) -> Array:
        rate = over_time(self.rate)
        return np.exp((np.log1p(rate) if self.compounding == "annual" else rate) * times)


class LockIn(Guarantee):
    """A base that follows the account every `period` years, counted from issue."""

    period: float

    def __post_init__(self) -> None:
        PERIOD.check_one("period", self.period)

    def first_date(self, elapsed: Any) -> Array:
        """Today's base is after any lock-in today."""
        return ((elapsed + DATE_TOLERANCE) // self.period + 1) * self.period - elapsed

    def dates(self, elapsed: Values, horizon: float) -> Array:
        """Those after today and before `horizon`."""
        count = horizon // self.period + 1
        if horizon > YEARS.high + 1 or count > MOST_LOCK_INS:
            raise InputError(
                f"term and period make {count:,.0f} lock-ins over {horizon:,.0f} years; "
                f"the limits are {MOST_LOCK_INS:,} and {YEARS.high:g}. "
                "Lengthen the period, or state a shorter term."
            )
        dates = over_time(self.first_date(elapsed)) + self.period * np.arange(count)
        return dates[dates < horizon - DATE_TOLERANCE] if dates.ndim == 1 else dates


@dataclass(frozen=True)
class Ratchet(LockIn):
    """Every `period` years the base rises to the account, if that is higher."""

    period: float = 1.0


@dataclass(frozen=True)
class Reset(LockIn):
    """Every `period` years the base is set to the account, up or down."""

    resets: ClassVar[bool] = True
    period: float = 1.0


@dataclass(frozen=True)
class Greater(LockIn):
    """The greater of a roll-up and a ratchet, each of which starts from today's base."""

    rate: Values = 0.0
    period: float = 1.0
    compounding: str = "continuous"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "rate", Rollup(self.rate, self.compounding).rate)

    def growth(self, times: Array) -> Array:
        return np.maximum(Rollup(self.rate, self.compounding).growth(times), 1)


# By the name that `guarantee=` takes.
GUARANTEES: dict[str, type[Guarantee]] = {
    "rollup": Rollup,
    "ratchet": Ratchet,
    "reset": Reset,
    "greater": Greater,
}


def guarantee_named(name: str, **given: Any) -> Guarantee:
    """One of `GUARANTEES`, from those of `given` that it takes."""
    kind = GUARANTEES[name]
    return kind(**{field: given[field] for field in kind.__dataclass_fields__ if field in given})


def part_of_step_gone(elapsed: Any, frequency: int) -> Array:
    """The share of the current step that is past, with steps counted from issue."""
    steps_gone = elapsed * frequency
    return steps_gone - (steps_gone + DATE_TOLERANCE) // 1


def keep_numbers(owner: object, name: str, limits: Limits, called: str = "") -> None:
    """Check a field of a frozen object, and keep it as a float or an array of its own."""
    value = getattr(owner, name)
    limits.check(called or name, value)
    if type(value) is not float:
        object.__setattr__(owner, name, plain(np.array(value)))
