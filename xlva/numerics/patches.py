"""Smooth functions of two variables, as a polynomial of low degree on each of many small cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from xlva.numerics.arrays import Array
from xlva.numerics.mesh import Mesh
from xlva.numerics.quadrature import gauss

# A variable in single and in double precision, by the bytes that each takes.
Precisions = dict[int, Array]


@dataclass(frozen=True)
class Patches:
    """Cuts each panel of a mesh in x into `cells`, and one panel in y into `slices`.

    The polynomials have a total `degree`. With no `slices` they do not depend on y. Terms from the
    degree `single_from` up are held in single precision, which is quicker to read.
    """

    cells: int
    slices: int
    degree: int
    single_from: int

    def fit(self, values: Array) -> list[Array]:
        """Each term's coefficients by slice and cell, from values by node in y, panel and node."""
        in_y = _to_legendre(len(values), max(self.slices, 1), self.degree * bool(self.slices))
        in_x = _to_legendre(values.shape[-1], self.cells, self.degree).swapaxes(1, 2)
        sliced = (in_y @ values.reshape(len(values), -1)).reshape(
            *in_y.shape[:2], *values.shape[1:]
        )
        # Legendre terms are dropped rather than powers, since they leave a far smaller error.
        y, x = np.array([term for row in self._terms() for term in row]).T
        kept = (sliced[y] @ in_x[x, None]).reshape(y.size, sliced.shape[1], -1).swapaxes(0, 1)
        powers = _legendre_powers(self.degree)
        coefficients = (powers[np.ix_(y, y)] * powers[np.ix_(x, x)] @ kept).swapaxes(0, 1)
        return [
            term.astype(np.float32 if degree >= self.single_from else float, order="C").ravel()
            for term, degree in zip(coefficients, x + y, strict=True)
        ]

    def read(
        self, coefficients: Sequence[Array], cell: Array, x: Precisions, y: Precisions
    ) -> Array:
        """The function in each `cell`, at the shares `x` and `y` of the way across it."""
        taken = (term.take(cell, mode="wrap") for term in coefficients)  # The quickest mode
        return _horner((_horner((next(taken) for _ in row), x) for row in self._terms()), y)

    def _terms(self) -> list[list[tuple[int, int]]]:
        """The powers of y and x, each falling."""
        in_y = range(self.degree * bool(self.slices), -1, -1)
        return [[(y, x) for x in range(self.degree - y, -1, -1)] for y in in_y]


def precisions(variable: Array) -> Precisions:
    return {8: variable, 4: variable.astype(np.float32)}


def _horner(coefficients: Iterator[Array], variable: Precisions) -> Array:
    """A polynomial, from its highest coefficient down. It overwrites the first."""
    total = next(coefficients)
    for coefficient in coefficients:
        total = total.astype(coefficient.dtype, copy=False)
        total *= variable[total.itemsize]
        total += coefficient
    return total


@lru_cache(maxsize=64)
def _to_legendre(order: int, cells: int, degree: int) -> Array:
    """From a panel's values (last axis) to each Legendre coefficient in each cell."""
    places = gauss(degree + 1)[0]
    points = (np.arange(cells) + places[:, None]) / cells
    values = Mesh([0, 1], order).interpolation(points.ravel()).toarray().reshape(degree + 1, -1)
    fitted = np.linalg.solve(legendre.legvander(2 * places - 1, degree), values)
    return fitted.reshape(degree + 1, cells, order)


@lru_cache(maxsize=8)
def _legendre_powers(degree: int) -> Array:
    """The coefficient of each power (rows) in each Legendre polynomial on 0 to 1."""
    powers = np.zeros((degree + 1, degree + 1))
    for n in range(degree + 1):
        powers[: n + 1, n] = Legendre.basis(n, domain=[0, 1]).convert(kind=Polynomial).coef
    return powers
