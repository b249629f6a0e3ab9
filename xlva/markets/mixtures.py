"""Option prices that are weighted averages of simpler prices."""

from collections.abc import Callable

import numpy as np

from xlva.numerics.arrays import Array

_PRICES_AT_A_TIME = 500_000

# The weights, and a function from columns of spots and strikes to a price for each weight.
Mixture = tuple[Array, Callable[[Array, Array], Array]]


def averaged(at_term: Callable[[float], Mixture], spot: Array, strike: Array, term: Array) -> Array:
    """The average for each option. Options with the same term share one mixture."""
    spot, strike, term = np.broadcast_arrays(spot, strike, term)
    result = np.empty(term.shape)
    by_term = np.argsort(term, axis=None)
    firsts = np.flatnonzero(np.diff(term.flat[by_term], prepend=-1))
    for cells in np.split(by_term, firsts)[1:]:
        weights, prices = at_term(term.flat[cells[0]])
        for part in np.array_split(cells, 1 + cells.size * weights.size // _PRICES_AT_A_TIME):
            result.flat[part] = (
                prices(spot.flat[part][:, None], strike.flat[part][:, None]) @ weights
            )
    return result
