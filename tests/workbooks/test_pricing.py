"""The pricing template, filled in as a user would and calculated without Excel."""

import io
from functools import cache
from itertools import pairwise

import openpyxl
import pytest

from xlva.hosts.headless import calculate
from xlva.udfs import VA_GMAB, VA_GMDB, VA_TABLE
from xlva.udfs.declaration import FUNCTIONS
from xlva.workbooks import build, headline

RIDERS = {"GMDB": VA_GMDB, "GMAB": VA_GMAB}
MARKETS = {
    "Benchmark": "model=MMM; eta=5%; y0=20; rate=5%",
    "Risk-neutral": "model=MMM; eta=5%; y0=20; rate=5%; pricing=risk_neutral",
    "Black-Scholes": f"model=BS; vol={20**-0.5}; rate=5%",
}
CHARGES = "surrender_charges=7% 6% 5% 4% 3% 2% 1%"
AS_SUPPLIED = {
    "premium": 100_000,
    "age": 65,
    "term": 20,
    "market": MARKETS["Benchmark"],
    "mortality": 2581,
    "rollup": 0.025,
    "fee": 0.01,
    "lapse": 0.01,
    "options": CHARGES,
}
SHORT = tuple(tuple(row) for row in VA_TABLE("law=Gompertz; m=84; b=10")[21:102])
LONG = tuple((age, min(0.0002 * 1.06**age, 0.5)) for age in range(141))

# What the user enters, and the arguments that this changes.
CASES = {
    "as supplied": ({}, {}),
    "a woman of 30, monthly for life": (
        {"Age": 30, "Sex": "Female", "Term": "life", "PaymentFrequency": "monthly"},
        {"age": 30, "mortality": 2582, "term": "life", "options": f"{CHARGES}; frequency=12"},
    ),
    "in force at 85, continuously": (
        {"Age": 85, "Term": 12.5, "PaymentFrequency": "continuous", "Rider": "GMAB"}
        | {"Elapsed": 2.25, "Account": 82_000, "GuaranteeBase": 105_000, "FundFee": 0.004},
        {
            "age": 85,
            "term": 12.5,
            "options": f"{CHARGES}; frequency=continuous; elapsed=2.25; account=82000; "
            "base=105000; fund_fee=0.4%",
        },
    ),
    "a shorter table, and other terms": (
        {"Male": SHORT, "Term": 5, "Premium": 1, "Model": "Black-Scholes", "Volatility": 0.3}
        | {"Interest": "1:3% 10:4%", "Lapse": "5% 3%", "SurrenderCharges": None, "Fee": 0.02},
        {"mortality": SHORT, "term": 5, "premium": 1, "lapse": "5% 3%", "options": "", "fee": 0.02}
        | {"market": "model=BS; vol=30%; rate=1:3% 10:4%"},
    ),
    "a reset, which has no roll-up": (
        {"BaseKind": "Reset", "LockInPeriod": 5},
        {"rollup": 0, "options": f"{CHARGES}; guarantee=reset; period=5"},
    ),
    "a longer table, and no fair fee": (
        {"Male": LONG, "Age": 85, "Term": 40, "Rollup": 0.2, "NetGrowth": 0.04},
        {"mortality": LONG, "age": 85, "term": 40, "rollup": 0.2}
        | {"market": "model=MMM; eta=4%; y0=20; rate=5%"},
    ),
}


def named(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address.replace("$", "")]


@cache
def calculated(**entries):
    """The calculation, and the workbook of its results."""
    book = openpyxl.load_workbook(io.BytesIO(build("pricing")))
    for name, value in entries.items():
        if isinstance(value, tuple):
            for i, (age, q) in enumerate(named(book, name)[1:]):
                age.value, q.value = value[i] if i < len(value) else (None, None)
        else:
            named(book, name).value = value
    book.save(file := io.BytesIO())
    result = calculate(file.getvalue())
    return result, openpyxl.load_workbook(io.BytesIO(result.book), data_only=True)


def values(sheet, address):
    return [[cell.value for cell in row] for row in sheet[address]]


def direct(rider, output, **changes):
    arguments = AS_SUPPLIED | changes
    if output != "fair_fee":
        return pytest.approx(RIDERS[rider](**arguments, output=output), rel=1e-11, abs=1e-12)
    figures = dict(RIDERS[rider](**arguments, output="all"))
    if figures["fair_fee"] == "none":
        return "none needed" if figures["net"] < 0 else "none suffices"
    return pytest.approx(figures["fair_fee"], rel=1e-9)


@pytest.mark.parametrize("case", CASES)
def test_every_sheet_follows_the_inputs(case):
    entries, changes = CASES[case]
    result, book = calculated(**entries)
    assert (result.errors, result.warnings) == ((), ())
    assert [book[name]["C4"].value for name in book.sheetnames[:4]] == ["OK"] * 4
    arguments = AS_SUPPLIED | changes
    together = changes | {
        "options": f"gmab={entries.get('BaseKind', 'rollup')}; {arguments['options']}"
    }
    for death, maturity, both, output in values(book["Pricing"], "H7:K16"):
        assert [death, maturity] == [direct(rider, output, **changes) for rider in RIDERS]
        assert both == direct("GMDB", output, **together)

    flows = RIDERS[entries.get("Rider", "GMDB")](**AS_SUPPLIED | changes, output="cashflows")
    years = [row for row in values(book["Cash flows"], "B11:M135") if row[0]]
    assert years[0][:3] == [int(entries.get("Elapsed", 0)) + 1, flows[1][1] - flows[1][0], 1]
    for column in range(3, 12):
        total = sum(row[column] for row in flows[1:])
        assert sum(row[column] for row in years) == pytest.approx(total, rel=1e-11)
    for year, following in pairwise(years):
        assert year[2] - year[3] - year[4] == pytest.approx(following[2], abs=1e-12)

    for age, man, woman in values(book["By age"], "F28:H42")[::7]:
        for_life = changes | {"age": age, "term": "life"}
        assert man == direct(
            "GMDB", "guarantee", **for_life | {"mortality": entries.get("Male", 2581)}
        )
        assert woman == direct("GMDB", "guarantee", **for_life | {"mortality": 2582})


def test_the_models_stand_side_by_side():
    sheet = calculated()[1]["Pricing"]
    assert values(sheet, "H18:J18") == [list(MARKETS)]
    assert values(sheet, "H19:J26") == [
        [direct(rider, output, market=market) for market in MARKETS.values()]
        for rider in RIDERS
        for output in ("value", "guarantee", "net", "fair_fee")
    ]


def test_values_by_term():
    for row in values(calculated()[1]["By term"], "B28:M43"):
        # Certain death at the term, which the sheet values as a GMAB.
        dies = [[65 + year, float(year == row[0] - 1)] for year in range(row[0])]
        assert row[1:7] == [
            direct("GMDB", "value", term=row[0], mortality=dies, lapse=0, market=m, rollup=rollup)
            for rollup in (0.025, 0)
            for m in MARKETS.values()
        ]
        costs = [direct("GMDB", "guarantee", term=row[8], market=m) for m in MARKETS.values()]
        assert row[9:] == costs


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("a woman of 30, monthly for life", "none needed"),
        ("a longer table, and no fair fee", "none suffices"),
    ],
)
def test_no_fair_fee_is_said_in_words(case, words):
    assert words in values(calculated(**CASES[case][0])[1]["Pricing"], "H11:I11")[0]


@pytest.mark.parametrize(
    ("entries", "reason"),
    [
        ({"Age": None}, "Inputs: Age is blank"),
        ({"Sex": "M"}, "Inputs: Sex must be Male or Female"),
        ({"Fee": 2}, "GMDB: fee is 2"),
        ({"Male": SHORT[:30] + SHORT[31:]}, "Male table: mortality: age 50 is missing"),
    ],
)
def test_a_bad_input_is_named_and_not_hidden(entries, reason):
    book = calculated(**entries)[1]
    assert named(book, "Check").value.startswith(reason)
    assert book["Cash flows"]["C4"].value.startswith(reason)
    assert all(str(fee).startswith("#") for fee in values(book["Pricing"], "H11:I11")[0])


def test_cash_flows_past_the_sheet_are_announced():
    book = calculated(Male=LONG, Age=0, Term="life")[1]
    assert named(book, "Check").value == "OK"
    assert "left out" in book["Cash flows"]["C4"].value


def test_formulas_read_as_the_manual_writes_them():
    book = openpyxl.load_workbook(io.BytesIO(build("pricing")))
    assert book["Pricing"]["H7"].value == (
        "=VA_GMDB(Premium, Age, Term, Market, Mortality, RollupUsed, Fee, Lapse, Options, "
        '"guarantee")'
    )
    explained = {cell.value for cell in book["Functions"]["B"]}
    assert {function.usage for function in FUNCTIONS.values()} <= explained


def test_the_headline_is_the_first_sheet_in_ascii():
    text = headline(calculated()[0].book)
    lines = [" ".join(line.split()) for line in text.splitlines()]
    costs = " ".join(f"{f(**AS_SUPPLIED, output='guarantee'):,.2f}" for f in RIDERS.values())
    both = VA_GMDB(**AS_SUPPLIED | {"options": f"{CHARGES}; gmab=rollup"}, output="guarantee")
    assert {
        f"Cost of the guarantee {costs} {both:,.2f}",
        "Roll-up 2.50% a year",
        "Check: OK",
    } <= set(lines)
    assert text.isascii()
    assert max(map(len, text.splitlines())) < 80
