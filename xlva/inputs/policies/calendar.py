"""Dates of policies, and the years between them."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from xlva.errors import InputError, short_repr
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, as_number
from xlva.tabular.dates import date_order, day_and_month, read_dates

# Below this a number is a year or an age rather than a serial number, and up to the next, a month.
_FIRST_SERIAL, _MONTH_CODES = 2400, (146_000, 1_000_000)
# The share of the evidence that settles how a file is written. The rest are slips.
MOST = 0.9


@lru_cache(maxsize=100_000)
def day_of(name: str, cell: Cell, order: str | None) -> date:
    number = as_number(cell)
    if isinstance(cell, str) and number is None and not re.search(r"\d{4}", cell):
        if len(re.findall(r"\d+|[^\W\d]+", cell)) > 2 and re.search(r"\d\d", cell):
            raise InputError(
                f"{name} is {short_repr(cell)}, whose century is not clear. Write the year in full."
            )
    elif number is None or not (number < _FIRST_SERIAL or _is_month_code(number)):
        try:
            return read_dates(name, [cell], order or date_order([cell]) or "dmy")[0]
        except InputError:
            pass
    how = f" read as {order}" if order and date_order([cell]) else ""
    raise InputError(
        f"{name} is {short_repr(cell)}, which is not a date{how}. Write it as 2024-12-31."
    )


def _is_month_code(number: float) -> bool:
    return _MONTH_CODES[0] <= number < _MONTH_CODES[1]


def is_either_order(cell: object) -> bool:
    """Whether day first and month first make two different dates of it."""
    numbers = set(day_and_month(cell) or ())
    return len(numbers) == 2 and numbers <= set(range(1, 13))


def order_of(cells: Iterable[object], on_firsts: bool) -> str | None:
    """The order that days above 12 show or, with `on_firsts`, that puts dates on the 1st."""
    pairs = {str(cell)[:8]: pair for cell in cells if (pair := day_and_month(cell))}
    votes = Counter(
        "dmy" if (a == 1 if on_firsts else a > 12) else "mdy"
        for a, b in pairs.values()
        if ((a == 1) != (b == 1) if on_firsts else (a > 12) != (b > 12))
    )
    voters = sum(pair != (1, 1) for pair in pairs.values()) if on_firsts else votes.total()
    return next((order for order, count in votes.items() if count >= MOST * voters), None)


def years_between(start: Array, end: Array) -> Array:
    """Whole months from `start`, and days as a share of the month that follows them.

    So an anniversary is a whole number, and that of 29 February is the 28th in other years.

    >>> years_between(*np.array([["2004-02-29"] * 2, ["2014-02-28", "2014-08-29"]], "M8[D]"))
    array([10. , 10.5])
    """
    start, end = np.broadcast_arrays(start, end)
    years = np.full(start.shape, np.nan)
    known = ~(np.isnat(start) | np.isnat(end))
    start, end = start[known], end[known]
    first = start.astype("M8[M]")
    days = start - first

    def after(months: Array) -> Array:
        month = first + months
        return np.minimum(month + days, (month + 1).astype("M8[D]") - 1)

    months = (end.astype("M8[M]") - first).astype(int)
    months -= after(months) > end
    last = after(months)
    years[known] = (months + (end - last) / (after(months + 1) - last)) / 12
    return years
