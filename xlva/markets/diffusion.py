"""Transition laws of markets whose only state is the index."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import i1e

from xlva.numerics import bessel
from xlva.numerics.arrays import Array, floats
from xlva.numerics.mesh import banded


@dataclass(frozen=True)
class Diffusion(ABC):
    """The discounted index, from 1, under the probabilities that make it a martingale.

    It is held in a coordinate z that moves like a Brownian motion with variance `clock(t)`.
    """

    clock: Callable[[Array], Array]

    @abstractmethod
    def level(self, z: Any) -> Array:
        """The discounted index at a coordinate."""

    @abstractmethod
    def coordinate(self, level: Any) -> Array: ...

    @abstractmethod
    def span(self, variance: float, reach: float, start: Any = None) -> tuple[Any, Any]:
        """The coordinates within `reach` deviations of `start`, in cash and index terms."""

    @abstractmethod
    def density(self, variance: float, start: Any, end: Array) -> Array:
        """The transition density from `start` to `end`, over a step with this variance."""

    def absorbed(self, variance: float, start: Array) -> Array:
        """The probability that the index ends at 0, where pricing counts those paths."""
        return np.zeros_like(start)

    def variance(self, start: float, end: float) -> float:
        before, after = self.clock(floats([start, end]))
        return float(after - before)

    def kernel(self, variance: float, starts: Array, ends: Array, reach: float) -> Any:
        """`density` as a sparse matrix, with a row for each start. `ends` must rise."""
        distance = (reach + 1) * np.sqrt(variance) + variance / 2
        first, last = np.searchsorted(ends, [starts - distance, starts + distance])
        count = max((last - first).max(), 1)
        columns = np.minimum(first, ends.size - count)[:, None] + np.arange(count)
        return banded(columns, self.density(variance, starts[:, None], ends[columns]), ends.size)


class GeometricBrownian(Diffusion):
    """z is the logarithm."""

    def level(self, z: Any) -> Array:
        return np.exp(z)

    def coordinate(self, level: Any) -> Array:
        return np.log(np.maximum(level, 1e-300))

    def span(self, variance: float, reach: float, start: Any = 0.0) -> tuple[Any, Any]:
        distance = reach * np.sqrt(variance) + variance / 2
        return start - distance, start + distance

    def density(self, variance: float, start: Any, end: Array) -> Array:
        shock = end - start + variance / 2
        return np.exp(-(shock**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)


@dataclass(frozen=True)
class SquaredBessel(Diffusion):
    """Dimension 0, and z is the root. Fair pricing gives nothing to paths that reach 0."""

    pays_when_absorbed: bool

    def level(self, z: Any) -> Array:
        return np.square(z)

    def coordinate(self, level: Any) -> Array:
        return np.sqrt(level)

    def span(self, variance: float, reach: float, start: Any = 1.0) -> tuple[Any, Any]:
        deviation = np.sqrt(variance)
        return np.maximum(start - reach * deviation, 0), start + (reach + 1) * deviation

    def density(self, variance: float, start: Any, end: Array) -> Array:
        bell = np.exp(-((end - start) ** 2) / (2 * variance))
        return start / variance * bell * i1e(start * end / variance)

    def absorbed(self, variance: float, start: Array) -> Array:
        return np.exp(-(start**2) / (2 * variance)) * self.pays_when_absorbed

    def put(self, variance: float, start: Array, moneyness: float) -> Array:
        """On the discounted index, struck at `moneyness` times its level at `start`."""
        a = start**2 / (2 * variance)
        b = a * moneyness
        return 2 * variance * (bessel.put_and_call(a, b)[0] + b * self.absorbed(variance, start))
