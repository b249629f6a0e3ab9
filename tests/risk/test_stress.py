"""Stresses against the slides, EIOPA's workbook, and inputs shocked by hand."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlva
from xlva import BlackScholes, Contract, Curve, InputError, Rollup, Scenario
from xlva.inputs.scenarios import read_scenarios as read_for_market
from xlva.risk.shocks import FIGURES
from xlva.udfs import VA_GMAB, VA_GMDB, VA_GMWB, VA_STRESS

EIOPA = Path(__file__).parents[3] / "shared/data/curves/EIOPA_RFR_20241231_Term_Structures.xlsx"
BS = "model=BS; vol=20%; rate=3%"
GMAB = Contract(100, 65, 10, maturity=Rollup(), fee=0.01)
read_scenarios = partial(read_for_market, market=xlva.BlackScholes(0.2, 0.03))


def annual_rates(name, rate, terms):
    (scenario,) = read_scenarios(name)
    return np.expm1(scenario.shock_market(BlackScholes(0.2, rate)).bond_yield(terms))


@pytest.mark.parametrize(
    ("rollup", "printed", "vega", "mortality"),
    [
        (0, (111.66, 99.69, 98.90, 107.96, 105.32), 0.75, 0.11),
        (0.015, (122.99, 107.83, 105.73, 120.13, 114.56), 0.98, 0.12),
        (0.03, (139.43, 121.13, 116.63, 138.80, 129.10), 1.19, 0.14),
    ],
)
def test_the_slides_roll_ups(rollup, printed, vega, mortality):
    """Interest, volatility and mortality are those that give the three base prices."""
    market = xlva.HWBS(0.2503, 0.034538, a=0.0151, sigma_r=0.009, rho=0.1209)
    inputs = Contract(100, 45, 20, maturity=Rollup(rollup)), market, xlva.ConstantForce(0.005435)
    table = xlva.stress(*inputs, "slides", figure="value")
    assert list(table["stressed"]) == pytest.approx(printed, abs=0.03)
    greeks = xlva.greeks(*inputs, figure="value")
    assert (greeks.vega, -greeks.mortality) == pytest.approx((vega, mortality), abs=0.01)


@pytest.mark.skipif(not EIOPA.exists(), reason="EIOPA's workbook is not beside the checkout")
def test_rate_shocks_follow_eiopas_workbook():
    book = openpyxl.load_workbook(EIOPA, read_only=True, data_only=True)
    terms, down, up = (
        np.array([[c.value for c in r] for r in book["Shocks"]["B11:E160"]])
        .T[[0, 2, 3]]
        .astype(float)
    )
    euro = np.array([row[0].value for row in book["RFR_spot_no_VA"]["C11:C160"]])
    book.close()
    for rates in (euro, euro - 0.023, euro + 0.05):  # Its formulas, without their rounding
        curve = Curve(terms, np.log1p(rates))
        assert annual_rates("Solvency II rates up", curve, terms) == pytest.approx(
            rates + np.maximum(0.01, up * abs(rates))
        )
        assert annual_rates("Solvency II rates down", curve, terms) == pytest.approx(
            np.where(rates < 0, rates, rates - down * abs(rates))
        )


@pytest.mark.parametrize(
    ("name", "annual", "expected"),
    [
        ("Solvency II rates up", 0.04, [0.068, 0.0568, 0.04 + 0.01, 0.05]),
        ("Solvency II rates up", 0.1, [0.17, 0.142, 0.123, 0.12]),
        ("Solvency II rates up", -0.005, [0.005] * 4),
        ("Solvency II rates down", 0.04, [0.01, 0.0276, 0.0302, 0.032]),
        ("Solvency II rates down", -0.005, [-0.005] * 4),
        ("QIS5 rates up", 0.01, [0.017, 0.0142, 0.0125, 0.0125]),
        ("QIS5 rates down", 0.01, [0.0025, 0.0069, 0.007, 0.007]),
    ],
)
def test_rate_shocks_by_hand(name, annual, expected):
    assert annual_rates(name, math.log1p(annual), [0.5, 10, 55, 120]) == pytest.approx(expected)


@pytest.mark.parametrize("rider", [VA_GMDB, VA_GMAB])
@pytest.mark.parametrize(
    ("scenario", "y0", "rate", "scale", "lapse", "account"),
    [
        ("Volatility +50%", 20 / 2.25, "3%", 1, "2% 60%", 90),
        ("Solvency II equity", 12.2, "3%", 1, "2% 60%", 54.9),
        ("Solvency II mortality", 20, "3%", 1.15, "2% 60%", 90),
        ("Solvency II longevity", 20, "3%", 0.8, "2% 60%", 90),
        ("Solvency II lapse up", 20, "3%", 1, "3% 90%", 90),
        ("Solvency II lapse down", 20, "3%", 1, "1% 40%", 90),
        ("equity=-20%; vol=100%; rate=1:1% 5:-1%", 4, "1:4% 5:2%", 1, "2% 60%", 72),
    ],
)
def test_a_stress_is_the_valuation_of_shocked_inputs(
    rider, scenario, y0, rate, scale, lapse, account
):
    def arguments(y0=20, rate="3%", scale=1, lapse="2% 60%", account=90):
        market, life = f"model=MMM; eta=5%; y0={y0}; rate={rate}", f"table=2581; scale={scale}"
        return 100, 70, 6, market, life, 0, 0.01, lapse, f"guarantee=ratchet; account={account}"

    base = rider(*arguments(), "net")
    after = rider(*arguments(y0, rate, scale, lapse, account), "net")
    heading, (_, *row) = VA_STRESS(rider.__name__[3:], *arguments(), "net", scenario)
    assert heading == ["scenario", "base", "stressed", "change"]
    assert row == pytest.approx([base, after, after - base], abs=1e-6)


def test_a_gmwb_under_the_built_in_scenarios():
    table = VA_STRESS("GMWB", 100, None, 5, BS, None, 0, 0.01, 0, "penalty=10%", "net")
    rows = {name: row for name, *row in table[1:]}
    base, fallen = (VA_GMWB(100, 5, BS, 0.01, 0.1, "", o, "net") for o in ("", "account=61"))
    assert rows["Solvency II equity"] == pytest.approx([base, fallen, fallen - base])
    assert rows["Solvency II mass lapse"][1] == pytest.approx(0.6 * base - 0.4 * 0.1 * 80)
    assert rows["Solvency II lapse up"][2] == rows["Solvency II longevity"][2] == 0


@pytest.mark.parametrize("figure", FIGURES)
def test_mass_lapse_is_the_limit_of_lapses_in_a_moment(figure):
    """Policy year 2 has a moment left, in which 40% lapse."""
    moment, charges = 0.02, (0.07, 0.06, 0.05)
    contract = GMAB.but(elapsed=2 - moment, surrender_charges=charges, fee=0, frequency=1)
    by_rates = contract.but(lapse=(0, 1 - 0.6 ** (1 / moment), 0))
    expected = xlva.value(by_rates, BS, "none").figure(figure)
    table = xlva.stress(contract, BS, "none", "solvency 2 mass lapse", figure=figure)
    assert table["stressed"].item() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("frequency", [1, "continuous"])
def test_lapse_up_stops_at_everyone(frequency):
    contract = GMAB.but(lapse=0.8, term=1, frequency=frequency)
    table = xlva.stress(contract, BS, "none", "Solvency II lapse up")
    assert table["stressed"].item() == pytest.approx(0, abs=1e-9)


def test_nothing_lapses_at_term_0():
    table = xlva.stress(GMAB.but(term=0, account=80), BS, "none")
    assert table["change"][table["change"] != 0].to_dict() == {
        "Solvency II equity": pytest.approx(31.2)
    }


CRASH, SLUMP = Scenario("Crash", equity=-0.3, vol=0.25), Scenario("Equity", equity=-0.1)
TABLE = [["Scenario", "Equity", "Volatility"], ["Crash", "-30%", 0.25], ["Equity", -0.1, None]]


@pytest.mark.parametrize(
    "cells",
    [
        TABLE,
        list(zip(*TABLE, strict=True)),
        [[None, *TABLE[0][1:]], [None] * 3, *TABLE[1:]],
        pd.DataFrame(TABLE[1:], columns=TABLE[0]),
        [["Crash", "equity=-30%; vol=+25%"], ["Equity", "equity=-10%"]],
        [["name=Crash; equity=-30%; vol=25%"], ["name=Equity; equity=-0,1"]],
        [CRASH, {"name": "Equity", "equity": -0.1}],
    ],
)
def test_layouts_of_own_scenarios(cells):
    assert read_scenarios(cells) == (CRASH, SLUMP)


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        ([["equity", -0.3]], ["equity=-30%"]),
        ([["equity", -0.3], ["rate", "-100 bp"]], ["equity=-30%; rate=-1%"]),
        ([["equity"], [-0.1], [0.1]], ["equity=-10%", "equity=+10%"]),
        ([["id", "lapse"], [1, 0.1], [2, None]], ["1", "2"]),
        ("qis5_rates_up; mortality -25%", ["QIS5 rates up", "Mortality -25%"]),
        (["SII equity", "mass lapse=10%"], ["Solvency II equity", "mass_lapse=+10%"]),
    ],
)
def test_names(cells, names):
    assert [scenario.name for scenario in read_scenarios(cells)] == names


def test_the_default_is_both_sets():
    assert read_scenarios("") == read_scenarios(0) == read_scenarios("slides, Solvency2")
    assert len(read_scenarios(None)) == 14


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("Mortality +25%", "is not known"),
        ("Volatility -50%", "is not known"),
        ("equity=-30", "For -30%, enter -0.3"),
        ("vol=10%; volatility=20%", "vol is set twice"),
        ([["equty", "vol"], [-0.3, 0.1]], "Did you mean 'equity'"),
        ([["name", "equity", "lapze"], ["A", -0.3, 0.1]], "Scenario 'A'.*Did you mean 'lapse'"),
        ([["name", "equity", None], ["A", -0.3, 0.1]], "has no name"),
        ([["name", "equity %"], ["A", -0.3]], "per cent or a decimal"),
        ([["name", "equity"], ["A", "big"]], "not a number"),
        ("rate=49%", "Under 'rate=\\+49%': rate is 0.52"),
    ],
)
def test_bad_scenarios(cells, reason):
    with pytest.raises(InputError, match=reason):
        xlva.stress(GMAB, BS, "none", cells)


@pytest.mark.parametrize("rider", ["GMAB", "GMWB"])
def test_a_grid_is_refused(rider):
    with pytest.raises(InputError, match="for one contract"):
        VA_STRESS(rider, 100, 65, [[5, 10]], BS, "none")
