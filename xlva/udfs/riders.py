"""Cell functions for a contract with one rider."""

import numpy as np

from xlva import api
from xlva.contracts import RIDERS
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

TABLES = ("all", "cashflows", "expected_cashflows", "fan")
_FIGURES = (*OUTPUTS, "fair_benefit_fee", "withdrawals", "premiums", *RIDERS)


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
    return result_of(api.value(contract, market, life), read_output(output, "value"))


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
    return result_of(api.value(contract, market, life), read_output(output, "value"))


@cell_function
def VA_GLWB(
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
    """The value of a guaranteed lifetime withdrawal benefit: a share of the base each year for
    life, even once the account is empty.

    The options must give `withdrawal_rate`. `value` is all that the holder receives, and the
    insurer's cost is `guarantee`.

    >>> VA_GLWB(100, 65, "life", "model=BS; vol=15%; rate=4%", "law=Gompertz; m=86; b=10", 0,
    ...         0.012, 0, "guarantee=ratchet; withdrawal_rate=5%", "guarantee")
    6.2...
    """
    contract, life = read_policy("GLWB", premium, age, term, mortality, rollup, fee, lapse, options)
    return result_of(api.value(contract, market, life), read_output(output, "value"), in_full=True)


@cell_function
def VA_GMIB(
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
    """The value of a guaranteed minimum income benefit: at the end of the term, the greater of the
    account and the life annuity that the base buys.

    The options must give `income_rate` or `income_interest`. `value` is all that the holder
    receives, and the insurer's cost is `guarantee`.

    >>> VA_GMIB(100, 60, 10, "model=BS; vol=15%; rate=4%", "law=Gompertz; m=86; b=10", 0.05, 0.01,
    ...         0, "income_rate=6.5%", "guarantee")
    9.6...
    """
    contract, life = read_policy("GMIB", premium, age, term, mortality, rollup, fee, lapse, options)
    return result_of(api.value(contract, market, life), read_output(output, "value"), in_full=True)


def read_output(output: Cells, default: str) -> str:
    return word("output", output, tuple(dict.fromkeys((default, *_FIGURES, *TABLES))))


def result_of(valuation: Valuation, output: str, in_full: bool = False) -> Result:
    """A death or maturity benefit alone keeps the released rows of "all", unless `in_full`."""
    if output not in TABLES:
        return spill(valuation.figure(output))
    one_contract(output, isinstance(valuation.value, np.ndarray))
    if output != "all":
        return table(valuation.columns(output))
    is_plain = valuation.outputs[len(OUTPUTS) :] in (("gmdb",), ("gmab",))
    return figures(valuation, OUTPUTS if is_plain and not in_full else valuation.outputs)
