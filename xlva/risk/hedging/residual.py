"""What the hedge cannot remove: its intrinsic risk, and the capital that would cover it all."""

import math
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from xlva.contracts import DATE_TOLERANCE
from xlva.errors import InputError
from xlva.lives import StochasticGompertz
from xlva.markets.diffusion import Diffusion
from xlva.numerics.arrays import Array, floats
from xlva.risk.hedging.claim import Claim, cached_for_claim
from xlva.risk.hedging.grid import IndexMesh

# Grids are refined until two extrapolations agree to _AIM, or one has _BUDGET nodes times steps.
# A figure that is then still uncertain by _TOLERATED goes on to _MOST, or is refused.
_AIM, _TOLERATED = 1e-5, 1e-3
_BUDGET, _MOST = 5e5, 4e7
# A smaller share of the contract's size counts as this much, when errors are judged.
_SMALL = 1e-4


@cached_for_claim
def intrinsic_risk(claim: Claim, sharpe: float = 0.0) -> float:
    """For one life, the mean of the squared sum at risk on leaving (under Theorem 3.6.1).

    With a Black-Scholes index of that `sharpe` ratio, it is instead the least real-world variance
    that any strategy leaves: the sum at risk at t is weighted by exp(-sharpe^2 (T - t)).
    """
    if any(isinstance(life, StochasticGompertz) and life.sigma for life in claim.lives):
        raise InputError(
            "mortality has a sigma, so lives do not die independently, as risk assumes. "
            "Set sigma=0, or ask for value, index, cash or superhedge."
        )
    if not _can_leave(claim).any():
        return 0.0
    tilt = abs(sharpe) * math.sqrt(claim.horizon)
    return _extrapolated("risk", claim, lambda grid: _variance(claim, grid, sharpe), 2, tilt)


@cached_for_claim
def superhedging_price(claim: Claim) -> float:
    """For one life, which may leave at the worst moment: the price of an American claim."""
    european = float(claim.price(claim.at_maturity, floats([claim.horizon]))[0])
    paid = [c for c, can in zip(claim.causes, _can_leave(claim), strict=True) if can and c.share]
    if not paid:
        return european
    american = _extrapolated("superhedge", claim, lambda grid: _american(claim, grid), 1)
    _, _, first = next(_steps(claim, floats([0, min(claim.horizon, 1e-6)])))
    at_once = [
        claim.price(c, np.zeros(1))[0] for c, q in zip(claim.causes, first, strict=True) if q
    ]
    return float(max(american, european, *at_once))


def _can_leave(claim: Claim) -> Array:
    """By each cause."""
    return (claim.surviving(floats([claim.horizon]))[:, 0] < 1) & (claim.horizon > DATE_TOLERANCE)


def _steps(claim: Claim, edges: Array) -> Iterator[tuple[float, float, Array]]:
    """From the last: each step's start and end, and the chance of leaving in it by each cause."""
    alive = claim.surviving(edges)
    staying = (alive[:, 1:] / np.maximum(alive[:, :-1], 5e-324)).clip(1e-300, 1)
    hazards = -np.log(staying) * alive[:, :-1].all(axis=0)
    total = hazards.sum(axis=0)
    chances = hazards * -np.expm1(-total) / np.maximum(total, 1e-300)
    return zip(edges[-2::-1].tolist(), edges[:0:-1].tolist(), chances.T[::-1], strict=True)


def _variance(claim: Claim, grid: IndexMesh, sharpe: float) -> float:
    """Carries back, for a life in force, the reserve and the variance of the costs to come."""
    both, later = np.zeros((2, *grid.shape)), claim.horizon
    both[0] = grid.paid * grid.benefit(claim.at_maturity, later)
    causes = claim.causes
    for edges in reversed(grid.spans):
        for start, end, chances in _steps(claim, edges):
            time, staying = (start + end) / 2, 1 - chances.sum()
            both, later = grid.back(both, time, later), time
            at_risk = [grid.paid * grid.benefit(cause, time) - both[0] for cause in causes]
            mean = sum(q * x for q, x in zip(chances, at_risk, strict=True))
            spread = sum(q * x * x for q, x in zip(chances, at_risk, strict=True)) - mean * mean
            both[0] += mean
            both[1] *= staying
            both[1] += spread * _real_world(claim, grid, sharpe, time) if sharpe else spread
        both, later = grid.back(both, edges[0], later), float(edges[0])
        for degree, values in enumerate(both, 1):
            values[...] = grid.before_ratchet(values, later, degree)
    return grid.today(both[1])


def _real_world(claim: Claim, grid: IndexMesh, sharpe: float, time: float) -> Array:
    """Girsanov's density at each node, times the weight of a sum at risk at `time`."""
    variance = _law(claim).variance(0, time)
    brownian = (np.log(grid.index) + variance / 2) * math.sqrt(time / variance)
    return np.exp(sharpe * brownian - sharpe**2 * (claim.horizon - time / 2))


def _american(claim: Claim, grid: IndexMesh) -> float:
    """Ikonen and Toivanen's splitting: `push` is the income that keeps the value on the payoff."""
    value, push = np.zeros((2, *grid.shape))
    value += grid.paid * grid.benefit(claim.at_maturity, claim.horizon)
    causes = claim.causes

    def best(chances: Array, time: float) -> Array:
        paid = np.zeros(grid.shape)
        for cause, chance in zip(causes, chances, strict=True):
            if chance:
                np.maximum(paid, grid.benefit(cause, time), out=paid)
        return paid

    for edges in reversed(grid.spans):
        for start, end, chances in _steps(claim, edges):
            if end == edges[-1]:
                value = np.maximum(value, best(chances, end))
            income = push * (end - start)
            held = grid.back(value, start, end, income) - income
            # Where the index at 0 ends all payment, a life can still leave just before.
            value = np.maximum(grid.paid * held, best(chances, start))
            push = (value - held) / max(end - start, DATE_TOLERANCE)
        value = grid.before_ratchet(value, float(edges[0]))
    return grid.today(value)


@np.errstate(over="ignore", invalid="ignore", divide="ignore")
def _extrapolated(
    name: str, claim: Claim, solve: Callable[[IndexMesh], float], degree: int, tilt: float = 0.0
) -> float:
    """Richardson's extrapolation, of a figure in money to the power `degree`."""
    solved: list[float] = []
    while True:
        grid = IndexMesh(claim, _law(claim), 2 ** len(solved), tilt)
        solved.append(solve(grid))
        if len(solved) < 3:
            continue
        coarse, middle, fine = solved[-3:]
        before, best = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
        change = abs(best - before) / (degree * max(best, _SMALL**degree))
        work = math.prod(grid.shape) * sum(map(len, grid.spans))
        if change < (_AIM if work < _BUDGET else _TOLERATED):
            return float(max(best, 0) * grid.size**degree)
        if work > _MOST or not np.isfinite(change):
            raise InputError(
                f"{name} cannot be found to {_TOLERATED:.1%} for so extreme a contract or market. "
                "Shorten the term, lengthen the period, or bring the volatility nearer to usual."
            )


def _law(claim: Claim) -> Diffusion:
    return cast(Diffusion, claim.market.diffusion())
