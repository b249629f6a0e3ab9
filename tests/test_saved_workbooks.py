"""A workbook that a released xlva wrote still calculates to the numbers stored in it."""

from pathlib import Path

import pytest

import xlva
from tests.hosts.libreoffice_books import stored_values
from xlva.cli.rebuild import accuracy_of, same_result
from xlva.hosts.headless import calculate

SAVED = Path(__file__).with_name("saved")
FORMAT_1 = ("calibration", "gmwb", "models", "portfolio", "pricing", "risk", "selfcheck")
BOOKS = [*(f"{x}-format-1" for x in FORMAT_1), *(f"{x}-format-2" for x in (*FORMAT_1, "product"))]
# A fit's table ends with a note on its quotes, which fills spare cells and adds to a count of rows.
FILLED_SINCE = {"calibration-format-1": {"Workings!B134", "Workings!C134"}}
MOVED_SINCE = {"calibration-format-1": {"Workings!C43": (7, 8)}}


@pytest.mark.slow
@pytest.mark.parametrize("name", BOOKS)
def test_a_saved_workbook_gives_the_same_values(name):
    path = SAVED / f"{name}.xlsx"
    calculation = calculate(path.read_bytes())
    assert calculation.errors == ()
    saved, found = stored_values(path.read_bytes()), stored_values(calculation.book)
    assert found.keys() == saved.keys() | FILLED_SINCE.get(name, set())
    moved = {
        cell: (value, found[cell])
        for cell, value in saved.items()
        if not same_result(str(value), str(found[cell]), accuracy_of(path))
    }
    assert moved == MOVED_SINCE.get(name, {})


# Each figure is the guarantee's cost that the released workbook shows.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost"), [("pricing", "4,754.33"), ("risk", "4,754.33"), ("portfolio", "239,634")]
)
def test_format_1_makes_a_report(name, cost, tmp_path):
    written = xlva.report(SAVED / f"{name}-format-1.xlsx", tmp_path / "report.html")
    assert not written.warnings
    assert cost in written.path.read_text("utf-8")
