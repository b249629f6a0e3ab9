"""Black's formula for a lognormal index, and its inverse."""

import numpy as np
from scipy.special import ndtr

from xlva.numerics.arrays import Array, Values
from xlva.numerics.roots import find_roots

CALL, PUT = 1, -1
VALUE, DELTA, GAMMA = 0, 1, 2

# Stands in for 0 where a formula divides by it or takes its logarithm.
TINY = 1e-300


def black(side: Values, order: int, spot: Array, strike: Array, deviation: Array) -> Array:
    """An option's value, or a derivative in `spot`.

    `spot` and `strike` are present values, and `deviation` is that of the log index at expiry.
    """
    deviation = np.maximum(deviation, 1e-100)
    log_moneyness = np.log(np.maximum(spot, TINY)) - np.log(np.maximum(strike, TINY))
    d1 = log_moneyness / deviation + deviation / 2
    if order == DELTA:
        return side * ndtr(side * d1)
    if order == GAMMA:
        return np.exp(-(d1**2) / 2) / (np.sqrt(2 * np.pi) * spot * deviation)
    return np.maximum(side * (spot * ndtr(side * d1) - strike * ndtr(side * (d1 - deviation))), 0)


def implied_deviation(time_value: Array, spot: Array, strike: Array) -> Array:
    """The deviation at which the out-of-the-money option is worth `time_value`; NaN for none."""
    given = np.broadcast_arrays(time_value, spot, strike)
    prices, spots, strikes = map(np.ravel, given)

    def excess(deviation: Array, which: Array) -> Array:
        spot, strike = spots[which], strikes[which]
        value = black(np.where(strike > spot, CALL, PUT), VALUE, spot, strike, deviation)
        return np.log(np.maximum(value, TINY)) - np.log(np.maximum(prices[which], TINY))

    found = find_roots(excess, prices.size, (1e-12, 40)).x.reshape(given[0].shape)
    # Next to its upper bound a price no longer tells volatilities apart.
    telling = (time_value > TINY) & (time_value < np.minimum(spot, strike) * (1 - 1e-11))
    return np.where(telling, found, np.nan)
