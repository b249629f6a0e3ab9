import datetime as dt
import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import xlva
from xlva import InputError
from xlva.udfs import VA_GMDB

MARKET, LAW = "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10"
GOOD = {"id": "a", "age": 65, "term": 10, "premium": 100_000}
CLEAN = """id,age,term,premium,account,gmdb,fee
007,65,10,100000,82500.5,rollup,0.01
Zoë,50.5,life,2500,3000,rollup,0.015
"""


def value(policies, options=None, mortality=LAW):
    return xlva.value_portfolio(policies, MARKET, mortality, options)


@pytest.fixture
def from_file(tmp_path):
    def read(text, options=None, encoding="utf-8"):
        (tmp_path / "book.csv").write_bytes(text.encode(encoding))
        return value(tmp_path / "book.csv", options)

    return read


@pytest.mark.parametrize(
    ("name", "bad"),
    [("age", -1), ("age", 151), ("term", 201), ("premium", 0), ("account", -1), ("base", np.inf),
     ("elapsed", -1), ("fee", 2), ("fee", 0.25), ("fund_fee", -0.01), ("lapse", 1.0)],
)  # fmt: skip
def test_a_row_is_refused_in_the_words_of_a_contract(name, bad):
    terms = GOOD | {name: bad}
    with pytest.raises(InputError) as refusal:
        xlva.Contract(**{k: v for k, v in terms.items() if k != "id"})
    result = value([GOOD, terms, GOOD])
    assert result.status.tolist() == ["ok", str(refusal.value), "ok"]
    assert result.iloc[1, 2:].isna().all()
    assert result.attrs["totals"]["left_out"] == 1
    assert result.attrs["totals"]["guarantee"] == pytest.approx(2 * value([GOOD]).guarantee[0])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"age": None}, "age is blank"),
        ({"age": "old"}, "not a number"),
        ({"age": True}, "TRUE"),
        ({"age": dt.date(1960, 1, 1)}, "date or time"),
        ({"account": "#N/A"}, "#N/A"),
        ({"fee": "n/a"}, "not a number"),
        ({"premium": "82,500"}, "thousands or decimals"),
        ({"premium": None}, "premium is blank"),
        ({"gmdb": "rachet"}, "Did you mean 'ratchet'"),
        ({"gmdb": None}, "Neither gmdb nor gmab"),
        ({"gmdb": "ratchet", "period": 0.001}, "period is 0.001"),
        ({"rollup": 3}, "For 3%"),
        ({"count": -1}, "count is -1"),
        ({"id": None}, "id is blank"),
        ({"id": "Total"}, "a total"),
        ({"age": 130}, "age is 130"),
    ],
)
def test_each_bad_row_has_its_reason(change, reason):
    good = GOOD | {"gmdb": "rollup", "age": 1}
    result = value([good, good | change], mortality=2581)
    assert result.status[0] == "ok"
    assert reason in result.status[1]


def test_a_book_with_no_good_row():
    assert value([GOOD | {"age": -1}]).attrs["totals"]["valued"] == 0


def test_defaults_are_said():
    result = value([GOOD | {"account": 9e4, "branch": 1}, GOOD | {"account": None}])
    notes = " ".join(result.attrs["notes"])
    for said in ("Neither gmdb", "account is blank in 1 row,", "not used: branch", "first 'a'"):
        assert said in notes
    assert result.guarantee[1] == VA_GMDB(1e5, 65, 10, MARKET, LAW, output="guarantee")


def test_options_fill_absent_columns_and_blanks():
    given = value([GOOD | {"fee": 0.02}, GOOD], "fee=1%; gmab=rollup; lapse=3%")
    full = value([GOOD | {"fee": fee, "gmab": "rollup", "lapse": 0.03} for fee in (0.02, 0.01)])
    assert given.equals(full)


def test_count_multiplies_every_figure():
    one, many, none = value([GOOD | {"fee": 0.01, "count": n} for n in (1, 2.5, 0)]).values[:, 2:]
    assert list(many) == pytest.approx(list(2.5 * one))
    assert not none.any()


def test_a_frame_keeps_its_index_and_ids_and_is_left_alone():
    frame = pd.DataFrame([GOOD | {"id": 7}, GOOD | {"id": 3}], index=[20, 10]).convert_dtypes()
    before = frame.copy()
    result = value(frame)
    assert result.id.equals(frame.id)
    result.loc[20, "id"] = 0
    assert frame.equals(before)
    assert value(frame.set_index("id")).id.tolist() == [7, 3]
    assert value(frame.drop(columns="id")).id.tolist() == [1, 2]


@pytest.mark.parametrize(
    "heading",
    ["acount", "Account Val", "fees", "lapses", "roll up rte", "gmbd", "bsae", "elapsed (days)",
     "annual fee", "guarantee", "frequncy", "issue dt"],
)  # fmt: skip
def test_a_likely_slip_in_a_heading_is_refused(heading):
    with pytest.raises(InputError, match="ignore="):
        value([GOOD | {heading: 0.01}])
    assert value([GOOD | {heading: 0.01}], f"ignore=other, {heading}").equals(value([GOOD]))


def test_other_columns_are_only_noted():
    others = ["country", "agent", "name", "product", "account_number", "region", "notes", "status"]
    result = value([GOOD | dict.fromkeys(others, "x")])
    assert ", ".join(others) in result.attrs["notes"][0]


@pytest.mark.parametrize(
    ("policies", "options", "message"),
    [
        ([{"id": 1, "age": 65, "premium": 1}], None, "no column term"),
        ([GOOD | {"Age ": 3}], None, "both the column age"),
        ([list(GOOD)], None, "no policies"),
        ([[1, 65, 10, 100]], None, "headings"),
        (5, None, "not a table"),
        ("absent.csv", None, "no such file"),
        ([GOOD | {"issue_date": "2020-01-01"}], None, "needs a valuation date"),
        ([GOOD | {"fee (%)": 0.2}], None, "leaves it open"),
        ([GOOD], "guarantee=ratchet", "gmdb=ratchet"),
        ([GOOD], "fee=2", "For 2%"),
        ([GOOD], "valuation_date=1/2/2024", "day first"),
    ],
)
def test_faults_of_the_whole_table(policies, options, message):
    with pytest.raises(InputError, match=message):
        value(policies, options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-16"),
        (CLEAN.replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("2500;3000", "2.500;3.000"), "utf-8"),
        (CLEAN.replace(",", "\t").replace("100000", "$100,000"), "utf-8-sig"),
        ("In force, December\n\n" + CLEAN.replace("\n", "\n,,\n\n"), "utf-8"),
        (CLEAN.replace("\n", ",\n").replace("fee,", "fee"), "utf-8"),
        (CLEAN.replace("Zoë", CLEAN.split()[0] + "\nZoë"), "utf-8"),
        (CLEAN.replace("id,age", "Policy ID,AGE").replace("rollup", "Roll-Up"), "utf-8"),
        (CLEAN.replace("fee", "Fee (%)").replace("0.015", "1.5").replace("0.01", "1%"), "utf-8"),
    ],
)
def test_other_spellings_give_the_same(from_file, text, encoding):
    result = from_file(text, encoding=encoding)
    assert result.id.tolist() == ["007", "Zoë"]
    assert result.equals(value(pd.read_csv(io.StringIO(CLEAN), dtype={"id": str})))


def test_a_workbook_is_searched_for_its_policies(tmp_path, from_file):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["x"]}).to_excel(book, sheet_name="Cover")
        pd.read_csv(io.StringIO(CLEAN), dtype={"id": str}).to_excel(book, startrow=2, startcol=1)
    assert value(tmp_path / "book.xlsx").equals(from_file(CLEAN))


def test_an_error_cell_in_a_workbook_is_not_a_blank(tmp_path):
    book = pd.DataFrame([GOOD | {"account": cell} for cell in (None, "#N/A", "９０")])
    book.to_excel(tmp_path / "book.xlsx", startrow=2, startcol=1, index=False)
    blank, error, wide = value(tmp_path / "book.xlsx").status
    assert (blank, wide) == ("ok", "ok")
    assert error.startswith("account is '#N/A'")


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice writes the files")
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_nor_in_other_kinds_of_workbook(tmp_path, kind):
    book = pd.DataFrame([GOOD | {"base": 100_000, "account": x} for x in (None, "=1/0", '=""')])
    book.to_excel(tmp_path / "book.xlsx", startrow=3, startcol=2, index=False, engine="openpyxl")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", kind, "book.xlsx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True)
    blank, error, empty = value(tmp_path / f"book.{kind}").status
    assert (blank, empty) == ("ok", "ok")
    assert error.startswith("account is '#DIV/0!'")


def test_an_empty_account_has_no_delta():
    book = pd.DataFrame([GOOD | {"account": 0}])
    result = xlva.value_portfolio(book, "model=MMM; eta=5%; y0=20; rate=5%", LAW)
    assert result.guarantee[0] > 0 == result.delta[0]


def test_rows_out_of_shape_keep_their_place(from_file):
    rows = ["1,65,10,100,0.01", "2,65,10,100", "3,65,10,100,000,", '"4,6,1,1,0\n5",65,10,100,0']
    result = from_file("\n".join(["id,age,term,premium,fee", *rows, "Total,130,20,200,", "End"]))
    reasons = ["ok", "4 cells", "6 cells", "several lines", "a total", "1 cell "]
    assert all(reason in status for reason, status in zip(reasons, result.status, strict=True))


def test_a_file_in_batches_equals_one_read_whole(from_file, monkeypatch):
    lines = [f"{i % 17},{60 + i if i % 5 else ''},10,100" for i in range(19)]
    text = "\n".join(["id,age,term,premium", *lines])
    whole = from_file(text)
    monkeypatch.setattr("xlva.inputs.policies.sources.PIECE_ROWS", 2)
    monkeypatch.setattr("xlva.inputs.policies.book.BATCH_ROWS", 6)
    parts = from_file(text)
    pd.testing.assert_frame_equal(parts, whole)
    assert parts.attrs["totals"] == pytest.approx(whole.attrs["totals"])
    assert parts.attrs["notes"] == whole.attrs["notes"]
    assert "repeated in 1 row, first '1'" in parts.attrs["notes"][-1]


def dated(birth, issue, maturity):
    return {"id": 1, "DOB": birth, "Issue date": issue, "Maturity": maturity, "premium": 100}


@pytest.mark.parametrize(
    "dates",
    [
        ("1959-06-30", "2021-03-30", "2031-03-30"),
        ("30/06/1959", "30.03.2021", "30 Mar 2031"),
        ("6/30/1959", "3/30/2021", 20310330),
        (21731, pd.Timestamp("2021-03-30 10:00", tz="Asia/Tokyo"), dt.date(2031, 3, 30)),
    ],
)
def test_dates_stand_for_years(dates):
    in_years = {"id": 1, "age": 65.5, "elapsed": 3.75, "term": 6.25, "premium": 100}
    assert value([dated(*dates)], "valuation_date=2024-12-30").equals(value([in_years]))


def test_a_maturity_on_an_anniversary_ends_a_policy_year_exactly():
    from xlva.inputs.policies import Book, read_book_options, read_lives

    issued = pd.Series(pd.date_range("2011-01-01", "2016-12-31"))
    frame = pd.DataFrame(dated("1960-01-01", issued, issued + pd.DateOffset(years=17)))
    options = read_book_options("valuation_date=2024-02-29")
    (batch,) = Book(frame, read_lives(LAW, files=False), options, files=False).batches()
    assert (batch.terms["elapsed"] + batch.terms["term"]).tolist() == [17] * len(frame)


def test_dates_are_not_guessed():
    rows, today = [dated("1/2/1960", "1/2/2020", "1/2/2030")], "valuation_date=2024-12-31"
    with pytest.raises(InputError, match="dates=dmy"):
        value(rows, today)
    for births, reason in {
        "1/2/60": "century",
        "1960": "not a date",
        "31/2/1960": "not a date",
        "1/2/2060": "after the valuation date",
    }.items():
        assert reason in value([rows[0] | {"DOB": births}], f"{today}; dates=dmy").status[0]
    assert "before the valuation" in value(rows, "valuation_date=2031-01-01; dates=dmy").status[0]


@pytest.mark.parametrize(("sign", "mark"), [(".", "point"), (",", "comma")])
def test_an_amount_that_only_other_columns_make_a_decimal_has_a_caution(from_file, sign, mark):
    text = f"id;age;term;premium;fee\na;65;10;50{sign}000;0{sign}4%\n"
    doubted = from_file(text)
    assert f"Caution: premium has '50{sign}000'" in " ".join(doubted.attrs["notes"])
    other = "," if sign == "." else "."
    for settled, times in (
        (from_file(text, f"decimal={mark}"), 1),
        (from_file(text.replace("000;", "00;")), 1),
        (from_file(text.replace(f"{sign}000", f"{other}000")), 1000),
    ):
        assert "Caution" not in " ".join(settled.attrs["notes"])
        assert settled.guarantee[0] == pytest.approx(times * doubted.guarantee[0])


def test_such_an_amount_has_its_caution_far_down_a_file(from_file, monkeypatch):
    monkeypatch.setattr("xlva.inputs.policies.sources.PIECE_ROWS", 2)
    premiums = ["500"] * 60 + ["50.000", "900", "900", "75.000"]
    rows = "".join(f"{i};65;10;{premium};0.4%\n" for i, premium in enumerate(premiums))
    notes = from_file(f"id;age;term;premium;fee\n{rows}").attrs["notes"]
    (caution,) = (note for note in notes if note.startswith("Caution"))
    assert "premium has '50.000'" in caution
