"""The value today of a base's excess over the account, at any time of payment."""

from dataclasses import replace

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Contract, Greater, Guarantee, LockIn
from xlva.markets import Market
from xlva.markets.black import PUT, VALUE
from xlva.numerics.arrays import Array, join, over_time
from xlva.pricing.engines.analytic.lock_ins import Problem, later_shortfalls

# Past this ratio between base and account, the smaller of them never counts.
EXTREME_RATIO = 1e12


def account_worth(contract: Contract, times: Array) -> Array:
    """The value today of the account paid at `times`."""
    growth = over_time(-contract.fee - contract.fund_fee)
    return over_time(contract.account_today) * np.exp(growth * times)


def shortfall(
    guarantee: Guarantee | None, contract: Contract, market: Market, times: Array, fineness: int
) -> Array:
    if guarantee is None:
        return np.zeros(())
    base = over_time(contract.base_today) * guarantee.growth(times)
    puts = market.option(PUT, VALUE, account_worth(contract, times), base, times)  # Marquardt 5.18
    if isinstance(guarantee, LockIn):
        return _with_lock_ins(puts, guarantee, contract, market, times, fineness)
    return puts


def _with_lock_ins(
    puts: Array, guarantee: LockIn, contract: Contract, market: Market, times: Array, fineness: int
) -> Array:
    """Replace the puts that follow a lock-in, with one run for all contracts that can share it."""
    rate = guarantee.rate if isinstance(guarantee, Greater) else 0.0
    numbers = (contract.account_today, contract.base_today, contract.fee + contract.fund_fee)
    table = join(*map(over_time, (*numbers, contract.elapsed, rate)), times, puts)
    shape, table = table.shape[:-1], table.reshape(-1, table.shape[-1])
    (account, base), shared = table[:, :2].T, table[:, 2:5]
    times, result = np.hsplit(table[:, 5:], 2)

    ratio = np.ones_like(base) if guarantee.resets else base / np.maximum(account, 1e-280)
    # Far above the account, a base is never lifted.
    in_reach = np.flatnonzero(ratio < EXTREME_RATIO)
    runs, run_of_row = np.unique(shared[in_reach], axis=0, return_inverse=True)
    for run, (deductions, elapsed, rate) in enumerate(runs.tolist()):
        rows = in_reach[run_of_row.ravel() == run]
        dates = guarantee.dates(elapsed, times[rows].max())
        if not dates.size:
            continue
        later = times[rows] > dates[0] + DATE_TOLERANCE
        one = replace(guarantee, rate=rate) if isinstance(guarantee, Greater) else guarantee
        bases, base_of_row = np.unique(ratio[rows].clip(1 / EXTREME_RATIO), return_inverse=True)
        problem = Problem(one, bases, deductions, dates, np.unique(times[rows][later]), fineness)
        prices = np.vstack([later_shortfalls(market, part) for part in problem.parts()])
        found = prices[base_of_row[:, None], np.searchsorted(problem.times, times[rows])]
        result[rows] = np.where(later, account[rows, None] * found, result[rows])
    return result.reshape(*shape, -1)
