"""Greeks and stresses."""

from typing import TYPE_CHECKING

from xlva.api.arguments import (
    ContractLike,
    LifeLike,
    MarketLike,
    ScenariosLike,
    contract_and_life,
    market_of,
)
from xlva.inputs.scenarios import read_scenarios
from xlva.risk.greeks import Greeks
from xlva.risk.stress import stress_table

if TYPE_CHECKING:
    import pandas as pd


def greeks(
    contract: ContractLike,
    market: MarketLike,
    mortality: LifeLike | None = None,
    *,
    figure: str = "guarantee",
) -> Greeks:
    """The sensitivities of the guarantee's cost, or of another present value such as "net".

    >>> import xlva
    >>> contract = xlva.Contract(premium=100, age=65, term=10, maturity=xlva.Rollup())
    >>> greeks(contract, "model=BS; vol=20%; rate=3%", "none").delta
    -0.2145977
    """
    terms, life = contract_and_life(contract, mortality)
    return Greeks.of(terms, market_of(market), life, figure)


def stress(
    contract: ContractLike,
    market: MarketLike,
    mortality: LifeLike | None = None,
    scenarios: ScenariosLike | None = None,
    *,
    figure: str = "guarantee",
) -> "pd.DataFrame":
    """One contract's base, stressed and change, with a row for each scenario.

    `scenarios` is a `Scenario`, a list of them, or whatever VA_STRESS takes. By default it is all
    that are built in.
    """
    import pandas as pd

    (terms, life), model = contract_and_life(contract, mortality), market_of(market)
    chosen = read_scenarios(scenarios, model)
    columns = stress_table(terms, model, life, chosen, figure)
    return pd.DataFrame(columns, pd.Index([each.name for each in chosen], name="scenario"))
