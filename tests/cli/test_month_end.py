"""A sample file, a curve from a file, and results as a workbook."""

from pathlib import Path

import pandas as pd
import pytest

import xlva
from tests.workbooks.report_files import line, sheets
from xlva.cli import main

LAW = "law=Gompertz; m=86; b=10"


@pytest.fixture(autouse=True)
def sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["sample"]) == 0


def test_the_sample_is_the_example_and_replaces_nothing(root):
    assert Path("policies.csv").read_text() == (root / "workbooks" / "policies.csv").read_text()
    assert main(["sample"]) == 2


def test_a_curve_file_and_results_as_a_workbook():
    Path("my curve.csv").write_text("term,rate\n1,2%\n10,3%\n")
    market = "model=BS; vol=20%; rate=my curve.csv; compounding=annual"
    flags = ["--market", market, "--mortality", LAW, "-o", "values.xlsx"]
    assert main(["price", "policies.csv", *flags]) == 0
    curve = xlva.zero_curve("my curve.csv", compounding="annual")
    expected = xlva.value_portfolio("policies.csv", xlva.BlackScholes(0.2, curve), LAW)
    book = sheets("values.xlsx")
    headings, *rows = book["Results"]
    assert rows[0][0] == "001"
    pd.testing.assert_frame_equal(pd.DataFrame(rows, columns=headings), expected, check_dtype=False)
    assert line(book["Totals"], "net") == pytest.approx([expected.net.sum()])


def test_a_curve_file_that_is_absent_is_named(capsys):
    flags = ["--market", "model=BS; vol=20%; rate=absent.csv", "--mortality", LAW]
    assert main(["report", "policies.csv", *flags, "-o", "r.html"]) == 2
    assert "absent.csv" in capsys.readouterr().err
