"""A table of policies as columns of cells, a piece at a time."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.column_names import place_of
from xlva.inputs.policies.headings import MOST_TITLE_ROWS, Headings, known_count, read_headings
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.pieces import Piece, plain_cell, plain_row
from xlva.inputs.policies.sheets import policy_rows
from xlva.inputs.policies.unused import accounted_for
from xlva.numerics.arrays import Array, objects
from xlva.tabular.cells import Cell, Cells, key
from xlva.tabular.files import stream_rows
from xlva.tabular.files.reading import MOST_STREAMED_BYTES, FilePath, Row, opening
from xlva.tabular.files.spreadsheets import is_workbook
from xlva.tabular.text import text_of

# Cells of text take some 60 bytes each, so few rows are held as text at once.
PIECE_ROWS = 20_000
# What an unused column may be is judged on about so many rows, evenly spread.
_SAMPLE_ROWS = 150
_NO_HEADINGS = (
    "No row has the headings of policies, such as id, age, term and premium. Add them, or say what "
    "yours mean with an option such as columns=ALTER:age, DAUER:term, BEITRAG:premium."
)


@dataclass(frozen=True)
class Source:
    """`size` is the number of rows, or for a text file of lines. `index` is a DataFrame's."""

    name: str
    headings: Headings
    notes: list[str]
    pieces: Iterator[Piece]
    size: int
    index: Any = None


def open_source(policies: Cells, options: BookOptions, batch_rows: int, files: bool) -> Source:
    if files and isinstance(policies, str | PathLike):
        return _file(policies, options)
    with naming("policies"):
        listed = policies if isinstance(policies, list | tuple) else ()
        if isinstance(policies, Mapping) or any(isinstance(x, Mapping) for x in listed[:1]):
            try:
                policies = pd.DataFrame(policies)
            except (ValueError, TypeError):
                raise InputError("Give each column as a list, all of one length.") from None
        if isinstance(policies, pd.DataFrame):
            return _frame(policies, options, batch_rows)
        rows = policies.tolist() if isinstance(policies, np.ndarray) else policies
        if not isinstance(rows, list | tuple) or not all(isinstance(x, list | tuple) for x in rows):
            raise InputError("This is not a table. Give the policies with their headings.")
        return _table("policies", map(plain_row, rows), len(rows), options, as_text=False)


def _frame(frame: pd.DataFrame, options: BookOptions, batch_rows: int) -> Source:
    index = frame.index
    levels = [x for x in index.names if x not in frame.columns and known_count([x], options)]
    if levels:  # As lifelib holds its point_id
        frame, index = frame.reset_index(levels), index.set_names([None] * index.nlevels)

    def sample(place: int) -> list[Cell]:
        cells = frame.iloc[:: 1 + len(frame) // _SAMPLE_ROWS, place]
        return [None if pd.isna(x) else plain_cell(x) for x in map(_as_typed, cells.tolist())]

    headings, notes = accounted_for(read_headings(list(frame.columns), options), sample, options)
    by = _places_of_labels(headings, options)

    def piece(rows: pd.DataFrame) -> Piece:
        columns = {name: rows.iloc[:, place] for name, place in headings.places.items()}
        ids = columns["id"].array if "id" in columns else None
        cells = {name: _array(column) for name, column in columns.items()}
        labels = {name: rows.iloc[:, place].to_numpy(object) for name, place in by.items()}
        return Piece(len(rows), cells, ids, labels=labels)

    starts = range(0, len(frame), batch_rows)
    pieces = (piece(frame.iloc[start : start + batch_rows]) for start in starts)
    return Source("policies", headings, notes, pieces, len(frame), index)


def _array(column: pd.Series) -> Array:
    """Numbers, dates or objects. A blank may be None or NaN."""
    if column.dtype.kind == "M":
        return column.dt.tz_localize(None).to_numpy("M8[D]")
    if column.dtype.kind in "fiu":
        is_numpy = isinstance(column.dtype, np.dtype)
        return column.to_numpy() if is_numpy else column.to_numpy(float, na_value=np.nan)
    cells = np.asarray(column.array, object)
    if isinstance(column.dtype, pd.StringDtype):
        return cells
    has_lists = not set(map(type, cells)).isdisjoint((list, tuple, dict, np.ndarray))
    return objects([_as_typed(cell) for cell in cells]) if has_lists else cells


def _as_typed(cell: object) -> object:
    """A list, or a dict of bands, as it would stand in a file."""
    if isinstance(cell, dict):
        return " ".join(f"{age}:{rate}" for age, rate in cell.items()) or None
    if isinstance(cell, list | tuple | np.ndarray):
        return " ".join(map(str, np.ravel(np.array(cell, object)))) or None
    return cell


def _file(path: FilePath, options: BookOptions) -> Source:
    with opening(path, MOST_STREAMED_BYTES) as file:
        if is_workbook(file):
            rows = policy_rows(file, options)
            return _table(str(file), iter(rows), len(rows), options, as_text=True)
        with file.open("rb") as stream:
            lines = sum(block.count(b"\n") for block in iter(lambda: stream.read(1 << 20), b""))
        return _table(str(file), stream_rows(file), lines, options, as_text=True)


def _table(
    name: str, rows: Iterator[Row], size: int, options: BookOptions, as_text: bool
) -> Source:
    rows = (row for row in rows if row.count(None) < len(row))
    top = list(islice(rows, MOST_TITLE_ROWS))
    counts = [known_count(row, options) for row in top]
    if max(counts, default=0) < 2:
        raise InputError(_NO_HEADINGS)
    first = counts.index(max(counts))
    header = top[first]
    headings = read_headings(header, options)
    # Files that were joined end to end repeat their headings.
    place = min(headings.places.values(), default=0)
    body = (
        row
        for row in chain(top[first + 1 :], rows)
        if row[place : place + 1] != (header[place],) or _keys(row) != _keys(header)
    )
    start = list(islice(body, PIECE_ROWS))
    spread = start[:: 1 + len(start) // _SAMPLE_ROWS]
    headings, notes = accounted_for(
        headings, lambda j: [row[j] if j < len(row) else None for row in spread], options
    )
    if titles := [" ".join(text_of(x) for x in row if x is not None) for row in top[:first]]:
        shown = ", ".join(map(short_repr, titles[:5])) + ", ..." * (len(titles) > 5)
        notes.append(f"The lines above the headings are passed over: {shown}.")
    pieces = _pieces(
        chain(start, body), header, headings, as_text, _places_of_labels(headings, options)
    )
    return Source(name, headings, notes, pieces, size - first - 1)


def _places_of_labels(headings: Headings, options: BookOptions) -> dict[str, int]:
    places = (place_of(heading, headings.texts, "by") for heading in options.by)
    return {headings.texts[place]: place for place in places}


def _keys(row: Row) -> list[str]:
    return [key(str(cell)) for cell in row if cell is not None]


def _pieces(
    body: Iterator[Row], header: Row, headings: Headings, as_text: bool, by: dict[str, int]
) -> Iterator[Piece]:
    headed = max(j for j, cell in enumerate(header, 1) if cell is not None)
    width = 0
    while rows := list(islice(body, PIECE_ROWS)):
        width = width or _usual_width(rows, headed, len(header))
        reasons = {}
        for i, row in enumerate(rows):
            if len(row) != width or (width > len(header) and any(row[len(header) :])):
                reasons[i] = _misshapen(len(row), width if len(row) != width else headed)
                rows[i] = (row + (None,) * width)[:width]
        table = np.array(rows, object)
        cells = {name: table[:, place] for name, place in headings.places.items()}
        ids = cells.get("id")
        if ids is not None:
            ids = np.array(list(map(text_of_id, ids)), object) if as_text else ids.copy()
        yield Piece(
            len(rows), cells, ids, reasons, {name: table[:, j].copy() for name, j in by.items()}
        )


def text_of_id(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else text_of(cell)
    return "" if cell is None else str(cell)


def _usual_width(rows: list[Row], headed: int, header: int) -> int:
    """That of the headings, unless most rows differ from them only by separators at the end."""
    widths = Counter(len(row) for row in rows if len(row) >= headed and not any(row[headed:]))
    return next((width for width, count in widths.items() if count > len(rows) / 2), header)


def _misshapen(cells: int, expected: int) -> str:
    remedy = "Complete it" if cells < expected else "Put text that holds the separator in quotes"
    return (
        f"The row has {cells} cell{'s' * (cells != 1)} where there should be {expected}. {remedy}."
    )
