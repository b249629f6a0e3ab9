"""The minimal market model. Equation numbers are those of Marquardt, Platen and Jaschke (2008)."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from xlva.errors import Limits
from xlva.markets.benchmark import BesselMarket
from xlva.markets.black import CALL
from xlva.markets.curve import Curve
from xlva.markets.diffusion import SquaredBessel
from xlva.numerics import bessel
from xlva.numerics.arrays import Array, floats

ETA = Limits(0, 0.5, open_low=True, open_high=True, percent=True)
Y0 = Limits(1e-6, 1e8)

_BY_ORDER = (bessel.put_and_call, bessel.put_and_call_slopes, bessel.put_and_call_curvatures)


@dataclass(frozen=True)
class MMM(BesselMarket):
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
        super().__post_init__()
        ETA.check_one("eta", self.eta)
        Y0.check_one("y0", self.y0)

    @property
    def nu(self) -> float:
        return 1.0

    def clock(self, term: Array) -> Array:
        """The transformed time phi of remark 14, for an index that starts at 1."""
        # Capped where exp would overflow: by then every fair price is 0.
        return np.expm1(np.minimum(self.eta * term, 200)) / (4 * self.eta * self.y0)

    def option_before_expiry(
        self, side: int, order: int, spot: Array, present_strike: Array, a: Array
    ) -> Array:
        b = a * (present_strike / spot)  # The paper has l2 for 2 a, and d1 for 2 b.
        put, call = _BY_ORDER[order](np.full_like(b, a), b)  # 4.14
        if side != CALL and self.pricing == "risk_neutral":
            put = put + (-1) ** order * b * np.exp(-a)  # 4.15
        return (call if side == CALL else put) * (spot / a) ** (1 - order)

    def diffusion(self) -> SquaredBessel:
        return SquaredBessel(self.clock, pays_when_absorbed=self.pricing == "risk_neutral")

    def volatility_paths(self, times: Array, discounted_index: Array) -> Array:
        return np.sqrt(np.exp(self.eta * times) / (self.y0 * discounted_index))  # 4.12

    def moved(self, factor: float) -> Self:
        return self.but(y0=self.y0 * factor)

    def volatilities(self) -> Array:
        return floats([self.y0**-0.5])

    def with_volatilities(self, values: Array) -> Self:
        return self.but(y0=float(values[0]) ** -2)

    def later(self, time: float, index: float, until: float) -> Self:
        return self.moved(float(index * np.exp(-self.eta * time)))
