"""Monthly growth factors, from numbers that could be factors, returns or per cents."""

import numpy as np

from xlva.cautions import caution
from xlva.errors import InputError
from xlva.numerics.arrays import Array

UNITS = ("factors", "decimals", "percent")

# A usual month moves by less than this, and the mean of all months by less than the second.
_USUAL_MOVE, _USUAL_MEAN = 0.2, 0.03
# Greater growth is a slip, such as a heading of numbered months.
_MOST_FACTOR = 5
# What a fund keeps of a total loss, so that its later returns are defined.
_LEAST_FACTOR = 1e-12
_REMEDY = "Say which with the option returns_as=factors, returns_as=decimals or returns_as=percent."


def academy_factors(rows: Array, units: str | None, fund: str) -> Array:
    """By scenario and month, from rows that hold a 1 and then the factors."""
    if (odd := np.flatnonzero(rows[:, 0] != 1)).size:
        raise InputError(
            f"Scenario {odd[0] + 1:,} starts with {rows[odd[0], 0]:.10g}, but the Academy's layout "
            "has a column of ones and then monthly growth factors such as 1.01, not returns or per "
            "cents, and no heading. Put it so, or give a table headed scenario, month and each "
            "fund."
        )
    numbers = rows[:, 1:]
    sample = numbers[:: 1 + len(numbers) // 500]
    if not units and (np.median(abs(sample - 1)) > _USUAL_MOVE or _are_levels(sample)):
        if _are_levels(sample):
            raise InputError(
                "The numbers look like the fund's accumulated level, not each month's growth "
                "factor. Divide each by the one before it, or add the option returns_as=factors."
            )
        raise InputError(
            f"The numbers, such as {_typical(sample):.6g}, could be returns or per cents, but this "
            f"layout holds growth factors such as 1.01. {_REMEDY}"
        )
    return _factors(numbers, units or "factors", fund, is_told=bool(units))


def long_factors(numbers: Array, units: str | None, fund: str, has_signs: bool) -> Array:
    """From a column of returns. With `has_signs` it was text such as 1.2%, which is now 0.012."""
    if has_signs and units == "percent":
        units = "decimals"
    if not units:
        if np.median(abs(numbers)) > _USUAL_MOVE or numbers.min() < -1:
            example = numbers.min() if numbers.min() < -1 else _typical(numbers)
            raise InputError(
                f"{fund} has numbers such as {example:.6g}, which could be growth factors or per "
                f"cents, but a return of 1% is 0.01. {_REMEDY}"
            )
        if not has_signs and any(word in fund.lower() for word in ("%", "percent", "per cent")):
            raise InputError(f"The heading {fund} leaves it open whether 0.01 is 1%. {_REMEDY}")
    return _factors(numbers, units or "decimals", fund, is_told=bool(units))


def _factors(numbers: Array, units: str, fund: str, is_told: bool) -> Array:
    factors = numbers if units == "factors" else 1 + numbers / (100 if units == "percent" else 1)
    if factors.min() < 0:
        raise InputError(
            f"{fund} has {numbers.min():.10g}, which among {units} is a loss of more than "
            "everything. Mend it, or say what the numbers are with the option returns_as."
        )
    if factors.max() > _MOST_FACTOR and not is_told:
        raise InputError(
            f"{fund} has {numbers.max():.10g}, which among {units} multiplies the fund by over "
            f"{_MOST_FACTOR} in a month. Mend it, or confirm it with the option returns_as={units}."
        )
    if abs(mean := factors.mean() - 1) > _USUAL_MEAN and not is_told:
        caution(
            f"The returns of {fund} average {mean:.1%} a month. Check that they are monthly, and "
            "are not per cents."
        )
    return np.maximum(factors, _LEAST_FACTOR)


def _are_levels(sample: Array) -> bool:
    """Levels wander far from 1 by small moves, while a factor forgets the one before it."""
    if sample.shape[1] < 3 or sample.min() <= 0 or np.median(abs(sample[:, 0] - 1)) > _USUAL_MOVE:
        return False
    logs = np.log(sample)
    distance, move = np.median(abs(logs)), np.median(abs(np.diff(logs)))
    return bool(distance > 0.02 and 0 < move < 0.7 * distance)


def _typical(numbers: Array) -> float:
    return float(np.quantile(numbers, 0.5, method="lower"))
