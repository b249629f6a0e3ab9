"""Each policy's terms from our own columns, which the other layouts share where they can."""

from typing import Any, cast

import numpy as np

from xlva.contracts import RIDERS, TERMS
from xlva.contracts.bases import LOCKING_IN, ROLLING_UP
from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, Limits
from xlva.inputs.policies.calendar import years_between
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.settings import Settings
from xlva.inputs.terms import in_whole_months, read_term
from xlva.numerics.arrays import Array, objects
from xlva.tabular.cells import Cell, as_number, key

# Columns by the name of a term, and `count`.
Terms = dict[str, Array]

LIMITS = {name: cast(Limits, term.limits) for name, term in ALL_TERMS.items()}
LIMITS["count"] = Limits(0, 1e12)

_TIMES = {"age": "birth_date", "elapsed": "issue_date", "term": "maturity_date"}


def own_terms(columns: Columns, options: BookOptions) -> Terms:
    terms = read_times(columns, options)
    terms["premium"] = premium = columns.amounts("premium", LIMITS["premium"])
    for name in ("account", "base"):
        default = options.terms.get(name)
        said = "the premium" if default is None else f"{default:g}"
        given = columns.amounts(name, LIMITS[name])
        terms[name] = columns.filled(name, given, premium if default is None else default, said)
        columns.required("premium" if "premium" in columns else name, terms[name])
    return terms | read_riders(columns, options, unless_given=("gmdb",))


def read_times(columns: Columns, options: BookOptions) -> Terms:
    """Age, elapsed and term. A date stands in for a number that is absent or blank."""
    times = {name: columns.numbers(name) for name in _TIMES}
    wanted = [
        name for name, day in _TIMES.items() if day in columns and np.isnan(times[name]).any()
    ]
    if wanted and (today := _valuation_dates(columns, options, wanted)) is not None:
        for name in wanted:
            blank = np.isnan(times[name])
            times[name] = np.where(blank, _from_dates(columns, name, today, blank), times[name])
    if "issue_date" not in columns:
        default = options.terms.get("elapsed", 0.0)
        times["elapsed"] = columns.filled("elapsed", times["elapsed"], default, f"{default:g}")
    for name, day in _TIMES.items():
        columns.required(name if name in columns else day, times[name])
        columns.checked(name, times[name], LIMITS[name])
    return times


def _valuation_dates(columns: Columns, options: BookOptions, wanted: list[str]) -> Array | None:
    if "valuation_date" not in columns and not options.valuation_date:
        if dated := [_TIMES[name] for name in wanted if name not in columns]:
            raise InputError(
                f"{dated[0]} needs a valuation date. Add a column valuation_date, or an option "
                "such as valuation_date=2024-12-31."
            )
        return None
    days, option = columns.dates("valuation_date"), np.array(options.valuation_date, "M8[D]")
    columns.reject(
        (days < option) | (days > option),
        f"valuation_date is not the {option} of the options. Make them agree, or give only one.",
    )
    return np.where(np.isnat(days), option, days)


def _from_dates(columns: Columns, name: str, today: Array, needed: Array) -> Array:
    column = _TIMES[name]
    day = columns.dates(column)
    columns.reject(needed & np.isnat(today), "valuation_date is blank. Enter it.")
    if name != "term":
        columns.reject(needed & (day > today), f"{column} is after the valuation date. Check it.")
        return years_between(day, today)
    columns.reject(needed & (day < today), "maturity_date is before the valuation date. Check it.")
    # Counted from issue, so that a maturity on an anniversary ends a policy year exactly.
    issued = columns.dates("issue_date")
    start = np.where(np.isnat(issued), today, issued)
    return years_between(start, day) - years_between(start, today)


def read_riders(columns: Columns, options: BookOptions, unless_given: tuple[str, ...]) -> Terms:
    """The base of each rider. `unless_given` roll up where table and options name no rider."""
    named = [rider for rider in RIDERS if rider in columns or rider in options.terms]
    if not named:
        if "gmab" not in unless_given:
            columns.note(
                True,
                "Neither gmdb nor gmab is given, so each policy has a roll-up death benefit, "
                "which at rollup 0 returns the premium, and no maturity benefit.",
            )
        return dict.fromkeys(unless_given, np.array("rollup", object))
    kinds = {rider: _values(columns, rider, options) for rider in named}
    columns.reject(
        np.logical_and.reduce(np.broadcast_arrays(*(is_one_of(x, None) for x in kinds.values()))),
        f"Neither gmdb nor gmab is given. Enter one of: {', '.join(TERMS['gmdb'].choices)}.",
    )
    return kinds


def is_one_of(column: Array, *words: str | None) -> Array:
    return np.logical_or.reduce([np.equal(column, np.array(word, object)) for word in words])


def completed(terms: Terms, columns: Columns, options: BookOptions) -> Terms:
    """The terms that the layout has worked out, with those of all the other columns."""
    terms = dict(terms)
    for name in ("rollup", "fee", "fund_fee", "lapse"):
        default = np.atleast_1d(options.terms.get(name, 0.0))
        if name in terms:
            continue
        if default.size == 1 and (name != "lapse" or columns.are_numbers(name)):
            said = "" if name == "rollup" else f"{default[0]:g}"
            given = columns.numbers(name, LIMITS[name])
            terms[name] = columns.filled(name, given, default[0], said)
        else:
            terms[name] = _values(columns, name, options)
    if "count" not in terms:
        count = columns.amounts("count", LIMITS["count"])
        terms["count"] = columns.filled("count", count, 1.0, "1")
    # Without a premium, the base is the principal that a cap or a simple roll-up refers to.
    stand_in = np.maximum(terms["base"], 1e-100)
    terms["premium"] = columns.filled("premium", terms.get("premium", np.array(np.nan)), stand_in)

    def any_base_is(*kinds: str) -> Any:
        found = (is_one_of(terms[rider], *kinds) for rider in RIDERS if rider in terms)
        return np.logical_or.reduce(np.broadcast_arrays(*found))

    if np.any(terms["rollup"]):
        columns.note(
            (terms["rollup"] != 0) & ~any_base_is(*ROLLING_UP),
            "rollup is not used in {}, where neither benefit is rollup or greater.",
        )
    if "period" in columns:
        period = columns.numbers("period")
        period = np.where(any_base_is(*LOCKING_IN) & (period != 0), period, np.nan)
        terms["period"] = np.asarray(
            in_whole_months(columns.checked("period", period, LIMITS["period"]))
        )
    for name in columns.names:
        if name in ALL_TERMS and name not in terms:
            terms[name] = _further_term(columns, name, options)
    return terms


def _further_term(columns: Columns, name: str, options: BookOptions) -> Array:
    if (form := ALL_TERMS[name].form) == "number":
        return columns.numbers(name, LIMITS[name])
    return (
        columns.amounts(name, LIMITS[name]) if form == "amount" else _values(columns, name, options)
    )


def _values(columns: Columns, name: str, options: BookOptions) -> Array:
    """A column whose cells are read as that setting would be, with the option in its blanks."""

    def read(cell: Cell) -> Any:
        if name in RIDERS and (as_number(cell) == 0 or key(str(cell)) in ("no", "false")):
            return "none"
        return ALL_TERMS[name].checked(read_term(Settings(((name, cell),), [name]), name))

    values = columns.values(name, read)
    if name not in options.terms:
        return values
    return np.where(is_one_of(values, None), objects([options.terms[name]]).reshape(()), values)
