"""No engine passes over a term: it declines the contract, or it agrees with projection."""

import numpy as np
import pytest

import xlva
from xlva import MMM, Contract, InputError
from xlva.contracts import BASES, RIDERS, TERMS
from xlva.contracts.terms import BASE_TERMS
from xlva.pricing.engines import Analytic, BehaviourEngine, Projection, WithdrawalEngine
from xlva.pricing.engines.book_values import FIGURES, BookValues, Group
from xlva.pricing.engines.tables.engine import value_from_tables
from xlva.risk.hedging.claim import Claim

MARKET, LIFE = MMM(0.05, 15, 0.02), xlva.Gompertz(80, 10)
USUAL = {"premium": 100, "age": 74, "term": 5, "fee": 0.01}
# A contract that each engine accepts, on which the terms below matter.
ACCEPTED = {
    Analytic: USUAL | {"lapse": 0.1},
    BehaviourEngine: USUAL | {"lapse": 0.2, "behaviour": "dynamic"},
    WithdrawalEngine: USUAL | {"gmwb": "rollup", "annual_amount": 12, "penalty": 0.1},
}
# Values far from the defaults. A new term needs one here.
OFF_DEFAULT = {
    "premium": 130, "age": 83.4, "term": 3.6, "account": 70, "elapsed": 1.25, "fee": 0.05,
    "fund_fee": 0.04, "lapse": (0.3, 0.05), "surrender_charges": (0.2, 0.1), "frequency": 4,
    **dict.fromkeys(RIDERS, "rollup"),
    "fee_timing": "arrears", "regular_premium": 10, "reduction": "dollar", "joint_age": 60,
    "joint_mortality": xlva.Gompertz(70, 10), "fractional": "balducci", "funds": (30, 40),
    "fund_fees": (0, 0.08), "ratchet_base": 150, "credited": "anniversaries", "rollup_years": 1.5,
    "cap": 1.07, "stop_age": 76.2, "level": 0.7, "benefit_fee": 0.03, "gmab_term": 2, "renewal": 2,
    "income_rate": 0.2, "income_interest": 0.1, "withdrawal_rate": 0.2, "withdrawal_age": 77,
    "balance": 30,
    "base": 140, "rollup": 0.08, "compounding": "simple", "period": 2,
    "annual_amount": 20, "strategy": "none", "penalty": 0.3, "final": "best",
    "behaviour": "dynamic", "dynamic_slope": 0.2, "dynamic_trigger": 0.5, "dynamic_floor": 0.05,
    "dynamic_cap": 2, "as_published": True, "method": "exact", "paths": 2**15, "seed": 7,
}  # fmt: skip

# The terms without which another makes no sense, or no difference.
NEEDS = {
    "joint_mortality": {"joint_age": 60},
    "fund_fees": {"funds": (30, 40)},
    "renewal": {"gmab_term": 1},
    "credited": {"elapsed": 0.5, "frequency": 4, "base": 100},
    "gmib": {"income_rate": 0.2},
    "glwb": {"withdrawal_rate": 0.1},
    "withdrawal_rate": {"annual_amount": None, "method": "exact"},
}


def with_term(terms, name):
    return terms | NEEDS.get(name, {}) | {name: OFF_DEFAULT.get(name)}


def cases():
    for engine, terms in ACCEPTED.items():
        for name in TERMS:
            kinds = BASES if name in BASE_TERMS else ("greater",)
            for kind in ("rollup",) if "gmwb" in terms else kinds:
                riders = {} if "gmwb" in terms else {"gmdb": kind, "gmab": kind, "rollup": 0.04}
                given = with_term(terms | riders, name)
                yield pytest.param(engine, given, id=f"{engine.__name__}-{kind}-{name}")


def contract_or_none(terms):
    try:
        return Contract(**terms)
    except InputError:  # Terms that make no sense together reach no engine.
        return None


def test_every_term_has_a_value_to_try():
    assert OFF_DEFAULT.keys() == TERMS.keys()
    assert not any(
        TERMS[name].is_default(TERMS[name].checked(x)) for name, x in OFF_DEFAULT.items()
    )


@pytest.mark.parametrize(("engine", "terms"), list(cases()))
def test_an_engine_declines_a_term_or_agrees_with_projection(engine, terms):
    contract = contract_or_none(terms)
    if contract is None or engine.objection(contract, MARKET):
        assert contract is None or engine.name in engine.objection(contract, MARKET)
        return
    if contract.as_published:  # The misprints are no contract, so projection declines them.
        assert "as_published" in Projection.objection(contract, MARKET)
        return
    exact, projected = (each(contract, MARKET, LIFE) for each in (engine, Projection))
    allowed = 2 * projected.error() + exact.error()
    assert allowed < 0.3  # Far less than any of these terms is worth
    for name in ("guarantee", "fees", "charges", "contract"):
        assert exact.figure(name) == pytest.approx(projected.figure(name), abs=allowed), name


@pytest.mark.parametrize("name", TERMS)
@pytest.mark.parametrize("kind", ["rollup", "greater"])
def test_a_books_tables_decline_a_term_or_agree_with_projection(name, kind):
    terms = ACCEPTED[Analytic] | {"gmdb": kind, "gmab": kind, "rollup": 0.04, "term": 3}
    one = contract_or_none(with_term(terms, name))
    if one is None:
        return
    book = [Group(np.arange(25), one.but(age=np.full(25, one.age)), LIFE)]
    values = BookValues(np.full((len(FIGURES), 25), np.nan))
    if value_from_tables(book, MARKET, map, values):
        assert np.isnan(values.figures).all()
        return
    projected = Projection(one, MARKET, LIFE)
    for figure in FIGURES[:-1]:
        assert values[figure] == pytest.approx(
            float(projected.figure(figure)), abs=2 * projected.error() + 0.02
        )


@pytest.mark.parametrize("name", TERMS)
def test_a_hedge_declines_a_term_or_agrees_with_the_valuation(name):
    terms = USUAL | {"gmdb": "greater", "gmab": "rollup", "rollup": 0.04, "frequency": "continuous"}
    try:
        contract = Contract(**with_term(terms, name))
        claim = Claim.of_riders(contract, MARKET, LIFE, "guarantee")
    except InputError:
        return
    expected = xlva.value(contract, MARKET, LIFE).guarantee
    assert sum(claim.legs().values()) == pytest.approx(expected, rel=1e-6)


def test_method_exact_says_what_is_declined():
    contract = Contract(100, 60, 5, gmdb="ratchet", gmab="rollup", lapse=0.1, behaviour="dynamic")
    assert xlva.value(contract, MARKET, LIFE).method == "projection"
    with pytest.raises(InputError, match=r"different guarantees.*Leave out method=exact"):
        xlva.value(contract.but(method="exact"), MARKET, LIFE)
    with pytest.raises(InputError, match="behaviour=optimal needs a grid"):
        xlva.value(contract.but(behaviour="optimal"), MARKET, LIFE)
