"""Policies with the same riders and about as many steps, valued together from the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Base, Contract, Ratchet, Reset
from xlva.contracts.dates import step_edges
from xlva.lives import Life
from xlva.numerics.arrays import Array, Lists, floats
from xlva.numerics.grouping import labels
from xlva.pricing.decrements import step_rates, survivors
from xlva.pricing.engines.book_values import Group
from xlva.pricing.engines.tables.lock_in_table import LockIn, LockInTable, Payments
from xlva.pricing.engines.tables.put_table import Puts


@dataclass(frozen=True)
class Block:
    """Its matrices are of step by policy. Its terms are in years, even those for life."""

    group: Group

    @cached_property
    def edges(self) -> Array:
        """Today and the end of each step: one column if all policies share them."""
        elapsed, term = self.group.column("elapsed"), self.group.column("term")
        if not np.ptp(elapsed - np.floor(elapsed)) and not np.ptp(term):
            elapsed, term = elapsed[:1], term[:1]
        return step_edges(elapsed, term, self.group.contract.steps_a_year).T.copy()

    @property
    def times(self) -> Array:
        return self.edges[1:]

    def lock_ins(self) -> Iterator[tuple[LockIn, Payments]]:
        """What this block will ask of lock-in tables."""
        bases = list(self.group.contract.bases.values())
        for base in bases[:1] if bases[1:] and bases[0].same_as(bases[1]) else bases:
            if base.locks_in:
                yield _tabulated_as(base), self._payments(base)

    def figures(self, puts: Puts, tables: Mapping[LockIn, LockInTable]) -> Array:
        contract, (deaths, staying, lapses, charged) = self.group.contract, self._exits()
        worth = np.exp(-self._deductions * self.times)
        on_death, at_maturity = deaths * worth, staying * worth[-1]
        guarantee, delta = both = np.zeros((2, self.group.rows.size))
        priced: Base | None = None
        for rider, base in contract.bases.items():
            if not (priced and base.same_as(priced)):
                priced, prices = base, self._prices(base, worth, puts, tables)
            for total, price in zip(both, prices, strict=False):  # Delta may be left out.
                is_death = rider == "gmdb"
                total += _by_policy(on_death, price) if is_death else at_maturity * price[-1]
        on_lapse, charges = (0 if x is None else _by_policy(x, worth) for x in (lapses, charged))
        paid_out = on_death.sum(axis=0) + on_lapse + at_maturity
        fees = (1 - paid_out) * contract.fee / np.maximum(self._deductions, 1e-300)
        guarantee = np.maximum(guarantee, 0)
        net = guarantee - fees - charges
        figures = np.broadcast_arrays(paid_out - charges + guarantee, guarantee, fees, net, charges)
        return np.vstack([contract.account_today * floats(figures), delta])

    @cached_property
    def _deductions(self) -> Array:
        return np.broadcast_to(self.group.contract.deductions, self.group.rows.shape)

    def _prices(
        self, base: Base, worth: Array, puts: Puts, tables: Mapping[LockIn, LockInTable]
    ) -> list[Array]:
        """The shortfall at each time per unit of the account's worth, and its delta."""
        if not base.locks_in:
            return puts(self.times, self._moneyness(base) + self._deductions * self.times)
        payments = self._payments(base)
        prices = [price / worth for price in tables[_tabulated_as(base)](payments)]
        # Up to its first lock-in, the guarantee is a put.
        is_put = payments.times <= payments.waits + DATE_TOLERANCE
        early = slice(max(is_put.any(axis=1).sum(), 1))
        times = self.times[early]
        plain = puts(times, payments.moneyness[early] + self._deductions * times)
        for price, put in zip(prices, plain, strict=True):
            np.copyto(price[early], put, where=is_put[early])
        return prices

    def _exits(self) -> list[Any]:
        """Deaths and those who stay to the end; lapses, and the share of the account that they are
        charged, or None where there are none."""
        group, contract = self.group, self.group.contract
        if self.edges.shape[1] > 1:
            return _exits(contract, group.life, self.edges)
        # Policies that share their dates are likely to share their ages too.
        lists = (x for x in (contract.lapse, contract.surrender_charges) if isinstance(x, Lists))
        by_year = (column for x in lists for column in x.values.T)
        examples, kinds = labels(group.column("age"), group.column("elapsed"), *by_year)
        alike = contract.with_arrays(lambda array: _shared(array[examples]))
        exits = _exits(alike, group.life, self.edges)
        return [x if x is None else x.take(kinds, axis=-1, mode="clip") for x in exits]

    def _moneyness(self, base: Base) -> Array:
        """The log of the base at each time, lock-ins aside, over today's account. It is one row
        if the base does not grow."""
        account = self.group.contract.account_today
        if base["cap"] is not None:
            return np.log(base["level"] * base.floor(self.times.T).T / account)
        # The same, without an exponential and a logarithm for each step
        rate = np.maximum(base.rate, 0) if base.kind == "greater" else base.rate
        today = np.broadcast_to(
            np.log(base["level"] * base.amount / account), (1, self.group.rows.size)
        )
        return today + rate * base.years_rolled_up(self.times.T).T if np.any(rate) else today

    def _payments(self, base: Base) -> Payments:
        waits = np.broadcast_to(base.first_lock_in(), self.group.rows.shape)
        times = np.broadcast_to(self.times, (len(self.times), waits.size))
        return Payments(waits, self._deductions, times, self._moneyness(base))


def _exits(contract: Contract, life: Life, edges: Array) -> list[Any]:
    if not Lists.values_of(contract.lapse).any():
        alive = survivors(contract, life, edges.T).T
        return [alive[:-1] - alive[1:], alive[-1], None, None]
    rates = step_rates(contract, life, edges.T)
    exits = rates.exits(np.minimum(rates.lapsing, rates.surviving))
    has_charges = Lists.values_of(contract.surrender_charges).any()
    charged = (
        (exits.lapses * contract.surrender_charge(rates.policy_year)).T if has_charges else None
    )
    return [exits.deaths.T, exits.in_force[:, -1], exits.lapses.T, charged]


def _tabulated_as(base: Base) -> LockIn:
    """The greater-of is a ratchet whose base today is the roll-up at the time of payment."""
    return Reset(base.period) if base.resets else Ratchet(base.period)


def _by_policy(first: Array, second: Array) -> Array:
    """The sum over steps of a product."""
    return np.einsum("ij,ij->j", first, second)


def _shared(values: Array) -> Array:
    """One number if all are the same, so that it is worked with once."""
    return values[0] if (values == values[0]).all() else values
