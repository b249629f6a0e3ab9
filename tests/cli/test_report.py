"""Reports on policy files, from the command and from Python."""

import hashlib
import runpy
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlva
from tests.workbooks.report_files import Page, line, sheets, table
from xlva.cli import main

MARKET, LAW = "model=MMM; eta=5%; y0=20; rate=3%", "law=Gompertz; m=86; b=10"
FLAGS = ("--market", MARKET, "--mortality", LAW)
OPTIONS = "surrender_charges=5% 3%"
BOOK = """id,age,term,premium,account,gmdb,gmab,rollup,fee,lapse,count
007,39.9,10,100,100,rollup,none,0,1%,3%,2
008,40,5,120,100,rollup,none,2%,1%,3%,1
bad,650,5,100,100,rollup,none,0,1%,3%,1
010,69,15,100,200,none,rollup,2%,2%,3%,0.5
011,80,8,100,0,rollup,rollup,0,1%,3%,3
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.csv").write_text(BOOK)


def of_ids(*ids):
    return pd.DataFrame({"id": ids, "age": 60, "term": 5, "premium": 100})


@pytest.mark.parametrize("batch", [2, 200_000])
def test_every_figure_agrees_with_the_valuation(batch, monkeypatch, capsys):
    monkeypatch.setattr("xlva.inputs.policies.book.BATCH_ROWS", batch)
    monkeypatch.setattr("xlva.inputs.policies.sources.PIECE_ROWS", batch)
    stress = ("--scenarios", "name=Longer; mortality=-20%", "--scenarios", "mass_lapse=40%")
    assert main(["report", "book.csv", "-o", "r.xlsx", *FLAGS, "--options", OPTIONS, *stress]) == 1
    assert "4 of 5 rows, with 1 left out" in capsys.readouterr().err
    book = sheets("r.xlsx")
    values, neutral, longer = (
        xlva.value_portfolio("book.csv", MARKET + pricing, LAW + scale, OPTIONS)
        for pricing, scale in (("", ""), ("; pricing=risk_neutral", ""), ("", "; scale=0.8"))
    )
    cost, (a, b, _, c, d) = values.guarantee.sum(), values.guarantee
    totals = [amount for amount, _ in table(book["Summary"], "Present value").values()]
    fees, net = values.fees.sum(), values.net.sum()
    assert totals == pytest.approx([cost, fees, cost - fees - net, net])
    compared = table(book["Summary"], "Product")["Total"]
    assert compared[:2] == pytest.approx([cost, neutral.guarantee.sum()])
    stressed = table(book["Stresses"], "Scenario")
    # The leavers' charge is 5% of accounts of 400.
    assert stressed["mass_lapse=+40%"][:3] == pytest.approx(
        [0.6 * net - 8, -0.4 * net - 8, 0.6 * cost]
    )
    assert stressed["Longer"][:3:2] == pytest.approx([longer.net.sum(), longer.guarantee.sum()])
    assert table(book["Cash flows"], "Year")["Total"] == pytest.approx(totals)
    expected = {
        "Age": {"Under 40": a, "40 to 49": b, "60 to 69": c, "80 and over": d},
        "Base over account": {
            "Under 80%": c,
            "95% to 105%": a,
            "120% to 150%": b,
            "150% and over": d,
        },
        "Product": {
            "GMDB return of premium": a,
            "GMDB roll-up": b,
            "GMAB roll-up": c,
            "GMDB + GMAB return of premium": d,
        },
    }
    for heading, costs in expected.items():
        found = table(book["Breakdowns"], heading)
        assert found.pop("Total")[:3] == pytest.approx([6.5, 400, cost])
        assert {name: row[2] for name, row in found.items()} == pytest.approx(costs)
    assert list(table(book["Breakdowns"], "Id")) == values.nlargest(4, "guarantee").id.tolist()
    assert book["Rejected rows"][1:] == [[3, "bad", values.status[2]]]
    listed = pd.read_excel("r.xlsx", "Policies", dtype={"id": str}, engine="openpyxl")
    pd.testing.assert_frame_equal(listed[values.columns], values, check_dtype=False)


def test_stresses_are_ranked_by_net_so_that_a_mass_lapse_shows_as_a_loss():
    book = of_ids("A").assign(fee=0.03)
    xlva.report(book, "r.xlsx", MARKET, LAW)
    stresses = sheets("r.xlsx")["Stresses"]
    name = next(iter(table(stresses, "Scenario")))
    assert any(f"The worst stress, {name}," in str(row) for row in stresses)
    _, net, _, guarantee, _ = table(stresses, "Scenario")["Solvency II mass lapse"]
    assert net > 0 > guarantee
    changes = [row[1] for row in table(stresses, "Scenario").values()][:-1]
    assert changes == sorted(changes, reverse=True)
    together = table(stresses, "Risk")["Market and life, diversified"]
    assert together == pytest.approx([xlva.aggregate_stresses(book, MARKET, LAW)["total"]])


def test_it_says_why_a_crash_cheapens_a_distant_guarantee():
    for term, is_said in ((50, True), (5, False)):
        book = of_ids("A").assign(age=30, term=term, gmab="rollup", rollup=0.05)
        xlva.report(book, "r.html", MARKET, LAW, scenarios="equity=-39%", force=True)
        assert ("lowers the benchmark price" in Path("r.html").read_text("utf-8")) == is_said
        assert "locks in a smaller base" not in Path("r.html").read_text("utf-8")


def test_it_says_why_a_crash_cheapens_a_reset():
    book = of_ids("A").assign(term=20, gmab="reset", period=1)
    xlva.report(book, "r.html", "model=BS; vol=20%; rate=3%", LAW, scenarios="equity=-39%")
    page = Path("r.html").read_text("utf-8")
    assert "not more: a smaller account locks in a smaller base" in page


@pytest.mark.parametrize("market", [MARKET, "model=BS; vol=20%; rate=3%"])
def test_a_movement_says_where_the_index_shows_twice(market):
    of_ids("A").to_csv("one.csv", index=False)
    flags = ("--market-before", market, "--market", market, "--mortality", LAW)
    assert main(["movement", "one.csv", "one.csv", *flags, "-o", "m.html"]) == 0
    assert ("shows in two steps" in Path("m.html").read_text("utf-8")) == (market == MARKET)


def test_the_date_the_book_and_cautions_lead_and_cautions_block_nothing(capsys):
    book = of_ids("A").assign(elapsed=3, gmdb="ratchet", valuation_date="2025-06-30")
    book.to_csv("june.csv", index=False)
    assert main(["report", "june.csv", "-o", "r.html", *FLAGS, "--scenarios", "none"]) == 0
    assert "Caution: no base" in capsys.readouterr().err
    _, _, _, subtitle, _, caution, *_ = Page(Path("r.html")).texts
    assert subtitle.startswith("Valued at 30 June 2025  ·  june.csv")
    assert caution.startswith("Caution: no base")


@pytest.mark.parametrize("is_file", [False, True])
def test_it_is_broken_down_by_the_users_own_columns(is_file):
    book = of_ids(*"ABCD").assign(Region=["North", "=1+1", "North", None], age=[50, 650, 70, 80])
    book.to_csv("own.csv", index=False)
    xlva.report("own.csv" if is_file else book, "r.xlsx", MARKET, LAW, "by=region", "none")
    a, _, c, d = xlva.value_portfolio(book, MARKET, LAW).guarantee
    found = {name: row[2] for name, row in table(sheets("r.xlsx")["Breakdowns"], "Region").items()}
    assert found == pytest.approx({"North": a + c, "(blank)": d, "Total": a + c + d})


@pytest.mark.parametrize("frequency", [1, 4])
def test_cash_flows_by_year_are_those_of_the_contracts(frequency):
    terms = {"fee": 0.01, "fund_fee": 0.005, "lapse": 0.1, "surrender_charges": (0.05, 0.04, 0.03)}
    terms |= {"gmdb": "rollup", "gmab": "rollup", "base": 110, "frequency": frequency}
    dates = (2, 0), (5.2, 0.3), (3.9, 0.6), (3.05, 1.9)
    contracts = [xlva.Contract(100, 70, term, elapsed=gone, **terms) for term, gone in dates]
    xlva.report(contracts * 10, "r.xlsx", MARKET, LAW, scenarios="none")
    sheet = sheets("r.xlsx")["Cash flows"]
    *years, _ = table(sheet, "Year").values()
    flows = pd.concat(xlva.value(x, MARKET, LAW).cashflows for x in contracts)
    flows = flows.groupby(np.ceil(flows.time - 1e-9)).sum()
    for j, name in enumerate(("guarantee", "fees", "charges", "net")):
        assert [row[j] for row in years] == pytest.approx(list(10 * flows[name]), abs=1e-8)
    assert "estimate" not in str(sheet)


@pytest.mark.parametrize("most", [400, 30])
def test_cash_flows_that_are_estimated_say_so(most, monkeypatch):
    monkeypatch.setattr("xlva.risk.timing.MOST_PROJECTED", most)
    terms = {"gmdb": "rollup", "fee": 0.01}
    contracts = [xlva.Contract(100, 70, term, compounding="simple", **terms) for term in (2, 5)]
    contracts.append(xlva.Contract(100, 70, 3, **terms))
    xlva.report(contracts * 100, "r.xlsx", MARKET, LAW, scenarios="none")
    sheet = sheets("r.xlsx")["Cash flows"]
    *years, _ = table(sheet, "Year").values()
    flows = pd.concat(xlva.value(x, MARKET, LAW).cashflows for x in contracts).groupby("time").sum()
    for j, name in enumerate(("guarantee", "fees")):
        expected = list(100 * flows[name])
        assert [row[j] for row in years] == pytest.approx(expected, rel=0.05)
    assert "an estimate for 200 of the 300 rows" in str(sheet)


def test_every_rider_is_named():
    riders = {
        "glwb=ratchet; withdrawal_rate=5%": "GLWB ratchet",
        "gmwb=rollup": "GMWB level base",
        "gmib=greater; rollup=2%; income_rate=5%; gmdb=reset": "GMDB reset + GMIB greater-of",
    }
    book = [xlva.contract(f"premium=100; age=65; term=5; paths=256; {x}") for x in riders]
    xlva.report(book, "r.xlsx", MARKET, LAW, scenarios="none")
    assert set(table(sheets("r.xlsx")["Breakdowns"], "Product")) == {*riders.values(), "Total"}


def test_the_fair_column_is_fair_under_either_pricing():
    for name in ("fair", "risk_neutral"):
        xlva.report("book.csv", f"{name}.xlsx", f"{MARKET}; pricing={name}", LAW, scenarios="none")
    fair, neutral = (table(sheets(x)["Summary"], "Product") for x in sorted(Path().glob("*.xlsx")))
    assert fair == neutral
    assert fair["Total"][0] < fair["Total"][1]


def test_it_records_what_it_takes_to_reproduce_it():
    Path("q.csv").write_text("age,qx\n" + "".join(f"{x},0.02\n" for x in range(121)))
    xlva.report("book.csv", "r.xlsx", MARKET, Path("q.csv"), OPTIONS)
    facts = sheets("r.xlsx")["Assumptions"]
    for name in ("book.csv", "q.csv"):
        assert line(facts, f"File {name}") == [hashlib.sha256(Path(name).read_bytes()).hexdigest()]
    assert xlva.market(*line(facts, "Market, as settings")) == xlva.market(MARKET)
    assert line(facts, "Options, as given") == [OPTIONS]
    assert line(facts, "Stress: Solvency II equity") == ["The index falls by 39%"]
    assert line(facts, "Surrender charges") == ["5%, 3%, by policy year"]
    assert line(facts, "xlva version") == [xlva.__version__]


def test_scenarios_may_be_among_the_options():
    xlva.report("book.csv", "r.xlsx", MARKET, LAW, "scenarios=Solvency II equity")
    assert list(table(sheets("r.xlsx")["Stresses"], "Scenario")) == ["Solvency II equity", "Today"]


def test_a_stress_that_has_no_value_is_left_out_with_its_reason():
    wild = ["vol=+400%", "equity=-10%"]
    written = xlva.report(of_ids("A"), "r.xlsx", "model=BS; vol=50%; rate=3%", LAW, None, wild)
    assert "vol is 2.5" in "".join(written.warnings)
    assert list(table(sheets("r.xlsx")["Stresses"], "Scenario")) == ["equity=-10%", "Today"]


@pytest.mark.parametrize("name", ["r.xlsx", "r.html"])
@pytest.mark.parametrize(
    ("terms", "headline"),
    [({"age": 650}, "No policy"), ({"count": 0}, "cost 0"), ({"account": 0}, "guarantees cost")],
)
def test_a_book_with_nothing_to_divide_by_still_has_a_report(name, terms, headline):
    assert headline in xlva.report(of_ids("A").assign(**terms), name, MARKET, LAW).headline
    assert name.endswith("xlsx") or not {"nan", "inf"} & set(Page(Path(name)).texts)


def test_users_text_stays_text():
    ids = ["=1+1", "{=A1}", "<b>&amp;", "<r>x</r>", "http://example.com", "007", "死😀"]
    odd = {"a\x00\x1bb": "a␀␛b", "c\ud800\uffff": "c\ufffd\ufffd"}
    title, scenario = "=2+2 </title><script>", xlva.Scenario("=3+3<i>\x07", equity=-0.1)
    for name in ("r.xlsx", "r.html"):
        xlva.report(of_ids(*ids, *odd), name, MARKET, LAW, None, scenario, title=title)
    book, page = openpyxl.load_workbook("r.xlsx"), Page(Path("r.html"))
    assert [cell.value for cell in book["Policies"]["A"][1:]] == [*ids, *odd.values()]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert {*ids, *odd.values(), title, "=3+3<i>␇"} <= set(page.texts)
    assert not {"b", "r", "i", "script"} & set(page.tags)


def test_the_page_needs_nothing_else_and_says_when_it_is_abridged(monkeypatch):
    monkeypatch.setattr("xlva.reports.page.MOST_LISTED", 3)
    xlva.report("book.csv", "r.html", MARKET, LAW, scenarios="equity=-10%")
    page = Page(Path("r.html"))
    assert all(value[0] == "#" for name, value in page.attributes if name in ("href", "src"))
    assert page.tags.count("svg") == 5
    assert sum("only the first 3 of 5 rows" in text for text in page.texts) == 1


def test_rows_past_the_end_of_a_sheet_go_on_the_next(monkeypatch):
    monkeypatch.setattr("xlva.reports.xlsx.SHEET_ROWS", 3)
    xlva.report(of_ids(*"ABCDE"), "r.xlsx", MARKET, LAW, scenarios="none")
    listed = {
        name: [row[0] for row in rows] for name, rows in sheets("r.xlsx").items() if "Pol" in name
    }
    assert listed == {
        "Policies": ["id", *"AB"],
        "Policies 2": ["id", *"CD"],
        "Policies 3": ["id", "E"],
    }


def test_an_interrupted_run_leaves_the_previous_report_and_no_scraps(monkeypatch, tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("r.xlsx").write_bytes(b"last month")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("xlva.reports.xlsx.legible", interrupt)
    assert main(["report", "book.csv", "-o", "r.xlsx", "--force", *FLAGS]) == 130
    assert Path("r.xlsx").read_bytes() == b"last month"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.csv", "r.xlsx"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("book.csv", "-o", "r.pdf", *FLAGS), "End it in .xlsx or .html"),
        (("book.csv", "-o", "old.xlsx", *FLAGS), "--force"),
        (("old.xlsx", "-o", "old.xlsx", "--force", *FLAGS), "is an input"),
        (("book.csv", "-o", "no/r.html", *FLAGS), "folder"),
        (("absent.csv", "-o", "r.html", *FLAGS), "absent.csv"),
        (("book.csv", "-o", "r.html", *FLAGS[:2]), "Give --mortality"),
        (("book.csv", "-o", "r.html", *FLAGS, "--scenarios", "solvncy II"), "Did you mean"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(arguments, message, capsys):
    Path("old.xlsx").write_bytes(b"old")
    assert main(["report", *arguments]) == 2
    (said,) = capsys.readouterr().err.splitlines()
    assert message in said
    assert {x.name: x.read_text() for x in Path().iterdir()} == {
        "book.csv": BOOK,
        "old.xlsx": "old",
    }


def test_the_example_script_writes_both_reports(root, capsys):
    runpy.run_path(str(root / "workbooks" / "monthly_report.py"))
    headline = capsys.readouterr().out.splitlines()[0]
    assert headline in Page(Path("report.html")).texts
    assert [headline] in sheets("report.xlsx")["Summary"]
    assert "Rejected rows" not in sheets("report.xlsx")
    with zipfile.ZipFile("report.xlsx") as parts:
        assert sum(name.startswith("xl/charts/chart") for name in parts.namelist()) == 5


def test_importing_xlva_does_not_load_the_reports():
    code = "import sys, xlva; assert not {'xlva.cli', 'xlva.workbooks'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
