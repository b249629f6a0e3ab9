"""A squared Bessel process of any order `nu`, and option payoffs on its power `nu`.

Scaled by twice its clock, the process of dimension 2 - 2 nu goes from `a` to Y, which is 0 with
probability Q(nu, a). Weighted by (Y / a)^nu it has dimension 2 + 2 nu, and the density
g(y) = exp(-a - y) (y / a)^(nu / 2) I_nu(2 sqrt(a y)).

`bessel` is the case nu = 1, where it is much faster, and says why payoffs are integrated.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, gammaln, ive, ndtr, ndtri

from xlva.numerics.arrays import Array
from xlva.numerics.quadrature import gauss

_NODES, _WEIGHTS = gauss(40)
# Integration stops where the bell has fallen by exp(-42), after allowing for the power in g.
_REACH = 42.0
_BLOCK = 1024
# Beyond these, four terms of a series give the Bessel function to every digit.
_SMALL_ARGUMENT, _LARGE_ARGUMENT = 0.03, 1e5
# Of log(b / a). Further out, the cheaper option is worth nothing.
_FARTHEST = 200.0
_MOST_SCORE = 8.0


def survival(nu: float, a: Array) -> Array:
    """The probability that Y is not 0."""
    return -np.expm1(-a) if nu == 1 else gammainc(nu, a)


def survival_elasticity(nu: float, a: Array) -> Array:
    """The derivative of the log of `survival` in the log of a^nu."""
    return np.exp(_log_leading_term(nu, a) - np.log(np.maximum(survival(nu, a), 1e-300)))


def gamma_quantile(nu: float, probability: Array) -> Array:
    """The inverse of `survival`. SciPy's is too slow for every step of every path."""
    probability = np.minimum(probability, 1 - 1e-16)
    if nu == 1:
        return -np.log1p(-probability)
    score = ndtri(probability)
    quantile = np.exp(_log_quantile_spline(nu)(score.clip(-_MOST_SCORE, _MOST_SCORE)))
    rare = np.abs(score) > _MOST_SCORE
    quantile[rare] = gammaincinv(nu, probability[rare])
    return quantile


def log_density(nu: float, root_a: Array, root_y: Array, gap: Array) -> Array:
    """The log of g(y). `gap` is `root_y - root_a`, which the caller may know to more digits."""
    return nu * np.log(root_y / root_a) - gap**2 + _log_scaled_bessel(nu, 2 * root_a * root_y)


def put_and_call(nu: float, order: int, a: Array, moneyness: Array) -> tuple[Array, Array]:
    """E[(K - X)+; Y > 0] and E[(X - K)+], for X = Y^nu and K = `moneyness` a^nu.

    `order` counts derivatives in X's start a^nu, and the results are for a start of 1.
    """
    log_ratio = np.clip(np.log(np.maximum(moneyness, 1e-300)) / nu, -_FARTHEST, _FARTHEST)
    root_a = np.sqrt(a)
    root_b, gap = root_a * np.exp(log_ratio / 2), root_a * np.expm1(log_ratio / 2)
    # Parity gives the dearer of the two options.
    below = (gap <= 0) | (root_b**2 < nu + 1)
    if order == 0:
        cheaper = _tail(nu, root_a, root_b, gap, below, payoff=True) * (moneyness > 0)
        parity = moneyness * survival(nu, a) - 1
        return cheaper + parity * ~below, cheaper - parity * below
    density = np.exp(log_density(nu, root_a, root_b, gap))
    # What the paths that reach 0 would add to the put's slope, less the density at the strike.
    lost = moneyness * np.exp(_log_leading_term(nu, a))
    excess = np.where(
        (root_a * root_b < _SMALL_ARGUMENT / 2) & (root_b < 1),
        lost * -np.expm1(np.minimum(_log_series(nu, a * root_b**2) - root_b**2, 1)),
        lost - density,
    )
    if order == 2:
        return -excess * a / nu, density * a / nu
    tail = _tail(nu, root_a, root_b, gap, below, payoff=False)
    return excess - np.where(below, tail, 1 - tail), np.where(below, 1 - tail, tail) - density


def lost_strike(nu: float, order: int, a: Array, moneyness: Array) -> Array:
    """What the paths that reach 0 would add to the put of `put_and_call`."""
    if order == 0:
        return moneyness * gammaincc(nu, a)
    return moneyness * np.exp(_log_leading_term(nu, a)) * (-1 if order == 1 else a / nu)


def _log_leading_term(nu: float, a: Array) -> Array:
    return nu * np.log(np.maximum(a, 1e-300)) - a - gammaln(nu + 1)


def _log_series(nu: float, x: Array) -> Array:
    """The log of I_nu(2 sqrt(x)) over its leading term, for small x."""
    x, rest = np.minimum(x, 1), np.zeros(())
    for n in (4, 3, 2, 1):
        rest = (1 + rest) * x / (n * (n + nu))
    return np.log1p(rest)


def _log_scaled_bessel(nu: float, z: Array) -> Array:
    """The log of exp(-z) I_nu(z). SciPy's underflows near 0, and is NaN for the largest z."""
    result = np.empty(np.shape(z))
    small, large = z < _SMALL_ARGUMENT, z > _LARGE_ARGUMENT
    usual = ~(small | large)
    result[usual] = np.log(ive(nu, z[usual]))
    near, far = np.maximum(z[small], 1e-300), z[large]
    result[small] = nu * np.log(near / 2) - gammaln(nu + 1) - near + _log_series(nu, near**2 / 4)
    rest = np.zeros(())
    for n in (4, 3, 2, 1):  # Hankel's expansion
        rest = (1 + rest) * ((2 * n - 1) ** 2 - 4 * nu**2) / (8 * n * far)
    result[large] = np.log1p(rest) - np.log(2 * np.pi * far) / 2
    return result


def _tail(nu: float, root_a: Array, root_b: Array, gap: Array, below: Array, payoff: bool) -> Array:
    """The integral of g over y < b where `below`, and over y > b elsewhere. With `payoff`, it is
    weighted by |(b / y)^nu - 1|."""
    columns = [values.reshape(-1, 1) for values in np.broadcast_arrays(root_a, root_b, gap, below)]
    result = np.empty(gap.size)
    for start in range(0, gap.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        result[block] = _tail_block(nu, payoff, *(column[block] for column in columns))
    return result.reshape(gap.shape)


def _tail_block(nu: float, payoff: bool, *columns: Array) -> Array:
    root_a, root_b, gap, below = columns
    side, reach = 1.0 - 2.0 * below, _REACH + 2 * nu
    past_peak = np.maximum(side * gap, 0)
    width = np.maximum(side * reach / (np.sqrt(past_peak**2 + reach) + past_peak), -root_b)
    # The nodes crowd towards the far end, since at 0 the integrand has a fractional power.
    step = width * (1 - _NODES**2)
    root_y = root_b + step
    values = np.exp(log_density(nu, root_a, root_y, gap + step)) * root_y * _NODES
    if payoff:
        values *= np.abs(np.expm1(-2 * nu * np.log1p(step / root_b)))
    return 4 * np.abs(width[:, 0]) * (values @ _WEIGHTS)


@lru_cache(maxsize=16)
def _log_quantile_spline(nu: float) -> Any:
    """From a normal score to the log of the quantile, to about 1e-9."""
    from scipy.interpolate import CubicSpline

    scores = np.linspace(-_MOST_SCORE, _MOST_SCORE, 641)
    tails = ndtr(-np.abs(scores))
    quantiles = np.where(scores < 0, gammaincinv(nu, tails), gammainccinv(nu, tails))
    return CubicSpline(scores, np.log(quantiles))
