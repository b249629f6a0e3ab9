"""The models template, filled in as a user would and calculated without Excel."""

import io
from functools import cache

import openpyxl
import pytest

from xlva.hosts.headless import calculate
from xlva.udfs import VA_GMAB, VA_GMDB
from xlva.workbooks import build

RIDERS = (VA_GMDB, VA_GMAB)
# No two are alike, so that an input wired to the wrong argument shows.
ENTRIES = {
    "Premium": 1000, "Age": 72, "Sex": "Female", "Term": 6.5, "Rollup": 0.03, "Fee": 0.02,
    "FundFee": 0.004, "Lapse": 0.06, "SurrenderCharges": "3% 2%", "LockInPeriod": 2,
    "Interest": "1:2% 10:4%", "NetGrowth": 0.045, "NormalisedIndex": 30, "Volatility": 0.25,
    "Drift": 0.07, "Reversion": 0.1, "RateVolatility": 0.012, "Correlation": -0.3,
    "JumpIntensity": 0.4, "JumpUp": 0.08, "JumpDown": -0.2, "ChanceUp": 0.35, "JumpSize": -0.4,
    "JumpHorizon": 12, "Elapsed": 1.25, "Account": 900, "GuaranteeBase": 1050,
    "Model": "Black-Scholes", "Guarantee": "greater",
}  # fmt: skip
OPTIONS = "fund_fee=0.4%; surrender_charges=3% 2%; elapsed=1.25; account=900; base=1050; period=2"
BLACK_SCHOLES = "model=BS; vol=25%"
MARKETS = (
    "model=MMM; eta=4.5%; y0=30",
    "model=MMM; eta=4.5%; y0=30; pricing=risk_neutral",
    BLACK_SCHOLES,
    "model=HWBS; vol=25%; a=0.1; sigma_r=1.2%; rho=-0.3",
    "model=Jump; vol=25%; intensity=0.4; up=8%; down=-20%; p_up=35%",
    "model=OneJump; vol=25%; size=-40%; horizon=12",
    f"{BLACK_SCHOLES}; drift=7%; pricing=actuarial",
)
BASES = (("rollup", 0), ("rollup", 0.03), ("reset", 0), ("ratchet", 0), ("greater", 0.03))


@cache
def calculated(**entries):
    book = openpyxl.load_workbook(io.BytesIO(build("models")))
    for name, value in entries.items():
        ((sheet, address),) = book.defined_names[name].destinations
        book[sheet][address.replace("$", "")] = value
    book.save(file := io.BytesIO())
    result = calculate(file.getvalue())
    return result, openpyxl.load_workbook(io.BytesIO(result.book), data_only=True)


def values(sheet, address):
    return [[cell.value for cell in row] for row in sheet[address]]


def checks(book):
    return [sheet["C4"].value for sheet in book.worksheets[:4]]


def direct(rider, market, base, rollup, output="guarantee", behaviour="static"):
    options = f"{OPTIONS}; guarantee={base}; behaviour={behaviour}"
    market = f"{market}; rate=1:2% 10:4%"
    value = rider(1000, 72, 6.5, market, 2582, rollup, 0.02, 0.06, options, output)
    return pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize("entries", [{}, ENTRIES])
def test_no_cell_is_an_error(entries):
    result, book = calculated(**entries)
    assert (result.errors, result.warnings, checks(book)) == ((), (), ["OK"] * 4)


def test_each_market_and_base_follows_the_inputs():
    sheet = calculated(**ENTRIES)[1]["Models"]
    for rider, address in zip(RIDERS, ("H7:L13", "H16:L22"), strict=True):
        expected = [[direct(rider, market, *base) for base in BASES] for market in MARKETS]
        assert values(sheet, address) == expected


def test_the_behaviours_stand_side_by_side():
    sheet = calculated(**ENTRIES)[1]["Behaviour"]
    outputs = ("guarantee", "fees", "charges", "net", "death", "surrender", "maturity", "contract")
    for rider, (left, right) in zip(RIDERS, ("CE", "HJ"), strict=True):
        shown = values(sheet, f"{left}11:{right}14") + values(sheet, f"{left}17:{right}20")
        assert shown == [
            [
                direct(rider, BLACK_SCHOLES, "greater", 0.03, output, behaviour)
                for behaviour in ("static", "dynamic", "optimal")
            ]
            for output in outputs
        ]


def test_the_actuarial_premium_stands_beside_the_financial_one():
    sheet = calculated(**ENTRIES)[1]["Premiums"]
    for rider, address in zip(RIDERS, ("B27:E39", "G27:J39"), strict=True):
        assert values(sheet, address)[0][0] == ENTRIES["Drift"]
        for drift, actuarial, financial, difference in values(sheet, address):
            market = f"{BLACK_SCHOLES}; drift={drift}; pricing=actuarial"
            assert actuarial == direct(rider, market, "rollup", 0.03)
            assert financial == direct(rider, BLACK_SCHOLES, "rollup", 0.03)
            assert difference == pytest.approx(actuarial - financial)


def test_the_slides_differ_from_ours_as_the_manual_says():
    sheet = calculated()[1]["Slides"]
    implied = [row[0] for row in values(sheet, "C22:C24")]
    assert implied == pytest.approx([0.5012, 1.525, 0.8970], abs=1e-4)
    rows = values(sheet, "I8:N25")
    for printed, ours, gaps in zip(rows[::3], rows[1::3], rows[2::3], strict=True):
        assert gaps == pytest.approx([a - b for a, b in zip(ours, printed, strict=True)])
        assert max(map(abs, gaps[:3])) < 0.03
        assert max(map(abs, gaps[3:])) < 0.17


def test_behaviour_that_is_not_offered_spoils_no_other_sheet():
    book = calculated(Term=2, PaymentFrequency="continuous")[1]
    models, behaviour, premiums, slides = checks(book)
    assert (models, premiums, slides) == ("OK",) * 3
    assert "frequency" in behaviour


def test_a_bad_input_is_named():
    book = calculated(Term=2, JumpDown=0.15, SlidesVolatility=None)[1]
    models, behaviour, premiums, slides = checks(book)
    assert models.startswith("Poisson jumps: down is 0.15")
    assert behaviour == premiums == models
    assert slides.startswith("Volatility is blank")
