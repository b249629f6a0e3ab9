"""The modified CEV model from a history of the discounted index, by maximum likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, exprel

from xlva.calibration import estimation
from xlva.calibration.equity import check_history, trading_years
from xlva.calibration.fit import Fit
from xlva.calibration.mmm import LEAST_LEVELS
from xlva.markets import CEV, Curve
from xlva.markets.cev import EXPONENT
from xlva.markets.curve import VOLATILITY
from xlva.numerics import bessel_powers
from xlva.numerics.arrays import Array, floats

MMM_EXPONENT = 0.5

_EXPONENTS = floats([EXPONENT.low, -0.5, 0, 0.25, MMM_EXPONENT, 0.75, EXPONENT.high])
_ETAS = floats([1e-4, 0.02, 0.05, 0.1, 0.2, 0.49])


@dataclass(frozen=True)
class _History:
    """The path starts at 1, at time 0.

    The search moves `log_vol`, the mean log volatility over the history, because that hardly
    depends on the other two parameters.
    """

    times: Array
    logs: Array

    def log_vols(self, exponent: float, eta: float, log_vol: float) -> Array:
        above_trend = self.logs - eta * self.times
        return log_vol + (exponent - 1) * (above_trend - above_trend.mean())

    def moves(self, exponent: float, eta: float, log_vol: float) -> tuple[Array, Array]:
        """For each step: twice its tick of the clock, and the move in z = S^(1 - exponent). Both
        are relative to z at the step's start."""
        power, steps = 1 - exponent, np.diff(self.times)
        variances = np.exp(2 * self.log_vols(exponent, eta, log_vol)[:-1]) * steps
        ticks = power**2 * variances * exprel(2 * power * eta * steps)
        return 2 * ticks, np.expm1(power * np.diff(self.logs))

    def log_likelihood(self, exponent: float, eta: float, log_vol: float) -> float:
        (scales, moves), nu = self.moves(exponent, eta, log_vol), 0.5 / (1 - exponent)
        root_a = scales**-0.5
        root_y = root_a * (1 + moves)
        densities = bessel_powers.log_density(nu, root_a, root_y, root_a * moves)
        return float(np.sum(densities + np.log(root_y**2 / nu) - self.logs[1:]))

    def guess(self, exponent: float, eta: float) -> tuple[float, float, float]:
        """With the volatility that matches the squared moves."""
        scales, moves = self.moves(exponent, eta, 0.0)
        return exponent, eta, float(np.log(np.mean(2 * moves**2 / scales)) / 2)

    def most_likely(self, exponents: Sequence[float] | Array) -> Array:
        """The grid finds the right valley, and a search within its ends does the rest."""
        guesses = [self.guess(exponent, eta) for exponent in exponents for eta in _ETAS]
        start = max(guesses, key=lambda guess: self.log_likelihood(*guess))
        bounds = [
            (exponents[0], exponents[-1]),
            (_ETAS[0], _ETAS[-1]),
            (start[2] - 3, start[2] + 3),
        ]
        return _highest(self.log_likelihood, start, bounds, self.times.size)


def fit_cev(years: Array, index: Array, rate: float | Curve = 0.0) -> Fit:
    """`index` is the total-return index over the savings account, and `rate` the market's."""
    check_history(years, index, LEAST_LEVELS)
    years, notes = trading_years(years)
    history = _History(years - years[0], np.log(index / index[0]))
    as_mmm, best = history.most_likely([MMM_EXPONENT]), history.most_likely(_EXPONENTS)
    exponent, eta, _ = best.tolist()
    vol = float(np.exp(history.log_vols(*best)[-1]))
    parameters = {"exponent": exponent, "eta": eta, "vol": vol}

    from_mean = history.logs[-1] - history.logs.mean(), history.times[-1] - history.times.mean()
    of_vol = vol * floats([from_mean[0] - eta * from_mean[1], (1 - exponent) * from_mean[1], 1])
    slopes = np.vstack([np.eye(3)[:2], of_vol])
    steps = 1e-3, 1e-3 / history.times[-1], 1e-3
    covariance = estimation.likelihood_covariance(history.log_likelihood, best, steps)
    errors = estimation.standard_errors(parameters, slopes @ covariance @ slopes.T)

    # The density is of the levels as given, as in the other fits.
    fitted, of_mmm = (
        history.log_likelihood(*x) - (index.size - 1) * float(np.log(index[0]))
        for x in (best, as_mmm)
    )
    p_value = float(chdtrc(1, 2 * max(fitted - of_mmm, 0)))
    variances = np.exp(2 * history.log_vols(*best)[:-1]) * np.diff(history.times)
    fault = _fault(parameters)
    return Fit(
        parameters,
        {} if fault else errors,
        {
            "log_likelihood": fitted,
            "mmm_exponent": MMM_EXPONENT,
            "mmm_log_likelihood": of_mmm,
            "mmm_p_value": p_value,
            "observations": float(index.size),
        },
        {
            "year": years,
            "observed": np.append(0, np.cumsum(np.diff(history.logs) ** 2)),
            "fitted": np.append(0, variances.cumsum()),
        },
        {"model": CEV.model, "vol": vol, "exponent": exponent, "rate": rate, "eta": eta},
        fault,
        () if fault else (_against_mmm(exponent, p_value),),
    ).noting(notes)


def _highest(
    log_likelihood: Callable[..., float],
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
    observations: int,
) -> Array:
    from scipy.optimize import minimize

    return minimize(
        lambda x: -log_likelihood(*x) / observations,
        start,
        method="L-BFGS-B",
        jac="3-point",
        bounds=bounds,
        options={"ftol": 1e-15, "gtol": 1e-9},
    ).x


def _fault(parameters: dict[str, float]) -> str:
    bounds = {
        "exponent": (_EXPONENTS, "Give a longer history, or fit the MMM or Black-Scholes."),
        "eta": (_ETAS, "The index must outgrow the savings account. Give a longer history."),
        "vol": (floats([0, VOLATILITY.high]), "Check the dates and the last level."),
    }
    return estimation.first_at_bound(parameters, bounds)


def _against_mmm(exponent: float, p_value: float) -> str:
    verdict = "rejects" if p_value < 0.05 else "does not reject"
    return (
        f"The exponent is {exponent:.2f}, against {MMM_EXPONENT} in the MMM. A likelihood ratio "
        f"test {verdict} the MMM at the 5% level."
    )
