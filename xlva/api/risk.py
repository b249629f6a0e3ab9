"""Greeks and stresses from Python."""

from typing import TYPE_CHECKING

from xlva.contracts import GMWB, Contract
from xlva.errors import InputError, short_repr
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.mortality import load_mortality
from xlva.inputs.scenarios import ScenarioReader
from xlva.lives import Life, NoMortality
from xlva.markets import Market
from xlva.risk.greeks import Greeks
from xlva.risk.stress import Scenario, stress_table
from xlva.risk.stress_sets import BUILT_IN
from xlva.tabular.cells import Cells

if TYPE_CHECKING:
    import pandas as pd


def greeks(
    contract: Contract | GMWB,
    market: Market | Cells,
    mortality: Life | Cells = None,
    *,
    figure: str = "guarantee",
) -> Greeks:
    """The sensitivities of the guarantee's cost, or of another present value such as "net".

    >>> import xlva
    >>> contract = xlva.Contract(premium=100, age=65, term=10, maturity=xlva.Rollup())
    >>> greeks(contract, "model=BS; vol=20%; rate=3%", "none").delta
    -0.2145977
    """
    return Greeks.of(contract, read_market(market), _life(contract, mortality), figure)


def stress(
    contract: Contract | GMWB,
    market: Market | Cells,
    mortality: Life | Cells = None,
    scenarios: Cells = None,
    *,
    figure: str = "guarantee",
) -> "pd.DataFrame":
    """One contract's base, stressed and change, with a row for each scenario.

    `scenarios` is a `Scenario`, a list of them, or whatever VA_STRESS takes. By default it is all
    that are built in.
    """
    import pandas as pd

    life, chosen = _life(contract, mortality), ScenarioReader(Scenario, BUILT_IN).read(scenarios)
    columns = stress_table(contract, read_market(market), life, chosen, figure)
    return pd.DataFrame(columns, pd.Index([each.name for each in chosen], name="scenario"))


def _life(contract: object, mortality: Life | Cells) -> Life:
    if not isinstance(contract, Contract | GMWB):
        raise InputError(f"contract is {short_repr(contract)}. Give an xlva.Contract or xlva.GMWB.")
    if mortality is None and isinstance(contract, GMWB):
        return NoMortality()
    return load_mortality(mortality)
