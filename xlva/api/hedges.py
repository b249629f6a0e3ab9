"""Hedging in incomplete markets, from Python."""

from collections.abc import Mapping
from dataclasses import replace

from numpy.typing import ArrayLike

from xlva.contracts import Contract, Guarantee, Rollup
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.decrements import read_rates
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.mortality import load_mortality
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Values
from xlva.risk.hedging import Benefit, Claim, Hedge
from xlva.risk.hedging.hedge import check_complete
from xlva.risk.textbook.indifference import indifference
from xlva.risk.textbook.quantile import quantile_capital
from xlva.risk.textbook.tree import Tree, game_value
from xlva.risk.textbook.tree_hedge import TreeHedge, TreePolicy, hedge_on_tree
from xlva.tabular.cells import Cells


def hedge(
    contract: Contract,
    market: Market | Cells,
    mortality: Life | Cells,
    *,
    lives: float = 1,
    claim: str = "benefit",
) -> Hedge:
    """The risk-minimising hedge of a contract in continuous time: of the whole "benefit" that
    `value` counts, or of the "guarantee" above the account."""
    check_complete(model := read_market(market))
    return Hedge(Claim.of_riders(contract, model, load_mortality(mortality), claim), lives)


def decrements(
    contract: Contract,
    market: Market | Cells,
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
    return Hedge(Claim.of(contract, read_market(market), read, claim), lives)


def indifference_premium(
    contract: Contract,
    market: Market | Cells,
    mortality: Life | Cells,
    aversion: float,
    *,
    beta: float = 1,
    lives: float = 1,
    claim: str = "benefit",
) -> float:
    """For the claim of `hedge`, and the utility `mean - aversion * variance^beta`."""
    owed = Claim.of_riders(contract, read_market(market), load_mortality(mortality), claim)
    return indifference(owed, lives, aversion, beta)


def quantile_hedge(
    spot: ArrayLike,
    strike: ArrayLike,
    term: ArrayLike,
    market: Market | Cells,
    probability: ArrayLike,
    kind: str = "put",
) -> Values:
    """The least capital whose hedge meets a put or call with that real-world probability."""
    return quantile_capital(spot, strike, term, read_market(market), probability, kind)


def tree_hedge(
    rider: str,
    tree: Tree,
    age: float,
    mortality: Life | Cells,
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
    return hedge_on_tree(policy, _checked(tree), load_mortality(mortality), lives)


def game_option(tree: Tree, strike: float, penalty: float, kind: str = "put") -> float:
    """An American put or call that its seller may cancel for the payoff plus `penalty`."""
    return game_value(_checked(tree), strike, penalty, kind)


def _checked(tree: Tree) -> Tree:
    if not isinstance(tree, Tree):
        raise InputError(f"tree is {short_repr(tree)}. Give an xlva.Tree.")
    return tree
