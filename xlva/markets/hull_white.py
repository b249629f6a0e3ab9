"""Hull-White interest rates: the closed forms that do not involve the index."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import exprel, hyp1f1, ndtr

from xlva.numerics.arrays import Array


@dataclass(frozen=True)
class Reversion:
    """Integrals of the decay exp(-a t), written so that they hold as `a` goes to 0."""

    a: float

    def duration(self, t: Any) -> Array:
        """B(t) = (1 - exp(-a t)) / a: a bond's sensitivity to the short rate."""
        return t * exprel(-self.a * t)

    def rate_variance(self, t: Any) -> Array:
        """The variance of the short rate, per unit of sigma_r squared."""
        return t * exprel(-2 * self.a * t)

    def duration_integral(self, t: Any) -> Array:
        return t**2 * hyp1f1(1, 3, -self.a * t) / 2

    def squared_duration_integral(self, t: Any) -> Array:
        return t**3 * (2 * hyp1f1(1, 4, -2 * self.a * t) - hyp1f1(1, 4, -self.a * t)) / 3


def jamshidian(side: int, cash: float, payments: Array, deviations: Array) -> float:
    """An option to exchange lognormal bonds, all driven by one normal, for `cash`.

    `cash` and `payments` are present values. `side` is 1 to receive the cash: a payer swaption.
    """
    from scipy.optimize import brentq

    def surplus(z: float) -> float:
        growth = np.minimum(-deviations * (z + deviations / 2), 600)
        return cash - payments @ np.exp(growth)

    low, high = -40 - deviations[-1], 40.0
    if surplus(low) * surplus(high) >= 0:  # Exercise is all but certain, or never happens.
        return max(side * (cash - math.fsum(payments)), 0.0)
    z = brentq(surplus, low, high, xtol=1e-12, maxiter=500)
    return max(side * (cash * ndtr(-side * z) - payments @ ndtr(-side * (z + deviations))), 0.0)
