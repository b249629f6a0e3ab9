"""Cell functions for any contract, and for the funds that it holds."""

from typing import Annotated

from xlva.api.what_if import value_of_cells, what_if
from xlva.inputs.market_data.funds import read_funds
from xlva.inputs.market_data.markets import market_text
from xlva.tabular.cells import Cells, is_default, rows_of
from xlva.udfs.arguments import Market, Mortality, Rate
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import one_contract, spill
from xlva.udfs.riders import TABLES, read_output, result_of


@cell_function
def VA_PRICE(
    contract: Annotated[
        Cells,
        'Terms, as text such as "premium=100000; age=62; term=life; gmdb=ratchet; stop_age=80", '
        "or as a range of names and values.",
    ],
    market: Market,
    mortality: Mortality,
    output: Annotated[
        Cells,
        "guarantee (default), a rider such as gmdb, fees, charges, net, fair_fee, "
        "fair_benefit_fee, withdrawals, premiums, error, all, cashflows, expected_cashflows, fan, "
        "or another output of VA_GMDB.",
    ] = None,
    vary: Annotated[Cells, 'A setting of the contract or the market, or "mortality".'] = None,
    values: Annotated[Cells, "A range of values for it. There is a result for each."] = None,
    vary_across: Annotated[Cells, "A second setting, to vary across the columns of a grid."] = None,
    values_across: Annotated[Cells, "A row or column of values for the second setting."] = None,
) -> Result:
    """The cost of the guarantees of any contract: death, accumulation, income and withdrawal
    benefits, alone or together. It can vary one or two settings, for a what-if grid.

    >>> VA_PRICE("premium=100; age=62; term=life; gmdb=rollup; rollup=5%; cap=2; fee=1%",
    ...          "model=MMM; eta=5%; y0=20; rate=5%", "law=Gompertz; m=86; b=10")
    12.051066979
    """
    wanted, pairs = read_output(output, "guarantee"), (vary, values, vary_across, values_across)
    names = ("vary", "values", "vary_across", "values_across")
    if all(map(is_default, map(rows_of, names, pairs))):
        return result_of(value_of_cells(contract, market, mortality), wanted, in_full=True)
    one_contract(wanted, wanted in TABLES)
    figures = what_if(contract, market, mortality, wanted, *pairs)
    return spill(figures if figures.size > 1 else figures.item())


@cell_function
def VA_FUNDS(
    indices: Annotated[
        Cells, "A row for each index: its name, its volatility, and its correlation with each."
    ],
    rate: Rate,
    mix: Annotated[
        Cells, "A row for each fund, with its weight in each index. Default: a fund for each index."
    ] = None,
) -> Result:
    """Several correlated lognormal funds, as settings text for any market argument.

    A contract says with `funds` what it holds of each.

    >>> VA_FUNDS([["Equity", 0.2, 1, 0.25], ["Bonds", 0.05, 0.25, 1]], 0.03)
    'model=Funds; rate=0.03; vols=0.2 0.05; correlations=0.25'
    """
    return market_text(read_funds(indices, rate, mix))
