"""Each policy's riders: from a column for each, or from one column that names them."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from xlva.contracts import RIDERS, TERMS
from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, short_repr
from xlva.inputs.column_names import as_typed
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.settings import Settings
from xlva.inputs.terms import read_term
from xlva.numerics.arrays import Array, objects
from xlva.tabular.cells import Cell, as_number, key

_YES = "yes"
# Every book has one of these, unless it names another rider.
_USUAL = ("gmdb", "gmab")
_SPELLINGS = {"gmmb": "gmab", "death benefit": "gmdb", "maturity benefit": "gmab"}
_RIDER = re.compile(rf"({'|'.join([*RIDERS, *_SPELLINGS])})")


def read_riders(
    columns: Columns, options: BookOptions, unless_given: tuple[str, ...]
) -> dict[str, Array]:
    """The base of each rider. `unless_given` roll up where table and options name no rider."""
    kinds = {x: _kinds(columns, x, options) for x in RIDERS if x in columns or x in options.terms}
    if "riders" in columns:
        kinds = _with_named(kinds, columns)
    if not kinds:
        if "gmab" not in unless_given:
            columns.note(
                True,
                "Neither gmdb nor gmab is given, so each policy has a roll-up death benefit, "
                "which at rollup 0 returns the premium, and no maturity benefit.",
            )
        return dict.fromkeys(unless_given, np.array("rollup", object))

    def all_are(*words: str | None) -> Array:
        rows = np.array(True)
        for column in sorted(kinds.values(), key=np.size):
            rows = rows & is_one_of(column, *words) if rows.any() else rows
        return rows

    if np.any(bare := all_are(None, "none")):
        columns.reject(
            all_are(None),
            f"Neither gmdb nor gmab is given. Enter one of: {', '.join(TERMS['gmdb'].choices)}.",
        )
        columns.note(bare, "There is no rider, and so no guarantee, in {}.")
    return kinds


def is_one_of(column: Array, *words: str | None) -> Array:
    return np.logical_or.reduce([np.equal(column, np.array(word, object)) for word in words])


def is_no(cell: Cell) -> bool:
    return as_number(cell) == 0 or key(str(cell)) in ("no", "n", "false")


def read_cell(name: str, cell: Cell) -> Any:
    """As that setting would be read."""
    return ALL_TERMS[name].checked(read_term(Settings(((name, cell),), [name]), name))


def or_option(values: Array, name: str, options: BookOptions) -> Array:
    """With the option in the blanks."""
    if name not in options.terms:
        return values
    return np.where(is_one_of(values, None), objects([options.terms[name]]).reshape(()), values)


def kind_named(cell: Cell) -> str | None:
    """The kind of base that the cell spells, if any."""
    if isinstance(cell, str):
        with suppress(InputError):
            return None if (kind := read_cell("gmdb", cell)) == "none" else kind
    return None


@lru_cache(maxsize=1024)
def riders_named(cell: Cell) -> tuple[tuple[str, str], ...]:
    """Riders and their bases, where the cell says no more than those.

    >>> riders_named("GMDB (ratchet) + GMAB"), riders_named("GMDB Plus 7")
    ((('gmdb', 'ratchet'), ('gmab', 'rollup')), ())
    """
    before, *parts = _RIDER.split(re.sub(r"[\W_]+|\b(and|with|only)\b", " ", str(cell).lower()))
    riders, words = [_SPELLINGS.get(x, x) for x in parts[::2]], [x.strip() for x in parts[1::2]]
    if before.strip():  # As in "ratchet GMDB"
        if not words or words[-1]:
            return ()
        words = [before.strip(), *words[:-1]]
    kinds = [kind_named(word) or "" if word else "rollup" for word in words]
    return tuple(zip(riders, kinds, strict=True)) if all(kinds) else ()


def _kinds(columns: Columns, rider: str, options: BookOptions) -> Array:
    ticks = []

    def read(cell: Cell) -> Any:
        if as_number(cell) == 1 or key(str(cell)) in (_YES, "y", "x", "true"):
            ticks.append(cell)
            return _YES
        return "none" if is_no(cell) else read_cell(rider, cell)

    kinds = columns.values(rider, read)
    if not ticks:
        return or_option(kinds, rider, options)
    if rider not in options.terms:
        typed = columns.heading(rider)
        reason = (
            f"{short_repr(typed)} says yes, but not which kind of base. Add an option such as "
            f"{rider}=rollup to say so, or ignore={as_typed(typed)} to leave the rider out."
        )
        if rider not in _USUAL:
            raise InputError(reason)
        columns.reject(is_one_of(kinds, _YES), reason)
    # Beside yes, a blank is no.
    kinds = np.where(is_one_of(kinds, None), "none", kinds)
    return np.where(is_one_of(kinds, _YES), options.terms.get(rider, "none"), kinds)


def _with_named(kinds: dict[str, Array], columns: Columns) -> dict[str, Array]:
    """The column `riders` gives the riders where nothing else does, and else is held to them."""
    typed, products = columns.heading("riders"), [dict[str, str]()]

    def read(cell: Cell) -> int:
        if not (named := riders_named(cell)) and not kinds and key(str(cell)) != "none":
            raise InputError(
                f"{short_repr(typed)} is {short_repr(cell)}. Name riders alone, such as GMAB or "
                "GMDB ratchet + GMAB; or give a column for each, such as gmdb and gmab."
            )
        products.append(dict(named) or {"gmdb": "none"})
        return len(products) - 1

    codes = np.maximum(columns.codes("riders", read), 0)
    named = {
        rider: np.asarray(objects([each.get(rider) for each in products])[codes], object)
        for rider in RIDERS
        if any(rider in each for each in products)
    }
    if not kinds:
        columns.reject(codes == 0, f"{short_repr(typed)} is blank. Enter the riders.")
        columns.note(True, "A rider that is named without a kind of base is taken as rollup.")
        return named
    for rider, column in named.items():
        lacking = is_one_of(kinds.get(rider, np.array(None)), None, "none")
        clash = lacking & ~is_one_of(column, None, "none")
        if any(each in columns for each in RIDERS):
            columns.reject(
                clash,
                f"{short_repr(typed)} names a {rider}, but the other columns give none. Make them "
                f"agree, or add the option ignore={as_typed(typed)}.",
            )
        else:
            columns.note(
                clash, f"Caution: the options leave out the {rider} that is named in {{}}."
            )
    return kinds
