"""Which policies of a book the tables cover, and the blocks in which they are valued."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlva.contracts import CONTINUOUS, DATE_TOLERANCE
from xlva.contracts.dates import part_of_step_gone, step_counts
from xlva.errors import YEARS, InputError
from xlva.numerics.arrays import Array
from xlva.numerics.grouping import at_most, groups
from xlva.pricing.engines.analytic.engine import ROLLUP_TERMS
from xlva.pricing.engines.book_values import Group
from xlva.pricing.engines.engine import Scope
from xlva.pricing.engines.tables.put_table import SOONEST

SCOPE = Scope(
    riders=("gmdb", "gmab"),
    terms=("lapse", "surrender_charges"),
    bases={
        "rollup": (*ROLLUP_TERMS, "level"),
        "ratchet": ("base", "period"),
        "reset": ("base", "period"),
        "greater": ("base", "rollup", "compounding", "period"),
    },
)
# Fewer policies than this do not repay a table.
FEW_POLICIES = 20
# Tables cover bases within this log ratio of the account.
_MONEYNESS = 5.0
# From monthly up, no term has more lock-ins than one run allows.
_SHORTEST_PERIOD = 0.08
# Policy-steps at a time: enough that threads seldom wait for Python's lock.
_LEAST_BLOCK_SIZE, _BLOCK_SIZE = 5_000, 400_000
# Policies are sorted into at most this many lengths, which pads them by a few per cent.
_MOST_LENGTHS = 18


@dataclass(frozen=True, eq=False)
class Covered:
    """A group that tables cover, with its terms in years."""

    group: Group
    for_life: bool

    @cached_property
    def steps(self) -> Array:
        elapsed, term = map(self.group.column, ("elapsed", "term"))
        return step_counts(elapsed, term, self.group.contract.steps_a_year)

    @cached_property
    def blocks(self) -> list[Array]:
        """The places of each block's policies. Those that may be paid too soon for the tables go
        together, since any block that has one must also ask the market."""
        frequency = self.group.contract.steps_a_year
        wait = (1 - part_of_step_gone(self.group.column("elapsed"), frequency)) / frequency
        is_soon = wait < SOONEST
        return [
            *_blocks(np.flatnonzero(is_soon), self.steps[is_soon], 10 * _LEAST_BLOCK_SIZE),
            *_blocks(np.flatnonzero(~is_soon), self.steps[~is_soon], _LEAST_BLOCK_SIZE),
        ]


def sorted_out(book: Sequence[Group]) -> tuple[list[Covered], list[Group]]:
    """The policies that tables cover, and those that they do not."""
    covers = [is_covered(group) for group in book]
    sharing: Counter[float] = Counter()
    for group, covered in zip(book, covers, strict=True):
        sharing.update(dict.fromkeys(lock_in_periods(group), int(covered.sum())))
    for group, covered in zip(book, covers, strict=True):
        covered &= all(
            sharing[x] >= FEW_POLICIES and x >= _SHORTEST_PERIOD for x in lock_in_periods(group)
        )
    if sum(covered.sum() for covered in covers) < FEW_POLICIES:
        return [], list(book)
    tabulated, left = [], []
    for group, covered in zip(book, covers, strict=True):
        term, for_life = _terms_in_years(group), np.isinf(group.column("term"))
        covered &= term <= YEARS.high
        left += group.where(~covered)
        closed = Group(group.rows, group.contract.unchecked(term=term), group.life.closed())
        for whole, is_life in ((group, False), (closed, True)):
            parts = whole.where(covered & (for_life == is_life))
            tabulated += [Covered(part, is_life) for part in parts]
    return tabulated, left


def is_covered(group: Group) -> Array:
    contract, limit = group.contract, np.exp(_MONEYNESS)
    covered = group.column("term") > DATE_TOLERANCE
    covered &= contract.frequency != CONTINUOUS and not SCOPE.first_outside(contract)
    for base in contract.watched_bases.values():
        covered &= base["compounding"] != "simple"
        account = contract.account_today
        guaranteed = base["level"] * base.amount
        covered &= (guaranteed < limit * account) & (account < limit * guaranteed)
    return covered


def lock_in_periods(group: Group) -> set[float]:
    return {base.period for base in group.contract.bases.values() if base.locks_in}


def _blocks(places: Array, steps: Array, least_size: float) -> Iterator[Array]:
    """Policies of one length. Where there are few, shorter ones are padded to join longer ones."""
    if not places.size:
        return
    spread = max(steps.max() * max(least_size / steps.sum(), 1 / _MOST_LENGTHS), 1)
    for alike in groups(np.ceil(steps / spread)):
        yield from at_most(_BLOCK_SIZE / steps[alike].max(), places[alike])


def _terms_in_years(group: Group) -> Array:
    """A term for life runs to the end of the step in which the last life dies."""
    term, frequency = group.column("term").copy(), group.contract.steps_a_year
    for_life = np.flatnonzero(np.isinf(term))
    ages, elapsed = np.floor(group.column("age")[for_life]), group.column("elapsed")[for_life]
    for of_age in groups(ages):
        try:
            end = elapsed[of_age] + max(group.life.closed().lifespan(ages[of_age[0]]), 1)
        except InputError:
            continue  # It is valued singly, which gives the reason.
        term[for_life[of_age]] = np.ceil(end * frequency) / frequency - elapsed[of_age]
    return term
