"""Values a grid of contracts in pieces of bounded size."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from xlva.contracts import CONTINUOUS, LIFE, Contract, Guarantee, LockIn
from xlva.errors import InputError, check_shapes
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.decrements import NODES_PER_STEP, steps_a_year, term_in_years
from xlva.pricing.engines.analytic.flows import LEGS, flows

# Contracts times payment dates.
MOST_PAYMENTS = 2_000_000_000
MOST_RUNS = 10_000
_PAYMENTS_PER_BATCH = 200_000


def total_legs(
    contract: Contract, market: Market, life: Life, fineness: int = 0
) -> dict[str, Array]:
    """Each of `LEGS`, in the shape of the grid."""
    shape = grid_shape(contract)
    if shape and not contract.for_life and (for_life := np.isinf(contract.years)).any():
        whole = total_legs(contract.but(term=LIFE), market, life, fineness)
        fixed = contract.but(term=np.where(for_life, 0, contract.years))
        stated = total_legs(fixed, market, life, fineness)
        return {leg: np.where(for_life, whole[leg], stated[leg]) for leg in LEGS}
    life = life_for(contract, life)
    if not shape:
        return _totals(contract, market, life, fineness)
    legs = {leg: np.empty(shape) for leg in LEGS}
    _check_runs(contract, shape)
    at_a_time = _PAYMENTS_PER_BATCH // _payment_dates(contract, life, shape)
    for block in _blocks(shape, 1 if contract.behaviour else at_a_time):
        totals = _totals(_part(contract, block), market, life, fineness)
        for leg in LEGS:
            legs[leg][block] = totals[leg]
    return legs


@np.errstate(over="ignore", invalid="ignore")
def _totals(contract: Contract, market: Market, life: Life, fineness: int) -> dict[str, Array]:
    totals = flows(contract, market, life, fineness).totals()
    if not np.isfinite(totals["guarantee"]).all():
        raise InputError("The guarantee is too large to compute. Shorten the term.")
    return totals


def life_for(contract: Contract, life: Life) -> Life:
    return life.closed() if contract.for_life else life


def grid_shape(contract: Contract) -> tuple[int, ...]:
    return check_shapes(**dict(_arrays(contract)))


def with_arrays(owner: Any, change: Callable[[Array], Array]) -> Any:
    """A contract with `change` applied to each of its arrays, and of its guarantees'."""
    changes = {
        name: change(value) if isinstance(value, np.ndarray) else with_arrays(value, change)
        for name, value in vars(owner).items()
        if isinstance(value, np.ndarray | Guarantee)
    }
    return replace(owner, **changes) if changes else owner


def _arrays(owner: Contract | Guarantee) -> Iterator[tuple[str, Array]]:
    for name, value in vars(owner).items():
        if type(value) is np.ndarray:
            yield name, value
        elif isinstance(value, Guarantee):
            yield from ((f"{name}.{inner}", array) for inner, array in _arrays(value))


def _part(contract: Contract, block: tuple[slice, ...]) -> Contract:
    """Axes of length 1 stay whole, so that what contracts share is still computed once."""

    def cut(array: Array) -> Array:
        axes = zip(array.shape, block[-array.ndim :], strict=True)
        part = array[tuple(span if length > 1 else slice(None) for length, span in axes)]
        return part.reshape(()) if part.size == 1 else part

    return with_arrays(contract, cut)


def _blocks(shape: tuple[int, ...], most: int) -> Iterator[tuple[slice, ...]]:
    """Slices that tile `shape` in squarish blocks of at most `most` cells, or of one."""
    if 0 in shape:
        return
    sides = list(shape)
    while math.prod(sides) > max(most, 1):
        longest = sides.index(max(sides))
        sides[longest] = (sides[longest] + 1) // 2
    counts = [-(-length // side) for length, side in zip(shape, sides, strict=True)]
    for position in np.ndindex(*counts):
        yield tuple(
            slice(i * side, (i + 1) * side) for i, side in zip(position, sides, strict=True)
        )


def _check_runs(contract: Contract, shape: tuple[int, ...]) -> None:
    """Behaviour needs a numerical run for each contract, and a lock-in for each set of rates."""
    runs = math.prod(shape) if contract.behaviour else 0
    for guarantee in (contract.death, contract.maturity):
        if isinstance(guarantee, LockIn):
            rates = (contract.fee, contract.fund_fee, contract.elapsed, *vars(guarantee).values())
            runs = max(runs, math.prod(np.broadcast_shapes(*map(np.shape, rates))))
    if runs > MOST_RUNS:
        raise InputError(
            f"The grid needs {runs:,} numerical runs for its guarantee or behaviour; the limit is "
            f"{MOST_RUNS:,}. Value fewer at a time."
        )


def _payment_dates(contract: Contract, life: Life, shape: tuple[int, ...]) -> int:
    """About how many dates the longest contract has."""
    a_year = 2 * NODES_PER_STEP if contract.frequency == CONTINUOUS else steps_a_year(contract)
    dates = int(term_in_years(contract, life).max(initial=0) * a_year) + 1
    if dates * math.prod(shape) > MOST_PAYMENTS:
        raise InputError(
            f"The term and frequency make {dates:,} payment dates for each of "
            f"{math.prod(shape):,} contracts; the limit is {MOST_PAYMENTS:,} in all. "
            "Lower the frequency, or value fewer at a time."
        )
    return dates
