"""Value the guarantees in variable annuities, under the benchmark approach and beside it."""

from importlib import import_module
from typing import TYPE_CHECKING

from xlva.api import contract, market, mortality, value
from xlva.api.backtests import backtest
from xlva.api.books import value_portfolio
from xlva.api.curves import par_yields, zero_curve
from xlva.api.fits import (
    fit_bs,
    fit_cev,
    fit_curve,
    fit_gompertz,
    fit_hw,
    fit_improvement,
    fit_mmm,
    fit_rho,
    fit_vol,
)
from xlva.api.hedges import (
    decrements,
    game_option,
    hedge,
    indifference_premium,
    quantile_hedge,
    tree_hedge,
)
from xlva.api.movement import movement, roll_market
from xlva.api.risk import aggregate_stresses, greeks, stress
from xlva.api.tails import tail
from xlva.calibration import Fit
from xlva.cautions import Caution
from xlva.contracts import (
    GMWB,
    Contract,
    DynamicLapse,
    Greater,
    OptimalSurrender,
    Ratchet,
    Reset,
    Rollup,
)
from xlva.errors import InputError
from xlva.lives import ConstantForce, DeMoivre, Gompertz, Life, Makeham, StochasticGompertz, Table
from xlva.markets import CEV, HWBS, HWMMM, MMM, BlackScholes, Curve, Funds, Jump, Market, OneJump
from xlva.pricing import Valuation
from xlva.risk.backtest import Backtest
from xlva.risk.greeks import Greeks
from xlva.risk.hedging import Benefit, Hedge
from xlva.risk.stress import Scenario
from xlva.risk.tails import Tail
from xlva.risk.textbook.exit_time import exit_time
from xlva.risk.textbook.tree import Tree
from xlva.risk.textbook.tree_hedge import TreeHedge

if TYPE_CHECKING:
    from xlva import udfs as udfs
    from xlva.reports.writing import report
else:

    def __getattr__(name: str) -> object:
        """These need xlwings and the top floors, which a script should not wait for."""
        if name == "udfs":
            return import_module("xlva.udfs")
        if name != "report":
            raise AttributeError(f"module 'xlva' has no attribute {name!r}")
        from xlva.reports.writing import report

        return report


GMWBValuation = Valuation

__version__ = "0.1.0"

__all__ = [
    "CEV",
    "GMWB",
    "HWBS",
    "HWMMM",
    "MMM",
    "Backtest",
    "Benefit",
    "BlackScholes",
    "Caution",
    "ConstantForce",
    "Contract",
    "Curve",
    "DeMoivre",
    "DynamicLapse",
    "Fit",
    "Funds",
    "GMWBValuation",
    "Gompertz",
    "Greater",
    "Greeks",
    "Hedge",
    "InputError",
    "Jump",
    "Life",
    "Makeham",
    "Market",
    "OneJump",
    "OptimalSurrender",
    "Ratchet",
    "Reset",
    "Rollup",
    "Scenario",
    "StochasticGompertz",
    "Table",
    "Tail",
    "Tree",
    "TreeHedge",
    "Valuation",
    "aggregate_stresses",
    "backtest",
    "contract",
    "decrements",
    "exit_time",
    "fit_bs",
    "fit_cev",
    "fit_curve",
    "fit_gompertz",
    "fit_hw",
    "fit_improvement",
    "fit_mmm",
    "fit_rho",
    "fit_vol",
    "game_option",
    "greeks",
    "hedge",
    "indifference_premium",
    "market",
    "mortality",
    "movement",
    "par_yields",
    "quantile_hedge",
    "report",
    "roll_market",
    "stress",
    "tail",
    "tree_hedge",
    "value",
    "value_portfolio",
    "zero_curve",
]
