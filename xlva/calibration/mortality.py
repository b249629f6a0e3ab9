"""Gompertz's law and its random improvement, after Krayzler, Zagst and Brunner (2014)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import exprel

from xlva.calibration import estimation
from xlva.calibration.fit import Fit
from xlva.errors import InputError
from xlva.lives import Gompertz, Life, StochasticGompertz
from xlva.lives.laws import DISPERSION, MODAL_AGE
from xlva.lives.stochastic import NOISE, SPEED, TREND
from xlva.numerics.arrays import Array, floats

# Below these, accidents outweigh ageing. Above them, deaths are few and tables are smoothed.
USUAL_AGES = (40, 95)
LEAST_AGES, LEAST_YEARS = 3, 8

_TRENDS = np.array([-0.24, -0.1, *np.arange(-0.04, 0.065, 0.01), 0.1, 0.15, 0.24])
_HOLD_K = "hold k with a setting such as k=0.5"


def fit_gompertz(life: Life, from_age: float | None = None, to_age: float | None = None) -> Fit:
    """Least squares on log(-log(1 - q)), which is (age - m) / b + log(exp(1 / b) - 1)."""
    return _gompertz(*life.rates(), from_age, to_age)


def fit_improvement(
    years: Array,
    ages: Array | None,
    values: Array,
    life: Life | None = None,
    from_age: float | None = None,
    to_age: float | None = None,
    held: Mapping[str, float] | None = None,
) -> Fit:
    """`values` is q with a row for each of `ages`, or without ages the ratios themselves: the
    force of mortality over that of the first year.

    The ratio is to multiply today's Gompertz law, which comes from `life` or the last year's q.
    `held` may give `k` or `gamma`, which are then not fitted.
    """
    law: dict[str, Any] = {}
    if isinstance(life, Gompertz | StochasticGompertz):
        law = {"law": "Gompertz", "m": life.m, "b": life.b}
        law |= {"scale": life.scale} if life.scale != 1 else {}
    elif life:
        law = _law(fit_gompertz(life, from_age, to_age))
    if ages is None:
        return _improvement(years, values, law, held or {})
    used = _chosen(ages, from_age, to_age) & np.all((values > 0) & (values < 1), axis=1)
    estimation.check_enough("data", used.sum(), "ages with q above 0 and below 1 each year", 1)
    notes = [f"The ratios average {used.sum()} ages from {ages[used][0]:g} to {ages[used][-1]:g}."]
    if not law and used.sum() >= LEAST_AGES:
        law = _law(_gompertz(ages, values[:, -1], from_age, to_age))
        notes.append(f"m and b in the settings are fitted to {years[-1]:g}.")
    levels = np.log(-np.log1p(-values[used])).mean(axis=0)
    return _improvement(years, np.exp(levels - levels[0]), law, held or {}).noting(notes)


def _law(fit: Fit) -> dict[str, Any]:
    return {"law": "Gompertz", "m": fit["m"], "b": fit["b"]}


def _chosen(ages: Array, from_age: float | None, to_age: float | None) -> Array:
    for name, age in (("from_age", from_age), ("to_age", to_age)):
        if age is not None and not ages[0] <= age <= ages[-1]:
            raise InputError(
                f"{name} is {age:g}, but the table runs from age {ages[0]:g} to {ages[-1]:g}. "
                "Choose an age within it."
            )
    if from_age is not None and to_age is not None and from_age > to_age:
        raise InputError(f"from_age is {from_age:g}, above to_age of {to_age:g}. Swap them.")
    low, high = from_age or ages[0], to_age or ages[-1]
    usual = (ages >= (from_age or USUAL_AGES[0])) & (ages <= (to_age or USUAL_AGES[1]))
    return usual if usual.sum() >= LEAST_AGES else (ages >= low) & (ages <= high)


def _gompertz(ages: Array, q: Array, from_age: float | None, to_age: float | None) -> Fit:
    chosen = _chosen(ages, from_age, to_age)
    used = chosen & (q > 0) & (q < 1)
    estimation.check_enough("mortality", used.sum(), "ages with q above 0 and below 1", LEAST_AGES)
    left_out = ", ".join(f"{age:g}" for age in ages[chosen & ~used])
    ages, q = ages[used], q[used]
    logs = np.log(-np.log1p(-q))
    slope = np.polyfit(ages, logs, 1)[0]
    b = float(1 / np.clip(slope, 1 / DISPERSION.high, 1 / DISPERSION.low))
    m = float(ages.mean() - b * (logs.mean() - np.log(np.expm1(1 / b))))
    line = (ages - m) / b + np.log(np.expm1(1 / b))
    slopes = np.column_stack([np.full(ages.size, -1 / b), (m - ages + 1 / np.expm1(-1 / b)) / b**2])
    remedy = "Choose ages over which mortality rises steadily."
    fault = estimation.at_bound("b", b, floats([DISPERSION.low, DISPERSION.high]), remedy)
    fault = fault or estimation.at_bound("m", m, floats([MODAL_AGE.low, MODAL_AGE.high]), remedy)
    covariance = estimation.least_squares_covariance(slopes, logs - line)
    return Fit(
        {"m": m, "b": b},
        {} if fault else estimation.standard_errors("mb", covariance),
        {
            "rmse": estimation.rms(logs - line),
            "r_squared": estimation.r_squared(logs, line),
            "from_age": float(ages[0]),
            "to_age": float(ages[-1]),
            "observations": float(ages.size),
        },
        {"age": ages, "observed": q, "fitted": -np.expm1(-np.exp(line))},
        {"law": "Gompertz", "m": m, "b": b},
        fault,
        (f"Left out, since q is 0 or 1: ages {left_out}.",) if left_out else (),
    )


def _improvement(
    years: Array, ratios: Array, law: dict[str, Any], held: Mapping[str, float]
) -> Fit:
    """Maximum likelihood for `d ratio = k (exp(-gamma t) - ratio) dt + sigma dW`."""
    estimation.check_enough("data", years.size, "years", LEAST_YEARS)
    for name, value in held.items():
        {"k": SPEED, "gamma": TREND}[name].check_one(name, value)
    if held.get("k") == 0 and "gamma" not in held:
        raise InputError("k is held at 0, where gamma plays no part. Raise k, or hold gamma too.")
    times, steps = years[1:] - years[0], np.diff(years)

    def expected(k: float, gamma: float) -> Array:
        pull = k * steps * np.exp(-gamma * times) * exprel((gamma - k) * steps)
        return ratios[:-1] * np.exp(-k * steps) + pull

    def spreads(k: float) -> Array:
        return np.sqrt(steps * exprel(-2 * k * steps))

    def best_sigma(k: float, gamma: float) -> float:
        return max(estimation.rms((ratios[1:] - expected(k, gamma)) / spreads(k)), 1e-12)

    def log_likelihood(k: float, gamma: float, sigma: float | None = None) -> float:
        deviations = (sigma or best_sigma(k, gamma)) * spreads(k)
        scores = (ratios[1:] - expected(k, gamma)) / deviations
        return float(-np.sum(np.log(np.sqrt(2 * np.pi) * deviations) + scores**2 / 2))

    def best_gamma(k: float) -> float:
        if "gamma" in held:
            return held["gamma"]
        return estimation.lowest(lambda gamma: best_sigma(k, gamma), _TRENDS)

    # Beyond this speed a step forgets where it began, and all speeds look alike.
    speeds = np.geomspace(1e-3, min(5 / steps.min(), SPEED.high), 16)
    k = (
        held["k"]
        if "k" in held
        else estimation.lowest(lambda k: -log_likelihood(k, best_gamma(k)), speeds)
    )
    gamma = best_gamma(k)
    sigma = best_sigma(k, gamma)
    parameters = {"k": k, "gamma": gamma, "sigma": sigma}
    fault = _fault(parameters, held, speeds[-1])
    # At these two bounds the law is still usable: it improves at the lower of k and gamma.
    at_ends = {"k": k <= speeds[0], "gamma": gamma >= _TRENDS[-1]}
    pinned = [name for name, at_end in at_ends.items() if at_end and name not in held]
    free = [name for name in parameters if name not in (*held, *pinned)]
    nudges = {"k": k / 1000, "gamma": 1e-5, "sigma": sigma / 1000}
    covariance = estimation.likelihood_covariance(
        lambda *values: log_likelihood(**parameters | dict(zip(free, values, strict=True))),
        map(parameters.__getitem__, free),
        map(nudges.__getitem__, free),
    )
    fitted = np.append(ratios[0], expected(k, gamma))
    return Fit(
        parameters,
        {} if fault else estimation.standard_errors(free, covariance),
        {
            "rmse": estimation.rms((ratios - fitted)[1:]),
            "log_likelihood": log_likelihood(k, gamma),
            "observations": float(years.size),
        },
        {"year": years, "observed": ratios, "fitted": fitted},
        law | parameters,
        fault,
        tuple(f"{name} is held at {value:g}." for name, value in held.items()),
        _unsettled(pinned[0], parameters, -np.log(ratios[-1]) / times[-1]) if pinned else "",
    )


def _fault(parameters: Mapping[str, float], held: Mapping[str, float], fastest: float) -> str:
    """With k at its upper bound, sigma is not settled either."""
    bounds = {
        "k": (floats([0, fastest]), f"Average over more ages, or {_HOLD_K}."),
        "gamma": (floats([_TRENDS[0], np.inf]), f"Check the data, or {_HOLD_K}."),
        "sigma": (floats([1e-12, NOISE.high]), "Check that the data are observed, not projected."),
    }
    return estimation.first_at_bound(parameters, {x: bounds[x] for x in bounds if x not in held})


def _unsettled(name: str, parameters: Mapping[str, float], observed: float) -> str:
    side, rate = "lower" if name == "k" else "upper", min(parameters["k"], parameters["gamma"])
    return (
        f"{name} is at its {side} bound of {parameters[name]:g}, so the data do not settle it. In "
        f"these settings mortality improves by {rate:.2%} a year in the long run, against "
        f"{observed:.2%} in the data. To choose for yourself, hold k or gamma, as in k=0.5."
    )
