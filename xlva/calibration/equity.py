"""The volatility of a lognormal index, and its correlation with the short rate."""

import numpy as np

from xlva.calibration import estimation
from xlva.calibration.curves import TERM
from xlva.calibration.fit import Fit, Values
from xlva.calibration.trading_time import in_trading_time
from xlva.errors import InputError, naming
from xlva.markets import HWBS, BlackScholes, Curve
from xlva.markets.curve import VOLATILITY, linear
from xlva.markets.hull_white import Reversion
from xlva.numerics.arrays import Array, floats

LEAST_LEVELS = 5
LONGEST_HISTORY = 500


def check_history(years: Array, index: Array, least: int) -> None:
    estimation.check_enough("history", index.size, "levels", least)
    if years[-1] - years[0] > LONGEST_HISTORY:
        raise InputError(
            f"history spans {years[-1] - years[0]:,.0f} years; the limit is {LONGEST_HISTORY}. "
            "Check its first and last dates."
        )
    if estimation.rms(_shocks(years, np.log(index))) < 1e-7:
        raise InputError("history grows at one steady rate, so it has no volatility to fit.")


def trading_years(years: Array) -> tuple[Array, tuple[str, ...]]:
    """The times by which variance accrues, with a note where they are not the calendar's."""
    if (trading := in_trading_time(years)) is years:
        return years, ()
    return trading, ("The history is daily, so variance accrues by trading day.",)


def fit_bs(years: Array, index: Array, rate: float | Curve = 0.0) -> Fit:
    """By maximum likelihood. `index` is discounted, so `drift` is its growth plus `rate`."""
    check_history(years, index, LEAST_LEVELS)
    years, notes = trading_years(years)
    steps, span, logs = np.diff(years), years[-1] - years[0], np.log(index)
    shocks = _shocks(years, logs)
    vol = estimation.rms(shocks)
    excess = (logs[-1] - logs[0]) / span + vol**2 / 2
    vol_error = vol / np.sqrt(2 * steps.size)
    log_density = -np.log(2 * np.pi * vol**2 * steps) / 2 - 0.5 - logs[1:]
    return Fit(
        {"vol": vol, "drift": float(excess + linear(rate, floats(0)))},
        {"vol": float(vol_error), "drift": float(vol * np.hypot(span**-0.5, vol_error))},
        {
            "excess_kurtosis": float(np.mean((shocks / vol) ** 4) - 3),
            "log_likelihood": float(log_density.sum()),
            "observations": float(index.size),
        },
        {
            "year": years,
            "observed": np.append(0, np.cumsum(shocks**2 * steps)),
            "fitted": vol**2 * (years - years[0]),
        },
        {"model": BlackScholes.model, "vol": vol, "rate": rate},
        estimation.at_bound("vol", vol, floats([0, VOLATILITY.high]), "Check the dates."),
        notes,
    )


def fit_rho(years: Array, levels: Array, short_rates: Array, market: Values) -> Fit:
    """The correlation of log returns with changes in the short rate, which is NaN if unknown."""
    known = ~np.isnan(short_rates)
    estimation.check_enough("history", known.sum(), "dates with a short rate", LEAST_LEVELS)
    years, levels, short_rates = years[known], levels[known], short_rates[known]
    check_history(years, levels, LEAST_LEVELS)
    years, notes = trading_years(years)
    returns, changes = _shocks(years, np.log(levels)), _shocks(years, short_rates)
    if estimation.rms(changes) < 1e-10:
        raise InputError("history has a short rate that never varies, so it has no correlation.")
    slope = returns @ changes / (changes @ changes)
    rho = float(np.clip(slope * estimation.rms(changes) / estimation.rms(returns), -1, 1))
    stale = ("rho changes the rate's share of implied volatility. Fit vol after rho.",)
    return Fit(
        {"rho": rho},
        {"rho": float((1 - rho**2) / np.sqrt(returns.size - 1))},
        {"r_squared": rho**2, "observations": float(years.size)},
        {"year": years[1:], "observed": returns, "fitted": slope * changes},
        {**hull_white(market), "rho": rho},
        estimation.at_bound("rho", round(rho, 9), floats([-1, 1]), "Check the two columns."),
        (stale if isinstance(market.get("vol"), Curve) else ()) + notes,
    )


def fit_vol(implied: Curve, market: Values) -> Fit:
    """Flat pieces of volatility that, with the short rate's share, give each implied variance."""
    terms, quotes = floats(implied.terms), floats(implied.values)
    with naming("implied"):
        VOLATILITY.check("A volatility", quotes)
        TERM.check("A term", terms)
    random_rates = market.get("model") == HWBS.model or bool({"a", "sigma_r", "rho"} & set(market))
    if random_rates and not {"a", "sigma_r"} <= set(market):
        raise InputError("market lacks a or sigma_r, which set the rate's share. Fit them first.")
    if market.get("model", BlackScholes.model) not in (BlackScholes.model, HWBS.model):
        raise InputError(f"market is model={market['model']}. Give model=BS or model=HWBS.")
    a, sigma_r, rho = (market.get(name, 0.0) for name in ("a", "sigma_r", "rho"))
    vol = Curve(terms, _strip(terms, quotes**2 * terms, Reversion(a), sigma_r, rho))
    model = HWBS(vol, 0.0, a, sigma_r, rho)
    fitted = np.sqrt(model.variance(terms) / terms)
    share = 1 - model.equity_variance(terms) / model.variance(terms)
    unset = random_rates and "rho" not in market
    return Fit(
        {"vol": vol},
        {},
        {"rmse": estimation.rms(fitted - quotes), "observations": float(terms.size)},
        {
            "term": terms,
            "observed": quotes,
            "fitted": fitted,
            "vol": floats(vol.values),
            "rate_share": share,
        },
        {"model": HWBS.model if random_rates else BlackScholes.model, **market, "vol": vol},
        notes=("The market has no rho, so it is taken as 0.",) if unset else (),
    )


def hull_white(market: Values) -> Values:
    """The settings as those of an HWBS market. Black-Scholes's carry over."""
    if market.get("model", HWBS.model) not in (BlackScholes.model, HWBS.model):
        raise InputError(
            f"market is model={market['model']}, but this fit is of HWBS. Give that, or a rate."
        )
    kept = ("vol", "rate", "a", "sigma_r", "rho")
    return {"model": HWBS.model} | {name: market[name] for name in kept if name in market}


def _shocks(years: Array, values: Array) -> Array:
    """Each move less the average drift, scaled to a year so that uneven steps weigh alike."""
    steps = np.diff(years)
    return (np.diff(values) - steps * (values[-1] - values[0]) / steps.sum()) / np.sqrt(steps)


def _strip(
    terms: Array, variances: Array, reversion: Reversion, sigma_r: float, rho: float
) -> Array:
    """The variance to each term is a quadratic in the volatility of its last piece."""
    edges, vols = np.append(0, terms), np.zeros(terms.size)
    lengths = np.diff(edges)
    for i, term in enumerate(terms):
        cross = -rho * sigma_r * np.diff(reversion.duration_integral(term - edges[: i + 2]))
        so_far = lengths @ vols**2 + 2 * cross @ vols[: i + 1]
        so_far += sigma_r**2 * reversion.squared_duration_integral(term)
        square = cross[-1] ** 2 + lengths[i] * (variances[i] - so_far)
        vols[i] = (np.sqrt(max(square, 0)) - cross[-1]) / lengths[i]
        if square <= 0 or vols[i] <= 0:
            causes = "the earlier terms and the rate's share" if sigma_r else "the earlier terms"
            raise InputError(
                f"implied has a negative forward variance from {edges[i]:g} to {term:g} years: "
                f"{causes} already make {np.sqrt(so_far / term):.2%} at {term:g} years, and the "
                f"quote is {np.sqrt(variances[i] / term):.2%}. Check that quote, or leave it out."
            )
        VOLATILITY.check(f"implied: the volatility from {edges[i]:g} to {term:g} years", vols[i])
    return vols
