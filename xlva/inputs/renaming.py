"""Applies `columns=THEIRS:ours` to the sheets that hold a mortality table or a curve."""

from collections.abc import Callable, Mapping

from xlva.errors import InputError, short_repr
from xlva.inputs.column_names import read_column_names
from xlva.inputs.settings import Settings
from xlva.tabular.cells import Cell, Rows, as_number, key
from xlva.tabular.series import unit_of
from xlva.tabular.text import text_of

ColumnNames = tuple[tuple[str, str], ...]

IGNORE = "ignore"


def column_names(given: object, is_known: Callable[[str], bool], examples: str) -> ColumnNames:
    """Each of the user's headings with its meaning, which must be one that the reader knows."""
    if isinstance(given, Mapping):
        names = tuple((str(theirs), str(ours)) for theirs, ours in given.items())
    elif given:
        names = read_column_names(Settings((("columns", str(given)),), ["columns"]), "columns")
    else:
        return ()
    for theirs, ours in names:
        if key(ours) != IGNORE and not is_known(ours):
            raise InputError(
                f"columns says that {short_repr(theirs)} is {short_repr(ours)}, which is not "
                f"known. After the colon, put {examples} or {IGNORE}."
            )
    return names


def renamed(sheets: Mapping[str, Rows], names: ColumnNames) -> Mapping[str, Rows]:
    """With our headings in place of theirs. A heading keeps its unit unless ours has one."""
    if not names:
        return sheets
    changed = {name: [list(row) for row in rows] for name, rows in sheets.items()}
    for theirs, ours in names:
        places = [(name, i, j) for name, rows in sheets.items() for i, j in _places(rows, theirs)]
        if not places:
            raise InputError(
                f"columns names {short_repr(theirs)}, which heads no column. "
                "Put the heading before the colon."
            )
        for name, i, j in places:
            if key(ours) == IGNORE:
                _clear(changed[name], i, j)
            else:
                unit = unit_of(text_of(sheets[name][i][j])) if unit_of(ours) == 1 else 1
                changed[name][i][j] = ours if unit == 1 else f"{ours} per {unit}"
    return {name: tuple(map(tuple, rows)) for name, rows in changed.items()}


def _places(rows: Rows, heading: str) -> list[tuple[int, int]]:
    """A heading may repeat over several blocks, but a number that repeats is an age or a value."""
    for spelled in (str, key):
        places = [
            (i, j)
            for i, row in enumerate(rows)
            for j, cell in enumerate(row)
            if cell is not None and spelled(text_of(cell)) == spelled(heading)
        ]
        if places:
            return places if as_number(heading) is None else places[:1]
    return []


def _clear(rows: list[list[Cell]], i: int, j: int) -> None:
    """Blank the column under a heading, or its row where the numbers run across."""
    has_numbers_below = any(as_number(row[j]) is not None for row in rows[i + 1 :])
    if not has_numbers_below and any(as_number(cell) is not None for cell in rows[i][j + 1 :]):
        rows[i] = [None] * len(rows[i])
        return
    for row in rows[i:]:
        row[j] = None
