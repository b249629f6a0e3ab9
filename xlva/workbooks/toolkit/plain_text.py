"""A template's first sheet as text for a terminal. Its blocks are found by their styles."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from itertools import count, takewhile

from openpyxl.cell import Cell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet.worksheet import Worksheet

from xlva.workbooks.toolkit.styles import Style

Block = list[list[Cell]]

_IN_BLOCKS = (Style.TEXT, Style.STRONG)
_DECIMALS = re.compile(r"0(?:\.(0*)(#*))?(%?)$")


def first_sheet_as_text(book: bytes) -> str:
    sheet = _first_sheet(book)
    cells = [cell for column in sheet.iter_cols() for cell in column if cell.value is not None]
    parts = [
        *(str(cell.value) for cell in cells if cell.style == Style.TITLE),
        *("\n".join(_lines(_block(cell))) for cell in cells if _starts_block(cell)),
        *(f"Check: {cell.value}" for cell in cells if cell.style == Style.CHECK),
    ]
    return "\n\n".join(map(_ascii, filter(None, parts)))


class _FirstSheetReader(ExcelReader):  # type: ignore[misc]
    """The other sheets would take ten times as long to load."""

    def read_worksheets(self) -> None:
        del self.parser.sheets[1:]
        self.parser.defined_names.definedName = []
        super().read_worksheets()


def _first_sheet(book: bytes) -> Worksheet:
    reader = _FirstSheetReader(io.BytesIO(book), data_only=True, keep_links=False)
    with warnings.catch_warnings(action="ignore"):  # Of features that openpyxl would not save
        reader.read()
    return reader.wb.worksheets[0] if reader.wb.worksheets else reader.wb.create_sheet()


def _starts_block(cell: Cell) -> bool:
    follows_heading = cell.column > 1 and cell.offset(column=-1).style == Style.HEADING
    return cell.style == Style.HEADING and not follows_heading


def _block(corner: Cell) -> Block:
    """The headings and the rows that have a value, without a last column of notes."""
    across = (corner.offset(column=step) for step in count())
    down = (corner.offset(row=step) for step in count(1))
    width = len(list(takewhile(lambda cell: cell.style == Style.HEADING, across)))
    labels = list(takewhile(lambda cell: cell.style in _IN_BLOCKS, down))
    width -= any(label.offset(column=width - 1).style == Style.NOTE for label in labels)
    head, *rows = [[x.offset(column=step) for step in range(width)] for x in (corner, *labels)]
    return [head, *(row for row in rows if any(map(_is_value, row[1:])))]


def _is_value(cell: Cell) -> bool:
    return cell.value not in (None, "") and cell.style != Style.UNIT


def _lines(block: Block) -> Iterator[str]:
    if len(block) == 1:
        return
    texts = [[_ascii(_shown(cell)) for cell in row] for row in block]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row, row_texts in zip(block, texts, strict=True):
        padded = (
            text.rjust(width) if cell.alignment.horizontal == "right" else text.ljust(width)
            for cell, text, width in zip(row, row_texts, widths, strict=True)
        )
        yield "  ".join(padded).rstrip()
        if row is block[0]:
            yield "-" * (sum(widths) + 2 * (len(widths) - 1))


def _shown(cell: Cell) -> str:
    """As its number format shows it, for the formats of `styles`."""
    if not isinstance(cell.value, int | float):
        return "" if cell.value is None else str(cell.value)
    if cell.number_format.endswith("E+00"):
        return f"{cell.value:.3E}"
    if not (found := _DECIMALS.search(cell.number_format)):
        return f"{cell.value:.10g}"
    fixed, optional, percent = found.groups("")
    digits = f"{cell.value * (100 if percent else 1):z,.{len(fixed + optional)}f}"
    return re.sub(f"0{{0,{len(optional)}}}$", "", digits, count=1) + percent


def _ascii(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(letters).encode("ascii", "replace").decode()
