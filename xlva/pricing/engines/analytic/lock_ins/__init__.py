"""Prices for bases that lock in the account on set dates: ratchet, reset and the greater-of."""

from functools import singledispatch

from xlva.markets import MMM, Market
from xlva.markets.lognormal import Lognormal
from xlva.numerics.arrays import Array
from xlva.pricing.engines.analytic.lock_ins import barriers, walk
from xlva.pricing.engines.analytic.lock_ins.problem import Problem


@singledispatch
def later_shortfalls(market: Market, problem: Problem) -> Array:
    """For each base (rows) and each time after the first lock-in (columns), the value today of
    the base's excess over the account, per unit of today's account."""
    raise NotImplementedError(f"model={market.model} has no method for lock-ins")


later_shortfalls.register(Lognormal, walk.shortfalls)
later_shortfalls.register(MMM, barriers.shortfalls)

__all__ = ["Problem", "later_shortfalls"]
