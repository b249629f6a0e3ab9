"""Many roots at once, by Chandrupatla's method (1997). SciPy has it only from 1.15 on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlva.numerics.arrays import Array

# Enough to halve any interval of floats down to its last digit.
_MOST_STEPS = 2100


class Roots(NamedTuple):
    # NaN where the function has one sign at both ends, or is NaN on the way.
    x: Array
    at_low: Array
    at_high: Array


def find_roots(
    function: Callable[[Array, Array], Array],
    count: int,
    bracket: tuple[float, float],
    absolute: float = 1e-300,
    relative: float = 1e-15,
) -> Roots:
    """A root of each of `count` problems. `function(x, which)` evaluates those numbered `which`.

    >>> find_roots(lambda x, which: x**2 - which, 3, (0.5, 2)).x.round(12).tolist()
    [nan, 1.0, 1.414213562373]
    """
    which, roots = np.arange(count), np.full(count, np.nan)
    # The root lies between the newest point, a, and b. The point that was last dropped is c.
    a, b = (np.full(count, float(end)) for end in bracket)
    at_low, at_high = fa, fb = function(a, which), function(b, which)
    c, fc = b, fb
    for _ in range(_MOST_STEPS):
        best = np.where(np.abs(fa) <= np.abs(fb), a, b)
        width, tolerance = np.abs(b - a), absolute + relative * np.abs(best)
        sign = np.sign(fa) * np.sign(fb)
        found = (sign == 0) | ((sign < 0) & (width < tolerance))
        roots[which[found]] = best[found]
        if not (going := (sign < 0) & ~found).any():
            break
        which, a, b, c, fa, fb, fc = (each[going] for each in (which, a, b, c, fa, fb, fc))
        margin = tolerance[going] / width[going] / 2
        x = a + np.clip(_share_of_bracket(a, b, c, fa, fb, fc), margin, 1 - margin) * (b - a)
        fx = function(x, which)
        keeps_b = np.sign(fx) == np.sign(fa)
        b, c = np.where(keeps_b, b, a), np.where(keeps_b, a, b)
        fb, fc = np.where(keeps_b, fb, fa), np.where(keeps_b, fa, fb)
        a, fa = x, fx
    return Roots(roots, at_low, at_high)


def _share_of_bracket(a: Array, b: Array, c: Array, fa: Array, fb: Array, fc: Array) -> Array:
    """How far to go from a to b: by inverse quadratic interpolation where safe, and else half."""
    with np.errstate(all="ignore"):
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        safe = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
        share = fa / (fb - fa) * fc / (fb - fc)
        share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return np.where(safe, share, 0.5)
