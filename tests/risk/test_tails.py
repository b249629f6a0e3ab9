"""Tails, against sums by hand, exact laws, and the prices of the same contracts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlva
from xlva.pricing.engines.projection import backends
from xlva.pricing.engines.projection.real_world import MonthlyScenarios
from xlva.pricing.engines.projection.shocks import Draw
from xlva.udfs import VA_TAIL

pytestmark = pytest.mark.filterwarnings(
    "ignore:The tail holds only", "ignore:The policy is in force"
)

LIFE = "law=Gompertz; m=86; b=10"
BS = "model=BS; vol=20%; rate=3%; drift=7%"
NO_PREMIUM_FOR_RISK = "model=BS; vol=20%; rate=3%; drift=3%"
MMM = "model=MMM; eta=4.5%; y0=22; rate=3%"
HWMMM = "model=HWMMM; eta=4.5%; y0=22; rate=3%; a=0.05; sigma_r=0.015"
CEV = "model=CEV; vol=20%; exponent=0.25; rate=3%"
GMAB = "premium=100; age=60; term=2; gmab=rollup"
FEW = "paths=2048"
RIDERS = [
    "gmdb=ratchet; period=0.25; fee=1%; lapse=5%; surrender_charges=7% 5%; elapsed=0.4; base=99",
    "gmab=rollup; rollup=2%; benefit_fee=1%; regular_premium=5; frequency=4",
    "gmib=rollup; rollup=4%; income_rate=7%; fee=1%",
    "glwb=ratchet; withdrawal_rate=9%; fee=1%; fee_timing=arrears",
    "gmwb=rollup; withdrawal_rate=12%; gmdb=rollup; fee=1%; method=projection",
]
BOOK = pd.DataFrame(
    {
        "id": ["a", "b", "c"],
        "age": [60, 70.3, 65],
        "term": [3, 2.21, 4.6],
        "elapsed": [0, 1.37, 0.4],
        "premium": 100,
        "fee": 0.01,
        "gmdb": ["rollup", "ratchet", "none"],
        "gmab": ["rollup", "none", "ratchet"],
        "frequency": [1, 12, 4],
        "count": [1, 2, 0.5],
    }
)


def academy(*rows):
    return np.array([[1, *row] for row in rows], float)


def random_factors(count, months, seed=1):
    return academy(*np.exp(np.random.default_rng(seed).normal(0.004, 0.05, (count, months))))


def test_the_measures_of_known_losses():
    tail = xlva.Tail(np.arange(10.0, 0, -1), 0.7, "net", names=range(10))
    assert (tail.quantile, tail.cte, tail.mean) == pytest.approx((7, 9, 5.5))
    assert tail.at(0.75).cte == pytest.approx((10 + 9 + 8 / 2) / 2.5)
    assert tail.at(0).cte == pytest.approx(5.5)
    assert tail.at(0).error == pytest.approx(stats.sem(tail.losses))


def test_a_maturity_benefit_on_the_users_returns_by_hand():
    rows = random_factors(300, 30)
    tail = xlva.tail(f"{GMAB}; fund_fee=1%", MMM, "none", returns=rows)
    account = 100 * rows[:, :25].prod(axis=1) * np.exp(-0.02)
    assert tail.losses == pytest.approx(np.maximum(100 - account, 0) * np.exp(-0.06), abs=1e-10)


def test_a_fee_is_earned_on_the_scenarios_own_account():
    tail = xlva.tail(f"{GMAB}; fee=1%", BS, "none", returns=academy([1.01] * 24))
    growth = 12 * np.log(1.01) - 0.01 - 0.03
    assert tail.mean == pytest.approx(-np.expm1(2 * growth) / growth, rel=2e-3)


def test_funds_are_held_apart_and_in_order():
    first, second = random_factors(5, 24, 1), random_factors(5, 24, 2)
    market = "model=Funds; rate=0; vols=0.2 0.1; correlations=0"
    contract = f"{GMAB}; base=200; funds=70 30; fund_fees=1% 0"
    account = 70 * first.prod(axis=1) * np.exp(-0.02) + 30 * second.prod(axis=1)
    tail = xlva.tail(contract, market, "none", returns=[first, second])
    assert tail.losses == pytest.approx(200 - account)
    with pytest.raises(xlva.InputError, match="market has 2 funds, but returns has 1"):
        xlva.tail(contract, market, "none", returns=first)


def test_a_books_deficiency_is_the_greatest_of_its_summed_flows():
    """One policy claims 50 in a year. The other pays 10 a year for three."""
    book = [
        xlva.contract("premium=100; age=60; term=1; gmab=rollup"),
        xlva.contract("premium=1000; age=60; term=3; gmab=rollup; base=100; benefit_fee=10%"),
    ]
    rows, market = academy([0.5] + [1] * 35, [1] * 36), "model=BS; vol=20%; rate=0"
    losses = {
        figure: xlva.tail(book, market, "none", returns=rows, figure=figure).losses.tolist()
        for figure in ("guarantee", "net", "deficiency")
    }
    assert losses["guarantee"] == pytest.approx([50, 0])
    assert losses["net"] == pytest.approx([20, -30])
    assert losses["deficiency"] == pytest.approx([40, 0])


@pytest.mark.parametrize("terms", RIDERS)
def test_with_no_premium_for_risk_the_mean_is_the_price(terms):
    contract = f"premium=100; age=70; term=9.3; {terms}"
    tail = xlva.tail(contract, NO_PREMIUM_FOR_RISK, LIFE, 0, "paths=8192")
    price = xlva.value(contract, NO_PREMIUM_FOR_RISK, LIFE)
    assert tail.mean == pytest.approx(price.net, abs=4 * tail.error + price.error)


@pytest.mark.parametrize("market", [MMM, CEV, HWMMM])
@pytest.mark.parametrize("terms", RIDERS)
def test_the_mean_is_that_of_the_expected_cash_flows(terms, market):
    contract = f"premium=100; age=70; term=4; {terms}; paths=4096"
    tail = xlva.tail(contract, market, LIFE, 0, "figure=guarantee")
    flows = xlva.value(contract, market, LIFE).expected_cashflows
    expected = (flows.guarantee * np.exp(-0.03 * flows.time)).sum()
    assert tail.mean == pytest.approx(expected, abs=4 * tail.losses.std() / 4096**0.5)


@pytest.mark.parametrize("market", [BS, MMM, CEV, HWMMM])
@pytest.mark.parametrize("day", [10, 1085])
def test_the_index_has_its_exact_law_between_months(market, day):
    market, time = xlva.market(market), day / 360
    index = MonthlyScenarios.simulated(market, Draw(0, 0, 4096), 37).on_days(np.array([day]))
    exact = market.simulate([time], 50_000).index[:, 0] * market.discount(time)
    assert stats.ks_2samp(index[0, 0], exact).pvalue > 0.001


def test_an_income_benefit_feels_the_short_rate():
    """With an empty account, the loss is the annuity alone."""
    contract = "premium=100; account=0; age=60; term=5; gmib=rollup; income_rate=5%"
    still, moving = (
        xlva.tail(contract, f"{market}; pricing=risk_neutral", LIFE, options=FEW).losses
        for market in (MMM, HWMMM)
    )
    assert still.std() == pytest.approx(0, abs=1e-9)
    assert moving.std() > 0.1 * moving.mean()


@pytest.mark.parametrize("market", [BS, HWMMM])
def test_a_book_is_the_sum_of_its_policies_in_each_scenario(market):
    whole = xlva.tail(BOOK, market, LIFE, options=FEW)
    alone = [xlva.tail(BOOK[i : i + 1], market, LIFE, options=FEW).losses for i in range(3)]
    assert whole.losses == pytest.approx(sum(alone), abs=1e-9)


def test_like_policies_on_their_own_dates_are_summed_too():
    terms = {"elapsed": [0.1, 0.5, 0.83], "term": [2.2, "life", 3.5], "age": [60, 105, 70]}
    book = pd.DataFrame(terms | {"premium": 100, "gmdb": "ratchet", "count": [1, 2, 3]})
    alone = [xlva.tail(book[i : i + 1], BS, LIFE, options=FEW).losses for i in range(3)]
    assert xlva.tail(book, BS, LIFE, options=FEW).losses == pytest.approx(sum(alone), abs=1e-9)


def test_policies_on_other_dates_see_the_same_market():
    same = [GMAB, f"{GMAB}; elapsed=0.37", f"{GMAB}; elapsed=2.1; frequency=12"]
    first, *others = (xlva.tail(x, MMM, "none", options=FEW).losses for x in same)
    for losses in others:
        assert losses == pytest.approx(first, abs=1e-9)


def test_more_paths_leave_the_first_scenarios_as_they_were():
    few, more = (xlva.tail(GMAB, BS, LIFE, options={"paths": n}).losses for n in (100, 3000))
    assert few.tolist() == more[:100].tolist()
    assert more.size == 3000


@pytest.mark.slow
def test_the_error_is_the_spread_between_runs():
    simulated = [xlva.tail(GMAB, MMM, "none", 0.9, f"{FEW}; seed={n}") for n in range(20)]
    own = [xlva.tail(GMAB, MMM, "none", 0.9, returns=random_factors(500, 24, n)) for n in range(30)]
    for runs in (simulated, own):
        assert 0.6 < np.std([x.cte for x in runs]) / np.mean([x.error for x in runs]) < 1.5


def test_numpy_alone_gives_the_same_losses(monkeypatch):
    compiled = xlva.tail(BOOK, MMM, LIFE, options=FEW, figure="deficiency").losses
    monkeypatch.setattr(backends, "_compiled", lambda: None)
    plain = xlva.tail(BOOK, MMM, LIFE, options=FEW, figure="deficiency").losses
    assert plain == pytest.approx(compiled, abs=1e-9)


def test_a_bad_row_is_left_out_aloud_in_python_and_refused_in_a_cell():
    book = BOOK.assign(age=[60, 650, 65])
    with pytest.warns(xlva.Caution, match=r"1 row is left out.*'b'"):
        tail = xlva.tail(book, BS, LIFE, options=FEW)
    assert tail.losses == pytest.approx(xlva.tail(BOOK[::2], BS, LIFE, options=FEW).losses)
    with pytest.raises(xlva.InputError, match=r"cannot be projected.*'b'"):
        VA_TAIL([list(book), *book.to_numpy().tolist()], BS, LIFE, None, FEW)


@pytest.mark.parametrize(
    "contract",
    [
        [[GMAB]],
        [["premium=100; age=60"], ["term=2"], ["gmab=rollup"]],
        [["Contract", None], ["Premium", 100], ["Age", 60], ["Term", 2], ["gmab", "rollup"]],
        [["id", "premium", "age", "term", "gmab"], ["x", 100, 60, 2, "rollup"]],
        {"premium": 100, "age": 60, "term": 2, "gmab": "rollup"},
        xlva.Contract([40, 60], 60, 2, gmab="rollup"),
    ],
)
def test_each_way_to_give_a_contract(contract):
    rows = academy([0.5] + [1] * 23, [1] * 24).tolist()
    arguments = contract, "model=BS; vol=20%; rate=0", "none", [[0.5]], [["figure", "guarantee"]]
    assert VA_TAIL(*arguments, None, rows) == pytest.approx(50)
    assert VA_TAIL(*arguments, "scenarios", rows)[::2] == [["scenario", "loss"], [2, 0]]
    assert [row[0] for row in VA_TAIL(*arguments, "all", rows)] == [
        "cte",
        "quantile",
        "mean",
        "error",
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"market": "model=BS; vol=20%; rate=3%"}, "model=BS has no real-world drift"),
        ({"market": xlva.HWBS(0.2, 0.03, 0.05, 0.01)}, "model=HWBS has no real-world"),
        ({"market": xlva.Jump(0.2, 0.03, 0.5, 0.1, -0.1, 0.3)}, "model=Jump has no real-world"),
        ({"market": xlva.Funds(0.03, [0.2])}, "model=Funds has no real-world"),
        ({"level": 70}, "For 70%, enter 0.7"),
        ({"level": 1}, "below 100%"),
        ({"options": "figure=fees"}, "figure 'fees' is not known"),
        ({"options": "scenarios=all"}, "scenarios names stresses"),
        ({"options": "behaviour=optimal"}, "behaviour=optimal needs a grid"),
        ({"options": "returns_as=percent"}, "needs returns"),
        ({"returns": academy([1] * 23)}, "horizon of 23 months, which is too short.* 24 months"),
        ({"returns": [academy([1] * 24)] * 2}, "funds of returns are: fund 1, fund 2"),
        ({"contracts": [xlva.contract(GMAB, seed=n) for n in (1, 2)]}, "differ in paths or seed"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(xlva.InputError, match=words):
        xlva.tail(**{"contracts": GMAB, "market": BS, "mortality": LIFE} | changes)
