"""From installing to uninstalling, in a real LibreOffice with a profile of its own.

It is one test so that LibreOffice opens once, however pytest-xdist deals the tests out.
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from openpyxl.worksheet.formula import ArrayFormula

from tests.hosts import libreoffice_books as books
from tests.hosts.headless_books import draft, saved
from xlva import udfs
from xlva.hosts.headless import calculate
from xlva.hosts.libreoffice import diagnose, install, uninstall
from xlva.hosts.libreoffice.basic import module_file
from xlva.hosts.libreoffice.office import find_office
from xlva.workbooks import TEMPLATES

TEMPLATE_FILES = Path(__file__).parents[2] / "workbooks"
MARKET = "model=BS; vol=20%; rate=5%"
TABLE = [[65, 0.1], [66, 0.2]]
ODD_TEXT = 'Zürich "€" \\n 死\n😀'
CELLS = {"K1": 65, "L1": 0.1, "K2": 66, "L2": 0.2, "M1": "=1/0", "M2": ODD_TEXT, "M3": 10}
CELLS |= {"P1": 65, "Q1": 0.3, "P2": 66, "Q2": 0.2, "M4": '=VA_SURVIVAL(,1,"none")'}
CELLS |= {"V1": 65, "W1": 0.1, "V2": 66, "W2": 0.2, "W3": 0}
# N1 is blank. Tables and errors come before single values: Basic could keep the last result's type.
FORMULAS = {
    "SUM(VA_TABLE(K1:L9000))": 131.3,
    "SUM(VA_SURVIVAL(65, {1,2}, K1:L2))": 0.9 + 0.72,
    'VA_SURVIVAL(N1, 1, "none")': "#VALUE!",
    "VA_SURVIVAL(65)": "#VALUE!",
    "VA_SURVIVAL(65, 1, K1:L2, 1)": "#VALUE!",
    "VA_SURVIVAL(M1, 1, K1:L2)": "#DIV/0!",
    "VA_SURVIVAL(65, 2, K1:L2)": 0.72,
    'VA_SURVIVAL(0, 1, "none")': 1,
    f'VA_GMDB(1, 65, 2, "{MARKET}", K1:L2, , 0.01, N1, "", "fees")': udfs.VA_GMDB(
        1, 65, 2, MARKET, TABLE, fee=0.01, output="fees"
    ),
    'VA_CHECK("VA_SURVIVAL", N1, 1, "none")': udfs.VA_CHECK("VA_SURVIVAL", None, 1, "none"),
    'VA_CHECK("VA_TABLE", N1:O3)': udfs.VA_CHECK("VA_TABLE", None),
    # Ranges that are kept must be told apart by any one cell, and a blank from a 0.
    "VA_SURVIVAL(65, 1, K1:L9)": 0.9,
    "VA_SURVIVAL(65, 1, P1:Q9)": 0.7,
    "VA_SURVIVAL(65, 1, V1:W9)": "#VALUE!",
    'LEFT(VA_CHECK("VA_SURVIVAL", , 1, "none"), 17)': "Caution: age is 0",
    "VA_CHECK(_xlfn.FORMULATEXT(M4))": udfs.VA_CHECK('=VA_SURVIVAL(,1,"none")'),
    "VA_CHECK(M2)": udfs.VA_CHECK(ODD_TEXT),
    "VA_BS(1/3, -1E-7/7)": udfs.VA_BS(1 / 3, -1e-7 / 7),
}
MY_MACRO = 'Function Mine()\n    Mine = "mine <&>"\nEnd Function\n'


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """soffice, and a Python that can work it."""
    office = find_office() if sys.platform == "linux" else None
    pythons = [office.programs / "python", Path("/usr/bin/python3")] if office else []
    python = next(filter(has_uno, pythons), None)
    if python is None:
        stop = pytest.fail if os.environ.get("XLVA_REQUIRE_LIBREOFFICE") else pytest.skip
        stop("This needs Linux with libreoffice-calc and python3-uno.")
    monkeypatch.setenv("UserInstallation", (tmp_path / "my prófile").as_uri())
    # Where root's extensions go.
    monkeypatch.setenv("UNO_SHARED_PACKAGES_CACHE", (tmp_path / "shared").as_uri())
    # As in an activated environment, which LibreOffice's own Python does not survive.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return office.programs / "soffice", python


def has_uno(python):
    command = [python, "-I", "-c", "import uno"]
    return python.exists() and not subprocess.run(command, capture_output=True).returncode


def drive(programs, folder, steps):
    soffice, python = programs
    (folder / "steps.json").write_text(json.dumps(steps, default=str))
    driver = Path(__file__).with_name("libreoffice_driver.py")
    command = [python, "-I", driver, soffice, folder / "steps.json"]
    log, out = folder / "log", folder / "out"
    with log.open("wb") as errors, out.open("wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=errors, start_new_session=True)
    with suppress(subprocess.TimeoutExpired):
        process.wait(500)
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == 0, log.read_text(errors="replace")
    return json.loads(out.read_bytes())


def template_steps(name, folder):
    """Gives the steps, and the cells that they should leave in the saved file."""
    book = (TEMPLATE_FILES / f"{name}.xlsx").read_bytes()
    planted = books.with_wrong_results(book)
    stored = books.stored_values(planted)
    assert {stored[cell] for cell in books.calls(book)} == {int(books.WRONG)}
    (folder / f"{name}.xlsx").write_bytes(planted)
    changed, value, expected = books.changed_input(name, books.stored_values(book))
    steps = [
        ("", "open", folder / f"{name}.xlsx"),
        ("", "recalculate"),
        # What depends on the input must follow unasked.
        ("", "enter", changed, value),
        ("", "save", folder / f"{name}-saved.xlsx"),
    ]
    return steps, expected


def check_template(name, folder, expected):
    book = (folder / f"{name}-saved.xlsx").read_bytes()
    assert books.differences(books.stored_values(book), expected) == {}
    assert books.calls(book) == books.calls((folder / f"{name}.xlsx").read_bytes())
    again = calculate(book)
    assert again.errors == ()
    assert books.differences(books.stored_values(again.book), expected) == {}


def cell_steps(folder):
    cells = {f"A{row}": f"={formula}" for row, formula in enumerate(FORMULAS, 1)}
    cells["C1"] = ArrayFormula("C1:D3", "=VA_TABLE(K1:L2)")
    # A new worker must be sent the range again.
    cells["F1"] = f'=VA_ZCB(Term, "{MARKET}")*VA_SURVIVAL(65, 0*Term, K1:L9)'
    names = {"Term": "S!$M$3", "Bond": "S!$F$1"}
    (folder / "cells.xlsx").write_bytes(saved(draft(CELLS | cells, names)))
    return [
        ("", "open", folder / "cells.xlsx"),
        ("", "save", folder / "cells-saved.xlsx"),
        ("killed", "kill_workers"),
        ("", "enter", "Term", 1 / 3),
        ("after the kill", "read", "Bond"),
    ]


def check_cells(folder, reports):
    stored = books.stored_values((folder / "cells-saved.xlsx").read_bytes())
    found = {formula: stored.get(f"S!A{row}") for row, formula in enumerate(FORMULAS, 1)}
    assert books.differences(found, FORMULAS) == {}
    table = [[stored[f"S!{column}{row}"] for column in "CD"] for row in (1, 2, 3)]
    assert table == udfs.VA_TABLE(TABLE)
    assert reports["killed"] == 1
    assert reports["after the kill"] == udfs.VA_ZCB(1 / 3, MARKET)


def test_templates_and_cells_calculate_between_install_and_uninstall(programs, tmp_path):
    ((passed, finding),) = diagnose()
    assert passed and "is not installed" in finding
    install()
    macros = tmp_path / "my prófile/user/basic/Standard"
    (macros / "Module1.xba").write_text(module_file("Module1", MY_MACRO))
    install()
    assert [passed for passed, _ in diagnose()] == [True]

    steps, expected = cell_steps(tmp_path), {}
    for name in TEMPLATES:
        more, expected[name] = template_steps(name, tmp_path)
        steps += more
    steps += [
        # How an extension that is added by hand sets itself up.
        ("", "run_macro", "xlva.Setup.AddFunctions"),
        ("", "open", tmp_path / "cells.xlsx"),
        ("after setup", "read", "Bond"),
        ("my macro", "run_macro", "Standard.Module1.Mine"),
        ("workers left", "quit"),
    ]
    reports = drive(programs, tmp_path, steps)

    check_cells(tmp_path, reports)
    for name in TEMPLATES:
        check_template(name, tmp_path, expected[name])
    assert reports["after setup"] == udfs.VA_ZCB(10, MARKET)
    assert (reports["my macro"], reports["workers left"]) == ("mine <&>", [])

    mine = (macros / "Module1.xba").read_bytes()
    assert len(uninstall()) == 2
    assert {file.name: file.read_bytes() for file in macros.glob("*.xba")} == {"Module1.xba": mine}
    assert "Xlva" not in (macros / "script.xlb").read_text()
    assert uninstall() == ["The LibreOffice extension is not installed."]
