"""Markets whose log index moves by a normal, or a mixture of normals, whatever its level."""

import numpy as np

from xlva.markets.black import black
from xlva.markets.curve import RATE, VOLATILITY, Curve, check_curve, knots, pieces, stepwise
from xlva.markets.market import Market, Sample
from xlva.markets.random_walk import RandomWalk, Step
from xlva.numerics.arrays import Array, Values, floats, unwrap_numbers


class Lognormal(Market):
    """`vol` is a number, or instantaneous volatilities that each hold up to their term."""

    vol: float | Curve

    def __post_init__(self) -> None:
        unwrap_numbers(self)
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

    def random_walk(self) -> RandomWalk:
        return self

    def states(self, horizon: float, fineness: int) -> int:
        return 1

    def step(self, start: float, end: float, states: int) -> Step:
        dates = floats([start, end])
        (before, after), (low, high) = self.variance(dates), self.expected_growth(dates)
        mean = np.log(high / low) + (after - before) / 2
        one = np.ones(1)
        return Step(np.zeros(1, int), one, mean * one, np.sqrt(after - before), np.ones((1, 1, 1)))

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        dates = floats([start, end])
        (before, after), (low, high) = self.equity_variance(dates), self.index_worth(dates)
        variance = after - before
        return state * np.exp(
            np.sqrt(variance) * shocks[0] + np.log(high / low) - variance / 2
        ), 1.0

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        variance, discount = self.equity_variance(times), self.discount_factor(times)
        shocks = random.standard_normal((paths, times.size)) * np.sqrt(np.diff(variance, prepend=0))
        index = np.exp(shocks.cumsum(axis=1) - variance / 2) / discount
        return index, self.volatility_paths(times, index), np.broadcast_to(discount, index.shape)

    def volatility_paths(self, times: Array, discounted_index: Array) -> Array:
        return np.broadcast_to(stepwise(self.vol, times), discounted_index.shape)

    def kinks(self) -> tuple[float, ...]:
        return knots(self.rate) + knots(self.vol)
