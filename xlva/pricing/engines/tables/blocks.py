"""Policies with the same riders and about as many steps, valued together from the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Base, Contract, Ratchet, Reset
from xlva.contracts.dates import step_edges
from xlva.numerics.arrays import Array, Lists, floats
from xlva.numerics.grouping import labels
from xlva.pricing.decrements import step_rates
from xlva.pricing.engines.book_values import Group
from xlva.pricing.engines.tables.lock_in_table import LockIn, LockInTable, Payments
from xlva.pricing.engines.tables.put_table import Puts


@dataclass(frozen=True)
class Block:
    """Its matrices are of step by policy. Its terms are in years, even those for life."""

    group: Group

    @cached_property
    def times(self) -> Array:
        """The end of each step: one column if all policies share it."""
        elapsed, term = self.group.column("elapsed"), self.group.column("term")
        examples, kinds = labels(elapsed - np.floor(elapsed), term)
        frequency = self.group.contract.steps_a_year
        times = step_edges(elapsed[examples], term[examples], frequency)[:, 1:].T
        return times if examples.size == 1 else times.take(kinds, axis=1)

    def lock_ins(self) -> Iterator[tuple[LockIn, Payments]]:
        """What this block will ask of lock-in tables."""
        bases = list(self.group.contract.bases.values())
        for base in bases[:1] if bases[1:] and bases[0].same_as(bases[1]) else bases:
            if base.locks_in:
                yield _tabulated_as(base), self._payments(base)

    def figures(self, puts: Puts, tables: Mapping[LockIn, LockInTable]) -> Array:
        contract, (deaths, lapses, staying, charge) = self.group.contract, self._exits()
        worth = np.exp(-self._deductions * self.times)
        on_death, at_maturity = deaths * worth, staying * worth[-1]
        guarantee, delta = both = np.zeros((2, self.group.rows.size))
        priced: Base | None = None
        for rider, base in contract.bases.items():
            if not (priced and base.same_as(priced)):
                priced, prices = base, self._prices(base, worth, puts, tables)
            for total, price in zip(both, prices, strict=True):
                is_death = rider == "gmdb"
                total += _by_policy(on_death, price) if is_death else at_maturity * price[-1]
        paid_out = on_death.sum(axis=0) + _by_policy(lapses, worth) + at_maturity
        charges = (lapses * worth * charge).sum(axis=0) if charge.any() else 0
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
    ) -> Any:
        """The shortfall at each time per unit of the account's worth, and its delta."""
        prices = puts(self.times, self._moneyness(base) + self._deductions * self.times)
        if not base.locks_in:
            return prices
        payments = self._payments(base)
        later = payments.times > payments.waits + DATE_TOLERANCE
        return np.where(later, tables[_tabulated_as(base)](payments) / worth, prices)

    def _exits(self) -> tuple[Array, Array, Array, Array]:
        """Deaths, lapses, those who stay to the end, and surrender charges."""
        group, contract = self.group, self.group.contract
        lists = (x for x in (contract.lapse, contract.surrender_charges) if isinstance(x, Lists))
        by_year = (column for x in lists for column in x.values.T)
        examples, kinds = labels(*map(group.column, ("age", "elapsed", "term")), *by_year)
        alike: Contract = contract.with_arrays(lambda array: _shared(array[examples]))
        rates = step_rates(alike, group.life)
        exits = rates.exits(np.minimum(rates.lapsing, rates.surviving))

        def by_policy(values: Array) -> Array:
            return np.broadcast_to(values, (examples.size, values.shape[-1])).T.take(kinds, axis=1)

        charge = alike.surrender_charge(rates.policy_year)
        staying = by_policy(exits.in_force[..., -1:])[0]
        charges = by_policy(charge) if charge.any() else np.zeros(())
        return by_policy(exits.deaths), by_policy(exits.lapses), staying, charges

    def _moneyness(self, base: Base) -> Array:
        """The log of the base at each time, lock-ins aside, over today's account."""
        account, shape = self.group.contract.account_today, (len(self.times), self.group.rows.size)
        if base["cap"] is not None:
            return np.log(base["level"] * base.floor(self.times.T).T / account, out=np.empty(shape))
        # The same, without an exponential and a logarithm for each step
        rate = np.maximum(base.rate, 0) if base.kind == "greater" else base.rate
        today = np.log(base["level"] * base.amount / account)
        return np.add(today, rate * base.years_rolled_up(self.times.T).T, out=np.empty(shape))

    def _payments(self, base: Base) -> Payments:
        moneyness = self._moneyness(base)
        waits = np.broadcast_to(base.first_lock_in(), self.group.rows.shape)
        times = np.broadcast_to(self.times, moneyness.shape)
        return Payments(waits, self._deductions, times, moneyness)


def _tabulated_as(base: Base) -> LockIn:
    """The greater-of is a ratchet whose base today is the roll-up at the time of payment."""
    return Reset(base.period) if base.resets else Ratchet(base.period)


def _by_policy(first: Array, second: Array) -> Array:
    """The sum over steps of a product."""
    return np.einsum("ij,ij->j", first, second)


def _shared(values: Array) -> Array:
    """One number if all are the same, so that it is worked with once."""
    return values[0] if (values == values[0]).all() else values
