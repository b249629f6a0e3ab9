"""Funds from a table of indices, and the mix of them that each fund holds."""

import numpy as np

from xlva.errors import InputError, Limits, naming, short_repr
from xlva.inputs.schedules import read_curve
from xlva.markets import Funds
from xlva.markets.funds import CORRELATION, FUND_VOLATILITY, check_correlations
from xlva.numerics.arrays import Array
from xlva.tabular.cells import (
    Cell,
    Cells,
    Rows,
    as_number,
    filled,
    is_default,
    key,
    number,
    rows_of,
)
from xlva.tabular.text import text_of

_WEIGHT = Limits(0, 1, percent=True)


def read_funds(indices: Cells, rate: Cells, mix: Cells) -> Funds:
    """A fund keeps its mix of the indices by continuous rebalancing, and so is lognormal."""
    with naming("indices"):
        names, vols, correlations = _indices(filled(rows_of("indices", indices)))
    if not is_default(rows := rows_of("mix", mix)):
        with naming("mix"):
            weights = _weights(filled(rows), names, vols.size) * vols
        covariances = weights @ correlations @ weights.T
        vols = np.sqrt(np.maximum(np.diag(covariances), 0))
        correlations = (covariances / np.maximum(np.outer(vols, vols), 1e-300)).clip(-1, 1)
    above = correlations[np.triu_indices(vols.size, 1)]
    # Twelve digits keep the text the same on every processor.
    return Funds(read_curve("rate", rate), *(tuple(x.round(12).tolist()) for x in (vols, above)))


def _indices(rows: Rows) -> tuple[list[str], Array, Array]:
    """A row for each index: perhaps its name, then its volatility, then its correlations."""
    heading, rows = _without_heading(rows)
    names = [text_of(row[0]) for row in rows] if _has_names(rows, len(rows) + 1) else []
    rows = tuple(row[bool(names) :] for row in rows)
    if rows and len(rows) == 1 == len(rows[0]):
        rows = ((*rows[0], 1.0),)
    if not rows or len(rows[0]) != len(rows) + 1:
        raise InputError(
            "Give a row for each index: its name, its volatility, and its correlation with each "
            "index."
        )
    vols = np.array([number(f"The volatility of index {i}", x[0]) for i, x in enumerate(rows, 1)])
    FUND_VOLATILITY.check("A volatility", vols)
    matrix = _numbers("A correlation", tuple(row[1:] for row in rows))
    matrix = matrix[:, _order(heading[-len(rows) :], names, len(rows))]
    # One triangle is enough.
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, np.nan_to_num(np.diag(matrix), nan=1))
    if np.isnan(matrix).any():
        raise InputError("A correlation is blank on both sides of the diagonal. Enter it.")
    CORRELATION.check("A correlation", matrix)
    if abs(matrix - matrix.T).max() > 1e-9 or abs(np.diag(matrix) - 1).max() > 1e-9:
        raise InputError("The correlations must be symmetric, with 1 on the diagonal. Mend them.")
    check_correlations(matrix)
    return names, vols, matrix


def _weights(rows: Rows, names: list[str], count: int) -> Array:
    """A row for each fund: perhaps its name, then its weight in each index."""
    heading, rows = _without_heading(rows)
    rows = tuple(row[_has_names(rows, count) :] for row in rows)
    if not rows or len(rows[0]) != count:
        raise InputError(f"Give a row for each fund, with a weight for each of {count} indices.")
    weights = np.nan_to_num(_numbers("A weight", rows))[:, _order(heading[-count:], names, count)]
    _WEIGHT.check("A weight", weights)
    for fund, total in enumerate(weights.sum(axis=1).tolist(), 1):
        if abs(total - 1) > 1e-3:
            raise InputError(f"The weights of fund {fund} add up to {total:.2%}. Make that 100%.")
    return weights / weights.sum(axis=1, keepdims=True)


def _is_text(cell: Cell) -> bool:
    return cell is not None and as_number(cell) is None


def _without_heading(rows: Rows) -> tuple[tuple[Cell, ...], Rows]:
    """Headings are words, or else the indices' numbers from 1."""
    if not rows:
        return (), rows
    numbers = [as_number(cell) for cell in rows[0][1:]]
    is_numbered = len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1))
    if is_numbered or any(map(_is_text, rows[0][1:])):
        return rows[0], rows[1:]
    return (), rows


def _has_names(rows: Rows, numbers_in_a_row: int) -> bool:
    return bool(rows) and (_is_text(rows[0][0]) or len(rows[0]) == numbers_in_a_row + 1)


def _numbers(what: str, rows: Rows) -> Array:
    """NaN for a blank."""
    return np.array([[np.nan if x is None else number(what, x) for x in row] for row in rows])


def _order(heading: tuple[Cell, ...], names: list[str], count: int) -> list[int]:
    """The column of each index. Headings that name the indices may come in any order."""
    headed, wanted = [key(text_of(cell)) for cell in heading], [key(name) for name in names]
    if len(set(wanted)) < len(wanted):
        raise InputError("Two indices have the same name. Give each its own.")
    if set(headed).isdisjoint(wanted):
        return list(range(count))
    for name, spelled in zip(names, wanted, strict=True):
        if spelled not in headed:
            raise InputError(f"No column is headed {short_repr(name)}. Head one by each index.")
    return [headed.index(spelled) for spelled in wanted]
