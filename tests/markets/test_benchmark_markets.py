"""The CEV model and the MMM with Hull-White rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import xlva
from xlva import CEV, GMWB, HWMMM, MMM, BlackScholes, Contract, Curve, InputError, Scenario, udfs

CURVE, LIFE = Curve([0.5, 3, 12.5], [0.01, 0.02, 0.045]), xlva.Gompertz(84, 10)
STRIKES, TERMS = np.array([[0], [20], [95], [140], [900]]), np.array([0, 0.01, 1, 9, 35, 120])
MARKETS = {
    "cev": CEV(0.25, 0.2, CURVE),
    "steep cev": CEV(0.2, -1, 0.03, eta=0.04),
    "formal cev": CEV(0.3, 0.7, CURVE, 0.05, "risk_neutral"),
    "hwmmm": HWMMM(0.05, 12, CURVE, 0.03, 0.02),
    "formal hwmmm": HWMMM(0.05, 8, 0.03, 0, 0.015, "risk_neutral"),
}
each_market = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
each_pricing = pytest.mark.parametrize("pricing", ["fair", "risk_neutral"])


def special_cases(pricing):
    return CEV(0.25, 0.5, CURVE, 0.05, pricing), HWMMM(0.05, 16, CURVE, 0.1, 0, pricing)


@each_pricing
def test_both_reduce_to_the_mmm(pricing):
    mmm, terms = MMM(0.05, 16, CURVE, pricing), TERMS[1:]
    for market in (*special_cases(pricing), HWMMM(0.05, 16, CURVE, 0.1, 1e-9, pricing)):
        for name in ("bond", "index_fraction"):
            assert getattr(market, name)(TERMS) == pytest.approx(getattr(mmm, name)(TERMS))
        for name in ("put", "call", "delta", "gamma"):
            got, expected = (getattr(x, name)(100, STRIKES, terms) for x in (market, mmm))
            np.testing.assert_allclose(got, expected, rtol=1e-8, atol=1e-13)


@each_pricing
@pytest.mark.parametrize(
    "contract",
    [
        Contract(100, 65, 12, death=xlva.Ratchet(), maturity=xlva.Ratchet(), fee=0.01),
        Contract(100, 65, 12, maturity=xlva.Rollup(), lapse=0.1, behaviour=xlva.DynamicLapse()),
        GMWB(100, 12, fee=0.01),
    ],
    ids=["ratchet", "dynamic lapse", "withdrawals"],
)
def test_their_projections_reduce_to_the_exact_engines_of_the_mmm(contract, pricing):
    life = "none" if isinstance(contract, GMWB) else LIFE
    exact = xlva.value(contract, MMM(0.05, 16, CURVE, pricing), life)
    for market in special_cases(pricing):
        projected = xlva.value(contract, market, life)
        assert projected.method != exact.method
        assert projected.error < 0.15
        assert projected.guarantee == pytest.approx(exact.guarantee, abs=1.5 * projected.error)


@pytest.mark.parametrize(
    "riders",
    [
        {"gmib": "rollup", "rollup": 0.05, "income_rate": 0.075},
        {"glwb": "ratchet", "withdrawal_rate": 0.06, "term": "life"},
    ],
    ids=["income", "lifetime withdrawals"],
)
def test_riders_that_are_always_projected_reduce_to_the_mmm_too(riders):
    contract = Contract(100, 75, 10, paths=8192).but(**riders)
    expected = xlva.value(contract, MMM(0.05, 16, CURVE), LIFE)
    assert expected.guarantee > 10 * expected.error
    for market in special_cases("fair"):
        got = xlva.value(contract, market, LIFE)
        assert got.guarantee == pytest.approx(expected.guarantee, abs=got.error + expected.error)
        assert got.cashflows["guarantee"].sum() == pytest.approx(got.guarantee)


def test_near_an_exponent_of_one_it_is_black_scholes():
    expected = BlackScholes(0.2, CURVE).put(100, 105, 3)
    assert CEV(0.2, 0.95, CURVE).put(100, 105, 3) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("term", [0.3, 2.2, 12.5, 40])
def test_the_clock_follows_a_zero_curve(term):
    market = CEV(0.2, -0.5, CURVE)
    knots = [x for x in CURVE.terms if x < term] or None
    integral = integrate.quad(lambda t: market.discount(t) ** 3, 0, term, points=knots)[0]
    expected = stats.gamma.cdf(0.5 / (0.3**2 * integral), 1 / 3) * market.discount(term)
    assert market.bond(term) == pytest.approx(expected, rel=1e-10)


@each_pricing
@pytest.mark.parametrize(("y0", "sigma_r"), [(20, 0.009), (3, 0.03), (2000, 0.02), (1e7, 0.01)])
@pytest.mark.parametrize("term", [0.2, 6, 30, 90])
def test_random_rates_average_the_put_of_the_mmm(y0, sigma_r, term, pricing):
    market, mmm = HWMMM(0.05, y0, 0.03, 0, sigma_r, pricing), MMM(0.05, y0, 0.03, pricing)
    deviation = sigma_r * np.sqrt(term**3 / 3)
    strike, centre = 90 / market.discount(term), np.log(100 / 90) / deviation + deviation / 2

    def weighted(z):
        factor = np.exp(deviation * z - deviation**2 / 2)
        return mmm.option(-1, 0, 100.0, strike * factor, np.array(term)) * stats.norm.pdf(z)

    edges = np.unique(np.clip(centre + np.sinh(np.linspace(-12, 12, 300)) / 1e3, -9, 9 + deviation))
    edges = np.union1d(edges, np.arange(-9, 9 + deviation, 0.25))
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(edges)[:, None] / 2
    expected = (weighted(edges[:-1, None] + half * (1 + nodes)) * half * weights).sum()
    assert market.put(100, strike, term) == pytest.approx(expected, rel=1e-9, abs=1e-12)


@each_market
def test_parity_holds(market):
    call, put = market.call(100, STRIKES, TERMS), market.put(100, STRIKES, TERMS)
    np.testing.assert_allclose(call - put, 100 - STRIKES * market.bond(TERMS), atol=1e-10)
    assert min(call.min(), put.min()) >= 0


@each_market
@pytest.mark.parametrize("kind", ["put", "call"])
def test_deltas_and_gammas_move_the_market_with_the_index(market, kind):
    terms, moves = TERMS[2:], (1 - 1e-4, 1 + 1e-4)
    down, up = (getattr(market.moved(x), kind)(100 * x, STRIKES, terms) for x in moves)
    np.testing.assert_allclose(
        market.delta(100, STRIKES, terms, kind), (up - down) / 0.02, atol=1e-6
    )
    down, up = (market.moved(x).delta(100 * x, STRIKES, terms, kind) for x in moves)
    np.testing.assert_allclose(
        market.gamma(100, STRIKES, terms, kind), (up - down) / 0.02, atol=1e-7
    )
    down, up = (market.moved(x).bond(terms) for x in moves)
    np.testing.assert_allclose(market.index_fraction(terms), np.log(up / down) / 2e-4, atol=1e-6)


@each_market
@pytest.mark.parametrize("measure", ["real_world", "pricing"])
def test_deflated_paths_give_the_prices(market, measure):
    paths = market.simulate([0, 0.5, 4, 15], 60_000, seed=1, measure=measure)
    # A call's deflated payoff is bounded in the real world too.
    payoffs = np.maximum(100 * paths.index[:, -1] - 150, 0) * paths.deflator[:, -1]
    assert payoffs.mean() == pytest.approx(market.call(100, 150, 15), abs=4 * stats.sem(payoffs))
    assert paths.volatility[:, 0] == pytest.approx(market.volatilities()[0])


@each_market
def test_the_volatility_of_a_path_is_that_of_its_moves(market):
    paths = market.simulate(np.linspace(0, 20, 2001), 10, seed=2)
    shocks = np.diff(np.log(paths.index)) / paths.volatility[:, :-1]
    assert shocks.std() == pytest.approx(0.1, rel=0.03)


@each_market
def test_later_bonds_average_to_those_of_today(market):
    random, terms = np.random.default_rng(3), np.array([0, 5.0, 25])
    state, deflator = np.repeat(market.state_today()[:, None], 60_000, axis=1), 1.0
    for start, end in ((0, 4), (4, 10)):
        shocks = random.standard_normal((market.shock_count, 60_000))
        state, factor = market.advance(state, start, end, shocks)
        deflator = deflator * factor
    shares = market.bond_shares_at(10, state, terms) * deflator * np.ones(60_000)
    missed = np.abs(shares.mean(axis=1) - market.bond_share(10 + terms))
    assert (missed <= 4 * stats.sem(shares, axis=1) + 1e-12).all()


@each_market
def test_roll_ups_are_exact_and_agree_with_projection(market):
    contract = Contract(100, 70.3, 14.4, death=xlva.Rollup(0.03), maturity=xlva.Rollup(), fee=0.01,
                        lapse=0.03, account=90, base=105, elapsed=2.3, frequency=2)  # fmt: skip
    exact, projected = (
        xlva.value(contract.but(method=x), market, LIFE) for x in ("exact", "projection")
    )
    assert projected.error < 0.2
    assert projected.guarantee == pytest.approx(exact.guarantee, abs=1.5 * projected.error)


@pytest.mark.parametrize("market", special_cases("fair"), ids=["cev", "hwmmm"])
def test_greeks_and_stresses_reduce_to_those_of_the_mmm(market):
    contract, mmm = Contract(100, 65, 20, death=xlva.Rollup(0.025)), MMM(0.05, 16, CURVE)
    got, expected = (xlva.greeks(contract, x, LIFE).all for x in (market, mmm))
    assert got.keys() | {"y0"} == expected.keys()
    assert got == pytest.approx({name: expected[name] for name in got}, rel=1e-5)
    got, expected = (xlva.stress(contract, x, LIFE)["stressed"] for x in (market, mmm))
    np.testing.assert_allclose(got, expected, rtol=1e-9)


@each_market
def test_a_book_is_the_sum_of_its_policies(market):
    ages = np.arange(50.0, 80)
    book = pd.DataFrame({"gmdb": "rollup", "premium": 100, "age": ages, "term": 18, "rollup": 0.02})
    book = pd.concat([book] * 40, ignore_index=True).assign(account=np.linspace(30, 250, 1200))
    valued = xlva.value_portfolio(book, market, LIFE)
    for row in (0, 517, 1199):
        one = Contract(100, book.age[row], 18, death=xlva.Rollup(0.02), account=book.account[row])
        assert valued["guarantee"].iloc[row] == pytest.approx(
            xlva.value(one, market, LIFE).guarantee, abs=1e-6
        )


def test_the_cell_functions_give_text_that_reads_back():
    assert xlva.market(udfs.VA_CEV(0.2, 0, 0.03, 0, "risk neutral")) == CEV(
        0.2, 0, 0.03, None, "risk_neutral"
    )
    assert xlva.market(udfs.VA_CEV(0.2, "50%", [[1, 0.01], [5, 0.02]], 0.05)).eta == 0.05
    assert xlva.market(udfs.VA_HWMMM(0.05, 20, 0.03, 0, 0.01)) == HWMMM(0.05, 20, 0.03, 0, 0.01)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ("model=CEV; vol=20%; exponent=1; rate=0", "exponent is 1"),
        ("model=CEV; vol=20; exponent=0; rate=0", "For 20%"),
        ("model=CEV; vol=20%; exponent=0; rate=0; eta=5", "For 5%"),
        ("model=CEV; vol=20%; exponent=0; rate=0; pricing=actuarial", "pricing"),
        ("model=HWMMM; eta=5%; y0=20; rate=0; a=0.1; sigma_r=0.9", "sigma_r is 0.9"),
        ("model=HWMMM; eta=5%; y0=0; rate=0; a=0.1; sigma_r=1%", "y0 is 0"),
        ("model=HWMMM; eta=5%; y0=20; rate=0; a=0.1; sigma_r=1%; rho=0.2", "rho"),
    ],
)
def test_bad_settings_are_refused(settings, reason):
    with pytest.raises(InputError, match=reason):
        xlva.market(settings)


def test_a_fall_that_takes_the_volatility_past_its_limit_says_so():
    with pytest.raises(InputError, match=r"-80\.0% in the index takes the volatility"):
        Scenario(equity=-0.8).shock_market(CEV(0.2, -1, 0.03))
