"""Policies with the same number of steps, valued together as matrices of step by policy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Contract, LockIn
from xlva.lives import Life
from xlva.numerics.arrays import Array
from xlva.pricing.decrements import step_edges, step_rates
from xlva.pricing.engines.tables.lock_in_table import LockInTable, Payments
from xlva.pricing.engines.tables.policies import (
    GREATER,
    NONE,
    RATCHET,
    ROLLUP,
    Policies,
    SharedTerms,
    labels,
)
from xlva.pricing.engines.tables.put_table import Puts


def growth_rates(policies: Policies, terms: SharedTerms) -> Array:
    """Of the roll-up, continuously compounded."""
    return np.log1p(policies.rollup) if terms.compounding == "annual" else policies.rollup


@dataclass(frozen=True)
class Block:
    policies: Policies
    terms: SharedTerms
    life: Life

    @cached_property
    def times(self) -> Array:
        """The end of each step: one column if all policies share it."""
        p = self.policies
        examples, kinds = labels(p.elapsed - np.floor(p.elapsed), p.term)
        contract = self._contract(examples)
        times = np.atleast_2d(step_edges(contract, contract.years))[:, 1:].T
        return times if examples.size == 1 else times.take(kinds, axis=1)

    def lock_ins(self) -> Iterator[tuple[LockIn, Payments]]:
        """What this block will ask of lock-in tables."""
        for base, rows in self._bases():
            if lock_in := self._lock_in(base):
                yield lock_in, self._payments(base, rows, lock_in)

    def figures(self, puts: Puts, tables: Mapping[LockIn, LockInTable]) -> Array:
        p, (deaths, lapses, staying, charge) = self.policies, self._exits()
        deductions = p.fee + p.fund_fee
        worth = np.exp(-deductions * self.times)
        guarantee, delta = both = np.zeros((2, len(p)))
        on_death = deaths * worth
        for base, rows in self._bases():
            prices: Any = puts(self._times_of(rows), self._moneyness(base, rows, deductions[rows]))
            if lock_in := self._lock_in(base):
                payments = self._payments(base, rows, lock_in)
                later = payments.times > payments.waits + DATE_TOLERANCE
                prices = np.where(later, tables[lock_in](payments) / worth[:, rows], prices)
            at_maturity = (staying * worth[-1] * (p.maturity == base))[rows]
            for total, price in zip(both, prices, strict=True):
                over_deaths = np.einsum("ij,ij->j", on_death[:, rows], price)
                total[rows] += over_deaths * (p.death[rows] == base) + at_maturity * price[-1]
        paid_out = on_death.sum(axis=0) + np.einsum("ij,ij->j", lapses, worth) + staying * worth[-1]
        charges = (lapses * worth * charge).sum(axis=0) if self.terms.surrender_charges else 0
        fees = (1 - paid_out) * p.fee / np.maximum(deductions, 1e-300)
        guarantee = np.maximum(guarantee, 0)
        figures = [paid_out - charges + guarantee, guarantee, fees, guarantee - fees - charges]
        return np.vstack([p.account * figures, delta])

    def _exits(self) -> tuple[Array, Array, Array, Array]:
        """Deaths, lapses, those who stay to the end, and surrender charges."""
        p = self.policies
        examples, kinds = labels(p.age, p.elapsed, p.term, p.lapse)
        contract = self._contract(examples)
        rates = step_rates(contract, self.life)
        lapsing = 1 - (1 - _shared(p.lapse[examples])[..., None]) ** np.diff(rates.edges)
        exits = rates.exits(np.minimum(lapsing, rates.surviving))

        def by_policy(values: Array) -> Array:
            return np.broadcast_to(values, (examples.size, values.shape[-1])).T.take(kinds, axis=1)

        charge = contract.surrender_charge(rates.policy_year)
        staying = by_policy(exits.in_force[..., -1:])[0]
        charges = by_policy(charge) if self.terms.surrender_charges else np.zeros(())
        return by_policy(exits.deaths), by_policy(exits.lapses), staying, charges

    def _contract(self, rows: Array) -> Contract:
        p = self.policies
        return self.terms.contract(
            age=_shared(p.age[rows]), term=_shared(p.term[rows]), elapsed=_shared(p.elapsed[rows])
        )

    def _bases(self) -> Iterator[tuple[int, Array | slice]]:
        """Each base in use, with the policies that have it on either benefit."""
        p = self.policies
        for base in np.flatnonzero(np.bincount(np.append(p.death, p.maturity))).tolist():
            has_it = (p.death == base) | (p.maturity == base)
            if base != NONE:
                yield base, slice(None) if has_it.all() else np.flatnonzero(has_it)

    def _lock_in(self, base: int) -> LockIn | None:
        """The greater-of is a ratchet whose base today is the roll-up at the time of payment."""
        period = float(self.policies.period[0])
        guarantee = self.terms.guarantee(RATCHET if base == GREATER else base, 0.0, period)
        return guarantee if isinstance(guarantee, LockIn) else None

    def _times_of(self, rows: Array | slice) -> Array:
        return self.times if self.times.shape[1] == 1 else self.times[:, rows]

    def _moneyness(self, base: int, rows: Array | slice, deductions: Array | float = 0.0) -> Array:
        """The log of the base at each time, lock-ins aside, over the account less `deductions`."""
        today = np.log(self.policies.base[rows] / self.policies.account[rows])
        growth = growth_rates(self.policies, self.terms)[rows]
        if base != ROLLUP:
            growth = np.maximum(growth, 0) * (base == GREATER)
        return today + (growth + deductions) * self._times_of(rows)

    def _payments(self, base: int, rows: Array | slice, lock_in: LockIn) -> Payments:
        p, moneyness = self.policies, self._moneyness(base, rows)
        times = np.broadcast_to(self._times_of(rows), moneyness.shape)
        deductions = (p.fee + p.fund_fee)[rows]
        return Payments(lock_in.first_date(p.elapsed[rows]), deductions, times, moneyness)


def _shared(values: Array) -> Array:
    """One number if all are the same, so that it is worked with once."""
    return values[0] if (values == values[0]).all() else values
