import subprocess
import sys

import openpyxl
import pytest

from xlva.cli import main
from xlva.udfs import VA_ZCB

MARKET = "model=MMM; eta=0.05; y0=20; rate=0.05"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_book(name, term):
    book = openpyxl.Workbook()
    book.active.append([term, f'=VA_ZCB(A1,"{MARKET}")'])
    book.save(name)


def result_in(name):
    return openpyxl.load_workbook(name, data_only=True).active["B1"].value


def test_demo_prints_results_and_spares_a_workbook_in_use(tmp_path, capsys):
    folder = tmp_path / "Büro 1"
    folder.mkdir()
    (folder / "pricing.xlsx").write_bytes(b"someone's work")
    assert main(["demo", str(folder)]) == 0
    assert (folder / "pricing.xlsx").read_bytes() == b"someone's work"
    printed = capsys.readouterr().out
    assert "GMDB" in printed
    assert "pricing-2.xlsx" in printed
    book = openpyxl.load_workbook(folder / "pricing-2.xlsx", data_only=True)
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "e"]


def test_template_replaces_a_file_only_when_asked(tmp_path, capsys):
    path = tmp_path / "pricing.xlsx"
    path.write_bytes(b"mine")
    assert main(["template", "pricing"]) == 2
    assert "--force" in capsys.readouterr().err
    assert path.read_bytes() == b"mine"
    assert main(["template", "Pricing", "--force"]) == 0
    assert path.read_bytes().startswith(b"PK")


def test_calc_in_place_or_to_another_file():
    write_book("book.xlsx", 10)
    assert main(["calc", "book.xlsx", "-o", "out.xlsx"]) == 0
    assert (result_in("book.xlsx"), result_in("out.xlsx")) == (None, VA_ZCB(10, MARKET))
    assert main(["calc", "book.xlsx"]) == 0
    assert result_in("book.xlsx") == VA_ZCB(10, MARKET)


def test_calc_lists_error_cells(capsys):
    write_book("book.xlsx", -1)
    assert main(["calc", "book.xlsx"]) == 1
    assert "Sheet!B1  #VALUE!  " in capsys.readouterr().err
    assert result_in("book.xlsx") == "#VALUE!"


def test_tables_finds_words_by_their_start(capsys):
    assert main(["tables", "2012", "iam", "bas", "male"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == ["2581"]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["calc", "absent.xlsx"], "does not exist"),
        (["calc"], "BOOK"),
        (["template", "prising"], "Did you mean 'pricing'"),
        (["template", "pricing", "-o", "book.csv"], "End it in .xlsx"),
        (["tables", "zzzz"], "fewer words"),
        (["value"], "invalid choice"),
    ],
)
def test_bad_input_is_one_line(arguments, reason, capsys):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line


def test_a_console_without_the_letters_of_a_name(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp437")
    run = subprocess.run([sys.executable, "-m", "xlva", "tables", "2581"], capture_output=True)
    assert b"2012 IAM Basic Table ? Male" in run.stdout


def test_the_demo_loads_neither_pandas_nor_xlwings(tmp_path):
    code = "import sys, xlva.cli; xlva.cli.main(); print({'pandas', 'xlwings'} & set(sys.modules))"
    printed = subprocess.check_output([sys.executable, "-c", code, "demo", tmp_path], text=True)
    assert "Check: OK" in printed and printed.endswith("set()\n")


def test_calc_prints_a_caution_once(tmp_path, capsys):
    book = openpyxl.Workbook()
    terms = "premium=100; age=60; term=5; gmdb=rollup; rollup=2%; elapsed=3"
    for cell, output in (("A2", "net"), ("A3", "fees")):
        book.active[cell] = (
            f'=VA_PRICE("{terms}", "model=BS; vol=0.2; rate=0.03", "none", "{output}")'
        )
    book.save(path := tmp_path / "book.xlsx")
    assert main(["calc", str(path)]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Sheet!A2  Caution: The policy is in force but has no base")
