"""A file's cells, whole or row by row."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from xlva.errors import InputError, naming
from xlva.tabular.cells import MOST_CELLS, Cell, Rows, choose
from xlva.tabular.files.delimited import checked_widths, text_rows
from xlva.tabular.files.spreadsheets import is_workbook, workbook_sheets

FilePath = str | PathLike[str]
Row = tuple[Cell, ...]

MOST_BYTES = 100_000_000
MOST_ROWS = 1_048_576
MOST_STREAMED_BYTES = 4_000_000_000
MOST_STREAMED_ROWS = 20_000_000


def read_sheets(path: FilePath) -> dict[str, Rows]:
    """Each visible sheet that holds anything, as a rectangle. A text file is one sheet, named "".

    Text stays text, so `007` and `1,234` are left for the caller to read. Blank rows are kept.
    """
    with opening(path, MOST_BYTES) as file:
        if is_workbook(file):
            sheets = workbook_sheets(file, MOST_CELLS)
        else:
            # Counting is far quicker than reading up to the limit.
            data = file.read_bytes()
            _check_size(data.count(b"\n"), max(map(data.count, b",;\t|")), MOST_CELLS)
            sheets = iter([("", checked_widths(text_rows(file)))])
        found, room = {}, MOST_CELLS
        for name, rows in sheets:
            rectangle = _rectangle(rows, room)
            if any(cell is not None for row in rectangle for cell in row):
                found[name] = rectangle
                room -= len(rectangle) * len(rectangle[0])
        if not found:
            raise InputError("The file holds no values. Check that it is the right one.")
        return found


def stream_rows(path: FilePath, sheet: str | None = None) -> Iterator[Row]:
    """The rows of one sheet, blank ones included, each as long as it is in the file.

    Text is read in bounded memory. A workbook's sheet is loaded whole, as its format demands.
    """
    with opening(path, MOST_STREAMED_BYTES) as file:
        rows = _one_sheet(file, sheet) if is_workbook(file) else text_rows(file)
        for count, row in enumerate(rows, 1):
            if count > MOST_STREAMED_ROWS:
                raise InputError(f"The file has over {MOST_STREAMED_ROWS:,} rows. Split it.")
            yield row


@contextmanager
def opening(path: FilePath, most_bytes: int) -> Iterator[Path]:
    """Check the file's size, and name the file in every error inside the block."""
    file = Path(path)
    with naming(str(file)):
        try:
            if not file.is_file():
                what = "That is a folder" if file.is_dir() else "There is no such file"
                raise InputError(f"{what}. Check the name.")
            if (size := file.stat().st_size) > most_bytes:
                raise InputError(
                    f"The file has {size / 1e6:,.0f} MB; the limit is {most_bytes / 1e6:,.0f} MB. "
                    "Save only the part that you need."
                )
            yield file
        except OSError as error:
            raise InputError(
                f"The file cannot be read ({error.strerror}). Close it in other programs."
            ) from None


def _one_sheet(file: Path, sheet: str | None) -> Iterator[Row]:
    sheets = dict(workbook_sheets(file, 10 * MOST_CELLS))
    if sheet is not None:
        return sheets[choose("sheet", sheet, sheets)]
    if len(sheets) > 1:
        raise InputError(f"The workbook has several sheets. Choose one: {', '.join(sheets)}.")
    return next(iter(sheets.values()), iter(()))


def _check_size(rows: int, cells: int, most_cells: int) -> None:
    if rows > MOST_ROWS or cells > most_cells:
        raise InputError(
            f"The file has over {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
            "Save only the part that you need."
        )


def _rectangle(rows: Iterable[Row], most_cells: int) -> Rows:
    kept, width = [], 0
    for row in rows:
        kept.append(row)
        width = max(width, len(row))
        _check_size(len(kept), len(kept) * width, most_cells)
    return tuple(row + (None,) * (width - len(row)) for row in kept)
