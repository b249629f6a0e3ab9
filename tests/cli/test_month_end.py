"""The sample files, a curve from a file, and results as a workbook."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlva
from tests.workbooks.report_files import line, sheets
from xlva.cli import main
from xlva.workbooks.calibration.samples import ETA

LAW = "law=Gompertz; m=86; b=10"


@pytest.fixture(autouse=True)
def sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["sample"]) == 0


def test_the_sample_is_the_example_and_replaces_nothing(root):
    assert Path("policies.csv").read_text() == (root / "workbooks" / "policies.csv").read_text()
    assert main(["sample"]) == 2


def test_the_next_month_is_the_same_book_after_a_fall_of_4_per_cent():
    assert main(["sample", "next-month"]) == 0
    before, after = (pd.read_csv(x, index_col="id") for x in ("policies.csv", "next-month.csv"))
    assert after.index.difference(before.index).tolist() == [13]
    after = after.loc[before.index]
    for clock, direction in {"age": 1, "elapsed": 1, "term": -1}.items():
        assert list(after[clock] - before[clock]) == pytest.approx([direction / 12] * 12, abs=1e-4)
    fee, rollup = (before[x].str.rstrip("%").astype(float) / 100 for x in ("fee", "rollup"))
    assert abs(after.account - 0.96 * before.account * np.exp(-fee / 12)).max() <= 0.5
    assert abs(after.base - before.base * np.exp(rollup / 12)).max() <= 0.5
    unchanged = ["sex", "premium", "gmdb", "gmab", "rollup", "fee", "lapse"]
    pd.testing.assert_frame_equal(after[unchanged], before[unchanged])


def test_the_history_gives_back_the_model_that_made_it():
    assert main(["sample", "history", "-o", "index.csv"]) == 0
    fit = xlva.fit_mmm("index.csv", method="likelihood")
    assert fit.status == "OK"
    assert abs(fit["eta"] - ETA) < 3 * fit["eta_error"]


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
