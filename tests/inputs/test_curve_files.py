import math
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from xlva import Curve, InputError, par_yields, zero_curve

REAL = Path(__file__).parents[3] / "shared" / "data" / "curves"
DAILY = """Date,"6 Mo","1 Yr","10 Yr"
01/03/2023,0.05,0.1,4
01/13/2023,5.5,N/A,4.5
01/04/2023,5,5,4
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "curve.csv").write_text(text)
        return tmp_path / "curve.csv"

    return save


@pytest.fixture
def eiopa(tmp_path):
    book = openpyxl.Workbook()
    for name, shift, adjustment in (("shock_UP", 0.1, None), ("a", 0.01, 100), ("b", 0, None)):
        sheet = book.create_sheet(name)
        sheet.append([None, "Main menu", "Euro", "United Kingdom", "Switzerland"])
        sheet.append([None, None, *(f"{x}_31_12_2024_SWP_LLP_20" for x in ("EUR", "UK", "CH"))])
        sheet.append([None, "LLP", 20, 50, 10])
        sheet.append([None, "VA", *[adjustment] * 3])
        for term in (1, 2):
            sheet.append([None, term, *(rate * term + shift for rate in (0.02, 0.04, -0.001))])
    book.save(tmp_path / "rfr.xlsx")
    return tmp_path / "rfr.xlsx"


@pytest.mark.parametrize(
    ("currency", "rate"), [("EUR", 0.02), ("gbp", 0.04), ("united kingdom", 0.04), ("CHF", -0.001)]
)
def test_eiopa_rates_are_annual(eiopa, currency, rate):
    curve = zero_curve(eiopa, currency)
    assert curve.terms == (1, 2)
    assert math.exp(-2 * curve.values[1]) == pytest.approx((1 + 2 * rate) ** -2)


def test_eiopa_choices(eiopa):
    assert zero_curve(eiopa, "Euro", volatility_adjustment=True).values[0] == math.log1p(0.03)
    for currency in (None, "Mars", "CHL"):
        with pytest.raises(InputError, match="Euro, United Kingdom, Switzerland"):
            zero_curve(eiopa, currency)
    with pytest.raises(InputError, match="zero rates"):
        par_yields(eiopa)


def test_par_yields_of_the_newest_or_a_given_date(saved):
    assert par_yields(saved(DAILY)) == Curve([0.5, 10], [0.055, 0.045])
    for day in (date(2023, 1, 3), "2023-01-03"):
        assert par_yields(saved(DAILY), day).values == (0.0005, 0.001, 0.04)
    with pytest.raises(InputError, match="nearest is 2023-01-13"):
        par_yields(saved(DAILY), "2023-01-14")


@pytest.mark.parametrize(
    ("text", "settings", "rate"),
    [
        ("term,rate\n0.5,0.01\n10,0.03", {}, 0.03),
        ("Tenor;Zero rate (%)\n6M;1,0\n10Y;3,0", {}, 0.03),
        ("6M,10Y\n1%,3%", {}, 0.03),
        ("term,rate\n0.5,1\n10,3", {"per": 100, "compounding": "annual"}, math.log(1.03)),
        ("term,annually compounded\n0.5,0.01\n10,0.03", {}, math.log(1.03)),
        ("term,EUR,USD\n0.5,0.01,0.01\n10,0.02,0.03", {"currency": "usd"}, 0.03),
        (",tenor,rate\n0,0.5,0.01\n1,10,0.03", {}, 0.03),
        ("term,forward,zero\n0.5,0.01,0.01\n10,0.04,0.03", {}, 0.03),
        ("term,Compounded quarterly\n0.5,0.01\n10,0.03", {}, 4 * math.log(1.0075)),
        ("Nr,LZ,Z1,Z2\n1,0.5,0.01,0\n2,10,0.03,0", {"columns": "LZ:term, Z1:rate"}, 0.03),
        ("years:,0.5,10\n2024-05-01,1%,3%\n2024-05-02,1%,4%", {"date": "1 May 2024"}, 0.03),
    ],
)
def test_terms_and_rates(saved, text, settings, rate):
    curve = zero_curve(saved(text), **settings)
    assert (curve.terms, curve.values[1]) == ((0.5, 10), pytest.approx(rate))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (DAILY, "par_yields"),
        ("term,rate\n1,0.3\n2,0.4", "per=100"),
        ("term,rate (%)\n1,0.03\n2,0.04", "per=1 "),
        ("term,forward\n1,0.03\n2,0.04", "Give zero rates"),
        ("term,EUR,USD\n1,0.01,0.01\n2,0.02,0.03", "EUR, USD"),
        ("Forward curve,\nterm,EUR\n1,0.03\n2,0.04", "titled 'Forward curve'"),
        ("Name,A,B\nIRL1,0.9,0.01\nIRL2,1.1,0.02\nIRL5,1.2,0.03", "'IRL1' is not a term"),
        ("Maturity,Rate\n2025-01-01,0.02\n2030-01-01,0.03", "terms would be the values headed"),
        ("Date,Z01,Z02\n2024-01-02,0.9,0.1\n2024-01-03,0.8,0.1", "'Z01' is not a term"),
        ("term_months,Rate\n6,0.02\n12,0.03", "in years"),
        ("Term,Discount\n1,0.98\n2,0.95", "Give zero rates"),
    ],
)
def test_a_doubtful_zero_curve_is_refused(saved, text, reason):
    with pytest.raises(InputError, match=reason):
        zero_curve(saved(text))


def test_freds_names_are_tenors(saved):
    text = "observation_date,DGS3MO,DGS1,DGS30\n2024-05-01,3,3.1,4.1\n2024-05-02,3,3.12,4.15"
    assert par_yields(saved(text)) == Curve([0.25, 1, 30], [0.03, 0.0312, 0.0415])
    with pytest.raises(InputError, match="'IRL3MO' is not a term"):
        par_yields(saved(text.replace("DGS", "IRL")), per=100)


@pytest.mark.parametrize(("sheet", "title"), [("fwd curve", None), ("a", "Forward curve")])
def test_a_sheet_of_forward_rates_is_refused(tmp_path, sheet, title):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row in (
        [None, title],
        ["Maturity"],
        ["years:", 1, 2, 5],
        [date(2024, 5, 1), 3.1, 3.6, 4.4],
    ):
        book.active.append(row)
    book.save(path := tmp_path / "curve.xlsx")
    with pytest.raises(InputError, match=title or sheet):
        zero_curve(path, column="2024-05-01", per=100)


@pytest.mark.skipif(not REAL.is_dir(), reason="the publishers' files are not at hand")
def test_published_files():
    euro = zero_curve(REAL / "EIOPA_RFR_20241231_Term_Structures.xlsx", "EUR")
    assert [math.expm1(euro.values[i]) for i in (0, 9)] == pytest.approx([0.02236, 0.02267])
    assert par_yields(REAL / "daily-treasury-rates.csv").values[-1] == 0.0485
