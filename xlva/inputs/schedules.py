"""Ranges of rates by term or by policy year."""

import re

import numpy as np

from xlva.cautions import caution
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.market_data.curve_files import VOLATILITIES, ZERO_RATES, range_curve
from xlva.inputs.settings import number_list, number_or_curve
from xlva.markets import Curve
from xlva.numerics.arrays import Values
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import (
    Cell,
    Cells,
    Rows,
    across,
    as_number,
    filled,
    is_default,
    key,
    rows_of,
    with_index,
)
from xlva.tabular.series import Column, columns, heads_labels, only_column

_POLICY_YEAR = re.compile(r"(?:year\s*)?(\d{1,3})\s*\+?", re.IGNORECASE)
_NOT_LAPSE = re.compile(
    r"persist|retention|renewal|in.force|cumulative|monthly|quarterly|per (month|quarter)"
    r"|charge|penalt|mortality|\bqx\b|multipl|factor"
)
_LAPSE_HEADING = re.compile(r"laps|surrender|withdraw|storno|rachat|exit|rate|annual|%|^wx?$")
_NO_RATE = {"", "na", "nil", "none", "zero", "tbc", "tbd"}


def read_curve(name: str, cells: Cells) -> float | Curve:
    """One number, `term:value` text, or a range of terms and values."""
    rows = filled(rows_of(name, with_index(cells)))
    with naming(name):
        if not rows:
            raise InputError(f"{name} is blank. Enter a number, or a range of terms and values.")
        if len(rows) == 1 == len(rows[0]):
            cell = rows[0][0]  # A fit's settings text names what it holds.
            return number_or_curve(
                name, [cell.removeprefix(f"{name}=") if isinstance(cell, str) else cell]
            )
        return range_curve(rows, VOLATILITIES if name == "vol" else ZERO_RATES)


@cached_by_value
def read_lapse(cells: Cells) -> tuple[float, ...]:
    """Rates by policy year, alone or beside the years."""
    rows = rows_of("lapse", with_index(cells))
    if is_default(rows):
        return ()
    if len(rows) == 1 == len(rows[0]):
        return number_list("lapse", rows[0])
    with naming("lapse"):
        used = filled(rows)
        if has_years := len(used) > 1 and len(used[0]) > 1 and _has_policy_years(used):
            column = only_column(columns(used, _policy_year, "policy year"), "lapse rates")
        else:
            column = _unlabelled(rows)
        _check_heading(column)
        column.check_unit(least=1)
        years, rates = zip(*column.points("lapse", "policy year"), strict=True)
        if max(rates) > 1:
            raise InputError(
                f"lapse has a rate of {max(rates):g} under {short_repr(column.heading)}, which is "
                'above 100%. Give decimals, or head the rates "Lapse (%)".'
            )
        for expected, year in enumerate(years, 1):
            if year != expected:
                raise InputError(
                    f"lapse has policy year {year:g} where policy year {expected} should be. "
                    "Give a rate for each year from 1."
                )
        # Without years, several blanks are spare room, but one alone may be a rate left out.
        if max(column.labels) > years[-1] and (has_years or len(column.cells) == len(years) + 1):
            caution(
                f"lapse has no rate for policy year {years[-1] + 1:g}, so that of year "
                f"{years[-1]:g} continues."
            )
        return rates


def caution_if_lapse_by_age(age: Values, lapse: Cells) -> None:
    """Rates in the very shape of the ages look like a rate for each, but are one schedule."""
    rows = rows_of("lapse", lapse) if np.size(age) > 1 else ((),)
    if np.shape(age) == (len(rows), len(rows[0])) and len(set(read_lapse(lapse))) > 1:
        caution(
            "lapse has as many cells as age, but is read as one schedule by policy year for every "
            "age. For a rate for each age, use a formula for each; for a schedule, put the policy "
            "years beside the rates."
        )


def _check_heading(column: Column) -> None:
    heading = column.heading.lower()
    titles = "" if _LAPSE_HEADING.search(heading.replace("rate", "")) else column.notes.lower()
    if other := _NOT_LAPSE.search(heading) or re.search(r"persistency|monthly (laps|rate)", titles):
        raise InputError(
            f"The rates are headed or titled {short_repr(other.string)}. Give the annual "
            'probabilities of lapse, headed "Lapse".'
        )


def _policy_year(cell: Cell) -> float | None:
    if isinstance(cell, str) and (year := _POLICY_YEAR.fullmatch(cell)):
        return float(year[1])
    return as_number(cell)


def _lines_of_numbers(rows: Rows) -> list[tuple[Cell, ...]]:
    return [row for row in rows if any(_policy_year(cell) is not None for cell in row)]


def _has_policy_years(rows: Rows) -> bool:
    headed = any(heads_labels(cell, "policy year") for row in rows for cell in row)
    return headed or min(len(_lines_of_numbers(lines)) for lines in (rows, across(rows))) > 1


def _stands_for_a_rate(cell: Cell) -> bool:
    """A blank, a dash, "n/a" or a mistyped number is no heading: it takes up a policy year."""
    text = str(cell or "")
    return (key(text) in _NO_RATE and "%" not in text) or bool(re.search(r"^\d|^.?[.,]\d", text))


def _unlabelled(rows: Rows) -> Column:
    """One line of rates, after any heading. A gap in it is an error, not a rate of 0."""
    lines = min(_lines_of_numbers(across(rows)), _lines_of_numbers(rows), key=len)
    if not lines:
        raise InputError("lapse holds no rates. Give one, or a range of rates by policy year.")
    line = lines[0]
    first = next(i for i, cell in enumerate(line) if _policy_year(cell) is not None)
    while first and _stands_for_a_rate(line[first - 1]):
        first -= 1
    heading = " ".join(cell for cell in line[:first] if isinstance(cell, str))
    *_, nearest = None, *(cell for cell in line[:first] if cell is not None)
    if nearest and not _LAPSE_HEADING.search(str(nearest).lower()):
        caution(
            f"lapse takes {short_repr(nearest)} for a heading, and the cell after it for policy "
            'year 1. Head the rates "Lapse" if that is right.'
        )
    years = tuple(map(float, range(1, len(line) - first + 1)))
    return Column(heading, "", years, line[first:])
