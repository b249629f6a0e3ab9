"""Reads the terms of a contract from settings, as the table of terms declares them."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import numpy as np

from xlva.contracts import CONTINUOUS, TERMS
from xlva.contracts.terms import ALL_TERMS, DYNAMIC_TERMS, RIDER_TERMS, Form, Term
from xlva.errors import InputError, short_repr
from xlva.inputs.settings import Settings
from xlva.numerics.arrays import Values, plain
from xlva.tabular.cells import (
    Cells,
    amount,
    as_number,
    choose,
    filled,
    is_default,
    key,
    rows_of,
    years_or_life,
)
from xlva.tabular.series import has_unit

_FREQUENCIES = {"annual": 1, "yearly": 1, "quarterly": 4, "monthly": 12, CONTINUOUS: CONTINUOUS}
_WORD_SPELLINGS = {"penalized": "penalised"}


def term_settings(cells: Cells, names: Collection[str], others: Iterable[str] = ()) -> Settings:
    """Settings that may name these terms, in any spelling or for one rider, and the `others`."""
    spellings = {spelled: name for name in names for spelled in TERMS[name].spellings}
    if len(names) > len(TERMS) / 2:
        spellings |= {name: name for name in RIDER_TERMS}
    rows = rows_of("options", cells)
    return Settings(() if is_default(rows) else rows, [*others, *names], spellings)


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


def _word(settings: Settings, term: Term) -> str:
    cell = settings.one(term.name)
    spelled = _WORD_SPELLINGS.get(key(str(cell)), "")
    return spelled if spelled in term.choices else choose(term.name, cell, term.choices)


_Reader = Callable[[Settings, Term], Any]
_BY_FORM: Mapping[Form, _Reader] = {
    "number": lambda settings, term: settings.number(term.name),
    "single": lambda settings, term: settings.number(term.name),
    "amount": lambda settings, term: settings.amount(term.name),
    "whole": lambda settings, term: settings.whole(term.name),
    "flag": lambda settings, term: settings.flag(term.name),
    "rates": lambda settings, term: settings.numbers(term.name),
    "amounts": lambda settings, term: settings.numbers(term.name),
    "word": _word,
}
_BY_NAME: Mapping[str, _Reader] = {
    "term": lambda settings, term: years_or_life(term.name, settings.one(term.name)),
    "frequency": lambda settings, term: read_frequency(settings, term.name),
    "period": lambda settings, term: in_whole_months(settings.number(term.name)),
    "strategy": lambda settings, term: read_strategy([list(settings.cells(term.name))]),
}
