"""A contract's dates, as years from today. They are counted from issue."""

import math
from typing import Any, Literal

import numpy as np

from xlva.errors import InputError
from xlva.numerics.arrays import Array, Values, floats, over_time

# Dates closer than this, in years, are one date.
DATE_TOLERANCE = 1e-9
# A date that people mean to be another may miss it by this much.
FEW_DAYS = 3 / 365
MOST_STEPS = 2_000_000


def part_of_step_gone(elapsed: Any, frequency: int) -> Array:
    """The share of the current step that is past."""
    steps_gone = elapsed * frequency
    return steps_gone - np.floor(steps_gone + DATE_TOLERANCE)


def step_counts(elapsed: Values, term: Values, frequency: int) -> Array:
    """The number of steps up to the term, of which the first and the last may be short."""
    steps = floats(term * frequency + part_of_step_gone(elapsed, frequency))
    return np.maximum(np.ceil(steps - DATE_TOLERANCE), 1)


def step_edges(
    elapsed: Values, term: Values, frequency: int, order: Literal["C", "F"] = "C"
) -> Array:
    """Today, the end of each step, and the term. Shorter contracts end in steps of no length.

    `order` is the array's layout in memory.
    """
    count = math.ceil(step_counts(elapsed, term, frequency).max())
    if count > MOST_STEPS:
        raise InputError(
            f"The term and frequency make {count:,} steps; the limit is {MOST_STEPS:,}. "
            "Lower the frequency."
        )
    part_gone, end = over_time(part_of_step_gone(elapsed, frequency)), over_time(term)
    edges = np.subtract(np.arange(count + 1.0), part_gone, order=order) / frequency
    edges = np.where(edges > end - DATE_TOLERANCE, end, edges)
    edges[..., 0] = 0
    edges[..., -1:] = end
    return edges


def is_multiple(years: Array, period: Values) -> Array:
    """Whether each of `years` is a whole number of periods."""
    return np.abs(distance_to_date(years, period)) < DATE_TOLERANCE


def distance_to_date(years: Any, period: Values) -> Array:
    """How far `years` lie past the nearest whole number of periods."""
    return years - np.round(years / period) * period


def few_days(since_issue: Any) -> Array:
    """`FEW_DAYS`, and the leap days that a count of days over 365 has gained since issue."""
    return FEW_DAYS + since_issue / (4 * 365)
