import numpy as np
import pandas as pd
import pytest
from scipy import stats

import xlva
from xlva import InputError
from xlva.udfs import VA_FIT_CEV

YEARS = np.delete(np.arange(481) / 12, [5, 6, 100])


def history(exponent, seed=0):
    levels = 50 * xlva.CEV(0.18, exponent, 0, eta=0.05).simulate(YEARS, seed=seed).index[0]
    return [["Year", "Discounted index"], *np.column_stack([1980 + YEARS, levels]).tolist()]


@pytest.mark.parametrize("exponent", [-0.3, 0.3])
def test_the_standard_errors_are_the_true_spread(exponent):
    scores = []
    for seed in range(20):
        rows = history(exponent, seed)
        vol = 0.18 * (rows[-1][1] / 50 / np.exp(0.05 * 40)) ** (exponent - 1)
        fit, truth = xlva.fit_cev(rows), {"exponent": exponent, "eta": 0.05, "vol": vol}
        scores.append([(fit[name] - x) / fit[f"{name}_error"] for name, x in truth.items()])
    assert np.abs(np.mean(scores, axis=0)).max() < 0.7
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.4)


def test_the_likelihood_is_that_of_the_non_central_chi_square():
    rows = history(0.1)
    fit, levels = xlva.fit_cev(rows, 0.03), np.array(rows[1:])[:, 1]
    # The fitted market starts at the last date, so its clock runs back over the history.
    power, eta = 2 * (1 - fit["exponent"]), fit["eta"]
    clock = power * fit["vol"] ** 2 / (4 * eta) * np.exp(power * eta * (YEARS - 40))
    squares, ticks = (levels / levels[-1]) ** power, np.diff(clock)
    density = stats.ncx2.logpdf(squares[1:], 2 + 2 / power, squares[:-1] / ticks, scale=ticks)
    expected = np.sum(density + np.log(power * squares / levels)[1:])
    assert fit["log_likelihood"] == pytest.approx(expected)
    assert fit.model == xlva.market(VA_FIT_CEV(rows, 0.03, "settings"))
    assert fit.model.rate == 0.03


@pytest.mark.parametrize(("exponent", "verdict"), [(0.5, "does not reject"), (-0.3, "rejects")])
def test_the_mmm_is_shown_against_the_fit(exponent, verdict):
    fit, mmm = xlva.fit_cev(history(exponent)), xlva.fit_mmm(history(exponent), 0, "likelihood")
    assert fit["mmm_log_likelihood"] == pytest.approx(mmm["log_likelihood"], abs=1e-6)
    assert (fit["mmm_p_value"] < 0.05) == (exponent != fit["mmm_exponent"])
    assert f"test {verdict} the MMM" in fit.notes[0]


def test_a_daily_history_goes_by_trading_day_as_in_the_mmm():
    dates = pd.bdate_range("1990-01-01", periods=5200)
    levels = xlva.MMM(0.05, 30, 0).simulate(np.arange(5200) / 261, seed=4).index[0]
    daily = pd.Series(levels, dates, name="Discounted index")
    fit, mmm = xlva.fit_cev(daily), xlva.fit_mmm(daily, 0, "likelihood")
    assert fit["mmm_log_likelihood"] == pytest.approx(mmm["log_likelihood"], abs=1e-5)
    assert abs(fit["exponent"] - 0.5) < 3 * fit["exponent_error"]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (history(0.5)[:6], "too little data"),
        ([[year, 1 / level] for year, level in history(0.5)[1:]], "is at its"),
    ],
)
def test_what_cannot_be_fitted_is_said(rows, reason):
    with pytest.raises(InputError, match=reason), xlva.cautions.gathering_cautions():
        VA_FIT_CEV(rows, 0, "settings")
