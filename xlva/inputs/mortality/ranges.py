"""A mortality table from a range of ages and q."""

import re
from itertools import pairwise

from xlva.errors import InputError
from xlva.lives import Table
from xlva.tabular.cells import Cell, Rows, as_number, key
from xlva.tabular.series import Column, columns, least_top_rate, only_column

_AGE_IN_WORDS = re.compile(r"(?:age\s*)?(\d{1,3})\s*(?:\+|years?|and over)?", re.IGNORECASE)
_Q_HEADING = re.compile(r"(1000)?qx?(per.*)?")
_ROW_NUMBERS = {"no", "row", "index", "year", "duration"}
_Q_WORD = re.compile(r"(?<![a-z])q[ _(]*[xy]?(?![a-z])", re.IGNORECASE)
_OTHER_FUNCTIONS = {
    "survivors": r"l[ _(]*x",
    "deaths": r"d[ _(]*x",
    "life expectancy": r"^e[ _(]*x\)?$|expectancy",
    "survival rates": r"p[ _(]*x|survival",
    "central rates": r"m[ _(]*x|central (death )?rates?",
    "forces": r"(mu|\N{GREEK SMALL LETTER MU})[ _(]*x?|force of mortality",
}


def table_from_range(rows: Rows) -> Table:
    found = columns(rows, _age, "age")
    named_q = [column for column in found if _Q_HEADING.fullmatch(key(column.heading))]
    if sum(bool(_Q_WORD.search(column.heading)) for column in found) > 1:
        named_q = []  # Such as qx beside qy, for men and women
    if any(_counts_up(column) for column in found if key(column.heading) not in _ROW_NUMBERS):
        named_q = []  # Which of two running numbers is the age is not ours to guess.
    column = only_column(named_q or found, "death probabilities")
    _check_heading(column.heading)
    column.check_unit(least_top_rate(column.unit, max(column.labels)))
    points = column.points("q", "age")
    _check(points, column)
    return Table(int(points[0][0]), tuple(q for _, q in points))


def _age(cell: Cell) -> float | None:
    if isinstance(cell, str) and (in_words := _AGE_IN_WORDS.fullmatch(cell)):
        return float(in_words[1])
    return as_number(cell)


def _check_heading(heading: str) -> None:
    for other, words in _OTHER_FUNCTIONS.items():
        if re.search(rf"\b({words})\b", heading.casefold()) and not _Q_WORD.search(heading):
            raise InputError(f"The column {heading!r} holds {other}. Select the column of q.")


def _counts_up(column: Column) -> bool:
    values = [x for x in map(as_number, column.cells) if x is not None]
    return len(values) > 1 and all(abs(b - a) == 1 for a, b in pairwise(values))


def _check(points: list[tuple[float, float]], column: Column) -> None:
    if len(points) >= 5 and points[0][0] < 90 and all(0.9 < q < 1 for _, q in points[:5]):
        raise InputError(
            f"q at age {points[0][0]:g} is {points[0][1]:g}, so the column looks like survival "
            "rates. Give q, which is 1 less each."
        )
    for years, (age, q) in enumerate(points):
        if not age.is_integer() or not 0 <= age <= 150:
            raise InputError(f"{age:g} is not a whole age from 0 to 150. Put the ages before q.")
        if age != points[0][0] + years:
            raise InputError(
                f"age {points[0][0] + years:g} is missing. Give q for every age from "
                f"{points[0][0]:g} to {points[-1][0]:g}."
            )
        if not 0 <= q <= 1:
            hint = ' If the column is per mille or per cent, head it "q per mille" or "q (%)".'
            raise InputError(
                f"q at age {age:g} is {q:g} but must be from 0 to 1."
                + (hint if q > 1 and column.unit == 1 else "")
            )
