import numpy as np
import pandas as pd
import pytest

import xlva
from xlva import InputError
from xlva.udfs import VA_CHECK, VA_FIT_GOMPERTZ, VA_FIT_IMPROVEMENT, VA_GMDB, VA_SURVIVAL

TRUTH = xlva.StochasticGompertz(m=86, b=10, k=0.4, gamma=0.015, sigma=0.015)
AGES, Q = (values[50:90] for values in xlva.Gompertz(86, 10).rates())
YEARS = np.delete(np.arange(1900, 2021), [16, 17, 44])
RATIOS = TRUTH.simulate(YEARS - 1900, seed=1)[0]
BY_YEAR = np.column_stack([YEARS, RATIOS]).tolist()
TABLE = pd.DataFrame(1 - (1 - Q[:, None]) ** RATIOS, index=AGES, columns=YEARS)


def test_gompertzs_standard_errors_are_the_true_spread():
    noise = np.exp(0.05 * np.random.default_rng(0).standard_normal((200, AGES.size)))
    fits = [xlva.fit_gompertz(xlva.Table(50, 1 - (1 - Q) ** row)) for row in noise]
    for name, true in (("m", 86), ("b", 10)):
        found = np.array([fit[name] for fit in fits])
        assert found.mean() == pytest.approx(true, abs=0.03)
        assert np.mean([fit[f"{name}_error"] for fit in fits]) == pytest.approx(
            found.std(), rel=0.15
        )


def test_a_closing_q_is_left_out_and_the_settings_are_the_law():
    rows = [*np.column_stack([AGES, Q]).tolist(), [90, 1]]
    assert "ages 90" in VA_FIT_GOMPERTZ(rows)[-1][1]
    law = VA_FIT_GOMPERTZ(rows, output="settings")
    assert VA_SURVIVAL(60, 20, law) == pytest.approx(VA_SURVIVAL(60, 20, rows))


def test_improvement_is_recovered_from_ratios_with_gaps():
    fit = xlva.fit_improvement(BY_YEAR, "law=Gompertz; m=86; b=10; scale=90%")
    for name in ("k", "gamma", "sigma"):
        true = getattr(TRUTH, name)
        assert abs(fit[name] - true) < 3 * fit[f"{name}_error"] < true
    assert fit.model == xlva.mortality(fit.settings)
    assert (fit.model.m, fit.model.scale) == (86, 0.9)


@pytest.mark.parametrize("table", [TABLE, TABLE.T, TABLE.iloc[::-1, ::-1].rename(int)])
def test_a_table_of_ages_by_years_gives_its_ratios_and_the_last_years_law(table):
    fit = xlva.fit_improvement(table)
    assert fit.fitted["observed"].to_numpy() == pytest.approx(RATIOS)
    assert (fit.model.m, fit.model.b) == pytest.approx((86 - 10 * np.log(RATIOS[-1]), 10))


@pytest.mark.parametrize("name", ["k", "gamma"])
def test_a_parameter_may_be_held(name):
    free = xlva.fit_improvement(BY_YEAR)
    same = xlva.fit_improvement(BY_YEAR, **{name: free[name]})
    assert same.parameters == pytest.approx(free.parameters, rel=1e-5)
    assert same.standard_errors.keys() == free.standard_errors.keys() - {name}
    setting = f"{name}={1.3 * free[name]}"
    other = dict(row[:2] for row in VA_FIT_IMPROVEMENT(BY_YEAR, options=setting))
    assert other[name] == pytest.approx(1.3 * free[name])
    assert other["log_likelihood"] < free["log_likelihood"]
    assert VA_FIT_IMPROVEMENT([[setting, None], *BY_YEAR], output="sigma") == other["sigma"]


def test_an_improvement_that_slows_gives_settings_with_a_caution():
    years = np.arange(30)
    ratios = np.exp(-0.03 * years + 0.0004 * years**2 + 0.002 * np.sin(years**2))
    data = np.column_stack([1990 + years, ratios])
    with pytest.warns(xlva.Caution, match="gamma is at its upper bound.* hold k or gamma"):
        fit = xlva.fit_improvement(data, 2581)
    assert fit.status.startswith("Caution: gamma")
    assert 0.015 < fit.model.k < 0.03
    assert VA_CHECK("VA_FIT_IMPROVEMENT", data.tolist(), 2581, 0, 0, "settings") == fit.status
    assert xlva.fit_improvement(data, 2581, k=0.5).status == "OK"


def test_the_whole_destatis_history_gives_settings(real):
    file = real("mortality/destatis_12621-0001_history.csv")
    with pytest.warns(xlva.Caution, match="2.17% a year in the long run, against 1.72%"):
        assert xlva.mortality(xlva.fit_improvement(file, sex="male").settings).gamma == 0.24
    assert xlva.fit_improvement(file, sex="male", k=0.5)["gamma"] == pytest.approx(0.0236, abs=1e-4)


def test_the_settings_price():
    law = VA_FIT_IMPROVEMENT(BY_YEAR, 2581, output="settings")
    assert 0 < VA_GMDB(100, 65, 20, "model=BS; vol=20%; rate=3%", law, output="guarantee") < 10


@pytest.mark.parametrize(
    ("function", "arguments", "reason"),
    [
        (VA_FIT_GOMPERTZ, ([[60, 0.01], [61, 0.02]],), "too little data"),
        (VA_FIT_GOMPERTZ, ([[60, 0.03], [61, 0.02], [62, 0.01]], 0, 0, "m"), "b is at its upper"),
        (VA_FIT_GOMPERTZ, (2581, 90, 60), "Swap them"),
        (VA_FIT_GOMPERTZ, (2581, 60, 130), "to_age is 130"),
        (VA_FIT_IMPROVEMENT, (BY_YEAR[:5],), "too little data"),
        (VA_FIT_IMPROVEMENT, (BY_YEAR, 0, 0, 0, "", "gamma=2"), "For 2%"),
        (VA_FIT_IMPROVEMENT, (BY_YEAR, 0, 0, 0, "", "k=0"), "gamma plays no part"),
        (VA_FIT_IMPROVEMENT, (BY_YEAR[1:],), "earliest ratio is not 1"),
        (VA_FIT_IMPROVEMENT, ([*BY_YEAR, BY_YEAR[3]],), "1903 is there twice"),
        (VA_FIT_IMPROVEMENT, ([[2000 + n, 1 - n % 2 / 50] for n in range(20)], 0, 0, 0, "gamma"),
         "k is at its upper bound"),
    ],
)  # fmt: skip
def test_what_cannot_be_fitted_is_said(function, arguments, reason):
    with pytest.raises(InputError, match=reason):
        function(*arguments)


def test_austrian_men_improve_by_one_to_two_per_cent_a_year(real):
    fit = xlva.fit_improvement(real("mortality/Austria_Population_Observation_M.csv"))
    assert 0.01 < fit["gamma"] < 0.02
    assert 80 < fit.model.m < 88


def test_a_file_with_a_life_table_for_each_year(real):
    fit = xlva.fit_improvement(real("mortality/hmd_USA_mltper_1x1.txt"))
    assert 0.005 < fit["gamma"] < 0.02
