"""Finds a sheet's error cells. The quick reader gives them as blanks, which would take defaults."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from xml.etree.ElementTree import Element

from xlva.errors import InputError
from xlva.tabular.files.spreadsheets import open_xls

# The row and column from 0, and the error as it is shown.
Found = Iterator[tuple[int, int, str]]

_XLSX_ERROR = re.compile(rb"""\st=["']e["']""")
_ODS_ERROR = re.compile(rb"""value-type=["']error["']""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def error_cells(file: Path, sheet: str) -> Found:
    if not zipfile.is_zipfile(file):
        yield from _in_xls(file, sheet)
        return
    with zipfile.ZipFile(file) as archive:
        parts = archive.namelist()
        sheets = (part for part in parts if "worksheets/" in part and part.endswith(".xml"))
        if "content.xml" in parts and _holds(archive, "content.xml", _ODS_ERROR):
            yield from _in_ods(archive, sheet)
        elif any(_holds(archive, part, _XLSX_ERROR) for part in sheets):
            yield from _in_xlsx(file, sheet)


def _holds(archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]) -> bool:
    with archive.open(name) as part:
        tail = b""
        while block := part.read(1 << 20):
            if pattern.search(tail + block):
                return True
            tail = block[-20:]
    return False


def _in_xlsx(file: Path, sheet: str) -> Found:
    from openpyxl import load_workbook

    with file.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        cells = load_workbook(stream, read_only=True, data_only=True)[sheet]
        cells.reset_dimensions()
        for cell in chain.from_iterable(cells.iter_rows()):
            if cell.data_type == "e":
                yield cell.row - 1, cell.column - 1, cell.value or "#VALUE!"


def _in_xls(file: Path, sheet: str) -> Found:
    import xlrd

    book = open_xls(file, "Its error cells cannot be found. Save it as xlsx or CSV.")
    for cells in (each for each in book.sheets() if each.name == sheet):
        for r, row in enumerate(cells.get_rows()):
            for c, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield r, c, xlrd.error_text_from_code.get(cell.value, "#VALUE!")


def _in_ods(archive: zipfile.ZipFile, sheet: str) -> Found:
    from defusedxml.ElementTree import iterparse

    current, top = None, 0
    with archive.open("content.xml") as part:
        try:
            for event, element in iterparse(part, ("start", "end")):
                if event == "start" and element.tag == f"{_TABLE}table":
                    current = element.get(f"{_TABLE}name")
                elif event == "end" and element.tag == f"{_TABLE}table-row":
                    if current == sheet:
                        height = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                        for c, error in _in_ods_row(element):
                            yield from ((r, c, error) for r in range(top, top + height))
                        top += height
                    element.clear()
        except (SyntaxError, ValueError):
            raise InputError("The file is damaged. Save it again as xlsx or CSV.") from None


def _in_ods_row(row: Element) -> Iterator[tuple[int, str]]:
    left = 0
    for cell in row:
        width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if any(name.endswith("}value-type") and kind == "error" for name, kind in cell.items()):
            shown = "".join(cell.itertext()).strip()
            error = shown if shown.startswith("#") else "#VALUE!"
            yield from ((c, error) for c in range(left, left + width))
        left += width
