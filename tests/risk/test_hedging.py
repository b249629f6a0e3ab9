import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import RegularGridInterpolator
from scipy.special import ndtr
from scipy.stats import ncx2

import xlva
from xlva import Benefit, InputError, Ratchet, Rollup
from xlva.risk.hedging import residual
from xlva.udfs import VA_DECREMENTS, VA_GMAB, VA_GMDB, VA_GREEKS, VA_HEDGE, VA_TREE

BS, MMM = "model=BS; vol=0.2; rate=0.04", "model=MMM; eta=0.05; y0=8; rate=0.04"
LAW, FORCE = "law=Gompertz; m=86; b=10", "law=constant; force=0.1"
IN_FORCE = "account=85; base=110; elapsed=2.4; fund_fee=0.005"


def contract(term, **terms):
    return xlva.Contract(100, 65, term, frequency="continuous", **terms)


@pytest.mark.parametrize("market", [BS, MMM])
@pytest.mark.parametrize(("rider", "valuation"), [("GMDB", VA_GMDB), ("GMAB", VA_GMAB)])
@pytest.mark.parametrize(("rollup", "base"), [(0.02, "rollup"), (0, "ratchet")])
def test_value_and_index_agree_with_the_valuation(market, rider, valuation, rollup, base):
    policy = (100, 65.3, 5.6, market, 2581, rollup, 0.01)
    options = f"{IN_FORCE}; guarantee={base}; frequency=continuous"
    assert VA_HEDGE(rider, *policy, 7, options) == pytest.approx(
        7 * valuation(*policy, 0, options), rel=1e-10
    )
    above = [VA_HEDGE(rider, *policy, 0, f"{options}; claim=guarantee", x) for x in ("", "index")]
    assert above[0] == pytest.approx(valuation(*policy, 0, options, "guarantee"), rel=1e-10)
    assert above[1] == pytest.approx(85 * VA_GREEKS(rider, *policy, 0, options, "delta"), rel=1e-4)


JUMPS = xlva.Jump(vol=0.15, rate=0.05, intensity=0.2, up=0.1, down=-0.4, p_up=0.3)


def test_under_jumps_the_holding_is_not_delta():
    figures = dict(VA_HEDGE("GMAB", 100, 65, 5, JUMPS, "none", 0, 0, 1, "claim=guarantee", "all"))
    assert figures["index"] == pytest.approx(-27.9294, abs=1e-4)
    assert JUMPS.delta(100, 100, 5) == pytest.approx(-0.2019, abs=1e-6)
    assert figures["index"] + figures["cash"] == pytest.approx(JUMPS.put(100, 100, 5))
    assert figures["risk"] == figures["superhedge"] == "not offered"


@pytest.mark.parametrize("market", [JUMPS, JUMPS.but(vol=xlva.Curve([1, 3], [0.1, 0.3]))])
def test_under_jumps_the_holding_leaves_the_least_variance_over_a_short_step(market):
    step, (shocks, weights) = 1e-5, np.polynomial.hermite_e.hermegauss(9)
    chances = np.outer([1 - 0.2 * step, 0.06 * step, 0.14 * step], weights / weights.sum()).ravel()
    diffusion = np.exp(market.volatilities()[0] * np.sqrt(step) * shocks)
    returns = np.outer([1, 1.1, 0.6], diffusion).ravel()
    policy = contract(8, death=Rollup(0.02), fee=0.01, account=90)
    values = xlva.value(policy.but(account=90 * returns), market, LAW).guarantee
    slope = np.polyfit(returns, values, 1, w=np.sqrt(chances))[0]
    assert xlva.hedge(policy, market, LAW, claim="guarantee").index == pytest.approx(
        slope, rel=1e-4
    )


@pytest.mark.parametrize(
    ("market", "same"),
    [
        (JUMPS.but(intensity=0), "model=BS; vol=0.15; rate=0.05"),
        (xlva.CEV(8**-0.5, 0.5, 0.04, eta=0.05), MMM),
    ],
)
def test_a_special_case_has_the_same_hedge(market, same):
    policy = contract(8, death=Rollup(0.02))
    assert xlva.hedge(policy, market, LAW).index == pytest.approx(
        xlva.hedge(policy, same, LAW).index
    )


def test_whole_life_closes_the_table():
    def hedge(term, last_q):
        table = [[90, 0.2], [91, 0.3], [92, last_q]]
        return dict(VA_HEDGE("GMDB", 100, 90, term, BS, table, 0.01, 0.01, output="all"))

    assert hedge("life", 0.4) == pytest.approx(hedge(3, 1), rel=1e-10)


def test_a_risk_that_the_grid_cannot_follow_is_not_reported(monkeypatch):
    monkeypatch.setattr(residual, "_MOST", 1e5)
    with pytest.raises(InputError, match="cannot be found"):
        VA_HEDGE("GMAB", 100, 50, 30, "model=BS; vol=100%; rate=5%", LAW, output="risk")


def black_put(spot, strike, deviation):
    d = np.log(spot / strike) / deviation + deviation / 2
    return strike * ndtr(deviation - d) - spot * ndtr(-d), -ndtr(-d)


def test_risk_is_the_spread_of_simulated_hedging_with_random_deaths():
    """A group with a death benefit, a smaller one on invalidity, and the account at maturity."""
    paths, steps, lives, term, rate, vol = 10_000, 100, 5, 5.0, 0.04, 0.2
    forces, shares, rollups = np.array([0.1, 0.05]), np.array([1, 0.5]), np.array([0.06, 0])
    random, h = np.random.default_rng(1), term / steps
    waits, weights = np.polynomial.legendre.leggauss(8)

    def strike(time):
        return 100 * np.exp(np.multiply.outer(time, rollups - rate))

    index, alive, cost = np.full(paths, 100.0), np.full(paths, lives), np.zeros(paths)
    for time in h * np.arange(steps):
        left = term - time
        wait = left * (waits + 1) / 2
        chance = (np.exp(-forces.sum() * wait) * weights * left / 2)[:, None] * forces * shares
        delta = black_put(index[:, None, None], strike(time + wait), vol * wait[:, None] ** 0.5)[1]
        held = alive * (((1 + delta) * chance).sum(axis=(1, 2)) + np.exp(-forces.sum() * left))
        moved = index * np.exp(vol * h**0.5 * random.standard_normal(paths) - vol**2 * h / 2)
        leaving = random.binomial(alive, -np.expm1(-forces.sum() * h))
        dead = random.binomial(leaving, forces[0] / forces.sum())
        paid = shares * np.maximum(moved[:, None], strike(time + h))
        cost += dead * paid[:, 0] + (leaving - dead) * paid[:, 1] - held * (moved - index)
        index, alive = moved, alive - leaving
    cost += alive * index

    benefits = {
        "death": Benefit(Rollup(0.06), xlva.ConstantForce(0.1)),
        "invalidity": Benefit(Rollup(), xlva.ConstantForce(0.05), share=0.5),
        "maturity": Benefit(),
    }
    hedge = xlva.decrements(contract(term), BS, benefits, lives=lives)
    assert hedge.value == pytest.approx(cost.mean(), abs=3 * hedge.risk / paths**0.5)
    assert hedge.risk == pytest.approx(cost.std(), rel=0.025)


@pytest.mark.parametrize("market", [BS, MMM])
@pytest.mark.parametrize("rider", ["GMDB", "GMAB"])
def test_a_ratchets_risk_against_simulated_hedging(market, rider):
    """Two years, with deltas from the valuation's own prices on a table of index and time."""
    paths, steps, random, model = 40_000, 100, np.random.default_rng(2), xlva.market(market)
    h, is_mmm, name = 2 / steps, market == MMM, {"GMDB": "death", "GMAB": "maturity"}[rider]
    levels, times = np.geomspace(0.05, 6, 241), np.linspace(0, 1, 21)

    def in_second_year(time, index, base):
        """The discounted value of the guarantee, from closed-form puts."""
        waits = (2 - time) * (np.arange(8) + 0.5) / 8 if rider == "GMDB" else np.array([2 - time])
        chance = np.exp(-0.3 * waits) * (0.3 * (2 - time) / 8 if rider == "GMDB" else 1)
        strike, index = base[..., None] * np.exp(-0.04 * (time + waits)), index[..., None]
        return put(time, time + waits, index, strike) @ chance

    def put(start, end, index, strike):
        if not is_mmm:
            return black_put(index, strike, 0.2 * np.sqrt(end - start))[0]
        tick = model.clock(end) - model.clock(np.array(start))
        lam, x = index / tick, strike / tick
        return strike * (ncx2.sf(lam, 2, x) - np.exp(-lam / 2)) - index * ncx2.cdf(x, 4, lam)

    def in_first_year(time):
        lifted = in_second_year(1, levels, np.maximum(1, levels * np.exp(0.04)))
        law = model.diffusion()
        z = law.coordinate(levels)
        kernel = law.density(law.variance(time, 1), z[:, None], z) * np.gradient(z)
        value = np.exp(-0.3 * (1 - time)) * (kernel @ lifted) / kernel.sum(axis=1)
        waits = (1 - time) * (np.arange(4) + 0.5) / 4
        puts = put(time, time + waits, levels[:, None], np.exp(-0.04 * (time + waits)))
        return value + (rider == "GMDB") * puts @ np.exp(-0.3 * waits) * 0.3 * (1 - time) / 4

    times, bases, coarse = times[:-1] + 0.02, np.geomspace(1, 4, 15), levels[60::4]
    first = [np.gradient(in_first_year(t), levels) for t in times]
    second = [in_second_year(1 + t, *np.meshgrid(coarse, bases, indexing="ij")) for t in times[::2]]
    second = [
        RegularGridInterpolator((coarse, bases), np.gradient(v, coarse, axis=0)) for v in second
    ]
    index, base, cost = np.ones(paths), np.ones(paths), np.zeros(paths)
    death = random.exponential(1 / 0.3, paths)
    for step in range(steps):
        if step < 50:
            delta = np.interp(index, levels, first[step * 20 // 50])
        else:
            place = (index.clip(coarse[0], coarse[-1]), base.clip(1, 4))
            delta = second[(step - 50) // 5](place)
        start, end = step * h, (step + 1) * h
        variance = model.diffusion().variance(start, end)
        if is_mmm:
            moved = 2 * variance * random.gamma(random.poisson(index / (2 * variance)))
        else:
            moved = index * np.exp(variance**0.5 * random.standard_normal(paths) - variance / 2)
        cost -= (death > start) * delta * (moved - index)
        index = moved
        due = (death > start) & (death <= end) if rider == "GMDB" else (death > 2) & (step == 99)
        cost += due * np.maximum(base * np.exp(-0.04 * end) - index, 0)
        if step == 49:
            base = np.maximum(base, index * np.exp(0.04))

    policy = contract(2, **{name: Ratchet()})
    hedge = xlva.hedge(policy, market, "law=constant; force=0.3", claim="guarantee")
    assert hedge.value == pytest.approx(100 * cost.mean(), abs=4 * hedge.risk / paths**0.5)
    assert hedge.risk == pytest.approx(100 * cost.std(), rel=0.025)


@pytest.mark.parametrize("pricing", ["fair", "risk_neutral"])
def test_mmm_risk_of_a_bond_against_quadrature(pricing):
    """With no account the claim is a bond. Absorbed paths matter: a third of them here."""
    market = xlva.MMM(eta=0.05, y0=20, rate=0.04, pricing=pricing)
    end = market.clock(30.0)

    def squared_bond(time):
        if pricing == "risk_neutral":
            return 1.0
        # From the Laplace transform of the squared Bessel process.
        clock = market.clock(time)
        once, twice = (np.exp(-k / (2 * (end - clock) + 2 * k * clock)) for k in (1, 2))
        return 1 - 2 * once + twice

    variance = quad(lambda t: squared_bond(t) * 0.1 * np.exp(-0.1 * (60 - t)), 0, 30)[0]
    hedge = xlva.hedge(contract(30, maturity=Rollup(), account=0), market, FORCE)
    assert hedge.risk == pytest.approx(100 * np.exp(-1.2) * variance**0.5, rel=2e-5)


def test_a_death_benefits_risk_against_nested_quadrature():
    nodes, weights = np.polynomial.legendre.leggauss(40)
    roots, weights = (nodes + 1) / 2, weights / 2

    def squared_sum_at_risk(time):
        strike = 100 * np.exp(-0.02 * time)
        kink = (np.log(strike / 100) + 0.03 * time) / (0.2 * time**0.5)
        z = np.concatenate([kink + (edge - kink) * roots for edge in (-8, 8)])
        dz = np.concatenate([abs(edge - kink) * weights for edge in (-8, 8)])
        account = 100 * np.exp(0.2 * time**0.5 * z - 0.03 * time)
        wait = (10 - time) * roots**2
        later = account[:, None] * np.exp(-0.01 * wait)
        puts = black_put(later, strike * np.exp(-0.02 * wait), 0.2 * wait**0.5)[0]
        reserve = puts @ (0.1 * np.exp(-0.1 * wait) * 2 * (10 - time) * roots * weights)
        at_risk = np.maximum(strike - account, 0) - reserve
        return at_risk**2 * np.exp(-z * z / 2) @ dz / (2 * np.pi) ** 0.5

    variance = quad(lambda t: squared_sum_at_risk(t) * 0.1 * np.exp(-0.1 * t), 0, 10)[0]
    risk = VA_HEDGE("GMDB", 100, 65, 10, BS, FORCE, 0.02, 0.01, 1, "claim=guarantee", "risk")
    assert risk == pytest.approx(variance**0.5, rel=1e-5)


def test_a_ratchets_risk_against_quadrature():
    """With a negligible base and one date, the claim is a put struck at that date's account."""

    def squared_value(time):
        if time <= 2:
            return np.exp(0.04 * time) * black_put(1, np.exp(-0.08), 0.2 * 2**0.5)[0] ** 2
        z, weights = np.polynomial.hermite_e.hermegauss(150)
        moved = np.exp(0.2 * (time - 2) ** 0.5 * z - 0.02 * (time - 2))
        puts = black_put(moved, np.exp(-0.08), 0.2 * (4 - time) ** 0.5)[0]
        return np.exp(0.08) * puts**2 @ weights / weights.sum()

    variance = quad(lambda t: squared_value(t) * 0.1 * np.exp(-0.1 * (8 - t)), 0, 4, points=[2])[0]
    policy = contract(4, maturity=Ratchet(2), base=0)
    risk = xlva.hedge(policy, BS, FORCE, claim="guarantee").risk
    assert risk == pytest.approx(100 * variance**0.5, rel=1e-4)


def test_risk_per_life_falls_as_the_root_of_the_groups_size():
    sizes = np.array([[1.0, 100, 10_000]])
    risks = np.array(VA_HEDGE("GMDB", 100, 65, 10, MMM, LAW, 0, 0, sizes, "", "risk"))
    assert (risks / sizes)[0] == pytest.approx(risks[0, 0] * np.array([1, 0.1, 0.01]))


def test_the_tree_converges_to_the_continuous_hedge():
    up, interest = np.exp(0.2 * 0.01**0.5), np.expm1(0.04 * 0.01)
    tree = {"spot": 100, "up": up, "down": 1 / up, "steps": 500}
    discrete = dict(VA_TREE("GMDB", tree, interest, 75, LAW, 0.02, 3, "step=0.01", "all"))
    continuous = dict(VA_HEDGE("GMDB", 100, 75, 5, BS, LAW, 0.02, 0, 3, "", "all"))
    assert (discrete["value"], 100 * discrete["shares"], discrete["variance"] ** 0.5) == (
        pytest.approx([continuous[name] for name in ("value", "index", "risk")], rel=1e-3)
    )


def test_a_death_benefits_superhedge_is_an_american_claim():
    up = np.exp(0.2 * 0.005**0.5)
    trees = (xlva.Tree.regular(100, up, 1 / up, n, np.expm1(0.04 * 0.005)) for n in (999, 1000))
    american = np.mean([xlva.game_option(tree, 100, penalty=1e6) for tree in trees])
    hedge = xlva.hedge(contract(4.9975, death=Rollup()), BS, LAW, lives=2)
    assert hedge.superhedge - 200 == pytest.approx(2 * american, rel=3e-4)


@pytest.mark.parametrize(
    ("market", "rollup", "options"),
    [
        (BS, 0.05, ""),
        ("model=BS; vol=0.2; rate=0", 0, "guarantee=ratchet; elapsed=0.7"),
        ("model=MMM; eta=0.05; y0=8; rate=0; pricing=risk_neutral", 0, "guarantee=ratchet"),
    ],
)
def test_where_waiting_never_costs_the_superhedge_is_the_maturity_benefits(market, rollup, options):
    policy = (100, 65, 6, market, LAW, rollup, 0, 1, options, "superhedge")
    assert VA_HEDGE("GMDB", *policy) == pytest.approx(VA_HEDGE("GMAB", *policy), rel=1e-4)


def test_an_mmm_ratchet_that_barely_depends_on_the_level_is_black_scholes():
    """At a low volatility the index stays near 1, so the MMM's volatility hardly moves."""
    markets = ("model=MMM; eta=1e-9; y0=10000; rate=0", "model=BS; vol=0.01; rate=0")
    terms = (LAW, 0, 0, 1, "guarantee=ratchet; claim=guarantee", "risk")
    risks = [VA_HEDGE("GMDB", 100, 65, 5, market, *terms) for market in markets]
    assert risks[0] == pytest.approx(risks[1], rel=0.01)


def test_without_deaths_or_time_nothing_is_at_risk():
    certain = dict(VA_HEDGE("GMAB", 100, 65, 10, BS, "none", output="all"))
    assert (certain["risk"], certain["superhedge"]) == (0, pytest.approx(certain["value"]))
    assert VA_HEDGE("GMDB", 100, 65, 10, BS, "none", output="superhedge") == 0
    assert VA_HEDGE("GMDB", 100, 65, 0, BS, LAW, output="risk") == 0


def test_decrements_split_as_competing_risks():
    rows = [
        ["Name", "Rates", "Benefit"],
        ["death", FORCE, "rollup=2%"],
        ["invalidity", 1 - np.exp(-0.05), "guarantee=ratchet"],
        ["Maturity", None, "account"],
    ]
    market = "model=HWBS; vol=0.2; rate=0.04; a=0.1; sigma_r=0.01"
    legs = dict(VA_DECREMENTS(100, 65, 4, market, rows, output="legs"))
    both, options = (100, 65, 4, market, "law=constant; force=0.15"), "frequency=continuous"
    assert legs == pytest.approx(
        {
            "death": VA_GMDB(*both, 0.02, options=options) * 2 / 3,
            "invalidity": VA_GMDB(*both, options=f"{options}; guarantee=ratchet") / 3,
            "maturity": 100 * np.exp(-0.6),
        }
    )


def test_decrements_read_their_rates_from_a_table():
    table = [["age", "Death", "Invalidity (%)"], [65, 0.02, 10], [66, 0.03, 20]]
    rows = [["death", None, "none"], ["invalidity", None, "share=50%"], ["maturity", "", "account"]]
    legs = dict(VA_DECREMENTS(100, 65, 2, BS, rows, table, output="legs"))
    invalid = 0.1 * (1 - 0.02 / 2) + 0.98 * 0.9 * 0.2 * (1 - 0.03 / 2)
    stay = 0.98 * 0.9 * 0.97 * 0.8
    assert legs == pytest.approx({"death": 0, "invalidity": 50 * invalid, "maturity": 100 * stay})


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"rider": "GMWB"}, "GMDB, GMAB"),
        ({"market": "model=OneJump; vol=0.2; rate=0; size=-0.2; horizon=20"}, "model=BS"),
        ({"market": f"{BS}; drift=0.07; pricing=actuarial"}, "model=MMM"),
        ({"market": "model=HWMMM; eta=5%; y0=20; rate=0; a=0.1; sigma_r=1%"}, "index alone"),
        ({"market": JUMPS}, "another output"),
        ({"market": xlva.CEV(0.2, 0, 0), "options": "guarantee=ratchet"}, "guarantee=rollup"),
        ({"mortality": f"{LAW}; k=0.5; gamma=0.02; sigma=0.03"}, "independently"),
        ({"options": "frequency=12"}, "continuous time"),
        ({"options": "surrender_charges=5% 4%"}, "not a setting of this hedge"),
        ({"options": "behaviour=optimal"}, "not a setting of this hedge"),
        ({"options": "guarantee=reset"}, "rollup or ratchet"),
        ({"options": "claim=all"}, "claim 'all' is not known"),
        ({"lives": 2.5}, "whole number"),
        ({"term": "life", "mortality": FORCE}, "State the term"),
    ],
)
def test_what_cannot_be_hedged_is_refused(changes, reason):
    usual = {"rider": "GMDB", "premium": 100, "age": 65, "term": 5, "market": BS, "mortality": LAW}
    with pytest.raises(InputError, match=reason):
        VA_HEDGE(**usual | changes, output="risk")


@pytest.mark.parametrize(
    ("rows", "term", "reason"),
    [
        ([["death", LAW, None]], 5, "benefit is blank"),
        ([["death", None, "account"]], 5, "has no rates"),
        ([["death", LAW, "none"], ["Death", 0.01, "none"]], 5, "its own name"),
        ([["death", LAW, "none"], ["maturity", 0.01, "none"]], 5, "maturity has rates"),
        ([["death", LAW, "none"], ["lapse", "5%", "none"]], "life", "term in years"),
        ([["lapse", 1, "none"]], 5, "For 1%"),
    ],
)
def test_unclear_decrements_are_refused(rows, term, reason):
    with pytest.raises(InputError, match=reason):
        VA_DECREMENTS(100, 65, term, BS, rows)


def test_python_refuses_terms_that_would_be_ignored():
    with pytest.raises(InputError, match="lapse"):
        xlva.hedge(contract(5, death=Rollup(), lapse=0.02), BS, LAW)
    with pytest.raises(InputError, match="brings its own"):
        xlva.decrements(contract(5, death=Rollup()), BS, {"death": Benefit(rates=LAW)})


def test_a_decrement_may_name_its_ratchet_alone():
    ratchet = VA_HEDGE("GMDB", 100, 60, 3, BS, LAW, options="guarantee=ratchet")
    assert VA_DECREMENTS(100, 60, 3, BS, [["death", LAW, "Ratchet"]]) == pytest.approx(ratchet)
