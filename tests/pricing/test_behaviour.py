import numpy as np
import pytest

from tests.pricing.simulation import simulate
from xlva import (
    HWBS,
    MMM,
    BlackScholes,
    Contract,
    Curve,
    DynamicLapse,
    Gompertz,
    Greater,
    InputError,
    OptimalSurrender,
    Ratchet,
    Reset,
    Rollup,
    value,
)
from xlva.pricing.engines import BehaviourEngine

LIFE = Gompertz(86, 10)
MARKETS = {
    "fair": MMM(0.05, 10, 0.03),
    "formal": MMM(0.05, 8, Curve([1, 9], [0.01, 0.04]), "risk_neutral"),
    "lognormal": BlackScholes(Curve([3, 9], [0.25, 0.15]), 0.03),
}
markets = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
guarantees = pytest.mark.parametrize(
    "guarantee",
    [Rollup(0.02), Ratchet(), Reset(3), Greater(0.02, 2)],
    ids=lambda g: type(g).__name__,
)


def both(guarantee, behaviour=None, **terms):
    usual = {"premium": 100.0, "age": 70, "term": 7.5, "elapsed": 0.5, "account": 97, "fee": 0.03}
    usual |= {"lapse": [0.1, 0.15], "surrender_charges": [0.05, 0.03, 0.01]}
    return Contract(**usual | terms, death=guarantee, maturity=guarantee, behaviour=behaviour)


@markets
@guarantees
def test_lapses_that_never_react_are_static(market, guarantee):
    static = value(both(guarantee), market, LIFE)
    unmoved = value(both(guarantee, DynamicLapse(slope=0)), market, LIFE)
    assert abs(unmoved.guarantee - static.guarantee) <= unmoved.error
    assert unmoved.surrender == pytest.approx(static.surrender, rel=1e-12)


@markets
@guarantees
def test_dynamic_lapse_against_simulation(market, guarantee):
    contract = both(guarantee, DynamicLapse(), frequency=2)
    result = value(contract, market, LIFE)
    for leg, (mean, error) in simulate(contract, market, LIFE).items():
        assert getattr(result, leg) == pytest.approx(mean, abs=3.5 * error), leg


@pytest.mark.parametrize("market", [MMM(0.05, 20, 0.03), BlackScholes(0.2, 0.03)])
@pytest.mark.parametrize("guarantee", [Rollup(), Ratchet()])
def test_optimal_surrender_against_simulation(market, guarantee):
    """With one date to decide on, staying is worth the account after fees and a put."""
    contract = Contract(
        100.0, 70, 2, maturity=guarantee, fee=0.09, lapse=0, surrender_charges=[0.01],
        behaviour=OptimalSurrender(),
    )  # fmt: skip

    def gain_from_leaving(account):
        later = market
        if isinstance(market, MMM):
            later = MMM(0.05, 20 * account / 100 * np.exp(0.09 - 0.03 - 0.05), 0.03)
        base = max(100, account) if guarantee == Ratchet() else 100
        return (
            0.99 * account
            - account * np.exp(-0.09)
            - LIFE.survival(71, 1) * later.put(account * np.exp(-0.09), base, 1)
        )

    accounts = np.linspace(20, 400, 3801)
    gains = [gain_from_leaving(account) for account in accounts]
    legs = simulate(
        contract,
        market,
        LIFE,
        lambda t, base, account: np.interp(account, accounts, gains) > 0,
        400_000,
    )
    result = value(contract, market, LIFE)
    for leg, (mean, error) in legs.items():
        assert getattr(result, leg) == pytest.approx(mean, abs=3.5 * error + 1e-9), leg


@markets
@pytest.mark.parametrize("guarantee", [Rollup(0.02), Ratchet()])
def test_no_rule_of_thumb_beats_optimal_surrender(market, guarantee):
    optimal = value(both(guarantee, OptimalSurrender(), fee=0.05), market, LIFE)
    assert optimal.contract > value(both(guarantee, fee=0.05), market, LIFE).contract
    assert optimal.contract == pytest.approx(97 + optimal.net)
    assert optimal.cashflows.net.sum() == pytest.approx(optimal.net)
    for level in (0.9, 1.0):
        mean, error = simulate(
            both(guarantee, fee=0.05),
            market,
            LIFE,
            lambda t, base, account, k=level: account >= k * base,
        )["contract"]
        assert optimal.contract > mean - 3 * error


@markets
def test_nobody_surrenders_a_free_guarantee(market):
    free = {"fee": 0, "surrender_charges": []}
    static, optimal = (
        value(both(Rollup(), b, **free), market, LIFE) for b in (None, OptimalSurrender())
    )
    assert optimal.surrender == pytest.approx(static.surrender, abs=1e-3)


@markets
@pytest.mark.parametrize("behaviour", [DynamicLapse(), OptimalSurrender()])
@pytest.mark.parametrize(
    "terms",
    [
        {"guarantee": Rollup(0.02)},
        {"guarantee": Ratchet()},
        {"guarantee": Greater(0.02), "term": 3.52},
    ],
)
def test_the_error_estimate_holds_against_a_much_finer_run(market, behaviour, terms):
    contract = both(behaviour=behaviour, **terms)
    result = value(contract, market, LIFE)
    finest = BehaviourEngine(contract, market, LIFE).legs(fineness=2)["guarantee"]
    assert abs(result.guarantee - finest) <= result.error < 1e-3 * contract.premium


@pytest.mark.parametrize("behaviour", [DynamicLapse(), OptimalSurrender()])
def test_smooth_enough_for_a_gamma_and_a_fair_fee(behaviour):
    market, contract = MARKETS["lognormal"], both(Ratchet(), behaviour, term=4.5, fee=0.05)

    def gamma(shift):
        accounts = 97 + shift * np.array([-1, 0, 1])
        return (
            np.diff(value(contract.but(account=accounts), market, LIFE).guarantee, 2)[0] / shift**2
        )

    assert gamma(0.5) == pytest.approx(gamma(1.5), rel=0.05)
    fee = value(contract, market, LIFE).fair_fee
    assert value(contract.but(fee=fee), market, LIFE).net == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(
    "terms", [{"term": 0}, {"account": 0}, {"base": 0}, {"age": 105, "term": "life"}]
)
@markets
def test_edges(market, terms):
    static = value(both(Ratchet(), **terms), market, LIFE)
    unmoved = value(both(Ratchet(), DynamicLapse(slope=0), **terms), market, LIFE)
    assert unmoved.contract == pytest.approx(static.contract, abs=2e-3)


@pytest.mark.parametrize(
    ("market", "terms", "offered"),
    [
        (HWBS(0.2, 0.03, 0.1, 0.01), {}, "offered under model=MMM, and under model=BS"),
        (MARKETS["fair"], {"frequency": "continuous"}, "whole number of steps"),
        (MARKETS["fair"], {"guarantee": Ratchet(0.5)}, "Set frequency"),
    ],
)
def test_what_is_not_offered_says_what_is(market, terms, offered):
    with pytest.raises(InputError, match=offered):
        value(
            both(**{"guarantee": Rollup(), "behaviour": OptimalSurrender()} | terms), market, LIFE
        )


@markets
@pytest.mark.parametrize(
    "terms",
    [
        {"term": 0, "account": 100},
        {"term": 1e-6, "account": 100},
        {"term": 0.003, "elapsed": 0.999, "account": 50},
        {"term": 0.001, "elapsed": 0.9999999, "account": 0},
    ],
    ids=str,
)
def test_a_policy_about_to_mature_keeps_its_static_value(market, terms):
    static = value(both(Rollup(), **terms), market, LIFE)
    unmoved = value(both(Rollup(), DynamicLapse(slope=0), **terms), market, LIFE)
    assert unmoved.guarantee == pytest.approx(static.guarantee, abs=1e-4)
