"""Sorts a book into blocks, builds the tables that they share, and values them on all cores."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from xlva.contracts import CONTINUOUS, DATE_TOLERANCE, LockIn
from xlva.contracts.guarantees import part_of_step_gone
from xlva.errors import YEARS, InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables.blocks import Block, growth_rates
from xlva.pricing.engines.tables.lock_in_table import LockInTable, Map, Payments
from xlva.pricing.engines.tables.policies import (
    FIGURES,
    ROLLUP,
    Policies,
    SharedTerms,
    Values,
    at_most,
    groups,
    labels,
)
from xlva.pricing.engines.tables.put_table import Puts, PutTable, exact_puts
from xlva.pricing.engines.tables.singly import value_singly

# Fewer policies, or steps in all, than this do not repay a table.
FEW_POLICIES, FEW_STEPS = 20, 10_000
# Tables cover bases within this log ratio of the account.
_MONEYNESS = 5.0
# From monthly up, no term has more lock-ins than one run allows.
_SHORTEST_PERIOD = 0.08
# Policy-steps at a time: enough to hide Python's overhead, few enough for the processor's cache.
_BLOCK_SIZE = 120_000
_MOST_THREADS = 8


def value_policies(
    policies: Policies, market: Market, lives: Sequence[Life], terms: SharedTerms
) -> Values:
    """A policy that cannot be valued gets a reason, and does not stop the others."""
    terms.contract(age=0, term=1)  # Terms that clash are no fault of any one policy.
    values = Values(np.full((len(FIGURES), len(policies)), np.nan))
    with _threads() as mapper:
        tabulated = _tabulated(policies, terms)
        rows = np.flatnonzero(tabulated)
        left = _value_from_tables(policies, rows, market, lives, terms, mapper, values)
        rows = np.append(np.flatnonzero(~tabulated), left).astype(np.intp)

        def singly(rows: Array) -> Array:
            return value_singly(policies[rows], terms, market, lives[policies.life[rows[0]]])

        rest = policies[rows]
        alike = groups(rest.death, rest.maturity, rest.period, rest.lapse, rest.life)
        parts = [part for some in alike for part in at_most(500, rows[some])]
        list(mapper(lambda part: _value_isolating_failures(part, singly, values), parts))
    return values


def _tabulated(policies: Policies, terms: SharedTerms) -> Array:
    p = policies
    if terms.frequency == CONTINUOUS or terms.behaviour or terms.as_published:
        return np.zeros(len(p), bool)
    limit = np.exp(_MONEYNESS)
    covered = (
        (p.term > DATE_TOLERANCE) & (p.base < limit * p.account) & (p.account < limit * p.base)
    )
    rows = np.flatnonzero(covered & (np.maximum(p.death, p.maturity) > ROLLUP))
    for sharing in groups(p.period[rows]):
        if sharing.size < FEW_POLICIES or p.period[rows[sharing[0]]] < _SHORTEST_PERIOD:
            covered[rows[sharing]] = False
    return covered & (covered.sum() >= FEW_POLICIES)


def _value_from_tables(
    policies: Policies,
    rows: Array,
    market: Market,
    lives: Sequence[Life],
    terms: SharedTerms,
    mapper: Map,
    values: Values,
) -> Array:
    """Returns the rows that it had to leave."""
    if not rows.size:
        return rows
    frequency, for_life = int(terms.frequency), np.isinf(policies.term)
    book = replace(policies, term=_terms_in_years(policies, lives, frequency))
    too_long = book.term[rows] > YEARS.high
    left, rows = rows[too_long], rows[~too_long]
    if not rows.size:
        return left
    p = book if rows.size == len(book) else book[rows]
    steps_gone = np.floor(p.elapsed * frequency + DATE_TOLERANCE)
    steps = np.ceil((p.term + p.elapsed) * frequency - DATE_TOLERANCE) - steps_gone
    period = np.where(np.maximum(p.death, p.maturity) > ROLLUP, p.period, 0)

    def block(rows: Array) -> Block:
        life = lives[book.life[rows[0]]]
        return Block(book[rows], terms, life.closed() if for_life[rows[0]] else life)

    parts = [
        part
        for alike in groups(steps, period, p.life, for_life[rows])
        for part in at_most(_BLOCK_SIZE / steps[alike[0]], alike)
    ]
    locking_in = [block(rows[part]) for part in parts if period[part[0]]]
    puts: Puts = partial(exact_puts, market)
    if steps.sum() >= FEW_STEPS:
        puts = _put_table(p, market, terms)
    try:
        tables = _lock_in_tables(locking_in, market, mapper)
    except InputError:
        left, tables = np.append(left, rows[period > 0]), {}
        parts = [part for part in parts if not period[part[0]]]

    def settle(part: Array) -> None:
        _value_isolating_failures(
            rows[part], lambda some: block(some).figures(puts, tables), values, book
        )

    list(mapper(settle, parts))
    return left


def _terms_in_years(policies: Policies, lives: Sequence[Life], frequency: int) -> Array:
    """A term for life runs to the end of the step in which the last life dies."""
    if not np.isinf(policies.term).any():
        return policies.term
    term = policies.term.copy()
    for number, life in enumerate(lives):
        rows = np.flatnonzero(np.isinf(term) & (policies.life == number))
        examples, kinds = labels(np.floor(policies.age[rows]))
        for kind, age in enumerate(np.floor(policies.age[rows[examples]])):
            of_age = rows[kinds == kind]
            try:
                end = policies.elapsed[of_age] + max(life.closed().lifespan(np.array(age)), 1)
            except InputError:
                continue  # Valued singly, which gives the reason.
            term[of_age] = np.ceil(end * frequency) / frequency - policies.elapsed[of_age]
    return term


def _put_table(policies: Policies, market: Market, terms: SharedTerms) -> PutTable:
    p, frequency = policies, int(terms.frequency)
    today, deductions = np.log(p.base / p.account), p.fee + p.fund_fee
    growth = growth_rates(p, terms)
    slowest = (deductions + np.minimum(growth, 0)).min()
    fastest = (deductions + np.maximum(growth, 0)).max()
    parts_gone = np.unique(part_of_step_gone(np.unique(p.elapsed), frequency).round(13))
    parts_gone = parts_gone[:: 1 + parts_gone.size // 2000]
    ends = (np.arange(1, p.term.max() * frequency + 2) - parts_gone[:, None]) / frequency
    times = np.append(ends[ends < p.term.max()], np.unique(p.term))
    low, high = today.min(), today.max()
    return PutTable(market, times, lambda t: (low + slowest * t, high + fastest * t))


def _lock_in_tables(blocks: list[Block], market: Market, mapper: Map) -> dict[LockIn, LockInTable]:
    asked: dict[LockIn, list[Payments]] = defaultdict(list)
    for block in blocks:
        for guarantee, payments in block.lock_ins():
            asked[guarantee].append(payments)
    return {g: LockInTable(market, g, payments, mapper) for g, payments in asked.items()}


def _value_isolating_failures(
    rows: Array, figures: Callable[[Array], Array], values: Values, book: Policies | None = None
) -> None:
    """Where some policies are refused, halve until each has its figures or its reason.

    With `book`, only a policy's life can be at fault, so those of one age and term fail alike.
    """
    try:
        values.figures[:, rows] = figures(rows)
    except InputError as error:
        kinds = np.arange(rows.size)
        if book is not None:
            kinds = labels(book.age[rows], book.term[rows], book.elapsed[rows])[1]
        if not kinds.any():
            values.reasons.update(dict.fromkeys(rows.tolist(), str(error)))
            return
        first_half = kinds <= kinds.max() // 2
        for half in (first_half, ~first_half):
            _value_isolating_failures(rows[half], figures, values, book)


@contextmanager
def _threads() -> Iterator[Map]:
    """NumPy lets go of Python's lock while it works. A browser has no threads."""
    if sys.platform == "emscripten":
        yield map
        return
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    pool = ThreadPoolExecutor(min(cores, _MOST_THREADS))
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
