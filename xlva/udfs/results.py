"""Numbers and tables as hosts take them back."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from xlva.errors import InputError
from xlva.numerics.arrays import Values
from xlva.udfs.declaration import Result

_NOT_FINITE = "The result is too large to compute. Bring the inputs nearer to usual values."


def spill(values: Values) -> Result:
    """A float, or a list of rows. Never NaN, which Excel would show as an empty cell."""
    if isinstance(values, float) and math.isfinite(values):
        return float(values) + 0.0  # Not -0.0
    if not np.isfinite(values).all():
        raise InputError(_NOT_FINITE)
    return (np.asarray(values, dtype=float) + 0.0).tolist()


def table(columns: Mapping[str, Values]) -> Result:
    """Columns of numbers under their names."""
    rows = spill(np.column_stack(list(columns.values())))
    return [list(columns), *rows] if isinstance(rows, list) else rows


def one_contract(output: str, is_grid: bool) -> None:
    if is_grid:
        raise InputError(
            f"output {output!r} is a table for one contract, but the arguments make a grid. "
            "Give single values, or ask for one figure."
        )


def figures(valuation: object, names: Iterable[str]) -> Result:
    """A row for each named figure of a valuation."""
    return [[name, _figure(valuation, name)] for name in names]


def _figure(valuation: object, name: str) -> Result:
    try:
        return spill(getattr(valuation, name))
    except InputError:
        # A contract that lacks one of these still has its other figures.
        if name in ("fair_fee", "fair_benefit_fee", "delta", "withdrawal"):
            return "none"
        raise
