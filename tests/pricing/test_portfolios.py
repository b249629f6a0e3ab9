import numpy as np
import pandas as pd
import pytest

import xlva
from xlva import HWBS, MMM, BlackScholes, Curve, Jump, OneJump

ROLLUP, RATCHET, RESET, GREATER = "rollup", "ratchet", "reset", "greater"
CURVE = Curve([1, 10], [0.01, 0.03])
KINKED = Curve([3, 4, 5, 6], [0.03, 0.036, 0.033, 0.037])
MARKETS = {
    "fair": MMM(0.05, 20, CURVE),
    "formal": MMM(0.05, 10, 0.03, "risk_neutral"),
    "lognormal": BlackScholes(Curve([2.5, 7], [0.25, 0.08]), CURVE),
    "smooth": BlackScholes(0.2, 0.03),
    "actuarial": BlackScholes(0.2, 0.03, 0.07, "actuarial"),
    "hull-white": HWBS(0.2, CURVE, 0.05, 0.01, 0.2),
    "jumps": Jump(0.15, 0.03, 0.3, 0.1, -0.15, 0.3),
    "one jump": OneJump(0.2, 0.03, -0.3, 3.5),
}
LIVES = {"male": xlva.mortality(428), "female": xlva.Gompertz(86, 10)}
TERMS = {"surrender_charges": (0.05, 0.04, 0.03)}


def book(count, bases=(ROLLUP,), longest=30, on_anniversaries=False, **columns):
    random = np.random.default_rng(7)
    elapsed, term = random.uniform(0, 5, count), random.uniform(0, longest, count)
    if on_anniversaries:
        elapsed, term = elapsed.round(), np.ceil(term)
    usual = {
        "age": random.uniform(40, 70, count),
        "term": term,
        "account": random.uniform(50, 160, count),
        "base": 100.0,
        "elapsed": elapsed,
        "gmdb": random.choice(["none", *bases], count),
        "gmab": random.choice(["none", *bases], count),
        "rollup": random.uniform(-0.01, 0.04, count),
        "period": 1.0,
        "fee": random.uniform(0, 0.03, count),
        "fund_fee": random.choice([0, 0.01], count),
        "lapse": random.choice([0, 0.05], count),
        "sex": random.choice(list(LIVES), count),
    }
    return pd.DataFrame(usual | columns)


def assert_as_singly(policies, market, terms, tolerance, checked):
    values = xlva.value_portfolio(policies, market, LIVES, terms)
    assert (values.status == "ok").all()
    for row, policy in policies[:checked].iterrows():
        life, contract = LIVES[policy.pop("sex")], xlva.Contract(100, **policy, **terms)
        one = xlva.value(contract, market, life)
        for name in ("contract", "guarantee", "fees", "net"):
            assert values[name][row] == pytest.approx(one.figure(name), abs=100 * tolerance)
        delta = xlva.greeks(contract, market, life).delta if policy["account"] else 0
        assert values.delta[row] == pytest.approx(delta, rel=1e-6, abs=max(10 * tolerance, 1e-5))


@pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
@pytest.mark.parametrize("on_anniversaries", [True, False])
def test_roll_ups_equal_single_valuations(market, on_anniversaries, monkeypatch):
    monkeypatch.setattr("xlva.pricing.engines.tables.engine.FEW_STEPS", 0)
    assert_as_singly(
        book(300, longest=12, on_anniversaries=on_anniversaries), market, TERMS, 1e-8, 25
    )


def like_policies_for_45_years():
    terms = {"gmdb": ROLLUP, "gmab": "none", "rollup": 0.05, "fee": 0.01, "fund_fee": 0.0}
    return book(700, age=40.0, term=45.0, account=100.0, sex="female", **terms)


@pytest.mark.parametrize(
    "market",
    [
        MMM(0.05, 20, Curve([10, 30], [0.005, 0.035])),
        BlackScholes(0.2, Curve([30, 50], [0.025, 0.04])),
    ],
)
def test_roll_ups_on_a_curve_whose_forward_rate_overtakes_them(market):
    """The discounted strike then peaks between two terms of the curve."""
    assert_as_singly(like_policies_for_45_years(), market, TERMS, 1e-8, 25)


@pytest.mark.parametrize("base", [ROLLUP, RATCHET])
def test_a_users_own_market_needs_no_way_to_change_its_rate(base, monkeypatch):
    class Own(BlackScholes):
        def __init__(self):
            super().__init__(0.2, CURVE)

    monkeypatch.setattr("xlva.pricing.engines.tables.engine.FEW_STEPS", 0)
    policies = book(300, gmdb=base, gmab="none", rollup=0.0, term=np.linspace(2, 5, 300))
    own, usual = (
        xlva.value_portfolio(policies, x, LIVES) for x in (Own(), BlackScholes(0.2, CURVE))
    )
    np.testing.assert_allclose(own.guarantee, usual.guarantee, atol=1e-6, equal_nan=False)


def test_a_strike_beyond_the_table_of_puts_is_priced_directly(monkeypatch):
    too_narrow = lambda times: (0.04 * times, 0.05 * times)  # noqa: E731
    monkeypatch.setattr("xlva.pricing.engines.tables.engine._bounds", lambda book: too_narrow)
    assert_as_singly(book(1000), MARKETS["smooth"], TERMS, 1e-8, 25)


@pytest.mark.parametrize(
    "terms",
    [TERMS | {"frequency": 12, "compounding": "annual"}, TERMS | {"frequency": "continuous"}],
)
def test_shared_terms(terms):
    assert_as_singly(book(30, longest=5), MARKETS["fair"], terms, 1e-8, 10)


def test_whole_life_and_the_edges():
    policies = book(
        60,
        term=np.resize([np.inf, 0, 1e-4, 40.0], 60),
        account=np.resize([0, 1e-3, 100, 120, 1e7], 60),
        age=np.resize([50, 60.5, 0], 60) + 5,
        sex="female",
    )
    assert_as_singly(policies, MARKETS["fair"], TERMS, 1e-8, 60)
    assert_as_singly(book(40, term=np.inf), MARKETS["fair"], TERMS, 1e-8, 20)


@pytest.mark.parametrize(
    ("market", "period", "on_anniversaries"),
    [
        ("fair", 1, False),
        ("formal", 3, True),
        ("smooth", 2, False),
        ("lognormal", 2, False),
        ("hull-white", 1, False),
        ("one jump", 1, True),
        ("jumps", 1, True),
    ],
)
def test_lock_ins_equal_single_valuations(market, period, on_anniversaries):
    policies = book(
        60, (ROLLUP, RATCHET, RESET, GREATER), 4, on_anniversaries, period=float(period)
    )
    assert_as_singly(policies, MARKETS[market], TERMS, 2e-4, 15)


def test_a_large_book_of_ratchets_needs_no_run_for_each(monkeypatch):
    monkeypatch.delattr("xlva.pricing.books._figures")
    assert_as_singly(
        book(3000, (RATCHET,), term=np.linspace(4, 9, 3000)), MARKETS["smooth"], TERMS, 2e-4, 20
    )


@pytest.mark.parametrize("market", ["smooth", "formal"])
def test_long_ratchets_that_end_between_anniversaries(market, monkeypatch):
    """Their last payments fall in periods that the table interpolates."""
    monkeypatch.delattr("xlva.pricing.books._figures")
    policies = book(100, term=np.resize([7.6, 9.2, 12.9], 100), gmdb="none", gmab=RATCHET, fee=0.01)
    assert_as_singly(policies.assign(rollup=0.0, fund_fee=0.0), MARKETS[market], TERMS, 2e-4, 6)


def test_ratchets_that_end_between_anniversaries_after_the_last_kink(monkeypatch):
    """The table interpolates periods 15, 16 and 17, but never from those before the kink."""
    monkeypatch.delattr("xlva.pricing.books._figures")
    terms = {"gmdb": "none", "gmab": RATCHET, "rollup": 0.0, "fee": 0.01, "fund_fee": 0.0}
    policies = book(100, term=np.resize([10.4, 15.6, 16.3, 17.7, 21.0], 100), **terms)
    assert_as_singly(policies, MMM(0.05, 20, Curve([1, 11], [0.03, 0.031])), TERMS, 2e-4, 10)


@pytest.mark.parametrize("market", [MMM(0.05, 20, KINKED), BlackScholes(0.2, KINKED)])
def test_death_ratchets_that_end_between_anniversaries_on_a_kinked_curve(market, monkeypatch):
    """Prices between dates are rough on such a curve, but few deaths are paid at them."""
    monkeypatch.delattr("xlva.pricing.books._figures")
    policies = book(60, gmdb=RATCHET, gmab="none", rollup=0.0, fee=0.01, fund_fee=0.0)
    assert_as_singly(policies.assign(term=np.linspace(3, 7, 60)), market, TERMS, 1e-4, 8)


def test_short_terms_with_very_many_anniversaries():
    policies = book(20_000, term=0.1, gmdb=ROLLUP, gmab="none", age=100.0, account=100.0)
    soonest = policies.sort_values("elapsed", key=lambda elapsed: -(elapsed % 1))
    spread = pd.concat([soonest[:2000:200], policies], ignore_index=True)
    assert_as_singly(spread, MARKETS["smooth"], TERMS, 1e-8, 10)


@pytest.mark.parametrize("on_anniversaries", [True, False])
def test_a_stress_equals_the_book_valued_afresh_with_deltas(on_anniversaries, monkeypatch):
    monkeypatch.setattr("xlva.pricing.engines.tables.engine.FEW_STEPS", 0)
    monkeypatch.delattr("xlva.pricing.books._figures")
    terms = {"gmdb": RATCHET, "gmab": ROLLUP, "lapse": 0.0, "fee": 0.01, "fund_fee": 0.0}
    policies = book(100, on_anniversaries=on_anniversaries, **terms)
    policies["term"] = 3 - policies.elapsed % 1
    stressed = xlva.value_portfolio(policies, MMM(0.05, 20, 0.03), LIVES, scenarios="equity=-30%")
    fallen = policies.assign(account=0.7 * policies.account)
    afresh = xlva.value_portfolio(fallen, MMM(0.05, 14, 0.03), LIVES)
    np.testing.assert_allclose(stressed["guarantee: equity=-30%"], afresh.guarantee, atol=1e-6)


def test_behaviour_is_valued_policy_by_policy():
    policies = book(3, longest=4, gmdb=ROLLUP, gmab="none", lapse=0.1, account=70.0)
    static, dynamic = (
        xlva.value_portfolio(policies, MARKETS["fair"], LIVES, TERMS | {"behaviour": b}).guarantee
        for b in ("static", "dynamic")
    )
    assert (dynamic >= static - 1e-4).all()
    assert dynamic.sum() > static.sum() * 1.01


@pytest.mark.parametrize("count", [5, 200])
def test_a_policy_that_the_table_does_not_cover_gets_its_reason(count):
    policies = book(count, sex="male", age=np.resize([60.0, 61, 120, 62, 130], count))
    values = xlva.value_portfolio(policies, MARKETS["fair"], LIVES, TERMS)
    bad = ~np.isin(policies.age, [60, 61, 62])
    assert (values.status != "ok").tolist() == bad.tolist() == values.contract.isna().tolist()
    assert "age is 130" in values.status[4]
