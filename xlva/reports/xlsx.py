"""A report as a workbook of values, written a row at a time."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from xlva.api.progress import Progress
from xlva.reports.description import SUMMARY, Listing, Report, legible
from xlva.reports.xlsx_sheets import HEADING, Looks, Sheet, new_sheet

SHEET_ROWS = 1_048_576

_BLOCK_BYTES = 1 << 20
_ROWS_A_TICK = 5_000


def workbook(report: Report, scratch: Path, progress: Progress) -> Iterator[bytes]:
    """The file in blocks. It is drafted in the folder `scratch`."""
    draft = scratch / "report.xlsx"
    book = Workbook(str(draft), {"constant_memory": True, "tmpdir": str(scratch)})
    book.set_properties({"title": report.title, "author": "xlva"})
    looks, sheets = Looks(book), [section.sheet for section in report.sections]
    try:
        for name in dict.fromkeys([SUMMARY, *sheets] if sheets else []):
            sheet = Sheet(book, looks, name, report)
            for section in report.sections:
                if section.sheet == name:
                    sheet.add_section(section)
            sheet.finish()
        done, total = 0, sum(len(listing.lines) for listing in report.listings)
        for listing in report.listings:
            for rows in _add_listing(book, looks, listing):
                progress(done := done + rows, total)
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    finally:
        # Windows cannot remove the scratch file of a sheet that an interruption has left open.
        for sheet in book.worksheets():
            sheet.row_data_fh.close()
    with draft.open("rb") as file:
        yield from iter(partial(file.read, _BLOCK_BYTES), b"")


def _add_listing(book: Workbook, looks: Looks, listing: Listing) -> Iterator[int]:
    """On as many sheets as it takes, headings first. Yields counts of rows as they are written."""
    lines, room = iter(listing.lines), SHEET_ROWS - 1
    styles = [looks.cell(column, border=False) for column in listing.columns]
    for number in range(1, math.ceil(len(listing.lines) / room) + 1):
        sheet = new_sheet(book, listing.sheet + f" {number}" * (number > 1))
        _head(sheet, looks, listing)
        row = 0
        while block := list(islice(lines, min(_ROWS_A_TICK, room - row))):
            for line in block:
                row += 1
                for j, entry in enumerate(line):
                    if isinstance(entry, str):
                        sheet.write_string(row, j, legible(entry), styles[j])
                    elif entry is not None:
                        sheet.write_number(row, j, entry, styles[j])
            yield len(block)
        sheet.autofilter(0, 0, row, len(styles) - 1)
        # Otherwise Excel marks each id such as 007, and offers to make a number of it.
        sheet.ignore_errors({"number_stored_as_text": f"A1:C{row + 1}"})


def _head(sheet: Any, looks: Looks, listing: Listing) -> None:
    sample = [*islice(listing.lines, _ROWS_A_TICK)]
    sheet.set_landscape()
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_row(0, 20)
    for j, column in enumerate(listing.columns):
        longest = max(len(column.text(line[j])) for line in sample)
        # With room for a filter's button, and for longer numbers further down
        width = max(longest + 4, len(column.heading) + 6)
        sheet.set_column(j, j, min(width, 110 if column is listing.columns[-1] else 44))
        place = {"align": "right", "indent": 2} if column.format else {}
        sheet.write_string(0, j, column.heading, looks.of(**HEADING, **place))
