"""The percentiles of the account and the base, against closed forms and plain simulation."""

import numpy as np
import pytest
from scipy.stats import ncx2, norm

import xlva
from xlva.udfs import VA_PRICE

LIFE = xlva.Gompertz(m=86, b=10)
BS = xlva.BlackScholes(vol=0.2, rate=0.03, drift=0.07)
LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def fan(terms, market=BS):
    return xlva.value(xlva.contract(f"premium=100; age=60; {terms}"), market, LIFE).fan


def spread(table, name, row=-1):
    return table.filter(like=f"{name}_").iloc[row].to_numpy()


def test_a_lognormal_account_under_a_roll_up():
    table = fan("term=10; gmdb=rollup; rollup=3%; level=90%; fee=1%; lapse=5%")
    assert list(table["age"]) == list(range(60, 71))
    account = 100 * np.exp((0.07 - 0.01 - 0.02) * 10 + 0.2 * 10**0.5 * norm.ppf(LEVELS))
    # Four standard errors of the outer percentiles, on 32,768 paths.
    assert spread(table, "account") == pytest.approx(account, rel=0.03)
    assert list(table["base_5"]) == pytest.approx(90 * np.exp(0.03 * np.arange(11)))
    assert list(table["base_95"]) == list(table["base_5"])


@pytest.mark.parametrize("pricing", ["fair", "risk_neutral"])
def test_the_mmm_has_one_real_world(pricing):
    table = fan("term=10; gmdb=ROP", xlva.MMM(eta=0.05, y0=20, rate=0.03, pricing=pricing))
    clock = np.expm1(0.05 * 10) / (4 * 0.05 * 20)
    account = 100 * np.exp(0.03 * 10) * clock * ncx2.ppf(LEVELS, 4, 1 / clock)
    assert spread(table, "account") == pytest.approx(account, rel=0.04)


def test_a_glwb_against_plain_simulation():
    table = fan("term=15; glwb=ratchet; withdrawal_rate=5%; benefit_fee=1%")
    account = base = np.full(400_000, 100.0)
    for shock in np.random.default_rng(1).standard_normal((15, account.size)):
        account = np.maximum(account * np.exp(0.05 + 0.2 * shock) - 0.06 * base, 0)
        base = np.maximum(base, account)
    for name, paths in (("account", account), ("base", base)):
        assert spread(table, name) == pytest.approx(np.quantile(paths, LEVELS), rel=0.03, abs=1.5)


def test_rows_are_today_the_anniversaries_and_the_term():
    table = fan("term=2.5; elapsed=0.75; account=80; base=110; gmdb=ratchet; frequency=12")
    assert list(table["time"]) == pytest.approx([0, 0.25, 1.25, 2.25, 2.5])
    assert (set(spread(table, "account", 0)), set(spread(table, "base", 0))) == ({80}, {110})


def test_a_gmab_tops_up_the_account_and_then_ends():
    table = fan("term=8; gmab=ROP; gmab_term=5; gmab_level=120%")
    assert table["account_5"][5] == pytest.approx(120)
    assert list(table["base_50"]) == [120] * 6 + [0] * 3


def test_a_gmib_on_several_funds_tops_up_the_account():
    funds = xlva.Funds(rate=0.03, vols=[0.2, 0.05], correlations=[0.25])
    table = fan("term=5; gmib=ROP; income_rate=12%; funds=60 40", funds)
    assert table["account_5"][5] == pytest.approx(table["account_50"][5])
    assert table["account_5"][5] > 130 > table["account_50"][4]


def test_in_a_cell_and_not_for_a_grid():
    terms = "premium=100; age=60; term=3; gmdb=ratchet"
    heading, *rows = VA_PRICE(terms, "model=BS; vol=20%; rate=3%", "none", "fan")
    assert (heading[:3], heading[-1], len(rows)) == (["time", "age", "account_5"], "base_95", 4)
    with pytest.raises(xlva.InputError, match="a table for one contract"):
        VA_PRICE(terms, "model=BS; vol=20%; rate=3%", "none", "fan", "age", [[60], [65]])
