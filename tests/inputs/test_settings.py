import pytest

from xlva import MMM, BlackScholes, Curve, InputError, market
from xlva.inputs.contracts import read_options
from xlva.inputs.market_data.partial_markets import read_partial_market
from xlva.inputs.schedules import read_curve, read_lapse

PAPER = MMM(0.05, 20, 0.05)
CURVE = Curve([0.5, 5], [0.012, 0.021])


@pytest.mark.parametrize(
    "cells",
    [
        " Model = mmm ; ETA=5 %;y0=20;rate=0,05;",
        "model=MMM\neta=0.05\ny0=20\nrate=0.05\npricing=",
        {"model": "MMM", "eta": 0.05, "y0": 20, "rate": "5%"},
        [["Market", None], ["Setting", "Value"], ["Model:", "MMM"], [None, None], ["eta", 0.05],
         ["Y0", "20"], ["rate", 0.05], ["pricing", ""]],
        [["model", "eta", "y0", "rate"], ["MMM", 0.05, 20, 0.05]],
        [["model=MMM"], ["eta=5%; y0=20"], ["rate=5%"]],
    ],
)  # fmt: skip
def test_a_market_as_people_write_it(cells):
    assert market(cells) == PAPER


def test_a_term_structure_in_text_or_along_a_row():
    expected = BlackScholes(0.2, CURVE)
    assert market("model=Black-Scholes; vol=20%; rate=5 : 2,1 %, 0,5:1.2%") == expected
    assert market([["model", "BS"], ["vol", 0.2], ["rate", "0.5:1.2%", "5:2.1%"]]) == expected


def test_usual_words_and_tenors():
    text = "model=BS; Volatility=20%; risk-free rate=6M:1.2% 5 years: 2.1%"
    assert market(text) == BlackScholes(0.2, CURVE)
    assert read_partial_market([["Mean reversion", 0.1], ["r", 0.02]]) == {"a": 0.1, "rate": 0.02}


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (None, "blank"),
        ("MMM", "not one setting"),
        ("eta=0.05; y0=20; rate=0", "No model"),
        ("model=MNM", "Did you mean 'MMM'"),
        ("model=MMM; etta=0.05", "Did you mean 'eta'"),
        ("model=MMM; eta=0.05; y0=20", "needs rate"),
        ("model=MMM; eta=0.05; y0=20; rate=0; vol=0.2", "vol is not a setting of model=MMM"),
        ("model=MMM; eta=5; y0=20; rate=0", "For 5%"),
        ("model=MMM; eta=0.05; y0=20; rate=0; pricing=neutral", "Did you mean 'risk_neutral'"),
        ("model=BS; vol=0.2; rate=1; ", "For 1%"),
        ("model=BS; vol=0.2; rate=0; rate=0.05", "twice"),
        ("model=BS, vol=0.2, rate=0.05", "semicolon"),
        ("model=BS; vol=0.2; rate=0.01 0.02", "term:value"),
        ("model=BS; vol=0.2; rate=1:0.01 1:0.02", "term 1 twice"),
        ("model=BS; vol=0.2; rate=0; pricing=actuarial", "drift"),
        ([["model", "BS"], ["vol", "#REF!"]], "#REF!"),
        ([["model", "BS"], [None, 0.2]], "no name"),
        ([["model", "BS", "a note"], ["vol", 0.2, None]], "one value"),
    ],
)
def test_a_bad_market_is_named(cells, reason):
    with pytest.raises(InputError, match=f"^market.*{reason}"):
        market(cells)


def test_an_edited_range_is_read_again():
    cells = [["model", "BS"], ["vol", 1.0], ["rate", 0.0]]
    assert market(cells).vol == 1
    cells[1][1] = True
    with pytest.raises(InputError, match="TRUE"):
        market(cells)


@pytest.mark.parametrize(
    "cells",
    [
        "Surrender charges = 7 % 6 %",
        "surrender_charges=7%,6%",
        "surrender_charges=0,07, 0,06",
        [["surrender_charges", 0.07, "6%", None]],
    ],
)
def test_lists(cells):
    assert read_options(cells) == {"surrender_charges": (0.07, 0.06)}


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ([["surrender_charges", 0.07, None, 0.05]], "entry 2.*blank"),
        ([["acount", None, 82_000], ["base", 1, None]], "Did you mean 'account'"),
        ("guarantee", "not one setting"),
        ("frequency=2.5", "whole"),
        ("as_published=maybe", "yes, no"),
        (0.01, "no name"),
    ],
)
def test_bad_options_are_named(cells, reason):
    with pytest.raises(InputError, match=f"^options.*{reason}"):
        read_options(cells)


@pytest.mark.parametrize(
    "cells",
    [
        [[0.5, 0.012], [5, 0.021]],
        [[0.5, 5], [0.012, 0.021]],
        [["Zero curve", None], ["Term", "Rate (%)"], ["5Y", 2.1], ["6M", 1.2], [None, None]],
    ],
)
def test_a_curve_from_a_range(cells):
    curve = read_curve("rate", cells)
    assert (curve.terms, curve.values) == (CURVE.terms, pytest.approx(CURVE.values))


@pytest.mark.parametrize(
    "cells",
    [
        "5% 4% 3%",
        [[0.05], [0.04], [0.03], [None]],
        [["Lapse", 0.05, "4%", 0.03]],
        [["Lapse (%)", None], [5, None], [4, None], [3, None]],
        [["Year", "Rate"], ["3+", 0.03], [2, 0.04], [1, 0.05]],
        [["Year", 1, 2, 3], ["Rate", 0.05, 0.04, 0.03]],
    ],
)
def test_lapse_by_policy_year(cells):
    assert read_lapse(cells) == (0.05, 0.04, 0.03)


@pytest.mark.parametrize(
    "cells",
    [
        [[0.05], [None], [0.03]],
        [[None], [0.04], [0.03]],
        [["5 pc"], [0.04], [0.03]],
        [[0.05], ["n/a"], [0.03]],
        [[1, 0.05], [3, 0.03]],
        [[0.05, 0.04], [0.03, 0.02]],
    ],
)
def test_a_lapse_schedule_with_a_hole_is_refused(cells):
    with pytest.raises(InputError, match=r"^lapse"):
        read_lapse(cells)
