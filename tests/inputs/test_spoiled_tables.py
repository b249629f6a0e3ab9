"""Spoil any one heading or cell of a good mortality table, curve or lapse schedule. The result is
the same, or a refusal or a caution names the cell: by its text, or by the age or term beside it."""

import csv
import random
import re

import pytest

import xlva
from tests.inputs.spoiling import spoiled
from xlva import InputError
from xlva.cautions import gathering_cautions
from xlva.inputs.schedules import read_curve, read_lapse
from xlva.tabular.cells import as_number

AGES = range(60, 68)
Q = [round(0.008 * 1.1**i, 5) for i in range(8)]
LIVES = [100_000]
for rate in Q:
    LIVES.append(round(LIVES[-1] * (1 - rate)))
TERMS, TENORS = [0.5, 1, 2, 5, 10], ["6M", "1Y", "2Y", "5Y", "10Y"]
RATES, PER_CENT = [0.031, 0.0325, 0.035, 0.038, 0.041], [3.1, 3.25, 3.5, 3.8, 4.1]
LAPSE = [0.08, 0.06, 0.05, 0.04]
SPOILS_A_CELL, SPOILS_A_HEADING = 4, 40
MEN = {"sex": "male"}


def down(headings, *columns):
    return [list(headings), *map(list, zip(*columns, strict=False))]


def across(rows):
    return [list(line) for line in zip(*rows, strict=True)]


def times(factor):
    return [round(factor * rate, 6) for rate in Q]


def long_table(order):
    lines = [[year, sex, age, round(factor * rate + (year - 2021) / 1e4, 6)]
             for year in (2021, 2022) for sex, factor in (("M", 1), ("F", 0.6))
             for age, rate in zip(AGES[:5], Q, strict=False)]  # fmt: skip
    return [["year", "sex", "age", "qx"], *sorted(lines, key=order)]


TABLES = {
    "plain": (down(["Age", "qx"], AGES, Q), {}),
    "across": (across(down(["Age", "qx"], AGES, Q)), {}),
    "bare": (down([], AGES, Q)[1:], {}),
    "closed": (down(["Age", "q"], range(95, 101), [0.2, 0.25, 0.3, 0.4, 0.5, 1]), {}),
    "per mille": (down(["Age", "q per mille"], AGES, times(1000)), {}),
    "per 100,000": (down(["Age", "q per 100,000"], AGES, times(100_000)), {}),
    "signed": (down(["Age", "qx"], AGES, [f"{x}%" for x in times(100)]), {}),
    "central rates": (down(["Age", "mx"], AGES, Q), {}),
    "central rates in words": (down(["Age", "Central death rate"], AGES, Q), {}),
    "central rates by sex": (down(["Age", "Male mx", "Female mx"], AGES, Q, times(0.6)), MEN),
    "survival": (down(["Age", "px"], AGES, [1 - rate for rate in Q]), {}),
    "survivors": (down(["Age", "lx"], AGES, LIVES), {}),
    "life table": (down(["x", "mx", "qx", "lx"], AGES, times(1.005), Q, LIVES), {}),
    "sexes": (down(["Age", "Male", "Female"], AGES, Q, times(0.6)), {"sex": "female"}),
    "years": (down(["Age", 2021, 2022], AGES, Q, times(0.9)), {"year": 2022}),
    "panels": (down(["Age", "qx"] * 2, AGES[:4], Q[:4], AGES[4:], Q[4:]), {}),
    "long": (long_table(lambda line: 0), {"sex": "female", "year": 2022}),
    "interleaved": (long_table(lambda line: line[2]), {"sex": "male", "year": 2021}),
}
CURVES = {
    "plain": down(["Term", "Zero rate"], TERMS, RATES),
    "across": across(down(["Term", "Zero rate"], TERMS, RATES)),
    "tenors": down(["Tenor", "Rate (%)"], TENORS, PER_CENT),
    "signed": down(["Maturity", "Spot"], TERMS, [f"{x}%" for x in PER_CENT]),
    "annual": down(["Term", "Zero rate, annual"], TERMS, RATES),
    "effective": down(["Term", "Effective"], TERMS, RATES),
    "with forwards": down(["Term", "Zero", "Forward"], TERMS, RATES, [1.2 * x for x in RATES]),
    "one row": [TENORS, RATES],
}
HISTORY = [["Date", *TENORS], ["2024-05-01", *PER_CENT], ["2024-05-02", 3.2, 3.3, 3.6, 3.9, 4.2]]
LAPSES = {
    "by year": down(["Year", "Lapse"], range(1, 5), LAPSE),
    "across": across(down(["Year", "Lapse (%)"], range(1, 5), [8, 6, 5, 4])),
    "alone": [["Lapse"], *([rate] for rate in LAPSE)],
}


def spoils(cell, chance):
    count = SPOILS_A_CELL if as_number(str(cell)) is not None else SPOILS_A_HEADING
    found = dict.fromkeys([None, *(spoiled(str(cell), chance) or None for _ in range(count - 1))])
    # Like a number that is still a number, this heading is another good one.
    return [spoil for spoil in found if spoil != "qx"]


def unaccounted(rows, read):
    """The spoiled cells that change the result, or stop it, without being named."""
    chance = random.Random(20_240_501)
    with gathering_cautions() as cautions:
        good = read(rows)
    assert not cautions
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            for spoil in spoils(cell, chance) if cell is not None else ():
                table = [list(line) for line in rows]
                table[i][j] = spoil
                try:
                    with gathering_cautions() as cautions:
                        if read(table) == good:
                            continue
                    said = " ".join(cautions)
                except InputError as error:
                    said = str(error).rpartition(".csv: ")[2]
                if not names(said, spoil, rows, i, j):
                    yield f"{cell!r} as {spoil!r}: {said or 'nothing is said'}"


def names(said, spoil, rows, i, j):
    if spoil is not None and re.search(rf"(['(:,] ?|error ){re.escape(spoil)}[').,]", said):
        return True
    if spoil is None and as_number(str(rows[i][j])) is None:
        return bool(said)  # A heading that is gone has no name.
    beside = {x for x in (*rows[i], *(row[j] for row in rows[:1])) if x is not None}
    beside |= {TERMS[TENORS.index(x)] for x in beside if x in TENORS} | {i}
    places = "|".join(re.escape(str(x)) for x in beside)
    return bool(re.search(rf"\b([Aa]ge|term|year|value|of) '?({places})(?![\d.]\d)", said)) or (
        spoil is None and "blank" in said
    )


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        with (tmp_path / "input.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return tmp_path / "input.csv"

    return save


@pytest.mark.parametrize("is_file", [True, False])
@pytest.mark.parametrize("layout", TABLES)
def test_a_spoiled_mortality_table(layout, is_file, saved):
    rows, choice = TABLES[layout]

    def read(rows):
        table = xlva.mortality(saved(rows) if is_file else rows, **choice)
        return table.first_age, table.q

    assert "\n".join(unaccounted(rows, read)) == ""


@pytest.mark.parametrize("is_file", [True, False])
@pytest.mark.parametrize("layout", CURVES)
def test_a_spoiled_curve(layout, is_file, saved):
    def read(rows):
        return xlva.zero_curve(saved(rows)) if is_file else read_curve("rate", rows)

    assert "\n".join(unaccounted(CURVES[layout], read)) == ""


def test_spoiled_yields_by_date(saved):
    assert "\n".join(unaccounted(HISTORY, lambda rows: xlva.par_yields(saved(rows)))) == ""


@pytest.mark.parametrize("layout", LAPSES)
def test_a_spoiled_lapse_schedule(layout):
    assert "\n".join(unaccounted(LAPSES[layout], read_lapse)) == ""


@pytest.mark.parametrize(
    "heading", ["Male", "Rate", "Death rate", "2012 IAM Basic", "AM92", "Non-smoker", "F", 2024]
)
def test_a_usual_heading_over_q_needs_no_caution(heading):
    with gathering_cautions() as cautions:
        assert xlva.mortality(down(["Age", heading], AGES, Q)).q == tuple(Q)
    assert not cautions


def test_a_fit_says_which_column_of_a_file_it_read(saved):
    fit = xlva.fit_gompertz(saved(down(["Age", "mx"], AGES, Q)))
    assert re.search(r"m\(x\).*'mx'", " ".join(fit.notes))
