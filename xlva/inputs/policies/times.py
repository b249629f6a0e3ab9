"""Each policy's age, years since issue and years left, from all the columns that tell of them."""

import re
from functools import cached_property

import numpy as np

from xlva.errors import AGE, YEARS, InputError, Limits
from xlva.inputs.column_names import as_typed
from xlva.inputs.policies.calendar import MOST, years_between
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.options import BookOptions
from xlva.numerics.arrays import Array

MONTHS = Limits(0, 12 * YEARS.high)

_DATES = {"age": "birth_date", "elapsed": "issue_date", "term": "maturity_date"}
_OTHERS = {
    "age": ("issue_age",),
    "elapsed": ("elapsed_months",),
    "term": ("policy_term", "maturity_age"),
}
# In years. Two figures agree within the first, or within a year where one is a whole number.
# The age at issue and the age today may each be rounded, and in different ways.
_NEAR, _NEAR_AGES = 0.1, 1.5


class Times:
    """The first column that gives a figure is used, and the others must agree with it."""

    def __init__(self, columns: Columns, options: BookOptions) -> None:
        self._columns, self._options = columns, options

    def read(self) -> dict[str, Array]:
        columns = self._columns
        term, to_age = columns.term("term")
        whole_term, whole_to_age = columns.term("policy_term")
        last_age = _or(to_age, whole_to_age)
        last_age = self._merged(
            "the last age", last_age, "maturity_age", columns.numbers("maturity_age", AGE)
        )
        issue_age = columns.numbers("issue_age", AGE)
        age = self.with_date("age", columns.numbers("age"), needed=np.isnan(issue_age))
        term = self.with_date("term", term, needed=np.isnan(whole_term) & np.isnan(last_age))

        months = columns.numbers("elapsed_months", MONTHS)
        elapsed = self._merged("elapsed", columns.numbers("elapsed"), "elapsed_months", months / 12)
        self._check_years(elapsed, whole_term)
        for since_issue in (whole_term - term, age - issue_age):
            if "issue_date" not in columns or self._today is None:
                elapsed = _or(elapsed, np.maximum(since_issue, 0))
        elapsed = self.with_date("elapsed", elapsed)
        if "issue_date" not in columns:
            default = self._options.terms.get("elapsed", 0.0)
            elapsed = columns.filled("elapsed", elapsed, default, f"{default:g}")

        age = self._merged("age", age, "issue_age", issue_age + elapsed, _NEAR_AGES)
        columns.reject(whole_term < elapsed, "elapsed is past the end of policy_term. Check both.")
        term = self._merged("term", term, "policy_term", whole_term - elapsed)
        if self._today is None and {"issue_date", "maturity_date"} <= set(columns.names):
            dated = years_between(*(columns.dates(_DATES[x], False) for x in ("elapsed", "term")))
            self._merged("term", term, "maturity_date", dated - elapsed)
        columns.reject(last_age < age, "term runs to an age that is already past. Check both.")
        column = next((x for x in ("maturity_age", "policy_term") if x in columns), "term")
        term = self._merged("term", term, column, last_age - age, _NEAR_AGES)
        self._doubt_origin(elapsed)
        times = {"age": age, "elapsed": elapsed, "term": term}
        for name in ("elapsed", "age", "term"):
            given = [each for each in (name, _DATES[name], *_OTHERS[name]) if each in columns]
            columns.required((given or [name])[0], times[name])
        return times

    def with_date(self, name: str, years: Array, needed: Array | bool = True) -> Array:
        """Its date stands in for a figure that is blank and `needed`, and checks any other."""
        columns, column = self._columns, _DATES[name]
        if column not in columns:
            return years
        needed = np.isnan(years) & needed
        if (today := self._today) is None:
            if needed.any() and name not in columns:
                raise InputError(
                    f"{column} needs a valuation date. Add a column valuation_date, or an option "
                    "such as valuation_date=2024-12-31."
                )
            columns.note(True, f"There is no valuation date, so {column} does not give {name}.")
            return years
        day = columns.dates(column, needed)
        columns.reject(needed & np.isnat(today), "valuation_date is blank. Enter it.")
        if name == "term":
            columns.reject(day < today, "maturity_date is before the valuation date. Check it.")
            # Counted from issue, so that a maturity on an anniversary ends a policy year exactly.
            issued = columns.dates("issue_date", False)
            start = np.where(np.isnat(issued), today, issued)
            dated = years_between(start, day) - years_between(start, today)
        else:
            columns.reject(day > today, f"{column} is after the valuation date. Check it.")
            dated = years_between(day, today)
        return self._merged(name, years, column, dated)

    @cached_property
    def _today(self) -> Array | None:
        columns, option = self._columns, np.array(self._options.valuation_date, "M8[D]")
        if "valuation_date" not in columns:
            return None if np.isnat(option) else option
        stands_in = any(day in columns and x not in columns for x, day in _DATES.items())
        days = columns.valuation_dates = columns.dates("valuation_date", stands_in)
        columns.reject(
            (days < option) | (days > option),
            f"valuation_date is not the {option} of the options. Make them agree, or give one.",
        )
        return np.where(np.isnat(days), option, days)

    def _merged(
        self, name: str, years: Array, column: str, other: Array, near: float = _NEAR
    ) -> Array:
        """`other` is the same figure by another `column`."""
        if column not in self._columns:
            return years
        gap = abs(years - other)
        if np.any(suspect := (gap > near) & np.isfinite(years)):
            is_rounded = (years % 1 == 0) | (other % 1 == 0)
            typed = as_typed(self._columns.heading(column))
            self._columns.reject_each(
                suspect & ~(is_rounded & (gap < 1 - 1e-9)),
                lambda given, found: (
                    f"{name} is {given:.4g}, but {column} makes it {found:.4g}. Make them agree, "
                    f"or add the option ignore={typed}."
                ),
                years,
                other,
            )
        return _or(years, other)

    def _doubt_origin(self, elapsed: Array) -> None:
        """Whether the times are counted from issue or from today."""
        columns = self._columns
        from_issue = [x for x in ("issue_age", "policy_term") if x in columns]
        since_issue = [x for x in ("elapsed", "elapsed_months", "issue_date") if x in columns]
        if from_issue and not since_issue and "account" in columns:
            columns.note(
                elapsed == 0,
                f"Caution: {from_issue[0]} is as at issue, but no column gives the time since, so "
                "it is taken as 0 in {}. Add elapsed or issue_date.",
            )
        is_bare = "term" in columns and "term" not in columns.stated
        if from_issue != ["issue_age"] or "age" in columns or "maturity_date" in columns:
            return
        if is_bare and not re.search("(?i)remain|left|outstanding|to", columns.heading("term")):
            typed = as_typed(columns.heading("term"))
            advice = (
                f"Add the option columns={typed}:policy_term if it is counted from issue, as "
                f"issue_age is, or columns={typed}:term if it is the years left."
            )
            # Beside our own name for the time since issue, term probably has our meaning too.
            if any(columns.heading(x).lower() == x for x in since_issue):
                columns.note(
                    elapsed > 0, f"Caution: term is read as the years left in {{}}. {advice}"
                )
            else:
                columns.reject(elapsed > 0, f"{typed} could be read two ways. {advice}")

    def _check_years(self, elapsed: Array, whole_term: Array) -> None:
        """Durations in months pass for years in the rows that were issued lately."""
        columns = self._columns
        if "elapsed" not in columns or "policy_term" not in columns or columns.unit("elapsed").name:
            return
        if np.mean(elapsed > whole_term) > 1 - MOST and not np.any(elapsed > 12 * whole_term):
            typed = as_typed(columns.heading("elapsed"))
            columns.reject(
                elapsed > 0,
                f"{typed} is past the end of policy_term in many rows, so it may be in months. "
                f"Add the option columns={typed}:elapsed in months, or in years.",
            )


def _or(years: Array, other: Array) -> Array:
    blank = np.isnan(years)
    return other if blank.all() else np.where(blank, other, years) if blank.any() else years
