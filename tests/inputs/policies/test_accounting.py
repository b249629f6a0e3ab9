"""Each heading and cell of a book is used, is harmless, or is named in a refusal or a note."""

import re

import pandas as pd
import pytest

import xlva
from tests.inputs.spoiling import each_spoiled
from xlva import InputError

MARKET, TABLES = "model=BS; vol=20%; rate=3%", "male=2581; female=2582"
LAW = "law=Gompertz; m=86; b=10"
GOOD = {"id": "a", "age": 65, "term": 10, "premium": 100_000}
TODAY = "valuation_date=2024-12-31"
LIFELIB = (
    "point_id,product_id,plan_id,entry_date,age_at_entry,sex,policy_term,fund_index,policy_count,"
    "sum_assured,duration_mth,premium_pp,av_pp_init,accum_prem_init_pp\n"
    "1,GMDB,P1,2021/01/01,60,M,10,F1,1,200000,0,200000,180000,200000"
)


def value(policies, options=None, mortality=LAW):
    return xlva.value_portfolio(policies, MARKET, mortality, options)


def costs(policies, options=None, mortality=LAW):
    """Raises the reason of any row that is left out."""
    result = value(policies, options, mortality)
    for status in set(result.status) - {"ok"}:
        raise InputError(status)
    return result.guarantee.tolist()


def notes(policies, options=None):
    return " ".join(value(policies, options).attrs["notes"])


def table(text):
    return [line.split(",") for line in text.split("\n")]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (LIFELIB, "valuation_date=2024-01-01", 1714.06),
        ("sex,age,term,premium,Contract Value,Benefit Base\nM,65,10,1e5,7e4,12e4", "", 4390.8),
        ("sex,age,term,premium,product\nM,55,10,100000,GMAB", "", 10329.47),
        ("sex,issue_age,policy_term,duration,premium\nM,60,15,5,100000", "", 1221.83),
        ("sex,age,term,premium\nM,65,10 years,100000\nM,65 yrs,10Y,100000", "", 2 * 1221.83),
        ("sex,age,term,premium\nM,65,to age 75,100000\nM,65,10,100000", "", 2 * 1221.83),
        ("sex,age,term,premium,gmdb\nM,65,10,1e5,ROP\nM,65,10,1e5,Return of premium", "", 2443.66),
        (
            "NR,GESCHL,VERS_ALTER,RESTLZ,BEITRAG\n1,m,65,10,100000",
            "columns=VERS_ALTER:age, RESTLZ:term, BEITRAG:premium, GESCHL:sex",
            1221.83,
        ),
    ],
)  # fmt: skip
def test_files_with_known_values(tmp_path, text, options, expected):
    (tmp_path / "book.csv").write_text(text)
    for source in (tmp_path / "book.csv", table(text)):
        assert sum(costs(source, options, TABLES)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "times",
    [
        {"issue_age": 60, "policy_term": 15, "elapsed_months": 66},
        {"Age at issue": 60, "Policy term (months)": 180, "Duration (months)": 66},
        {"issue_age": 60, "policy_term": 15, "issue_date": "2019-06-30", "as of": "2024-12-30"},
        {"issue_age": 60, "age": 65.5, "policy_term": 15},
        {"age": 65.5, "term": 9.5, "policy_term": 15},
        {"age_at_entry": 60, "policy_term": "to age 75", "duration_mth": 66},
        {"issue_age": 60, "Maturity age": 75, "Policy duration": 5.5},
        {"age": 65.5, "term_months": 114, "Years in force": 5.5},
    ],
)
def test_times_from_issue(times):
    rest = {"premium": 100, "lapse": "1% 2% 3% 4% 5% 6% 7% 8%"}
    ours = {"age": 65.5, "term": 9.5, "elapsed": 5.5}
    assert costs([times | rest]) == pytest.approx(costs([ours | rest]))


@pytest.mark.parametrize(
    ("more", "options", "named"),
    [
        ({"maturity_date": "2039-12-31"}, TODAY, "maturity_date makes it 15"),
        ({"DOB": "1964-12-31"}, TODAY, "birth_date makes it 60"),
        ({"elapsed": 2, "issue_date": "2019-12-31"}, TODAY, "issue_date makes it 5"),
        ({"elapsed": 2, "elapsed_months": 60}, "", "elapsed_months makes it 5"),
        ({"elapsed": 2, "issue_age": 60}, "", "issue_age makes it 62"),
        ({"elapsed": 2, "policy_term": 10}, "", "policy_term makes it 8"),
        ({"maturity_age": 80}, "", "maturity_age makes it 15"),
        ({"gmdb": "rollup", "product": "GMAB"}, "", "'product' names a gmab"),
        ({"elapsed": 5, "issue_date": "2019-12-31", "maturity_date": "2029-12-31"}, "", "it 5"),
    ],
)
def test_columns_that_contradict_each_other(more, options, named):
    with pytest.raises(InputError, match=named) as refusal:
        costs([GOOD | more], options)
    advice = re.search(r"ignore=\w+", str(refusal.value))[0]
    assert costs([GOOD | more], f"{options}; {advice}") == pytest.approx(costs([GOOD]))


def test_rounded_figures_agree_with_dates_and_spare_dates_need_not_be_clear():
    dates = {"DOB": "1959-03-01", "maturity_date": "2035-06-30"}
    assert costs([GOOD | dates], TODAY) == costs([GOOD])
    for unclear in ("1/2/1960", "31/1/60"):
        assert costs([GOOD | {"DOB": unclear}], TODAY) == costs([GOOD])
        assert "birth_date is no clear date in 1 row" in notes([GOOD | {"DOB": unclear}], TODAY)


@pytest.mark.parametrize(
    ("heading", "cell", "ours"),
    [
        ("Deckungskapital", 70_000, {"account": 70_000}),
        ("Wert; EUR, heute", "$70000", {"account": 70_000}),
        ("", 70_000, {"account": 70_000}),
        ("balance", 7, {"account": 7}),
        ("Account (000s)", 70, {"account": 70_000}),
        ("Sum assured", 1e6, {"base": 1e6}),
        ("Death benefit", 1e6, {"base": 1e6}),
        ("Rider fee", 0.012, {"fee": 0.012}),
        ("Guaranteed rate", 0.03, {"rollup": 0.03}),
        ("Surrender rate", 0.03, {"lapse": 0.03}),
        ("M&E", 0.012, {"fee": 0.012}),
        ("VWK", "1.2%", {"fee": 0.012}),
        ("Storno", 0.08, {"lapse": 0.08}),
        ("Benefit type", "ratchet", {"gmdb": "ratchet"}),
        ("Beginn", "2020-06-30", {"issue_date": "2020-06-30"}),
        ("elapsed (days)", 1461, {"elapsed": 4}),
        ("Lives", 3, {"count": 3}),
    ],
)
def test_no_default_stands_in_for_an_unused_column_and_the_advice_works(heading, cell, ours):
    rows = [[*GOOD, heading], [*GOOD.values(), cell]]
    with pytest.raises(InputError, match="could be") as refusal:
        value(rows, TODAY)
    taken, left = re.search(r"option (.*); if not, add (.*)\.$", str(refusal.value)).groups()
    assert costs(rows, f"{TODAY}; {taken}") == pytest.approx(costs([GOOD | ours], TODAY))
    assert costs(rows, left) == costs([GOOD])


def test_unrelated_columns_still_read():
    others = {"zip": 90210, "salary": 85_000, "commission rate": 0.03, "branch": 4, "smoker": "N"}
    others |= {"product": "Classic", "last_updated": "2024-01-31", "Agent No": 123_456}
    others |= {"level": "Gold", "strategy": "Growth", "final": "Y", "gmwb": "N", "copy": 100_000}
    others |= {"Customer": 104_233, "Review date": "2025-01-31", "funds": "Equity", "Height": 180}
    assert costs([GOOD | others]) == costs([GOOD])
    assert f"not used: {', '.join(others)}." in notes([GOOD | others])


@pytest.mark.parametrize(
    "more", [{"level": 2}, {"cap": 500_000}, {"funds": 3}, {"credited": 0.03}, {"glwb": "Y"}]
)
def test_an_everyday_word_is_not_taken_for_a_term_against_its_values(more):
    with pytest.raises(InputError, match=f"ignore={min(more)}"):
        value([GOOD | more])
    assert costs([GOOD | more], f"ignore={min(more)}") == costs([GOOD])


def test_an_everyday_word_that_suits_its_term_is_read_and_noted():
    assert costs([GOOD | {"level": 0.9}]) == pytest.approx(costs([GOOD | {"base": 9e4}]), rel=0.01)
    assert "'level' is taken as level" in notes([GOOD | {"level": 0.9}])
    assert "withdrawal_rate has no effect" in notes([GOOD | {"withdrawal_rate": 0.05}])


def test_funds_give_the_account():
    by_fund, summed = (costs([GOOD | x]) for x in ({"funds": "30000 40000"}, {"account": 7e4}))
    assert by_fund == pytest.approx(summed, rel=0.01)


def test_a_term_is_never_negative_nor_to_an_age_that_is_past():
    negative, past = value([GOOD | {"term": x} for x in (-75, "to age 60")]).status
    assert negative.startswith("term is -75")
    assert "already past" in past


def test_a_term_beside_the_age_at_issue_may_be_counted_either_way():
    rows = [{"Issue age": 60, "Term": 15, "Duration": 5, "premium": 100_000}]
    from_issue, left = re.findall(r"columns=\S+", value(rows).status[0])
    assert costs(rows, from_issue) == pytest.approx(costs([GOOD]))
    assert costs(rows, left) == pytest.approx(costs([GOOD | {"term": 15}]))


def test_yes_does_not_say_which_base():
    rows = [GOOD | {"gmab": flag} for flag in ("Y", "N", None)]
    assert "gmab=rollup" in value(rows).status[0]
    assert costs(rows, "gmab=rollup") == [*costs([GOOD | {"gmab": "rollup"}]), 0, 0]
    with pytest.raises(InputError, match="ignore=GMWB"):
        value([GOOD | {"GMWB": flag} for flag in "NY"])


def test_one_column_may_name_the_riders():
    named = ["GMDB", "GMDB (ratchet) + GMAB", "ratchet GMMB"]
    ours = [{"gmdb": "rollup"}, {"gmdb": "ratchet", "gmab": "rollup"}, {"gmab": "ratchet"}]
    assert costs([GOOD | {"Plan": x} for x in named]) == costs([GOOD | x for x in ours])
    assert "'GMAB 7'" in value([GOOD | {"Plan": x} for x in (*named, "GMAB 7")]).status[3]
    with pytest.raises(InputError, match="'Plan' is not known, but could be riders"):
        value([GOOD | {"Plan": "Super GMAB 7"}])
    assert "Caution: the options leave out the gmab" in notes(
        [GOOD | {"Plan": "GMAB"}], "gmdb=reset"
    )


def test_a_unit_is_settled_for_the_whole_column():
    rows = [GOOD | {"fee": fee} for fee in (1.25, 0.20, 0.95)]
    result = value(rows)
    assert "ok" not in set(result.status)
    advice = re.search("columns=.* in percent", result.status[1])[0]
    assert costs(rows, advice) == pytest.approx(
        costs([GOOD | {"fee": fee} for fee in (0.0125, 0.002, 0.0095)])
    )
    assert "Caution: fee is 10% a year or more in 1 row" in notes(rows[1:2])
    assert costs([GOOD | {"fee (%)": 0.01}], "columns=fee (%):fee in decimals") == costs(
        [GOOD | {"fee": 0.01}]
    )


def test_durations_in_months_do_not_pass_for_years():
    rows = [{"issue_age": 60, "policy_term": 15, "duration": x, "premium": 100} for x in (6, 60)]
    advice = re.search("columns=.* in months", value(rows).status[0])[0]
    assert costs(rows, advice) == costs([x | {"duration": x["duration"] / 12} for x in rows])


def test_a_share_is_no_amount():
    assert "must be an amount" in value([GOOD | {"base": "110%"}]).status[0]


def test_columns_may_swap_override_and_be_a_dict():
    swapped = GOOD | {"age": 10, "term": 65, "premium": 1, "P": 100_000}
    assert costs([swapped], "columns=age:term, term:age, P:premium") == costs([GOOD])
    frame = pd.DataFrame([[65, 10, 100_000]])
    assert costs(frame, {"columns": {0: "age", 1: "term", 2: "premium"}}) == costs([GOOD])


@pytest.mark.parametrize(
    ("option", "reason"),
    [
        ("ALTER:age", "'ALTER', which is not among the headings: id, age"),
        ("age:aeg", "Did you mean 'age'"),
        ("age", "a colon"),
        ("age:age in eons", "unit is not known"),
        ("age:age, term:age", "both the column age"),
    ],
)
def test_slips_in_the_option_columns(option, reason):
    with pytest.raises(InputError, match=reason):
        value([GOOD], f"columns={option}")


def test_the_notes_say_what_was_read():
    rows = table("In force at December\nAttained age,term (months),premium,Fee (%),status")
    rows += table("65,120,100,1.5,active\n50.5,60,100,1,Lapsed")
    said = notes(rows)
    for part in (
        "age from 'Attained age' in years, term from 'term (months)' in months, premium, "
        "fee from 'Fee (%)' in percent.",
        "Ages run from 50.5 to 65, and the years left run from 5 to 10.",
        "passed over: 'In force at December'",
        "Caution: 'status' holds 'Lapsed'",
    ):
        assert part in said


@pytest.mark.parametrize(
    ("terms", "is_cautioned"),
    [
        ({"rollup": 0.05}, True),
        ({"gmdb": "ratchet"}, True),
        ({"gmwb": "rollup"}, True),
        ({"rollup": 0.05, "base": None}, True),
        ({}, False),
        ({"rollup": 0.05, "base": 1e5}, False),
        ({"rollup": 0.05, "gmdb_base": 1e5}, False),
        ({"rollup": 0.05, "elapsed": 0}, False),
    ],
)
def test_a_policy_in_force_with_no_base_is_cautioned(terms, is_cautioned):
    said = notes([GOOD | {"elapsed": 8, "account": 95_000} | terms])
    assert ("Caution: no base is given for 1 row" in said) == is_cautioned


def test_a_lifelib_account_is_never_doubled():
    with pytest.raises(InputError, match="needs a valuation date"):
        value(table(LIFELIB))
    assert "would be added" in value(table(LIFELIB), "ignore=entry_date").status[0]
    new = table(LIFELIB.replace("180000", "0"))
    assert costs(new) == costs(new, "valuation_date=2021-01-01")


BOOKS = {
    "own": "id,sex,age,term,premium,account,base,elapsed,gmdb,gmab,rollup,fee,lapse,count,region\n"
    "A,M,65,10,100000,90000,110000,2,rollup,none,0.03,0.01,0.02,2,North\n"
    "B,F,55,12,50000,60000,52000,1,rollup,rollup,0.02,0.015,0.04,3,South",
    "dated": "id,birth_date,issue_date,maturity_date,valuation_date,premium,product\n"
    "A,1960-03-15,2020-06-15,2035-06-15,2024-12-31,100000,GMAB\n"
    "B,1965-04-20,2021-01-20,2031-01-20,2024-12-31,50000,GMDB",
    "from issue": "id,issue_age,policy_term,elapsed_months,premium,Contract Value\n"
    "A,60,15,66,100000,90000\nB,50,20,12,50000,52000",
    "lifelib": LIFELIB,
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("book", BOOKS)
def test_a_spoiled_heading_or_cell_is_harmless_or_named(book, seed):
    rows, options = table(BOOKS[book]), TODAY
    good = value(rows, options)
    for r, c, cell, spoiled in each_spoiled(rows, seed):
        names = {rows[0][c], cell, f"column {c + 1}"} - {""}
        names |= {"Contract Value": {"account"}, "entry_date": {"issue_date"}}.get(
            rows[0][c], set()
        )
        names |= {"policy_count": {"count"}, "point_id": {"id"}}.get(rows[0][c], set())
        try:
            result = value(spoiled, options)
        except InputError as error:
            said = [str(error)]
        else:
            if result.iloc[:, 2:].equals(good.iloc[:, 2:]):
                continue
            new = set(result.attrs["notes"]) - set(good.attrs["notes"])
            said = [*result.status, *(x for x in new if not x.startswith(("Columns read", "Ages")))]
        assert any(name in text for name in names for text in said), (r, rows[0][c], cell, said)
