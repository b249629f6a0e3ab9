import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.pricing.simulation import paths
from xlva import GMWB, HWBS, MMM, BlackScholes, Curve, Gompertz, InputError, value
from xlva.pricing.engines.withdrawals.solution import Solution
from xlva.udfs import VA_GMWB

MARKETS = {
    "fair": MMM(0.05, 12, 0.02),
    "formal": MMM(0.05, 8, Curve([1, 9], [0.01, 0.04]), "risk_neutral"),
    "lognormal": BlackScholes(Curve([2.5, 9], [0.25, 0.15]), Curve([1, 9], [0.01, 0.04])),
}
markets = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
IN_FORCE = GMWB(100, 7.5, fee=0.02, fund_fee=0.01, penalty=0.1, account=70, base=83, elapsed=2.5)
LIFE = Gompertz(86, 10)


@markets
@pytest.mark.parametrize("term", [0.5, 12])
def test_no_withdrawals_is_the_put_formula(market, term):
    contract = GMWB(100, term, fee=0.01, strategy="none", penalty=0.1, annual_amount=20)
    account, charge = 100 * np.exp(-0.01 * term), 0.1 * (100 - 20)
    penalised = account + market.put(account, 100, term) - charge * market.bond(term)
    best = account + market.put(account, 100 - charge, term)
    assert value(contract, market).value == pytest.approx(penalised, abs=2e-3)
    assert value(contract.but(final="best"), market).value == pytest.approx(best, abs=2e-3)


def simulate(contract, market, life, withdrawal):
    """`withdrawal(date, index, account, balance)` gives what each path draws."""
    count, allowed = 100_000, contract.contractual_amount
    legs = {leg: np.zeros(count) for leg in ("value", "guarantee", "fees", "charges")}
    units, balance = np.full(count, contract.account_today), np.full(count, contract.base_today)
    deductions, alive, before, worth = contract.fee + contract.fund_fee, 1, 0, 1
    steps = paths(market, contract.dates, count, np.random.default_rng(3))
    for date, (t, (index, discount)) in enumerate(zip(contract.dates, steps, strict=True)):
        lost = 1 - np.exp(-deductions * (t - before))
        legs["fees"] += alive * units * worth * lost * contract.fee / deductions
        worth, surviving = (
            index * np.exp(-deductions * t),
            life.survival(contract.age, t) if life else 1,
        )
        legs["value"] += (alive - surviving) * units * worth
        account = units * worth / market.discount(t)
        drawn = (
            balance
            if t == contract.term
            else withdrawal(date, index / market.discount(t), account, balance)
        )
        charge = contract.penalty * np.maximum(drawn - allowed, 0)
        paid = np.maximum(account, drawn) if t == contract.term else drawn
        legs["value"] += surviving * discount * (paid - charge)
        legs["guarantee"] += surviving * discount * np.maximum(drawn - account, 0)
        legs["charges"] += surviving * discount * charge
        units = units * np.maximum(1 - drawn / np.maximum(account, 1e-100), 0)
        balance, alive, before = balance - drawn, surviving, t
    return {leg: (values.mean(), stats.sem(values)) for leg, values in legs.items()}


@markets
@pytest.mark.parametrize(
    ("changes", "life"),
    [
        ({}, None),
        ({"frequency": 4, "age": 80}, LIFE),
        ({"strategy": [0, 30, 5, 0, 0, 12, 10]}, None),
    ],
)
def test_planned_withdrawals_against_simulation(market, changes, life):
    contract = IN_FORCE.but(**changes)
    planned = changes.get("strategy", [contract.contractual_amount] * 100)
    legs = simulate(
        contract, market, life, lambda date, _, account, left: np.minimum(planned[date], left)
    )
    for leg, (mean, error) in legs.items():
        assert getattr(value(contract, market, life), leg) == pytest.approx(
            mean, abs=3.5 * error + 1e-3
        )


@markets
def test_following_the_best_withdrawals_earns_the_optimal_value(market):
    contract = GMWB(100, 3, fee=0.06, penalty=0.04, strategy="optimal")
    solution = Solution(contract, market, keep=True)

    def best(date, index, account, balance):
        """Decided on a lattice of states, which is quick and nearly as good."""
        states = np.column_stack([np.log(index + 1e-3) // 0.02, account // 1, balance.round()])
        _, first, nearest = np.unique(states, axis=0, return_index=True, return_inverse=True)
        state = np.maximum(index[first], 1e-9), account[first], balance[first]
        return solution.best_withdrawal(contract.dates[date], *state)[nearest.ravel()]

    result = value(contract, market)
    for leg, (mean, error) in simulate(contract, market, None, best).items():
        # The manual promises the split into legs to 0.2% of premium.
        allowed = 3.5 * error + (0.03 if leg == "value" else 0.2)
        assert getattr(result, leg) == pytest.approx(mean, abs=allowed), leg


@markets
def test_no_schedule_beats_the_optimal_strategy(market):
    contract = GMWB(90, 3, fee=0.03, penalty=0.05)
    optimal = value(contract.but(strategy="optimal"), market)
    for schedule in itertools.product([0, 30, 60, 90], repeat=2):
        if sum(schedule) <= 90:
            assert value(contract.but(strategy=schedule), market).value < optimal.value


@settings(max_examples=15)
@given(
    st.sampled_from(list(MARKETS.values())),
    st.builds(
        GMWB, st.just(100), st.floats(0.1, 12), fee=st.floats(0, 0.05), penalty=st.floats(0, 0.9),
        account=st.floats(0, 300), base=st.floats(0, 100), elapsed=st.floats(0, 5),
        frequency=st.integers(1, 2), final=st.sampled_from(["penalised", "best"]),
    ),
)  # fmt: skip
def test_optimal_is_never_below_static(market, contract):
    """On the grids themselves, since a valuation gives the greater of the two."""
    state = 0, 1, contract.account_today, contract.base_today
    optimal = Solution(contract.but(strategy="optimal"), market).value(*state)
    # The optimal grid is good to 1e-3 of the contract's size.
    assert optimal >= Solution(contract, market).value(*state) - 1e-3 * max(100, *state)


@markets
@pytest.mark.parametrize("strategy", ["static", "optimal"])
def test_the_error_estimate_holds_against_a_much_finer_run(market, strategy):
    contract = IN_FORCE.but(strategy=strategy)
    finest = Solution(contract, market, fineness=3).value(0, 1, 70, 83)
    result = value(contract, market)
    assert abs(result.value - finest) <= result.error < 0.2


@pytest.mark.parametrize(
    ("vol", "strategy", "converged"),
    [(0.05, "optimal", 96.7389), (0.1, "optimal", 99.0594), (0.02, "static", 94.8312)],
)
def test_the_grid_follows_low_volatility_and_short_steps(vol, strategy, converged):
    """The converged values are from grids with over 8 times as many accounts as the usual one."""
    contract = GMWB(100, 10, fee=0.01, penalty=0.05, strategy=strategy, frequency=12)
    result = value(contract, BlackScholes(vol, 0.03))
    assert abs(result.value - converged) <= result.error < 0.01


@pytest.mark.slow
def test_the_optimal_guarantee_at_low_volatility():
    contract = GMWB(100, 10, fee=0.01, penalty=0.05, strategy="optimal", frequency=12)
    assert value(contract, BlackScholes(0.05, 0.03)).guarantee == pytest.approx(1.24, rel=0.016)


@pytest.mark.parametrize("strategy", ["static", "optimal"])
def test_delta_moves_the_index_and_y0_together(strategy):
    contract = IN_FORCE.but(strategy=strategy)
    up, down = (
        value(contract.but(account=70 * f), MMM(0.05, 12 * f, 0.02)).value for f in (1.05, 0.95)
    )
    assert value(contract, MARKETS["fair"]).delta == pytest.approx((up - down) / 7, abs=5e-3)


def test_the_fair_fee_leaves_out_the_fund_fee():
    contract, market = GMWB(100, 10, fund_fee=0.01), BlackScholes(0.2, 0.05)
    fair = value(contract.but(fee=value(contract, market).fair_fee), market)
    projected = value(
        contract.but(fee=value(contract, market).fair_fee, method="projection"), market
    )
    assert projected.guarantee == pytest.approx(projected.fees, abs=projected.error)
    assert fair.value < 99


@markets
def test_an_empty_account_leaves_bonds(market):
    bonds = 10 * market.bond(IN_FORCE.dates).sum()
    assert value(IN_FORCE.but(account=0, base=80), market).value == pytest.approx(bonds, abs=2e-3)


def test_the_best_withdrawal_today():
    market = BlackScholes(0.2, 0.05)
    assert value(IN_FORCE.but(account=0, penalty=0), market).withdrawal == 83
    assert value(IN_FORCE.but(account=0, penalty=0.9), market).withdrawal == 10
    free = IN_FORCE.but(fee=0, fund_fee=0, penalty=0)
    assert value(free, BlackScholes(0.2, 0)).withdrawal == 0


def test_other_markets_have_no_optimal_strategy():
    with pytest.raises(InputError, match="Use model=MMM"):
        value(IN_FORCE.but(strategy="optimal"), HWBS(0.2, 0.03, 0.1, 0.01))


def in_a_cell(strategy=None, options=None, output=None, term=4):
    return VA_GMWB(100, term, "model=BS; vol=20%; rate=3%", "1%", "10%", strategy, options, output)


@pytest.mark.parametrize(
    "schedule", ["25 25 25", [["Drawn"], [25], ["25"], [25], [None]], [[25] * 4]]
)
def test_a_schedule_from_cells(schedule):
    assert in_a_cell(schedule) == in_a_cell()


def test_mortality_among_the_options():
    expected = value(
        GMWB(100, 4, fee=0.01, penalty=0.1, age=80), BlackScholes(0.2, 0.03), LIFE
    ).value
    assert in_a_cell(options="age=80; law=Gompertz; m=86; b=10") == expected
    assert in_a_cell(options=[["age", 80], ["mortality", "law=Gompertz; m=86; b=10"]]) == expected


def test_grids_and_the_table_of_outputs():
    assert in_a_cell(term=[[4], [5]]) == [[in_a_cell()], [in_a_cell(term=5)]]
    assert dict(in_a_cell(output="all"))["delta"] == in_a_cell(output="delta")


@pytest.mark.parametrize(
    ("strategy", "options", "reason"),
    [
        ("optimum", None, "Did you mean 'optimal'"),
        ([[25, 25]], None, "2 amounts, but 3"),
        ([[None, 25, 25, 25]], None, "entry 1.*blank"),
        ([[50, 50, 50]], None, "draws 150"),
        (None, "age=65", "only with mortality"),
        (None, "mortality=2581", "age"),
        (None, "frequency=continuous", "frequency"),
    ],
)
def test_bad_input_is_named(strategy, options, reason):
    with pytest.raises(InputError, match=reason):
        in_a_cell(strategy, options)
