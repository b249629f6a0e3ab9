"""Greeks against closed forms, simulation and identities, none of which bumps a valuation."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import xlva
from xlva import GMWB, MMM, BlackScholes, ConstantForce, Contract, InputError, Ratchet, Rollup
from xlva.udfs import VA_GMWB, VA_GREEKS

BS, FAIR = BlackScholes(0.2, 0.03), MMM(0.05, 20, 0.03)
OTHERS = [
    FAIR,
    MMM(0.05, 20, 0.03, "risk_neutral"),
    BlackScholes(xlva.Curve([2, 9], [0.3, 0.15]), 0.03, 0.07, "actuarial"),
    xlva.HWBS(0.2, xlva.Curve([1, 10], [-0.005, 0.03]), 0.05, 0.01, 0.3),
    xlva.Jump(0.2, 0.03, 0.5, 0.1, -0.15, 0.3),
    xlva.OneJump(0.2, 0.03, -0.3, 20),
]
GMAB = Contract(100, 65, 10, maturity=Rollup())
CELLS = (100, 65, 10, "model=BS; vol=20%; rate=3%", "law=constant; force=2%")


def put_greeks(spot, strike, term, vol=0.2, rate=0.03):
    deviation, cash = vol * math.sqrt(term), strike * math.exp(-rate * term)
    d = math.log(spot / cash) / deviation + deviation / 2
    return {
        "value": cash * norm.cdf(deviation - d) - spot * norm.cdf(-d),
        "delta": -norm.cdf(-d),
        "gamma": norm.pdf(d) / spot / deviation,
        "vega": spot * norm.pdf(d) * math.sqrt(term) / 100,
        "rho": -term * cash * norm.cdf(deviation - d) / 100,
    }


@pytest.mark.parametrize("lapse", [0, 1e-7, 0.04])
@pytest.mark.parametrize("term", [1e-4, 0.5, 30])
def test_a_gmab_is_a_put_for_those_who_stay(term, lapse):
    kept, put = math.exp(-0.01 * term), put_greeks(100 * math.exp(-0.01 * term), 100, term)
    staying = math.exp(-0.02 * term) * (1 - lapse) ** term
    contract = GMAB.but(term=term, fee=0.01, lapse=lapse, frequency="continuous")
    expected = {
        "delta": put["delta"] * kept,
        "gamma": put["gamma"] * kept**2,
        "vega": put["vega"],
        "rho": put["rho"],
        "mortality": -0.02 * term * put["value"] / 100,
        "lapse": -term / (1 - lapse) * put["value"] / 100,
    }
    assert xlva.greeks(contract, BS, ConstantForce(0.02)).all == pytest.approx(
        {name: staying * size for name, size in expected.items()}, rel=2e-5
    )


@pytest.mark.parametrize("market", OTHERS, ids=lambda market: market.model)
def test_a_gmdb_adds_up_the_markets_own_deltas_and_gammas(market):
    years = np.arange(1, 11)
    dying, kept = -np.diff(np.exp(-0.02 * np.arange(11))), np.exp(-0.01 * years)
    option = (85 * kept, 110 * np.exp(0.02 * years), years)
    contract = Contract(100, 65, 10, death=Rollup(0.02), fee=0.01, account=85, base=110)
    greeks = xlva.greeks(contract, market, ConstantForce(0.02))
    assert greeks.delta == pytest.approx(dying * kept @ market.delta(*option), rel=1e-7)
    assert greeks.gamma == pytest.approx(dying * kept**2 @ market.gamma(*option), rel=1e-5)


def test_the_mmms_parameters_against_the_slope_of_its_bond():
    """With an empty account the guarantee is a bond, 1 - exp(-a) with a = 2 eta y0 / growth."""
    greeks = xlva.greeks(GMAB.but(account=0), FAIR, "none")
    growth = math.expm1(0.5)
    a = 2 / growth
    per_log_a = 100 * math.exp(-0.3) * a * math.exp(-a)
    assert greeks.y0 == pytest.approx(per_log_a / 20, rel=1e-6)
    assert greeks.vega == pytest.approx(per_log_a * -2 * math.sqrt(20) / 100, rel=1e-6)
    assert greeks.eta == pytest.approx(per_log_a * (20 - 10 * (1 + 1 / growth)) / 100, rel=1e-6)
    assert "delta" not in greeks.all
    with pytest.raises(InputError, match="account is 0"):
        _ = greeks.delta


@pytest.fixture(scope="module")
def paths():
    """The index at years 1 to 5, and its slope in volatility."""
    shocks = np.random.default_rng(1).standard_normal((200_000, 5))
    motion, years = np.vstack([shocks, -shocks]).cumsum(axis=1), np.arange(1, 6)
    index = np.exp(0.01 * years + 0.2 * motion)
    return index, index * (motion - 0.2 * years)


def test_a_ratchet_against_pathwise_simulation(paths):
    index, slope = paths
    rows, best = np.arange(len(index)), index.argmax(axis=1)
    locked = 100 * index[rows, best] > 105
    greeks = xlva.greeks(GMAB.but(term=5, maturity=Ratchet(), base=105), BS, "none")
    delta = (locked * index[rows, best] - index[:, -1]).mean() * math.exp(-0.15)
    vega = (locked * slope[rows, best] - slope[:, -1]).mean() * math.exp(-0.15)
    assert (greeks.delta, greeks.vega) == pytest.approx((delta, vega), abs=4e-3)


def test_a_static_gmwb_against_pathwise_simulation(paths):
    """The insurer pays what withdrawals of 20 leave short once the account is empty."""
    index, _ = paths
    units = 100 - np.cumsum(20 / index, axis=1)
    runs_out = np.diff(units < 0, axis=1, prepend=False)
    delta = -(runs_out * index * np.exp(-0.03 * np.arange(1, 6))).sum(axis=1).mean()
    assert xlva.greeks(GMWB(100, 5), BS).delta == pytest.approx(delta, abs=2e-3)


@pytest.mark.parametrize(("strategy", "within"), [("static", 1e-4), ("optimal", 2e-3)])
@pytest.mark.parametrize("market", [BS, FAIR], ids=["BS", "MMM"])
def test_a_gmwbs_delta_is_that_of_its_grid(market, strategy, within):
    contract = GMWB(100, 6, fee=0.01, penalty=0.1, strategy=strategy)
    greeks = xlva.greeks(contract, market, figure="value")
    assert greeks.delta == pytest.approx(xlva.value(contract, market).delta, abs=within)


@pytest.mark.parametrize("behaviour", [xlva.DynamicLapse(slope=0), xlva.OptimalSurrender()])
@pytest.mark.parametrize("market", [BS, FAIR], ids=["BS", "MMM"])
def test_behaviour_that_changes_nothing_has_the_static_greeks(market, behaviour):
    """Nobody gains by surrendering a guarantee that has no fee."""
    contract = GMAB.but(term=6, maturity=Ratchet(), lapse=0.03, base=110)
    static = xlva.greeks(contract, market, ConstantForce(0.02)).all
    reacting = xlva.greeks(contract.but(behaviour=behaviour), market, ConstantForce(0.02)).all
    assert reacting == pytest.approx(static, rel=3e-3)


def test_a_lock_in_tomorrow_keeps_its_sharp_gamma():
    """It leaves a one-year put struck at the greater of base and account. Gamma is the mean
    curvature of that put, kink included."""
    contract = GMAB.but(term=1.003, elapsed=0.997, maturity=Ratchet())
    deviation, at_the_money = 0.2 * math.sqrt(0.003), put_greeks(100, 100, 1)

    def weight(x):  # Of the payoff's curvature at the log move x
        density = norm.pdf(x, 0.01 * 0.003, deviation)
        return math.exp(2 * x - 0.03 * 0.003) * density

    smooth = quad(lambda x: weight(x) * put_greeks(100 * math.exp(x), 100, 1)["gamma"], -0.1, 0)[0]
    kink = weight(0) * (at_the_money["value"] / 100 - at_the_money["delta"]) / 100
    assert xlva.greeks(contract, BS, "none").gamma == pytest.approx(smooth + kink, rel=1e-4)


@pytest.mark.parametrize("behaviour", [None, xlva.OptimalSurrender()])
def test_at_term_0(behaviour):
    table = xlva.greeks(GMAB.but(term=0, account=80, behaviour=behaviour), FAIR, "none").all
    assert table == pytest.approx(dict.fromkeys(table, 0) | {"delta": -1}, abs=1e-8)
    assert len(table) == 8
    with pytest.raises(InputError, match="gamma is infinite"):
        _ = xlva.greeks(GMAB.but(term=0), BS, "none").gamma


def test_inputs_at_their_upper_limits():
    greeks = xlva.greeks(GMAB, BlackScholes(1.99999, 0.03), ConstantForce(0.001, scale=20))
    put = put_greeks(100, 100, 10, vol=1.99999)
    assert greeks.vega == pytest.approx(math.exp(-0.2) * put["vega"], rel=1e-5)
    assert greeks.mortality == pytest.approx(-0.002 * math.exp(-0.2) * put["value"], rel=1e-6)
    assert xlva.greeks(GMAB.but(lapse=(0.249999, 1)), BS, "none").lapse == pytest.approx(0)


@pytest.mark.parametrize("rider", ["GMDB", "gmab", "GMWB"])
@pytest.mark.parametrize("output", ["delta", "gamma", "mortality"])
def test_a_single_greek_broadcasts(rider, output):
    def greek(age, term):
        return VA_GREEKS(rider, 100, age, term, CELLS[3], 2581, output=output)

    for row, age in zip(greek([[55], [75]], [[0.01, 3]]), (55, 75), strict=True):
        assert row == pytest.approx([greek(age, 0.01), greek(age, 3)], rel=1e-5)


def test_whole_life_in_continuous_time():
    def delta(term):
        law, options = "law=Gompertz; m=86; b=10", "frequency=continuous"
        return VA_GREEKS("GMDB", 100, 65, term, CELLS[3], law, 0, 0, 0, options, "delta")

    assert delta("life") == pytest.approx(delta(70), rel=1e-5)


def test_the_table_has_each_greek_with_its_unit():
    table = VA_GREEKS("GMAB", *CELLS)
    assert [row[0] for row in table] == ["delta", "gamma", "vega", "rho", "mortality", "lapse"]
    for name, size, unit in table:
        assert size == VA_GREEKS("GMAB", *CELLS, output=name)
        assert "per" in unit


@pytest.mark.parametrize(
    "options",
    [
        "penalty=10%; strategy=50 0 30; base=90; final=best",
        [["Penalty", 0.1], ["strategy", 50, 0, 30], ["base", 90], ["final", "best"]],
    ],
)
def test_a_gmwb_takes_its_terms_from_the_options(options):
    def guarantee(force):
        terms = f"base=90; final=best; age=65; law=constant; force={force}"
        return VA_GMWB(100, 4, CELLS[3], 0.01, 0.1, [[50, 0, 30]], terms, "guarantee")

    greek = VA_GREEKS("GMWB", 100, 65, 4, *CELLS[3:], 0, 0.01, 0, options, "mortality")
    assert greek == pytest.approx((guarantee(0.02002) - guarantee(0.01998)) * 5, rel=1e-4)


@pytest.mark.parametrize(
    ("rider", "more", "reason"),
    [
        ("GMXB", {}, "rider 'GMXB' is not known"),
        (None, {}, "rider must be one word"),
        ("GMWB", {"lapse": 0.02}, "lapse is not 0"),
        ("GMWB", {"rollup": 0.02}, "rollup is not 0"),
        ("GMWB", {"options": "age=60"}, "'age' is not known"),
        ("GMWB", {"output": "lapse"}, "not a Greek of a GMWB"),
        ("GMAB", {"output": "eta"}, "Greek of model=MMM"),
        ("GMAB", {"fee": [[0, 0.01]]}, "one contract"),
    ],
)
def test_refusals(rider, more, reason):
    with pytest.raises(InputError, match=reason):
        VA_GREEKS(rider, *CELLS, **more)


@pytest.mark.parametrize(("plain", "greek"), [("Volatility", "vega"), ("rate", "rho")])
def test_a_greek_may_be_asked_for_by_what_moves(plain, greek):
    arguments = ("GMAB", 100, 60, 10, BS, "none")
    assert VA_GREEKS(*arguments, output=plain) == VA_GREEKS(*arguments, output=greek)
