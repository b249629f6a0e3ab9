import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import xlva
from xlva import InputError, udfs
from xlva.inputs.mortality.choosing import Choice
from xlva.inputs.mortality.sources import file_surface

Q = (0.01, 0.02, 0.04)
REAL = Path(__file__).parents[4] / "shared" / "data" / "mortality"

BY_YEAR = "Alter,2018,2019\n65,0.03,0.01\n66,0.04,0.02\n67,0.05,0.04\n68,0.06,NA"
STACKED = """Sterbetafel;;
;;Sterbewahrscheinlichkeit [q(x)]
2017/19;;
männlich;65 Jahre;0,1
;66 Jahre;0,2
weiblich;65 Jahre;0,3
;66 Jahre;0,4
2018/20;;
männlich;65 Jahre;0,5
;66 Jahre;0,6
weiblich;65 Jahre;0,01
;66 Jahre;0,02
;67 Jahre;0,04
;68 Jahre;-
"q(x) = vom Alter x
bis x+1";;
Stand: 01.02.2021;;"""
TWO_HEADINGS = """Men,,,,Women,,,
Age,Share,Basic,,Age,Share,Basic,
,,Smoker,Non-smoker,,,Smoker,Non-smoker
65,9%,0.1,0.2,65,9%,0.3,0.01
66,8%,0.2,0.3,66,8%,0.4,0.02
67,7%,0.3,0.4,67,7%,0.5,0.04"""
FIXED = """Utopia, Life tables (period 1x1), Females\tLast modified: 01 Jan 2021

  Year    Age       mx      qx      lx      Lx
  2018     65   0.2000  0.1000  100000   95000
  2018     66+  0.3000  1.0000   90000   80000
  2019     65   0.0101  0.0100  100000   99500
  2019     66   0.0202  0.0200   99000   98010
  2019     67   0.0408  0.0400   97020   95080
"""
EUROSTAT = "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2021 \t2022 \n" + "".join(
    f"A,{name},{sex},Y{age},{land}\t: \t{rate * factor * more * other:.6g} {flag}\n"
    for name, factor in (("DEATHRATE", 1.01), ("LIFEXP", 900), ("PROBDEATH", 1))
    for sex, more in (("F", 1), ("M", 2), ("T", 1.5))
    for age, rate in enumerate(Q, 65)
    for land, other, flag in (("DE", 1, "p" * (age == 67)), ("FR", 3, ""))
)
BY_OBSERVATION = "DATAFLOW,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(
    f"ESTAT:X(1.0),PROBDEATH,{sex},Y{age},DE,{year},{rate * more * later},{'e' * (age == 65)}\n"
    for sex, more in (("F", 1), ("M", 2))
    for age, rate in enumerate(Q, 65)
    for year, later in ((2021, 3), (2022, 1))
)


@pytest.fixture
def read(tmp_path):
    def read_text(text, **choice):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return xlva.mortality(tmp_path / "table.csv", **choice)

    return read_text


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        ("65,0.01\n66,0.02\n67,0.04", {}),
        ("My table\n\nAGE,Rate\n67,4%\n\n66,2%\n65,1%\nTotal,7%\nSource: us, 2020", {}),
        ("Age,65,66,67\nq,0.01,0.02,0.04", {}),
        ("qx,Age,lx\n0.01,65,100\n0.02,66,99\n0.04,67,97", {}),
        (",age,qx\n0,65,0.01\n1,66,0.02\n2,67,0.04", {}),
        ("Age (years),Probability of dying\n65–66,0.01\n66–67,0.02\n67–68,0.04", {}),
        ("Age,q\n65,0.01\n66,0.02\nPage 2\nAge,q\n67,0.04", {}),
        ("Age,Deaths,Exposure,Rate\n65,1,100,0.01\n66,2,100,0.02\n67,4,100,0.04", {}),
        ("Âge;Quotient pour 1 000\n65 ans;10\n66 ans;20\n67 ans;40", {}),
        ("Age,1000 qx\n65,10\n66,20\n67,40", {}),
        ("Age,q\n65,1\n66,2\n67,4", {"per": 100}),
        ("Age,q (%)\n65,0.01\n66,0.02\n67,0.04", {"per": 1}),
        ("Age,px\n65,0.99\n66,0.98\n67,0.96", {}),
        ('Age,l(x)\n65,"100,000"\n66,"99,000"\n67,"97,020"\n68,"93,139.2"', {}),
        ("Age;LX\n65;1.000.000\n66;990.000\n67;970.200\n68;931.392", {}),
        ("Age,Lives\n65,1000000\n66,990000\n67,970200\n68,931392", {}),
        (f"Age,mx\n65,{0.01 / 0.995}\n66,{0.02 / 0.99}\n67,{0.04 / 0.98}", {}),
        ("x,qx,qy\n65,0.1,0.01\n66,0.2,0.02\n67,0.3,0.04", {"sex": "female"}),
        ("Edad,H,M\n65,0.1,0.01\n66,0.2,0.02\n67,0.3,0.04", {"sex": "female"}),
        ("Age,M,F\n65,0.01,0.1\n66,0.02,0.2\n67,0.04,0.3", {"sex": "M"}),
        ("Age,A,B\n65,0.1,0.01\n66,0.2,0.02\n67,0.3,0.04", {"column": 3}),
        ("age,sex,q\n65,M,.1\n65,F,.01\n66,M,.2\n66,F,.02\n67,M,.3\n67,F,.04", {"sex": "f"}),
        ("land,age,q\nAA,65,.1\nAA,66,.2\nBB,65,.01\nBB,66,.02\nBB,67,.04", {"column": "BB"}),
        ("Males\nAge,q\n65,.1\n66,.2\nFemales\nAge,q\n65,.01\n66,.02\n67,.04", {"sex": "female"}),
        ("Age,q\nSmoker\n65,.1\n66,.2\nOther\n65,.01\n66,.02\n67,.04", {"column": "other"}),
        (
            ",,Men,,Women\nAge,qx,ex,qx,ex\n65,.1,9,.01,9\n66,.2,8,.02,8\n67,.3,7,.04,7",
            {"sex": "female"},
        ),
        (BY_YEAR, {"year": 2019}),
        ("Year,65,66,67,68\n2018,.1,.2,.3,.4\n2019,.01,.02,.04,", {"year": 2019}),
        (STACKED, {"sex": "female", "year": "2018-2020"}),
        (STACKED, {"sex": "female", "year": 2020}),
        (TWO_HEADINGS, {"sex": "female", "column": "non-smoker"}),
        (FIXED, {"sex": "female", "year": 2019}),
        pytest.param(EUROSTAT, {"sex": "female", "year": 2022, "column": "DE"}, id="eurostat"),
        pytest.param(BY_OBSERVATION, {"sex": "female", "year": 2022}, id="observations"),
        (
            "Age,Element,UOM_ID,VALUE\n"
            + "".join(
                f"{x},Death probability,223,{q}\n{x},ex,308,9\n" for x, q in enumerate(Q, 65)
            ),
            {},
        ),
        ("age,smoker,q\n65,1,.1\n66,1,.2\n65,0,.01\n66,0,.02\n67,0,.04", {"column": "0 / q"}),
        ("年齢,男,女\n65歳,.1,.01\n66歳,.2,.02\n67歳,.3,.04", {"sex": "female"}),
        ("Age,qx,,Age,qx\n65,0.01,,67,0.04\n66,0.02,,,", {}),
        ("Age,qx\n65,0.01\n66,0.02*\n67,0.04 e", {}),
        ("Age,qx\n\uff16\uff15,\uff10.\uff10\uff11\n66,0.02\n67,0.04", {}),
        ("Age,Monthly qx,qx\n65,.001,.01\n66,.002,.02\n67,.003,.04", {}),
        ("Age from,Age to,qx\n65,66,.01\n66,67,.02\n67,68,.04", {}),
        ("Quarterly report\nAge,qx\n65,.01\n66,.02\n67,.04\n\nInterest,0.03", {}),
        ("age,male,qx\n65,0,.1\n66,0,.2\n67,0,.3\n65,1,.01\n66,1,.02\n67,1,.04", {"sex": "male"}),
        (
            "Table A,,,,Table A Unisex\nage,qx2001,qy2001,,qu2001\n"
            "65,.1,.01,,.05\n66,.2,.02,,.1\n67,.3,.04,,.2",
            {"sex": "female"},
        ),
        ("N,IKA2,TOD,X1\n1,65,.01,.1\n2,66,.02,.2\n3,67,.04,.3", {"columns": "IKA2:age, TOD:qx"}),
        ("Age,A (%),B\n65,1,.1\n66,2,.2\n67,4,.3", {"columns": {"A (%)": "qx", "B": "ignore"}}),
    ],
)
@pytest.mark.filterwarnings("ignore::xlva.Caution")
def test_layouts_give_one_table(read, text, choice):
    table = read(text, **choice)
    assert table.first_age == 65
    assert table.q == pytest.approx(Q, rel=1e-13)


def test_an_open_age_group_closes_central_rates(read):
    text = "Utopia, Death rates (period 1x1)\n\nYear Age Female Male\n"
    text += "2019 109 0.5 0.6\n2019 110+ 0.7 0.8"
    assert read(text, sex="female").q == (0.4, 1)


def test_sheets_name_periods_and_sexes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Contents"])
    for name, factor in (("M 2019", 3), ("F 2019", 1), ("F 2018", 2)):
        sheet = book.create_sheet(name)
        for row in (["Age", "Rate"], *((65 + i, factor * q) for i, q in enumerate(Q))):
            sheet.append(row)
    book.save(path := tmp_path / "tables.xlsx")
    assert xlva.mortality(str(path), sex="female", year=2019).q == Q


@pytest.mark.parametrize(
    ("text", "choice", "reason"),
    [
        (STACKED, {}, "4 tables.*sex= male or female; year= 2017-2019 or 2018-2020"),
        (STACKED, {"sex": "male", "year": 2019}, "year= 2017-2019 or 2018-2020"),
        (TWO_HEADINGS, {"sex": "male"}, r"column= 3 \(Basic / Smoker\) or 4"),
        (TWO_HEADINGS, {"column": "vaper"}, "No column is named 'vaper'"),
        (BY_YEAR, {"year": 2020}, "2018 or 2019"),
        (FIXED, {"sex": "male", "year": 2019}, "only female"),
        (FIXED, {"year": 2019, "column": "ex"}, "No column"),
        ("Age,q\n65,0.1\n66,0.2", {"year": 2019}, "not given by calendar year"),
        ("Age,q\n65,1.1\n66,1.2", {}, "per=100 or per=1000"),
        ("Age,q (%)\n65,0.1\n66,0.2", {}, "per=1 if"),
        ("Age,q\n" + "".join(f"{x},{x / 200}\n" for x in range(30, 50)), {}, "per=100"),
        ("Age;q per mille\n65;1,234\n66;2,345", {}, "decimal=point or decimal=comma"),
        ("Age,qx\n0,.1\n1-4,.1\n5-9,.1\n10-14,.1", {}, "abridged"),
        ("Age,q\n65,.1\n66,\n67,.2", {}, "Age 66 has no value"),
        ("Age,q\n65,.1\n66,.2\n66,.3", {}, "twice"),
        ("Age,q\n65,.1\n66,.2\n,.3", {}, "blank"),
        ("Age,q\nsixty,.1\n61,.2\n62,.3", {}, "'sixty'"),
        ("Age,Male,Female\n65,.1,.1\n66,.2x,.2\n67,.3,.3", {"sex": "male"}, "'.2x'"),
        ("Age,q\n65,0.01\n66,0.0", {}, "cut short"),
        ("Age,M\n65,.1\n66,.2", {}, "men or m"),
        ("Age,lx\n65,1000\n66,1100\n67,900", {}, "only fall"),
        ("Age,ex\n65,0.9\n66,0.8", {}, "not q, p, m or l"),
        ("Age,Lapse rate\n65,.1\n66,.2", {}, "'lapse', not mortality"),
        ("Claim incidence\nAge,Male\n65,.1\n66,.2", {}, "'claim', not mortality"),
        ("Duration,Rate\n1,.1\n2,.2\n3,.3\n4,.4\n5,.5", {}, "No table by age"),
        ("Age,Rate\n" + "".join(f"{x},{1 / x}\n" for x in range(60, 70)), {}, "fall with age"),
        ("Issue age,1,2,Ultimate\n65,.1,.2,.3\n66,.2,.3,.4", {"column": 4}, "age at issue"),
        ("1,65,.1\n2,66,.2\n3,67,.3", {}, "Two columns could be the ages"),
        ("Age,Monthly qx\n60,.000667\n61,.000733", {}, "Monthly qx"),
        ("Monthly mortality rates\nAge,qx\n60,.000667\n61,.000733", {}, "monthly"),
        ("Age,5qx\n60,.04\n61,.05", {}, "5qx"),
        ("Age (months),qx\n60,.04\n61,.05", {}, "in years"),
        ("Age,Survival probability\n60,1\n61,.992\n62,.98327", {}, "Head it lx"),
        ("Age,Survival rate\n60,.992\n61,.98327\n62,.97375", {}, "Head it lx"),
        ("Age,qx,px\n60,.01,.95\n61,.02,.94", {}, "does not agree with the column 'px'"),
        ("Age,qx,mx\n60,tbc,.01\n61,tbc,.02", {}, "'tbc' at age 60"),
        ("Age,q\n65,.1\n66,.2", {"columns": "TOD:qx"}, "'TOD', which heads no column"),
    ],
)
def test_what_is_unclear_is_refused(read, text, choice, reason):
    with pytest.raises(InputError, match=f"table.csv: .*{reason}"):
        read(text, **choice)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Age,qx\n65,.01\n66,.02\n67,NA", "no value at age 67, so .* ends at age 66"),
        ("Age,qx\n65,.01\n66-69,.02", "'66-69' is taken as its first age"),
        ("Age,qx\n65,.01\n66,.02 e", "'.02 e' at age 66"),
        ("Age,qx,lx\n65,.01,1000\n66,.02,900\n67,.03,800", "does not agree with the column 'lx'"),
    ],
)
def test_what_is_left_out_is_named(read, text, note):
    with pytest.warns(xlva.Caution, match=note):
        assert read(text).q[:2] == (0.01, 0.02)


@pytest.mark.parametrize("headings", ["0,1,2,3", "B,A,C,G", "3,3,x1,x2", ",,,"])
def test_each_column_on_offer_is_the_one_that_it_picks(read, headings):
    text = f"Age,{headings}\n60,.01,.02,.03,.04\n61,.1,.2,.3,.4"
    with pytest.raises(InputError) as refusal:
        read(text)
    offers = re.split(", | or ", str(refusal.value).partition("column= ")[2])
    picked = [read(text, column=offer.split()[0].strip("'.")).q[0] for offer in offers]
    assert picked == [0.01, 0.02, 0.03, 0.04]


def test_ages_by_years_as_a_matrix(tmp_path):
    (path := tmp_path / "table.csv").write_text(BY_YEAR)
    ages, years, q = file_surface(path, Choice())
    assert (ages.tolist(), years.tolist()) == ([65, 66, 67, 68], [2018, 2019])
    np.testing.assert_array_equal(q.T, [[0.03, 0.04, 0.05, 0.06], [*Q, np.nan]])
    path.write_text(f"By year of birth\n{BY_YEAR}")
    with pytest.raises(InputError, match="not by age and calendar year"):
        file_surface(path, Choice())


def test_a_cell_never_reads_a_file(tmp_path):
    (path := tmp_path / "table.csv").write_text("65,0.01\n66,0.02")
    with pytest.raises(InputError, match="No SOA table"):
        udfs.VA_TABLE(str(path))


@pytest.mark.skipif(not REAL.is_dir(), reason="the publishers' files are not at hand")
@pytest.mark.parametrize(
    ("name", "choice", "q65"),
    [
        ("soa_t17.csv", {}, 0.01145),
        ("soa_t428.csv", {}, 0.01749),
        ("destatis_12621-0001_2022-2024.csv", {"sex": "female"}, 0.00829459),
        ("destatis_12621-0001_history.csv", {"sex": "male", "year": "2022/24"}, 0.01543007),
        ("hmd_USA_mltper_1x1.txt", {"year": 2019}, 0.01613),
        ("ssa_PerLifeTables_M_Hist_TR2020.csv", {"year": 2017}, 0.016013),
        ("ons_nationallifetables3yearuk.xlsx", {"sex": "male", "year": "2017-2019"}, 0.012025),
        ("Austria_Population_Observation_M.csv", {"year": 2019}, 0.013558614),
        ("Germany_Census_BRD.csv", {"column": "ADSt 1986/88 M"}, 0.024455),
        ("Germany_Endowments_DAV2008T.csv", {"column": "Q"}, 0.018386),
    ],
)
def test_published_files(name, choice, q65):
    table = xlva.mortality(REAL / name, **choice)
    assert table.q[65 - table.first_age] == q65
