"""Each policy's terms from our own columns, which the other layouts share where they can."""

from typing import Any, cast

import numpy as np

from xlva.contracts import RIDERS
from xlva.contracts.bases import LOCKING_IN, ROLLING_UP
from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, Limits, short_repr
from xlva.inputs.column_names import as_typed
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.headings import Unit
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.riders import is_one_of, or_option, read_cell, read_riders
from xlva.inputs.policies.times import Times
from xlva.inputs.terms import in_whole_months
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, as_number
from xlva.tabular.series import has_unit

# Columns by the name of a term, and `count`.
Terms = dict[str, Array]

LIMITS = {name: cast(Limits, term.limits) for name, term in ALL_TERMS.items()}
LIMITS["count"] = Limits(0, 1e12)

# A fee as high as this is likelier to be a per cent that has lost its sign.
_HIGH_FEE = 0.1


def own_terms(columns: Columns, options: BookOptions) -> Terms:
    terms = read_times(columns, options)
    terms["premium"] = premium = columns.amounts("premium", LIMITS["premium"])
    for name in ("account", "base"):
        default = options.terms.get(name)
        said = "the premium" if default is None else f"{default:g}"
        given = columns.amounts(name, LIMITS[name])
        if default is None:
            columns.defaulted[name] = np.isnan(given)
        terms[name] = columns.filled(name, given, premium if default is None else default, said)
        columns.required("premium" if "premium" in columns else name, terms[name])
    return terms | read_riders(columns, options, unless_given=("gmdb",))


def read_times(columns: Columns, options: BookOptions) -> Terms:
    times = Times(columns, options).read()
    return {name: columns.checked(name, years, LIMITS[name]) for name, years in times.items()}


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
    premium = terms.get("premium", np.array(np.nan))
    terms["premium"] = columns.filled("premium", premium, stand_in)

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
    for name in ("fee", "fund_fee"):
        if name in columns and not columns.unit(name).name:
            typed = as_typed(columns.heading(name))
            columns.note(
                terms[name] >= _HIGH_FEE,
                f"Caution: {name} is {_HIGH_FEE:.0%} a year or more in {{}}. If the column is in "
                f"per cent, add the option columns={typed}:{name} in percent.",
            )
    if "account" in columns.defaulted and (funds := _held_in_funds(terms, options)) is not None:
        summed = columns.defaulted["account"] & ~np.isnan(funds)
        terms["account"] = np.where(summed, funds, terms["account"])
        columns.defaulted["account"] = columns.defaulted["account"] & ~summed
    _note_defaults_in_force(terms, columns, options)
    if np.any(no_premium := np.isnan(premium) & (terms["elapsed"] > 0)):
        columns.note(
            no_premium & _refers_to_principal(terms, options),
            "Caution: a cap or a simple roll-up refers to the premium, but none is given for {} in "
            "force, so today's base stands in. Give the premium.",
        )
    return terms


def _refers_to_principal(terms: Terms, options: BookOptions) -> Array:
    refers = np.array(False)
    for rider in ("", *(f"{name}_" for name in RIDERS)):
        cap, compounding = f"{rider}cap", f"{rider}compounding"
        refers = refers | (cap in options.terms) | ~np.isnan(terms.get(cap, np.nan))
        said = terms.get(compounding, np.array(options.terms.get(compounding), object))
        refers = refers | is_one_of(said, "simple")
    return refers


def _held_in_funds(terms: Terms, options: BookOptions) -> Array | None:
    if "funds" not in terms:
        return np.array(sum(options.terms["funds"])) if "funds" in options.terms else None
    return np.array([sum(x) if x else np.nan for x in np.atleast_1d(terms["funds"])])


def _note_defaults_in_force(terms: Terms, columns: Columns, options: BookOptions) -> None:
    """The premium stands in for the account and the base, though they have moved since issue."""
    in_force = terms["elapsed"] > 0
    if "account" not in columns:
        columns.note(
            in_force & columns.defaulted.get("account", False),
            "There is no account, so it is taken as the premium in {} in force.",
        )
    if not np.any(no_base := columns.defaulted.get("base", False) & in_force):
        return

    def given(name: str) -> Any:
        return np.nan_to_num(terms.get(name, 0.0), nan=0.0) + options.terms.get(name, 0.0) != 0

    has_moved = np.array(False)
    for rider in RIDERS.keys() & terms.keys():
        rolls_up = is_one_of(terms[rider], *ROLLING_UP) & (
            (terms["rollup"] != 0) | given(f"{rider}_rollup")
        )
        is_drawn = rider == "gmwb" and ~is_one_of(terms[rider], None, "none") & ~given("balance")
        moves = rolls_up | is_drawn | is_one_of(terms[rider], *LOCKING_IN)
        has_moved = has_moved | (moves & ~given(f"{rider}_base"))
    columns.note(
        no_base & has_moved,
        "Caution: no base is given for {} in force, so it is taken as the premium, with no "
        "roll-up, lock-in or withdrawal since issue. Give today's base.",
    )


def _further_term(columns: Columns, name: str, options: BookOptions) -> Array:
    if (form := ALL_TERMS[name].form) == "number":
        return columns.numbers(name, LIMITS[name])
    return (
        columns.amounts(name, LIMITS[name]) if form == "amount" else _values(columns, name, options)
    )


def _values(columns: Columns, name: str, options: BookOptions) -> Array:
    """A column whose cells are read as that setting would be, with the option in its blanks."""
    unit = columns.unit(name) if name in columns else Unit()

    def read(cell: Cell) -> Any:
        if unit.per != 1 and not has_unit(cell):
            # A cell that shows 5% holds 0.05, which the heading would make 0.05%.
            if (number := as_number(cell)) is None or (0 < number < 0.5 and not unit.stated):
                raise InputError(
                    f"{name} is {short_repr(cell)}, under a heading that says {unit.name}. Write "
                    "each number with its sign, as in 5% 4%."
                )
            cell = number / unit.per
        return read_cell(name, cell)

    return or_option(columns.values(name, read), name, options)
