"""Cuts a grid of contracts into batches of bounded size."""

import math
from collections.abc import Iterator

import numpy as np

from xlva.contracts import CONTINUOUS, Contract
from xlva.errors import InputError
from xlva.lives import Life
from xlva.numerics.arrays import Array
from xlva.pricing.decrements import NODES_PER_STEP, term_in_years

# Contracts times payment dates.
MOST_PAYMENTS = 2_000_000_000
_PAYMENTS_PER_BATCH = 200_000


def batches(
    contract: Contract, life: Life, most: float
) -> Iterator[tuple[tuple[slice, ...], Contract]]:
    """Blocks of the grid, of no more than `most` contracts, each with its contracts."""
    at_a_time = _PAYMENTS_PER_BATCH // _payment_dates(contract, life, contract.shape)
    for block in _blocks(contract.shape, int(min(at_a_time, most))):
        yield block, _part(contract, block)


def _part(contract: Contract, block: tuple[slice, ...]) -> Contract:
    """Axes of length 1 stay whole, so that what contracts share is still computed once."""

    def cut(array: Array) -> Array:
        axes = zip(array.shape, block[-array.ndim :], strict=True)
        part = array[tuple(span if length > 1 else slice(None) for length, span in axes)]
        return part.reshape(()) if part.size == 1 else part

    return contract.with_arrays(cut)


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


def _payment_dates(contract: Contract, life: Life, shape: tuple[int, ...]) -> int:
    """About how many dates the longest contract has."""
    a_year = 2 * NODES_PER_STEP if contract.frequency == CONTINUOUS else contract.steps_a_year
    dates = int(term_in_years(contract, life).max(initial=0) * a_year) + 1
    if dates * math.prod(shape) > MOST_PAYMENTS:
        raise InputError(
            f"The term and frequency make {dates:,} payment dates for each of "
            f"{math.prod(shape):,} contracts; the limit is {MOST_PAYMENTS:,} in all. "
            "Lower the frequency, or value fewer at a time."
        )
    return dates
