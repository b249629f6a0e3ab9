"""Mortality from a file, whatever its format."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xlva.errors import InputError, naming
from xlva.inputs.mortality.choosing import (
    NO_CHOICE,
    Candidate,
    Choice,
    matching,
    pick,
)
from xlva.inputs.mortality.documents import from_export, from_xml, is_export
from xlva.inputs.mortality.layouts import tables_in
from xlva.inputs.mortality.xtbml import mortality_tables
from xlva.lives import Table
from xlva.numerics.arrays import Array, floats
from xlva.tabular.cells import Rows, as_number, filled
from xlva.tabular.files import read_sheets
from xlva.tabular.files.reading import FilePath, opening
from xlva.tabular.series import MOST_SERIES_CELLS

MOST_XML_BYTES = 20_000_000

_EXTENSIONS = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xml", ".xlsx", ".xlsm", ".xlsb", ".xls",
               ".ods")  # fmt: skip


class Surface(NamedTuple):
    """`q` has a row for each age and a column for each year, with NaN where the file has none."""

    ages: Array
    years: Array
    q: Array


def is_file(source: object) -> bool:
    """Whether a source of mortality is meant as a file, rather than a name or settings."""
    if not isinstance(source, str):
        return isinstance(source, PathLike)
    if source.lower().endswith(_EXTENSIONS):
        return True
    try:
        return as_number(source) is None and source != "none" and Path(source).is_file()
    except (OSError, ValueError):
        return False


def file_table(path: FilePath, choice: Choice) -> Table:
    """The chosen table, named for the file and the place in it."""
    with naming(str(Path(path))):
        return named_table(path, pick(file_tables(path, choice), choice))


def range_table(rows: Rows, choice: Choice) -> Table:
    """A range is read as a file's sheet is."""
    if len(rows) * len(rows[0]) > MOST_SERIES_CELLS:
        rows = filled(rows)  # Such as a reference to whole columns
    if len(rows) * len(rows[0]) > MOST_SERIES_CELLS:
        raise InputError(f"The range has over {MOST_SERIES_CELLS:,} cells. Select only the table.")
    return replace(pick(_sheet_tables({"": rows}, choice), choice).table(), name="")


def named_table(path: FilePath, chosen: Candidate) -> Table:
    table = chosen.table()
    name = filter(None, [Path(path).name, chosen.described(table.name)])
    return replace(table, name=", ".join(name))


def file_surface(path: FilePath, choice: Choice) -> Surface:
    """q by age and calendar year. A period of several years stands at its middle."""
    with naming(str(Path(path))):
        found = matching(file_tables(path, choice), choice)
        periods = sorted({each.period for each in found if each.period})
        if len(periods) < 2 or any(each.by_birth for each in found):
            raise InputError("The table is not by age and calendar year. Give one that is.")
        tables = [
            pick([x for x in found if x.period == each], NO_CHOICE).read() for each in periods
        ]
    first, last = min(x.first_age for x in tables), max(x.last_age for x in tables)
    q = np.full((last - first + 1, len(tables)), np.nan)
    for j, table in enumerate(tables):
        q[table.first_age - first : table.last_age - first + 1, j] = table.q
    return Surface(floats(range(first, last + 1)), floats(periods).mean(axis=1), q)


def file_tables(path: FilePath, choice: Choice) -> list[Candidate]:
    if data := _xml(path):
        return mortality_tables(from_xml(data), choice)
    return _sheet_tables(read_sheets(path), choice)


def _sheet_tables(sheets: Mapping[str, Rows], choice: Choice) -> list[Candidate]:
    exports = [from_export(rows, choice.decimal) for rows in sheets.values() if is_export(rows)]
    if len(exports) > 1:
        raise InputError("Several sheets hold SOA tables. Save the one that you need by itself.")
    return mortality_tables(exports[0], choice) if exports else tables_in(sheets, choice)


def _xml(path: FilePath) -> bytes | None:
    try:
        with Path(path).open("rb") as stream:
            start = stream.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").replace(b"\0", b"")
    except OSError:
        return None  # The reader of sheets says why.
    if not start.lower().startswith((b"<?xml", b"<xtbml", b"<!doctype xtbml", b"<!--")):
        return None
    with opening(path, MOST_XML_BYTES) as file:
        return file.read_bytes()
