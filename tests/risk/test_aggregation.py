"""Solvency II's catastrophe and its aggregation, stressed fair fees, and the Greeks of books."""

import numpy as np
import pandas as pd
import pytest

import xlva
from xlva.pricing.books import value_book
from xlva.risk.aggregation import aggregated
from xlva.risk.stress_sets import SOLVENCY_II
from xlva.udfs import VA_PORTFOLIO, VA_STRESS

MMM, LAW = xlva.MMM(eta=0.05, y0=20, rate=0.05), xlva.Gompertz(m=86, b=10)
BS = xlva.BlackScholes(vol=0.2, rate=0.03)
CONTRACT = xlva.Contract(100_000, 65, 20, death=xlva.Rollup(0.025), fee=0.01, lapse=0.03)
BOOK = pd.DataFrame(
    {"age": 70, "term": 10, "premium": 100, "lapse": 0.03, "gmdb": ["rollup", "none"],
     "gmab": ["none", "rollup"], "rollup": 0.03, "count": [2, 1]}
)  # fmt: skip


def test_the_example_in_the_manual_before_catastrophe():
    changes = xlva.stress(CONTRACT, MMM, LAW, "Solvency II")["change"].to_dict()
    as_printed = {name: round(change) for name, change in changes.items()}
    sizes = aggregated(as_printed | {"Solvency II catastrophe": 0})
    assert [round(sizes[x]) for x in ("market", "life", "total")] == [4585, 1091, 4971]


def test_every_correlation():
    changes = dict(zip((x.name for x in SOLVENCY_II), (3, 2, 4, 1, 2, -9, 1, 3, 4), strict=True))
    sizes = aggregated(changes)
    life = (1 + 4 + 9 + 16 + 0.5 * (-1 * 2 + 1 * 4 + 2 * 3 + 3 * 4)) ** 0.5
    assert (sizes["market"], sizes["life"]) == pytest.approx((5, life))
    assert sizes["total"] == pytest.approx((25 + life**2 + 0.5 * 5 * life) ** 0.5)


@pytest.mark.parametrize("riders", ["gmdb=ratchet", "gmab=rollup", "gmdb=rollup; benefit_fee=1%"])
def test_a_catastrophe_adds_to_the_first_year_of_the_table(riders):
    contract, q = f"premium=100; age=65; term=5; fee=1%; {riders}", [0.02] * 10
    found = xlva.stress(contract, BS, xlva.Table(65, q), "SII catastrophe", figure="net")
    struck = xlva.Table(65, [0.0215, *q[1:]])
    assert found["stressed"].item() == pytest.approx(xlva.value(contract, BS, struck).net)


def test_a_life_shock_counts_only_on_the_policies_that_lose():
    values = xlva.value_portfolio(BOOK, BS, LAW, scenarios="Solvency II")
    sizes = xlva.aggregate_stresses(BOOK, BS, LAW)
    for risk, losers in (("mortality", [0]), ("longevity", [1]), ("equity", [0, 1])):
        changes = values[f"net: Solvency II {risk}"] - values["net"]
        assert list(np.flatnonzero(changes > 0)) == losers
        assert sizes[risk] == pytest.approx(changes[losers].sum())
    assert dict(VA_PORTFOLIO(BOOK, BS, LAW, "output=aggregate")[1:]) == sizes.to_dict()


def test_one_contract_aggregates_as_a_book_of_one():
    alone = xlva.aggregate_stresses(CONTRACT, MMM, LAW)
    np.testing.assert_allclose(alone, xlva.aggregate_stresses([CONTRACT], MMM, LAW))
    cells = VA_STRESS("GMDB", 100_000, 65, 20, MMM, LAW, 0.025, 0.01, 0.03, "", "net", "aggregate")
    assert dict(cells[1:]) == pytest.approx(alone.to_dict())


@pytest.mark.parametrize("scenario", ["equity=-20%", "mass_lapse=40%"])
def test_a_stressed_fair_fee_makes_the_stressed_net_zero(scenario):
    contract = CONTRACT.but(surrender_charges=[0.02])
    base, fee, _ = xlva.stress(contract, BS, LAW, scenario, figure="fair_fee").iloc[0]
    assert abs(fee - base) > 1e-4
    net = xlva.stress(contract.but(fee=fee), BS, LAW, scenario, figure="net")["stressed"].item()
    assert net == pytest.approx(0, abs=1e-3)


def test_a_scenario_with_no_fair_fee_spares_the_others():
    contract = "premium=100; age=60; term=10; gmab=rollup"
    with pytest.warns(xlva.Caution, match="fair_fee does not exist"):
        found = xlva.stress(contract, BS, LAW, ["equity=-60%", "vol=10%"], figure="fair_fee")
    assert list(found["stressed"].isna()) == [True, False]


@pytest.mark.parametrize("market", [BS, MMM])
def test_a_book_gives_rho_and_vega_on_request(market):
    book = xlva.value_portfolio([CONTRACT], market, LAW, "greeks=rho vega").iloc[0]
    for prefix, figure in (("", "guarantee"), ("net_", "net")):
        one = xlva.greeks(CONTRACT, market, LAW, figure=figure)
        found = book[f"{prefix}rho"], book[f"{prefix}vega"]
        assert found == pytest.approx((one.rho, one.vega), rel=1e-3)


@pytest.fixture
def runs(monkeypatch):
    """The arguments of each run of a book."""
    made = []
    monkeypatch.setattr(
        "xlva.risk.books.value_book", lambda *x, **y: made.append(x) or value_book(*x, **y)
    )
    return made


def test_a_shock_that_can_change_nothing_is_not_valued(runs):
    scenarios = ["lapse=50%", "mortality=15%", "catastrophe=1%", "mass_lapse=25%"]
    values = xlva.value_portfolio(BOOK.assign(lapse=0), BS, "none", scenarios=scenarios)
    assert list(values.filter(like="net: ").iloc[1] / values.net[1]) == [1, 1, 1, 0.75]
    assert len(runs) == 1


def mixed_book(size=120):
    """Roll-ups and ratchets, with lapses, terms for life, and an age that the table refuses."""
    random = np.random.default_rng(3)
    is_ratchet = np.arange(size) % 3 == 0
    return pd.DataFrame({
        "age": np.append(random.uniform(60, 80, size - 1), 125),
        "elapsed": np.where(is_ratchet, 1, random.uniform(0, 3, size)),
        "term": np.where(is_ratchet, 3, np.resize([np.inf, 4.3, 7.5, 12], size)),
        "premium": 100, "base": 100, "account": random.uniform(60, 140, size), "fee": 0.01,
        "gmdb": np.where(is_ratchet, "ratchet", "rollup"), "gmab": "rollup", "rollup": 0.01,
        "lapse": np.resize([0, 0.05], size), "surrender_charges": "0.05 0.04 0.03",
    })  # fmt: skip


@pytest.mark.parametrize(
    ("life", "scenarios", "run_count"),
    [
        (xlva.Table(0, [0.05] * 120), ["Solvency II", "equity=-20%; lapse=9%; mortality=30%"], 1),
        # Tables do not reach so small an account, and today's terms for life are too short.
        (xlva.DeMoivre(110), ["equity=-99.9%"], 2),
        (LAW, ["mortality=-90%"], 2),
    ],
)
def test_stresses_share_todays_run_and_equal_runs_of_their_own(
    life, scenarios, run_count, runs, monkeypatch
):
    book = mixed_book()
    book = book[book.gmdb == "rollup"] if run_count > 1 else book
    together = xlva.value_portfolio(book, BS, life, "greeks=rho", scenarios=scenarios)
    assert len(runs) == run_count
    assert (together.status == "ok").sum() >= len(book) - 1
    monkeypatch.setattr("xlva.pricing.engines.tables.engine._beside", lambda *_: [])
    alone = xlva.value_portfolio(book, BS, life, "greeks=rho", scenarios=scenarios)
    pd.testing.assert_frame_equal(together, alone, rtol=0, atol=1e-5)


def test_a_stress_at_fault_is_named():
    scenarios, life = ["lapse=10%", "name=Plague; mortality=400%"], xlva.Table(0, [0.01] * 120)
    with pytest.raises(xlva.InputError, match="Under 'Plague'"):
        xlva.value_portfolio(mixed_book(), BS, life.scaled(10), scenarios=scenarios)
