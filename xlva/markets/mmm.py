"""The minimal market model. Equation numbers are those of Marquardt, Platen and Jaschke (2008)."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.special import exprel, ndtr

from xlva.errors import Limits, check_choice
from xlva.markets.black import CALL, TINY, black
from xlva.markets.curve import RATE, Curve, check_curve
from xlva.markets.diffusion import SquaredBessel
from xlva.markets.market import Market, Sample
from xlva.numerics import bessel
from xlva.numerics.arrays import Array, Values, floats, unwrap_numbers

ETA = Limits(0, 0.5, open_low=True, open_high=True, percent=True)
Y0 = Limits(1e-6, 1e8)

# Formal pricing keeps the paths that reach 0. They stay at this level, so that returns are defined.
_ABSORBED = 1e-100

_BY_ORDER = (bessel.put_and_call, bessel.put_and_call_slopes, bessel.put_and_call_curvatures)


@dataclass(frozen=True)
class MMM(Market):
    """Platen's minimal market model, on a flat rate or a zero curve.

    `eta` is the net growth rate of the discounted index, and today's volatility is `1 / sqrt(y0)`.
    `pricing` is "fair" (real-world) or "risk_neutral" (formal). `y0` moves with the index, so
    deltas and gammas scale the two together.

    >>> market = MMM(eta=0.05, y0=20, rate=0.05)
    >>> market.bond(30), market.discount(30)
    (0.0975026267, 0.2231301601)
    """

    model: ClassVar[str] = "MMM"
    eta: float
    y0: float
    rate: float | Curve
    pricing: str = "fair"

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        ETA.check_one("eta", self.eta)
        Y0.check_one("y0", self.y0)
        check_curve("rate", self.rate, RATE)
        check_choice("pricing", self.pricing, ("fair", "risk_neutral"))

    def moved(self, factor: float) -> Self:
        return self.but(y0=self.y0 * factor)

    def volatilities(self) -> Array:
        return floats([self.y0**-0.5])

    def with_volatilities(self, values: Array) -> Self:
        return self.but(y0=float(values[0]) ** -2)

    def later(self, time: float, index: float, until: float) -> Self:
        return self.moved(float(index * np.exp(-self.eta * time)))

    def other_pricing(self) -> Self:
        return self.but(pricing="risk_neutral" if self.pricing == "fair" else "fair")

    def clock(self, term: Array) -> Array:
        """The transformed time phi of remark 14, for an index that starts at 1."""
        # Capped where exp would overflow: by then every fair price is 0.
        return np.expm1(np.minimum(self.eta * term, 200)) / (4 * self.eta * self.y0)

    def bond_share(self, term: Array) -> Array:
        if self.pricing == "fair":
            return -np.expm1(-self._half_noncentrality(term))  # 4.13
        return np.ones_like(term)

    def bond_elasticity(self, term: Array) -> Array:
        if self.pricing == "fair":
            return 1 / exprel(self._half_noncentrality(term))
        return np.zeros_like(term)

    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        present_strike = strike * self.discount_factor(term)
        # An empty account is priced as the limit of a nearly empty one.
        spot = np.maximum(spot, np.maximum(present_strike * 1e-100, TINY))
        a = self._half_noncentrality(term)  # l2 / 2
        b = a * (present_strike / spot)  # d1 / 2
        put, call = _BY_ORDER[order](np.full_like(b, a), b)  # 4.14
        if side != CALL and self.pricing == "risk_neutral":
            put = put + (-1) ** order * b * np.exp(-a)  # 4.15
        result = (call if side == CALL else put) * (spot / a) ** (1 - order)
        if term.all():
            return result
        return np.where(term > 0, result, black(side, order, spot, strike, np.zeros(())))

    def diffusion(self) -> SquaredBessel:
        return SquaredBessel(self.clock, pays_when_absorbed=self.pricing == "risk_neutral")

    @property
    def shock_count(self) -> int:
        return 3

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        """A squared Bessel process of dimension 0. Fair pricing steps it given that it survives,
        and deflates by the chance of that, which is bounded where 1 over the index is not."""
        tick = self.diffusion().variance(start, end)
        if tick <= 0:
            return state, 1.0
        scaled, uniform = state[0] / tick, ndtr(shocks[1])
        surviving = -np.expm1(-scaled / 2)
        if self.pricing == "fair":
            uniform *= surviving
        room = scaled + 2 * np.log1p(-np.minimum(uniform, 1 - 1e-16))
        index = tick * ((np.sqrt(np.maximum(room, 0)) + shocks[0]) ** 2 + shocks[2] ** 2)
        if self.pricing == "fair":
            return index[None], surviving
        return np.where(uniform < surviving, index, _ABSORBED)[None], 1.0

    def bond_shares_at(self, time: float, state: Array, terms: Array) -> Array:
        if self.pricing != "fair":
            return np.ones((terms.size, 1))
        ticks = self.clock(time + terms) - self.clock(floats(time))
        return -np.expm1(-state[0] / np.maximum(2 * ticks[:, None], 1e-200))

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        discounted = np.empty((paths, times.size))
        level = np.ones(paths)
        for column, tick in enumerate(np.diff(self.clock(times), prepend=0)):
            if tick > 0:  # A squared Bessel process of dimension 4, on the clock phi.
                level = tick * random.noncentral_chisquare(4, level / tick)
            discounted[:, column] = level
        index = discounted / self.discount_factor(times)
        return index, self.volatility_paths(times, discounted), 1 / index  # 4.6

    def volatility_paths(self, times: Array, discounted_index: Array) -> Array:
        return np.sqrt(np.exp(self.eta * times) / (self.y0 * discounted_index))  # 4.12

    def _half_noncentrality(self, term: Array) -> Array:
        return 0.5 / np.maximum(self.clock(term), 1e-50)
