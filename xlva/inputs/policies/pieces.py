"""A run of rows of a table of policies, as columns of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from xlva.errors import InputError
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, rows_of
from xlva.tabular.files.reading import Row


@dataclass(frozen=True)
class Piece:
    """Columns by name, and the reasons of rows that are out of shape."""

    size: int
    cells: dict[str, Array]
    ids: Any
    reasons: dict[int, str] = field(default_factory=dict)
    # The cells of the columns that the option `by` names.
    labels: dict[str, Array] = field(default_factory=dict)


def plain_cell(cell: object) -> Cell:
    """An error cell becomes its text, so that it spoils only its own row."""
    try:
        return rows_of("", [[cell]])[0][0]
    except InputError:
        return cell.strip() if isinstance(cell, str) else "#NUM!"


def plain_row(row: Sequence[object]) -> Row:
    try:
        return rows_of("", [row])[0]
    except InputError:
        return tuple(map(plain_cell, row))
