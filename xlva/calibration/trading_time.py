"""The clock on which a daily history gathers variance."""

import numpy as np

from xlva.numerics.arrays import Array

_DAYS_A_YEAR = 365.25
# From the Thursday before Easter to the Tuesday after
_LONGEST_CLOSURE = 5


def in_trading_time(years: Array) -> Array:
    """Where levels are daily, the same span with no time for the days on which the market is shut.

    A weekend or a holiday then counts as one step, like any other. Other histories stay as given.

    >>> wednesday_on = np.array([0, 1, 2, 5, 6, 7]) / 365.25
    >>> (in_trading_time(wednesday_on) * 365.25).round(6).tolist()
    [0.0, 1.4, 2.8, 4.2, 5.6, 7.0]
    """
    exact = np.diff(years) * _DAYS_A_YEAR
    gaps = np.round(exact).astype(int)
    is_short = gaps <= _LONGEST_CLOSURE
    if not gaps.size or np.mean(gaps == 1) < 0.25 or np.any(abs(exact - gaps)[is_short] > 0.1):
        return years
    days = np.append(0, gaps.cumsum())
    seen = np.bincount(days % 7, minlength=7)
    # The weekend is the two days in a row that are seen least, unless the market opens on them.
    weekend = (np.argmin(seen + np.roll(seen, -1)) + np.arange(2)) % 7
    is_open = np.ones(7, bool)
    is_open[weekend] = seen[weekend] > 0.2 * seen.max()
    if is_open.all():
        return years
    open_days = np.cumsum(is_open[np.arange(days[-1] + 1) % 7])
    steps = np.maximum(np.diff(open_days[days]), 1.0)
    steps[is_short] = steps[is_short].mean()
    return years[0] + np.append(0, steps.cumsum()) * 7 / is_open.sum() / _DAYS_A_YEAR
