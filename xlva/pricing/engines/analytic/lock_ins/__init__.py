"""Prices for bases that lock in the account on set dates: ratchet, reset and the greater-of."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from xlva.markets import Market
from xlva.markets.diffusion import SquaredBessel
from xlva.numerics.arrays import Array, floats
from xlva.pricing.caching import is_unchanging
from xlva.pricing.engines.analytic.lock_ins import barriers, walk
from xlva.pricing.engines.analytic.lock_ins.problem import Problem

__all__ = [
    "Problem",
    "has_lock_in_method",
    "later_shortfalls",
    "shares_work",
    "shortfalls_by_deductions",
]

_MOST_CACHED_PRICES = 5000


def has_lock_in_method(market: Market) -> bool:
    return bool(market.random_walk()) or type(market.diffusion()) is SquaredBessel


def later_shortfalls(market: Market, problem: Problem) -> Array:
    """For each base (rows) and each time after the first lock-in (columns), the value today of
    the base's excess over the account, per unit of today's account."""
    is_small = problem.bases.size * problem.times.size <= _MOST_CACHED_PRICES
    solve = _cached_solution if is_small and is_unchanging(market) else _solution
    return solve(market, problem).copy()


def _solution(market: Market, problem: Problem) -> Array:
    return shortfalls_by_deductions(market, problem, [problem.deductions])[0]


# A problem knows nothing of the premium, the life or the lapses, nor of which rider it serves.
_cached_solution = lru_cache(maxsize=128)(_solution)


def shortfalls_by_deductions(
    market: Market, problem: Problem, deductions: Sequence[float]
) -> Array:
    """`later_shortfalls` with each of `deductions` (first axis) in place of the problem's own."""
    problems = [replace(problem, deductions=each) for each in deductions]
    if returns := market.random_walk():
        worth = market.index_worth(problem.times)
        return floats([worth * walk.shortfalls(returns, each) for each in problems])
    return barriers.shortfalls(market, problems)


def shares_work(market: Market) -> bool:
    """Whether several deductions at once cost less than each in turn."""
    return not market.random_walk()
