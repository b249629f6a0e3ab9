"""Hedging in incomplete markets, from Python."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlva.api.arguments import LifeLike, MarketLike, life_of, market_of
from xlva.contracts import Contract, Guarantee, Rollup
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.decrements import read_rates
from xlva.inputs.hedges import HedgedGroup
from xlva.numerics.arrays import Values, plain
from xlva.pricing.engines.engine import MOST_RUNS
from xlva.risk.hedging import Benefit, Claim, Hedge
from xlva.risk.hedging.hedge import check_hedgeable
from xlva.risk.textbook.indifference import indifference
from xlva.risk.textbook.quantile import quantile_capital
from xlva.risk.textbook.tree import Tree, game_value
from xlva.risk.textbook.tree_hedge import TreeHedge, TreePolicy, hedge_on_tree
from xlva.tabular.cells import check_broadcast


def hedge(
    contract: Contract,
    market: MarketLike,
    mortality: LifeLike,
    *,
    lives: float = 1,
    claim: str = "benefit",
) -> Hedge:
    """The risk-minimising hedge of a contract in continuous time: of the whole "benefit" that
    `value` counts, or of the "guarantee" above the account."""
    check_hedgeable(model := market_of(market))
    return Hedge(Claim.of_riders(contract, model, life_of(mortality), claim), lives)


def decrements(
    contract: Contract,
    market: MarketLike,
    benefits: Mapping[str, Benefit],
    *,
    lives: float = 1,
    claim: str = "benefit",
) -> Hedge:
    """The value and hedge of a contract that ends on the first of several causes.

    `benefits` holds each cause by its name, and under "maturity" what is paid to those who stay.
    """
    if not isinstance(benefits, Mapping):
        raise InputError(
            f"benefits is {short_repr(benefits)}. Give a dict of xlva.Benefit by name."
        )
    read = {}
    for name, benefit in benefits.items():
        if not isinstance(benefit, Benefit):
            raise InputError(f"{short_repr(name)} is {short_repr(benefit)}. Give an xlva.Benefit.")
        with naming(str(name)):
            rates = None if benefit.rates is None else read_rates(benefit.rates)
        read[name] = replace(benefit, rates=rates)
    return Hedge(Claim.of(contract, market_of(market), read, claim), lives)


def indifference_premium(
    contract: Contract,
    market: MarketLike,
    mortality: LifeLike,
    aversion: float,
    *,
    beta: float = 1,
    lives: float = 1,
    claim: str = "benefit",
) -> float:
    """For the claim of `hedge`, and the utility `mean - aversion * variance^beta`."""
    owed = Claim.of_riders(contract, market_of(market), life_of(mortality), claim)
    return indifference(owed, lives, aversion, beta)


def quantile_hedge(
    spot: ArrayLike,
    strike: ArrayLike,
    term: ArrayLike,
    market: MarketLike,
    probability: ArrayLike,
    kind: str = "put",
) -> Values:
    """The least capital whose hedge meets a put or call with that real-world probability."""
    return quantile_capital(spot, strike, term, market_of(market), probability, kind)


def tree_hedge(
    rider: str,
    tree: Tree,
    age: float,
    mortality: LifeLike,
    guarantee: Guarantee | None = None,
    *,
    lives: float = 1,
    claim: str = "benefit",
    base: float | None = None,
    step: float = 1.0,
) -> TreeHedge:
    """The risk-minimising hedge of a "GMDB" or "GMAB" on one unit of the tree's index.

    `guarantee` is by default return of premium, and `step` is the years between dates.
    """
    policy = TreePolicy(rider, age, guarantee or Rollup(), base, claim, step)
    return hedge_on_tree(policy, _checked(tree), life_of(mortality), lives)


def game_option(tree: Tree, strike: float, penalty: float, kind: str = "put") -> float:
    """An American put or call that its seller may cancel for the payoff plus `penalty`."""
    return game_value(_checked(tree), strike, penalty, kind)


def for_each(group: HedgedGroup, figure: Callable[..., float], **others: Values) -> Values:
    """`figure(contract, lives, *others)` for each single contract of a grid."""
    contract, grids = group.contract, {"lives": group.lives, **others}
    check_broadcast(contract=np.empty(contract.shape, bool), **grids)
    places, *numbers = np.broadcast_arrays(
        np.arange(math.prod(contract.shape)).reshape(contract.shape), *grids.values()
    )
    if places.size > MOST_RUNS:
        raise InputError(f"The grid has {places.size:,} contracts; the limit is {MOST_RUNS:,}.")
    cells = zip(*(array.ravel().tolist() for array in (places, *numbers)), strict=True)
    figures = [figure(contract.at(place), *rest) for place, *rest in cells]
    return plain(np.reshape(figures, places.shape))


def _checked(tree: Tree) -> Tree:
    if not isinstance(tree, Tree):
        raise InputError(f"tree is {short_repr(tree)}. Give an xlva.Tree.")
    return tree
