"""The contract and market inputs that templates share, and the call that values them."""

from dataclasses import replace
from typing import Any

from xlva.contracts import EXIT_RATE, FEE, ROLLUP
from xlva.errors import AGE, AMOUNT, POSITIVE_AMOUNT, YEARS
from xlva.markets.curve import RATE, VOLATILITY
from xlva.markets.mmm import ETA, Y0
from xlva.workbooks.sheets.mortality import SEXES
from xlva.workbooks.toolkit.book import Formula
from xlva.workbooks.toolkit.inputs import Choice, Input, Number
from xlva.workbooks.toolkit.styles import MONEY, NAVY, ORANGE, PERCENT, TEAL

RIDERS = ("GMDB", "GMAB")
# Each model, with the name of its market's cell and its colour in charts.
MODELS = {
    "Benchmark": ("FairMarket", NAVY),
    "Risk-neutral": ("RiskNeutralMarket", TEAL),
    "Black-Scholes": ("BlackScholesMarket", ORANGE),
}
SEX, MODEL, RIDER = Choice(tuple(SEXES)), Choice(tuple(MODELS)), Choice(RIDERS)
# The label of each output. The pricing template's fair fee reads `net` from the cell above it.
OUTPUTS = {
    "guarantee": "Cost of the guarantee",
    "fees": "Less fees earned",
    "charges": "Less surrender charges",
    "net": "Net cost to the insurer",
    "fair_fee": "Fair fee, a year",
    "death": "Paid on death",
    "surrender": "Paid on surrender",
    "maturity": "Paid at maturity",
    "contract": "All paid to the policyholder",
    "value": "Value (benefit + surrenders)",
}

FAIR_FEE_NOTE = (
    'A fair fee makes the net cost 0. It reads "none needed" if the other charges alone pay for '
    'the guarantee, and "none suffices" if no fee does.'
)

_FREQUENCY = Choice(("yearly", "quarterly", "monthly", "continuous"))
_BY_POLICY_YEAR = Number(EXIT_RATE, or_text="a list such as 7% 6% 5%")
A_YEAR: dict[str, Any] = {"unit": "a year", "number_format": PERCENT}

# fmt: off
CONTRACT = (
    Input("Premium", "Premium", 100_000, Number(POSITIVE_AMOUNT),
          "Single premium. Results are in its currency", number_format=MONEY, required=True),
    Input("Age", "Age", 65, Number(AGE),
          "At the valuation date; may be fractional", unit="years", required=True),
    Input("Sex", "Sex", "Male", SEX,
          "Picks the table on the Mortality sheet", required=True),
    Input("Term", "Term", 20, Number(replace(YEARS, open_low=True), or_text="life"),
          'Left to run, or "life"', unit="years", required=True),
    Input("Rollup", "Roll-up", 0.025, Number(ROLLUP),
          "Growth of the guarantee; 0 returns the premium", **A_YEAR),
    Input("Fee", "Fee", 0.01, Number(FEE),
          "Taken from the account; earned by the insurer", **A_YEAR),
    Input("FundFee", "Fund fee", 0, Number(FEE),
          "Taken from the account; earned by others", **A_YEAR),
    Input("Lapse", "Lapse", 0.01, _BY_POLICY_YEAR,
          "Or a list by policy year, whose last continues", **A_YEAR),
    Input("SurrenderCharges", "Surrender charges", "7% 6% 5% 4% 3% 2% 1%", _BY_POLICY_YEAR,
          "Share of the account by policy year, then 0", number_format=PERCENT),
    Input("PaymentFrequency", "Frequency", "yearly", _FREQUENCY,
          "Claims are paid at the end of each such step"),
)
MODEL_INPUT = Input("Model", "Model", "Benchmark", MODEL,
                    "Benchmark is the MMM's fair, real-world price", required=True)
_BLACK_SCHOLES = 'Model="Black-Scholes"'
MARKET = (
    Input("Interest", "Interest", 0.05, Number(RATE, or_text="pairs such as 1:3% 10:4%"),
          "Continuous; or zero rates, as 1:3% 10:4%", **A_YEAR, required=True),
    Input("NetGrowth", "Net growth, eta", 0.05, Number(ETA),
          "Of the discounted index", **A_YEAR, required=True, unused_if=_BLACK_SCHOLES),
    Input("NormalisedIndex", "Normalised index, y0", 20, Number(Y0),
          "Volatility today is 1/sqrt(y0)", required=True,
          unused_if=f"AND({_BLACK_SCHOLES}, ABS(Volatility-1/SQRT(NormalisedIndex))>1E-12)"),
    Input("Volatility", "Volatility", Formula("=1/SQRT(NormalisedIndex)"), Number(VOLATILITY),
          "For Black-Scholes; follows y0 until typed over", **A_YEAR, required=True,
          unused_if=f"NOT({_BLACK_SCHOLES})"),
)
IN_FORCE = (
    Input("Elapsed", "Time since issue", None, Number(YEARS),
          "Sets the policy year for lapses and charges", unit="years"),
    Input("Account", "Account today", None, Number(AMOUNT),
          "Blank takes the premium", number_format=MONEY),
    Input("GuaranteeBase", "Base today", None, Number(AMOUNT),
          "The guarantee so far; blank takes the premium", number_format=MONEY),
)
# The blocks of a first sheet, by their headings.
INPUTS = {
    "Contract": CONTRACT,
    "Market": (MODEL_INPUT, *MARKET),
    "In force (blank for a new contract)": IN_FORCE,
}

_ARGUMENTS = ("Premium", "Age", "Term", "Market", "Mortality", "Rollup", "Fee", "Lapse", "Options")
# fmt: on


def fair_fee_or_words(fair_fee: str, net: str) -> Formula:
    """With no fair fee, `net` has one sign at every fee. Bad input makes it an error."""
    return Formula(f'=IFERROR({fair_fee}, IF({net}<0, "none needed", "none suffices"))')


def arguments(**instead: str) -> str:
    """Those of VA_GMDB before `output`: the contract's names, or what stands in for some."""
    return ", ".join(instead.get(name.lower(), name) for name in _ARGUMENTS)


def call(rider: str, output: str, **instead: str) -> str:
    """
    >>> call("GMDB", "net", term='"life"')
    'VA_GMDB(Premium, Age, "life", Market, Mortality, Rollup, Fee, Lapse, Options, "net")'
    """
    return f'VA_{rider}({arguments(**instead)}, "{output}")'
