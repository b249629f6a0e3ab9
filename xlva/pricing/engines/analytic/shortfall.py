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
    worth = account_worth(contract, times)
    if not base.locks_in:
        return market.option(PUT, VALUE, worth, strike, times)  # Marquardt 5.18
    prices, is_put = _after_lock_ins(base, contract, market, times, fineness)
    early = is_put.reshape(-1, is_put.shape[-1]).any(axis=0)
    puts = market.option(PUT, VALUE, worth[..., early], strike[..., early], times[..., early])
    prices[..., early] = np.where(is_put[..., early], puts, prices[..., early])
    return prices


def _after_lock_ins(
    base: Base, contract: Contract, market: Market, times: Array, fineness: int
) -> tuple[Array, Array]:
    """The prices that follow a lock-in, from one run for all contracts that can share it, and
    where a price is still a plain put."""
    rates = (contract.deductions, contract.elapsed, *base.growth_terms())
    numbers = (contract.account_today + np.zeros(contract.shape), base.amount, *rates)
    table = join(*map(over_time, numbers), times)
    shape, table = table.shape[:-1], table.reshape(-1, table.shape[-1])
    (account, amount), shared = table[:, :2].T, table[:, 2 : len(numbers)]
    times = table[:, len(numbers) :]
    result, is_put = np.zeros(times.shape), np.ones(times.shape, bool)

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
        result[rows], is_put[rows] = account[rows, None] * found, ~later
    return result.reshape(*shape, -1), is_put.reshape(*shape, -1)
