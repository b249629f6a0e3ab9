"""Cell functions for death and maturity guarantees."""

import numpy as np

from xlva import api
from xlva.inputs.contracts import read_policy
from xlva.pricing import OUTPUTS, Valuation
from xlva.tabular.cells import Cells, word
from xlva.udfs.arguments import (
    Age,
    Fee,
    Lapse,
    Market,
    Mortality,
    Options,
    Premium,
    RiderOutput,
    RollupRate,
    Term,
)
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import figures, one_contract, spill, table


@cell_function
def VA_GMDB(
    premium: Premium,
    age: Age,
    term: Term,
    market: Market,
    mortality: Mortality,
    rollup: RollupRate = None,
    fee: Fee = None,
    lapse: Lapse = None,
    options: Options = None,
    output: RiderOutput = None,
) -> Result:
    """The value of a guaranteed minimum death benefit: on death, the greater of the account and
    the guarantee.

    `value` is all that is paid on death and surrender, account included. The insurer's cost is
    `guarantee`.

    >>> VA_GMDB(100000, 65, 20, "model=MMM; eta=5%; y0=20; rate=5%", "law=Gompertz; m=86; b=10",
    ...         0.025, 0.01, 0.01, "surrender_charges=7% 6% 5% 4% 3% 2% 1%", "guarantee")
    6715.05124989
    """
    contract, life = read_policy("GMDB", premium, age, term, mortality, rollup, fee, lapse, options)
    return _report(api.value(contract, market, life), output)


@cell_function
def VA_GMAB(
    premium: Premium,
    age: Age,
    term: Term,
    market: Market,
    mortality: Mortality,
    rollup: RollupRate = None,
    fee: Fee = None,
    lapse: Lapse = None,
    options: Options = None,
    output: RiderOutput = None,
) -> Result:
    """The value of a guaranteed minimum accumulation benefit: at the end of the term, the greater
    of the account and the guarantee.

    `value` is all that is paid at maturity and on surrender, account included. The insurer's cost
    is `guarantee`.

    >>> VA_GMAB(100000, 65, 15, "model=MMM; eta=5%; y0=20; rate=5%", "law=Gompertz; m=86; b=10",
    ...         0.01, 0, 0, "", "fair_fee")
    0.00418733097
    """
    contract, life = read_policy("GMAB", premium, age, term, mortality, rollup, fee, lapse, options)
    return _report(api.value(contract, market, life), output)


def _report(valuation: Valuation, output: Cells) -> Result:
    wanted = word("output", output, (*OUTPUTS, "all", "cashflows"))
    if wanted in OUTPUTS:
        return spill(getattr(valuation, wanted))
    one_contract(wanted, isinstance(valuation.value, np.ndarray))
    if wanted == "cashflows":
        return table(dict(valuation.cashflows.items()))
    return figures(valuation, OUTPUTS)
