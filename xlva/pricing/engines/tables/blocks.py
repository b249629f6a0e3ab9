"""Policies with the same riders and about as many steps, valued together from the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Base, Contract, Ratchet, Reset
from xlva.contracts.dates import is_multiple, step_edges
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets.black import DELTA, VALUE
from xlva.numerics.arrays import Array
from xlva.pricing.decrements import survivors
from xlva.pricing.engines.book_values import Group
from xlva.pricing.engines.tables.lock_in_table import LockIn, LockInTable, Payments
from xlva.pricing.engines.tables.payouts import Leavers, Payouts
from xlva.pricing.engines.tables.put_table import Puts
from xlva.pricing.threads import unlocked_property


@dataclass(frozen=True)
class Tables:
    """One market's prices."""

    puts: Puts
    lock_ins: Mapping[LockIn, LockInTable]


# For each rider, the shortfall at each time per unit of the account's worth, and perhaps its delta
Prices = dict[str, list[Array]]


@dataclass(frozen=True)
class Block:
    """Its matrices are of step by policy. Its terms are in years, even those for life.

    A method takes the policies' contract again where a stress may have changed it. No stress
    changes their dates or fees.
    """

    group: Group

    @unlocked_property
    def edges(self) -> Array:
        """Today and the end of each step: one column if all policies share them."""
        elapsed, term = self.group.column("elapsed"), self.group.column("term")
        if not np.ptp(elapsed - np.floor(elapsed)) and not np.ptp(term):
            elapsed, term = elapsed[:1], term[:1]
        return step_edges(elapsed, term, self.group.contract.steps_a_year, "F").T

    @property
    def times(self) -> Array:
        return self.edges[1:]

    def lock_ins(self) -> Iterator[tuple[LockIn, Payments]]:
        """What this block will ask of lock-in tables."""
        contract = self.group.contract
        bases = list(contract.bases.values())
        for base in bases[:1] if bases[1:] and bases[0].same_as(bases[1]) else bases:
            if base.locks_in:
                yield _tabulated_as(base), self._payments(contract, base)

    def share_between_lock_ins(self) -> float:
        """The greatest chance that a policy is paid a locked-in base between two of its dates."""
        contract, shares = self.group.contract, np.zeros(self.group.rows.size)
        between = {
            rider: ~is_multiple(self.times - base.first_lock_in(), base.period)
            for rider, base in contract.bases.items()
            if base.locks_in
        }
        if not any(steps.any() for steps in between.values()):
            return 0.0
        try:  # Lapses could only lower it.
            alive = survivors(contract, self.group.life, self.edges.T).T
        except InputError:  # A policy whose life is refused will be paid nothing.
            halves = np.array_split(np.arange(shares.size), 2) if shares.size > 1 else []
            return max((Block(self.group[x]).share_between_lock_ins() for x in halves), default=0)
        if "gmdb" in between:
            shares += ((alive[:-1] - alive[1:]) * between["gmdb"]).sum(axis=0)
        if "gmab" in between:
            shares += alive[-1] * between["gmab"][-1]
        return float(shares.max())

    def payouts(self, contract: Contract, life: Life) -> Payouts:
        return self._leavers.payouts(contract, life, self._worth)

    def prices(self, contract: Contract, tables: Tables) -> Prices:
        prices: Prices = {}
        for rider, base in contract.bases.items():
            same = [found for other, found in prices.items() if base.same_as(contract.bases[other])]
            prices[rider] = same[0] if same else self._prices(contract, base, tables)
        return prices

    def parts(self, contract: Contract, payouts: Payouts, prices: Prices) -> list[Array]:
        """The `PARTS` of each policy."""
        account = contract.account_today
        guarantee = account * np.maximum(self._guarantee(payouts, prices, VALUE), 0)
        fees = account * self._insurers_share * (1 - payouts.total)
        charges = account * payouts.total_charges + np.zeros_like(fees)
        return [guarantee, fees, charges, guarantee - fees - charges]

    def figures(self, payouts: Payouts, prices: Prices, has_delta: bool) -> list[Array]:
        """The `FIGURES` of each policy."""
        guarantee, fees, charges, net = self.parts(self.group.contract, payouts, prices)
        paid = self.group.contract.account_today * payouts.total - charges + guarantee
        delta = self._guarantee(payouts, prices if has_delta else {}, DELTA)
        return [paid, guarantee, fees, net, charges, delta]

    def legs_by_step(self, payouts: Payouts, prices: Prices) -> list[Array | None]:
        """The `LEGS` of each policy in each step. Fees count at its end."""
        account, shape = self.group.contract.account_today, self._worth.shape
        guarantee = (
            payouts.on_death * prices["gmdb"][VALUE] if "gmdb" in prices else np.zeros(shape)
        )
        if "gmab" in prices:
            guarantee[-1] += payouts.at_maturity * prices["gmab"][VALUE][-1]
        guarantee *= account * (guarantee.sum(axis=0) > 0)
        fees = -np.diff(self._worth, axis=0, prepend=1) * payouts.in_force[:-1]
        fees *= account * self._insurers_share
        return [guarantee, fees, None if payouts.charges is None else payouts.charges * account]

    @unlocked_property
    def _leavers(self) -> Leavers:
        return Leavers(self.group, self.edges)

    @unlocked_property
    def _deductions(self) -> Array:
        return np.broadcast_to(self.group.contract.deductions, self.group.rows.shape)

    @unlocked_property
    def _insurers_share(self) -> Array:
        return self.group.contract.fee / np.maximum(self._deductions, 1e-300)

    @unlocked_property
    def _log_worth(self) -> Array:
        return -self._deductions * self.times

    @unlocked_property
    def _worth(self) -> Array:
        """The value today of a unit of today's account that is paid at each time."""
        return np.exp(self._log_worth)

    def _guarantee(self, payouts: Payouts, prices: Prices, order: int) -> Array:
        total = np.zeros(self.group.rows.size)
        if "gmdb" in prices:
            total += np.einsum("ij,ij->j", payouts.on_death, prices["gmdb"][order])
        if "gmab" in prices:
            total += payouts.at_maturity * prices["gmab"][order][-1]
        return total

    def _prices(self, contract: Contract, base: Base, tables: Tables) -> list[Array]:
        if not base.locks_in:
            return tables.puts(self.times, self._moneyness(contract, base) - self._log_worth)
        payments = self._payments(contract, base)
        prices = [price / self._worth for price in tables.lock_ins[_tabulated_as(base)](payments)]
        # Up to its first lock-in, the guarantee is a put.
        is_put = payments.times <= payments.waits + DATE_TOLERANCE
        early = slice(max(is_put.any(axis=1).sum(), 1))
        plain = tables.puts(self.times[early], payments.moneyness[early] - self._log_worth[early])
        for price, put in zip(prices, plain, strict=True):
            np.copyto(price[early], put, where=is_put[early])
        return prices

    def _moneyness(self, contract: Contract, base: Base) -> Array:
        """The log of the base at each time, lock-ins aside, over today's account. It is one row
        if the base does not grow."""
        account = contract.account_today
        if base["cap"] is not None:
            return np.log(base["level"] * base.floor(self.times.T).T / account)
        # The same, without an exponential and a logarithm for each step
        rate = np.maximum(base.rate, 0) if base.kind == "greater" else base.rate
        today = np.broadcast_to(
            np.log(base["level"] * base.amount / account), (1, self.group.rows.size)
        )
        return today + rate * base.years_rolled_up(self.times.T).T if np.any(rate) else today

    def _payments(self, contract: Contract, base: Base) -> Payments:
        waits = np.broadcast_to(base.first_lock_in(), self.group.rows.shape)
        times = np.broadcast_to(self.times, (len(self.times), waits.size))
        return Payments(waits, self._deductions, times, self._moneyness(contract, base))


def _tabulated_as(base: Base) -> LockIn:
    """The greater-of is a ratchet whose base today is the roll-up at the time of payment."""
    return Reset(base.period) if base.resets else Ratchet(base.period)
