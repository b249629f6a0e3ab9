"""Finds the cells that a reference means, in A1 style or as part of a table."""

import re
from functools import lru_cache

from openpyxl.utils import column_index_from_string

from xlva.hosts.headless.grid import LAST_COLUMN, LAST_ROW, Area, Cell
from xlva.hosts.headless.syntax import FormulaError
from xlva.hosts.headless.workbook import Table

_SHEET = re.compile(r"(?:'((?:[^']|'')+)'|((?:\[[^\]]+\])?[^'!\[]*))!(.+)", re.DOTALL)
_END = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")
# In a column's name, an apostrophe escapes the next character.
_BRACKETED = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.DOTALL)


@lru_cache(maxsize=4096)
def split_sheet(reference: str) -> tuple[str | None, str]:
    """The sheet that a reference names, if any, and the rest of it.

    >>> split_sheet("'Q1''s'!A1"), split_sheet("Deaths[now!]")
    (("Q1's", 'A1'), (None, 'Deaths[now!]'))
    """
    if match := _SHEET.fullmatch(reference):
        return (match[1].replace("''", "'") if match[1] else match[2]), match[3]
    return None, reference


@lru_cache(maxsize=4096)
def a1_area(sheet: str, text: str, down: int = 0, across: int = 0) -> Area | None:
    """The area that A1-style text means in a formula copied down and across. None for a name.

    >>> a1_area("Sheet", "$A1:B$9", down=2, across=1).address
    'A3:C9'
    """
    ends = [_END.fullmatch(end) for end in text.split(":")]
    corners = []
    for end in ends:
        if end is None or (not (end[2] and end[4]) and len(ends) != 2):
            return None
        column = column_index_from_string(end[2]) if end[2] else None
        row = int(end[4]) if end[4] else None
        if (column or 0) > LAST_COLUMN or row == 0 or (row or 0) > LAST_ROW:
            return None
        # References wrap round the sheet's edge, which is how a name says "the cell above".
        if column and not end[1]:
            column = (column - 1 + across) % LAST_COLUMN + 1
        if row and not end[3]:
            row = (row - 1 + down) % LAST_ROW + 1
        corners.append((row, column))
    if len({(row is None, column is None) for row, column in corners}) > 1:
        return None
    rows = [row for row, _ in corners if row] or [1, LAST_ROW]
    columns = [column for _, column in corners if column] or [1, LAST_COLUMN]
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))


@lru_cache(maxsize=4096)
def a1_text(area: Area) -> str:
    """An area as a formula refers to it."""
    cells = re.sub(r"([A-Z]+)", r"$\1$", area.address)
    sheet = area.sheet.replace("'", "''")
    return f"'{sheet}'!{cells}"


def table_area(table: Table, specifier: str, caller: Cell) -> Area:
    """The area that a specifier such as `[[#Headers],[age]:[q]]` means."""
    inner = specifier[1:-1].strip()
    this_row = inner.startswith("@")
    inner = inner.removeprefix("@")
    items = _BRACKETED.findall(inner) if inner.startswith("[") else [inner] if inner else []
    bands = [item.lower() for item in items if item.startswith("#")] + ["#this row"] * this_row
    rows = [row for band in bands or ["#data"] for row in _band(table, band, caller)]
    columns = [_column(table, item) for item in items if not item.startswith("#")]
    if not rows:
        raise FormulaError("#REF!", f"Table {table.name} has no such rows as {specifier}.")
    columns = columns or [table.area.left, table.area.right]
    return Area(table.area.sheet, min(rows), min(columns), max(rows), max(columns))


def _band(table: Table, band: str, caller: Cell) -> tuple[int, ...]:
    """The first and last rows of a part of a table, or nothing if it lacks that part."""
    whole, body = table.area, table.body
    first, last = {
        "#all": (whole.top, whole.bottom),
        "#data": (body.top, body.bottom),
        "#headers": (whole.top, body.top - 1),
        "#totals": (body.bottom + 1, whole.bottom),
        "#this row": (max(caller.row, body.top), min(caller.row, body.bottom)),
    }.get(band, (1, 0))
    return (first, last) if first <= last else ()


def _column(table: Table, escaped: str) -> int:
    name = re.sub(r"'(.)", r"\1", escaped)
    for index, column in enumerate(table.columns):
        if column.strip().lower() == name.strip().lower():
            return table.area.left + index
    raise FormulaError(
        "#REF!", f"Table {table.name} has no column {name!r}. It has {', '.join(table.columns)}."
    )
