"""The fits. Data is a range, a pandas object or a file's path, and keywords are its settings."""

from pathlib import Path
from typing import Any

from xlva import calibration
from xlva.api.arguments import LifeLike, RateLike, TableLike, life_of
from xlva.calibration import Fit
from xlva.cautions import caution
from xlva.inputs.market_data.histories import read_history, read_history_with_rates
from xlva.inputs.market_data.partial_markets import read_partial_market, read_rate
from xlva.inputs.market_data.quotes import read_curve_quotes, read_implied
from xlva.inputs.market_data.swaptions import read_swaptions
from xlva.inputs.mortality.improvements import read_age, read_improvement
from xlva.inputs.mortality.sources import is_file
from xlva.lives import Table
from xlva.markets import Curve
from xlva.tabular.cells import Cells, word


def fit_mmm(
    history: TableLike, rate: RateLike | None = None, method: str = "variation", **settings: Any
) -> Fit:
    """The minimal market model, from dates and levels with any dividends and short rates.

    `rate` is the fitted market's. It also discounts the levels, unless they have a column of short
    rates or `discounted=True`. `method` is "variation", "trend" or "likelihood".
    """
    read = read_history(_data(history), read_rate(rate), settings)
    how = word("method", method, tuple(calibration.METHODS))
    return _warn_if_faulty(
        calibration.fit_mmm(read.years, read.index, read.rate, how).noting(read.notes)
    )


def fit_cev(history: TableLike, rate: RateLike | None = None, **settings: Any) -> Fit:
    """The CEV model with `eta`, by maximum likelihood, from a history as `fit_mmm` takes it."""
    read = read_history(_data(history), read_rate(rate), settings)
    return _warn_if_faulty(
        calibration.fit_cev(read.years, read.index, read.rate).noting(read.notes)
    )


def fit_bs(history: TableLike, rate: RateLike | None = None, **settings: Any) -> Fit:
    """Black-Scholes, from a history as `fit_mmm` takes it."""
    read = read_history(_data(history), read_rate(rate), settings)
    return _warn_if_faulty(calibration.fit_bs(read.years, read.index, read.rate).noting(read.notes))


def fit_gompertz(
    mortality: LifeLike, from_age: float | None = None, to_age: float | None = None
) -> Fit:
    """Gompertz's law, from anything that `xlva.mortality` takes or gives.

    >>> fit_gompertz("2012 IAM Basic Male", 60, 95).model
    Gompertz(m=89.456..., b=9.289..., scale=1.0)
    """
    ages = read_age("from_age", from_age), read_age("to_age", to_age)
    life = life_of(mortality)
    read = [f"Read {life.source}."] if is_file(mortality) and isinstance(life, Table) else []
    return _warn_if_faulty(calibration.fit_gompertz(life, *ages).noting(read))


def fit_improvement(
    data: TableLike,
    mortality: LifeLike | None = None,
    from_age: float | None = None,
    to_age: float | None = None,
    **settings: Any,
) -> Fit:
    """Random improvement, from ratios by year or q by age and year. `mortality` is today's.

    The settings `k` and `gamma` hold that parameter, and the others are fitted.
    """
    life = None if mortality is None else life_of(mortality)
    ages = read_age("from_age", from_age), read_age("to_age", to_age)
    history, held = read_improvement(_data(data), _options(settings))
    return _warn_if_faulty(calibration.fit_improvement(*history, life, *ages, held))


def fit_curve(quotes: TableLike | Curve, market: RateLike | None = None, **settings: Any) -> Fit:
    """Zero rates, from terms beside deposit rates, swap rates or par yields."""
    read, notes = read_curve_quotes(_data(quotes), _options(settings))
    return calibration.fit_curve(*read, read_partial_market(market)).noting(notes)


def fit_hw(swaptions: TableLike, market: RateLike, **settings: Any) -> Fit:
    """Hull-White's `a` and `sigma_r`. `market` is a rate, a curve, a market or another fit."""
    read, notes = read_swaptions(_data(swaptions), _options(settings))
    return _warn_if_faulty(calibration.fit_hw(read_partial_market(market), **read).noting(notes))


def fit_vol(implied: TableLike | Curve, market: RateLike | None = None, **settings: Any) -> Fit:
    """Piecewise volatility from implied volatilities, net of the share of `market`'s rates."""
    read, notes = read_implied(_data(implied), _options(settings))
    return calibration.fit_vol(read, read_partial_market(market)).noting(notes)


def fit_rho(history: TableLike, market: RateLike | None = None, **settings: Any) -> Fit:
    """The correlation of the index with the short rate, from a history of both."""
    read, so_far = read_history_with_rates(_data(history), settings), read_partial_market(market)
    fit = calibration.fit_rho(read.years, read.levels, read.short_rates, so_far)
    return _warn_if_faulty(fit.noting(read.notes_on_levels_and_rates))


def _data(source: Cells) -> Cells:
    return Path(source) if isinstance(source, str) else source


def _options(settings: dict[str, Any]) -> Cells:
    """`options=` may hold all the settings, as text or a range."""
    return settings["options"] if list(settings) == ["options"] else settings


def _warn_if_faulty(fit: Fit) -> Fit:
    """A script may read `parameters` without a look at `status`."""
    if doubt := fit.fault or fit.caution:
        caution(doubt)
    return fit
