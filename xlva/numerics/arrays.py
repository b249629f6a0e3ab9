"""Names and helpers for numbers that may be one value or a whole grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Values = float | Array

_MANY_ROWS = 500


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def objects(values: Sequence[Any]) -> Array:
    """A column of any values, even tuples, which NumPy would otherwise take for rows."""
    return np.fromiter(values, object, len(values))


def plain(values: ArrayLike) -> Values:
    """One number as a Python float, and several as an array."""
    if isinstance(values, float):
        return float(values)
    array = floats(values)
    return array if array.ndim else float(array)


def anywhere(values: ArrayLike) -> bool:
    """As `np.any`, which takes thirty times as long over one number."""
    return bool(values if type(values) in (bool, float) else np.any(values))


def unwrap_numbers(owner: object) -> None:
    """Turn a frozen object's 0-d arrays into floats, so that it can be hashed and compared."""
    for name, value in vars(owner).items():
        if isinstance(value, np.ndarray) and not value.ndim:
            object.__setattr__(owner, name, value.item())


def over_time(values: ArrayLike) -> Array:
    """Add a last axis, so that a grid of inputs broadcasts against its dates."""
    return np.asarray(values, float)[..., None]


def extremes(rows: Array) -> Array:
    """The least value of each row, and then the greatest."""
    return floats([rows.min(axis=1), rows.max(axis=1)])


def taken(values: Array, cells: Array) -> Array:
    """`values.take(cells)`, laid out as `cells` is, since arithmetic across layouts is slow."""
    return values.take(cells.T).T if np.isfortran(cells) else values.take(cells)


def running_product(factors: Array) -> Array:
    """1, and then the product of the `factors` so far, along their last axis."""
    if factors.ndim != 2 or not np.isfortran(factors) or len(factors) < _MANY_ROWS:
        return join(1, factors.cumprod(axis=-1))
    # NumPy's cumprod would stride through memory, which takes several times as long.
    products = np.ones((factors.shape[1] + 1, len(factors)))
    for before, factor, after in zip(products, factors.T, products[1:], strict=False):
        np.multiply(before, factor, out=after)
    return products.T


def join(*parts: ArrayLike) -> Array:
    """Concatenate along the last axis, where the leading axes broadcast."""
    arrays = [np.array(part, dtype=float, ndmin=1, copy=None) for part in parts]
    if all(array.ndim == 1 for array in arrays):
        return np.concatenate(arrays)
    leading = np.broadcast_shapes(*(array.shape[:-1] for array in arrays))
    return np.concatenate([np.broadcast_to(a, (*leading, a.shape[-1])) for a in arrays], axis=-1)


@dataclass(frozen=True, eq=False)
class Lists:
    """A list of numbers for each cell of a grid, along the last axis of `values`."""

    values: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape[:-1]

    @staticmethod
    def of(values: Array) -> "Lists | tuple[float, ...]":
        """Many lists, or one as a tuple."""
        return Lists(values) if values.ndim > 1 else tuple(values.tolist())

    @staticmethod
    def values_of(lists: "Lists | tuple[float, ...]") -> Array:
        """The values of many lists, or of one."""
        return lists.values if isinstance(lists, Lists) else floats(lists)

    def picked(self, pick_cells: Callable[[Array], Array]) -> "Lists | tuple[float, ...]":
        """The lists of the cells that `pick_cells` would take from an array of this shape."""
        rows = self.values.reshape(-1, self.values.shape[-1])
        return Lists.of(rows[pick_cells(np.arange(len(rows)).reshape(self.shape))])
