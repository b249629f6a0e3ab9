import io

import pandas as pd
import pytest

import xlva
from xlva import InputError
from xlva.udfs import VA_PUT

MARKET, LAW = "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10"
POINTS = """\
point_id,spec_id,age_at_entry,sex,policy_term,policy_count,sum_assured,duration_mth,premium_pp,av_pp_init
1,A,20,M,10,100,5000,0,4500,0
2,A,60,F,10,3,5000,30,4500,4000
3,C,60,F,9999,3,5000,0,10,0
4,A,60,F,10,3,5000,-6,4500,0
5,A,60,F,10,3,5000,121,4500,4000
"""
INFORCE = (
    "recordID,survivorShip,gender,productType,issueDate,matDate,birthDate,currentDate,baseFee,"
    "riderFee,rollUpRate,gbAmt,FundValue1,FundValue2,FundNum1,FundNum2,FundFee1,FundFee2\n"
)
TERMS = ",1/09/2010,1/09/2018,1/12/1950,1/06/2014,0.02,0.005,0.05,100,30,90,1,2,0.002,0.006\n"
PRODUCTS = {
    "DBRP": ("rollup", "none"),
    "DBRU": ("rollup", "none"),
    "DBSU": ("ratchet", "none"),
    "MBRP": ("none", "rollup"),
    "MBRU": ("none", "rollup"),
    "MBSU": ("none", "ratchet"),
    "DBMB": ("ratchet", "ratchet"),
}


def frame(text):
    return pd.read_csv(io.StringIO(text))


def figures(policies, options=None, mortality=LAW):
    return xlva.value_portfolio(policies, MARKET, mortality, options).iloc[:, 2:].to_numpy()


def test_lifelib_points():
    points = frame(POINTS).set_index("point_id")
    result = xlva.value_portfolio(points, MARKET, "none")
    assert result.guarantee[1] == pytest.approx(100 * VA_PUT(4500, 5000, 10, MARKET))
    assert "level premiums" in result.status[3]
    assert "duration_mth is -6" in result.status[4]
    assert "past the end" in result.status[5]
    ours = {"age": 62.5, "term": 7.5, "elapsed": 2.5, "account": 4000, "base": 5000, "count": 3}
    ours |= {"gmdb": "rollup", "gmab": "rollup", "fee": 0.01}
    assert figures(points.assign(fee=0.01))[1] == pytest.approx(figures([ours])[0])


@pytest.mark.parametrize("month_first", [False, True])
def test_gan_valdez_products(month_first):
    terms = TERMS.replace("1/09", "9/1").replace("1/12", "12/1").replace("1/06", "6/1")
    rows = (f"{name},2,F,{name}{terms if month_first else TERMS}" for name in PRODUCTS)
    ours = [
        {"age": 63.5, "elapsed": 3.75, "term": 4.25, "account": 120, "count": 2, "fee": 0.025}
        | {"fund_fee": 0.005, "gmdb": gmdb, "gmab": gmab, "base": 100}
        | ({"base": 100 * 1.05**0.75, "rollup": 0.05} if name.endswith("RU") else {})
        for name, (gmdb, gmab) in PRODUCTS.items()
    ]
    theirs = frame(INFORCE + "".join(rows))
    assert figures(theirs) == pytest.approx(figures(ours, "compounding=annual"), rel=1e-7)


def test_a_roll_up_reaches_maturity_by_whole_anniversaries():
    guarantee = figures(frame(f"{INFORCE}1,1,M,MBRU{TERMS}"), mortality="none")[0, 1]
    assert guarantee == pytest.approx(VA_PUT(120 * 0.8802934158, 100 * 1.05**5, 4.25, MARKET))


WITH_WITHDRAWALS = INFORCE.replace("\n", ",gmwbBalance,wbWithdrawalRate\n")


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("ABRP", "gmab=rollup; gmab_term=4.25; renewal=8; term=30"),
        (
            "IBRU",
            "gmib=rollup; income_interest=5%; rollup=5%; compounding=annual; "
            "credited=anniversaries",
        ),
        ("WBSU", "gmwb=ratchet; balance=60; withdrawal_rate=5%"),
        ("DBIB", "gmdb=ratchet; gmib=ratchet; income_interest=5%"),
        (
            "DBWB",
            "gmwb=ratchet; balance=60; withdrawal_rate=5%; gmdb=rollup; gmdb_base=60; "
            "reduction=dollar",
        ),
    ],
)
def test_the_living_benefits_with_their_funds(name, terms):
    market = xlva.Funds(0.03, [0.2, 0.1], [0.5])
    row = f"1,1,M,{name}{TERMS}".replace("\n", ",60,0.05\n")
    result = xlva.value_portfolio(frame(WITH_WITHDRAWALS + row), market, LAW, "paths=256")
    ours = xlva.contract(
        f"{terms}; premium=100; base=100; age=63.5; elapsed=3.75; fee=2.5%; funds=30 90; "
        f"fund_fees=0.2% 0.6%; paths=256{'' if 'term=' in terms else '; term=4.25'}"
    )
    assert result.net[0] == pytest.approx(xlva.value(ours, market, LAW).net, rel=1e-9)


def test_an_anniversary_today_is_still_to_come():
    row = f"1,1,M,MBRU{TERMS}".replace("1/09", "1/06")
    guarantee = xlva.value_portfolio(frame(INFORCE + row), MARKET, "none", "dates=dmy").guarantee[0]
    assert guarantee == pytest.approx(VA_PUT(120 * 0.88692043, 100 * 1.05**5, 4, MARKET), rel=1e-4)


def test_bad_products_are_listed_and_the_funds_explained():
    book = frame(INFORCE + "".join(f"1,1,M,{name}{TERMS}" for name in ("DBWB", "XX")))
    result = xlva.value_portfolio(book, MARKET, LAW)
    for status, reason in zip(result.status, ("gmwbBalance is blank", "not known"), strict=True):
        assert reason in status
    assert "summed into one index" in result.attrs["notes"][0]
    with pytest.raises(InputError, match="its own fee"):
        figures(book, "fee=1%")
    with pytest.raises(InputError, match="FundValue2"):
        figures(book.rename(columns={"FundValue2": "FundVlue2"}))


@pytest.mark.slow
def test_the_published_book(root):
    folder = root.parent / "shared" / "data" / "policies"
    if not folder.exists():
        pytest.skip("Gan and Valdez's file is not beside the checkout")
    book, values = (pd.read_csv(folder / f"gan_valdez_971{x}.csv") for x in ("", "_values"))
    market = (folder / "gan_valdez_market.txt").read_text()
    result = xlva.value_portfolio(book, market, "male=1699; female=1698", "fee_timing=arrears")
    fmv = result.guarantee - result.fees * book.riderFee / (book.riderFee + book.baseFee)
    size = book.filter(like="FundValue").sum(axis=1).clip(lower=book.gbAmt)
    published = book.merge(values).published
    assert (result.status == "ok").all()
    assert ((fmv - published) / size).abs().max() < 0.025
