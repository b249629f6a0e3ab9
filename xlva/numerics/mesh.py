"""A line cut into panels of Gauss nodes, on which smooth functions integrate and interpolate."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlva.numerics.arrays import Array, floats
from xlva.numerics.quadrature import gauss


class Mesh:
    """A function is held as its values at `nodes`, and is a polynomial on each panel.

    >>> mesh = Mesh([0, 1, 3], order=4)
    >>> mesh.weights_below([2.0]) @ mesh.nodes**2
    array([2.66666667])
    """

    def __init__(self, edges: ArrayLike, order: int) -> None:
        self.edges, self.order = floats(edges), order
        self._widths = self.edges[1:] - self.edges[:-1]
        nodes, weights = gauss(order)
        self.nodes = (self.edges[:-1, None] + self._widths[:, None] * nodes).ravel()
        self.weights = (self._widths[:, None] * weights).ravel()

    @classmethod
    def even(cls, low: float, high: float, width: float, order: int) -> "Mesh":
        """Panels of `width` from `low`, as many as reach `high`."""
        return cls(low + width * np.arange(max(math.ceil((high - low) / width), 1) + 1), order)

    def weights_below(self, points: ArrayLike) -> Array:
        """A row of weights for each point, which integrates up to it."""
        panels, powers = self._locate(points)
        count = self._widths.size
        # Each panel's row is made once, unless there are fewer points than panels.
        kinds, rows = (np.arange(count), panels) if count < panels.size else (panels, slice(None))
        weights = (self.weights * (np.arange(self.nodes.size) < self.order * kinds[:, None]))[rows]
        by_panel = weights.reshape(panels.size, count, self.order)
        by_panel[np.arange(panels.size), panels] = (
            powers @ _basis(self.order)[1] * self._widths[panels, None]
        )
        return weights.reshape(panels.size, self.nodes.size)

    def integral_to(self, points: Array, values: Array) -> Array:
        """`weights_below(points) @ values`, for any number of points.

        Where `values` has a row for each of several functions, `points` has them on its last axis.
        """
        panels, powers = self._locate(points.ravel())
        by_panel = values.reshape(-1, self._widths.size, self.order) * self._widths[:, None]
        wholes = by_panel @ gauss(self.order)[1]
        polynomials = by_panel @ _basis(self.order)[1].T
        polynomials[:, 1:, 0] += wholes[:, :-1].cumsum(axis=1)
        functions = np.arange(points.size) % len(by_panel)
        return np.einsum("ij,ij->i", powers, polynomials[functions, panels]).reshape(points.shape)

    def interpolation(self, points: ArrayLike) -> Any:
        """The sparse matrix from values at the nodes to values at `points`."""
        return banded(*self.neighbours(points), self.nodes.size)

    def neighbours(self, points: ArrayLike) -> tuple[Array, Array]:
        """For each point (rows), the nodes from which it is interpolated, and their weights."""
        panels, powers = self._locate(points)
        return self.order * panels[:, None] + np.arange(self.order), powers @ _basis(self.order)[0]

    def _locate(self, points: ArrayLike) -> tuple[Array, Array]:
        """Each point's panel, and the powers of its place there. Points outside go to the ends."""
        points = floats(points).clip(self.edges[0], self.edges[-1])
        panels = np.searchsorted(self.edges[1:-1], points, side="right")
        place = 2 * (points - self.edges[panels]) / self._widths[panels] - 1
        powers = np.ones((self.order + 1, place.size))
        for lower, power in pairwise(powers):  # On many points np.vander is far slower.
            np.multiply(lower, place, out=power)
        return panels, powers.T


def banded(columns: Array, values: Array, width: int) -> Any:
    """A sparse matrix with the same number of entries in each row."""
    from scipy.sparse import csr_array

    starts = np.arange(0, values.size + 1, values.shape[1])
    return csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))


def covering(lows: Array, highs: Array, widths: Array, start: float) -> list[float]:
    """Edges from `start`, with panels no wider than each width between its low and its high."""
    edges = [start]
    while (ahead := highs > edges[-1]).any():
        edges.append((np.maximum(lows[ahead], edges[-1]) + widths[ahead]).min())
    return edges if len(edges) > 1 else [start, start * (1 + 1e-9) + widths.max()]


@lru_cache(maxsize=32)
def _basis(order: int) -> tuple[Array, Array]:
    """Power coefficients of the Lagrange basis on -1 to 1, and of its integrals from -1, halved."""
    values = np.linalg.inv(np.vander(2 * gauss(order)[0] - 1, increasing=True))
    integrals = np.polynomial.polynomial.polyint(values, lbnd=-1) / 2
    return np.vstack([values, np.zeros(order)]), integrals
