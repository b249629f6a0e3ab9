"""When policies leave, by death or lapse, and in what numbers."""

from dataclasses import dataclass, replace

import numpy as np

from xlva.contracts import CONTINUOUS, DATE_TOLERANCE, LIFE, Contract
from xlva.contracts.dates import step_edges
from xlva.lives import Life
from xlva.numerics.arrays import Array, Values, anywhere, floats, join, over_time, running_product
from xlva.numerics.quadrature import gauss, stieltjes_weights

NODES_PER_STEP = 14
# A put near the money changes fastest just after today, so continuous time starts in small steps.
_FIRST_STEPS = 0.25 ** np.arange(1, 11)


@dataclass(frozen=True)
class Exits:
    """Probabilities per policy in force today. Time runs along the last axis of every array.

    `edges` bound the steps, and `in_force` belongs to them. `deaths` and `lapses` are paid at
    `times`: one for each step, its end, or in continuous time several quadrature nodes for each.
    In a grid of contracts, the shorter ones end in steps of no length.
    """

    edges: Array
    in_force: Array
    policy_year: Array
    times: Array
    deaths: Array
    lapses: Array

    @property
    def nodes(self) -> int:
        return self.times.shape[-1] // self.policy_year.shape[-1]

    def spread(self, by_step: Array) -> Array:
        """A step's value at each of its payment times."""
        return by_step if self.nodes == 1 else np.repeat(by_step, self.nodes, axis=-1)

    def total(self, by_time: Array) -> Array:
        """The sum over each step's payment times."""
        if self.nodes == 1:
            return by_time
        return by_time.reshape(*by_time.shape[:-1], -1, self.nodes).sum(axis=-1)


@dataclass(frozen=True)
class StepRates:
    """Probabilities for a policy that is in force at the start of each step."""

    edges: Array
    policy_year: Array
    dying: Array
    surviving: Array
    # Before behaviour, and before the cap at `surviving`.
    lapsing: Array

    def exits(self, lapsing: Array) -> Exits:
        in_force = running_product(self.surviving - lapsing)
        deaths, lapses = in_force[..., :-1] * self.dying, in_force[..., :-1] * lapsing
        return Exits(self.edges, in_force, self.policy_year, self.edges[..., 1:], deaths, lapses)

    def static_exits(self) -> Exits:
        """Without behaviour. No more can lapse than survive."""
        return self.exits(np.minimum(self.lapsing, self.surviving))

    def with_mortality_of(self, contract: Contract, life: Life) -> "StepRates":
        dying, surviving = _dying_and_surviving(contract, life, self.edges)
        return replace(self, dying=dying, surviving=surviving)

    def with_lapses_of(self, contract: Contract) -> "StepRates":
        return replace(self, lapsing=_lapsing(contract, self.edges, self.policy_year))


def exits(
    contract: Contract, life: Life, kinks: tuple[float, ...] = (), nodes: int = NODES_PER_STEP
) -> Exits:
    """`kinks` are the further times at which payments are not smooth."""
    if contract.frequency == CONTINUOUS:
        return _continuous(contract, life, kinks, nodes)
    return step_rates(contract, life).static_exits()


def caution_if_lives_end_early(contract: Contract, life: Life) -> None:
    if anywhere(contract.term == LIFE):
        for each in filter(None, (life, contract["joint_mortality"])):
            each.caution_for_life()


def as_valued(contract: Contract, life: Life) -> tuple[Contract, Life]:
    """The contract with its term on its date, and the lives as its terms adjust them."""
    contract = contract.with_term_on_its_date()
    caution_if_lives_end_early(contract, life)
    if not (fractional := contract["fractional"]):
        return contract, life
    if second := contract["joint_mortality"]:
        contract = contract.unchecked(joint_mortality=second.between_birthdays(fractional))
    return contract, life.between_birthdays(fractional)


def life_for(contract: Contract, life: Life) -> Life:
    return life.closed() if contract.for_life else life


def closed_lives(contract: Contract, life: Life) -> tuple[Contract, Life]:
    """With the mortality of both lives as a whole-life contract takes it."""
    second = contract["joint_mortality"]
    return contract.unchecked(
        joint_mortality=second.closed()
    ) if second else contract, life.closed()


def survivors(contract: Contract, life: Life, times: Array) -> Array:
    """The chance that the life, or with two lives either of them, is alive at each of `times`."""
    elapsed = over_time(contract.elapsed)
    first, *second = (
        x.survivors(over_time(age), times, elapsed) for age, x in _lives(contract, life)
    )
    return first + second[0] * (1 - first) if second else first


def lifespan(contract: Contract, life: Life) -> Array:
    """The years after which the last life has died."""
    spans = []
    for age, each in _lives(contract, life):
        ages, which = np.unique(age, return_inverse=True)
        spans.append(each.lifespan(ages)[which].reshape(np.shape(age)))
    return np.maximum(spans[0], spans[-1])


def term_in_years(contract: Contract, life: Life) -> Array:
    """The term, where "life" runs to the end of the step in which the last life dies."""
    if not contract.for_life:
        return floats(contract.term)
    # Steps after a life's end add nothing, and one term lets all ages share their prices.
    spans = (each.lifespan(floats(age)).max(initial=0) for age, each in _lives(contract, life))
    return to_end_of_step(contract, max(spans))


def _lives(contract: Contract, life: Life) -> list[tuple[Values, Life]]:
    """The age and the mortality of each life."""
    if contract["joint_age"] is None:
        return [(contract.age, life)]
    second = life_for(contract, contract["joint_mortality"] or life)
    return [(contract.age, life), (contract["joint_age"], second)]


def to_end_of_step(contract: Contract, years: Array) -> Array:
    frequency, since_issue = contract.steps_a_year, contract.elapsed + years
    return np.ceil(since_issue * frequency - DATE_TOLERANCE) / frequency - contract.elapsed


def _step_edges(contract: Contract, life: Life) -> Array:
    return step_edges(contract.elapsed, term_in_years(contract, life), contract.steps_a_year)


def _policy_year(contract: Contract, edges: Array) -> Array:
    middle = (edges[..., :-1] + edges[..., 1:]) / 2
    return (over_time(contract.elapsed) + middle).astype(np.intp)


def _ratio(later: Array, earlier: Array) -> Array:
    """The chance of living from one date to the next, 0 once nobody is left."""
    return later / np.maximum(earlier, 5e-324)


def step_rates(contract: Contract, life: Life, edges: Array | None = None) -> StepRates:
    """`edges` are those of the contract's steps, where the caller has them already."""
    edges = _step_edges(contract, life) if edges is None else edges
    policy_year = _policy_year(contract, edges)
    dying, surviving = _dying_and_surviving(contract, life, edges)
    return StepRates(edges, policy_year, dying, surviving, _lapsing(contract, edges, policy_year))


def _dying_and_surviving(contract: Contract, life: Life, edges: Array) -> tuple[Array, Array]:
    alive = survivors(contract, life, edges)
    surviving = _ratio(alive[..., 1:], alive[..., :-1])
    if not contract.as_published:
        return 1 - surviving, surviving
    # Marquardt 5.21 takes the q of the year after.
    left, year_after = alive[..., 1:], survivors(contract, life, edges[..., 1:] + np.diff(edges))
    return (1 - _ratio(year_after, left)) * (left > 0), surviving


def _lapsing(contract: Contract, edges: Array, policy_year: Array) -> Array:
    return 1 - (1 - contract.lapse_rate(policy_year)) ** (edges[..., 1:] - edges[..., :-1])


def _continuous(contract: Contract, life: Life, kinks: tuple[float, ...], nodes: int) -> Exits:
    edges = _smooth_spans(contract, life, kinks)
    policy_year, starts = _policy_year(contract, edges), edges[..., :-1, None]
    # Nodes are spaced in the root of time, in which a put struck at the step's start is smooth.
    roots, weights = gauss(nodes)
    length = np.diff(edges)[..., None]
    times = starts + length * roots**2

    force = -np.log1p(-contract.lapse_rate(policy_year))
    persisting = np.exp(-join(0, np.cumsum(force * np.diff(edges), axis=-1)))
    persisting_at_nodes = persisting[..., :-1, None] * np.exp(-force[..., None] * (times - starts))
    alive = survivors(contract, life, edges)
    alive_at_nodes = survivors(contract, life, _in_a_row(times)).reshape(
        *alive.shape[:-1], -1, nodes
    )

    dying = stieltjes_weights(alive[..., :-1, None] - alive_at_nodes, -np.diff(alive))
    lapsing = force[..., None] * alive_at_nodes * (2 * roots * length * weights)
    deaths, lapses = (_in_a_row(leaving * persisting_at_nodes) for leaving in (dying, lapsing))
    return Exits(edges, alive * persisting, policy_year, _in_a_row(times), deaths, lapses)


def _smooth_spans(contract: Contract, life: Life, kinks: tuple[float, ...]) -> Array:
    """Edges between which mortality, lapse and prices are all smooth."""
    anniversaries = _step_edges(contract, life)
    birthdays = (x.kinks(over_time(age), anniversaries.max()) for age, x in _lives(contract, life))
    stops = (base.kinks() for base in contract.bases.values())
    bases = (base for base in contract.bases.values() if base.locks_in)
    lock_ins = [base.lock_in_dates(anniversaries.max()) for base in bases]
    edges = join(anniversaries, _FIRST_STEPS, kinks, *birthdays, *lock_ins, *stops)
    edges = np.minimum(edges, anniversaries[..., -1:])
    edges.sort(axis=-1)
    used: Array = np.count_nonzero(np.diff(edges).reshape(-1, edges.shape[-1] - 1), axis=0) > 0
    used[0] |= not used.any()
    return edges[..., np.concatenate([[True], used])]


def _in_a_row(by_step_and_node: Array) -> Array:
    return by_step_and_node.reshape(*by_step_and_node.shape[:-2], -1)
