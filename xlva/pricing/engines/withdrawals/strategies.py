"""What happens on a withdrawal date: from values just after it to values just before."""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np

from xlva.contracts import DATE_TOLERANCE, GMWB
from xlva.errors import InputError
from xlva.numerics.arrays import Array
from xlva.numerics.cubic import cubic_stencils, stretched
from xlva.numerics.mesh import banded
from xlva.pricing.engines.withdrawals.grids import MOST_STATES, WithdrawalGrid


class Strategy(ABC):
    @abstractmethod
    def balances(self, date: int) -> Array:
        """Those that are possible just before a date, rising."""

    @abstractmethod
    def before(self, after: Array, date: int) -> Array: ...


class Planned(Strategy):
    """Amounts fixed in advance, so that each date has one balance."""

    def __init__(self, contract: GMWB, grid: WithdrawalGrid) -> None:
        self._contract, self._grid, self._amounts = contract, grid, contract.planned_withdrawals()
        self._left = np.maximum(contract.base_today - np.append(0, self._amounts.cumsum()), 0)
        self._draw = lru_cache(maxsize=2)(
            lambda amount: _reading(grid, grid.accounts[None] - amount)
        )

    def balances(self, date: int) -> Array:
        return self._left[date : date + 1]

    def before(self, after: Array, date: int) -> Array:
        amount = self._amounts[date]
        left = self._draw(float(f"{amount:.12g}")) @ after.ravel()
        return self._contract.received(amount) + left.reshape(after.shape)


class Optimal(Strategy):
    """The best multiple of the contractual amount, or all that is left.

    A withdrawal lowers account and balance alike, and so leaves the lead of one over the other as
    it is. On a grid of that lead, the best of all amounts is one running maximum over balances.
    """

    def __init__(self, contract: GMWB, grid: WithdrawalGrid) -> None:
        self._contract, self._balances = contract, balance_steps(contract)
        balances, accounts = self._balances[:, None, None], grid.accounts
        ahead = stretched(grid.balance / 3, accounts.max(), 1.5 * grid.spacing)
        behind = np.linspace(-grid.balance, 0, int(2.5 / grid.spacing), endpoint=False)
        leads = np.append(behind, ahead)
        self._shape = (balances.size, len(accounts), leads.size)
        if (states := balances.size * accounts.size / grid.density**2) > MOST_STATES:
            raise InputError(
                f"strategy=optimal needs {states:,.0f} states with this frequency and term; "
                f"the limit is {MOST_STATES:,}. Lower the frequency, or raise annual_amount."
            )
        self._to_leads = _reading(grid, np.broadcast_to(leads + balances, self._shape))
        self._to_accounts = _by_row(*cubic_stencils(leads, accounts - balances), leads.size)

    def balances(self, date: int) -> Array:
        return self._balances

    def before(self, after: Array, date: int) -> Array:
        contract, balances = self._contract, self._balances[:, None, None]
        best = (self._to_leads @ after.ravel()).reshape(self._shape)
        best -= (1 - contract.penalty) * balances
        # Row k becomes the best of the rows below it.
        below, best[0] = best[0].copy(), 0
        for row in best[1:]:
            row[...], below = below, np.maximum(below, row)
        drawing = (self._to_accounts @ best.ravel()).reshape(after.shape)
        drawing += contract.received(balances)
        drawing[0] = after[0]
        return np.maximum(after, drawing, out=drawing)


def balance_steps(contract: GMWB) -> Array:
    """Today's balance less each whole number of contractual amounts, and 0."""
    count = np.ceil(contract.base_today / contract.contractual_amount - DATE_TOLERANCE)
    if count > 10_000:
        raise InputError("base is over 10,000 contractual amounts. Raise annual_amount.")
    return np.append(0, contract.base_today - contract.contractual_amount * np.arange(count)[::-1])


def _reading(grid: WithdrawalGrid, accounts: Array) -> Any:
    """The sparse matrix that reads values at other accounts, for the same balance and price."""
    units = np.clip(accounts / np.maximum(grid.prices[:, None], 1e-100), 0, None)
    units[:, grid.prices == 0] = 0
    return _by_row(*cubic_stencils(grid.units, units), grid.units.size)


def _by_row(columns: Array, weights: Array, width: int) -> Any:
    """Stencils within each row of a three-dimensional array, as one matrix on the flat array."""
    rows = columns.shape[0] * columns.shape[1]
    columns = columns.reshape(rows, -1) + width * np.arange(rows, dtype=np.int32)[:, None]
    return banded(columns.reshape(-1, 4), weights.reshape(-1, 4), rows * width)
