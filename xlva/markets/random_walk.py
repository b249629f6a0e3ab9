"""The law of an index whose returns do not depend on its level."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from xlva.numerics.arrays import Array


@dataclass(frozen=True)
class Step:
    """The law of the log index's move between two dates, with the index as numeraire.

    The market is in one of a few states. From state `origin[c]` it follows branch c with
    probability `weight[c]`, and moves by `mean[c] + deviation * u`, where u is standard normal.
    The weight that then arrives in state k is the polynomial `arrival[c, :, k]` in u.
    """

    origin: Array
    weight: Array
    mean: Array
    deviation: float
    arrival: Array

    @property
    def discount(self) -> Array:
        """On each branch, the value of 1 at the step's end, per unit of `weight`."""
        return np.exp(self.deviation**2 / 2 - self.mean)

    def only(self, branches: Array) -> "Step":
        origin, weight, mean = self.origin[branches], self.weight[branches], self.mean[branches]
        return Step(origin, weight, mean, self.deviation, self.arrival[branches])


class RandomWalk(Protocol):
    def states(self, horizon: float, fineness: int) -> int:
        """How many states `step` needs on the way to `horizon`."""

    def step(self, start: float, end: float, states: int) -> Step:
        """The law of the move between two dates. Today the market is in state 0."""
