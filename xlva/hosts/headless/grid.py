"""Places on a sheet, and the values that they hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")


@dataclass(frozen=True)
class Error:
    """An error value such as #N/A, as opposed to text that spells one."""

    code: str
    circular: bool = False


CIRCULAR = Error("#REF!", circular=True)

Value = float | str | bool | Error | None
Rows = list[list[Value]]


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    @classmethod
    def parse(cls, sheet: str, address: str) -> "Cell":
        if match := _ADDRESS.fullmatch(address):
            row, column = int(match[2]), column_index_from_string(match[1])
            if 1 <= row <= LAST_ROW and column <= LAST_COLUMN:
                return cls(sheet, row, column)
        raise ValueError(f"{address!r} is not a cell")

    @property
    def address(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"

    def area(self, height: int = 1, width: int = 1) -> "Area":
        """The area with this cell at its top left."""
        return Area(*self, self.row + height - 1, self.column + width - 1)

    def __str__(self) -> str:
        return f"{self.sheet}!{self.address}"


# Several times as fast as calling the class, which counts in large arrays.
_new_cell = partial(tuple.__new__, Cell)


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, sheet: str, address: str) -> "Area":
        first, _, last = address.partition(":")
        return Cell.parse(sheet, first).area().joined(Cell.parse(sheet, last or first).area())

    @property
    def corner(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def address(self) -> str:
        last = Cell(self.sheet, self.bottom, self.right)
        return last.address if self.size == 1 else f"{self.corner.address}:{last.address}"

    def cells(self) -> Iterator[Cell]:
        rows, columns = range(self.top, self.bottom + 1), range(self.left, self.right + 1)
        return map(_new_cell, product([self.sheet], rows, columns))

    def joined(self, other: "Area") -> "Area":
        """The smallest area that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        bottom, right = max(self.bottom, other.bottom), max(self.right, other.right)
        return Area(self.sheet, top, left, bottom, right)

    def overlaps(self, other: "Area") -> bool:
        return (
            self.sheet == other.sheet
            and max(self.top, other.top) <= min(self.bottom, other.bottom)
            and max(self.left, other.left) <= min(self.right, other.right)
        )


def stretched(rows: Rows, down: int, across: int) -> Value:
    """An entry of a table as Excel stretches it: one row or column repeats, the rest is #N/A."""
    down, across = down if len(rows) > 1 else 0, across if len(rows[0]) > 1 else 0
    return rows[down][across] if down < len(rows) and across < len(rows[0]) else Error("#N/A")
