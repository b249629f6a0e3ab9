"""The options of a whole book, and what each policy's terms may be."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from xlva.contracts import EXIT_RATE, FEE, ROLLUP
from xlva.contracts.guarantees import PERIOD
from xlva.errors import AGE, AMOUNT, POSITIVE_AMOUNT, YEARS, InputError, Limits, naming, short_repr
from xlva.inputs.contracts import OPTIONS, one_of, take_behaviour
from xlva.inputs.policies.calendar import day_of, is_either_order
from xlva.inputs.settings import Settings
from xlva.pricing.engines.tables import BASES, SharedTerms
from xlva.tabular.cells import Cell, Cells, is_default, key, rows_of
from xlva.tabular.dates import ORDERS
from xlva.tabular.files.numbers import DECIMALS
from xlva.tabular.text import text_of

LIMITS = {
    "age": AGE,
    "term": YEARS,
    "premium": POSITIVE_AMOUNT,
    "account": AMOUNT,
    "base": AMOUNT,
    "elapsed": YEARS,
    "rollup": ROLLUP,
    "period": PERIOD,
    "fee": FEE,
    "fund_fee": FEE,
    "lapse": EXIT_RATE,
    "count": Limits(0, 1e12),
}

_SHARED = ("frequency", "surrender_charges", "compounding", "as_published")
# These stand in for a column that is absent, or for its blank cells.
_DEFAULTS: dict[str, Callable[[Settings, str], Any]] = {
    **{name: OPTIONS[name] for name in ("account", "base", "elapsed", "period", "fund_fee")},
    **dict.fromkeys(("rollup", "fee", "lapse"), Settings.number),
    **dict.fromkeys(("gmdb", "gmab"), one_of(*BASES)),
}
_OPTIONS = {
    **OPTIONS,
    **_DEFAULTS,
    "valuation_date": Settings.one,
    "scenarios": Settings.one,
    "dates": one_of(*ORDERS),
    "decimal": one_of(*DECIMALS),
    "sheet": lambda settings, name: text_of(settings.one(name)),
    "ignore": lambda settings, name: frozenset(map(key, re.split("[,|]", str(settings.one(name))))),
}


@dataclass(frozen=True)
class BookOptions:
    """`shared` are fields of `SharedTerms`, and `ignore` the keys of headings."""

    shared: dict[str, Any]
    defaults: dict[str, Any]
    fractional: str | None = None
    valuation_date: date | None = None
    dates: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    ignore: frozenset[str] = frozenset()
    output: str | None = None
    scenarios: Cell = None


def read_book_options(cells: Cells, outputs: tuple[str, ...] = ()) -> BookOptions:
    """`outputs` are the choices of an `output` option, where the caller has one."""
    rows = rows_of("options", cells)
    readers = _OPTIONS | ({"output": one_of(*outputs)} if outputs else {})
    with naming("options"):
        settings = Settings(() if is_default(rows) else rows, readers)
        given: dict[str, Any] = {name: readers[name](settings, name) for name in settings}
        if "guarantee" in given:
            raise InputError(
                f"guarantee does not say which benefit. Write gmdb={given['guarantee']} or "
                f"gmab={given['guarantee']}, or give those columns."
            )
        shared = {name: given.pop(name) for name in _SHARED if name in given}
        shared["behaviour"] = take_behaviour(given)
        SharedTerms(**shared).contract(age=0, term=1)
        defaults = {name: given.pop(name) for name in _DEFAULTS if name in given}
        for name in defaults.keys() & LIMITS.keys():
            LIMITS[name].check(name, defaults[name])
        if "valuation_date" in given:
            given["valuation_date"] = _valuation_date(given["valuation_date"], given.get("dates"))
        return BookOptions(shared, defaults, **given)


def _valuation_date(cell: Cell, order: str | None) -> date:
    if not order and is_either_order(cell):
        raise InputError(
            f"valuation_date is {short_repr(cell)}, which could be day first or month first. "
            "Write it as 2024-12-31."
        )
    return day_of("valuation_date", cell, order)
