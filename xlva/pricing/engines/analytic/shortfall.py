"""The value today of a base's excess over the account, at any time of payment."""

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Base, Contract
from xlva.markets import Market
from xlva.markets.black import PUT, VALUE
from xlva.numerics.arrays import Array, join, over_time
from xlva.pricing.engines.analytic.lock_ins import Problem, later_shortfalls

# Past this ratio between base and account, the smaller of them never counts.
EXTREME_RATIO = 1e12


def account_worth(contract: Contract, times: Array) -> Array:
    """The value today of the account paid at `times`."""
    growth = over_time(-contract.deductions)
    return over_time(contract.account_today) * np.exp(growth * times)


def shortfall(
    base: Base | None, contract: Contract, market: Market, times: Array, fineness: int
) -> Array:
    if base is None:
        return np.zeros(())
    strike = over_time(base["level"]) * base.floor(times)
    puts = market.option(
        PUT, VALUE, account_worth(contract, times), strike, times
    )  # Marquardt 5.18
    return _with_lock_ins(puts, base, contract, market, times, fineness) if base.locks_in else puts


def _with_lock_ins(
    puts: Array, base: Base, contract: Contract, market: Market, times: Array, fineness: int
) -> Array:
    """Replace the puts that follow a lock-in, with one run for all contracts that can share it."""
    rates = (contract.deductions, contract.elapsed, *base.growth_terms())
    numbers = (contract.account_today + np.zeros(contract.shape), base.amount, *rates)
    table = join(*map(over_time, numbers), times, puts)
    shape, table = table.shape[:-1], table.reshape(-1, table.shape[-1])
    (account, amount), shared = table[:, :2].T, table[:, 2 : len(numbers)]
    times, result = np.hsplit(table[:, len(numbers) :], 2)

    ratio = np.ones_like(amount) if base.resets else amount / np.maximum(account, 1e-280)
    # Far above the account, a base is never lifted.
    in_reach = np.flatnonzero(ratio < EXTREME_RATIO)
    runs, run_of_row = np.unique(shared[in_reach], axis=0, return_inverse=True)
    for run, deductions in enumerate(runs[:, 0].tolist()):
        rows = in_reach[run_of_row.ravel() == run]
        one = base.at(shape, rows[0])
        dates = one.lock_in_dates(times[rows].max())
        if not dates.size:
            continue
        later = times[rows] > dates[0] + DATE_TOLERANCE
        bases, base_of_row = np.unique(ratio[rows].clip(1 / EXTREME_RATIO), return_inverse=True)
        problem = Problem(one, bases, deductions, dates, np.unique(times[rows][later]), fineness)
        prices = np.vstack([later_shortfalls(market, part) for part in problem.parts()])
        found = prices[base_of_row[:, None], np.searchsorted(problem.times, times[rows])]
        result[rows] = np.where(later, account[rows, None] * found, result[rows])
    return result.reshape(*shape, -1)
