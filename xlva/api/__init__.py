"""The Python front. Wherever it takes a market or a life, it also takes what a cell would."""

from typing import overload

from xlva.contracts import GMWB, Contract
from xlva.errors import InputError, short_repr
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.mortality import load_mortality
from xlva.inputs.mortality.choosing import Choice
from xlva.lives import Life
from xlva.markets import Market
from xlva.pricing import Valuation
from xlva.pricing.engines.withdrawals import GMWBValuation
from xlva.tabular.cells import Cells


@overload
def value(contract: Contract, market: Market | Cells, mortality: Life | Cells) -> Valuation: ...
@overload
def value(
    contract: GMWB, market: Market | Cells, mortality: Life | Cells = None
) -> GMWBValuation: ...
def value(
    contract: Contract | GMWB, market: Market | Cells, mortality: Life | Cells = None
) -> Valuation | GMWBValuation:
    """Value a contract, or a grid of them. Only a GMWB may go without mortality.

    >>> import xlva
    >>> market = xlva.MMM(eta=0.05, y0=20, rate=0.05)
    >>> contract = xlva.Contract(premium=100_000, age=65, term=20, death=xlva.Rollup(0.025))
    >>> xlva.value(contract.but(death=xlva.Rollup()), market, "law=Gompertz; m=86; b=10").value
    58025.60903
    """
    if isinstance(contract, GMWB):
        life = None if mortality is None else load_mortality(mortality)
        return GMWBValuation.of(contract, read_market(market), life)
    if not isinstance(contract, Contract):
        raise InputError(f"contract is {short_repr(contract)}. Give an xlva.Contract or xlva.GMWB.")
    return Valuation.of(contract, read_market(market), load_mortality(mortality))


def market(settings: Cells) -> Market:
    """A market from settings: text, a dict, or rows of names and values.

    >>> market("model=BS; vol=20%; rate=5%").vol
    0.2
    """
    return read_market(settings)


def mortality(
    source: Cells,
    sex: str | None = None,
    year: int | str | None = None,
    column: int | str | None = None,
    per: int | None = None,
    decimal: str | None = None,
) -> Life:
    """A life from a file, an SOA table's number or name, settings, "none", or rows of ages and q.

    `sex`, `year` and `column` pick one of several tables. `per` (such as 1000) and `decimal`
    ("point" or "comma") say how a file's numbers are written, where it leaves that open.

    >>> mortality("2012 IAM Basic Male").survival(65, 1)
    0.990993
    """
    return load_mortality(source, Choice.of(sex, year, column, per, decimal))
