"""On Windows: through xlwings' real DLL and real COM, started by the add-in's own command."""

import io
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.headless_books import saved
from xlva import InputError
from xlva.cli import main
from xlva.hosts import excel
from xlva.hosts.excel.connection import Connection
from xlva.hosts.excel.server import Server
from xlva.hosts.files import write_whole
from xlva.hosts.headless import calculate, calls
from xlva.udfs import VA_CHECK
from xlva.udfs.declaration import FUNCTIONS
from xlva.workbooks import TEMPLATES, build

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs xlwings' DLL and COM")


@pytest.fixture(scope="module")
def server():
    return Server(Connection.to_this_python())


def as_excel_passes(value):
    if isinstance(value, list):
        rows = value if isinstance(value[0], list) else [value]
        return tuple(tuple(map(as_excel_passes, row)) for row in rows)
    return float(value) if type(value) is int else value


def assert_same(server, name, arguments):
    from pywintypes import com_error

    def through_com():
        return server.call(name, *map(as_excel_passes, arguments))

    try:
        expected = FUNCTIONS[name].call_with(arguments)
    except InputError:
        with pytest.raises(com_error):
            through_com()
        return
    rows = expected if isinstance(expected, list) else [[expected]]
    found = through_com()
    # xlwings returns one cell as itself, and one row with one dimension.
    found = found if len(rows) > 1 else [found if len(rows[0]) > 1 else [found]]
    for found_row, row in zip(found, rows, strict=True):
        # A blank that reached Excel as Empty would show as 0.
        cells = ["" if cell is None else cell for cell in row]
        close = [x if isinstance(x, str) else pytest.approx(x, rel=1e-9) for x in cells]
        assert list(found_row) == close, (name, arguments)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function(server, name):
    assert_same(server, name, FUNCTIONS[name].example.arguments)


@pytest.mark.slow
@pytest.mark.parametrize("template", TEMPLATES)
def test_every_distinct_call_of_every_template(server, monkeypatch, template):
    made, outcome = [], calls._outcome

    def noted(function, arguments):
        made.append((function.name, list(map(calls._argument, arguments))))
        return outcome(function, arguments)

    monkeypatch.setattr(calls, "_outcome", noted)
    workbook = openpyxl.load_workbook(io.BytesIO(build(template)))
    if template == "selfcheck":  # It waits for a number.
        ((sheet, address),) = workbook.defined_names["RunNumber"].destinations
        workbook[sheet][address] = 1
    calculate(saved(workbook))
    assert made
    for name, arguments in made:
        assert_same(server, name, arguments)


def test_the_two_calls_that_check_a_formulas_text(server):
    def expressions(formula):
        module = "xlva.udfs.formula_text"
        return server.connect().CallUDF(module, "expressions_for_excel", (formula,)).split("\x1f")

    assert expressions("=VA_BS(A1, Zoë)")[1:] == ["A1", "Zoë"]
    assert expressions("=VA_VERSION()")[1:] == []
    assert server.call("VA_CHECK", "=VA_BS(A1, Zoë)", 20.0, 0.05) == VA_CHECK("VA_BS", 20, 0.05)


def test_doctor_makes_the_real_call_and_times_it(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    good, finding = excel.diagnose()[-1]
    assert good and "through COM gives 6,715.05. That took" in finding


@pytest.mark.parametrize(("bits", "kept"), [(64, 0), (32, 0), (64, 5000)])
def test_a_dll_that_is_cut_short_is_found(tmp_path, bits, kept):
    python = Connection.to_this_python()
    for dll in Path(python.dll_folder).glob("xlwings*.dll"):
        shutil.copy(dll, tmp_path)
    os.truncate(tmp_path / f"xlwings{bits}-{python.xlwings}.dll", kept)
    with pytest.raises(InputError, match=f"xlwings{bits}.* is damaged.*force-reinstall"):
        Server(replace(python, dll_folder=str(tmp_path)))


def test_a_python_that_does_not_start_is_explained(tmp_path):
    python = replace(Connection.to_this_python(), interpreter=str(tmp_path / "gone.exe"))
    with pytest.raises(InputError, match="does not start Python"):
        Server(python).call("VA_VERSION")


def test_a_file_is_replaced_in_place_unless_it_is_open(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(b"old")
    with path.open("rb"), pytest.raises(InputError, match="Close it"):
        write_whole(path, b"new", overwrite=True)
    assert path.read_bytes() == b"old"
    write_whole(path, b"new", overwrite=True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


def permissions(path):
    import win32security as security

    found = security.GetFileSecurity(str(path), security.DACL_SECURITY_INFORMATION)
    entries = found.GetSecurityDescriptorDacl()
    aces = map(entries.GetAce, range(entries.GetAceCount()))
    return {(kind, mask, str(holder)) for (kind, _), mask, holder in aces}


@pytest.fixture
def private_book(tmp_path):
    """A workbook whose permissions are not those that its folder gives to a new file."""
    import ntsecuritycon
    import win32api
    import win32security as security

    path = tmp_path / "book.xlsx"
    book = openpyxl.Workbook()
    book.active["A1"] = "=1+2"
    book.save(path)
    usual = permissions(path)
    token = security.OpenProcessToken(win32api.GetCurrentProcess(), security.TOKEN_QUERY)
    user, _ = security.GetTokenInformation(token, security.TokenUser)
    entries, descriptor = security.ACL(), security.SECURITY_DESCRIPTOR()
    entries.AddAccessAllowedAce(security.ACL_REVISION, ntsecuritycon.FILE_ALL_ACCESS, user)
    descriptor.SetSecurityDescriptorDacl(True, entries, False)
    descriptor.SetSecurityDescriptorControl(security.SE_DACL_PROTECTED, security.SE_DACL_PROTECTED)
    security.SetFileSecurity(str(path), security.DACL_SECURITY_INFORMATION, descriptor)
    assert permissions(path) != usual
    return path


def test_calc_in_place_keeps_the_permissions(private_book):
    before = permissions(private_book)
    assert main(["calc", str(private_book)]) == 0
    assert openpyxl.load_workbook(private_book, data_only=True).active["A1"].value == 3
    assert permissions(private_book) == before
    assert list(private_book.parent.iterdir()) == [private_book]


def test_a_draft_is_as_private_as_the_file_that_it_will_replace(private_book):
    def blocks():
        (draft,) = private_book.parent.glob("*.tmp")
        assert permissions(draft) == permissions(private_book)
        yield b"new"

    write_whole(private_book, blocks(), overwrite=True)
    assert private_book.read_bytes() == b"new"
