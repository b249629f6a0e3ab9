"""Values a book, each group of it on the engine that accepts it."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.numerics.grouping import at_most
from xlva.pricing.decrements import as_valued
from xlva.pricing.engines import Analytic, Engine, Projection, engine_for
from xlva.pricing.engines.book_values import (
    FIGURES,
    BookValues,
    FlowsByYear,
    Group,
    Variant,
)
from xlva.pricing.engines.projection.books import project_book
from xlva.pricing.engines.tables.coverage import is_covered
from xlva.pricing.engines.tables.engine import value_from_tables
from xlva.pricing.threads import cores, threads

_AT_A_TIME, _SLOW_AT_A_TIME = 500, 20


def value_book(
    book: Sequence[Group],
    size: int,
    market: Market,
    has_delta: bool = True,
    done: Callable[[int], None] | None = None,
    variants: Sequence[Variant] = (),
    by_year: FlowsByYear | None = None,
) -> BookValues:
    """A policy that cannot be valued gets a reason, and does not stop the others."""
    values = BookValues(np.full((len(FIGURES), size), np.nan), has_delta, done, variants, by_year)
    by_engine: dict[type[Engine], list[Group]] = defaultdict(list)
    for given in book:
        group = Group(given.rows, *as_valued(given.contract, given.life))
        try:
            by_engine[engine_for(group.contract, market)].append(group)
        except InputError as error:
            values.refuse(group, error)
    project_book(by_engine.pop(Projection, []), market, values)
    with threads() as mapper:
        by_engine[Analytic] = value_from_tables(by_engine[Analytic], market, mapper, values)

        def value_singly(engine: type[Engine], group: Group, places: Array) -> None:
            values.fill(group[places], partial(_figures, engine, market, has_delta), by_life=False)

        work = [
            (engine, group, places)
            for engine, groups in by_engine.items()
            for group in groups
            for places in at_most(
                _SLOW_AT_A_TIME if _is_slow(engine, group) else _AT_A_TIME,
                np.arange(group.rows.size),
            )
        ]
        list(mapper(lambda part: value_singly(*part), work))
    return values


def seconds_for_slow_runs(book: Sequence[Group], market: Market) -> float:
    """About how long the policies will take that each need a numerical run, from timing a few."""
    slow = []
    for group in book:
        with suppress(InputError):
            engine = engine_for(group.contract, market)
            tabulated = engine is Analytic and is_covered(group).any()
            slow += [(engine, group)] * (_is_slow(engine, group) and not tabulated)
    count, timings = sum(group.rows.size for _, group in slow), []
    for engine, group in sorted(slow, key=lambda x: -x[1].rows.size)[
        : 3 * (count > _SLOW_AT_A_TIME)
    ]:
        typical = group[np.argsort(group.column("term"))[[group.rows.size // 2]]]
        with suppress(InputError):
            engine(typical.contract, market, typical.life).figure("contract")  # It loads SciPy.
            start = time.perf_counter()
            _figures(engine, market, True, typical)
            timings.append(time.perf_counter() - start)
    # Small grids hold Python's lock for much of their time, so threads gain less than their number.
    return count * float(np.mean(timings or 0)) / cores() ** 0.5


def _is_slow(engine: type[Engine], group: Group) -> bool:
    return engine is not Projection and (engine is not Analytic or group.contract.locks_in)


def _figures(engine: type[Engine], market: Market, has_delta: bool, group: Group) -> Array:
    """The figures of policies that are valued just as one contract is."""
    valued = engine(group.contract.unchecked(age=group.column("age")), market, group.life)
    figures = [valued.figure(name) for name in FIGURES[:-1]]
    delta = valued.slope_in_index("guarantee", engine.book_bump) if has_delta else 0 * figures[0]
    return np.array([*figures, delta])
