"""The levels of a history, from a column that may hold returns or logarithms instead."""

import re
from collections.abc import Sequence

import numpy as np

from xlva.errors import InputError
from xlva.inputs.records import Field, choice
from xlva.inputs.settings import Settings
from xlva.numerics.arrays import Array
from xlva.tabular.series import has_unit

_KINDS = ("levels", "log_levels", "returns", "percent_returns", "gross_returns", "log_returns")
_LARGEST_MOVE = 5
_RETURNS = r"\b(returns?|ret|rendite|change|chg|growth|performance)\b"


def read_levels(
    field: Field, settings: Settings, years: Array, labels: Sequence[str]
) -> tuple[Array, str]:
    """NaN where one is missing; and what the column was taken to hold."""
    values, kind = field.numbers(), choice(settings, "levels_are", _KINDS)
    known = ~np.isnan(values)
    if not kind and _may_be_returns(field, values[known]):
        raise InputError(
            f"{field.name} runs from {values[known].min():g} to {values[known].max():g}, and may "
            f"hold returns or logarithms. Add levels_are= and one of: {', '.join(_KINDS)}."
        )
    with np.errstate(all="ignore"):
        if kind == "log_levels":
            values = np.exp(values)
        elif kind.endswith("returns"):
            values = _chained(field, values, kind, labels)
    _check(field, values[known], years[known], np.array(labels)[known])
    return values, kind or "levels"


def _may_be_returns(field: Field, values: Array) -> bool:
    if any(map(has_unit, field.cells)) or field.says(r"^(ln|log)\b"):
        return True
    if values.min() <= 0 or not np.ptp(values):
        return False
    # One level is much like the one before, and one return is not.
    gaps = values - values.mean()
    persistence = gaps[1:] @ gaps[:-1] / (gaps @ gaps)
    is_random, is_near_one = persistence < 0.6 - 6 / values.size, abs(np.median(values) - 1) < 0.15
    says_returns = field.says(_RETURNS) or re.search(r"(?i)\breturns\b", field.title)
    if says_returns and not field.says(r"index|level|discounted"):
        return bool(is_random or (is_near_one and persistence < 0.5))
    return bool(is_random and is_near_one)


def _chained(field: Field, values: Array, kind: str, labels: Sequence[str]) -> Array:
    """From 1 on the first date, whose own return is before the history."""
    if np.any(missing := np.isnan(values)):
        first = labels[int(missing.argmax())]
        raise InputError(f"{field.name} has no return on {first}. Fill it in.")
    if kind == "percent_returns":
        values = values / np.where([has_unit(cell) for cell in field.cells], 1, 100)
    growth = np.exp(values) if kind == "log_returns" else values + (kind != "gross_returns")
    return np.cumprod(np.append(1, growth[1:]))


def _check(field: Field, levels: Array, years: Array, labels: Array) -> None:
    if np.any(bad := (levels < 1e-30) | (levels > 1e30)):
        raise InputError(
            f"In {field.name}, the level on {labels[bad.argmax()]} is {levels[bad][0]:g}. Give "
            "levels above 0, and leave a missing one blank. If the column holds returns, add "
            "levels_are=returns, or levels_are=percent_returns."
        )
    sudden = (np.abs(np.diff(np.log(levels))) > np.log(_LARGEST_MOVE)) & (np.diff(years) < 0.1)
    if sudden.any():
        i = sudden.argmax()
        raise InputError(
            f"In {field.name}, the level goes from {levels[i]:g} to {levels[i + 1]:g} on "
            f"{labels[i + 1]}. Mend the slip, or chain the two series if the index was rebased."
        )
