"""The template's inputs, its fits, and the prices that follow."""

from dataclasses import dataclass

from xlva.errors import AGE, YEARS
from xlva.markets.curve import RATE
from xlva.markets.hwbs import CORRELATION
from xlva.workbooks.sheets.policy import A_YEAR, CONTRACT, call
from xlva.workbooks.toolkit.book import Formula
from xlva.workbooks.toolkit.checks import call_check
from xlva.workbooks.toolkit.inputs import Input, Number

# fmt: off
INTEREST = Input("Interest", "Interest", 0.035, Number(RATE),
                 "For prices; discounts a history without rates", **A_YEAR, required=True)
QUOTED_INPUTS = (
    Input("Correlation", "Correlation, rho", Formula('=IFERROR(VA_FIT_RHO(History, 0, "rho"), 0)'),
          Number(CORRELATION), "From the History sheet if it has rates, else 0",
          number_format="0.000"),
    Input("FromAge", "Gompertz from age", 50, Number(AGE),
          "Fitted to the table that Sex picks", unit="years"),
    Input("ToAge", "Gompertz to age", 95, Number(AGE), unit="years"),
)
TENORS = tuple(
    Input(f"{word}Tenor", f"{word} tenor", years, Number(YEARS),
          "The nearest one that is quoted is drawn" if word == "Short" else "", unit="years")
    for word, years in (("Short", 2), ("Middle", 10), ("Long", 20))
)
# fmt: on
INPUTS = (*CONTRACT, INTEREST, *QUOTED_INPUTS)


@dataclass(frozen=True)
class Fitting:
    """A call of a fit, but for its output. `name` names the cell that holds its settings."""

    name: str
    function: str
    arguments: str

    def call(self, output: str) -> str:
        return f'{self.function}({self.arguments}, "{output}")'

    def check(self) -> Formula:
        return call_check(self.function, f'{self.arguments}, "settings"')


METHODS = {
    method.title(): Fitting(
        f"{method.title()}Market", "VA_FIT_MMM", f'History, Interest, "{method}"'
    )
    for method in ("variation", "likelihood", "trend")
}
BS = Fitting("BlackScholesMarket", "VA_FIT_BS", "History, Interest")
CURVE = Fitting("FittedCurve", "VA_FIT_CURVE", 'CurveQuotes, "", ""')
HULL_WHITE = Fitting("FittedRates", "VA_FIT_HW", 'Swaptions, FittedCurve, ""')
VOL = Fitting("HullWhiteMarket", "VA_FIT_VOL", 'ImpliedVols, FittedRates&"; rho="&Correlation, ""')
GOMPERTZ = Fitting("FittedLaw", "VA_FIT_GOMPERTZ", "Mortality, FromAge, ToAge")
FITS = {
    **METHODS,
    "Black-Scholes": BS,
    "Curve": CURVE,
    "Hull-White": HULL_WHITE,
    "Volatility": VOL,
    "Gompertz": GOMPERTZ,
}

PRICES = {
    f"{rider} {label}": (rider, output)
    for rider in ("GMDB", "GMAB")
    for output, label in (("guarantee", "cost of the guarantee"), ("net", "net cost"))
}


def price(label: str, market: Fitting, **instead: str) -> Formula:
    """Each fit has its own check, so one that fails leaves the others readable."""
    return Formula(f'=IFERROR({call(*PRICES[label], market=market.name, **instead)}, "see Check")')
