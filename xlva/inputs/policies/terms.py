"""Each policy's terms from our own columns, which the other layouts share where they can."""

from typing import Any

import numpy as np

from xlva.errors import InputError
from xlva.inputs.contracts import in_whole_months
from xlva.inputs.policies.calendar import years_between
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.options import LIMITS, BookOptions
from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables import BASES
from xlva.pricing.engines.tables.policies import GREATER, NONE, ROLLUP
from xlva.tabular.cells import Cell, as_number, choose, key

# Arrays by the name of a field of `Policies`, and `count`.
Terms = dict[str, Array]

_TIMES = {"age": "birth_date", "elapsed": "issue_date", "term": "maturity_date"}


def own_terms(columns: Columns, options: BookOptions) -> Terms:
    terms = read_times(columns, options)
    premium = columns.amounts("premium", LIMITS["premium"])
    for name in ("account", "base"):
        default = options.defaults.get(name)
        said = "the premium" if default is None else f"{default:g}"
        given = columns.amounts(name, LIMITS[name])
        terms[name] = columns.filled(name, given, premium if default is None else default, said)
        columns.required("premium" if "premium" in columns else name, terms[name])
    return terms | read_benefits(columns, options, unless_given=(ROLLUP, NONE))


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
        default = options.defaults.get("elapsed", 0.0)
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


def read_benefits(columns: Columns, options: BookOptions, unless_given: tuple[int, int]) -> Terms:
    """The base of each benefit. `unless_given` is for a table and options that name neither."""
    names = {"death": "gmdb", "maturity": "gmab"}
    if not any(name in columns or name in options.defaults for name in names.values()):
        if unless_given[1] == NONE:
            columns.note(
                True,
                "Neither gmdb nor gmab is given, so each policy has a roll-up death benefit, "
                "which at rollup 0 returns the premium, and no maturity benefit.",
            )
        return dict(zip(names, map(np.array, unless_given), strict=True))
    bases = {benefit: _bases(columns, name, options) for benefit, name in names.items()}
    columns.reject(
        np.maximum(*bases.values()) < 0,
        f"Neither gmdb nor gmab is given. Enter one of: {', '.join(BASES)}.",
    )
    return {benefit: np.maximum(codes, NONE) for benefit, codes in bases.items()}


def _bases(columns: Columns, name: str, options: BookOptions) -> Array:
    def read(cell: Cell) -> int:
        says_no = as_number(cell) == 0 or key(str(cell)) in ("no", "false")
        return NONE if says_no else BASES.index(choose(name, cell, BASES))

    codes = columns.codes(name, read)
    if name not in options.defaults:
        return codes
    return np.where(codes < 0, BASES.index(options.defaults[name]), codes)


def completed(terms: Terms, columns: Columns, options: BookOptions) -> Terms:
    """With the rates, the period and the count, where the layout has not worked them out."""
    terms = dict(terms)
    for name in ("rollup", "fee", "fund_fee", "lapse"):
        if name not in terms:
            default = options.defaults.get(name, 0.0)
            said = "" if name == "rollup" else f"{default:g}"
            terms[name] = columns.filled(name, columns.numbers(name, LIMITS[name]), default, said)
    if "count" not in terms:
        terms["count"] = columns.filled(
            "count", columns.amounts("count", LIMITS["count"]), 1.0, "1"
        )

    def either_is(*bases: int) -> Any:
        return np.any([terms[x] == base for x in ("death", "maturity") for base in bases], axis=0)

    terms["death"], terms["maturity"] = np.broadcast_arrays(terms["death"], terms["maturity"])
    if np.any(terms["rollup"]):
        columns.note(
            (terms["rollup"] != 0) & ~either_is(ROLLUP, GREATER),
            "rollup is not used in {}, where neither benefit is rollup or greater.",
        )
    period = columns.numbers("period")
    locks_in = np.maximum(terms["death"], terms["maturity"]) > ROLLUP
    period = np.where(locks_in & (period != 0), period, np.nan) if period.ndim else period
    period = np.asarray(in_whole_months(columns.checked("period", period, LIMITS["period"])))
    terms["period"] = columns.filled("period", period, options.defaults.get("period", 1.0))
    return terms
