"""Builds the tables that a book's blocks share, and values it and its variants on all cores."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from xlva.contracts.dates import part_of_step_gone
from xlva.errors import InputError
from xlva.markets import Market
from xlva.markets.black import DELTA, VALUE
from xlva.numerics.arrays import Array, Lists, floats, over_time
from xlva.pricing.decrements import survivors
from xlva.pricing.engines.analytic.engine import Analytic
from xlva.pricing.engines.book_values import BookValues, Group, Variant, put_columns
from xlva.pricing.engines.tables.blocks import Block, Prices, Tables
from xlva.pricing.engines.tables.coverage import Covered, is_covered, lock_in_periods, sorted_out
from xlva.pricing.engines.tables.lock_in_table import LockIn, LockInTable, Payments
from xlva.pricing.engines.tables.payouts import Payouts
from xlva.pricing.engines.tables.put_table import Bounds, Puts, PutTable, exact_puts
from xlva.pricing.threads import Map

# Fewer steps than this, in all, do not repay a table of puts.
FEW_STEPS = 10_000
# With more times of payment than this, the table of puts covers all times.
_MOST_TIMES = 600
# The tables of all variants are held at once, and each takes up to tens of megabytes.
_MOST_OTHER_MARKETS = 12
# A term for life serves another mortality that leaves no more than this share alive at its end.
_NOBODY = 1e-12
# Stresses of mortality read today's tables, and may make a payment this many times as likely.
_ROOM_FOR_STRESSES = 2


@dataclass(frozen=True)
class _Beside:
    """A variant, with the groups that it is valued on here, and any tables of its own."""

    variant: Variant
    groups: dict[Covered, Group]
    tables: Tables | None

    @cached_property
    def _changed_terms(self) -> dict[Covered, dict[str, Any]]:
        """Picking a block's policies out of every column again would take far longer."""
        return {
            each: {
                name: value
                for name, value in group.contract.settings.items()
                if not _is_same(value, each.group.contract[name])
            }
            for each, group in self.groups.items()
        }

    def fill(
        self, each: Covered, places: Array, today: Block, payouts: Payouts, prices: Prices
    ) -> None:
        """Value the policies of a block, with whichever of today's arrays it does not move."""
        group, contract = self.groups[each], today.group.contract
        if changed := self._changed_terms[each]:
            picked = {name: _picked(value, places) for name, value in changed.items()}
            contract = contract.unchecked(**picked)
        if self.variant.moves_exits:
            payouts = today.payouts(contract, group.life)
        if self.tables:
            prices = today.prices(contract, self.tables)
        put_columns(self.variant.parts, today.group.rows, today.parts(contract, payouts, prices))


def _is_same(first: Any, second: Any) -> bool:
    return first is second or (isinstance(first, np.ndarray) and np.array_equal(first, second))


def _picked(value: Any, places: Array) -> Any:
    if isinstance(value, Lists):
        return Lists(value.values.take(places, axis=0))
    return value.take(places) if isinstance(value, np.ndarray) and value.ndim else value


def value_from_tables(
    book: Sequence[Group], market: Market, mapper: Map, values: BookValues
) -> list[Group]:
    """Fill in the `values` of the policies that tables cover, and return the others."""
    tabulated, left = sorted_out(book)
    if not tabulated:
        return left
    groups = [each.group for each in tabulated]
    is_long = sum(each.steps.sum() for each in tabulated) >= FEW_STEPS
    make_tables = partial(_tables, _payment_times(groups) if is_long else None, mapper)
    tables = make_tables({each: each.group for each in tabulated}, market, values.has_delta)
    left += [each.group for each in tabulated if not _is_served(each.group, tables)]
    tabulated = [each for each in tabulated if _is_served(each.group, tables)]

    others = list(_beside(values.variants, tabulated, make_tables))

    def figures(each: Covered, places: Array, some: Group) -> list[Array]:
        block, contract = Block(some), some.contract
        payouts, prices = block.payouts(contract, some.life), block.prices(contract, tables)
        if values.by_year:
            values.by_year.add(some.rows, block.times, block.legs_by_step(payouts, prices))
        if some.rows.size < places.size:  # Others of the block have been refused.
            places = places[np.isin(each.group.rows[places], some.rows)]
        for other in (x for x in others if each in x.groups):
            with suppress(InputError):  # They are then valued alone, which gives the reason.
                other.fill(each, places, block, payouts, prices)
                values.tell_done(places.size)
        return block.figures(payouts, prices, values.has_delta)

    def value_block(each: Covered, places: Array) -> None:
        values.fill(each.group[places], partial(figures, each, places))

    list(mapper(lambda part: value_block(*part), [(x, p) for x in tabulated for p in x.blocks]))
    return left


def _beside(
    variants: Sequence[Variant], tabulated: list[Covered], make_tables: Callable[..., Tables]
) -> Iterator[_Beside]:
    """The variants that can be valued with today's blocks. What they leave is valued afresh."""
    markets = 0
    for variant in variants:
        with suppress(InputError):
            groups = {each: group for each in tabulated if (group := _shocked(each, variant))}
            if not variant.moves_prices:
                yield _Beside(variant, groups, None)
            elif groups and (markets := markets + 1) <= _MOST_OTHER_MARKETS:
                tables = make_tables(groups, variant.market, is_light=True)
                served = {each: x for each, x in groups.items() if _is_served(x, tables)}
                yield _Beside(variant, served, tables)


def _shocked(each: Covered, variant: Variant) -> Group | None:
    """The group under a variant, if that changes it and tables still cover it."""
    group = variant.shock(each.group)
    if not group or Analytic.objection(group.contract, variant.market):
        return None
    if group.contract is not each.group.contract and not is_covered(group).all():
        return None
    if each.for_life and variant.moves_exits:
        left = survivors(group.contract, group.life, over_time(group.column("term")))
        return group if left.max() <= _NOBODY else None
    return group


def _tables(
    times: Array | float | None,
    mapper: Map,
    groups: Mapping[Covered, Group],
    market: Market,
    has_delta: bool = False,
    is_light: bool = False,
) -> Tables:
    """Without the `times` of payment, puts are priced directly. Where lock-ins cannot be tabulated
    there are no tables of them."""
    orders = (VALUE, DELTA) if has_delta else (VALUE,)
    puts: Puts = partial(exact_puts, market, orders)
    if times is not None:
        puts = PutTable(market, orders, times, _bounds(groups.values()), mapper, is_light)
    asked: dict[LockIn, list[Payments]] = defaultdict(list)
    share = 0.0
    try:
        for each, group in groups.items():
            for places in each.blocks if lock_in_periods(group) else ():
                block = Block(group[places])
                share = max(share, min(_ROOM_FOR_STRESSES * block.share_between_lock_ins(), 1))
                for guarantee, payments in block.lock_ins():
                    asked[guarantee].append(payments)
        lock_ins = {x: LockInTable(market, x, asked[x], share, has_delta, mapper) for x in asked}
    except InputError:
        lock_ins = {}
    return Tables(puts, lock_ins)


def _is_served(group: Group, tables: Tables) -> bool:
    return bool(tables.lock_ins) or not lock_in_periods(group)


def _bounds(book: Iterable[Group]) -> Bounds:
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
    return lambda times: (low + slowest * times, high + fastest * times)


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
