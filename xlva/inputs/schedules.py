"""Ranges of rates by term or by policy year."""

import re

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.settings import number_list, number_or_curve
from xlva.markets import Curve
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import (
    Cell,
    Cells,
    Rows,
    across,
    as_number,
    as_tenor,
    filled,
    is_default,
    key,
    rows_of,
    with_index,
)
from xlva.tabular.series import Column, columns, heads_labels, only_column

_POLICY_YEAR = re.compile(r"(?:year\s*)?(\d{1,3})\s*\+?", re.IGNORECASE)
# Headings of what could pass for a curve's values, and what is wanted instead.
_OTHER_CURVES = {
    "rate": (r"\b(forwards?|fwd|discount factors?|df|par|prices?)\b", "zero rates"),
    "vol": (r"\b(implied|variances?)\b", "instantaneous volatilities"),
}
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
        column = only_column(columns(rows, as_tenor, "term"), name)
        _check_curve(name, column)
        return Curve(*zip(*column.points(name, "term"), strict=True))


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
        if len(used) > 1 and len(used[0]) > 1 and _has_policy_years(used):
            column = only_column(columns(used, _policy_year, "policy year"), "lapse rates")
        else:
            column = _unlabelled(rows)
        column.check_unit(least=1)
        years, rates = zip(*column.points("lapse", "policy year"), strict=True)
        for expected, year in enumerate(years, 1):
            if year != expected:
                raise InputError(
                    f"lapse has policy year {year:g} where {expected} should be. "
                    "Give a rate for each year from 1."
                )
        return rates


def _check_curve(name: str, column: Column) -> None:
    other, wanted = _OTHER_CURVES.get(name, ("", ""))
    if other and re.search(other, column.heading.lower()):
        raise InputError(f"The column is headed {short_repr(column.heading)}. Give {wanted}.")
    if max(column.labels) < 0.5 and not column.heading:
        raise InputError(
            f"The longest term would be {max(column.labels):g} years. Put the terms, in years, "
            "before the values, or head the two columns Term and Value."
        )
    column.check_unit(least=0.5)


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
    years = tuple(map(float, range(1, len(line) - first + 1)))
    return Column(heading, "", years, line[first:])
