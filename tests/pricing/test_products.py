"""The riders and terms of real products, by cases that can be worked out another way."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import xlva
from xlva import HWBS, MMM, BlackScholes, Contract, Funds, InputError
from xlva.udfs import VA_CHECK, VA_GMAB, VA_GMDB, VA_HEDGE

LIFE, BS, FAIR = xlva.Gompertz(86, 10), BlackScholes(0.2, 0.03), MMM(0.05, 20, 0.03)
MARKETS = {"lognormal": BS, "fair": FAIR, "hull-white": HWBS(0.2, 0.03, 0.05, 0.015, 0.2)}
CASH = Funds(0.03, [0])
GLWB = Contract(100, 62, "life", glwb="ratchet", withdrawal_rate=0.05, fee=0.01, lapse=0.03)
markets = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)


@markets
def test_an_empty_glwb_is_a_life_annuity_from_which_nobody_lapses(market):
    years = np.arange(9, 70)
    annuity = 6 * LIFE.survival(62, years) @ market.bond(years)
    contract = GLWB.but(account=0, base=120, withdrawal_age=70)
    result = xlva.value(contract, market, LIFE)
    assert result.glwb == result.guarantee == pytest.approx(annuity, abs=result.error)


def test_two_lives_are_paid_until_the_second_death():
    second, years = xlva.Gompertz(90, 9), np.arange(1, 80)
    either = 1 - (1 - LIFE.survival(62, years)) * (1 - second.survival(55, years))
    contract = GLWB.but(account=0, joint_age=55, joint_mortality=second, paths=256)
    assert xlva.value(contract, BS, LIFE).guarantee == pytest.approx(5 * either @ BS.bond(years))
    # A stress reaches both lives.
    stressed = xlva.stress(contract, BS, LIFE, "mortality=-20%").stressed.item()
    longer = contract.but(joint_mortality=second.scaled(0.8))
    assert stressed == xlva.value(longer, BS, LIFE.scaled(0.8)).guarantee


@markets
def test_a_gmib_on_an_empty_account_is_a_deferred_annuity(market):
    """This holds only if each scenario prices the annuity on its own bonds."""
    years = np.arange(10, 70)
    contract = Contract(100, 60, 10, account=0, gmib="rollup", rollup=0.04, income_rate=0.06)
    deferred = 6 * np.exp(0.4) * LIFE.survival(60, years) @ market.bond(years)
    result = xlva.value(contract, market, LIFE)
    assert result.guarantee == pytest.approx(deferred, abs=result.error)


def test_a_gmib_at_the_markets_own_interest_is_a_gmab():
    income = Contract(100, 60, 10, gmib="ratchet", income_interest=0.03, fee=0.01)
    exact = xlva.value(income.but(gmib=None, income_interest=None, gmab="ratchet"), BS, LIFE)
    result = xlva.value(income, BS, LIFE)
    assert result.guarantee == pytest.approx(exact.guarantee, abs=result.error)


def test_a_certain_account_follows_the_order_of_events():
    contract = Contract(
        100, 60, 2, glwb="rollup", withdrawal_rate=0.3, gmab="rollup", gmab_base=200, fee=0.02,
        fee_timing="arrears", glwb_benefit_fee=0.01, regular_premium=10, paths=256,
    )  # fmt: skip
    growth = np.exp(0.03)
    first = 100 * growth * 0.98 - 1
    second = (first - 30 + 10) * growth * 0.98 - 1.1
    base = (200 * (first - 30) / first + 10) * (second - 33) / second
    result = xlva.value(contract, CASH, "none")
    assert result.gmab == pytest.approx((base - (second - 33)) / growth**2)
    assert result.withdrawals == pytest.approx(30 / growth + 33 / growth**2)
    assert result.premiums == pytest.approx(10 / growth)
    by_dollar = xlva.value(contract.but(reduction="dollar"), CASH, "none")
    assert by_dollar.maturity == pytest.approx((200 - 30 + 10 - 33) / growth**2)


@markets
def test_a_renewed_gmab_is_worth_more_than_its_first_term_and_that_is_exact(market):
    contract = Contract(100, 60, 12, gmab="rollup", gmab_term=5, rollup=0.01, fee=0.01, lapse=0.02)
    once, renewed = (xlva.value(x, market, LIFE) for x in (contract, contract.but(renewal=4)))
    exact = xlva.value(contract.but(term=5, gmab_term=None), market, LIFE).guarantee
    assert once.guarantee == pytest.approx(exact, abs=once.error)
    assert renewed.guarantee > exact + 10


@markets
@pytest.mark.parametrize(
    "terms",
    [
        {"gmdb": "ratchet", "stop_age": 75, "frequency": 2},
        {"gmdb": "greater", "rollup": 0.05, "cap": 1.3, "stop_age": 77},
        {
            "gmdb": "rollup",
            "rollup": 0.06,
            "compounding": "simple",
            "level": 0.8,
            "rollup_years": 4,
        },
    ],
)
def test_stops_and_caps_stay_on_the_exact_engine(market, terms):
    contract = Contract(100, 68.3, 25, elapsed=1.3, base=105, fee=0.01, **terms)
    exact, projected = (
        xlva.value(contract.but(method=x), market, LIFE) for x in ("auto", "projection")
    )
    assert exact.method == "analytic engine"
    assert exact.error < 1e-4
    assert exact.guarantee == pytest.approx(projected.guarantee, abs=1.5 * projected.error)


@pytest.mark.parametrize(
    "terms",
    [
        {"cap": 1.234},
        {"stop_age": 72.71, "compounding": "simple", "cap": 1.5},
        {"credited": "anniversaries", "rollup_years": 6},
    ],
)
def test_continuous_time_keeps_its_digits_at_the_new_kinks(terms):
    contract = Contract(
        100, 68.3, 12, elapsed=0.4, gmdb="rollup", rollup=0.05, frequency="continuous", **terms
    )

    def paid(t):
        years = np.floor(min(t, 5.6) + 0.4) if "credited" in terms else t
        base = 1 + 0.05 * min(t, 4.41) if "stop_age" in terms else np.exp(0.05 * years)
        dying = LIFE.survival(68.3, t) * np.exp((68.3 + t - 86) / 10) / 10
        return dying * BS.put(100, 100 * min(base, terms.get("cap", 9)), t)

    breaks = [np.log(1.234) / 0.05, 4.41, *np.arange(0.6, 6)]
    expected = quad(paid, 0, 12, points=breaks, limit=200, epsabs=1e-11)[0]
    assert xlva.value(contract, BS, LIFE).guarantee == pytest.approx(expected, rel=1e-8)


@markets
def test_the_legs_the_riders_and_the_cash_flows_add_up(market):
    contract = GLWB.but(
        gmdb="greater", gmab="rollup", gmab_term=10, rollup=0.03, benefit_fee=0.004, term=25,
        regular_premium=3, behaviour="dynamic", surrender_charges=[0.05, 0.04], paths=2048,
    )  # fmt: skip
    result = xlva.value(contract, market, LIFE)
    assert result.contract == pytest.approx(100 + result.premiums + result.net)
    assert sum(result.riders.values()) == pytest.approx(result.guarantee)
    sums = result.cashflows.iloc[:, 5:].sum()
    assert sums.to_dict() == pytest.approx({name: result.figure(name) for name in sums.index})
    fair = contract.but(benefit_fee=result.fair_benefit_fee)
    assert xlva.value(fair, market, LIFE).net == pytest.approx(0, abs=1e-4)


def test_expected_amounts_are_those_of_the_real_world():
    contract = Contract(100, 60, 5, gmab="rollup", fee=0.01)
    drifting = BlackScholes(0.2, 0.03, 0.07)
    expected = xlva.value(contract, drifting, "none").expected_cashflows.guarantee.sum()
    shortfall = drifting.but(pricing="actuarial").put(100 * np.exp(-0.05), 100, 5) * np.exp(0.15)
    assert expected == pytest.approx(shortfall, rel=0.04)
    result = xlva.value(contract, BS, "none")
    assert result.expected_cashflows.guarantee.sum() == pytest.approx(result.guarantee / BS.bond(5))


def test_funds_that_move_together_are_one_index():
    together = Funds(0.03, [0.2] * 3, [1, 1, 1])
    contract = Contract(100, 60, 10, gmdb="ratchet", gmab="rollup", funds=[50, 0, 30])
    result = xlva.value(contract.but(fund_fees=[0.01, 0.2, 0.01]), together, LIFE)
    exact = xlva.value(contract.but(fund_fee=0.01), BS, LIFE)
    assert exact.method == "analytic engine"
    assert result.guarantee == pytest.approx(exact.guarantee, abs=result.error)
    assert result.contract == pytest.approx(exact.contract, abs=result.error)


def test_money_stays_in_its_fund():
    """With cash beside it, the guarantee is a put on the risky fund alone."""
    market = Funds(0.03, [0.2, 0], [0])
    contract = Contract(100, 60, 8, gmab="rollup", funds=[70, 30], fund_fees=[0.02, 0.005])
    put = BS.put(70 * np.exp(-0.16), 100 - 30 * np.exp(0.2), 8)
    result = xlva.value(contract, market, "none")
    assert result.guarantee == pytest.approx(put, abs=result.error)
    crash = xlva.stress(contract, market, "none", "equity=-30%").stressed.item()
    assert crash == pytest.approx(
        xlva.value(contract.but(funds=[49, 21]), market, "none").guarantee
    )
    assert xlva.greeks(contract, market, "none").vega > 0


def test_funds_have_the_correlations_that_are_given():
    market = Funds(0.03, [0.1, 0.3, 0.2], [-0.6, 0.2, 0.3])
    returns = np.log(market.simulate([1], 50_000).index[:, 0])
    assert returns.std(axis=0) == pytest.approx(market.vols, rel=0.02)
    assert np.corrcoef(returns.T)[np.triu_indices(3, 1)] == pytest.approx(
        [-0.6, 0.2, 0.3], abs=0.02
    )
    with pytest.raises(InputError, match="contradict"):
        Funds(0.03, [0.1, 0.3, 0.2], [-0.9, 0.9, 0.9])


def test_a_book_of_all_kinds_equals_its_contracts_in_any_order():
    market, options = Funds(0.03, [0.2, 0.05], [0.3]), "paths=256; frequency=2"
    riders = [
        "glwb=stacked; rollup=5%; withdrawal_age=70; withdrawal_rate=55:4% 65:5%; lapse=2% 5%",
        "gmwb=ratchet; withdrawal_rate=7%; balance=80; gmdb=rollup; reduction=dollar; term=12",
        "gmib=greater; rollup=4%; income_interest=2%; term=9.3; surrender_charges=7% 6%; lapse=4%",
        "gmab=rollup; gmab_term=5; renewal=5; term=20; joint_age=58; fund_fees=1% 0",
    ]
    rows = [
        {"id": f"{i} {age}", "premium": 100, "age": age, "term": "life", "funds": f"{age} 40"}
        | dict(entry.split("=") for entry in text.split("; "))
        for i, text in enumerate(riders)
        for age in (60, 61.7, 66)
    ]
    book = pd.DataFrame(rows)
    result = xlva.value_portfolio(book, market, LIFE, options)
    for row, net in zip(rows, result.net, strict=True):
        settings = {name: value for name, value in row.items() if name != "id"}
        one = xlva.contract(settings, paths=256, frequency=2)
        with xlva.cautions.gathering_cautions():
            assert net == pytest.approx(xlva.value(one, market, LIFE).net, rel=1e-11)
    shuffled = xlva.value_portfolio(book.sample(frac=0.6, random_state=2), market, LIFE, options)
    assert shuffled.equals(result.loc[shuffled.index])


def test_a_books_tables_take_caps_and_anniversaries():
    random = np.random.default_rng(1)
    book = pd.DataFrame({
        "age": random.uniform(55, 80, 900), "term": random.uniform(5, 25, 900), "premium": 100,
        "base": 110, "elapsed": random.uniform(0, 4, 900), "rollup": 0.06, "gmdb": "rollup",
        "cap": random.choice([np.nan, 1.5], 900), "stop_age": 82, "level": 0.9,
        "credited": random.choice(["continuously", "anniversaries"], 900),
    })  # fmt: skip
    result = xlva.value_portfolio(book, FAIR, LIFE, "frequency=2")
    for i, row in book[:25].iterrows():
        one = xlva.value(Contract(**row.dropna(), frequency=2), FAIR, LIFE)
        assert result.guarantee[i] == pytest.approx(one.guarantee, abs=1e-6)


def test_a_slow_book_says_so_before_it_starts(monkeypatch):
    monkeypatch.setattr("xlva.api.books._LONG_SECONDS", 0.01)
    monkeypatch.setattr("xlva.risk.books.value_book", None)
    book = pd.DataFrame({"age": 60, "term": 3, "premium": 100}, range(5000))
    with (
        pytest.warns(xlva.Caution, match="will take about.*method=projection"),
        pytest.raises(TypeError),
    ):
        xlva.value_portfolio(book, BS, LIFE, "behaviour=dynamic; lapse=5%")


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ("glwb=rollup; gmwb=rollup; withdrawal_rate=5%", "Keep one"),
        ("glwb=rollup", "needs a withdrawal_rate"),
        ("glwb=rollup; withdrawal_rate=65:5%", "no band for age 60"),
        ("glwb=rollup; withdrawal_rate=5%; behaviour=optimal", "needs a grid"),
        ("gmib=rollup", "one of income_rate and income_interest"),
        ("gmab=rollup; gmab_term=11", "after the contract's term"),
        ("gmdb=rollup; joint_mortality=2582", "needs joint_age"),
        ("gmdb=rollup; funds=1 2; fund_fees=1%", "one fee for each fund"),
        ("gmdb=rollup; funds=1 2; account=100", "add up to 3.00"),
        ("gmdb=rollup; cap=200", "200%"),
        ("gmdb=rollup; benefit_fee=1%; frequency=continuous", "frequency=12"),
        ("gmdb=ratchet; cap=2", "Caution: cap is given, but no rider"),
        ("gmdb=rollup; gmab_level=80%", "Caution: gmab_level"),
        ("gmdb=rollup; rollup=2%; gmdb_rollup=3%", "Caution: rollup"),
        ("gmdb=rollup; rollup=2%; elapsed=4", "Caution: The policy is in force but has no base"),
        ("gmwb=rollup; withdrawal_rate=5%; elapsed=4", "Caution: The GMWB .* no balance"),
        ("glwb=rollup; rollup=5%; withdrawal_rate=5%", "Caution: The glwb never rolls up"),
        ("gmab=rollup; gmab_term=4.5", "Caution: gmab_term falls between"),
        ("gmab=rollup; gmab_term=0", "Caution: gmab_term is 0"),
        ("gmab=rollup; gmab_term=2; renewal=2.5", "Caution: renewal is not a whole"),
        ("gmwb=rollup; withdrawal_rate=5%; elapsed=4; base=100", "Caution: The GMWB .* no balance"),
        ("gmwb=rollup; rollup=5%", "Caution: The gmwb draws a fixed amount"),
        ("gmdb=rollup; funds=0.6 0.4", "Caution: funds add up to 1"),
        ("gmdb=ratchet; gmdb_period=2; period=3", "Caution: period"),
        ("gmdb=ROP; gmdb_rollup=2%", "Write gmdb=rollup"),
        ("gmdb=rollup; joint_age=0", "joint_age is 0"),
        ("gmdb=none", "Caution: The contract has no rider"),
        ("gmdb=rollup; elapsed=4; period=3", "^OK$"),
    ],
)
def test_what_makes_no_sense_is_said(terms, reason):
    contract = f"premium=100; age=60; term=10; paths=256; {terms}"
    assert re.search(reason, VA_CHECK("VA_PRICE", contract, BS, LIFE))


def test_scenarios_that_miss_the_value_say_so():
    with pytest.warns(xlva.Caution, match="Raise paths"):
        xlva.value(GLWB.but(paths=256), BlackScholes(1.5, 0.03), LIFE)


@pytest.mark.parametrize("method", ["exact", "projection"])
@pytest.mark.parametrize(
    ("elapsed", "years", "days_late"), [(6.5, 10, 2), (27.2, 30, 8), (1, 5, -2)]
)
def test_a_maturity_within_days_of_a_lock_in_is_on_it(elapsed, years, days_late, method):
    options = f"guarantee=reset; period=5; elapsed={elapsed}; account=70; base=100; method={method}"
    off, on = (
        VA_GMAB(100, 65, years - elapsed + days / 365, BS, LIFE, 0, 0.01, 0, options, "guarantee")
        for days in (days_late, 0)
    )
    assert off == pytest.approx(on, rel=1e-9)
    assert on > 20


def test_books_and_hedges_move_such_a_maturity_too():
    terms = {
        "age": 65,
        "elapsed": 6.50685,
        "account": 70,
        "base": 100,
        "gmab": "reset",
        "period": 5,
    }
    book = pd.DataFrame(terms | {"term": 3.49863}, range(30))
    expected = xlva.value(Contract(100, term=10 - 6.50685, **terms), BS, LIFE).guarantee
    assert xlva.value_portfolio(book, BS, LIFE).guarantee.tolist() == pytest.approx(
        [expected] * 30, 1e-4
    )
    options = "guarantee=reset; period=5; elapsed=6.50685; account=70; claim=guarantee"
    assert VA_HEDGE("GMAB", 100, 65, 3.49863, BS, LIFE, 0, 0, 1, options) == pytest.approx(expected)


def test_a_reset_a_month_before_maturity_is_meant():
    options = "guarantee=reset; period=5; elapsed=6.5; account=70; base=100"
    assert VA_GMAB(100, 65, 3.5 + 1 / 12, BS, LIFE, 0, 0.01, 0, options, "guarantee") < 3


def test_the_fields_own_words_are_understood():
    def cost(term, options):
        return VA_GMDB(100, 62, term, BS, LIFE, 0, 0.01, 0.03, options, "guarantee")

    assert cost("to age 70", "guarantee=step-up") == cost(8, "guarantee=ratchet")
    assert cost("8 years", "guarantee=ROP; behavior=dynamic") == cost(8, "behaviour=dynamic")
    with pytest.raises(InputError, match="already passed"):
        cost("to age 60", "")
    assert Contract(100, 60, 5, as_published="no").as_published is False
    with pytest.raises(InputError, match="as_published"):
        Contract(100, 60, 5, as_published="maybe")


def test_return_of_premium_takes_no_roll_up_from_another_rider():
    alone = xlva.value(Contract(100, 62, 10, gmdb="rollup"), BS, LIFE).gmdb
    both = Contract(100, 62, 10, gmdb="ROP", gmab="rollup", rollup=0.05)
    assert xlva.value(both, BS, LIFE).gmdb == pytest.approx(alone)
    book = pd.DataFrame({"age": 62, "term": 10, "premium": 100, "rollup": [0.05] * 2})
    book = xlva.value_portfolio(book.assign(gmdb=["ROP", "rollup"]), BS, LIFE)
    assert book.guarantee[0] == pytest.approx(alone) != book.guarantee[1]
    assert "has no roll-up" in VA_CHECK(
        "VA_GMDB", 100, 62, 10, BS, LIFE, 0.05, 0, 0, "guarantee=ROP"
    )


def test_nobody_lapses_from_an_empty_income_benefit():
    empty = Contract(100, 62, 10, gmib="rollup", income_rate=0.08, account=0, paths=256)
    costs = [xlva.value(empty.but(lapse=lapse), BS, LIFE).guarantee for lapse in (0, 0.05)]
    assert costs[0] == costs[1] > 0


def test_a_gmwb_on_its_grid_takes_its_withdrawals_from_a_projection():
    result = xlva.value(Contract(100, 62, 10, gmwb="rollup"), BS, LIFE)
    years = np.arange(1, 10)
    with pytest.warns(xlva.Caution, match="comes from a projection"):
        paid = result.cashflows.withdrawals[:9]
    certain = 10 * LIFE.survival(62, years) * BS.bond(years)
    assert paid.tolist() == pytest.approx(certain, rel=1e-3)


def test_a_frame_may_hold_lists_and_units():
    terms = {"age": 62, "term": 10, "premium": 100, "glwb": "ratchet", "gmab": "rollup"}
    lists = {"lapse": [0.01, 1e-5], "withdrawal_rate": {55: 0.04, 65: 0.05}, "funds": [100]}
    units = {"gmab_term (months)": 60, "Regular premium (thousands)": 0.002}
    book = xlva.value_portfolio(pd.DataFrame([terms | lists | units]), BS, LIFE, "paths=256")
    one = Contract(**terms, **lists, gmab_term=5, regular_premium=2, paths=256)
    assert book.guarantee[0] == pytest.approx(xlva.value(one, BS, LIFE).guarantee)


def test_a_cap_in_force_needs_the_premium():
    row = {"age": 62, "term": 10, "account": 80, "base": 190, "elapsed": 12, "rollup": 0.05}
    notes = [
        " ".join(xlva.value_portfolio(pd.DataFrame([row | x]), BS, LIFE).attrs["notes"])
        for x in ({"cap": 2}, {"compounding": "simple"}, {"cap": 2, "premium": 100}, {})
    ]
    assert ["Give the premium" in each for each in notes] == [True, True, False, False]


def test_nobody_joins_a_mass_lapse_from_an_empty_account():
    contracts = [GLWB.but(account=account, base=100, paths=256) for account in (0, 50)]
    empty, live = (xlva.stress(x, BS, LIFE, "mass_lapse=40%").iloc[0] for x in contracts)
    assert empty.stressed == empty.base > 0
    assert live.stressed == pytest.approx(0.6 * live.base)


def test_a_book_notes_that_life_ends_with_a_short_table():
    book = {"age": [65], "term": "life", "premium": 100}
    with pytest.warns(xlva.Caution):
        notes = xlva.value_portfolio(book, BS, [[65, 0.01], [66, 0.02]]).attrs["notes"]
    assert "ends at age 66" in " ".join(notes)


def test_an_age_band_below_the_age_at_issue_gets_a_caution():
    terms = (
        "premium=100; term=5; glwb=ROP; withdrawal_rate=55:4% 75:6%; withdrawal_age=70; paths=256"
    )
    market = "model=BS; vol=20%; rate=3%"
    assert "below the age at issue" in VA_CHECK("VA_PRICE", f"{terms}; age=76", market, "none")
    assert VA_CHECK("VA_PRICE", f"{terms}; age=74", market, "none") == "OK"
    assert VA_CHECK("VA_PRICE", f"{terms}; age=76; elapsed=8; base=100", market, "none") == "OK"


def test_an_argument_among_the_options_is_sent_to_its_place():
    answer = VA_CHECK(
        "VA_GMDB", 100, 60, 10, "model=BS; vol=20%; rate=3%", "none", 0, 0, 0, "lapse=1%"
    )
    assert answer == "options: lapse is an argument of the function. Give it there."
