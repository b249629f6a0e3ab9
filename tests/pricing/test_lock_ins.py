import numpy as np
import pytest
from scipy import stats

from tests.pricing.simulation import simulate
from xlva import (
    HWBS,
    MMM,
    BlackScholes,
    Contract,
    Curve,
    Gompertz,
    Greater,
    InputError,
    Jump,
    OneJump,
    Ratchet,
    Reset,
    Rollup,
    value,
)
from xlva.pricing.engines import Analytic

CURVE = Curve([1, 5, 20], [0.012, 0.021, 0.035])
LIFE = Gompertz(86, 10)
MARKETS = {
    "fair": MMM(0.05, 12, 0.04),
    "formal": MMM(0.06, 8, CURVE, "risk_neutral"),
    "lognormal": BlackScholes(Curve([3, 9], [0.25, 0.12]), CURVE),
    "actuarial": BlackScholes(0.2, 0.03, 0.07, "actuarial"),
    "hull-white": HWBS(Curve([4, 9], [0.2, 0.1]), CURVE, 0.05, 0.02, -0.6),
    "jumps": Jump(0.12, 0.03, 0.4, 0.1, -0.25, 0.3),
    "one jump": OneJump(0.15, 0.03, -0.3, 6.5),
}
markets = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)


def both(guarantee, **terms):
    usual = {"premium": 100.0, "age": 75, "term": 10, "fee": 0.015, "lapse": 0.03}
    return Contract(**usual | terms, death=guarantee, maturity=guarantee)


CONTRACTS = {
    "roll-up": both(Rollup(0.02)),
    "ratchet": both(Ratchet()),
    "in force": both(Ratchet(2), elapsed=3.9, term=7.3, account=104, base=102, frequency=4),
    "odd period": both(Ratchet(0.7), term=5, account=80),
    "reset": both(Reset(3), elapsed=1.5, account=85, frequency=2),
    "greater": both(Greater(0.03), elapsed=0.99, account=101),
}
contracts = pytest.mark.parametrize("contract", CONTRACTS.values(), ids=CONTRACTS)


@markets
@contracts
def test_against_simulation(market, contract):
    mean, error = simulate(contract, market, LIFE)["guarantee"]
    assert value(contract, market, LIFE).guarantee == pytest.approx(mean, abs=3.5 * error)


@markets
@contracts
def test_the_error_estimate_holds_against_a_much_finer_run(market, contract):
    result = value(contract, market, LIFE)
    finest = Analytic(contract.with_term_on_its_date(), market, LIFE).legs(fineness=3)["guarantee"]
    assert abs(result.guarantee - finest) <= result.error < 1e-5 * contract.premium


def test_spitzers_identity():
    """n m(n) is the sum of a(k) m(n - k), for m(n) = E[exp(max of the first n sums)]."""
    market, years = BlackScholes(0.2, 0.05), np.arange(1, 31)
    steps = 1 + market.put(1, np.exp(0.01 * years), years)
    maxima = [1.0]
    for n in years:
        maxima.append(steps[:n] @ maxima[::-1] / n)
    contract = Contract(1, 65, years, maturity=Ratchet(), fee=0.01)
    expected = maxima[1:] * np.exp(-0.01 * years)
    assert value(contract, market, "none").value == pytest.approx(expected, abs=1e-8)


def test_krayzlers_theorem_2():
    """The covariance of the log index comes from the model's equations, by quadrature."""
    market, dates = HWBS(0.2, 0.04, 0.1, 0.02, 0.5), np.array([0, 4, 8, 10])
    s = (np.arange(100_000) + 0.5) / 10_000
    left = np.maximum(dates[:, None] - s, 0)
    on_rates = 0.02 * (1 - np.exp(-0.1 * left)) / 0.1 + 0.5 * 0.2 * (left > 0)
    own = np.sqrt(1 - 0.5**2) * 0.2 * (left > 0)
    covariance = (on_rates @ on_rates.T + own @ own.T) / 10_000
    mean = 0.04 * dates + np.diag(covariance) / 2
    expected = 0
    for k, unit in enumerate(np.eye(4)):
        lead, gain = np.delete(np.eye(4) - unit, k, axis=0), unit - np.eye(4)[-1]
        law = stats.multivariate_normal(
            lead @ (mean + covariance @ gain), lead @ covariance @ lead.T, seed=1
        )
        expected += np.exp(gain @ mean + gain @ covariance @ gain / 2) * law.cdf(np.zeros(3))
    contract = Contract(1, 45, 10, maturity=Ratchet(4))
    assert value(contract, market, "none").value == pytest.approx(expected, abs=3e-5)


@markets
def test_the_bases_are_ordered_and_meet_in_their_limits(market):
    def cost(guarantee):
        return value(both(guarantee, term=6), market, LIFE).guarantee

    ratchet = cost(Ratchet())
    assert max(cost(Rollup()), cost(Reset()), cost(Ratchet(2))) < ratchet
    assert max(ratchet, cost(Rollup(0.03))) < cost(Greater(0.03))
    assert cost(Greater(0)) == cost(Greater(-0.01)) == ratchet
    assert cost(Ratchet(6)) == cost(Reset(6)) == pytest.approx(cost(Rollup()), rel=1e-14)


@pytest.mark.parametrize("market", [MARKETS["fair"], MARKETS["hull-white"]])
def test_nothing_jumps_as_a_date_passes(market):
    """An account above the base is locked in a moment later."""
    before = both(Greater(0.02), elapsed=2 - 1e-8, term=5, account=120, base=119.99, fee=0, lapse=0)
    ratchet = before.but(death=Ratchet(), maturity=Ratchet(), base=100)
    for contract in (before, ratchet):
        after = contract.but(elapsed=2, base=120)
        costs = [value(c, market, "none").guarantee for c in (contract, after)]
        assert costs[0] == pytest.approx(costs[1], abs=0.01)


@pytest.mark.parametrize("market", [MARKETS["fair"], MARKETS["jumps"]])
def test_continuous_time_is_the_limit_of_small_steps(market):
    contract = both(Ratchet(0.75), age=90, term=2)
    fine, limit = (value(contract.but(frequency=f), market, LIFE) for f in (2000, "continuous"))
    assert limit.guarantee == pytest.approx(fine.guarantee, rel=2e-4)


@pytest.mark.parametrize("market", [MARKETS["fair"], MARKETS["hull-white"]])
@pytest.mark.parametrize("guarantee", [Ratchet(), Reset(2), Greater(np.array([0.0, 0.01, 0.03]))])
def test_a_grid_equals_its_contracts(market, guarantee):
    accounts, terms = np.array([[0], [60], [130]]), np.array([0.5, 4, 7.5])
    grid = value(both(guarantee, account=accounts, term=terms), market, LIFE).guarantee
    for (i, j), figure in np.ndenumerate(grid):
        one = Greater(guarantee.rate[j]) if isinstance(guarantee, Greater) else guarantee
        single = value(both(one, account=accounts[i, 0], term=terms[j]), market, LIFE)
        assert figure == pytest.approx(single.guarantee, abs=1e-4)


@markets
def test_smooth_enough_for_a_gamma_and_a_fair_fee(market):
    def gamma(shift):
        costs = [
            value(both(Ratchet(), account=100 + k * shift), market, LIFE).guarantee
            for k in (-1, 0, 1)
        ]
        return np.diff(costs, 2)[0] / shift**2

    assert gamma(0.1) == pytest.approx(gamma(0.5), rel=2e-3)
    contract = both(Ratchet(), term=3).but(maturity=None)
    fee = value(contract, market, LIFE).fair_fee
    assert value(contract.but(fee=fee), market, LIFE).net == pytest.approx(0, abs=1e-8)


def test_too_many_dates_are_refused():
    with pytest.raises(InputError, match="Lengthen the period"):
        value(both(Ratchet(0.01), term=40), MARKETS["fair"], LIFE)
