"""A contract from its settings, or from the arguments of VA_GMDB and its like."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from xlva.cautions import caution
from xlva.contracts import BASES, RIDERS, TERMS, Contract
from xlva.contracts.bases import RETURN_OF_PREMIUM, ROLLING_UP
from xlva.contracts.terms import REQUIRED
from xlva.errors import InputError, naming
from xlva.inputs.mortality import read_mortality
from xlva.inputs.schedules import caution_if_lapse_by_age, read_lapse
from xlva.inputs.terms import read_term_years, read_terms, read_word, term_settings, years_left
from xlva.inputs.withdrawals import read_gmwb_as_rider
from xlva.lives import Life
from xlva.numerics.arrays import anywhere
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import (
    Cells,
    amount,
    check_broadcast,
    choose,
    grid,
    is_default,
    number,
    number_or_zero,
    rows_of,
)

_ARGUMENTS = ("premium", "age", "term", "rollup", "fee", "lapse")
_OPTIONS = tuple(name for name in TERMS if name not in _ARGUMENTS)


@cached_by_value
def read_contract_terms(cells: Cells) -> Mapping[str, Any]:
    """The terms that settings give, by name."""
    if isinstance(cells, Contract):
        return MappingProxyType(cells.settings)
    with naming("contract"):
        return MappingProxyType(read_terms(term_settings(rows_of("contract", cells), TERMS)))


def contract_of(terms: Mapping[str, Any]) -> Contract:
    if missing := [name for name in REQUIRED if name not in terms]:
        listed = "; ".join(f"{name}=..." for name in missing)
        raise InputError(f"contract needs {' and '.join(missing)}. Add {listed}")
    contract = Contract(**{**terms, "term": years_left(terms["term"], terms["age"])})
    if not contract.bases:
        caution(f"The contract has no rider, and so no guarantee. Add one of: {', '.join(RIDERS)}.")
    return contract


def read_any_policy(rider: Cells, *arguments: Cells) -> tuple[Contract, Life]:
    """As `read_policy`, where `rider` may instead hold a whole contract's settings."""
    (first, *beside), *below = (
        ((None, None),) if isinstance(rider, Contract) else rows_of("rider", rider)
    )
    if not (beside or below or "=" in str(first)):
        return read_policy(read_rider(rider), *arguments)
    premium, age, term, mortality, rollup, fee, lapse, options = arguments
    numbers = {"premium": premium, "age": age, "term": term, "rollup": rollup, "fee": fee}
    readers = {"premium": amount, "term": read_term_years}
    more: dict[str, Any] = {
        name: grid(name, cells, readers.get(name, number))
        for name, cells in numbers.items()
        if not is_default(rows_of(name, cells))
    }
    more |= ({"lapse": rates} if (rates := read_lapse(lapse)) else {}) | dict(read_options(options))
    caution_if_lapse_by_age(more.get("age", 0.0), lapse)
    terms = read_contract_terms(rider)
    for name in more.keys() & terms.keys():
        if not np.array_equal(more[name], terms[name]):
            raise InputError(f"{name} is in the contract's settings too. Give it only once.")
    return contract_of({**terms, **more}), read_mortality(mortality)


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
        "term": grid("term", term, read_term_years),
        "rollup": grid("rollup", rollup, number_or_zero),
        "fee": grid("fee", fee, number_or_zero),
    }
    check_broadcast(**numbers)
    numbers["term"] = years_left(numbers["term"], numbers["age"])
    life, terms = read_mortality(mortality), dict(read_options(options))
    if "fractional" in terms:
        life = life.between_birthdays(terms["fractional"])
    _add_rider(rider, terms, rolls_up=anywhere(numbers["rollup"]))
    caution_if_lapse_by_age(numbers["age"], lapse)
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
    """The options that are given, by name: terms, and `guarantee`."""
    with naming("options"):
        settings = term_settings(cells, _OPTIONS, ["guarantee"], _ARGUMENTS)
        terms = read_terms(settings)
        if "guarantee" in settings:
            kinds = (*BASES, RETURN_OF_PREMIUM)
            terms["guarantee"] = read_word("guarantee", settings.one("guarantee"), kinds)
        return MappingProxyType(terms)
