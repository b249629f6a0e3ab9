"""Cell functions for the smaller models of hedging in incomplete markets."""

from functools import partial
from typing import Annotated

import numpy as np

from xlva.api import hedges
from xlva.contracts import Contract
from xlva.inputs.contracts import read_rider
from xlva.inputs.hedges import HEDGED_RIDERS, lives_or_one, read_group
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.mortality import read_mortality
from xlva.inputs.trees import read_tree, read_tree_terms, single
from xlva.markets.market import SIDES
from xlva.numerics.arrays import plain
from xlva.risk.textbook.exit_time import exit_time
from xlva.risk.textbook.tree import Tree
from xlva.risk.textbook.tree_hedge import TREE_OUTPUTS
from xlva.tabular.cells import Cells, amount, check_broadcast, grid, number_or_zero, word
from xlva.udfs.arguments import Age, Fee, Mortality, Premium, RollupRate, Spot, Strike, Term, Years
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.hedges import HedgedRider, HedgeOptions, Lives
from xlva.udfs.results import figures, spill, table

Levels = Annotated[
    Cells,
    'Settings such as "spot=100; up=1.1; down=0.8; steps=3", or a range of the index\'s levels '
    "with a column for each date.",
]
Interest = Annotated[Cells, "What cash earns in one step: at 5%, 100 grows to 105."]
Kind = Annotated[Cells, "put (default) or call."]
RealWorld = Annotated[Cells, 'Black-Scholes with a drift: "model=BS; vol=20%; rate=3%; drift=7%".']


@cell_function
def VA_TREE(
    rider: HedgedRider,
    tree: Levels,
    interest: Interest,
    age: Age,
    mortality: Mortality,
    rollup: RollupRate = None,
    lives: Lives = None,
    options: Annotated[
        Cells, 'Further terms, such as "guarantee=ratchet; claim=guarantee; base=110; step=0.25".'
    ] = None,
    output: Annotated[
        Cells,
        "value (default), shares, cash, variance, unhedged_variance, first_premium, all or nodes.",
    ] = None,
) -> Result:
    """The price and risk-minimising hedge of a death or maturity benefit on a binomial tree.

    The account is one unit of the index. `nodes` gives the strategy node by node, with the premium
    that pays for each rise of a ratchet.

    >>> VA_TREE("GMAB", "spot=100; up=1.1; down=0.8; steps=3", 0.05, 65, "law=constant; force=2%")
    96.9364346828
    """
    name, years = read_rider(rider, HEDGED_RIDERS), single("age", age)
    terms, life = read_tree_terms(rollup, options), read_mortality(mortality)
    count = single("lives", lives, lives_or_one)
    hedge = hedges.tree_hedge(name, _tree(tree, interest), years, life, lives=count, **terms)
    wanted = word("output", output, (*TREE_OUTPUTS, "all", "nodes"))
    if wanted in TREE_OUTPUTS:
        return spill(getattr(hedge, wanted))
    return table(dict(hedge.nodes.items())) if wanted == "nodes" else figures(hedge, TREE_OUTPUTS)


@cell_function
def VA_GAME_OPTION(
    tree: Levels,
    interest: Interest,
    strike: Strike,
    penalty: Annotated[Cells, "The money that the seller adds to the payoff on cancelling."],
    kind: Kind = None,
) -> Result:
    """The price, on a binomial tree, of an American option that its seller may cancel at any date
    by paying the payoff and a penalty.

    >>> VA_GAME_OPTION("spot=100; up=1.1; down=0.8; steps=3", 0.05, 95, 2)
    2.0
    """
    strikes, penalties = grid("strike", strike, amount), grid("penalty", penalty, amount)
    check_broadcast(strike=strikes, penalty=penalties)
    value = partial(
        hedges.game_option, _tree(tree, interest), kind=word("kind", kind, tuple(SIDES))
    )
    return spill(plain(np.vectorize(value, otypes=[float])(strikes, penalties)))


@cell_function
def VA_INDIFFERENCE(
    rider: HedgedRider,
    premium: Premium,
    age: Age,
    term: Term,
    market: RealWorld,
    mortality: Mortality,
    aversion: Annotated[Cells, "The weight on variance^beta in the insurer's utility."],
    rollup: RollupRate = None,
    fee: Fee = None,
    lives: Lives = None,
    options: HedgeOptions = None,
    beta: Annotated[
        Cells, "1 (default) loads the variance, and 0.5 the standard deviation."
    ] = None,
) -> Result:
    """The premium for a group's claim at which an insurer with mean-variance utility would as
    soon sell it as not.

    The utility of discounted wealth is its mean less `aversion` times its variance to the power
    `beta`. The claim is that of VA_HEDGE.

    >>> VA_INDIFFERENCE("GMAB", 100, 65, 15, "model=BS; vol=20%; rate=5%; drift=8%",
    ...                 "law=constant; force=2%", 0.001)
    81.583...
    """
    group = read_group(rider, premium, age, term, mortality, rollup, fee, lives, options)
    model = read_market(market)

    def one(contract: Contract, lives: float, aversion: float, beta: float) -> float:
        return hedges.indifference_premium(
            contract, model, group.life, aversion, beta=beta or 1, lives=lives, claim=group.claim
        )

    utility = {"aversion": grid("aversion", aversion), "beta": grid("beta", beta, number_or_zero)}
    return spill(hedges.for_each(group, one, **utility))


@cell_function
def VA_QUANTILE_HEDGE(
    spot: Spot,
    strike: Strike,
    term: Years,
    market: RealWorld,
    probability: Annotated[Cells, "The real-world chance that the hedge must succeed."],
    kind: Kind = None,
) -> Result:
    """The least capital with which a hedge meets a put or call with a given probability, under
    Black-Scholes.

    >>> VA_QUANTILE_HEDGE(100, 100, 10, "model=BS; vol=20%; rate=3%; drift=7%", 0.95)
    4.39498323473
    """
    numbers = {
        "spot": grid("spot", spot, amount),
        "strike": grid("strike", strike, amount),
        "term": grid("term", term),
        "probability": grid("probability", probability),
    }
    check_broadcast(**numbers)
    side = word("kind", kind, tuple(SIDES))
    return spill(hedges.quantile_hedge(**numbers, market=market, kind=side))


@cell_function
def VA_EXIT_TIME(
    distance: Annotated[Cells, "How far from its start, up or down, in whole steps."],
    steps: Annotated[Cells, "The step at which it first gets there."],
) -> Result:
    """The chance that a fair random walk of unit steps first reaches the distance at that step.

    >>> VA_EXIT_TIME(3, 9)
    0.10546875
    """
    numbers = {"distance": grid("distance", distance), "steps": grid("steps", steps)}
    check_broadcast(**numbers)
    return spill(exit_time(**numbers))


def _tree(tree: Cells, interest: Cells) -> Tree:
    given, rate = read_tree(tree), single("interest", interest)
    return Tree.regular(**given, interest=rate) if isinstance(given, dict) else Tree(given, rate)
