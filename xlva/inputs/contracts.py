"""A contract with one rider, from the arguments of VA_GMDB and its like."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from xlva.contracts import BASES, RIDERS, TERMS, Contract
from xlva.contracts.bases import ROLLING_UP
from xlva.errors import InputError, naming
from xlva.inputs.mortality import read_mortality
from xlva.inputs.schedules import read_lapse
from xlva.inputs.terms import read_terms, term_settings
from xlva.inputs.withdrawals import read_gmwb_as_rider
from xlva.lives import Life
from xlva.lives.table import FRACTIONAL
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import (
    Cells,
    amount,
    check_broadcast,
    choose,
    grid,
    number_or_zero,
    rows_of,
    years_or_life,
)

_ARGUMENTS = ("premium", "age", "term", "rollup", "fee", "lapse")
_OPTIONS = tuple(name for name in TERMS if name not in _ARGUMENTS)


def read_rider(cells: Cells, offered: Collection[str] = tuple(RIDERS)) -> str:
    """The one of the riders on offer that a cell names, in capitals."""
    (first, *beside), *below = rows_of("rider", cells)
    *others, last = names = [name.upper() for name in offered]
    if not first or beside or below:
        raise InputError(f"rider must be one word. Give {', '.join(others)} or {last}.")
    return choose("rider", first, names)


def read_policy(
    rider: str,
    premium: Cells,
    age: Cells,
    term: Cells,
    mortality: Cells,
    rollup: Cells,
    fee: Cells,
    lapse: Cells,
    options: Cells,
) -> tuple[Contract, Life]:
    """The contract and its life, on which some of the options bear."""
    if (rider := rider.lower()) == "gmwb":
        return read_gmwb_as_rider(premium, age, term, mortality, rollup, fee, lapse, options)
    numbers: dict[str, Any] = {
        "premium": grid("premium", premium, amount),
        "age": grid("age", age),
        "term": grid("term", term, years_or_life),
        "rollup": grid("rollup", rollup, number_or_zero),
        "fee": grid("fee", fee, number_or_zero),
    }
    check_broadcast(**numbers)
    life, terms = read_mortality(mortality), dict(read_options(options))
    if "fractional" in terms:
        life = life.between_birthdays(terms.pop("fractional"))
    _add_rider(rider, terms, rolls_up=bool(np.any(numbers["rollup"])))
    return Contract(**numbers, lapse=read_lapse(lapse), **terms), life


def _add_rider(rider: str, terms: dict[str, Any], rolls_up: bool) -> None:
    """Options of other bases are left unused, so that one range serves a sheet that compares."""
    if "period" in terms and terms.keys().isdisjoint(("guarantee", *RIDERS)):
        raise InputError("options: period needs a guarantee, such as guarantee=ratchet. Add it.")
    kind = terms.pop("guarantee", terms.get(rider, "rollup"))
    if terms.setdefault(rider, kind) != kind or kind == "none":
        raise InputError(
            f"options: {rider}={terms[rider]} takes away this function's own guarantee. "
            "Leave it out."
        )
    if rolls_up and not any(terms.get(name) in ROLLING_UP for name in RIDERS):
        raise InputError(
            f"rollup is not 0, but guarantee={kind} has no roll-up. "
            "Leave it out, or use guarantee=greater for the greater of roll-up and ratchet."
        )


@cached_by_value
def read_options(cells: Cells) -> Mapping[str, Any]:
    """The options that are given, by name: terms, `guarantee` and `fractional`."""
    with naming("options"):
        settings = term_settings(cells, _OPTIONS, ("guarantee", "fractional"))
        words = {"guarantee": BASES, "fractional": FRACTIONAL}
        chosen = {name: settings.choice(name, words[name]) for name in words if name in settings}
        return MappingProxyType(read_terms(settings) | chosen)
