"""Gompertz mortality with random improvement, as in Krayzler, Zagst and Brunner (2014)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from xlva.errors import InputError, Limits, check_simulation
from xlva.lives.laws import Gompertz, Law
from xlva.numerics.arrays import Array, unwrap_numbers
from xlva.numerics.mesh import Mesh

SPEED = Limits(0, 20)
TREND = Limits(-0.25, 0.25, open_low=True, open_high=True, percent=True)
NOISE = Limits(0, 0.5, open_high=True, percent=True)

_LONGEST = 250.0
# Survival below exp(-this) may be taken for 0 where the model stops making sense.
_NEGLIGIBLE_HAZARD = 14.0


@dataclass(frozen=True)
class StochasticGompertz(Law):
    """Gompertz's force of mortality times an improvement ratio that starts at 1 and follows
    `d ratio = k (exp(-gamma t) - ratio) dt + sigma dW`.

    >>> StochasticGompertz(m=86, b=10, k=0.5, gamma=0.02, sigma=0.03).survival(45, 20)
    0.9183939472
    """

    m: float
    b: float
    k: float
    gamma: float
    sigma: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        Gompertz(self.m, self.b, self.scale)
        SPEED.check_one("k", self.k)
        TREND.check_one("gamma", self.gamma)
        NOISE.check_one("sigma", self.sigma)

    def simulate(self, times: ArrayLike, paths: int = 1, seed: int = 0) -> Array:
        """Exact paths of the improvement ratio: a row for each, with a column for each time."""
        times = check_simulation(times, paths, seed)
        random, lengths = np.random.default_rng(int(seed)), np.diff(times, prepend=0)
        noise = random.standard_normal((int(paths), times.size))
        noise *= self.sigma * np.sqrt(lengths * exprel(-2 * self.k * lengths))
        for i in range(1, times.size):
            noise[:, i] += np.exp(-self.k * lengths[i]) * noise[:, i - 1]
        return self._mean_ratio(times) + noise

    def hazard(self, age: Array, times: Array) -> Array:
        """The integrated force is normal, so this is its mean less half its variance."""
        mesh = Mesh.even(0, self._longest, min(1, self.b, 2 / max(self.k, 1)), order=12)
        growth = np.exp(mesh.nodes / self.b)
        drift, drag = growth * self._mean_ratio(mesh.nodes), growth * self._covariance(mesh.nodes)
        force = np.exp((age - self.m) / self.b) / self.b
        # The ratio is normal, so at great ages its negative tail would raise survival again.
        ratio = np.maximum.accumulate(drag / drift)
        turn = np.append(mesh.nodes, self._longest)[
            np.searchsorted(ratio, 1 / np.maximum(self.scale * force, 1e-300))
        ]
        until = np.minimum(times, turn)
        hazard = force * mesh.integral_to(until, drift)
        hazard -= self.scale * force**2 * mesh.integral_to(until, drag)
        if np.any(unsound := (times > turn) & (self.scale * hazard < _NEGLIGIBLE_HAZARD)):
            reached = np.broadcast_to(age + turn, unsound.shape)[unsound][0]
            raise InputError(
                f"mortality: with sigma={self.sigma:g} and gamma={self.gamma:g}, survival stops "
                f"falling at age {reached:.0f} while some are still alive. "
                "Lower them, or end the term before that age."
            )
        return np.where(times > turn, np.inf, hazard)

    @property
    def _longest(self) -> float:
        return min(_LONGEST, 100 * self.b)

    def _mean_ratio(self, t: Array) -> Array:
        slower, gap = min(self.k, self.gamma), abs(self.k - self.gamma)
        return np.exp(-self.k * t) + self.k * t * np.exp(-slower * t) * exprel(-gap * t)

    def _covariance(self, t: Array) -> Array:
        """Of the ratio at t with the integral of exp(u / b) ratio(u) up to t."""
        c, k = 1 / self.b, max(self.k, 1e-8)
        rising = np.exp(c * t) * exprel(-(c + k) * t) - np.exp(-k * t) * exprel((c - k) * t)
        return self.sigma**2 * t * rising / (2 * k)
