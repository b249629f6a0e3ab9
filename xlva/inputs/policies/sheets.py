"""The sheet of a workbook that holds the policies."""

from itertools import chain, islice
from pathlib import Path

from xlva.errors import InputError
from xlva.inputs.policies.headings import MOST_TITLE_ROWS, known_count
from xlva.inputs.policies.options import BookOptions
from xlva.tabular.cells import MOST_CELLS, choose
from xlva.tabular.files.error_cells import error_cells
from xlva.tabular.files.reading import Row
from xlva.tabular.files.spreadsheets import workbook_sheets


def policy_rows(file: Path, options: BookOptions) -> list[Row]:
    """Of the sheet that is named, or else of the only one with policies."""
    sheet, sheets = options.sheet, dict(workbook_sheets(file, 10 * MOST_CELLS))
    if not sheets:
        return []
    tops = {name: list(islice(rows, MOST_TITLE_ROWS)) for name, rows in sheets.items()}
    found = [name for name, top in tops.items() if any(known_count(x, options) > 2 for x in top)]
    if len(found) > 1 and not sheet:
        raise InputError(f"Several sheets hold policies. Add sheet= one of: {', '.join(found)}.")
    name = choose("sheet", sheet, sheets) if sheet else (found or list(sheets))[0]
    rows = list(chain(tops[name], sheets[name]))
    for r, c, error in error_cells(file, name):
        if r < len(rows) and c < len(rows[r]):
            rows[r] = (*rows[r][:c], error, *rows[r][c + 1 :])
    return rows
