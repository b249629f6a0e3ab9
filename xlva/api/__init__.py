"""The only place that joins readers to engines: for scripts, cells, commands and reports.

Wherever it takes a market or a life, it also takes what a cell would, or a fit.
"""

from collections.abc import Mapping

from xlva.api.arguments import (
    ContractLike,
    LifeLike,
    MarketLike,
    SettingsLike,
    contract_and_life,
    life_of,
    market_of,
)
from xlva.calibration import Fit
from xlva.contracts import Contract
from xlva.inputs.contracts import contract_of, read_contract_terms
from xlva.inputs.mortality import load_mortality, on_age_basis
from xlva.inputs.mortality.choosing import Choice
from xlva.lives import Life
from xlva.markets import Market
from xlva.pricing import Valuation


def value(
    contract: ContractLike, market: MarketLike, mortality: LifeLike | None = None
) -> Valuation:
    """Value a contract, or a grid of them. Only a GMWB with no age may go without mortality.

    >>> import xlva
    >>> market = xlva.MMM(eta=0.05, y0=20, rate=0.05)
    >>> contract = xlva.Contract(premium=100_000, age=65, term=20, death=xlva.Rollup(0.025))
    >>> xlva.value(contract.but(death=xlva.Rollup()), market, "law=Gompertz; m=86; b=10").value
    58025.60903
    """
    terms, life = contract_and_life(contract, mortality)
    return Valuation.of(terms, market_of(market), life)


def contract(settings: SettingsLike | None = None, /, **terms: object) -> Contract:
    """A contract from settings: text, a dict, or rows of names and values. Keywords add to them.

    >>> contract("premium=100; age=62; term=life; glwb=step-up", withdrawal_rate=0.05)
    Contract(premium=100.0, age=62.0, term=inf, glwb='ratchet', withdrawal_rate=0.05)
    """
    texts = {name: text for name, text in terms.items() if isinstance(text, str)}
    read = read_contract_terms(texts) if texts else {}
    others = {name: value for name, value in terms.items() if name not in texts}
    return contract_of({**read_contract_terms(settings), **read, **others})


def market(settings: MarketLike) -> Market:
    """A market from settings: text, a dict, or rows of names and values.

    >>> market("model=BS; vol=20%; rate=5%").vol
    0.2
    """
    return market_of(settings)


def mortality(
    source: LifeLike,
    sex: str | None = None,
    year: int | str | None = None,
    column: int | str | None = None,
    per: int | None = None,
    decimal: str | None = None,
    columns: str | Mapping[str, str] | None = None,
    age_basis: str | None = None,
) -> Life:
    """A life from a file, an SOA table's number or name, settings, "none", or rows of ages and q.

    `sex`, `year` and `column` pick one of several tables. `per` (such as 1000) and `decimal`
    ("point" or "comma") say how a file's numbers are written, where it leaves that open. `columns`
    says what headings mean, as in "ALTER:age, TOD:qx". With `age_basis`, "nearest" or "last"
    birthday, a table's rates run by policy year from the age at issue.

    >>> mortality("2012 IAM Basic Male").survival(65, 1)
    0.990993
    """
    given = life_of(source) if isinstance(source, Fit) else source
    life = load_mortality(given, Choice.of(sex, year, column, per, decimal, columns))
    return on_age_basis(life, age_basis) if age_basis else life
