"""Term structures of rates and volatilities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlva.errors import YEARS, InputError, Limits
from xlva.numerics.arrays import Array, floats, over_time

RATE = Limits(-0.5, 0.5, open_low=True, open_high=True, percent=True)
VOLATILITY = Limits(0, 2, open_low=True, open_high=True, percent=True)
MOST_POINTS = 100_000


@dataclass(frozen=True, init=False)
class Curve:
    """Values by term in years: zero rates, or instantaneous volatilities.

    >>> Curve([5, 1], [0.021, 0.012])
    Curve(terms=(1.0, 5.0), values=(0.012, 0.021))
    """

    terms: tuple[float, ...]
    values: tuple[float, ...]

    def __init__(self, terms: Iterable[float], values: Iterable[float]) -> None:
        terms, values = list(terms), list(values)
        if len(terms) != len(values) or not 0 < len(terms) <= MOST_POINTS:
            raise InputError(
                f"The curve has {len(terms):,} terms and {len(values):,} values. "
                f"Give one value for each of 1 to {MOST_POINTS:,} terms."
            )
        YEARS.check("A term of the curve", terms)
        points = sorted(zip(map(float, terms), map(float, values), strict=True))
        for (term, _), (following, _) in pairwise(points):
            if term == following:
                raise InputError(f"The curve has term {term:g} twice. Keep one of them.")
        object.__setattr__(self, "terms", tuple(term for term, _ in points))
        object.__setattr__(self, "values", tuple(value for _, value in points))


def check_curve(name: str, curve: float | Curve, limits: Limits) -> None:
    if isinstance(curve, Curve):
        limits.check(name, curve.values)
    else:
        limits.check_one(name, curve)


def knots(curve: float | Curve) -> tuple[float, ...]:
    return curve.terms if isinstance(curve, Curve) else ()


def curve_of(terms: Sequence[float], values: Array) -> float | Curve:
    """A curve, or with no terms the one value."""
    return Curve(terms, values) if terms else float(values[0])


def linear(curve: float | Curve, term: Array) -> Array:
    """Linear between terms and flat outside them, as zero rates are read."""
    if isinstance(curve, Curve):
        return np.interp(term, curve.terms, curve.values)
    return floats(curve)


def forward_jumps(curve: float | Curve) -> Array:
    """How far the forward rate jumps at each term of a curve of zero rates.

    >>> forward_jumps(Curve([1, 3], [0.01, 0.02]))
    array([ 0.005, -0.015])
    """
    if not isinstance(curve, Curve):
        return floats([])
    slopes = np.diff(curve.values) / np.diff(curve.terms)
    return curve.terms * np.diff(slopes, prepend=0, append=0)


def pieces(curve: float | Curve, term: Array) -> tuple[Array, Array, Array]:
    """Start, end and value (last axis) of each flat piece up to `term`, as volatilities are read.

    Each value holds up to its term, and the last one for ever.
    """
    values = curve.values if isinstance(curve, Curve) else (curve,)
    edges = np.minimum([0, *knots(curve)[:-1], np.inf], over_time(term))
    return edges[..., :-1], edges[..., 1:], floats(values)


def stepwise(curve: float | Curve, term: Array) -> Array:
    """The value of the flat piece that holds just after `term`."""
    if isinstance(curve, Curve):
        return floats(curve.values)[np.searchsorted(curve.terms[:-1], term, side="right")]
    return np.full(np.shape(term), curve)


def spelled(value: str | float | Curve | tuple[float, ...]) -> str:
    """A setting's value as text, at full precision."""
    if isinstance(value, tuple):
        return " ".join(map(spelled, value))
    if isinstance(value, Curve):
        points = zip(value.terms, value.values, strict=True)
        return " ".join(f"{spelled(term)}:{spelled(level)}" for term, level in points)
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
