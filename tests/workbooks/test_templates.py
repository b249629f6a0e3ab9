"""What holds for every template, above all that Excel would find nothing to repair."""

import io
import os
import re
import subprocess
import sys
from itertools import combinations

import openpyxl
import pytest
from openpyxl.formula import Tokenizer
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from xlva.errors import InputError
from xlva.udfs.declaration import FUNCTIONS
from xlva.workbooks import TEMPLATES, build
from xlva.workbooks.toolkit.styles import Style

# Each is in Excel 2016, LibreOffice 7.4 and xlva calc, and none is volatile.
PORTABLE = {
    "ABS", "AND", "CHOOSE", "COUNT", "COUNTA", "IF", "IFERROR", "INDEX", "ISBLANK", "ISERROR",
    "LEFT", "MATCH", "MAX", "MIN", "ROUND", "ROUNDUP", "ROW", "ROWS", "SQRT", "SUM", "SUMIF",
    "SUMPRODUCT", "COLUMN", "COLUMNS", "NOT", "OR", "LARGE", "VLOOKUP",
    "EXP", "FIND", "FIXED", "ISNUMBER", "MID", "SUBSTITUTE", "VALUE",
}  # fmt: skip


@pytest.fixture(scope="module", params=TEMPLATES)
def book(request):
    return openpyxl.load_workbook(io.BytesIO(build(request.param)))


def cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row]


def run(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_bytes_are_the_same_in_another_process_without_lxml(name):
    code = f"import sys, xlva.workbooks as w; sys.stdout.buffer.write(w.build({name!r}))"
    assert run(code, OPENPYXL_LXML="False", TZ="Asia/Tokyo").stdout == build(name)


def test_listing_the_templates_does_not_load_openpyxl():
    assert (
        run("import sys, xlva.workbooks; print('openpyxl' in sys.modules)").stdout[:5] == b"False"
    )


def test_an_unknown_template_suggests_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'pricing'"):
        build("prising")


def test_the_format_version_is_named_and_on_the_first_sheet(book):
    ((sheet, address),) = book.defined_names["FormatVersion"].destinations
    assert (sheet, book[sheet][address].value) == (book.sheetnames[0], 2)


def test_formulas_keep_to_known_functions_and_names_and_to_excels_limits(book):
    formulas = [
        getattr(c.value, "text", c.value) for s in book for c in cells(s) if c.data_type == "f"
    ]
    for formula in formulas:
        assert len(formula) <= 8192
        for token in Tokenizer(formula).items:
            if (token.type, token.subtype) == ("FUNC", "OPEN"):
                assert token.value[:-1] in PORTABLE | set(FUNCTIONS)
            elif token.subtype == "TEXT":
                assert len(token.value) <= 257
            elif token.subtype == "RANGE" and not re.search(r"[$\d]", token.value):
                assert token.value in book.defined_names


def test_tables_arrays_and_merged_cells_do_not_overlap(book):
    for sheet in book:
        arrays = [cell.value for cell in cells(sheet) if isinstance(cell.value, ArrayFormula)]
        areas = [CellRange(each.ref) for each in (*arrays, *sheet.tables.values())]
        for one, other in combinations([*areas, *sheet.merged_cells.ranges], 2):
            assert one.isdisjoint(other)


def test_table_columns_are_named_as_their_heading_cells(book):
    for sheet in book:
        for table in sheet.tables.values():
            assert [cell.value for cell in sheet[table.ref][0]] == table.column_names


def test_each_single_input_is_validated_within_excels_limits(book):
    for sheet in book:
        rules = sheet.data_validations.dataValidation
        for rule in rules:
            assert max(len(rule.formula1), len(rule.error)) <= 225
            assert len(rule.errorTitle) <= 32
        covered = [*(str(rule.sqref) for rule in rules), *(t.ref for t in sheet.tables.values())]
        for cell in cells(sheet):
            if cell.style == Style.INPUT:
                assert any(cell.coordinate in CellRange(area) for area in covered)


def test_each_sheet_has_a_print_area(book):
    assert all(sheet.print_area for sheet in book)
