"""Markets whose log index moves by a normal, or a mixture of normals, whatever its level."""

from dataclasses import dataclass

import numpy as np

from xlva.markets.black import black
from xlva.markets.curve import RATE, VOLATILITY, Curve, check_curve, knots, pieces, stepwise
from xlva.markets.market import Market
from xlva.numerics.arrays import Array, floats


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


class Lognormal(Market):
    """`vol` is a number, or instantaneous volatilities that each hold up to their term."""

    vol: float | Curve

    def __post_init__(self) -> None:
        check_curve("vol", self.vol, VOLATILITY)
        check_curve("rate", self.rate, RATE)

    def equity_variance(self, term: Array) -> Array:
        """The integral of the squared volatility."""
        start, end, vol = pieces(self.vol, term)
        return (end - start) @ vol**2

    def variance(self, term: Array) -> Array:
        """The variance of the log index at `term`, jumps aside."""
        return self.equity_variance(term)

    def expected_growth(self, term: Array) -> Array:
        """The mean growth of the index up to `term`, under the probabilities that price it."""
        return 1 / self.discount_factor(term)

    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        worth, present_strike = self.index_worth(term), strike * self.discount_factor(term)
        deviation = np.sqrt(self.variance(term))
        return worth**order * black(side, order, spot * worth, present_strike, deviation)

    def states(self, horizon: float, fineness: int) -> int:
        """How many states `step` needs on the way to `horizon`."""
        return 1

    def step(self, start: float, end: float, states: int) -> Step:
        """Today the market is in state 0."""
        dates = floats([start, end])
        (before, after), (low, high) = self.variance(dates), self.expected_growth(dates)
        mean = np.log(high / low) + (after - before) / 2
        one = np.ones(1)
        return Step(np.zeros(1, int), one, mean * one, np.sqrt(after - before), np.ones((1, 1, 1)))

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> tuple[Array, Array]:
        variance = self.equity_variance(times)
        shocks = random.standard_normal((paths, times.size)) * np.sqrt(np.diff(variance, prepend=0))
        index = np.exp(shocks.cumsum(axis=1) - variance / 2) / self.discount_factor(times)
        return index, self.volatility_paths(times, paths)

    def volatility_paths(self, times: Array, paths: int) -> Array:
        return np.broadcast_to(stepwise(self.vol, times), (paths, times.size))

    def kinks(self) -> tuple[float, ...]:
        return knots(self.rate) + knots(self.vol)
