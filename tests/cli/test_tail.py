"""`xlva tail`, on two scenarios of which one is a crash."""

import openpyxl
import pytest

from xlva.cli import main


@pytest.fixture
def tail(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.csv").write_text("id,age,term,premium,gmab\nA,60,1,100,rollup\n")
    lines = [f"{name},{month},{-0.5 * (month == 1 and name == '=crash')}"
             for name in ("=crash", "calm") for month in range(1, 13)]  # fmt: skip
    (tmp_path / "own.csv").write_text("\n".join(["scenario,month,Equity", *lines]))
    given = ["--market", "model=BS; vol=20%; rate=0", "--mortality", "none", "--level", "50%"]
    return lambda *more: main(["tail", "book.csv", *given, "--returns", "own.csv", *more])


def test_the_summary_and_the_loss_by_scenario(tail, tmp_path, capsys):
    assert tail("-o", "losses.csv") == 0
    printed = capsys.readouterr().out
    assert "The worst 50% of 2 scenarios average a net loss of 50.00" in printed
    assert "not a statutory reserve" in printed
    lines = (tmp_path / "losses.csv").read_text().split()
    assert lines == ["scenario,loss", "'=crash,50", "calm,0"]


def test_the_page_and_the_workbook_have_a_chart(tail, tmp_path):
    assert tail("-o", "tail.html") == tail("-o", "tail.xlsx") == 0
    page = (tmp_path / "tail.html").read_text(encoding="utf-8")
    assert "<svg" in page
    assert "not a statutory reserve" in page
    book = openpyxl.load_workbook(tmp_path / "tail.xlsx")
    assert book["Summary"]._charts
    assert list(book["Scenarios"].values)[1:] == [("=crash", 50), ("calm", 0)]


def test_a_bad_row_is_named_and_sets_the_status(tail, tmp_path, capsys):
    with (tmp_path / "book.csv").open("a") as book:
        book.write("B,600,1,100,rollup\n")
    assert tail() == 1
    assert "1 row is left out of the tail. The first is id 'B'" in capsys.readouterr().err


def test_an_input_is_never_replaced(tail, capsys):
    assert tail("-o", "own.csv", "--force") == 2
    assert "is an input" in capsys.readouterr().err
