"""The risk-minimising strategy on a binomial tree (Argesanu 3.7), and the premiums that pay for a
ratchet as it rises (3.5.3)."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from xlva.contracts import Guarantee, Ratchet, Rollup
from xlva.errors import AGE, AMOUNT, InputError, Limits, check_choice, short_repr
from xlva.lives import Life
from xlva.numerics.arrays import Array, floats, over_time, unwrap_numbers
from xlva.risk.hedging import CLAIMS, LIVES
from xlva.risk.textbook.tree import Tree, mean

if TYPE_CHECKING:
    import pandas as pd

TREE_OUTPUTS = ("value", "shares", "cash", "variance", "unhedged_variance", "first_premium")
STEP = Limits(0, 50, open_low=True)
MOST_NODES = 1_000_000
_MOST_PRICES = 50_000_000


@dataclass(frozen=True)
class TreePolicy:
    """The account is one unit of the index. A death is paid at the end of its `step` of years."""

    rider: str
    age: float
    guarantee: Guarantee
    base: float | None
    claim: str
    step: float

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        check_choice("rider", self.rider, ("GMDB", "GMAB"))
        check_choice("claim", self.claim, CLAIMS)
        AGE.check_one("age", self.age)
        AMOUNT.check_one("base", self.base or 0)
        STEP.check_one("step", self.step)
        is_rollup = isinstance(self.guarantee, Rollup) and not np.ndim(self.guarantee.rate)
        if not is_rollup and self.guarantee != Ratchet(self.step):
            raise InputError(
                f"guarantee is {short_repr(self.guarantee)}. On a tree, give one roll-up, or a "
                "ratchet whose period is the step."
            )


@dataclass(frozen=True, eq=False)
class TreeHedge:
    """For the whole group, today. Variances are of discounted money, under the tree's chances."""

    _columns: dict[str, Array] = field(repr=False)
    value: float
    shares: float
    cash: float
    variance: float
    unhedged_variance: float
    first_premium: float

    @property
    def nodes(self) -> "pd.DataFrame":
        """A row for each node before the last date, for one life in force, in money of its date."""
        import pandas as pd

        return pd.DataFrame(self._columns)


@dataclass(frozen=True)
class _States:
    """One date's nodes, each with every base that it can arrive with."""

    node: Array
    base: Array
    # After any ratchet on this date.
    lifted: Array
    probability: Array


def hedge_on_tree(policy: TreePolicy, tree: Tree, life: Life, lives: float) -> TreeHedge:
    LIVES.check_whole("lives", lives)
    times = policy.step * np.arange(len(tree.levels))
    Limits(0, 200).check("The tree's term in years", times[-1])
    alive = life.survivors(over_time(policy.age), times, np.zeros(1))
    dying, growth = (
        1 - alive[1:] / np.maximum(alive[:-1], 5e-324),
        policy.guarantee.as_base().growth(times),
    )
    states, children = _states(policy, tree)

    def paid(rider: str, date: int, node: Array, base: Array) -> Array:
        index = tree.levels[date][node]
        above = np.maximum(base * growth[date] - index, 0)
        return (policy.rider == rider) * (above + index * (policy.claim == "benefit"))

    # `fixed` is the value at each node for each base, were that never to be lifted again.
    bases, last = np.unique(states[-1].base), len(children)
    fixed = paid("GMAB", last, np.arange(tree.levels[last].size), bases[:, None])
    value = paid("GMAB", last, states[last].node, states[last].base)
    variance = market_variance = 0.0
    rows = []
    for date in reversed(range(last)):
        here, following, q = states[date], states[date + 1], dying[date]
        chance, index = tree.chances[date][here.node], tree.levels[date][here.node]
        on_death = paid("GMDB", date + 1, following.node, following.base)
        outcomes = (q * on_death + (1 - q) * value)[children[date]]
        weight = here.probability * (1 + tree.interest) ** (-2.0 * (date + 1))
        at_risk = mean(chance, np.square(on_death - value)[children[date]])
        variance += lives * alive[date] * q * (1 - q) * (weight @ at_risk)
        # Without the hedge, the index's moves on all the lives in force add to that.
        squared_lives = lives * alive[date] * (1 + (lives - 1) * alive[date])
        move = outcomes[0] - outcomes[1]
        market_variance += squared_lives * (weight @ (chance * (1 - chance) * move**2))
        value = mean(chance, outcomes) / (1 + tree.interest)
        first, second = tree.levels[date + 1][following.node[children[date]]]
        shares = move / (first - second)

        every_node = np.arange(tree.levels[date + 1].size)
        fixed = q * paid("GMDB", date + 1, every_node, bases[:, None]) + (1 - q) * fixed
        fixed = mean(tree.chances[date], fixed[:, tree.children[date]].swapaxes(0, 1))
        fixed /= 1 + tree.interest
        new, old = (fixed[np.searchsorted(bases, b), here.node] for b in (here.lifted, here.base))
        rows.append(
            {
                "date": np.full(index.size, float(date)),
                "index": index,
                "base": here.base * growth[date],
                "probability": here.probability,
                "p_up": np.where(first > second, chance, 1 - chance),
                "value": value,
                "shares": shares,
                "cash": value - shares * index,
                "premium": new - old if date else new,
            }
        )
    columns = {name: np.concatenate([row[name] for row in reversed(rows)]) for name in rows[0]}
    today = {name: float(lives * columns[name][0]) for name in ("value", "shares", "cash")}
    return TreeHedge(
        columns,
        **today,
        variance=float(variance),
        unhedged_variance=float(variance + market_variance),
        first_premium=float(lives * columns["premium"][0]),
    )


def _states(policy: TreePolicy, tree: Tree) -> tuple[list[_States], list[Array]]:
    """For each date, and the two states to which each leads. Today's base is after any ratchet."""
    base = tree.levels[0] if policy.base is None else floats([policy.base])
    states, children = [_States(np.zeros(1, int), base, base, np.ones(1))], []
    prices = sum(map(len, tree.levels))
    for chance, leads_to, level in zip(tree.chances, tree.children, tree.levels[1:], strict=True):
        here = states[-1]
        bases, which = np.unique(here.lifted, return_inverse=True)
        keys, child = np.unique(leads_to[:, here.node] * bases.size + which, return_inverse=True)
        node, base = keys // bases.size, bases[keys % bases.size]
        lifted = np.maximum(base, level[node]) if isinstance(policy.guarantee, Ratchet) else base
        flow = here.probability * floats([chance[here.node], 1 - chance[here.node]])
        states.append(_States(node, base, lifted, np.bincount(child.ravel(), flow.ravel())))
        children.append(child.reshape(2, -1))
        if sum(s.node.size for s in states) > MOST_NODES or prices * bases.size > _MOST_PRICES:
            raise InputError(
                f"tree is too large: the limits are {MOST_NODES:,} nodes, counted once for each "
                f"base that reaches them, and {_MOST_PRICES:,} nodes times bases. Use fewer steps."
            )
    return states, children
