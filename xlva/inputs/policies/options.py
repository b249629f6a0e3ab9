"""The options of a whole book."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from xlva.contracts import BASES, RIDERS, TERMS, Contract
from xlva.contracts.terms import ALL_TERMS, REQUIRED
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.column_names import read_column_names, with_columns_as_text
from xlva.inputs.policies.calendar import day_of, is_either_order
from xlva.inputs.settings import Settings, one_of
from xlva.inputs.terms import read_terms, term_settings
from xlva.lives import Life
from xlva.lives.table import FRACTIONAL
from xlva.tabular.cells import Cell, Cells, key
from xlva.tabular.dates import ORDERS
from xlva.tabular.files.numbers import DECIMALS
from xlva.tabular.text import text_of

_OPTIONS: dict[str, Callable[[Settings, str], Any]] = {
    "fractional": one_of(*FRACTIONAL),
    "valuation_date": Settings.one,
    "scenarios": Settings.one,
    "greeks": lambda settings, name: _listed(settings, name, r"[,|\s]+"),
    "by": lambda settings, name: _listed(settings, name, r"\s*[,|]\s*"),
    "dates": one_of(*ORDERS),
    "decimal": one_of(*DECIMALS),
    "sheet": lambda settings, name: text_of(settings.one(name)),
    "columns": read_column_names,
    "ignore": lambda settings, name: frozenset(map(key, re.split("[,|]", str(settings.one(name))))),
}


@dataclass(frozen=True)
class BookOptions:
    """`terms` stand in for a column that is absent, or for its blank cells.

    `ignore` holds the keys of headings, and `columns` headings with the names that they are given.
    """

    terms: dict[str, Any]
    fractional: str | None = None
    valuation_date: date | None = None
    dates: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    ignore: frozenset[str] = frozenset()
    output: str | None = None
    scenarios: Cell = None
    columns: tuple[tuple[str, str], ...] = ()
    # Whether the market has several funds, which a layout then keeps apart.
    by_fund: bool = False
    greeks: tuple[str, ...] = ()
    # The headings of the columns by which a report breaks the book down.
    by: tuple[str, ...] = ()

    def adjusted(self, lives: Mapping[str, Life]) -> list[Life]:
        fractional = self.fractional
        return [x.between_birthdays(fractional) if fractional else x for x in lives.values()]


def book_settings(cells: Cells, others: Iterable[str]) -> Settings:
    """A book's options, not yet read, among which the caller has `others` of its own."""
    names = [name for name in TERMS if name not in REQUIRED]
    return term_settings(with_columns_as_text(cells), names, ["guarantee", *_OPTIONS, *others])


def read_book_options(cells: Cells, outputs: tuple[str, ...] = ()) -> BookOptions:
    """`outputs` are the choices of an `output` option, where the caller has one."""
    readers = _OPTIONS | ({"output": one_of(*outputs)} if outputs else {})
    with naming("options"):
        settings = book_settings(cells, readers.keys() - _OPTIONS.keys())
        if "guarantee" in settings:
            kind = settings.choice("guarantee", BASES)
            raise InputError(
                f"guarantee does not say which benefit. Write gmdb={kind} or gmab={kind}, or give "
                "those columns."
            )
        terms = {name: ALL_TERMS[name].checked(x) for name, x in read_terms(settings).items()}
        # Terms that clash whatever the riders are no fault of any one policy.
        by_row = (*RIDERS, "fund_fees", "joint_mortality")
        Contract(1, 0, 1, **{name: x for name, x in terms.items() if name not in by_row})
        given: dict[str, Any] = {
            name: read(settings, name) for name, read in readers.items() if name in settings
        }
        if "valuation_date" in given:
            given["valuation_date"] = _valuation_date(given["valuation_date"], given.get("dates"))
        return BookOptions(terms, **given)


def _listed(settings: Settings, name: str, separator: str) -> tuple[str, ...]:
    text = ",".join(text_of(cell) for cell in settings.cells(name) if cell is not None)
    return tuple(dict.fromkeys(filter(None, re.split(separator, text.strip()))))


def _valuation_date(cell: Cell, order: str | None) -> date:
    if not order and is_either_order(cell):
        raise InputError(
            f"valuation_date is {short_repr(cell)}, which could be day first or month first. "
            "Write it as 2024-12-31."
        )
    return day_of("valuation_date", cell, order)
