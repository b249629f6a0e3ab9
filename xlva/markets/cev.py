"""The modified CEV model: example 13 of Marquardt, Platen and Jaschke (2008)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
from scipy.special import exprel

from xlva.errors import InputError, Limits
from xlva.markets.benchmark import BesselMarket
from xlva.markets.black import CALL
from xlva.markets.curve import VOLATILITY, Curve, knots, linear
from xlva.markets.mmm import ETA
from xlva.numerics import bessel_powers
from xlva.numerics.arrays import Array, floats, over_time
from xlva.numerics.quadrature import gauss

EXPONENT = Limits(-1, 0.95)

# The clock stops before exp overflows: by then every fair price is 0.
_MOST_GROWTH = 200


@dataclass(frozen=True)
class CEV(BesselMarket):
    """An index of constant elasticity of variance, under the benchmark approach.

    Its volatility is `vol (S / S0) ** (exponent - 1)`. With `eta`, the discounted index over
    `exp(eta t)` stands in for `S / S0`, and `exponent=0.5` is then the MMM at `y0 = 1 / vol ** 2`.
    `pricing` is "fair" or "risk_neutral" (formal). `vol` moves with the index, in deltas too.

    >>> CEV(vol=0.2, exponent=0.25, rate=0.05).put(100, 130, 10)
    10.01999578
    """

    model: ClassVar[str] = "CEV"
    vol: float
    exponent: float
    rate: float | Curve
    eta: float | None = None
    pricing: str = "fair"

    def __post_init__(self) -> None:
        super().__post_init__()
        VOLATILITY.check_one("vol", self.vol)
        EXPONENT.check_one("exponent", self.exponent)
        if self.eta is not None:
            ETA.check_one("eta", self.eta)

    @property
    def nu(self) -> float:
        return 0.5 / (1 - self.exponent)

    def clock(self, term: Array) -> Array:
        power = 1 / self.nu
        # The trend grows at eta, and without eta it is the discount factor.
        integral = _discount_integral(self.rate if self.eta is None else -self.eta, power, term)
        return (power * self.vol / 2) ** 2 * integral

    def option_before_expiry(
        self, side: int, order: int, spot: Array, present_strike: Array, a: Array
    ) -> Array:
        terms = self.nu, order, a, present_strike / spot
        put, call = bessel_powers.put_and_call(*terms)
        if side != CALL and self.pricing == "risk_neutral":
            put = put + bessel_powers.lost_strike(*terms)
        return (call if side == CALL else put) * spot ** (1 - order)

    def volatility_paths(self, times: Array, discounted_index: Array) -> Array:
        trend = self.discount_factor(times) if self.eta is None else np.exp(self.eta * times)
        return self.vol * (discounted_index / trend) ** (self.exponent - 1)

    def moved(self, factor: float) -> Self:
        vol = self.vol * factor ** (self.exponent - 1)
        if vol >= VOLATILITY.high:
            raise InputError(
                f"A move of {factor - 1:+.1%} in the index takes the volatility of model=CEV to "
                f"{vol:.0%}, but it must be {VOLATILITY}. Move the index less, or lower vol."
            )
        return self.but(vol=vol)


def _discount_integral(rate: float | Curve, power: float, term: Array) -> Array:
    """The integral up to `term` of the discount factor to this power."""
    last = max(knots(rate), default=0.0)
    # From its last term on the curve is flat, and the integral has a closed form.
    growth, later = -power * float(linear(rate, floats(last))), np.maximum(term - last, 0)
    if growth > 0:
        later = np.minimum(later, _MOST_GROWTH / growth)
    flat = np.exp(growth * last) * later * exprel(growth * later)
    if not isinstance(rate, Curve):
        return flat
    edges, up_to_edge = _integrals_to_edges(rate, power)
    within = np.minimum(term, last)
    piece = np.searchsorted(edges, within, side="right") - 1
    return up_to_edge[piece] + _integral_between(rate, power, edges[piece], within) + flat


@lru_cache(maxsize=32)
def _integrals_to_edges(rate: Curve, power: float) -> tuple[Array, Array]:
    """The curve's terms and the whole years among them, with the integral up to each."""
    edges = np.union1d(rate.terms, np.arange(rate.terms[-1]))
    return edges, np.append(0, _integral_between(rate, power, edges[:-1], edges[1:]).cumsum())


def _integral_between(rate: Curve, power: float, start: Array, end: Array) -> Array:
    nodes, weights = gauss(12)
    times = over_time(start) + over_time(end - start) * nodes
    return (end - start) * (np.exp(-power * linear(rate, times) * times) @ weights)
