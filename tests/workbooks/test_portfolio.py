"""The portfolio template, and reports on templates, filled in as a user would."""

import io
import zipfile
from functools import cache

import openpyxl
import pandas as pd
import pytest

import xlva
from tests.workbooks.charts import drawn
from tests.workbooks.report_files import line, sheets, table
from xlva.contracts.riders import RIDERS
from xlva.hosts.headless import calculate
from xlva.udfs import VA_GMAB, VA_GMDB, VA_STRESS
from xlva.workbooks import build
from xlva.workbooks.portfolio import policies as policies_sheet
from xlva.workbooks.portfolio import results as results_sheet

ROOM = 30
MARKET = "model=MMM; eta=5%; y0=20; rate=3%"
FIGURES = ["guarantee", "fees", "charges", "net"]
CHARGES = "surrender_charges=7% 6% 5% 4% 3% 2% 1%"


@cache
def template(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(policies_sheet, "MOST_POLICIES", ROOM)
        patch.setattr(results_sheet, "FIRST_ROWS", ROOM // 2)
        return build(name)


def policies(count):
    rows = [[f"{i:03}", "MF"[i % 2], 50 + i, 10, 1000 + i, 0.01] for i in range(count)]
    return pd.DataFrame(rows, columns=["Policy no", "Gender", "Age", "Term", "Premium", "Fee"])


def filled_in(name, pasted=None, **entries):
    book = openpyxl.load_workbook(io.BytesIO(template(name)))
    for entry, value in ({"Interest": 0.03} | entries).items():
        ((sheet, address),) = book.defined_names[entry].destinations
        book[sheet][address.replace("$", "")] = value
    if pasted is not None:
        for cell in (cell for row in book["Policies"]["B4:T28"] for cell in row):
            cell.value = None
        for r, row in enumerate([pasted.columns, *pasted.to_numpy().tolist()], 4):
            for c, value in enumerate(row, 2):
                book["Policies"].cell(r, c, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


def calculated(book):
    return openpyxl.load_workbook(io.BytesIO(calculate(book).book), data_only=True)


def breakdown(book):
    rows = book["Portfolio"].iter_rows(7, 16, 7, 12, values_only=True)
    return {label: figures for label, *figures in rows if label}


@pytest.fixture
def report(tmp_path):
    def run(book, **arguments):
        (tmp_path / "book.xlsx").write_bytes(book)
        arguments = {"scenarios": "none", "force": True} | arguments
        xlva.report(tmp_path / "book.xlsx", tmp_path / "report.xlsx", **arguments)
        return sheets(tmp_path / "report.xlsx")

    return run


def test_pasted_policies_fill_the_room_and_a_bad_row_is_flagged():
    pasted = policies(ROOM)
    pasted.loc[4, "Age"] = 650
    book = calculated(filled_in("portfolio", pasted, MoreOptions="lapse=4%; rollup=2%"))
    options = f"{CHARGES}; lapse=4%; rollup=2%"
    expected = xlva.value_portfolio(pasted, MARKET, "male=2581; female=2582", options)
    headings, *rows = book["Results"].iter_rows(4, 4 + ROOM, 2, values_only=True)
    shown = pd.DataFrame(rows, columns=headings).drop(columns="group")
    for name, column in shown.items():
        wanted = [x if pd.notna(x) else None for x in expected[name]]
        assert [x if x != "" and pd.notna(x) else None for x in column] == pytest.approx(wanted)
    front = book["Portfolio"]
    assert breakdown(book) == {"Whole book": pytest.approx([*expected[FIGURES].sum(), ROOM - 1])}
    assert "has no heading riders" in front["G17"].value
    assert "leave out 1 of the rows" in front["C4"].value


def test_the_sample_has_every_rider_and_is_broken_down_and_reported_alike(report):
    book = calculated(filled_in("portfolio"))
    assert book["Portfolio"]["C4"].value == "OK"
    headings, *rows = book["Policies"].iter_rows(4, 28, 2, 20, values_only=True)
    sample = pd.DataFrame(rows, columns=headings)
    assert all(sample.riders.str.contains(rider.upper()).any() for rider in RIDERS)
    values = xlva.value_portfolio(sample, MARKET, "male=2581; female=2582", CHARGES)
    expected = {
        label: pytest.approx([*group[FIGURES].sum(), len(group)])
        for label, group in [*values.groupby(sample.riders), ("Whole book", values)]
    }
    assert breakdown(book) == expected
    totals = table(report(filled_in("portfolio"))["Summary"], "Present value")
    assert totals["Net cost to the insurer"][0] == pytest.approx(values.net.sum())


@pytest.mark.parametrize("fee", [0.0001, 0.03], ids=["a loss", "a profit"])
def test_the_waterfall_steps_from_the_guarantees_to_the_net_cost(fee):
    book = calculated(filled_in("portfolio", policies(3).assign(Fee=fee, Lapse=0.01)))
    guarantee, fees, _, net, _ = breakdown(book)["Whole book"]
    assert (net > 0) == (fee < 0.01)
    parts = (drawn(book, series.val.numRef) for series in book["Portfolio"]._charts[0].series)
    steps = [(0, guarantee), (guarantee, guarantee - fees), (guarantee - fees, net), (0, net)]
    for (gap, above, below), ends in zip(zip(*parts, strict=True), steps, strict=True):
        assert (gap + below, gap + above) == pytest.approx(sorted(ends))


def test_groups_past_the_room_and_blank_ones_are_summed_as_others():
    pasted = policies(12).assign(Office=[None, "<5", "*", *"ABCDEFGH", "A"])
    groups = breakdown(calculated(filled_in("portfolio", pasted, GroupBy="office")))
    counts = {label: figures[-1] for label, figures in groups.items()}
    named = dict.fromkeys(["<5", "*", *"BCDEF"], 1)
    assert counts == named | {"A": 2, "All others": 3, "Whole book": 12}


def test_a_blank_row_stops_the_breakdown_which_would_mismatch_the_results():
    pasted = policies(5).astype(object)
    pasted.loc[2] = None
    book = calculated(filled_in("portfolio", pasted, GroupBy="Gender"))
    assert {label: figures[-1] for label, figures in breakdown(book).items()} == {"Whole book": 4}
    assert "blank rows" in book["Portfolio"]["G17"].value


def test_too_many_policies_show_no_total_but_are_all_reported(report):
    book = filled_in("portfolio", policies(ROOM + 1), Tables="Female")
    front = calculated(book)["Portfolio"]
    assert ("run past" in front["C4"].value, front["H16"].value) == (True, "see Check")
    found = report(book, options="lapse=4%")
    expected = xlva.value_portfolio(policies(ROOM + 1), MARKET, 2582, f"{CHARGES}; lapse=4%")
    assert [row[0] for row in found["Policies"][1:]] == expected.id.tolist()
    totals = table(found["Summary"], "Present value")
    assert totals["Net cost to the insurer"][0] == pytest.approx(expected.net.sum())


def test_a_range_that_has_grown_past_the_results_is_not_cut_silently():
    book = openpyxl.load_workbook(io.BytesIO(filled_in("portfolio", policies(ROOM + 5))))
    book.defined_names["Policies"].attr_text = "Policies!$B$4:$P$99"
    book.save(file := io.BytesIO())
    assert "Results has too few rows" in calculated(file.getvalue())["Portfolio"]["C4"].value


def test_a_bad_table_is_named_in_the_check():
    front = calculated(filled_in("portfolio", policies(2).drop(columns="Term")))["Portfolio"]
    assert ("no column term" in front["C4"].value, front["H16"].value) == (True, "see Check")


def test_stale_results_are_not_trusted_and_flags_replace_inputs(report):
    fresh = calculate(filled_in("portfolio", policies(2))).book
    stale, cell = io.BytesIO(), b"<v>0.03</v>"
    with zipfile.ZipFile(io.BytesIO(fresh)) as old, zipfile.ZipFile(stale, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, part.replace(cell, b"<v>0.07</v>") if "sheet1." in name else part)
    facts = report(stale.getvalue(), mortality="none")["Assumptions"]
    assert xlva.market(*line(facts, "Market, as settings")).rate == 0.07
    assert line(facts, "Mortality, as given") == ["none"]


def test_the_pricing_template_is_reported_for_each_rider(report):
    entries = {"Age": 72, "Sex": "Female", "Term": 6.5, "Lapse": "5% 2%", "Account": 90_000}
    found = report(filled_in("pricing", **entries), scenarios="equity=-30%")
    policy = (100_000, 72, 6.5, MARKET, 2582, 0.025, 0.01, "5% 2%", f"{CHARGES}; account=90000")
    costs = [function(*policy, "guarantee") for function in (VA_GMDB, VA_GMAB)]
    assert table(found["Summary"], "Present value")["Cost of the guarantee"] == pytest.approx(costs)
    net, cost = (VA_STRESS("GMDB", *policy, x, "equity=-30%")[1][2:] for x in ("net", "guarantee"))
    assert line(found["Stresses"], "equity=-30%")[:4] == pytest.approx([*net, *cost])


def test_the_risk_template_is_reported_for_its_rider(report):
    found = report(filled_in("risk", Rider="GMAB", Term=2))
    assert line(found["Summary"], "Present value") == ["GMAB"]


@pytest.mark.parametrize(
    ("entries", "message"),
    [({"FormatVersion": 3}, "FormatVersion is 3"), ({"Interest": None}, "Interest is blank")],
)
def test_a_template_that_cannot_be_trusted_is_refused(report, entries, message):
    with pytest.raises(xlva.InputError, match=message):
        report(filled_in("portfolio", policies(1), **entries))
