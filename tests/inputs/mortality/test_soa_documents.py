"""A sample of the SOA's tables, one for each way in which a table could load wrongly."""

import pytest

import xlva
from xlva import InputError, udfs
from xlva.inputs.mortality import soa

EXPORT = """Table Name:,"Utopia - Male, ANB",
Table Identity:,1,
Content Type:,Insured Lives Mortality,
Keywords:,"Select,Utopia",

Table # ,1,
"Row, Column (if applicable)->AxisName:",Age,Duration
"Row, Column (if applicable)->MaxScaleValue:",66,2
Row\\Column,1,2
65,0.001,0.002
66,0.003,0.004

Table # ,2,
"Row, Column (if applicable)->AxisName:",Age,
"Row, Column (if applicable)->MaxScaleValue:",69,
Row\\Column,1,
67,0.1,
68,0.2,
69,0.3,
"""
XML = """<?xml version="1.0"?>{}<XTbML><ContentClassification>
<ContentType>Annuitant Mortality</ContentType><TableName>&amp;</TableName></ContentClassification>
<Table><MetaData><ScalingFactor>0</ScalingFactor></MetaData>
<Values><Axis><Y t="65">0.1</Y><Y t="66">0.2</Y><Y t="67">0.3</Y></Axis></Values></Table></XTbML>"""


def q(table, age, elapsed=0):
    return pytest.approx(1 - table.survival(age, 1, elapsed), rel=1e-11)


def published(number, part, *place):
    """A value as pymort's own parser finds it."""
    from pymort import MortXML

    text = (soa._folder() / f"t{number}.xml").read_text(encoding="utf-8-sig")
    return MortXML(text).Tables[part].Values["vals"].loc[place if place[1:] else place[0]]


@pytest.mark.parametrize(
    ("number", "age", "elapsed", "place"),
    [
        (258, 61, 1, (0, 60, 2)),  # By age at issue
        (2319, 61, 1, (0, 60, 2)),
        (2360, 61, 1, (0, 61, 2)),  # By attained age, though it does not say so
        (2361, 61, 1, (0, 61, 2)),  # By attained age
        (1447, 60, 0, (0, 60, 0)),  # Durations from 0
        (1447, 75, 15, (1, 75)),
        (3601, 77, 15, (1, 62)),  # Ultimate rates beside the issue age
        (2319, 62, 2, (1, 62)),  # A duration axis that the values do not have
        (1041, 60, 0, (0, 60, 1)),  # A misspelt axis
        (811, 60, 0, (0, 60)),  # One select year, as a second table by age
        (811, 61, 1, (1, 61)),
        (3587, 20, 0, (0, 20)),  # Declared to start at 50
    ],
)
def test_each_rate_lands_at_its_age(number, age, elapsed, place):
    assert q(xlva.mortality(number), age, elapsed) == published(number, *place)


def test_am92_has_its_printed_select_rates():
    table = xlva.mortality("AM92")
    assert [q(table, 60 + years, years) for years in range(3)] == [0.005774, 0.00868, 0.010112]


@pytest.mark.parametrize(
    ("table", "age", "issue_age"),
    [
        ("3265", 65.99, 66),
        ("3265", 65.4, 65),
        ("430", 65.99, 65),  # By age last birthday
        ("table=3265; age_basis=last", 65.99, 65),
        ("table=430; age_basis=ANB", 65.6, 66),
        ("table=2581; age_basis=nearest birthday", 65.6, 66),
    ],
)
@pytest.mark.parametrize("frequency", ["1", "continuous"])
def test_rates_run_by_policy_year_from_the_age_at_issue(table, age, issue_age, frequency):
    def cost(age):
        options = f"elapsed=2.25; base=100; frequency={frequency}"
        market = "model=BS; vol=18%; rate=3%"
        return udfs.VA_GMDB(100, age + 2.25, "life", market, table, 0, 0, 0, options, "contract")

    life = xlva.mortality(table)
    assert life.survival(age, 30) == pytest.approx(life.survival(issue_age, 30), rel=1e-12)
    assert cost(age) == pytest.approx(cost(issue_age), rel=1e-9)


def test_ultimate_rates_change_on_birthdays():
    table = xlva.mortality("table=3265; select=no")
    first, second = table.q[65 - table.first_age :][:2]
    assert table.survival(65.5, 1) == pytest.approx(
        (1 - first) * (1 - second / 2) / (1 - first / 2)
    )


def test_survivors_become_q():
    expected = 1 - published(2745, 0, 66) / published(2745, 0, 65)
    assert q(xlva.mortality(2745), 65) == expected


def test_padding_zeros_are_not_immortality():
    assert xlva.mortality(364).last_age == 110


def test_one_of_several_tables():
    expected = published(3123, 1, 65)
    assert q(xlva.mortality(3123, column="healthy annuitant"), 65) == expected
    assert q(xlva.mortality("table=3123; column=2"), 65) == expected
    assert q(xlva.mortality("table=1924; year=1971"), 60) == 0.02353672
    assert q(xlva.mortality(352, column="ultimate"), 60) == 0.02105
    assert xlva.mortality("2012 IAM Basic", sex="female") == xlva.mortality(2582)


def test_a_scale_of_negative_changes_improves():
    life = xlva.mortality("table=2581; improvement=1441; base_year=2012; year=2013")
    assert q(life, 65) == 0.009007 * (1 - 0.0329)


@pytest.mark.parametrize(
    ("number", "reason"),
    [
        (3123, "Employee.*Healthy Annuitant.*Disabled"),
        (1924, "year= 1971"),
        (352, "groups of ages"),
        (2153, "no ultimate"),
        (2965, "abridged"),
        (1473, "abridged"),
        (2034, "not by age"),
        (2829, "only fall"),
        *((number, "not mortality") for number in (750, 443, 950, 451, 2835, 3139, 2583)),
    ],
)
def test_refusals_give_their_reason(number, reason):
    with pytest.raises(InputError, match=f"SOA table {number} .*{reason}"):
        xlva.mortality(number)


def test_the_csv_export(tmp_path):
    (path := tmp_path / "t.csv").write_text(EXPORT)
    table = xlva.mortality(path, sex="male")
    assert table.survival(65, 3) == pytest.approx(0.999 * 0.998 * 0.9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_xtbml(tmp_path, encoding):
    (path := tmp_path / "t.dat").write_text(XML.format(""), encoding=encoding)
    assert xlva.mortality(path).q == (0.1, 0.2, 0.3)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (EXPORT.partition("Table # ,2")[0], "cut short"),
        (EXPORT.partition("69,0.3")[0], "cut short"),
        (EXPORT.replace("Insured Lives Mortality", "Claim Incidence"), "not mortality"),
        (XML.format("")[:-30], "cut short"),
        (XML.format('<!DOCTYPE XTbML [<!ENTITY a "b">]>'), "entities"),
        (XML.format("").replace(">0.2<", "><"), "Age 66 has no value"),
        (XML.format("").replace(">0<", ">3<"), "per=1000"),
        ('<?xml version="1.0"?><Other/>', "not an XTbML"),
    ],
)
def test_a_faulty_document(tmp_path, text, reason):
    (path := tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=reason):
        xlva.mortality(path)
