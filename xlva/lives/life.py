"""What every table and law of mortality offers."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlva.errors import AGE, YEARS, InputError, Limits, check_shapes
from xlva.numerics.arrays import Array, Values, floats, over_time, plain

SCALE = Limits(0, 20, percent=True)


class Life(ABC):
    """A table or law of mortality. Ages and terms are in years, and broadcast."""

    def survival(self, age: ArrayLike, term: ArrayLike, elapsed: ArrayLike = 0.0) -> Values:
        """The chance that a life aged `age`, selected `elapsed` years ago, lives `term` more."""
        AGE.check("age", age)
        YEARS.check("term", term)
        YEARS.check("elapsed", elapsed)
        check_shapes(age=age, term=term, elapsed=elapsed)
        return plain(self.survivors(over_time(age), over_time(term), over_time(elapsed))[..., 0])

    @abstractmethod
    def rates(self) -> tuple[Array, Array]:
        """Whole ages, and the chance of dying within a year at each."""

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """The same mortality with a table's q, or a law's force, multiplied by `factor`."""

    # Pricing calls the rest directly. Time runs along the last axis, where ages have length 1.

    @abstractmethod
    def survivors(self, age: Array, times: Array, elapsed: Array) -> Array:
        """`survival` at each of `times`."""

    @abstractmethod
    def lifespan(self, age: Array) -> Array:
        """Years after which nobody aged `age` is left, once `closed`."""

    def closed(self) -> Self:
        """The mortality of a whole-life contract."""
        return self

    def caution_for_life(self) -> None:  # noqa: B027
        """Give a caution if `closed` would cut many lives short."""

    def rated_age(self, age: Array, elapsed: Array) -> Array:
        """The age at which the rates are looked up."""
        return age

    def kinks(self, age: Array, horizon: float) -> Array:
        """The times up to `horizon` at which survival is not smooth."""
        return floats([])

    def between_birthdays(self, fractional: str) -> Self:
        """With that fractional-age assumption. A law is exact and needs none."""
        return self


def check_alive(age: Array, alive: Array, remedy: str) -> None:
    if not alive.all():
        bad = np.broadcast_to(age, alive.shape)[~alive][0]
        raise InputError(f"age is {bad:g}, which nobody reaches under this mortality. {remedy}")
