"""The inputs of the models template, and the markets and bases that it compares."""

from dataclasses import replace
from typing import Any

from xlva.contracts import PERIOD
from xlva.markets.curve import RATE
from xlva.markets.hwbs import CORRELATION, RATE_VOLATILITY, REVERSION
from xlva.markets.jumps import CHANCE, FALL, HORIZON, INTENSITY, JUMP_SIZE, RISE
from xlva.workbooks.sheets.policy import A_YEAR, CONTRACT, IN_FORCE, MARKET, MODELS
from xlva.workbooks.toolkit.inputs import Input, Number
from xlva.workbooks.toolkit.styles import PERCENT

# The name of each market's cell or range.
MARKETS = {
    "Benchmark (MMM)": MODELS["Benchmark"][0],
    "Risk-neutral (MMM)": MODELS["Risk-neutral"][0],
    "Black-Scholes": MODELS["Black-Scholes"][0],
    "Hull-White rates": "HullWhiteMarket",
    "Poisson jumps": "JumpMarket",
    "One jump": "OneJumpMarket",
    "Actuarial": "ActuarialMarket",
}
# The arguments that make each base.
BASES = {
    "Premium only": {"rollup": "0", "options": "Options"},
    "Roll-up": {"rollup": "Rollup", "options": "Options"},
    "Reset": {"rollup": "0", "options": "ResetOptions"},
    "Ratchet": {"rollup": "0", "options": "RatchetOptions"},
    "Greater": {"rollup": "Rollup", "options": "GreaterOptions"},
}

_SHARE: dict[str, Any] = {"number_format": PERCENT, "required": True}

# fmt: off
HULL_WHITE = (
    Input("Reversion", "Mean reversion, a", 0.0151, Number(REVERSION),
          "Of the short rate; may be 0", unit="a year", required=True),
    Input("RateVolatility", "Rate volatility", 0.009, Number(RATE_VOLATILITY),
          "Of the short rate, sigma_r", **A_YEAR, required=True),
    Input("Correlation", "Correlation, rho", 0.1209, Number(CORRELATION),
          "Of the index with the short rate", required=True),
)
INPUTS = {
    "Contract": (
        *CONTRACT,
        Input("LockInPeriod", "Lock-in period", 1, Number(PERIOD),
              "Between ratchets or resets, from issue", unit="years", required=True),
    ),
    "Market": (
        *(replace(entry, unused_if="") for entry in MARKET),
        Input("Drift", "Real-world drift", 0.08, Number(RATE),
              "The index's return, for the actuarial premium", **A_YEAR, required=True),
    ),
    "Black-Scholes with Hull-White rates": HULL_WHITE,
    "Black-Scholes with Poisson jumps": (
        Input("JumpIntensity", "Jumps", 0.5, Number(INTENSITY),
              "The expected number", unit="a year", required=True),
        Input("JumpUp", "Jump up", 0.1, Number(RISE), "As a share of the index", **_SHARE),
        Input("JumpDown", "Jump down", -0.15, Number(FALL), "-15% is a fall of 15%", **_SHARE),
        Input("ChanceUp", "Chance of up", 0.3, Number(CHANCE), "For each jump", **_SHARE),
    ),
    "Black-Scholes with one jump": (
        Input("JumpSize", "Size", -0.3, Number(JUMP_SIZE), "As a share of the index", **_SHARE),
        Input("JumpHorizon", "Horizon", 30, Number(HORIZON),
              "It comes at a uniform time up to this", unit="years", required=True),
    ),
    "In force (blank for a new contract)": IN_FORCE,
}
# fmt: on
