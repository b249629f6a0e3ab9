"""The product template, filled in as a user would and calculated without Excel."""

import io
from functools import cache

import numpy as np
import openpyxl
import pytest

import xlva
from tests.workbooks.test_pricing import named, values
from xlva.hosts.headless import calculate
from xlva.udfs import VA_PRICE
from xlva.workbooks import build, headline

pytestmark = pytest.mark.slow

MARKETS = (
    "model=MMM; eta=5%; y0=20; rate=4%",
    "model=MMM; eta=5%; y0=20; rate=4%; pricing=risk_neutral",
    f"model=BS; vol={20**-0.5}; rate=4%",
)
SHARED = "premium=100000; age=62; fund_fee=1.5%; lapse=3%; paths=512"
GLWB = (
    "term=life; glwb=stacked; rollup=6%; compounding=simple; credited=anniversaries; "
    "rollup_years=10; withdrawal_rate=55:4% 65:5% 75:6%; withdrawal_age=70; benefit_fee=1.1%"
)
# What the user enters, and the terms that this makes.
CASES = {
    "as supplied": (
        {},
        "term=life; gmdb=ratchet; stop_age=80; gmdb_benefit_fee=0.6%; gmab=ROP; gmab_term=10; "
        "gmab_benefit_fee=1.2%",
    ),
    "the GLWB": ({"ProductName": "GLWB with bonus and age bands"}, GLWB),
    "the GMIB, with a death benefit that does not roll up, on two lives": (
        {"ProductName": "GMIB after ten years", "GmdbBaseChange": "Ratchet"}
        | {"MoreTerms": "joint_age=59", "PaymentFrequency": "quarterly", "Behaviour": "dynamic"},
        "term=10; gmib=rollup; gmib_rollup=5%; income_rate=6.5%; gmib_benefit_fee=1%; "
        "gmdb=ratchet; joint_age=59; frequency=4; behaviour=dynamic",
    ),
    "the GMDB, with its cap taken away": (
        {"ProductName": "Roll-up GMDB with a cap", "RollupCapChange": "none", "TermChange": 12.5},
        "term=12.5; gmdb=rollup; rollup=5%; compounding=annual; stop_age=85; benefit_fee=0.5%",
    ),
    "the GMWB, with no fee": (
        {"ProductName": "GMWB at 7% a year", "LivingFeeChange": 0},
        "term=15; gmwb=ROP; withdrawal_rate=7%",
    ),
}
AMOUNTS = "gmdb gmab gmib glwb gmwb guarantee fees charges net error".split()


@cache
def filled_in(**entries):
    book = openpyxl.load_workbook(io.BytesIO(build("product")))
    for name, value in {"Paths": 512, **entries}.items():
        sheet, _, address = name.rpartition("!")
        (book[sheet][address] if sheet else named(book, name)).value = value
    book.save(file := io.BytesIO())
    return calculate(file.getvalue())


def results(**entries):
    return openpyxl.load_workbook(io.BytesIO(filled_in(**entries).book), data_only=True)


def price(terms, output, market=MARKETS[0], mortality=2581, *vary):
    return VA_PRICE(f"{SHARED}; {terms}", market, mortality, output, *vary)


def close(expected):
    return pytest.approx(np.array(expected, float), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("case", CASES)
def test_every_sheet_follows_the_product(case):
    entries, terms = CASES[case]
    book = results(**entries)
    assert (filled_in(**entries).errors, filled_in(**entries).warnings) == ((), ())
    assert [book[name]["C4"].value for name in book.sheetnames[:4]] == ["OK"] * 4
    expected = [[price(terms, output, market) for market in MARKETS] for output in AMOUNTS]
    assert np.array(values(book["Product"], "H7:J16")) == close(expected)
    assert book["Product"]["H19"].value == close(price(terms, "fair_benefit_fee"))

    names, *steps = price(terms, "expected_cashflows")
    flows = dict(zip(names, np.sum(steps, axis=0), strict=True))
    totals = [flows.get(name, 0) for name in ("guarantee", "fees", "charges", "net", "withdrawals")]
    assert np.array(values(book["Cash flows"], "G7:K7")[0]) == close(totals)

    fan = np.array(price(terms, "fan")[1:])
    years = np.linspace(0, min(20, fan[-1, 0]), 21)
    shown = np.array(values(book["Fan"], "B29:M49"))
    assert close([np.interp(years, fan[:, 0], column) for column in fan.T]) == shown.T


def test_fair_fees_by_age_and_sex_take_the_band_of_an_older_buyer():
    rows = values(results(**CASES["the GLWB"][0])["Fair fees"], "B9:G14")
    assert [row[-1] for row in rows] == [70] * 5 + [75]
    for age, man, woman, _, _, start in rows[::5]:
        vary = ("age", age, "withdrawal_age", start)
        fees = [price(GLWB, "fair_benefit_fee", MARKETS[0], sex, *vary) for sex in (2581, 2582)]
        assert np.array([man, woman]) == close(fees)


def test_the_sensitivities_are_those_of_the_changed_assumptions():
    terms, rows = CASES["as supplied"][1], values(results()["Fair fees"], "K9:L17")
    changed = {
        2: (f"model=MMM; eta=5%; y0={20 / 1.25**2}; rate=4%", 2581),
        3: ("model=MMM; eta=5%; y0=20; rate=3%", 2581),
        6: (MARKETS[0], 2581, "lapse", 0.045),
        7: (MARKETS[0], "table=2581; scale=80%"),
    }
    for row, arguments in changed.items():
        fee = price(terms, "fair_benefit_fee", *arguments)
        assert np.array(rows[row]) == close([fee, fee - rows[0][0]])


@pytest.mark.parametrize(
    ("entries", "reason"),
    [
        ({"ProductName": "Your own"}, "Riders: Choose a base for at least one rider"),
        ({"ProductName": "Unknown"}, "Product: Pick one"),
        ({"GmdbBaseChange": "rollup"}, "Inputs: GMDB must be None, Return of premium, Roll-up"),
        ({"GlwbBaseChange": "Ratchet"}, "Valuation: "),
        ({"DeathRollupChange": 0.05}, "Caution: GMDB roll-up is given, but no rider"),
        ({"GmdbBaseChange": "Roll-up"}, "Caution: A base is of a kind that rolls up"),
        (
            {
                "ProductName": "GMWB at 7% a year",
                "GmwbBaseChange": "None",
                "GlwbBaseChange": "Ratchet",
            },
            "Caution: The GLWB stops paying",
        ),
        ({"Products!C14": 0.05}, "Caution: Living benefit roll-up is given, but no rider"),
        ({"Products!B26": "Joint age"}, "Product: The Products sheet must keep its own rows"),
    ],
)
def test_a_doubtful_input_is_named_on_every_sheet(entries, reason):
    book = results(**entries)
    assert all(book[name]["C4"].value.startswith(reason) for name in book.sheetnames[:4])


def test_the_headline_gives_the_terms_in_use():
    lines = {" ".join(line.split()) for line in headline(filled_in().book).splitlines()}
    assert {"GMDB Ratchet", "Stop age 80", "Check: OK"} <= lines
    assert not any(line.startswith("Income rate") for line in lines)


def test_the_report_is_on_the_whole_product(tmp_path):
    (path := tmp_path / "product.xlsx").write_bytes(filled_in().book)
    written = xlva.report(path, tmp_path / "report.html", scenarios="none")
    terms, page = CASES["as supplied"][1], written.path.read_text("utf-8")
    assert f"its guarantee costs {price(terms, 'guarantee'):,.2f}" in written.headline
    assert f"fair benefit fee is {price(terms, 'fair_benefit_fee'):.3%}" in page
    assert "Cost of the GMAB" in page
