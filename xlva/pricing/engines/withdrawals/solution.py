"""Backward induction for a GMWB: Algorithm 1 of Sun et al., on a grid."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from xlva.contracts import DATE_TOLERANCE, GMWB
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.engines.withdrawals.grids import grid_for
from xlva.pricing.engines.withdrawals.strategies import Optimal, Planned, Strategy

# Told the steps done and the steps in all.
Progress = Callable[[int, int], None]


class Solution:
    """The contract's value in every state.

    Times are years from the valuation date, `index` is the index over its level then, and amounts
    are in the money of their time. Only the first date is kept unless `keep` is set.

    `refund` is the share of fees that is paid back to the holder. The value's slope in it, as in
    the penalty, is what those charges are worth under the best strategy.
    """

    def __init__(
        self,
        contract: GMWB,
        market: Market,
        life: Life | None = None,
        *,
        fineness: int = 0,
        keep: bool = False,
        refund: float = 0.0,
        progress: Progress | None = None,
    ) -> None:
        self._contract, self._market, self._life, self._refund = contract, market, life, refund
        self._dates, optimal = contract.dates, contract.strategy == "optimal"
        self._grid = grid = grid_for(contract, market, fineness)
        self._strategy: Strategy = (Optimal if optimal else Planned)(contract, grid)
        # By date, just before its withdrawal.
        self._values: dict[int, Array] = {}
        last = self._dates.size - 1
        for date in range(last - 1, -1, -1):
            start, end = self._dates[date : date + 2]
            if date + 1 == last:
                expected = self._expected_final_payment(start, end)
            else:
                expected = grid.expected(self._values[date + 1], start, end)
                if not keep:
                    del self._values[date + 1]
            after = self._worth(expected, grid.accounts, start, end)
            self._values[date] = self._strategy.before(after, date)
            if progress:
                progress(last - date, last)

    def value(self, time: float, index: ArrayLike, account: ArrayLike, balance: ArrayLike) -> Array:
        """After any withdrawal at `time`, which is before the end of the term."""
        return self._values_if_moved(time, index, account, balance, np.ones(1))[0]

    def exposure(
        self, time: float, index: ArrayLike, account: ArrayLike, balance: ArrayLike
    ) -> Array:
        """The money that a delta hedge of `value` holds in the index."""
        end = self._dates[self._next_date(time)]
        shift = 1e-3 * np.sqrt(self._grid.law.variance(time, end))
        up, down = self._values_if_moved(time, index, account, balance, 1 + floats([shift, -shift]))
        return (up - down) / (2 * shift)

    def best_withdrawal(
        self, time: float, index: ArrayLike, account: ArrayLike, balance: ArrayLike
    ) -> Array:
        """If one is due at `time`. Needs the optimal strategy; of equal amounts, the least."""
        index, account, balance = (floats(x)[..., None] for x in (index, account, balance))
        steps = self._strategy.balances(0)[::-1]
        amounts = np.maximum(balance - steps, 0)
        left = self.value(time, index, np.maximum(account - amounts, 0), balance - amounts)
        worth = self._contract.received(amounts) + left
        good_enough = worth >= worth.max(axis=-1, keepdims=True) - 1e-9 * self._contract.premium
        best = good_enough.argmax(axis=-1)[..., None]
        return np.take_along_axis(np.broadcast_to(amounts, worth.shape), best, axis=-1)[..., 0]

    def _values_if_moved(
        self, time: float, index: ArrayLike, account: ArrayLike, balance: ArrayLike, shifts: Array
    ) -> Array:
        """With index and account multiplied by each of `shifts`, along a new first axis."""
        contract, date = self._contract, self._next_date(time)
        index, account, balance = np.broadcast_arrays(
            floats(index), floats(account), floats(balance)
        )
        if index.max() * self._market.discount(time) > self._grid.highest_level(self._dates[date]):
            raise InputError(
                f"The index reaches {index.max():.3g} times its first level after {time:.3g} "
                "years, which the model all but rules out. Use one with more volatility, or "
                "end earlier."
            )
        price = self._grid.price_today * np.exp(-contract.deductions * time) * index
        landings, chances = self._grid.landings(time, self._dates[date], price, shifts)
        accounts = (account / price)[..., None] * landings
        if date == self._dates.size - 1:
            values = contract.final_payment(accounts, balance[..., None])
        else:
            rows = np.abs(self._strategy.balances(date) - balance[..., None]).argmin(axis=-1)
            values = self._grid.read(self._values[date], rows[..., None], landings, accounts)
        expected = (chances * values).sum(axis=-1)
        return self._worth(expected, np.multiply.outer(shifts, account), time, self._dates[date])

    def _next_date(self, time: float) -> int:
        return int(np.searchsorted(self._dates[:-1], time + DATE_TOLERANCE))

    def _worth(self, expected: Array, account: Array, start: float, end: float) -> Array:
        """At `start`, of what is expected at `end` for a survivor, and of the account on death."""
        contract, surviving = self._contract, 1.0
        if self._life is not None and contract.age is not None:
            before, after = floats(
                self._life.survival(contract.age, [start, end], contract.elapsed)
            )
            surviving = after / before if before else 0.0
        near, far = self._market.discount_factor(floats([start, end]))
        kept = np.exp(-contract.deductions * (end - start))
        share = (1 - surviving) * kept + self._refund * (1 - kept)
        return expected * (surviving * far / near) + share * account

    def _expected_final_payment(self, start: float, end: float) -> Array:
        """Its kink is too sharp for the grid, so each price gets finer nodes of its own."""
        grid, balances = self._grid, self._strategy.balances(self._dates.size - 1)[:, None]
        floor, charge = self._contract.final_terms(balances)
        prices = np.maximum(grid.prices, 1e-30 * grid.price_today)
        landings, (chances,) = grid.landings(start, end, prices, np.ones(1))
        chances[grid.prices == 0] = np.eye(chances.shape[1])[0]
        below, spent = (np.cumsum(x, axis=1) for x in (chances, chances * landings))
        expected = np.empty((len(balances), *grid.accounts.shape))
        for row, ends in enumerate(landings):
            # The last landing at which the account is no more than the floor.
            last = np.searchsorted(ends, floor / np.maximum(grid.units, 1e-100), side="right") - 1
            above = grid.units * (spent[row, -1] - spent[row, last])
            expected[:, row] = floor * below[row, last] + above - charge * below[row, -1]
        return expected
