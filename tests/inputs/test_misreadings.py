"""Ranges that could pass for something else: each is read rightly or refused."""

import math

import pandas as pd
import pytest

from xlva import Curve, InputError, market, mortality, udfs
from xlva.cautions import Caution, gathering_cautions
from xlva.inputs.contracts import read_options
from xlva.inputs.schedules import caution_if_lapse_by_age, read_curve, read_lapse
from xlva.tabular.cells import grid


def across(rows):
    return [list(line) for line in zip(*rows, strict=True)]


def test_the_column_numbers_of_a_dataframe_are_not_data():
    assert read_lapse(pd.DataFrame([0.05, 0.04])) == (0.05, 0.04)
    assert grid("age", pd.DataFrame([60, 65])).tolist() == [[60], [65]]
    assert mortality(pd.DataFrame([[1, 0.01], [2, 0.02]])).first_age == 1


def test_an_index_gives_the_terms_years_or_ages():
    assert read_curve("rate", pd.Series({1: 0.02, 5: 0.03})) == Curve([1, 5], [0.02, 0.03])
    assert read_lapse(pd.Series({2: 0.04, 1: 0.05})) == (0.05, 0.04)
    table = mortality(pd.DataFrame({"age": [65, 66], "qx": [0.01, 0.02]}).set_index("age"))
    assert (table.first_age, table.q) == (65, (0.01, 0.02))


@pytest.mark.parametrize("charges", [[[0.07], [0.06]], pd.Series([0.07, 0.06])])
def test_a_list_in_a_dict_may_run_down(charges):
    assert read_options({"surrender_charges": charges}) == {"surrender_charges": (0.07, 0.06)}


@pytest.mark.parametrize("turn", [list, across])
@pytest.mark.parametrize(
    "rows",
    [
        [["Term", "Rate (%)"], [1, 2], [5, 4]],
        [["Rate", "Maturity"], [0.02, 1], [0.04, 5]],
        [["Years", "Rate (bp)"], [1, 200], [5, 400]],
    ],
)
def test_headings_settle_a_small_curve(rows, turn):
    assert read_curve("rate", turn(rows)) == Curve([1, 5], [0.02, 0.04])


@pytest.mark.parametrize(
    ("name", "rows", "reason"),
    [
        ("rate", [[0.02], [0.03]], "longest term"),
        ("vol", [[0.2, 0.5], [0.25, 1], [0.3, 1.5]], "longest term"),
        ("rate", [["Term (months)", "Rate"], [6, 0.02], [12, 0.03]], "in years"),
        ("rate", [["Term", "Forward rate"], [1, 0.02], [5, 0.03]], "zero rates"),
        ("vol", [["Term", "Implied vol"], [1, 0.2], [5, 0.3]], "instantaneous"),
    ],
)
def test_what_is_not_the_curve_is_refused(name, rows, reason):
    with pytest.raises(InputError, match=f"^{name}.*{reason}"):
        read_curve(name, rows)


@pytest.mark.parametrize("first", ["-", "n/a", "Nil", "O.05", ".05x"])
def test_a_placeholder_does_not_shift_the_lapse_years(first):
    with pytest.raises(InputError, match="policy year 1"):
        read_lapse([["Lapse"], [first], [0.04], [0.03]])


def test_a_lapse_table_may_have_one_year():
    assert read_lapse([["Year", "Lapse"], ["1+", 0.05]]) == (0.05,)


def test_years_with_no_rates_yet_are_not_rates():
    with pytest.raises(InputError, match="its value beside it"):
        read_lapse([["Year", "Lapse (%)"], [1, None], [2, None]])


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("q x 10^3", 1e3), ("q o/oo", 1e3), ("q per million", 1e6), ("100,000 qx", 1e5),
     ("q x 100%", 1), ("qx = dx / lx", 1)],
)  # fmt: skip
def test_units_of_q(heading, unit):
    table = mortality([["Age last birthday", heading], [25, 5e-4 * unit], [26, 6e-4 * unit]])
    assert table.q == pytest.approx((5e-4, 6e-4))


def test_a_range_honours_the_headings_of_a_file():
    assert mortality([["Age", "q per mille"], [119, "400.5"], [120, "1,000"]]).q == (0.4005, 1)
    assert mortality([["Age", "Male mx"], [25, 0.5], [26, 0.5]]).q == (0.4, 0.4)
    curve = read_curve("rate", [["Term", "Annual effective rate"], [1, 0.05], [10, 0.05]])
    assert curve.values == pytest.approx([math.log(1.05)] * 2)
    rows = [["Effective date", "1 May"], ["Term", "Rate"], [1, 0.05], [10, 0.05]]
    assert read_curve("rate", rows).values == (0.05, 0.05)


@pytest.mark.parametrize("heading", ["Persistency", "Monthly lapse", "Surrender charge", "qx"])
def test_what_is_not_lapse_is_refused(heading):
    with pytest.raises(InputError, match=heading.lower()):
        read_lapse([["Year", heading], [1, 0.05], [2, 0.04]])


@pytest.mark.parametrize("cells", [["0.5%", 0.6, "0.7%"], [0.005, "0.006%", 0.007]])
def test_a_column_has_one_unit(cells):
    rows = list(enumerate(cells, 1))
    for read in (mortality, read_lapse, lambda rows: read_curve("vol", rows)):
        with pytest.raises(InputError, match="different units"):
            read(rows)


def test_lapse_rates_in_the_shape_of_the_ages_are_cautioned():
    ages, rates = grid("age", [[55], [65], [75]]), [[0.01], [0.05], [0.1]]
    with pytest.warns(Caution, match="one schedule"):
        caution_if_lapse_by_age(ages, rates)
    with gathering_cautions() as cautions:
        caution_if_lapse_by_age(ages, across(rates))
        caution_if_lapse_by_age(ages, [[1, 0.01], [2, 0.05], [3, 0.1]])
        caution_if_lapse_by_age(65.0, 0.01)
    assert not cautions


def test_another_columns_unit_is_not_that_of_q():
    rows = [["Age", "qx", "lx"], [None, None, "per 100,000"], [25, 0.05, 1e5], [26, 0.06, 95e3]]
    assert mortality(rows).q == (0.05, 0.06)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ([["Age", "q per mille"], [25, 0.0005], [26, 0.0006]], "decimals already"),
        ([["Age", "q per 100,000"], [64, "987"], [65, "1,234"], [66, "1,345"]], "thousands"),
        ([["Age", "\N{MICRO SIGN}(x)"], [25, 0.0005], [26, 0.0006]], "is not q"),
        ([[age, 0.99] for age in range(60, 70)], "survival rates"),
        ([["Age", "qx", "qy"], [25, 0.002, 0.001], [26, 0.003, 0.002]], "2 tables"),
        ("Gompertz", "needs m and b"),
    ],
)
def test_what_is_not_q_is_refused(cells, reason):
    with pytest.raises(InputError, match=f"^mortality.*{reason}"):
        mortality(cells)


@pytest.mark.parametrize(
    ("read", "cells", "reason"),
    [
        (market, [["model", "BS"], ["vol", 0.2], ["rate (%)", 0.25]], "% out of the name"),
        (market, {"model": "BS", "vol": 0.2, "rate": {1: 0.02, 5: 0.03}}, "term:value"),
        (read_options, "frequency=1,000", "thousands"),
        (read_options, [["account", 82_000], ["elapsed: 3", None]], "not one setting"),
    ],
)
def test_a_doubtful_setting_is_refused(read, cells, reason):
    with pytest.raises(InputError, match=reason):
        read(cells)


def test_a_cell_shows_the_cautions_for_lapse_and_for_life():
    bs, short = "model=BS; vol=20%; rate=3%", [[65, 0.01], [66, 0.02]]
    by_age = ([[55], [65], [75]], 10, bs, 2581, 0, 0.01, [[0.01], [0.05], [0.1]])
    assert udfs.VA_CHECK("VA_GMDB", 1e5, *by_age).startswith("Caution: lapse")
    for _ in ("worked out", "cached"):
        assert "ends at age 66" in udfs.VA_CHECK("VA_GMDB", 1e5, 65, "life", bs, short)
    assert udfs.VA_CHECK("VA_GMDB", 1e5, 65, 2, bs, short) == "OK"
    assert udfs.VA_CHECK("VA_GMDB", 1e5, 65, "life", bs, 2581) == "OK"


@pytest.mark.parametrize("count", [2, 3])
def test_tenors_need_no_heading(count):
    rows = [["6M", 0.01], ["2Y", 0.02], ["5Y", 0.03]][:count]
    assert read_curve("rate", rows) == Curve([0.5, 2, 5][:count], [0.01, 0.02, 0.03][:count])
