"""Mortality with extra deaths in the coming year."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from xlva.lives import Life
from xlva.numerics.arrays import Array, floats, join


@dataclass(frozen=True)
class Catastrophe(Life):
    """`usual`, with `extra` added to the chance of dying within 12 months of today, at any age.

    >>> from xlva.lives import Table
    >>> Catastrophe(Table(65, [0.01, 0.5]), 0.0015).survival(65, [1, 2]).tolist()
    [0.9885, 0.49425]
    """

    usual: Life
    extra: float

    def survivors(self, age: Array, times: Array, elapsed: Array) -> Array:
        through_the_year = self.usual.survivors(age, floats([1.0]), elapsed)
        struck = self.extra / np.maximum(through_the_year, self.extra)
        return self.usual.survivors(age, times, elapsed) * (1 - struck * np.minimum(times, 1))

    def kinks(self, age: Array, horizon: float) -> Array:
        return join(self.usual.kinks(age, horizon), 1.0)

    def rates(self) -> tuple[Array, Array]:
        return self.usual.rates()

    def lifespan(self, age: Array) -> Array:
        return self.usual.lifespan(age)

    def rated_age(self, age: Array, elapsed: Array) -> Array:
        return self.usual.rated_age(age, elapsed)

    def scaled(self, factor: float) -> Self:
        return replace(self, usual=self.usual.scaled(factor))

    def closed(self) -> Self:
        return replace(self, usual=self.usual.closed())

    def between_birthdays(self, fractional: str) -> Self:
        return replace(self, usual=self.usual.between_birthdays(fractional))
