"""The minimal market model with random interest: the outlook of Marquardt, Platen and Jaschke."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar, Self

import numpy as np
from scipy.special import i0e, i1e

from xlva.markets.benchmark import Benchmarked
from xlva.markets.black import CALL, DELTA, TINY, black
from xlva.markets.curve import Curve
from xlva.markets.hwbs import HWBS
from xlva.markets.market import Sample
from xlva.markets.mixtures import Mixture, averaged
from xlva.markets.mmm import MMM
from xlva.numerics.arrays import Array, Values, floats

# Probability is left out beyond this many standard deviations.
_REACH = 8.6
# One of the MMM's options takes as long as this many of Black's.
_RELATIVE_COST = 12
# Of the log of the discount factor. A greater variance changes no price, and could overflow.
_MOST_VARIANCE = 1e6


@dataclass(frozen=True)
class HWMMM(Benchmarked):
    """The MMM's discounted index, and an independent Hull-White short rate that fits `rate`.

    `a` is the short rate's speed of mean reversion, and `sigma_r` its volatility. The other
    settings are the MMM's, and so is the bond.

    >>> HWMMM(eta=0.05, y0=20, rate=0.05, a=0.0151, sigma_r=0.009).put(100, 130, 10)
    17.01497784
    """

    model: ClassVar[str] = "HWMMM"
    eta: float
    y0: float
    rate: float | Curve
    a: float
    sigma_r: float
    pricing: str = "fair"

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self._equity, self._savings  # Each checks its own settings.

    @cached_property
    def _equity(self) -> MMM:
        """The discounted index."""
        return MMM(self.eta, self.y0, 0.0, self.pricing)

    @cached_property
    def _savings(self) -> HWBS:
        """The savings account, which is an index with no volatility of its own."""
        return HWBS(1e-100, self.rate, self.a, self.sigma_r)

    def bond_share(self, term: Array) -> Array:
        return self._equity.bond_share(term)

    def bond_elasticity(self, term: Array) -> Array:
        return self._equity.bond_elasticity(term)

    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        mixture = partial(self._mixture, side, order)
        return averaged(mixture, spot, strike * self.discount_factor(term), term)

    def _mixture(self, side: int, order: int, term: float) -> Mixture:
        """The discounted strike is lognormal, and independent of the discounted index. So an
        option is the MMM's averaged over the one, or Black's averaged over the other. Each is a
        trapezoid rule in a logarithm, and the one with less work is taken."""
        mmm_option = partial(self._equity.option, side, order, term=floats(term))
        variance = min(float(self._savings.variance(floats(term))), _MOST_VARIANCE)
        a = float(self._equity.half_noncentrality(floats(term)))
        if variance * (1 + a) < 1e-17:
            return np.ones(1), mmm_option
        deviation, step = math.sqrt(variance), (2 / variance + 2 * a + 16) ** -0.5
        low, high = _log_index_range(a)
        if high - low < _RELATIVE_COST * 2 * _REACH * deviation:
            logs = low + step * np.arange((high - low) / step + 1)
            return _over_index(side, order, a, deviation, logs, step, self.pricing)
        count = math.ceil(_REACH * deviation / step)
        scores = np.arange(-count, count + 1) * step / deviation
        weights = np.exp(-(scores**2) / 2)
        factors = np.exp(deviation * scores - variance / 2)
        return weights / weights.sum(), lambda spot, strike: mmm_option(spot, strike * factors)

    @property
    def shock_count(self) -> int:
        return 5

    def state_today(self) -> Array:
        """After the index comes the state of the savings account."""
        return np.append(1, self._savings.state_today())

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        discounted, surviving = self._equity.advance(state[:1] / state[1], start, end, shocks[::2])
        savings, bond = self._savings.advance(state[1:], start, end, shocks[1::2])
        return np.vstack([discounted * savings[0], savings]), surviving * bond

    def advance_in_real_world(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        """Interest carries no premium for risk, so over a short step it moves as for pricing."""
        discounted, deviation = self._equity.advance_in_real_world(
            state[:1] / state[1], start, end, shocks[::2]
        )
        savings = self._savings.advance(state[1:], start, end, shocks[1::2])[0]
        return np.vstack([discounted * savings[0], savings]), deviation

    def bond_shares_at(self, time: float, state: Array, terms: Array) -> Array:
        shares = self._equity.bond_shares_at(time, state[:1] / state[1], terms)
        return shares * self._savings.bond_shares_at(time, state[1:], terms)

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        discounted = self._equity.sample(times, paths, random)
        return _with_interest(discounted, self._savings.sample(times, paths, random))

    def _sample_for_pricing(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        discounted = self._equity._sample_for_pricing(times, paths, random)
        return _with_interest(discounted, self._savings.sample(times, paths, random))

    def moved(self, factor: float) -> Self:
        return self.but(y0=self._equity.moved(factor).y0)

    def volatilities(self) -> Array:
        return self._equity.volatilities()

    def with_volatilities(self, values: Array) -> Self:
        return self.but(y0=self._equity.with_volatilities(values).y0)


def _with_interest(discounted: Sample, savings: Sample) -> Sample:
    (index, volatility, deflator), (account, _, discount) = discounted, savings
    return index * account, volatility, deflator * discount


def _log_index_range(a: float) -> tuple[float, float]:
    """The least and the greatest log of the discounted index that count."""
    distance = _REACH / math.sqrt(2 * a)
    # Where the bell reaches 0, the probability below a level is about that level times a^2 e^-a.
    low = 2 * math.log1p(-distance) if distance < 0.9 else min(a, 35) - 40 - math.log(a)
    return low, 2 * math.log1p(1.1 * distance)


def _over_index(
    side: int, order: int, a: float, deviation: float, logs: Array, step: float, pricing: str
) -> Mixture:
    """Black's prices at these `logs` of the discounted index, and then the price at 0.

    Since y0 moves with the index, each derivative takes the density of the squared Bessel process
    up by two dimensions, from 0.
    """
    levels, roots = np.exp(logs), np.exp(logs / 2)
    bessel = (i0e if order == DELTA else i1e)(2 * a * roots) * roots ** (order - 1)
    weights = step * a * levels * np.exp(-a * np.expm1(logs / 2) ** 2) * bessel
    # A fair put is paid nothing at 0, and a rise of the index makes that less likely.
    at_zero = math.exp(-a) * (side != CALL) * ((pricing != "fair") - (order > 0))

    def prices(spot: Array, strike: Array) -> Array:
        spot = np.maximum(spot, np.maximum(strike * 1e-100, TINY))
        lost = strike * (-a) ** order / spot**order
        return np.hstack([black(side, order, spot * levels, strike, floats(deviation)), lost])

    return np.append(weights, at_zero), prices
