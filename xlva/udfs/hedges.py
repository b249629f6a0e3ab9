"""Cell functions for risk-minimising hedges."""

from collections.abc import Callable
from typing import Annotated

from xlva.api import hedges
from xlva.contracts import Contract
from xlva.inputs.decrements import read_decrements
from xlva.inputs.hedges import ACCOUNT_OPTIONS, HedgedGroup, read_group
from xlva.inputs.market_data.markets import read_market
from xlva.risk.hedging import HEDGE_OUTPUTS, Benefit, Hedge
from xlva.risk.hedging.hedge import NoFigureError
from xlva.tabular.cells import Cells, word
from xlva.udfs.arguments import Age, Fee, Market, Mortality, Premium, RollupRate, Term, Years
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import one_contract, spill

HedgedRider = Annotated[Cells, "GMDB or GMAB."]
Lives = Annotated[Cells, "The number of like, independent lives in the group. Default 1."]
HedgeOptions = Annotated[
    Cells,
    'Further terms, as text such as "claim=guarantee; guarantee=ratchet; account=82000; '
    'elapsed=3", or as a range of names and values.',
]


@cell_function
def VA_HEDGE(
    rider: HedgedRider,
    premium: Premium,
    age: Age,
    term: Term,
    market: Market,
    mortality: Mortality,
    rollup: RollupRate = None,
    fee: Fee = None,
    lives: Lives = None,
    options: HedgeOptions = None,
    output: Annotated[Cells, "value (default), index, cash, risk, superhedge or all."] = None,
) -> Result:
    """The risk-minimising hedge of a death or maturity benefit for a group of lives, in continuous
    time, under Black-Scholes, the MMM, the CEV model or jumps.

    `index` and `cash` are the money held in each. `risk` is the standard deviation of the costs
    that random deaths leave. The claim is the whole benefit, or with `claim=guarantee` the part
    above the account. `risk` and `superhedge` need Black-Scholes or the MMM.

    >>> VA_HEDGE("GMAB", 100, 65, 15, "model=BS; vol=20%; rate=5%", "law=constant; force=2%",
    ...          0.025, 0, 1000)
    83369.8866747
    """
    group = read_group(rider, premium, age, term, mortality, rollup, fee, lives, options)
    model = read_market(market)
    wanted = word("output", output, (*HEDGE_OUTPUTS, "all"))
    return _report(
        group,
        lambda one, lives: hedges.hedge(one, model, group.life, lives=lives, claim=group.claim),
        wanted,
    )


@cell_function
def VA_DECREMENTS(
    premium: Premium,
    age: Age,
    term: Years,
    market: Market,
    decrements: Annotated[
        Cells,
        "A row for each cause: its name, its rates (a mortality in one cell, or an annual "
        'probability) and its benefit, such as "rollup=2%", "guarantee=ratchet", "account" or '
        '"none". A row named maturity pays those who stay.',
    ],
    table: Annotated[
        Cells, "Ages, and a column of q under the name of each cause whose rates are blank."
    ] = None,
    fee: Fee = None,
    lives: Lives = None,
    options: Annotated[
        Cells, 'Further terms, such as "claim=guarantee; account=82000; elapsed=3".'
    ] = None,
    output: Annotated[Cells, "value (default), index, cash, risk, superhedge, all or legs."] = None,
) -> Result:
    """The value and risk-minimising hedge of a contract that ends on the first of several causes,
    such as death and invalidity, each with its own benefit.

    Each cause's rates are those at which it would act alone. `legs` is each benefit's value, and
    the other outputs are those of VA_HEDGE.

    >>> VA_DECREMENTS(100, 50, 15, "model=BS; vol=20%; rate=3%",
    ...               [["death", "law=Gompertz; m=86; b=10", "rollup=2%"],
    ...                ["invalidity", 0.01, "rollup=0"], ["maturity", "", "account"]])
    102.778769530
    """
    group = read_group("GMDB", premium, age, term, "none", 0, fee, lives, options, ACCOUNT_OPTIONS)
    model, rows = read_market(market), read_decrements(decrements, table, group.fractional)
    benefits = {name: Benefit(*terms) for name, terms in rows.items()}
    wanted = word("output", output, (*HEDGE_OUTPUTS, "all", "legs"))

    def hedge_of(one: Contract, lives: float) -> Hedge:
        return hedges.decrements(
            one.but(gmdb=None), model, benefits, lives=lives, claim=group.claim
        )

    return _report(group, hedge_of, wanted)


def _report(
    group: HedgedGroup, hedge_of: Callable[[Contract, float], Hedge], wanted: str
) -> Result:
    if wanted in HEDGE_OUTPUTS:
        return spill(hedges.for_each(group, lambda *one: getattr(hedge_of(*one), wanted)))
    one_contract(wanted, group.is_grid)
    hedge = hedge_of(group.contract, float(group.lives))
    if wanted == "legs":
        return [[name, spill(value)] for name, value in hedge.legs.items()]
    return [[name, _figure(hedge, name)] for name in HEDGE_OUTPUTS]


def _figure(hedge: Hedge, name: str) -> Result:
    try:
        return spill(getattr(hedge, name))
    except NoFigureError:
        return "not offered"
