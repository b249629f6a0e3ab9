import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import xlva
from xlva import GMWB, HWBS, MMM, BlackScholes, Contract, Curve, InputError, Jump, OneJump, udfs
from xlva.pricing.engines.projection import backends

CURVE, LIFE = Curve([1, 10], [0.01, 0.03]), xlva.Gompertz(84, 10)
MARKETS = {
    "fair": MMM(0.05, 12, CURVE),
    "formal": MMM(0.05, 8, 0.03, "risk_neutral"),
    "lognormal": BlackScholes(Curve([2.5, 7], [0.25, 0.12]), CURVE, drift=0.07),
    "actuarial": BlackScholes(0.2, 0.03, 0.07, "actuarial"),
    "hull-white": HWBS(0.2, CURVE, 0.05, 0.02, -0.4),
    "jumps": Jump(0.15, 0.03, 0.4, 0.1, -0.25, 0.3),
    "one jump": OneJump(0.2, 0.03, -0.3, 6.5),
}
GRIDS = ("fair", "formal", "lognormal")
IN_FORCE = Contract(
    100, 70.3, 9.4, fee=0.01, fund_fee=0.005, lapse=[0.02, 0.02, 0.1, 0.05], account=90,
    surrender_charges=[0.06] * 5, elapsed=2.3,
)  # fmt: skip
LEGS = ("guarantee", "fees", "charges", "death", "surrender", "maturity")


def assert_agrees(contract, market, life, names):
    exact = xlva.value(contract.but(method="exact"), market, life)
    projected = xlva.value(contract.but(method="projection"), market, life)
    assert projected.error < 0.15
    for name in names:
        allowed = 1.5 * projected.error + exact.error
        assert projected.figure(name) == pytest.approx(exact.figure(name), abs=allowed), name


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize(
    "riders",
    [
        {"gmdb": "rollup", "gmab": "rollup", "rollup": 0.03, "frequency": 4},
        {"gmdb": "ratchet", "gmab": "reset", "gmab_period": 3},
        {"gmdb": "rollup", "gmab": "greater", "rollup": 0.02, "period": 0.5},
        {"gmdb": "rollup", "term": "life", "age": 85},
    ],
    ids=["rollups", "lock-ins", "between steps", "life"],
)
def test_it_agrees_with_the_analytic_engine(market, riders):
    assert_agrees(IN_FORCE.but(**riders), MARKETS[market], LIFE, LEGS)


@pytest.mark.parametrize("market", GRIDS)
@pytest.mark.parametrize("kind", ["none", "rollup", "ratchet", "reset"])
def test_it_agrees_with_the_behaviour_grid(market, kind):
    contract = IN_FORCE.but(gmdb=kind, gmab=kind, lapse=0.15, behaviour="dynamic", dynamic_cap=1.5)
    assert_agrees(contract, MARKETS[market], LIFE, ["guarantee"])
    exact, projected = (
        xlva.value(contract.but(method=x), MARKETS[market], LIFE) for x in ("exact", "projection")
    )
    assert projected.surrender == pytest.approx(exact.surrender, abs=0.1)


@pytest.mark.parametrize("market", GRIDS)
@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"annual_amount": 6, "penalty": 0.2, "elapsed": 0.25, "account": 70, "frequency": 2},
        {"annual_amount": 6, "penalty": 0.2, "final": "best", "age": 80},
        {"strategy": [0, 30, 5, 0, 0, 20, 0], "penalty": 0.1},
    ],
    ids=["plain", "in force", "best", "schedule"],
)
def test_it_agrees_with_the_withdrawal_grid(market, terms):
    life = LIFE if "age" in terms else None
    names = ("value", "guarantee", "fees", "charges")
    assert_agrees(GMWB(100, 8, fee=0.01, fund_fee=0.005, **terms), MARKETS[market], life, names)


@pytest.mark.parametrize("market", ["fair", "hull-white", "jumps"])
def test_the_error_covers_the_true_one_over_seeds(market):
    """Three standard errors from 16 samples should miss 1 time in 110."""
    contract = Contract(100, 70, 12, gmdb="ratchet", gmab="ratchet", fee=0.01, paths=1024)
    exact = xlva.value(contract, MARKETS[market], LIFE).guarantee
    runs = [
        xlva.value(contract.but(method="projection", seed=seed), MARKETS[market], LIFE)
        for seed in range(200)
    ]
    misses, errors = np.array([(run.guarantee - exact, run.error) for run in runs]).T
    assert np.count_nonzero(abs(misses) > errors) <= 7
    assert misses.std() == pytest.approx(np.sqrt(np.mean(errors**2)) / 3, rel=0.2)
    assert abs(misses.mean()) < 4 * misses.std() / np.sqrt(200)


@pytest.mark.parametrize("market", ["fair", "lognormal"])
@pytest.mark.parametrize("term", [0, 1e-4, 0.0031, 0.3])
def test_a_date_that_is_near_keeps_an_honest_error(market, term):
    contract = Contract(100, 60, term, gmab="rollup", elapsed=1 - term)
    assert_agrees(contract, MARKETS[market], LIFE, ["guarantee", "maturity"])


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("measure", ["pricing", "real_world"])
def test_deflated_scenarios_give_the_markets_prices(market, measure):
    model, times = MARKETS[market], np.array([0, 0.5, 2])
    paths = model.simulate(times, 200_000, seed=1, measure=measure)
    if market == "formal" and measure == "real_world":  # The benchmark gives the fair price.
        model = model.other_pricing()
    payoffs = {"put": np.maximum(1.1 - paths.index, 0), "bond": np.ones(3)}
    prices = {"put": model.put(1, 1.1, times), "bond": model.bond(times)}
    for name, payoff in payoffs.items():
        deflated = paths.deflator * payoff
        allowed = 4 * deflated.std(axis=0) / np.sqrt(200_000) + 1e-9
        assert (abs(deflated.mean(axis=0) - prices[name]) <= allowed).all(), name


def test_cash_flows_add_up_and_count_the_policies_in_force():
    contract = IN_FORCE.but(gmdb="ratchet", gmab="rollup", period=0.5, fund_fee=0)
    exact = xlva.value(contract, MARKETS["fair"], LIFE).cashflows
    result = xlva.value(contract.but(method="projection"), MARKETS["fair"], LIFE)
    table = result.cashflows
    assert list(table) == list(exact)
    assert table[list(LEGS)].sum().tolist() == pytest.approx([result.figure(x) for x in LEGS])
    assert table.iloc[:, :5].to_numpy() == pytest.approx(exact.iloc[:, :5].to_numpy())
    assert result.contract == pytest.approx(90 + result.net, abs=1e-10)


@pytest.mark.parametrize("market", ["fair", "lognormal"])
def test_fair_fees_and_greeks_follow_on_common_random_numbers(market):
    contract = Contract(100, 65, 10, gmdb="ratchet", gmab="rollup", fee=0.02, lapse=0.03)
    projected, model = contract.but(method="projection"), MARKETS[market]
    fees = [xlva.value(each, model, LIFE).fair_fee for each in (contract, projected)]
    assert fees[1] == pytest.approx(fees[0], rel=0.01)
    exact, found = (xlva.greeks(each, model, LIFE).all for each in (contract, projected))
    assert found.pop("gamma") == pytest.approx(exact.pop("gamma"), rel=0.1, abs=1e-4)
    assert found == pytest.approx(exact, rel=0.02, abs=2e-4)


def test_a_grid_equals_its_contracts():
    ages, terms = np.array([[60.5], [80]]), np.array([3.3, 5, np.inf])
    grid = IN_FORCE.but(age=ages, term=terms, gmdb="ratchet", method="projection", paths=512)
    result = xlva.value(grid, MARKETS["fair"], LIFE)
    for i, j in np.ndindex(2, 3):
        one = xlva.value(grid.but(age=ages[i, 0], term=terms[j]), MARKETS["fair"], LIFE)
        assert (result.net[i, j], result.error[i, j]) == pytest.approx((one.net, one.error), 1e-12)


def mixed_book(count):
    random = np.random.default_rng(3)
    return pd.DataFrame({
        "id": range(count),
        "age": random.uniform(50, 80, count),
        "term": np.where(random.random(count) < 0.1, np.inf, random.uniform(0, 20, count)),
        "elapsed": random.choice([0, 0.25, 2.5, 3.123], count),
        "premium": 100,
        "account": random.uniform(50, 150, count),
        "gmdb": random.choice(["none", "rollup", "ratchet"], count),
        "gmab": random.choice(["none", "greater"], count),
        "rollup": random.uniform(0, 0.04, count),
        "fee": random.uniform(0, 0.02, count),
        "lapse": random.uniform(0, 0.1, count),
    })  # fmt: skip


def test_a_books_figures_do_not_depend_on_threads_batches_or_order(monkeypatch):
    policies, options = mixed_book(120), "method=projection; behaviour=dynamic; paths=512"

    def value(book):
        return xlva.value_portfolio(book, MARKETS["fair"], LIFE, options).sort_values("id")

    usual = value(policies)
    assert (usual.status == "ok").all()
    assert value(policies.sample(frac=1, random_state=1)).equals(usual)
    assert value(policies[7:8]).equals(usual[7:8])
    monkeypatch.setattr("xlva.inputs.policies.book.BATCH_ROWS", 17)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: [0], raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    assert value(policies).equals(usual)


@pytest.mark.parametrize("life", [LIFE, xlva.mortality(2581)], ids=["law", "table"])
def test_stresses_on_todays_market_share_its_run_and_equal_runs_of_their_own(life, monkeypatch):
    policies = mixed_book(24).assign(term=np.inf, gmab="none", glwb="ratchet")
    policies.loc[5, "age"] = np.nan
    options = "withdrawal_rate=5%; behaviour=dynamic; surrender_charges=5% 4%; paths=512"
    scenarios = ["mortality=-20%", "lapse=50%", "catastrophe=1%", "equity=-30%; mass_lapse=40%"]

    def value():
        return xlva.value_portfolio(policies, MARKETS["jumps"], life, options, scenarios=scenarios)

    with monkeypatch.context() as patch:
        patch.setattr(
            "xlva.pricing.books.BookValues.variants", property(lambda _: (), lambda *_: 0)
        )
        alone = value()
    runs, value_book = [], xlva.risk.books.value_book
    monkeypatch.setattr("xlva.risk.books.value_book", lambda *x: runs.append(x) or value_book(*x))
    assert value().equals(alone)
    assert len(runs) == 1
    assert (alone.status == "ok").sum() == 23


def test_a_projected_book_agrees_with_the_exact_one():
    policies, market = mixed_book(12).replace({"greater": "rollup"}), MARKETS["fair"]
    exact, projected = (
        xlva.value_portfolio(policies, market, LIFE, f"method={x}", scenarios="equity=-30%")
        for x in ("exact", "projection; paths=131072")
    )
    for name in ("guarantee", "net", "contract", "guarantee: equity=-30%"):
        assert projected[name].to_numpy() == pytest.approx(exact[name].to_numpy(), abs=0.15)
    assert projected.delta.to_numpy() == pytest.approx(exact.delta.to_numpy(), abs=3e-3)


@pytest.mark.parametrize(
    "contract",
    [
        IN_FORCE.but(gmdb="greater", gmab="reset", rollup=0.03, behaviour="dynamic"),
        IN_FORCE.but(gmdb="rollup", gmwb="ratchet", penalty=0.1, final="best", annual_amount=7),
    ],
)
def test_numpy_alone_gives_the_compiled_figures(contract, monkeypatch):
    pytest.importorskip("numba")
    grid = contract.but(method="projection", paths=512, fee=np.array([0.01, 0.02]))
    compiled = xlva.value(grid, MARKETS["fair"], LIFE)
    monkeypatch.setattr(backends, "_compiled", lambda: None)
    plain = xlva.value(grid, MARKETS["fair"], LIFE)
    for name in (*LEGS, "withdrawals", "error"):
        assert plain.figure(name) == pytest.approx(compiled.figure(name), rel=1e-11)


def test_numba_is_imported_only_when_needed_and_may_be_absent():
    script = """if True:
        import sys, xlva
        arguments = 100, 65, 10, "model=BS; vol=20%; rate=3%", "none", 0, 0, 0
        exact = xlva.udfs.VA_GMAB(*arguments)
        assert "numba" not in sys.modules
        sys.modules["numba"] = None
        print(abs(xlva.udfs.VA_GMAB(*arguments, "method=projection") - exact) < 0.05)
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "True"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("frequency=continuous", "frequency=12"),
        ("as_published=yes", "as_published"),
        ("behaviour=optimal", "needs a grid"),
        ("guarantee=ratchet; period=0.31415", "whole months"),
        ("frequency=365", "the limit for a projection"),
        ("paths=20000000", "paths is"),
    ],
)
def test_what_it_cannot_value_is_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        udfs.VA_GMDB(100, 30, 60, MARKETS["fair"], LIFE, 0, 0, 0, f"method=projection; {options}")
