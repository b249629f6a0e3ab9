"""Seeded standard normals for each step of a projection, from quasi-random points.

Sobol points give the yearly shocks through a Brownian bridge, and pseudo-random numbers split a
year into its steps. No shock depends on how far the projection runs.
"""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from scipy.special import ndtri

from xlva.numerics.arrays import Array
from xlva.pricing.engines.projection.cache import cached_by_size
from xlva.pricing.engines.projection.step import REPLICATES

_BRIDGE_YEARS = 16
# Later bridges matter little, and take pseudo-random numbers.
_SOBOL_BRIDGES = 4
_BITS = 30
# SciPy 1.14 gives wrong points to a thread that starts while another loads their tables.
_STARTING_SOBOL = Lock()


@dataclass(frozen=True)
class Draw:
    """The paths from `first` on. Both numbers are multiples of `REPLICATES`."""

    seed: int
    first: int
    paths: int


def shocks_in_year(draw: Draw, count: int, frequency: int, year: int) -> Array:
    """Independent standard normals, by step of that year, by shock, and by path."""
    yearly = _bridge(draw, count, year // _BRIDGE_YEARS)[year % _BRIDGE_YEARS]
    if frequency == 1:
        return yearly[None]
    random = np.random.default_rng([draw.seed, 1, draw.first, year])
    shocks = random.standard_normal((frequency, *yearly.shape))
    shocks += yearly / np.sqrt(frequency) - shocks.mean(axis=0)
    return shocks


@cached_by_size
def _bridge(draw: Draw, count: int, number: int) -> Array:
    """The shocks of 16 years. The first normal sets their sum, and each later one splits a span."""
    if number < _SOBOL_BRIDGES:
        normals = ndtri(_uniforms(draw, count, number))
    else:
        random = np.random.default_rng([draw.seed, 2, draw.first, number])
        normals = random.standard_normal((_BRIDGE_YEARS, count, draw.paths))
    shocks = normals[:1]
    while (spans := len(shocks)) < _BRIDGE_YEARS:
        split, halves = normals[spans : 2 * spans], np.empty((2 * spans, *shocks.shape[1:]))
        halves[::2], halves[1::2] = shocks + split, shocks - split
        shocks = halves * np.sqrt(0.5)
    return shocks


def _uniforms(draw: Draw, count: int, bridge: int) -> Array:
    """Each replicate has the same Sobol points, under a random digital shift of its own."""
    points = _sobol_points(count, draw.first // REPLICATES, draw.paths // REPLICATES)[bridge]
    random = np.random.default_rng([draw.seed, 3, bridge])
    shifts = random.integers(2**_BITS, size=(_BRIDGE_YEARS, count, 1, REPLICATES), dtype=np.uint32)
    return ((points[..., None] ^ shifts).reshape(_BRIDGE_YEARS, count, -1) + 0.5) / 2**_BITS


@cached_by_size
def _sobol_points(count: int, first: int, points: int) -> Array:
    """Whole numbers by bridge, place in it, shock and point."""
    from scipy.stats import qmc

    # The best dimensions go to long spans, early years and a market's first shocks.
    bridge, place, shock = np.ogrid[:_SOBOL_BRIDGES, :_BRIDGE_YEARS, :count]
    importance = 1 / ((1 + place) ** 2 * 6**bridge * (1 + shock) ** 3)
    dimension = np.argsort(np.argsort(-importance, axis=None, kind="stable"))
    with _STARTING_SOBOL:
        sobol = qmc.Sobol(dimension.size, scramble=False, bits=_BITS)
    if first:
        sobol.fast_forward(first)
    # SciPy warns at a count that is no power of two, which only costs some accuracy.
    drawn = sobol.random(1 << (points - 1).bit_length())[:points]
    return (drawn.T[dimension] * 2**_BITS).astype(np.uint32).reshape(*importance.shape, points)
