"""The VA_ functions: plain callables on every platform, and xlwings functions where it runs them.

Each takes cells (one value, or a list of rows), returns a float, text or a list of rows, and
raises `xlva.InputError` for bad input.
"""

from xlva.udfs.backtests import VA_BACKTEST
from xlva.udfs.fits import (
    VA_FIT_BS,
    VA_FIT_CEV,
    VA_FIT_CURVE,
    VA_FIT_GOMPERTZ,
    VA_FIT_HW,
    VA_FIT_IMPROVEMENT,
    VA_FIT_MMM,
    VA_FIT_RHO,
    VA_FIT_VOL,
)
from xlva.udfs.hedges import VA_DECREMENTS, VA_HEDGE
from xlva.udfs.lives import VA_SURVIVAL, VA_TABLE
from xlva.udfs.markets import (
    VA_BS,
    VA_CALL,
    VA_CEV,
    VA_HWBS,
    VA_HWMMM,
    VA_JUMP,
    VA_MMM,
    VA_PUT,
    VA_SWAPTION,
    VA_ZCB,
)
from xlva.udfs.portfolios import VA_PORTFOLIO
from xlva.udfs.products import VA_FUNDS, VA_PRICE
from xlva.udfs.riders import VA_GLWB, VA_GMAB, VA_GMDB, VA_GMIB
from xlva.udfs.risk import VA_GREEKS, VA_STRESS
from xlva.udfs.rolling import VA_ROLL
from xlva.udfs.support import VA_CHECK, VA_VERSION
from xlva.udfs.tails import VA_TAIL
from xlva.udfs.textbook import (
    VA_EXIT_TIME,
    VA_GAME_OPTION,
    VA_INDIFFERENCE,
    VA_QUANTILE_HEDGE,
    VA_TREE,
)
from xlva.udfs.withdrawals import VA_GMWB

__all__ = [
    "VA_BACKTEST",
    "VA_BS",
    "VA_CALL",
    "VA_CEV",
    "VA_CHECK",
    "VA_DECREMENTS",
    "VA_EXIT_TIME",
    "VA_FIT_BS",
    "VA_FIT_CEV",
    "VA_FIT_CURVE",
    "VA_FIT_GOMPERTZ",
    "VA_FIT_HW",
    "VA_FIT_IMPROVEMENT",
    "VA_FIT_MMM",
    "VA_FIT_RHO",
    "VA_FIT_VOL",
    "VA_FUNDS",
    "VA_GAME_OPTION",
    "VA_GLWB",
    "VA_GMAB",
    "VA_GMDB",
    "VA_GMIB",
    "VA_GMWB",
    "VA_GREEKS",
    "VA_HEDGE",
    "VA_HWBS",
    "VA_HWMMM",
    "VA_INDIFFERENCE",
    "VA_JUMP",
    "VA_MMM",
    "VA_PORTFOLIO",
    "VA_PRICE",
    "VA_PUT",
    "VA_QUANTILE_HEDGE",
    "VA_ROLL",
    "VA_STRESS",
    "VA_SURVIVAL",
    "VA_SWAPTION",
    "VA_TABLE",
    "VA_TAIL",
    "VA_TREE",
    "VA_VERSION",
    "VA_ZCB",
]
