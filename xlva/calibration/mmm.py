"""The minimal market model from a history of the discounted index.

Each method estimates `eta` and the logarithm of `alpha0`, for an index that starts at 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, i1e

from xlva.calibration import estimation
from xlva.calibration.equity import check_history, trading_years
from xlva.calibration.fit import Fit
from xlva.errors import check_choice
from xlva.markets import MMM, Curve
from xlva.markets.mmm import Y0
from xlva.numerics.arrays import Array

LEAST_LEVELS = 10

_ETAS = np.array([1e-4, 0.005, *np.arange(0.01, 0.1, 0.01), 0.12, 0.15, 0.2, 0.3, 0.4, 0.49])
_SIMULATED_PATHS, _SIMULATED_DATES = 1000, 100


@dataclass(frozen=True)
class _Estimate:
    eta: float
    log_alpha: float
    covariance: Array


def fit_mmm(
    years: Array, index: Array, rate: float | Curve = 0.0, method: str = "variation"
) -> Fit:
    """`index` is the total-return index over the savings account, and `rate` the market's."""
    check_choice("method", method, METHODS)
    check_history(years, index, LEAST_LEVELS)
    years, notes = trading_years(years)
    times, path = years - years[0], index / index[0]
    found = METHODS[method](times, path)
    eta, alpha = found.eta, np.exp(found.log_alpha)
    y0 = float(path[-1] / (alpha * np.exp(eta * times[-1])))
    parameters = {"eta": eta, "y0": y0, "alpha0": float(alpha * index[0])}
    slopes = np.array([[1, 0], [-y0 * times[-1], -y0], [0, parameters["alpha0"]]])
    errors = estimation.standard_errors(parameters, slopes @ found.covariance @ slopes.T)

    clock, squares = alpha * _clock(eta, times), _squared_moves(path)
    if method == "trend":
        observed, fitted = np.log(index), np.log(parameters["alpha0"] / eta) + eta * times
    else:
        observed, fitted = index[0] * np.append(0, squares.cumsum()), index[0] * clock
    quality = {
        "vol_today": y0**-0.5,
        "vol_ratio": float(np.sqrt(np.mean(squares / np.diff(clock)))),
        "r_squared": estimation.r_squared(observed, fitted),
        "log_likelihood": _log_likelihood(index, index[0] * np.diff(clock)),
        "observations": float(index.size),
    }
    fault = _fault(eta, y0)
    return Fit(
        parameters,
        {} if fault else errors,
        quality,
        {"year": years, "observed": observed, "fitted": fitted},
        {"model": MMM.model, "eta": eta, "y0": y0, "rate": rate},
        fault,
        () if fault else _notes(errors.get("eta", np.inf) / eta, quality["vol_ratio"]),
    ).noting(notes)


def _clock(eta: float, times: Array) -> Array:
    """The transformed time phi, per unit of alpha0."""
    return times * exprel(eta * times) / 4


def _squared_moves(path: Array) -> Array:
    return np.diff(np.sqrt(path)) ** 2


def _log_likelihood(path: Array, ticks: Array) -> float:
    """Of a squared Bessel process of dimension 4: Sun's B.8 and B.9."""
    before, after = path[:-1], path[1:]
    bessel = i1e(np.sqrt(before * after) / ticks)
    density = np.log(bessel * np.sqrt(after / before) / (2 * ticks))
    return float(np.sum(density - _squared_moves(path) / (2 * ticks)))


def _by_variation(times: Array, path: Array) -> _Estimate:
    """Marquardt's remark 14: the quadratic variation of the index's root is phi."""
    squares = _squared_moves(path)
    variation = squares.cumsum()

    def curve(eta: float) -> Array:
        shape = _clock(eta, times[1:]) / _clock(eta, times[-1])
        return shape * (shape @ variation) / (shape @ shape)

    eta = estimation.lowest(lambda eta: estimation.rms(curve(eta) - variation), _ETAS)
    fitted, log_alpha = curve(eta), np.log(curve(eta)[-1] / _clock(eta, times[-1]))
    by_eta = times[1:] / -np.expm1(-eta * times[1:]) - 1 / eta
    slopes = np.column_stack([fitted * by_eta, fitted])
    # The errors of a running sum are far from independent, but those of its terms are: each term
    # moves all the later sums.
    pull = slopes[::-1].cumsum(axis=0)[::-1] @ estimation.inverse(slopes.T @ slopes)
    shifts = pull * (squares - np.diff(fitted, prepend=0))[:, None]
    return _Estimate(eta, log_alpha, shifts.T @ shifts)


def _by_trend(times: Array, path: Array) -> _Estimate:
    """Sun's section 3: a line through the log index, whose intercept is log(alpha0 / eta)."""
    eta = float(np.clip(np.polyfit(times, np.log(path), 1)[0], _ETAS[0], _ETAS[-1]))
    log_alpha = np.mean(np.log(path) - eta * times) + np.log(eta)
    # The index strays from its trend for decades, so a regression's own errors would be far too
    # small. These are the spread of the same line through paths of the fitted model.
    dates = times[np.unique(np.linspace(0, times.size - 1, _SIMULATED_DATES).astype(int))]
    model = MMM(eta, float(np.clip(np.exp(-log_alpha), Y0.low, Y0.high)), rate=0.0)
    paths, _, _ = model.sample(dates, _SIMULATED_PATHS, np.random.default_rng(0))
    slope, intercept = np.polyfit(dates, np.log(paths).T, 1)
    return _Estimate(eta, log_alpha, np.cov([slope, intercept + slope / eta]))


def _by_likelihood(times: Array, path: Array) -> _Estimate:
    def log_likelihood(eta: float, log_alpha: float) -> float:
        return _log_likelihood(path, np.exp(log_alpha) * np.diff(_clock(eta, times)))

    def best_log_alpha(eta: float) -> float:
        near = np.log(np.mean(_squared_moves(path) / np.diff(_clock(eta, times))))
        return estimation.lowest(lambda x: -log_likelihood(eta, x), near + np.array([-4, 0, 1]))

    eta = estimation.lowest(lambda eta: -log_likelihood(eta, best_log_alpha(eta)), _ETAS)
    best = eta, best_log_alpha(eta)
    steps = 1e-3 / times[-1], 1e-3
    return _Estimate(*best, estimation.likelihood_covariance(log_likelihood, best, steps))


METHODS: dict[str, Callable[[Array, Array], _Estimate]] = {
    "variation": _by_variation,
    "trend": _by_trend,
    "likelihood": _by_likelihood,
}


def _fault(eta: float, y0: float) -> str:
    remedy = (
        "The model needs an index that outgrows the savings account over decades. Give a longer "
        "history, with dividends. If it is discounted already, head its levels 'Discounted index'."
    )
    return estimation.at_bound("eta", eta, _ETAS, remedy) or estimation.at_bound(
        "y0", y0, np.array([Y0.low, Y0.high]), remedy
    )


def _notes(relative_error: float, vol_ratio: float) -> tuple[str, ...]:
    notes = []
    if relative_error > 0.5:
        notes.append("eta is less than two standard errors from 0. A longer history would help.")
    if not 0.8 < vol_ratio < 1.25:
        notes.append(f"The index moved {vol_ratio:.2f} times as much as this fit says it should.")
    return tuple(notes)
