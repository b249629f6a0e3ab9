import io
import sys

import pandas as pd
import pytest

import xlva
from xlva.cli import main

MARKET, LAW = "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10"
BOOK = "id,age,term,premium\n007,65,10,100\n=1+1,60,5,100\nŁukasz,55,5,100\n"


@pytest.fixture
def price(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(text, *flags):
        (tmp_path / "book.csv").write_text(text, encoding="utf-8")
        status = main(["price", "book.csv", "--market", MARKET, "--mortality", LAW, *flags])
        return status, *capsys.readouterr()

    return run


def test_results_go_to_standard_output_and_the_rest_to_standard_error(price):
    status, out, err = price(BOOK, "--progress")
    printed = pd.read_csv(io.StringIO(out), dtype={"id": str})
    expected = xlva.value_portfolio("book.csv", MARKET, LAW)
    assert status == 0
    assert printed.id.tolist() == ["007", "'=1+1", "Łukasz"]
    assert list(printed.delta) == pytest.approx(list(expected.delta), rel=1e-13)
    for said in ("3/3", "Note: Neither gmdb", "0 left out", f"{expected.guarantee.sum():.2f}"):
        assert said in err


def test_rejected_rows_show_in_the_status_and_the_totals(price):
    status, out, err = price(BOOK + "".join(f"x{i},{200 + i // 2},5,1\n" for i in range(40)))
    assert status == 1
    assert out.splitlines()[4] == "x0,age is 200 but must be at least 0 and at most 150.,,,,,,"
    for said in ("id 'x0' and 1 more: age is 200", "10 more: see", "3 of 43 rows, with 40 left"):
        assert said in err


def test_a_file_is_replaced_only_on_request_and_only_whole(price, tmp_path, monkeypatch):
    monkeypatch.setattr("xlva.inputs.policies.sources.PIECE_ROWS", 20)
    monkeypatch.setattr("xlva.inputs.policies.book.BATCH_ROWS", 20)
    long = BOOK + "".join(f"{i},65,10,100\n" for i in range(150))
    assert price(long, "-o", "out.csv")[:2] == (0, "")
    written = (tmp_path / "out.csv").read_bytes()
    assert written.decode("utf-8-sig") == price(long)[1]
    assert "already exists" in price(BOOK, "-o", "out.csv")[2]
    assert "holds the policies" in price(BOOK, "-o", "book.csv", "--force")[2]
    status, _, err = price(long + '"cut', "-o", "out.csv", "--force")
    assert (status, err.count("\n"), err.count("book.csv")) == (2, 1, 1)
    assert (tmp_path / "out.csv").read_bytes() == written
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.csv", "out.csv"]


def test_a_scheduler_without_dask(price, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "xlva[dask]" in price(BOOK, "--scheduler", "anything")[2]
