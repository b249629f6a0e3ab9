"""Rows of cells from xlsx, xlsb, xls and ods workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time, timedelta
from pathlib import Path
from typing import IO, Any

from xlva.errors import InputError
from xlva.tabular.cells import Cell
from xlva.tabular.files.text import text_cell

MOST_UNPACKED_BYTES = 2_000_000_000

_ZIP, _COMPOUND = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_LAST_SERIAL = 2_900_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_DAMAGED = "The file is damaged, cut short or not a workbook. Save it again as xlsx or CSV."


def is_workbook(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(4) in (_ZIP, _COMPOUND)


def workbook_sheets(
    file: Path, most_cells: int
) -> Iterator[tuple[str, Iterator[tuple[Cell, ...]]]]:
    """The visible sheets that are not empty, with the values that were last saved in them."""
    try:
        import python_calamine as calamine
    except ImportError:
        raise InputError("Workbooks need the python-calamine package. Or save as CSV.") from None

    try:
        with file.open("rb") as stream:
            if is_zip := stream.read(4) == _ZIP:
                _check_size(stream, most_cells)
            stream.seek(0)
            try:
                book = calamine.CalamineWorkbook.from_filelike(stream)
            except calamine.CalamineError as error:
                if is_zip or isinstance(error, calamine.PasswordError):
                    raise
                yield from _xls_sheets(file, most_cells)
                return
        for about in book.sheets_metadata:
            if about.visible == calamine.SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                if sheet.end:
                    _check_cells((sheet.end[0] + 1) * (sheet.end[1] + 1), most_cells)
                    yield about.name, _rows(sheet)
    except calamine.PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        UnicodeError,
    ):
        raise InputError(_DAMAGED) from None
    except BaseException as error:
        # The compiled reader panics on some damaged files, with a class that cannot be imported.
        if type(error).__name__ == "PanicException":
            raise InputError(_DAMAGED) from None
        raise


def open_xls(file: Path, fault: str) -> Any:
    """With xlrd, which bears the small faults of the programs that export xls."""
    try:
        import xlrd

        return xlrd.open_workbook(
            file_contents=file.read_bytes(),
            logfile=io.StringIO(),
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
    except Exception:  # The reader has no one class for the files that defeat it.
        raise InputError(fault) from None


def _xls_sheets(file: Path, most_cells: int) -> Iterator[tuple[str, Iterator[tuple[Cell, ...]]]]:
    book = open_xls(file, _DAMAGED)
    import xlrd

    def plain(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return None
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < _LAST_SERIAL:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value % 1 else moment.date()
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(sheet: Any) -> Iterator[tuple[Cell, ...]]:
        for row in sheet.get_rows():
            yield (*map(plain, row), *[None] * (sheet.ncols - len(row)))

    for sheet in book.sheets():
        if sheet.nrows and not sheet.visibility:
            _check_cells(sheet.nrows * sheet.ncols, most_cells)
            yield sheet.name, rows(sheet)


def _check_size(stream: IO[bytes], most_cells: int) -> None:
    """The reader lays out a sheet's whole rectangle, so one far cell could use up all memory."""
    with zipfile.ZipFile(stream) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to over {MOST_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Save the sheet that you need as CSV."
            )
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                with archive.open(name) as part:
                    _check_extent(part, most_cells)


def _check_extent(part: IO[bytes], most_cells: int) -> None:
    from openpyxl.utils import column_index_from_string

    height, width, tail = 0, 0, b""
    while chunk := part.read(1 << 20):
        if places := _FILLED_CELL.findall(tail + chunk):
            letters, rows = map(set, zip(*places, strict=True))
            height = max(height, *map(int, rows))
            width = max(width, *(column_index_from_string(x.decode()) for x in letters))
            _check_cells(height * width, most_cells)
        tail = chunk[-200:]


def _check_cells(count: int, most_cells: int) -> None:
    if count > most_cells:
        raise InputError(
            f"A sheet spans over {most_cells:,} cells. Clear stray cells far from the table, "
            "or save the part that you need as CSV."
        )


def _rows(sheet: Any) -> Iterator[tuple[Cell, ...]]:
    for row in sheet.to_python(skip_empty_area=False):
        yield tuple(map(_cell, row))


def _cell(value: float | str | date | time | timedelta) -> Cell:
    if isinstance(value, str):
        return text_cell(value)
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int) else value
