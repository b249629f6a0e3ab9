import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from xlva import ConstantForce, DeMoivre, Gompertz, InputError, Makeham, Table
from xlva.cautions import Caution, gathering_cautions
from xlva.lives import Improvement, ImprovementScale

TABLE = Table(60, [0.1, 0.2, 0.3, 0.4])
CLOSED = Table(0, [*Gompertz(86, 10).rates()[1][:110], 1])


@pytest.mark.parametrize(
    ("law", "force"),
    [
        (Gompertz(86, 10, scale=0.8), lambda x: 0.08 * np.exp((x - 86) / 10)),
        (Makeham.from_textbook(0.00022, 2.7e-6, 1.124), lambda x: 0.00022 + 2.7e-6 * 1.124**x),
        (ConstantForce(0.02).scaled(1.5), lambda x: 0.03),
        (DeMoivre(100).scaled(2), lambda x: 2 / (100 - x)),
    ],
)
def test_a_law_integrates_its_force(law, force):
    assert law.survival(62.5, 21.25) == pytest.approx(np.exp(-quad(force, 62.5, 83.75)[0]), 1e-12)


@pytest.mark.parametrize(
    ("fractional", "expected"),
    [
        ("uniform", 0.9 / 0.975 * 0.9),
        ("constant_force", 0.9**0.75 * 0.8**0.5),
        ("balducci", (1 - 0.75 * 0.1) * 0.8 / 0.9),
    ],
)
def test_fractional_ages(fractional, expected):
    assert TABLE.between_birthdays(fractional).survival(60.25, 1.25) == pytest.approx(expected)


@given(
    st.sampled_from(
        [CLOSED.between_birthdays(rule) for rule in ("uniform", "constant_force", "balducci")]
    ),
    *[st.floats(0, 35)] * 3,
)
def test_survival_multiplies_along_a_life(life, age, first, second):
    in_two_legs = life.survival(age, first) * life.survival(age + first, second)
    assert life.survival(age, first + second) == pytest.approx(in_two_legs, rel=1e-8)


def test_an_open_table_covers_its_last_year_and_no_more():
    assert TABLE.survival(61, 3) == pytest.approx(0.8 * 0.7 * 0.6)
    with pytest.raises(InputError, match=r"ends at age 63 .* runs to age 64\.5"):
        TABLE.survival(61, 3.5)
    with pytest.raises(InputError, match="no q for age 59"):
        TABLE.survival([60, 59], 1)
    with pytest.raises(InputError, match="age is 64"):
        TABLE.survival(64, 0)


def test_a_closed_table_stays_closed_when_scaled():
    assert CLOSED.scaled(0.5).survival(100, 50) == 0
    assert TABLE.scaled(3).rates()[1] == pytest.approx([0.3, 0.6, 0.9, 1])


def test_select_rates_follow_the_years_since_selection():
    table = replace(TABLE, select=((60, (0.01, 0.02)), (61, (0.03, 0.04))))
    assert table.survival(60, 3) == pytest.approx(0.99 * 0.98 * 0.7)
    assert table.survival(61, 2, elapsed=[0, 1, 5]) == pytest.approx(
        [0.97 * 0.96, 0.98 * 0.7, 0.8 * 0.7]
    )


def test_everyone_dies_within_the_lifespan_though_the_rated_age_is_lower():
    table = replace(TABLE, age_basis="last").closed()
    assert table.survival(60.9, table.lifespan(np.array(60.9))) == 0


def test_life_on_a_table_that_ends_early_is_cautioned():
    with pytest.warns(Caution, match="ends at age 80"):
        Table(79, [0.05, 0.06]).caution_for_life()
    with gathering_cautions() as cautions:
        Table(79, [0.05, 1]).caution_for_life()
        Table(119, [0.4, 0.4]).caution_for_life()
    assert not cautions


def test_improvement_goes_on_as_the_life_ages_unless_static():
    improvement = Improvement(0.1, base_year=2020, year=2022)
    generational = replace(TABLE, improvement=improvement)
    static = replace(TABLE, improvement=replace(improvement, projection="static"))
    assert generational.survival(60, 2) == pytest.approx((1 - 0.1 * 0.9**2) * (1 - 0.2 * 0.9**3))
    assert static.survival(60, 2) == pytest.approx((1 - 0.1 * 0.9**2) * (1 - 0.2 * 0.9**2))


def test_a_scale_by_year_uses_each_years_rate_and_then_its_last():
    scale = ImprovementScale(60, ((0.5, 0.01, 0.02), (0.5, 0.03, 0.04)), first_year=2020)
    table = replace(TABLE, improvement=Improvement(scale, base_year=2020, year=2022))
    expected = (1 - 0.1 * 0.99 * 0.98) * (1 - 0.2 * 0.97 * 0.96**2) * (1 - 0.3 * 0.97 * 0.96**3)
    assert table.survival(60, 3) == pytest.approx(expected)


def test_a_used_table_can_be_sent_to_another_process():
    TABLE.survival(60, 1)
    assert pickle.loads(pickle.dumps(TABLE)) == TABLE
