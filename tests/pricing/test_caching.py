"""Contracts that share a recursion share its run, and no others do."""

import pytest

import xlva
from xlva.pricing import valuation
from xlva.pricing.engines.analytic import lock_ins
from xlva.pricing.engines.behaviour import grid

MARKET = xlva.MMM(eta=0.05, y0=20, rate=0.05)
LIFE = "law=Gompertz; m=86; b=10"
CONTRACT = xlva.Contract(100, 65, 4, gmdb="greater", rollup=0.03, fee=0.001, lapse=0.05)
CACHES = {"static": lock_ins._cached_solution, "dynamic": grid._kept, "optimal": grid._kept}
SAME_RUN = [{"premium": 123.45}, {"age": 70}, {"lapse": 0.1}, {"gmdb": None, "gmab": "greater"}]
OTHER_RUN = [
    *({"fee": 0.02}, {"rollup": 0.04}, {"cap": 1.05}, {"compounding": "simple"}, {"period": 2}),
    *({"stop_age": 67}, {"account": 90}, {"elapsed": 0.5, "base": 100}, {"term": 5}),
    *({"frequency": 2}, {"gmdb": "reset", "rollup": None}, {"gmdb": "ratchet", "rollup": None}),
]


def afresh(contract, market=MARKET):
    for cache in (valuation._cached_valuation, *CACHES.values()):
        cache.cache_clear()
    return xlva.value(contract, market, LIFE).guarantee


@pytest.mark.parametrize("behaviour", CACHES)
@pytest.mark.parametrize("change", SAME_RUN + OTHER_RUN, ids=str)
def test_a_figure_does_not_depend_on_what_was_valued_before(behaviour, change):
    contract = CONTRACT.but(behaviour=behaviour)
    alone = afresh(contract.but(**change))
    assert afresh(contract) != alone
    assert xlva.value(contract.but(**change), MARKET, LIFE).guarantee == alone
    assert CACHES[behaviour].cache_info().hits == (change in SAME_RUN)


@pytest.mark.parametrize("behaviour", CACHES)
def test_another_market_has_its_own_run(behaviour):
    contract, other = CONTRACT.but(behaviour=behaviour), MARKET.other_pricing()
    alone = afresh(contract, other)
    assert afresh(contract) != alone == xlva.value(contract, other, LIFE).guarantee


@pytest.mark.parametrize("behaviour", ["dynamic", "optimal"])
def test_sparse_stages_that_are_not_kept_give_the_same(behaviour, monkeypatch):
    contract = CONTRACT.but(behaviour=behaviour)
    usual = afresh(contract)
    monkeypatch.setattr(grid, "_MOST_DENSE_NODES", 0)
    monkeypatch.setattr(grid, "_MOST_KEPT_BYTES", 0)
    assert afresh(contract) == pytest.approx(usual, rel=1e-11)
