import pandas as pd
import pytest

import xlva
from xlva import InputError, mortality

ROWS = [[70, 0.012], [71, 0.0135], [72, 0.015]]
PER_MILLE = [[70, 12], [71, 13.5], [72, 15]]


def across(rows):
    return [list(line) for line in zip(*rows, strict=True)]


LAYOUTS = {
    "bare": ROWS,
    "falling": ROWS[::-1],
    "titled": [["Table: 80% of 2012 IAM", None], [None, None], ["Age", "qx"], *ROWS, ["", ""]],
    "named": [["Table", "Company basis"], ["Age", "qx"], *ROWS],
    "footnote": [*ROWS, [None, None], ["Source: own data", None]],
    "margins": [[None, age, None, q] for age, q in ROWS],
    "gap": [ROWS[0], [None, None], *ROWS[1:]],
    "text": [["70", "0,012"], [" 71", "1.35%"], ["72+", "15‰"]],
    "spare ages": [[69, None], *ROWS, [73, None]],
    "year": [["Age", 2019], *ROWS],
    "per mille": [["Age", "q (per mille)"], *PER_MILLE],
    "sign": [["Age", "qx in ‰"], *PER_MILLE],
    "1000 qx": [["x", "1,000 qx"], *PER_MILLE],
    "unit in the title": [["Deaths per 1,000", None], ["Age", "Male"], *PER_MILLE],
    "unit on its own row": [["Age", "q"], [None, "(per 1000)"], *PER_MILLE],
    "per cent": [["Age", "q 2019 (%)"], [70, 1.2], [71, 1.35], [72, 1.5]],
    "per 100,000": [["Age", "q per 100,000"], [70, 1200], [71, 1350], [72, 1500]],
    "life table": [["x", "lx", "qx"], *([age, 9e4 - 999 * age, q] for age, q in ROWS)],
    "numbered rows": [["No", "Age", "qx"], *([i, *row] for i, row in enumerate(ROWS, 1))],
    "p": [["Age", "px"], *([age, round(1 - q, 4)] for age, q in ROWS)],
    "men": [["Age", "M"], *ROWS],
    "q first": [["qx", "Age"], *(row[::-1] for row in ROWS)],
}


@pytest.mark.parametrize("turn", [list, across])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_as_people_lay_it_out(layout, turn):
    table = mortality(turn(LAYOUTS[layout]))
    assert (table.first_age, table.q) == (70, pytest.approx((0.012, 0.0135, 0.015), rel=1e-15))


@pytest.mark.parametrize("turn", [list, across])
def test_a_table_of_two_ages(turn):
    assert mortality(turn(ROWS[:2])).q == (0.012, 0.0135)


@pytest.mark.parametrize(
    ("heading", "values", "advised", "first"),
    [
        ("q", [12, 13.5], "q per mille", 0.012),
        ("q", [1.2, 1.35], "q (%)", 0.012),
        ("q (%)", [0.012, 0.0135], "q (decimal)", 0.012),
        ("Rate", [0.2] * 20, "q (decimal)", 0.2),
    ],
)
def test_the_advice_for_a_range_is_a_heading_that_works(heading, values, advised, first):
    rows = list(enumerate(values, 30))
    with pytest.raises(InputError) as refusal:
        mortality([("Age", heading), *rows])
    assert f'"{advised}"' in str(refusal.value)
    assert "per=" not in str(refusal.value)
    assert mortality([("Age", advised), *rows]).q[0] == first


def test_rows_take_the_choices_of_a_file():
    rows = [["Age", "Men", "Women"], *([age, 9, q] for age, q in PER_MILLE)]
    assert mortality(rows, sex="female", per=1000) == mortality(ROWS)


def test_one_age_and_spare_ages():
    assert mortality([[70, 0.012]]).q == (0.012,)
    assert mortality([[70, 0], [71, 1]]).q == (0, 1)
    with pytest.warns(xlva.Caution, match="no value at age 73 to 74, so .* ends at age 72"):
        mortality([*ROWS, [73, None], [74, None]])


def test_settings_may_follow_a_bare_table():
    assert mortality("3123; column=2") == mortality(3123, column=2)
    assert mortality("2012 IAM Basic; sex=female") == mortality(2582)


def test_a_data_frame():
    assert mortality(pd.DataFrame(ROWS, columns=["age", "q"])) == mortality(ROWS)


@pytest.mark.parametrize("turn", [list, across])
@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([*ROWS, [74, 0.02]], "age 73 is missing"),
        ([*ROWS, [71, 0.02]], "Age 71 is there twice"),
        ([ROWS[0], [71, None], ROWS[2], [73, 0.02]], "Age 71 has no value"),
        ([*ROWS, [73, "n/a"]], "'n/a' at age 73"),
        ([*ROWS, [None, 0.02]], "age beside the value 0.02 is blank"),
        ([["6g", 0.01], *ROWS], "'6g'"),
        ([*ROWS, [73, "#N/A"]], "#N/A"),
        ([*ROWS, [73, -0.01]], "age 73 is -0.01"),
        ([[age + 0.5, q] for age, q in ROWS], "No table by age"),
        (PER_MILLE, "per mille"),
        ([["Age", "q (%)"], *ROWS], "decimals already"),
        ([["Age", "q per mille"], *ROWS], "decimals already"),
        ([["Age", "Lapse rate"], *ROWS], "'lapse', not mortality"),
        ([["Age", "Monthly qx"], *ROWS], "Monthly qx"),
        ([["Age", "Male", "Female"], *([*row, 0.01] for row in ROWS)], "'Male' or 'Female'"),
        ([["Key", "Attained", "qx"], *([i, *row] for i, row in enumerate(ROWS))], "Two columns"),
        ([[q] for _, q in ROWS], "two columns"),
    ],
)
def test_a_bad_table_is_named(rows, reason, turn):
    with pytest.raises(InputError, match=f"^mortality.*{reason}"):
        mortality(turn(rows))


@pytest.mark.parametrize(
    "source", [2581, "2581", "2012 iam basic male", "table=2581", [["Table", 2581], ["scale", 1]]]
)
def test_an_soa_table_by_number_or_name(source):
    assert mortality(source).survival(65, 1) == 1 - 0.009007


def test_an_soa_select_table():
    assert 1 - mortality(428).survival(65, 1, [0, 30]) == pytest.approx([0.00411, 0.01749])
    assert 1 - mortality("table=428; select=no").survival(65, 1) == pytest.approx(0.01749)


def test_scale_g2_on_the_2012_period_table():
    """Table 2585 has 8.106 and 8.548 per mille at 65 and 66, and G2 has 1.5% at both."""
    life = mortality("table=2585; improvement=Scale G2 male; base_year=2012; year=2014; scale=90%")
    expected = (1 - 0.9 * 0.008106 * 0.985**2) * (1 - 0.9 * 0.008548 * 0.985**3)
    assert life.survival(65, 2) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("source", "law"),
    [
        ("law=gompertz; m=86; b=10; scale=75%", xlva.Gompertz(86, 10, 0.75)),
        ("law=Makeham; m=86; b=10; force=0.001", xlva.Makeham(86, 10, 0.001)),
        ("law=Makeham; A=0.001; B=1e-5; c=1.1", xlva.Makeham.from_textbook(0.001, 1e-5, 1.1)),
        ([["Law", "Constant"], ["Force", "2%"]], xlva.ConstantForce(0.02)),
        ("law=De Moivre; omega=105", xlva.DeMoivre(105)),
    ],
)
def test_laws(source, law):
    assert mortality(source) == law


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (0, "blank"),
        ("k", "No SOA table is named"),
        (0.01, "no SOA table 0.01"),
        ("2012 IAM Basic", "2581.*2582"),
        ("2012 IAM Basik Male", "nearest: 2581"),
        (2583, "holds improvement"),
        (750, "not mortality"),
        ("table=2581; improvement=2582; base_year=2012; year=2025", "not improvement"),
        ("table=2581; improvement=1.5; base_year=2012; year=2025", "For 1.5%"),
        ("table=2581; improvement=2583", "needs base_year and year"),
        ("table=2581; law=Gompertz", "law is not a setting of a table"),
        ("table=2581; scale=75", "For 75%"),
        ("law=Gompertz; m=86", "needs b"),
    ],
)
def test_a_bad_source_is_named(source, reason):
    with pytest.raises(InputError, match=f"^mortality.*{reason}"):
        mortality(source)
