"""The searches and standard errors that the fits share."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from xlva.errors import InputError
from xlva.numerics.arrays import Array, floats


def check_enough(name: str, count: int, what: str, least: int) -> None:
    if count < least:
        raise InputError(
            f"{name} has too little data: {count} {what}, where the fit needs at least {least}. "
            "Give more."
        )


def lowest(cost: Callable[[float], float], grid: Array) -> float:
    """Where `cost` is least between the ends of `grid`. It is an end exactly, if it is at one.

    The grid finds the right valley, so no fit depends on a starting value.
    """
    from scipy.optimize import minimize_scalar

    costs = [cost(x) for x in grid]
    best = int(np.argmin(costs))
    around = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    found = minimize_scalar(cost, bounds=around, method="bounded", options={"xatol": 1e-10})
    # Next to an end, rounding alone can make a point look better.
    better = found.fun < costs[best] - 1e-12 * abs(costs[best])
    return float(found.x if better else grid[best])


def at_bound(name: str, value: float, grid: Array, remedy: str) -> str:
    """The fault of a parameter that the search left at an end of `grid`, or else ""."""
    if grid[0] < value < grid[-1]:
        return ""
    side, end = ("lower", grid[0]) if value <= grid[0] else ("upper", grid[-1])
    return f"{name} is at its {side} bound of {end:g}, so the data do not settle it. {remedy}"


def first_at_bound(parameters: Mapping[str, float], bounds: Mapping[str, tuple[Array, str]]) -> str:
    """The first fault of `at_bound`. `bounds` has a grid and a remedy for each name to look at."""
    faults = (at_bound(name, parameters[name], *bounds[name]) for name in bounds)
    return next(filter(None, faults), "")


def inverse(information: Array) -> Array:
    """The covariance of estimates. NaN if the data do not tell the parameters apart."""
    diagonal = np.diag(information)
    if np.isfinite(information).all() and np.all(diagonal > 0):
        scales = np.sqrt(np.outer(diagonal, diagonal))
        if np.linalg.eigvalsh(information / scales)[0] > 1e-12:
            return np.linalg.inv(information / scales) / scales
    return np.full_like(information, np.nan)


def likelihood_covariance(
    log_likelihood: Callable[..., float], at: Iterable[float], steps: Iterable[float]
) -> Array:
    """From the observed information, by central differences."""
    centre, sizes = floats(list(at)), floats(list(steps))

    def curvature(u: Array, v: Array) -> float:
        signs = ((1, 1), (1, -1), (-1, 1), (-1, -1))
        return sum(i * j * log_likelihood(*(centre + i * u + j * v)) for i, j in signs) / 4

    hessian = floats([[curvature(u, v) for v in np.diag(sizes)] for u in np.diag(sizes)])
    return inverse(-hessian / np.outer(sizes, sizes))


def least_squares_covariance(slopes: Array, residuals: Array) -> Array:
    """For independent residuals of one size. `slopes` has a column for each parameter."""
    spare = residuals.size - slopes.shape[1]
    return inverse(slopes.T @ slopes) * (residuals @ residuals / spare if spare else np.nan)


def standard_errors(names: Iterable[str], covariance: Array) -> dict[str, float]:
    variances = zip(names, np.diag(covariance), strict=True)
    return {name: float(np.sqrt(variance)) for name, variance in variances if variance >= 0}


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def r_squared(observed: Array, fitted: Array) -> float:
    return 1 - rms(observed - fitted) ** 2 / max(float(np.var(observed)), 1e-300)
