"""A caution from VA_CHECK is shown, and blocks nothing."""

import io
from dataclasses import replace

import openpyxl
import pytest

import xlva
from tests.hosts.headless_books import saved
from xlva.cautions import caution
from xlva.hosts.headless import calculate
from xlva.udfs.declaration import FUNCTIONS
from xlva.workbooks import build, headline


@pytest.fixture(autouse=True)
def doubtful_market(monkeypatch):
    """The markets are checked before the tables and the contract."""
    function = FUNCTIONS["VA_MMM"]

    def call(*arguments):
        caution("That is odd.")
        return function.call(*arguments)

    checked = FUNCTIONS | {"VA_MMM": replace(function, call=call)}
    monkeypatch.setattr("xlva.udfs.support.FUNCTIONS", checked)


def with_input(book, name, value):
    workbook = openpyxl.load_workbook(io.BytesIO(book))
    ((sheet, address),) = workbook.defined_names[name].destinations
    workbook[sheet][address] = value
    return saved(workbook)


def test_the_totals_of_a_portfolio_still_show():
    text = headline(calculate(build("portfolio")).book)
    assert text.endswith("Check: Caution: That is odd.")
    assert "see Check" not in text


def test_a_later_fault_comes_before_it():
    text = headline(calculate(with_input(build("pricing"), "Fee", 2)).book)
    assert "Check: GMDB: fee is 2" in text


def test_a_report_runs_on_a_workbook_of_any_age_unless_a_later_check_fails(root, tmp_path):
    old = (root / "tests/saved/risk-format-1.xlsx").read_bytes()
    path = tmp_path / "risk.xlsx"
    for book in (build("risk"), old):
        path.write_bytes(book)
        xlva.report(path, page := tmp_path / f"{len(book)}.html")
        assert page.exists()
    path.write_bytes(with_input(old, "Fee", 2))
    with pytest.raises(xlva.InputError, match=r"Its Check fails.*fee is 2"):
        xlva.report(path, tmp_path / "refused.html")
