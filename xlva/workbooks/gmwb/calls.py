"""The template's inputs, and the calls that they make."""

from dataclasses import replace

from xlva.calibration import METHODS
from xlva.contracts import EXIT_RATE
from xlva.contracts.gmwb import FINAL_PAYMENTS, STRATEGIES, TERM
from xlva.errors import Limits
from xlva.workbooks.sheets import policy
from xlva.workbooks.toolkit.inputs import Choice, Input, Number
from xlva.workbooks.toolkit.styles import PERCENT

_SHARED = {entry.name: entry for entry in (*policy.CONTRACT, *policy.IN_FORCE)}
_MODELS = ("MMM", "BS")
DEATHS = Choice(("counted", "ignored"))
# 1 January 2006, as a serial number: 40 years into the sample history, and 20 before its end.
_START = 38718

# fmt: off
_CONTRACT = (
    _SHARED["Premium"],
    Input("Term", "Term", 20, Number(TERM),
          "Left to run; the premium is drawn back over it", unit="years", required=True),
    _SHARED["Fee"],
    _SHARED["FundFee"],
    Input("Penalty", "Penalty", 0.1, Number(EXIT_RATE),
          "On what is drawn above the contractual amount", number_format=PERCENT),
    Input("Withdrawals", "Withdrawals", 1, Number(Limits(1, 12)),
          "Dates on which the holder may draw", unit="a year", required=True),
    Input("FinalPayment", "Final payment", FINAL_PAYMENTS[0], Choice(FINAL_PAYMENTS),
          "best: the account escapes the last penalty", required=True),
)
_LIFE = (
    Input("Deaths", "Deaths", "counted", DEATHS,
          "Death pays the account and ends the guarantee", required=True),
    *(replace(_SHARED[name], unused_if='Deaths="ignored"') for name in ("Age", "Sex")),
)
_IN_FORCE = (
    replace(_SHARED["Elapsed"], note="With the term, it sets the contractual amount"),
    _SHARED["Account"],
    replace(_SHARED["GuaranteeBase"], label="Balance today",
            note="Still to be drawn; blank takes the premium"),
)
INPUTS = {
    "Contract": _CONTRACT,
    "Mortality": _LIFE,
    "Market": (policy.MODEL_INPUT, *policy.MARKET),
    "In force (blank for a new contract)": _IN_FORCE,
}
BACKTEST = (
    Input("Start", "Start", _START, Number(Limits(1, 146_000), or_text="a month such as 1888-02"),
          "Models are fitted to the history up to it", number_format="yyyy-mm-dd", required=True),
    Input("Insurer", "Insurer's model", "MMM", Choice(_MODELS),
          "Minimal market model or Black-Scholes", required=True),
    Input("Strategy", "Strategy priced", "optimal", Choice(STRATEGIES),
          "The withdrawals that the insurer expects", required=True),
    Input("Holder", "Holder", "static", Choice(("static", "none", *_MODELS)),
          "MMM or BS: draws optimally under that model", required=True),
    Input("Hedged", "Account hedged", "actual", Choice(("actual", "expected")),
          "expected: as if the holder drew as priced", required=True),
    Input("FitMethod", "Fit of the MMM", "variation", Choice(tuple(METHODS)),
          "As in VA_FIT_MMM", required=True),
)
# fmt: on

# The name of the range that holds the contract, for each strategy that is valued.
CONTRACTS = {"static": "StaticContract", "optimal": "OptimalContract"}
BACKTEST_ARGUMENTS = (
    "History, Start, Premium, Term, Insurer, Fee, Penalty, Strategy, Holder, BacktestOptions"
)


def price_arguments(strategy: str) -> str:
    """Those of VA_PRICE, which unlike VA_GMWB takes a mortality table from a range."""
    return f"{CONTRACTS[strategy]}, Market, Life"


def backtest_call(output: str) -> str:
    return f'VA_BACKTEST({BACKTEST_ARGUMENTS}, "{output}")'
