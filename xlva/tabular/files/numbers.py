"""Columns of numbers written as text, with one decimal mark for them all."""

import re
from collections.abc import Iterable, Sequence

from xlva.errors import InputError, short_repr
from xlva.tabular.cells import Cell, as_number, choose
from xlva.tabular.numerals import could_be_thousands, numeral

DECIMALS = ("point", "comma")

_MISSING = re.compile(
    r"[-\N{EN DASH}\N{EM DASH}.:/x\N{HORIZONTAL ELLIPSIS}]+|#?n[/.]?a\.?|nan|null|nd"
)
_THOUSANDS = {"point": ",", "comma": "."}


def is_missing(cell: Cell) -> bool:
    """Blank, or a sign for no value such as NA, NaN or a dash."""
    return cell is None or (isinstance(cell, str) and bool(_MISSING.fullmatch(cell.lower())))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The one of `DECIMALS` that the cells show, unless they show neither or both.

    >>> [decimal_mark(cells) for cells in (["1,234", "0,5"], ["1,234", "1,234.5"], ["1,234"])]
    ['comma', 'point', None]
    """
    marks = set(map(_mark, cells)) - {None}
    return marks.pop() if len(marks) == 1 else None


def read_numbers(
    name: str, cells: Sequence[Cell], decimal: str | None = None
) -> list[float | None]:
    """A column's numbers, with None where one is missing.

    `decimal` settles 1,234 and 1.234 where the column itself does not: pass the user's setting,
    or else the whole file's `decimal_mark`.

    >>> read_numbers("level", ["1,234", "987.5", "NA"])
    [1234.0, 987.5, None]
    """
    unsure = [cell for cell in cells if could_be_thousands(cell)]
    mark = decimal_mark(cells) or (decimal and choose("decimal", decimal, DECIMALS))
    # Where every number has a point and three digits, those are decimals.
    all_pointed = all("." in str(cell) for cell in cells if as_number(cell))
    if unsure and not mark and not all_pointed:
        raise InputError(
            f"{name} has {short_repr(unsure[0])}, which could be thousands or decimals. "
            "Add decimal=point or decimal=comma."
        )
    return [_number(name, cell, _THOUSANDS[mark or "point"]) for cell in cells]


def _mark(cell: Cell) -> str | None:
    if not isinstance(cell, str) or not (marks := re.findall("[.,]", cell)):
        return None
    if could_be_thousands(cell) or cell[-1] in ".," or numeral(cell) is None:
        return None
    is_decimal = marks.count(marks[-1]) == 1
    return "point" if (marks[-1] == ".") == is_decimal else "comma"


def _number(name: str, cell: Cell, thousands: str) -> float | None:
    if isinstance(cell, str) and could_be_thousands(cell):
        cell = cell.replace(thousands, "")
    value = as_number(cell)
    if value is None and not is_missing(cell):
        raise InputError(f"{name} has {short_repr(cell)}, which is not a number. Mend that cell.")
    return value
