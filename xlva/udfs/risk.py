"""Cell functions for Greeks and stresses."""

import math
from typing import Annotated

from xlva.api.risk import aggregate_stresses, greeks, stress
from xlva.inputs.contracts import read_any_policy
from xlva.risk.greeks import UNITS
from xlva.risk.stress import STRESSED_FIGURES
from xlva.tabular.cells import Cells, key, word
from xlva.udfs.arguments import Age, Fee, Lapse, Market, Mortality, Premium, RollupRate, Term
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import one_contract, spill

_PLAIN_NAMES = {"volatility": "vega", "vol": "vega", "rate": "rho"}

Rider = Annotated[
    Cells,
    "GMDB, GMAB, GMIB, GLWB or GMWB. Or a contract as for VA_PRICE, and then the other terms may "
    "be blank.",
]
Options = Annotated[
    Cells,
    "As for VA_GMDB. For a GMWB, those of VA_GMWB but age and mortality, with its penalty and "
    'strategy: "penalty=10%; strategy=optimal".',
]


@cell_function
def VA_GREEKS(
    rider: Rider,
    premium: Premium,
    age: Age,
    term: Term,
    market: Market,
    mortality: Mortality,
    rollup: RollupRate = None,
    fee: Fee = None,
    lapse: Lapse = None,
    options: Options = None,
    output: Annotated[
        Cells,
        "all (default): a table with units. Or delta, gamma, vega, rho, mortality, lapse, and "
        "under the MMM eta or y0.",
    ] = None,
) -> Result:
    """The sensitivities of the guarantee's cost to the index, volatility, interest, mortality and
    lapse.

    `delta` is per 1 of account as the index moves, and `gamma` its change per 1 of account. `vega`,
    `rho`, `lapse` and `eta` are per rise of 1 point (0.01), `mortality` per rise of 1% of itself,
    and `y0` per rise of 1. Under the MMM, volatility is 1/sqrt(y0).

    >>> VA_GREEKS("GMDB", 100000, 65, 20, "model=MMM; eta=5%; y0=20; rate=5%",
    ...           "law=Gompertz; m=86; b=10", 0.025, 0.01, 0, "", "delta")
    -0.081944897
    """
    wanted = word("output", output, ("all", *UNITS, *_PLAIN_NAMES))
    wanted = _PLAIN_NAMES.get(wanted, wanted)
    contract, life = read_any_policy(
        rider, premium, age, term, mortality, rollup, fee, lapse, options
    )
    if wanted != "all":
        return spill(getattr(greeks(contract, market, life), wanted))
    one_contract(wanted, bool(contract.shape))
    found = greeks(contract, market, life).all
    return [[name, spill(size), UNITS[name]] for name, size in found.items()]


@cell_function
def VA_STRESS(
    rider: Rider,
    premium: Premium,
    age: Age,
    term: Term,
    market: Market,
    mortality: Mortality,
    rollup: RollupRate = None,
    fee: Fee = None,
    lapse: Lapse = None,
    options: Options = None,
    output: Annotated[
        Cells,
        "The figure to stress: guarantee (default), net, value, fees, charges, death, surrender, "
        "maturity, contract, withdrawals, premiums, fair_fee, fair_benefit_fee, or a rider such "
        "as gmdb.",
    ] = None,
    scenarios: Annotated[
        Cells,
        "all (default), slides, Solvency II, one by name, or aggregate. Or your own changes: "
        '"equity=-30%; vol=+25%", or a range headed by any of name, equity, vol, rate, mortality, '
        "lapse, mass_lapse and catastrophe.",
    ] = None,
) -> Result:
    """A table of the guarantee's cost under each scenario: base, stressed and change.

    Built in are the stresses in the slides of Krayzler, Zagst and Brunner (2014), and those of
    Solvency II: Delegated Regulation (EU) 2015/35 as at 31 December 2024, with equity down 39% and
    no symmetric adjustment. `aggregate` puts those together by the standard correlations: it is
    the guarantees' part alone, and not a capital requirement.

    In your own scenarios `rate` is added to all zero rates, and `mass_lapse` is the share that
    surrenders at once. The other shocks are relative: -25% is a fall by a quarter.

    >>> VA_STRESS("GMAB", 100, 65, 10, "model=BS; vol=20%; rate=3%", "none", 0, 0, 0, "", "",
    ...           "name=Crash; equity=-30%")
    [['scenario', 'base', 'stressed', 'change'], ['Crash', 10.92758750, 19.98868261, 9.06109511]]
    """
    # The result is a table whatever is asked, so "all" asks for no more than the default.
    figure = word("output", output, (*STRESSED_FIGURES, "all")).replace("all", "guarantee")
    contract, life = read_any_policy(
        rider, premium, age, term, mortality, rollup, fee, lapse, options
    )
    if _is_aggregate(scenarios):
        sizes = aggregate_stresses(contract, market, life, figure=figure)
        return [["risk", sizes.name], *([name, spill(size)] for name, size in sizes.items())]
    table = stress(contract, market, life, scenarios, figure=figure)
    # Under some scenarios no fee is fair.
    rows = (
        [name, *("none" if math.isnan(x) else spill(x) for x in row)]
        for name, *row in table.itertuples()
    )
    return [["scenario", *table.columns], *rows]


def _is_aggregate(scenarios: Cells) -> bool:
    """Excel passes even one word as a range."""
    match scenarios:
        case str(text) | [[str(text)]]:
            return key(text) == "aggregate"
    return False
