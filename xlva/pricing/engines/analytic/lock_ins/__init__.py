"""Prices for bases that lock in the account on set dates: ratchet, reset and the greater-of."""

from xlva.markets import Market
from xlva.markets.diffusion import SquaredBessel
from xlva.numerics.arrays import Array
from xlva.pricing.engines.analytic.lock_ins import barriers, walk
from xlva.pricing.engines.analytic.lock_ins.problem import Problem

__all__ = ["Problem", "has_lock_in_method", "later_shortfalls"]


def has_lock_in_method(market: Market) -> bool:
    return bool(market.random_walk()) or type(market.diffusion()) is SquaredBessel


def later_shortfalls(market: Market, problem: Problem) -> Array:
    """For each base (rows) and each time after the first lock-in (columns), the value today of
    the base's excess over the account, per unit of today's account."""
    if returns := market.random_walk():
        return market.index_worth(problem.times) * walk.shortfalls(returns, problem)
    return barriers.shortfalls(market, problem)
