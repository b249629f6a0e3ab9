"""Sorts a book into blocks, builds the tables that they share, and values them on all cores."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from xlva.contracts import CONTINUOUS, DATE_TOLERANCE
from xlva.contracts.dates import part_of_step_gone, step_counts
from xlva.errors import YEARS, InputError
from xlva.markets import Market
from xlva.markets.black import DELTA, VALUE
from xlva.numerics.arrays import Array, floats
from xlva.numerics.grouping import at_most, groups
from xlva.pricing.engines.analytic.engine import ROLLUP_TERMS
from xlva.pricing.engines.book_values import BookValues, Group
from xlva.pricing.engines.engine import Scope
from xlva.pricing.engines.tables.blocks import Block
from xlva.pricing.engines.tables.lock_in_table import LockIn, LockInTable, Payments
from xlva.pricing.engines.tables.put_table import Puts, PutTable, exact_puts
from xlva.pricing.threads import Map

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
# Fewer policies, or steps in all, than this do not repay a table.
FEW_POLICIES, FEW_STEPS = 20, 10_000
# Tables cover bases within this log ratio of the account.
_MONEYNESS = 5.0
# From monthly up, no term has more lock-ins than one run allows.
_SHORTEST_PERIOD = 0.08
# With more times of payment than this, the table of puts covers all times.
_MOST_TIMES = 600
# Policy-steps at a time: enough to hide Python's overhead, few enough for the processor's cache.
_LEAST_BLOCK_SIZE, _BLOCK_SIZE = 5_000, 120_000


def value_from_tables(
    book: Sequence[Group], market: Market, mapper: Map, values: BookValues
) -> list[Group]:
    """Fill in the `values` of the policies that tables cover, and return the others."""
    tabulated, left = _sorted_out(book)
    if not tabulated:
        return left
    parts = [(group, places) for group in tabulated for places in _blocks(group)]
    orders = (VALUE, DELTA) if values.has_delta else (VALUE,)
    puts: Puts = partial(exact_puts, market, orders)
    if sum(_step_counts(group).sum() for group in tabulated) >= FEW_STEPS:
        puts = _put_table(tabulated, market, orders, mapper)
    try:
        locking_in = [Block(group[places]) for group, places in parts if _periods(group)]
        tables = _lock_in_tables(locking_in, market, values.has_delta, mapper)
    except InputError:
        left, tables = [*left, *filter(_periods, tabulated)], {}
        parts = [(group, places) for group, places in parts if not _periods(group)]

    def value_block(group: Group, places: Array) -> None:
        values.fill(group[places], lambda some: Block(some).figures(puts, tables))

    list(mapper(lambda part: value_block(*part), parts))
    return left


def _sorted_out(book: Sequence[Group]) -> tuple[list[Group], list[Group]]:
    """The policies that tables cover, with their terms in years, and those that they do not."""
    covers = [is_covered(group) for group in book]
    sharing: Counter[float] = Counter()
    for group, covered in zip(book, covers, strict=True):
        sharing.update(dict.fromkeys(_periods(group), int(covered.sum())))
    for group, covered in zip(book, covers, strict=True):
        covered &= all(
            sharing[x] >= FEW_POLICIES and x >= _SHORTEST_PERIOD for x in _periods(group)
        )
    if sum(covered.sum() for covered in covers) < FEW_POLICIES:
        return [], list(book)
    tabulated, left = [], []
    for group, covered in zip(book, covers, strict=True):
        term, for_life = _terms_in_years(group), np.isinf(group.column("term"))
        covered &= term <= YEARS.high
        left += _where(group, ~covered)
        tabulated += _where(group, covered & ~for_life)
        closed = Group(group.rows, group.contract.unchecked(term=term), group.life.closed())
        tabulated += _where(closed, covered & for_life)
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


def _where(group: Group, wanted: Array) -> list[Group]:
    if not wanted.any():
        return []
    return [group if wanted.all() else group[np.flatnonzero(wanted)]]


def _periods(group: Group) -> set[float]:
    return {base.period for base in group.contract.bases.values() if base.locks_in}


def _step_counts(group: Group) -> Array:
    return step_counts(group.column("elapsed"), group.column("term"), group.contract.steps_a_year)


def _blocks(group: Group) -> Iterator[Array]:
    """Policies of one length. Where there are few, shorter ones are padded to join longer ones."""
    steps = _step_counts(group)
    spread = max(steps.max() * _LEAST_BLOCK_SIZE / steps.sum(), 1)
    for alike in groups(np.ceil(steps / spread)):
        yield from at_most(_BLOCK_SIZE / steps[alike].max(), alike)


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


def _put_table(book: list[Group], market: Market, orders: Sequence[int], mapper: Map) -> PutTable:
    bounds = []
    for group in book:
        contract = group.contract
        for base in contract.watched_bases.values():
            today = np.log(base["level"] * base.amount / contract.account_today)
            # An anniversary may credit a whole year's roll-up at once.
            leap = abs(base.rate) * (base["credited"] == "anniversaries")
            slowest, fastest = (
                contract.deductions + f(base.rate, 0) for f in (np.minimum, np.maximum)
            )
            bounds.append(
                [np.min(today - leap), np.min(slowest), np.max(today + leap), np.max(fastest)]
            )
    (low, slowest), (high, fastest) = floats(bounds)[:, :2].min(0), floats(bounds)[:, 2:].max(0)
    times = _payment_times(book)
    return PutTable(
        market, orders, times, lambda t: (low + slowest * t, high + fastest * t), mapper
    )


def _payment_times(book: list[Group]) -> Array | float:
    """All times at which a benefit may be paid or, if there are too many, only the last."""
    times, last = floats([]), max(float(group.column("term").max()) for group in book)
    # The first few policies are enough to tell of most books that have too many.
    for some in (slice(2 * _MOST_TIMES), slice(None)):
        for group in book:
            term, frequency = group.column("term")[some], group.contract.steps_a_year
            elapsed = np.unique(np.ravel(group.contract.elapsed)[some])
            parts_gone = np.unique(part_of_step_gone(elapsed, frequency).round(13))
            if parts_gone.size > _MOST_TIMES:
                return last
            ends = (np.arange(1, term.max() * frequency + 2) - parts_gone[:, None]) / frequency
            times = np.union1d(times, np.append(ends[ends < term.max()], np.unique(term)))
            if np.unique(times.round(11)).size > _MOST_TIMES:
                return last
    return times


def _lock_in_tables(
    blocks: list[Block], market: Market, has_delta: bool, mapper: Map
) -> dict[LockIn, LockInTable]:
    asked: dict[LockIn, list[Payments]] = defaultdict(list)
    for block in blocks:
        for guarantee, payments in block.lock_ins():
            asked[guarantee].append(payments)
    return {g: LockInTable(market, g, payments, has_delta, mapper) for g, payments in asked.items()}
