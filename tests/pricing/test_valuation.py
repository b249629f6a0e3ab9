import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

import xlva
from xlva import MMM, BlackScholes, ConstantForce, Contract, Curve, InputError, Rollup, value

FAIR, LOGNORMAL = MMM(0.05, 20, 0.05), BlackScholes(0.2, 0.05)
LAW = xlva.Gompertz(86, 10)
TABLE = xlva.Table(0, LAW.rates()[1][:111])
GMDB = Contract(
    100, 65, 20, death=Rollup(0.025), fee=0.01, lapse=0.02, surrender_charges=[0.07, 0.04]
)
LEGS = ("death", "surrender", "maturity", "guarantee", "fees", "charges", "net")

rollups = st.none() | st.builds(
    Rollup, st.floats(0, 0.04), st.sampled_from(["continuous", "annual"])
)
contracts = st.builds(
    Contract,
    premium=st.just(100.0),
    age=st.floats(20, 80),
    term=st.floats(0, 30) | st.just("life"),
    death=rollups,
    maturity=rollups,
    fee=st.floats(0, 0.05),
    lapse=st.lists(st.floats(0, 0.9), max_size=4),
    surrender_charges=st.lists(st.floats(0, 0.1), max_size=4),
    account=st.floats(0, 300),
    elapsed=st.floats(0, 10),
    frequency=st.sampled_from([1, 2, 12, "continuous"]),
)
markets = st.sampled_from([FAIR, LOGNORMAL, MMM(0.04, 30, Curve([2.5, 9], [0.03, 0.05]))])
lives = st.sampled_from([LAW, TABLE, TABLE.between_birthdays("balducci"), xlva.DeMoivre(104.5)])


@given(contracts, markets, lives)
def test_the_contract_is_worth_the_account_plus_net(contract, market, life):
    result = value(contract, market, life)
    assert result.contract == pytest.approx(contract.account + result.net, abs=1e-9)
    assert min(result.guarantee, result.fees, result.charges) >= -1e-13


@given(contracts, markets, lives)
def test_cashflows_add_up(contract, market, life):
    result = value(contract, market, life)
    table = result.cashflows
    for leg in LEGS:
        assert table[leg].sum() == pytest.approx(getattr(result, leg), abs=1e-10)
    left = (table.in_force - table.deaths - table.lapses).to_numpy()
    assert left[:-1] == pytest.approx(table.in_force.to_numpy()[1:], abs=1e-11)


@pytest.mark.parametrize("frequency", [1, 4, "continuous"])
@pytest.mark.parametrize("life", [LAW, TABLE, xlva.mortality(428)])
def test_a_grid_equals_its_contracts(frequency, life, monkeypatch):
    monkeypatch.setattr("xlva.pricing.engines.analytic.batches._PAYMENTS_PER_BATCH", 700)
    ages, elapsed = np.array([[40.0], [65.5], [70.25]]), np.array([[0], [1.3], [4]])
    terms, rates = np.array([0, 7.6, 20, np.inf]), np.array([0, 0.01, 0.02, 0.03])

    def valued(age, elapsed, term, rate):
        terms = {"age": age, "elapsed": elapsed, "term": term, "maturity": Rollup(rate)}
        return value(GMDB.but(**terms, frequency=frequency), FAIR, life).contract

    singly = np.vectorize(valued)(ages, elapsed, terms, rates)
    assert valued(ages, elapsed, terms, rates) == pytest.approx(singly, rel=1e-12)


def test_against_simulated_policies():
    """An in-force policy between anniversaries, on the index absorbed at 0."""
    contract = GMDB.but(
        term=12.25, elapsed=0.5, account=90, base=105, fund_fee=0.005, lapse=[0.1, 0.05],
        maturity=Rollup(0.01, "annual"),
    )  # fmt: skip
    random, count = np.random.default_rng(1), 400_000
    index, paid, in_force, now = np.ones(count), np.zeros(count), np.ones(count, bool), 0.0
    for year, time in enumerate([*np.arange(0.5, 12), 12.25]):
        tick = (np.exp(0.05 * time) - np.exp(0.05 * now)) / (4 * 0.05 * 20)
        index = 2 * tick * random.gamma(random.poisson(index / (2 * tick)))
        account, discount = 90 * np.exp(-0.015 * time) * index, np.exp(-0.05 * time) * (index > 0)
        q = 1 - LAW.survival(65 + now, time - now)
        lapse = 1 - (0.9 if year == 0 else 0.95) ** (time - now)
        fate = np.where(in_force, random.random(count), 1)
        paid += (fate < q) * np.maximum(account, 105 * np.exp(0.025 * time) * discount)
        paid += ((fate >= q) & (fate < q + lapse)) * account * {0: 0.93, 1: 0.96}.get(year, 1)
        in_force, now = in_force & (fate >= q + lapse), time
    paid += in_force * np.maximum(account, 105 * 1.01**12.25 * discount)
    assert value(contract, FAIR, LAW).contract == pytest.approx(
        paid.mean(), abs=3 * stats.sem(paid)
    )


@pytest.mark.parametrize("fractional", ["uniform", "constant_force", "balducci"])
def test_continuous_time_against_adaptive_quadrature(fractional):
    life = xlva.Table(90, [0.2, 0.3, 0.5, 0.6]).between_birthdays(fractional)
    contract = GMDB.but(age=90.4, term=3.3, account=99, frequency="continuous")

    def payment(t):
        density = (life.survival(90.4, t - 1e-6) - life.survival(90.4, t + 1e-6)) / 2e-6
        put = FAIR.put(99 * np.exp(-0.01 * t), 100 * np.exp(0.025 * t), t)
        return density * 0.98**t * put

    expected = quad(payment, 1e-6, 3.3, points=[0.01, 0.6, 1.6, 2.6], epsrel=1e-9)[0]
    assert value(contract, FAIR, life).guarantee == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("life", [TABLE, TABLE.between_birthdays("constant_force"), LAW])
def test_continuous_time_is_the_limit_of_small_steps(life):
    contract = GMDB.but(age=100, term="life")
    coarse, fine, limit = (
        value(contract.but(frequency=steps), FAIR, life) for steps in (2000, 4000, "continuous")
    )
    for leg in LEGS:
        extrapolated = 2 * getattr(fine, leg) - getattr(coarse, leg)
        assert getattr(limit, leg) == pytest.approx(extrapolated, abs=1e-4)


@pytest.mark.parametrize("force", [0.01, 0.05, 0.9])
def test_whole_life_at_constant_force_has_a_closed_form(force):
    """The put at an exponential time solves an ordinary differential equation."""
    half_variance, rate = 0.02, 0.05
    down, up = sorted(np.roots([half_variance, rate - half_variance, -(rate + force)]))
    expected = 100 * force / (half_variance * (up - down) * -down * (1 - down))
    contract = Contract(100, 60, "life", death=Rollup(), frequency="continuous")
    result = value(contract, LOGNORMAL, ConstantForce(force))
    assert result.guarantee == pytest.approx(expected, rel=1e-11)
    assert abs(result.guarantee - expected) <= result.error < 1e-9


def test_a_whole_life_value_that_does_not_settle_is_refused():
    contract = Contract(100, 60, "life", death=Rollup(0.07))
    with pytest.raises(InputError, match="does not settle"):
        value(contract, LOGNORMAL, ConstantForce(0.02))
    with pytest.raises(InputError, match="State the term"):
        value(contract, LOGNORMAL, "none")


def test_life_closes_a_table_at_its_last_age():
    whole = value(GMDB.but(age=64.3, term="life"), FAIR, TABLE)
    stated = value(GMDB.but(age=64.3, term=80), FAIR, xlva.Table(0, [*TABLE.q[:-1], 1]))
    assert whole.maturity == 0
    assert whole.guarantee == pytest.approx(stated.guarantee, rel=1e-14)


def test_an_empty_account_leaves_a_bond():
    contract = Contract(100, 65, 30, maturity=Rollup(), account=0)
    for market in (FAIR, LOGNORMAL, MMM(0.05, 20, 0.05, "risk_neutral")):
        assert value(contract, market, "none").guarantee == pytest.approx(100 * market.bond(30))


def test_the_fund_fee_costs_the_holder_but_earns_the_insurer_nothing():
    split, whole = (value(GMDB.but(fee=f, fund_fee=0.03 - f), FAIR, LAW) for f in (0.01, 0.03))
    assert split.guarantee == pytest.approx(whole.guarantee)
    assert split.fees == pytest.approx(whole.fees / 3)


def test_the_fair_fee_makes_net_zero():
    contract = GMDB.but(age=np.array([[55], [75]]), term=np.array([10, 25]), fund_fee=0.005)
    fees = value(contract, FAIR, LAW).fair_fee
    assert value(contract.but(fee=fees), FAIR, LAW).net == pytest.approx(
        np.zeros((2, 2)), abs=1e-11
    )
    assert value(Contract(100, 65, 10, death=Rollup()), FAIR, "none").fair_fee == 0


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"age": 20, "lapse": 0.2}, "negative"), ({"maturity": Rollup(0.15)}, "does not exist")],
)
def test_a_missing_fair_fee_is_explained(changes, reason):
    with pytest.raises(InputError, match=reason):
        _ = value(GMDB.but(**changes), LOGNORMAL, LAW).fair_fee


def test_a_size_past_the_limit_is_refused_before_any_work():
    with pytest.raises(InputError, match="limit"):
        value(GMDB.but(age=np.full(100_000, 30), term=100, frequency=365), FAIR, LAW)
