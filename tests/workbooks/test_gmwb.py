"""The gmwb template, changed as a user would and calculated without Excel."""

import io
import re

import openpyxl
import pytest

import xlva
from tests.workbooks.charts import drawn
from xlva.hosts.headless import calculate
from xlva.udfs import VA_GMWB
from xlva.workbooks import build
from xlva.workbooks.calibration import samples

QUICK = {"Model": "Black-Scholes", "Volatility": 0.2, "Term": 6, "Insurer": "BS"}


def calculated(history=(), **inputs):
    book = openpyxl.load_workbook(io.BytesIO(build("gmwb")))
    for name, value in (QUICK | inputs).items():
        ((sheet, address),) = book.defined_names[name].destinations
        book[sheet][address] = value
    for i, row in enumerate(book["History"]["B7:E727"] if history else ()):
        for j, cell in enumerate(row):
            cell.value = history[i][j] if i < len(history) and j < 2 else None
    book.save(file := io.BytesIO())
    result = calculate(file.getvalue())
    assert (result.errors, result.warnings) == ((), ())
    return openpyxl.load_workbook(io.BytesIO(result.book), data_only=True)


def test_a_pasted_history_that_ends_early_is_backtested_and_drawn():
    history = [row[:2] for row in samples.history()[:520:3]]
    book = calculated(history, Holder="none", Deaths="ignored")
    front, sheet = book["GMWB"], book["Backtest"]
    assert front["C4"].value == "OK"
    fee = VA_GMWB(1e5, 6, "model=BS; vol=0.2; rate=0.05", 0, 0.1, "optimal", "", "fair_fee")
    assert front["I11"].value == pytest.approx(fee)
    run = xlva.backtest(history, "2006-01", 1e5, 6, "BS", 0.01, 0.1, "optimal", "none", rate=0.05)
    assert sheet["H7"].value == "in force"
    assert [sheet["H12"].value, book["Path"]["F125"].value] == pytest.approx([run.surplus] * 2)
    fitted = next(note for note in run.notes if note.startswith("Fitted"))
    rounded = re.sub(r"(?<=vol=)[\d.]+", lambda vol: str(round(float(vol[0]), 5)), fitted)
    assert rounded != fitted
    assert rounded in [cell.value.strip() for (cell,) in sheet["B35:B44"]]


def test_every_input_reaches_the_results_and_the_chart():
    life = {"Age": 80, "Sex": "Female"}
    in_force = {"Elapsed": 2, "Account": 70_000, "GuaranteeBase": 75_000}
    terms = {"Fee": 0.02, "FundFee": 0.004, "Penalty": 0.07, "Withdrawals": 2}
    book = calculated(**life, **in_force, **terms, FinalPayment="best")
    options = (
        "age=80; mortality=2582; elapsed=2; account=70000; base=75000; fund_fee=0.4%; frequency=2; "
        "final=best"
    )

    def expected(strategy, output, fee=0.02):
        return VA_GMWB(1e5, 6, "model=BS; vol=0.2; rate=0.05", fee, 0.07, strategy, options, output)

    front = book["GMWB"]
    assert front["C4"].value == "OK"
    for static, optimal, output in front.iter_rows(7, 14, 8, 10, values_only=True):
        both = [expected("static", output), expected("optimal", output)]
        assert [static, optimal] == pytest.approx(both)
    for series, strategy in zip(front._charts[0].series, ("static", "optimal"), strict=False):
        fees, costs = drawn(book, series.xVal.numRef), drawn(book, series.yVal.numRef)
        assert costs == pytest.approx([expected(strategy, "net", fee) for fee in fees])
        assert costs[0] > 0 > costs[-1]


def test_a_start_too_early_to_fit_is_said_and_leaves_the_values():
    book = calculated(Start="1966-02")
    assert "cannot be fitted" in book["Backtest"]["C4"].value
    assert book["Backtest"]["H12"].value == "see Check"
    assert book["GMWB"]["H7"].value > 0
