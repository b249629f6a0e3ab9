"""Simulated data, so that the template has something to fit."""

from datetime import date
from itertools import product

import numpy as np
from scipy.special import exprel

from xlva.markets import MMM
from xlva.workbooks.toolkit.book import Content

Sample = list[list[Content]]

ETA, FIRST_Y0 = 0.05, 20
_FIRST_YEAR, _MONTHS = 1966, 720
_SERIAL_ZERO = date(1899, 12, 30)
_DIVIDEND_YIELD, _MEAN_RATE = 0.025, 0.035
_REVERSION, _SIGMA_R = 0.04, 0.009
_EXPIRIES, _TENORS = (1, 2, 3, 5, 7, 10, 15, 20, 30), (1, 2, 3, 5, 10, 20, 30)

CURVE: Sample = [
    ["3M", 0.028, "deposit"], ["6M", 0.029, "deposit"], ["1Y", 0.03, "deposit"],
    ["2Y", 0.0313, "swap"], ["3Y", 0.0323, "swap"], ["5Y", 0.0337, "swap"], ["7Y", 0.0346, "swap"],
    ["10Y", 0.0354, "swap"], ["20Y", 0.0361, "swap"], ["30Y", 0.0359, "swap"],
]  # fmt: skip
IMPLIED: Sample = [[1, 0.175], [2, 0.18], [3, 0.184], [5, 0.19], [10, 0.202], [20, 0.22]]


def swaptions() -> Sample:
    """Expiries, tenors and normal volatilities: roughly Hull-White's, with some noise."""
    rows: Sample = []
    noise = np.random.default_rng(5)
    for expiry, tenor in product(_EXPIRIES, _TENORS):
        damping = exprel(-_REVERSION * tenor) * np.sqrt(exprel(-2 * _REVERSION * expiry))
        rows.append([expiry, tenor, round(float(_SIGMA_R * damping * noise.normal(1, 0.015)), 4)])
    return rows


def history() -> Sample:
    """Monthly serial dates, prices, annual dividends and short rates."""
    months = np.arange(_MONTHS + 1)
    discounted = MMM(ETA, FIRST_Y0, rate=0.0).simulate(months / 12, seed=3).index[0]
    rates = [_MEAN_RATE]
    for shock in np.random.default_rng(4).standard_normal(_MONTHS):
        rates.append(round(rates[-1] + 0.02 * (_MEAN_RATE - rates[-1]) + 0.002 * shock, 4))
    savings = np.exp(np.cumsum([0, *rates[:-1]]) / 12)
    prices = 100 * discounted * savings / (1 + _DIVIDEND_YIELD / 12) ** months
    days = [(date(_FIRST_YEAR + n // 12, n % 12 + 1, 1) - _SERIAL_ZERO).days for n in months]
    return [
        [day, round(price, 2), round(price * _DIVIDEND_YIELD, 2), float(rate)]
        for day, price, rate in zip(days, prices.tolist(), rates, strict=True)
    ]
