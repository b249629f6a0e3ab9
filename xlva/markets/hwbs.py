"""The Hull-White-Black-Scholes market of Krayzler, Zagst and Brunner (2014)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial import hermite_e
from numpy.typing import ArrayLike

from xlva.errors import YEARS, InputError, Limits, check_choice, check_shapes
from xlva.markets.curve import RATE, Curve, pieces
from xlva.markets.hull_white import Reversion, jamshidian
from xlva.markets.lognormal import Lognormal
from xlva.markets.market import Sample
from xlva.markets.random_walk import Step
from xlva.numerics.arrays import Array, Values, floats, over_time, plain

REVERSION = Limits(-0.05, 5)
RATE_VOLATILITY = Limits(0, 0.1, percent=True)
CORRELATION = Limits(-1, 1, percent=True)
TENOR = Limits(1, 100)
SWAPTION_SIDES = {"payer": 1, "receiver": -1}

_MOST_STATES = 24


@dataclass(frozen=True)
class HWBS(Lognormal):
    """A lognormal index with a Hull-White short rate, fitted exactly to the zero curve `rate`.

    `a` is the short rate's speed of mean reversion, `sigma_r` its volatility, and `rho` its
    correlation with the index. The model has no real-world drift, so its paths are risk-neutral.

    >>> HWBS(vol=0.2923, rate=0.03, a=0.0151, sigma_r=0.009, rho=-0.5).put(100, 100, 5)
    16.70200945
    """

    model: ClassVar[str] = "HWBS"
    vol: float | Curve
    rate: float | Curve
    a: float
    sigma_r: float
    rho: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        REVERSION.check_one("a", self.a)
        RATE_VOLATILITY.check_one("sigma_r", self.sigma_r)
        CORRELATION.check_one("rho", self.rho)

    def swaption(
        self, expiry: ArrayLike, tenor: ArrayLike, strike: ArrayLike, kind: str = "payer"
    ) -> Values:
        """A European swaption on a notional of 1, whose fixed leg pays `strike` once a year."""
        check_choice("kind", kind, SWAPTION_SIDES)
        YEARS.check("expiry", expiry)
        TENOR.check("tenor", tenor)
        RATE.check("strike", strike)
        check_shapes(expiry=expiry, tenor=tenor, strike=strike)
        if np.any(floats(tenor) % 1):
            raise InputError("tenor must be whole years, because the fixed leg is annual.")
        price = np.vectorize(self._swaption, otypes=[float])
        return plain(price(SWAPTION_SIDES[kind], floats(expiry), tenor, strike))

    def _swaption(self, side: int, expiry: float, tenor: float, strike: float) -> float:
        years, reversion = np.arange(tenor + 1.0), Reversion(self.a)
        bonds = self.discount_factor(expiry + years)
        payments = bonds[1:] * (strike + (years[1:] == tenor))
        rate_deviation = self.sigma_r * np.sqrt(reversion.rate_variance(expiry))
        return jamshidian(side, bonds[0], payments, rate_deviation * reversion.duration(years[1:]))

    def variance(self, term: Array) -> Array:
        return self._moments(0.0, term)[0]

    def _moments(self, start: Any, end: Array) -> tuple[Array, Array]:
        """The variance of the log index's move, given the short rate at `start`, and the move's
        covariance with the short rate at `end`, per unit of sigma_r."""
        reversion, length = Reversion(self.a), end - start
        opens, closes, vol = pieces(self.vol, end)
        # Time left to `end` when each piece of the volatility opens and closes.
        left = over_time(end) - np.maximum([opens, closes], over_time(start))
        spans = np.stack([left, reversion.duration(left), reversion.duration_integral(left)])
        time, decay, duration = spans[:, 0] - spans[:, 1]
        from_rates = self.sigma_r**2 * reversion.squared_duration_integral(length)
        variance = time @ vol**2 + 2 * self.rho * self.sigma_r * (duration @ vol) + from_rates
        covariance = self.sigma_r * reversion.duration(length) ** 2 / 2 + self.rho * (decay @ vol)
        return variance, covariance

    def states(self, horizon: float, fineness: int) -> int:
        from_rates = self.sigma_r**2 * Reversion(self.a).squared_duration_integral(horizon)
        share = np.sqrt(from_rates / self.equity_variance(floats(horizon)))
        return max(min(math.ceil(3 + 10 * share), _MOST_STATES) + 4 * fineness, 4)

    def step(self, start: float, end: float, states: int) -> Step:
        """The states are Gauss-Hermite nodes of the short rate's distance from its mean."""
        reversion, length, dates = Reversion(self.a), end - start, floats([start, end])
        variances, covariances = self._moments(floats([0, 0, start]), floats([start, end, end]))
        deviation = np.sqrt(max(variances[2], 1e-30))
        spread_before, spread_after = np.sqrt(reversion.rate_variance(dates))
        distance = spread_before * _hermite(states)[0] if start else np.zeros(1)
        # With the index as numeraire, 1 / S has the bond for its mean.
        centres = variances[:2] / 2 - np.log(self.discount_factor(dates))
        mean = centres[1] - centres[0] + self.sigma_r * reversion.duration(length) * distance
        slope = covariances[2] / deviation / spread_after
        arrival = _arrival(
            centre=np.exp(-self.a * length) * distance / spread_after,
            slope=slope,
            variance=reversion.rate_variance(length) / spread_after**2 - slope**2,
            states=states,
        )
        return Step(np.arange(mean.size), np.ones_like(mean), mean, deviation, arrival)

    @property
    def shock_count(self) -> int:
        return 2

    def state_today(self) -> Array:
        """The second row is the short rate less today's forward rate for that date."""
        return floats([1, 0])

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        """The numeraire is the bond that matures at `end`, so the short rate needs no integral."""
        (index, spread), length = state, end - start
        deviation, slope, rest = self._loadings(start, end)
        bond, duration = (
            self._bond_share_at(start, spread, length),
            Reversion(self.a).duration(length),
        )
        forward = np.exp(-self.a * length) * (spread + duration * self._rate_variance(start))
        index = index / bond * np.exp(deviation * shocks[0] - deviation**2 / 2)
        return np.stack(
            [index, forward + self.sigma_r * (slope * shocks[0] + rest * shocks[1])]
        ), bond

    def bond_shares_at(self, time: float, state: Array, terms: Array) -> Array:
        return self._bond_share_at(time, state[1], terms[:, None])

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        reversion = Reversion(self.a)
        # The noise in the log index and in the integrated short rate, by date.
        noise, interest = np.zeros((2, paths, times.size + 1))
        distance = np.zeros(paths)
        for i, (start, end) in enumerate(zip([0.0, *times], times, strict=False)):
            shock, other = random.standard_normal((2, paths))
            length, (deviation, slope, rest) = end - start, self._loadings(start, end)
            carried = self.sigma_r * reversion.duration(length) * distance
            noise[:, i + 1] = noise[:, i] + carried + deviation * shock
            # The integral over the step is replaced by its mean given the two shocks.
            variance = self.sigma_r**2 * reversion.squared_duration_integral(length)
            from_equity = np.diff(self.equity_variance(floats([start, end])))[0]
            with_index = (deviation**2 + variance - from_equity) / (2 * deviation)
            with_rate = self.sigma_r * reversion.duration(length) ** 2 / 2 - with_index * slope
            with_rate = with_rate / rest if rest > 1e-9 else 0.0
            unseen = variance - with_index**2 - with_rate**2
            interest[:, i + 1] = (
                interest[:, i] + carried + with_index * shock + with_rate * other - unseen / 2
            )
            distance = np.exp(-self.a * length) * distance + slope * shock + rest * other
        from_rates = self.sigma_r**2 * reversion.squared_duration_integral(times)
        discount = self.discount_factor(times)
        index = np.exp(noise[:, 1:] + (from_rates - self.equity_variance(times)) / 2) / discount
        deflator = discount * np.exp(-interest[:, 1:] - from_rates / 2)
        return index, self.volatility_paths(times, index), deflator

    def _loadings(self, start: float, end: float) -> tuple[float, float, float]:
        """Over a step: the log index's deviation, and the short rate's loadings, per unit of
        sigma_r, on the index's shock and on one of its own."""
        variance, covariance = self._moments(start, floats(end))
        deviation = math.sqrt(max(float(variance), 1e-60))
        slope = float(covariance) / deviation
        rest = math.sqrt(max(float(Reversion(self.a).rate_variance(end - start)) - slope**2, 0))
        return deviation, slope, rest

    def _rate_variance(self, time: float) -> Array:
        return self.sigma_r**2 * Reversion(self.a).rate_variance(time)

    def _bond_share_at(self, time: float, spread: Array, term: Any) -> Array:
        """The price at `time` of a bond with `term` to run, over its forward price today."""
        duration = Reversion(self.a).duration(term)
        return np.exp(-duration * (spread + duration * self._rate_variance(time) / 2))


@lru_cache(maxsize=32)
def _hermite(states: int) -> tuple[Array, Array]:
    """The nodes, and each node's Lagrange polynomial (a column) in Hermite polynomials."""
    nodes, weights = hermite_e.hermegauss(states)
    factorials = floats([math.factorial(n) for n in range(states)])
    return nodes, (
        hermite_e.hermevander(nodes, states - 1) / factorials
    ).T * weights / weights.sum()


def _arrival(centre: Array, slope: float, variance: float, states: int) -> Array:
    """The mean of each node's Lagrange polynomial at a normal around `centre + slope * u`."""
    # means[n] holds the mean of He_n, as coefficients of the powers of u.
    means = np.zeros((states, centre.size, states))
    means[0, :, 0] = 1
    for n in range(states - 1):
        means[n + 1] = centre[:, None] * means[n] - n * (1 - variance) * means[n - 1]
        means[n + 1, :, 1:] += slope * means[n, :, :-1]
    return means.transpose(1, 2, 0) @ _hermite(states)[1]
