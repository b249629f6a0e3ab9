"""What scripts pass in and get back."""

import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest

import xlva
from xlva import GMWB, MMM, Contract, InputError, Ratchet, Rollup

MARKET, LIFE = MMM(0.05, 20, 0.05), xlva.Gompertz(86, 10)
CONTRACT = Contract(100, 65, 10, death=Rollup(0.02), fee=0.01)


def test_changing_a_result_in_place_changes_nothing_else():
    grid = CONTRACT.but(age=np.array([60, 70]))
    result, greeks = xlva.value(grid, MARKET, LIFE), xlva.greeks(grid, MARKET, LIFE)
    before = np.array([result.net, result.guarantee, result.fair_fee, greeks.vega, greeks.y0])
    for figure in (result.guarantee, result.fair_fee, greeks.vega):
        figure *= 1000
    assert (before == [result.net, result.guarantee, result.fair_fee, greeks.vega, greeks.y0]).all()
    with pytest.raises(ValueError, match="read-only"):
        grid.age[0] = 1


class OwnLife(xlva.Life):
    rates = scaled = lifespan = None

    def __init__(self, force):
        self.force = force

    def survivors(self, age, times, elapsed):
        return np.exp(-self.force * times) + 0 * age


@pytest.mark.parametrize(
    "figure",
    [
        lambda life: xlva.value(CONTRACT, MARKET, life).guarantee,
        lambda life: xlva.value(GMWB(100, 3, age=60), MARKET, life).value,
        lambda life: xlva.hedge(CONTRACT.but(frequency="continuous"), MARKET, life).value,
    ],
)
def test_a_users_own_life_may_change_between_calls(figure):
    life = OwnLife(0.01)
    first = figure(life)
    life.force = 0.2
    assert figure(life) == pytest.approx(figure(xlva.ConstantForce(0.2))) != first


def test_a_valuation_keeps_the_life_as_it_was():
    result = xlva.value(CONTRACT, MARKET, life := OwnLife(0.01))
    life.force = 0.2
    assert result.fair_fee == pytest.approx(xlva.value(CONTRACT, MARKET, OwnLife(0.01)).fair_fee)


def test_an_array_of_no_dimensions_is_a_number():
    def figures(n):
        contract = Contract(n(100), n(65), n(5), death=Ratchet(n(2)), lapse=n(0.1), frequency=n(2))
        dynamic = contract.but(behaviour=xlva.DynamicLapse(n(1.0)))
        market, life = MMM(n(0.05), n(20), n(0.05)), xlva.Gompertz(n(86), n(10))
        jumps = xlva.Jump(n(0.2), n(0.03), n(0.3), n(0.1), n(-0.1), n(0.5))
        return [
            xlva.value(contract, jumps, xlva.Table(60, [0.1] * 20, scale=n(0.5))).net,
            xlva.value(dynamic, market, life).net,
            xlva.value(GMWB(n(100), n(3), fee=n(0.01), age=n(60)), market, life).value,
            xlva.stress(contract, market, life, xlva.Scenario(equity=n(-0.1))).change.sum(),
        ]

    assert figures(np.array) == figures(float)


def test_a_fit_stands_for_its_model():
    market = xlva.fit_bs([[2020, 100], [2021, 117], [2022, 104], [2023, 126], [2024, 110]], 0.03)
    life = xlva.fit_gompertz(2581, 60, 95)
    expected = xlva.value(CONTRACT, market.model, life.model).net
    assert xlva.value(CONTRACT, market, life).net == expected
    assert xlva.value_portfolio([CONTRACT], market, life).net[0] == pytest.approx(expected)
    with pytest.raises(InputError, match="market is a fit of Gompertz"):
        xlva.value(CONTRACT, life, life)


def test_a_book_may_be_a_list_of_contracts():
    contracts = [
        CONTRACT,
        Contract(
            80, 70, 6, maturity=Ratchet(2), lapse=[0.1, 0.2], surrender_charges=[0.05], base=90
        ),
        Contract(50, 60, "life", gmdb="rollup", frequency=4, account=40, lapse=0.03),
        GMWB(100, 4, age=60, fee=0.01),
        CONTRACT.but(age=75, method="projection", paths=512),
    ]
    result = xlva.value_portfolio(contracts, MARKET, LIFE)
    assert result.id.tolist() == [1, 2, 3, 4, 5]
    assert result.net.tolist() == pytest.approx(
        [xlva.value(x, MARKET, LIFE).net for x in contracts]
    )
    with pytest.raises(InputError, match=r"entry 2.*not one contract"):
        xlva.value_portfolio([CONTRACT, 7], MARKET, LIFE)


def test_the_age_of_a_gmwb_needs_mortality():
    with pytest.raises(InputError, match="age is 85, but counts only with mortality"):
        xlva.value(GMWB(100, 10, age=85), MARKET)
    assert xlva.value(GMWB(100, 3, age=85), MARKET, "none").value > 0


def test_a_contract_is_still_a_frozen_dataclass():
    contract = CONTRACT.but(method="exact")
    assert dataclasses.replace(contract, fee=0.02) == contract.but(fee=0.02) != contract
    assert not dataclasses.replace(contract, death=None).bases
    assert len({contract, pickle.loads(pickle.dumps(contract))}) == 1
    assert contract.but(gmdb="ratchet").death is None
    with pytest.raises(InputError, match="Did you mean 'period'"):
        contract.but(peroid=2)


@pytest.mark.slow
def test_a_type_checker_refuses_what_the_functions_would(root, tmp_path):
    api = pytest.importorskip("mypy.api")
    script = """import xlva
c = xlva.Contract(100, 65, "life", gmdb="ratchet", period=2)
xlva.value(c, "model=BS; vol=20%; rate=3%", 2581)
xlva.value(c, 42, "none")
xlva.value(c, xlva.MMM(0.05, 20, 0.05), object())
xlva.greeks(42, "model=BS; vol=20%; rate=3%")
xlva.value_portfolio(42, "model=BS; vol=20%; rate=3%", 2581)
"""
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nmypy_path = {root}\nfollow_imports = silent\n")
    flags = ["--config-file", str(tmp_path / "mypy.ini"), "--cache-dir", str(tmp_path)]
    lines = api.run([*flags, "-c", script])[0].splitlines()
    assert [line.split(":")[1] for line in lines if ": error:" in line] == ["4", "5", "6", "7"]


def test_importing_xlva_gives_its_cell_functions():
    script = "import xlva; print(xlva.udfs.VA_VERSION())"
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True).strip()
        == xlva.__version__
    )
