"""Reads the terms of a contract from settings, as the table of terms declares them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import numpy as np

from xlva.contracts import CONTINUOUS, TERMS
from xlva.contracts.terms import ALL_TERMS, DYNAMIC_TERMS, RIDER_TERMS, Form, Term
from xlva.errors import YEARS, InputError, short_repr
from xlva.inputs.mortality import read_mortality
from xlva.inputs.settings import Settings
from xlva.numerics.arrays import Values, anywhere, plain
from xlva.tabular.cells import (
    Cell,
    Cells,
    amount,
    as_number,
    choose,
    filled,
    is_default,
    key,
    number,
    rows_of,
    years_or_life,
)
from xlva.tabular.series import has_unit

_FREQUENCIES = {"annual": 1, "yearly": 1, "quarterly": 4, "monthly": 12, CONTINUOUS: CONTINUOUS}
_WORDS = {
    "rop": "return of premium, return of premiums, RP",
    "rollup": "RU",
    "ratchet": "step-up, annual step-up, SU, annual ratchet, MAV, maximum anniversary value",
    "greater": "greater of, greatest",
    "penalised": "penalized",
    "annual": "annually, compound, yearly",
    "continuous": "continuously",
    "continuously": "continuous",
    "anniversaries": "anniversary, on anniversaries, annually, yearly",
    "arrears": "in arrears",
    "pro_rata": "proportional, proportionate",
    "dollar": "dollar for dollar, by the dollar",
}
# The other names of terms, and those that set a term for one rider.
SPELLINGS = {spelled: name for name, term in TERMS.items() for spelled in term.spellings}
SPELLINGS |= {name: name for name in RIDER_TERMS}
_TO_AGE = re.compile(r"(?:to|until|up to)[\s-]*(?:age)?[\s-]*(\d{1,3}(?:[.,]\d+)?)", re.IGNORECASE)


def term_settings(
    cells: Cells,
    names: Collection[str],
    others: Iterable[str] = (),
    arguments: Collection[str] = (),
) -> Settings:
    """Settings that may name these terms, in any spelling or for one rider, and the `others`.

    The terms in `arguments` are given elsewhere, which the error for them says.
    """
    offered = {*names, *arguments, *(RIDER_TERMS if "gmdb" in names else ())}
    spellings = {spelled: name for spelled, name in SPELLINGS.items() if name in offered}
    spellings |= {name: name for name in arguments}
    rows = rows_of("options", cells)
    settings = Settings(() if is_default(rows) else rows, [*others, *names], spellings)
    if misplaced := [name for name in arguments if name in settings]:
        raise InputError(f"{misplaced[0]} is an argument of the function. Give it there.")
    return settings


def read_terms(settings: Settings) -> dict[str, Any]:
    """The terms among the settings, by name."""
    terms = {name: read_term(settings, name) for name in settings if name in ALL_TERMS}
    if "behaviour" not in terms and (shape := terms.keys() & DYNAMIC_TERMS):
        raise InputError(f"{min(shape)} needs behaviour=dynamic. Add it.")
    return terms


def read_term(settings: Settings, name: str) -> Any:
    term = ALL_TERMS[name]
    plain_name = name.partition("_")[2] if name in RIDER_TERMS else name
    return (_BY_NAME.get(plain_name) or _BY_FORM[term.form])(settings, term)


def read_frequency(settings: Settings, name: str) -> object:
    cell = settings.one(name)
    if as_number(cell) is not None:
        return settings.whole(name)
    if key(str(cell)) not in _FREQUENCIES:
        raise InputError(
            f'{name} is {short_repr(cell)}. Enter the steps a year, or "{CONTINUOUS}".'
        )
    return _FREQUENCIES[key(str(cell))]


def in_whole_months(period: Values) -> Values:
    """0.0833 stands for a month, whose dates would otherwise drift off the months' ends."""
    whole = np.round(period * 12) / 12
    return plain(np.where(abs(period - whole) < 5e-5, whole, period))


def read_strategy(cells: Cells) -> str | tuple[float, ...]:
    """A strategy's name, or one line of amounts after any heading."""
    rows, strategies = rows_of("strategy", cells), TERMS["strategy"].choices
    if is_default(rows):
        return strategies[0]
    if min(len(used := filled(rows)), len(used[0])) > 1:
        raise InputError("strategy is a block of cells. Select one row or column of amounts.")
    # Blanks at the start stay, because leaving them out would bring every withdrawal forward.
    line = max([*rows, *zip(*rows, strict=True)], key=lambda line: len(line) - line.count(None))
    entries = list(line)
    while entries[-1] is None:
        entries.pop()
    if len(entries) == 1 and isinstance(text := entries[0], str):
        if text[0] not in ".0123456789":
            return choose("strategy", text, strategies)
        entries = list(text.split())
    heading = entries[0]
    if isinstance(heading, str) and heading[0].isalpha() and as_number(heading) is None:
        del entries[0]
    if any(map(has_unit, entries)):
        raise InputError("strategy holds percentages. Give the amounts of money to draw.")
    return tuple(amount(f"strategy (entry {i})", cell) for i, cell in enumerate(entries, 1))


def read_term_years(name: str, cell: Cell) -> float:
    """The years left: infinite for "life", and for "to age 90" minus that age."""
    if isinstance(cell, str) and (to_age := _TO_AGE.fullmatch(cell)):
        return -number(name, to_age[1])
    if (years := years_or_life(name, cell)) < 0:
        YEARS.check_one(name, years)
    return years


def years_left(term: Values, age: Values) -> Values:
    """A result of `read_term_years` as years from today."""
    if not anywhere(to_age := term < 0):
        return term
    if np.any(to_age & (-term < age)):
        raise InputError("term runs to an age that the life has already passed. Check both.")
    return plain(np.where(to_age, -term - age, term))


def read_word(name: str, cell: Cell, choices: Collection[str]) -> str:
    """The one of `choices` that a cell spells, in the field's other words too."""
    for word, spellings in _WORDS.items():
        if word in choices and key(str(cell)) in map(key, spellings.split(", ")):
            return word
    return choose(name, cell, choices)


def _bands(settings: Settings, term: Term) -> Any:
    if not any(":" in str(cell) for cell in settings.cells(term.name)):
        return settings.number(term.name)
    bands: Any = settings.curve(term.name)
    return tuple(zip(bands.terms, bands.values, strict=True))


def _by_fund(settings: Settings, term: Term) -> tuple[float, ...]:
    cells = settings.cells(term.name)
    if term.limits and term.limits.percent:
        return settings.numbers(term.name)
    entries = (
        re.split(r",?\s+", cells[0]) if len(cells) == 1 and isinstance(cells[0], str) else cells
    )
    return tuple(amount(f"{term.name} (entry {i})", cell) for i, cell in enumerate(entries, 1))


_Reader = Callable[[Settings, Term], Any]
_BY_FORM: Mapping[Form, _Reader] = {
    "number": lambda settings, term: settings.number(term.name),
    "single": lambda settings, term: settings.number(term.name),
    "amount": lambda settings, term: settings.amount(term.name),
    "whole": lambda settings, term: settings.whole(term.name),
    "flag": lambda settings, term: settings.flag(term.name),
    "rates": lambda settings, term: settings.numbers(term.name),
    "amounts": lambda settings, term: settings.numbers(term.name),
    "word": lambda settings, term: read_word(term.name, settings.one(term.name), term.choices),
    "bands": _bands,
    "by_fund": _by_fund,
    "life": lambda settings, term: read_mortality(settings.one(term.name)),
}
_BY_NAME: Mapping[str, _Reader] = {
    "term": lambda settings, term: read_term_years(term.name, settings.one(term.name)),
    "frequency": lambda settings, term: read_frequency(settings, term.name),
    "period": lambda settings, term: in_whole_months(settings.number(term.name)),
    "strategy": lambda settings, term: read_strategy([list(settings.cells(term.name))]),
}
