"""A history of an index, to its total return over the savings account."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from xlva.errors import InputError, naming
from xlva.inputs.market_data.history_columns import (
    DISCOUNTED,
    ROLES,
    HistoryColumns,
    find_columns,
    with_rate_heading,
)
from xlva.inputs.market_data.history_income import INCOME_SETTINGS, Steps
from xlva.inputs.market_data.history_levels import read_levels
from xlva.inputs.records import Field, choice, listed, read_fields, read_source
from xlva.inputs.settings import Settings
from xlva.markets import Curve
from xlva.markets.curve import RATE, check_curve
from xlva.numerics.arrays import Array, floats
from xlva.tabular.cells import Cell, Cells, as_number
from xlva.tabular.dates import ORDERS, date_order, is_written_date, read_dates

SETTINGS = ("level", "dividends", "short_rate", "discounted", "dates", "start", "end",
            "columns", "levels_are", *INCOME_SETTINGS)  # fmt: skip

_MONTH = re.compile(r"\d\d?\.(1[6-9]|2[012])\d\d")


@dataclass(frozen=True, eq=False)
class History:
    """Each array has an entry for each date that has a level, oldest first."""

    # None if the range counts years from 0 instead.
    dates: tuple[date, ...] | None
    # Calendar years, with their fractions.
    years: Array
    # The total-return index over the savings account. It starts at the first level.
    index: Array
    # As given.
    levels: Array
    # Continuously compounded, a year. NaN where none is given.
    short_rates: Array
    # For a market that starts on the last date: the rate given, or else the last short rate.
    rate: float | Curve
    # How the range was read.
    notes: tuple[str, ...]

    @property
    def times(self) -> Array:
        """Years since the first date."""
        return self.years - self.years[0]

    @property
    def notes_on_levels_and_rates(self) -> tuple[str, ...]:
        """For a fit that takes the levels as they are given, with no income and no discounting."""
        kept = (x for x in self.notes if not x.startswith(("Dividends", "The market's rate")))
        return tuple(x.replace("It is discounted by", "The short rate is") for x in kept)


def read_history(
    source: Cells,
    rate: float | Curve | None = None,
    options: Cells = None,
    with_rates: bool = False,
) -> History:
    """From a range, a pandas object or a `Path`, with any `SETTINGS` in `options` or over the data.

    `rate` discounts the levels, unless they have their own short rates or are discounted already.
    `with_rates` says that they must have their own.

    >>> history = read_history([["Date", "Level"], ["2021-07-01", 110], ["2020-01-01", 100]], 0.02)
    >>> history.times.tolist(), history.index.round(2).tolist()
    ([0.0, 1.5], [100.0, 106.75])
    """
    if rate is not None:
        check_curve("rate", rate, RATE)
    rows, settings = read_source("history", source, options, SETTINGS)
    with naming("history"):
        said = settings.flag("discounted") if "discounted" in settings else None
        fields = read_fields(rows, is_written_date, settings, tuple(ROLES))
        if with_rates:
            fields = with_rate_heading(fields)
        columns = find_columns(fields, settings, needs_rate=rate is None and not said)
        discounted = columns.level.says(DISCOUNTED) if said is None else said
        if discounted:
            spare = filter(None, (*columns.unused, columns.short_rate))
            columns = replace(columns, short_rate=None, unused=tuple(spare))
        dates, steps, columns = _in_order(columns, settings)
        return _history(dates, steps, columns, rate, discounted)


def read_history_with_rates(source: Cells, options: Cells = None) -> History:
    history = read_history(source, None, options, with_rates=True)
    if np.isnan(history.short_rates).all():
        raise InputError("history has no short rates. Add a column of them, headed Rate.")
    return history


def _history(
    dates: list[date] | None,
    steps: Steps,
    columns: HistoryColumns,
    rate: float | Curve | None,
    discounted: bool,
) -> History:
    levels, kind = read_levels(columns.level, steps.settings, steps.years, steps.labels)
    kept, lengths = np.flatnonzero(~np.isnan(levels)).tolist(), np.diff(steps.years)
    source = columns.level.name + f" (levels_are={kind})" * (kind != "levels")
    notes = [f"The index is {source}, from {steps.labels[0]} to {steps.labels[-1]}.", *steps.notes]
    if columns.unused:
        notes.append(f"These columns are not used: {listed(columns.unused)}.")

    cash = np.zeros_like(lengths)
    if columns.dividends:
        cash, how = steps.dividends(columns.dividends, levels)
        notes.append(f"Dividends from {columns.dividends.name} are reinvested ({how}).")

    seen, earned = np.full(levels.size, np.nan), np.zeros_like(lengths)
    if columns.short_rate:
        seen, earned, how = steps.short_rates(columns.short_rate)
        notes.append(f"It is discounted by {columns.short_rate.name} ({how}).")
        if rate is None:
            rate = float(seen[~np.isnan(seen)][-1])
            notes.append(f"The market's rate is the last short rate, {rate:.2%}.")
    elif discounted or not rate:
        notes.append("It is taken as discounted already.")
    elif isinstance(rate, Curve):
        raise InputError(
            "Today's curve cannot discount past levels. Add a column of short rates, give one "
            "rate, or head the levels 'Discounted index' if they are discounted already."
        )
    else:
        earned += rate
        notes.append(f"It is discounted at {rate:.2%} a year.")

    paid, interest = (np.append(0, np.cumsum(x))[kept] for x in (cash, earned * lengths))
    levels = levels[kept]
    units = np.cumprod(1 + np.diff(paid, prepend=0) / levels)
    return History(
        tuple(dates[i] for i in kept) if dates else None,
        steps.years[kept],
        levels * units * np.exp(-interest),
        levels,
        seen[kept],
        rate or 0.0,
        tuple(notes),
    )


def _in_order(
    columns: HistoryColumns, settings: Settings
) -> tuple[list[date] | None, Steps, HistoryColumns]:
    """Each date once, oldest first, from the first level to the last within `start` and `end`."""
    values = [field for field in (columns.level, columns.dividends, columns.short_rate) if field]
    cells = columns.dates.cells
    lines = np.column_stack([field.numbers() for field in values])
    dated = [
        i for i, cell in enumerate(cells) if is_written_date(cell) or any(lines[i] == lines[i])
    ]
    field = columns.dates.only(dated)
    order = choice(settings, "dates", ORDERS) or date_order(field.cells)
    dates = None if _counts_years(field) else read_dates(field.name, field.cells, order)
    moments = floats([day.toordinal() for day in dates]) if dates else field.numbers()
    labels = [str(day) for day in dates] if dates else [f"{x:g}" for x in moments]

    start, end = (_limit(settings, name, order, bool(dates)) for name in ("start", "end"))
    rows: list[int] = []
    for i in np.argsort(moments, kind="stable"):
        if rows and moments[i] == moments[rows[-1]]:
            if not np.array_equal(lines[dated[i]], lines[dated[rows[-1]]], equal_nan=True):
                raise InputError(f"{labels[i]} is there twice, with other values. Keep one.")
        elif start <= moments[i] <= end:
            rows.append(i)
    notes = list(_gaps(values, lines[dated][rows], [labels[i] for i in rows]))
    if len(set(np.sign(np.diff(moments))) - {0}) > 1:
        notes.append(f"The dates in {field.name} are out of order, and have been sorted.")
    with_level = [n for n, i in enumerate(rows) if not np.isnan(lines[dated[i], 0])]
    if len(with_level) < 2:
        raise InputError("There is too little data: fewer than 2 dates have a level. Give more.")
    rows = rows[with_level[0] : with_level[-1] + 1]

    numbers = np.array([as_number(field.cells[i]) for i in rows], float)
    are_years = bool(dates and np.all(np.abs(numbers - [dates[i].year for i in rows]) < 1))
    dates = dates and [dates[i] for i in rows]
    years = _years(dates, numbers if are_years else None) if dates else moments[rows]
    whole_years = are_years and not any(numbers % 1)
    steps = Steps([labels[i] for i in rows], years, settings, whole_years, notes)
    fields = (columns.level, columns.dividends, columns.short_rate)
    level, dividends, short_rate = (f and f.only(dated[i] for i in rows) for f in fields)
    return (
        dates,
        steps,
        HistoryColumns(field, level or columns.level, dividends, short_rate, columns.unused),
    )


def _gaps(fields: list[Field], values: Array, labels: list[str]) -> Iterator[str]:
    """The first field holds the levels."""
    for field, missing in zip(fields, np.isnan(values).T, strict=True):
        if count := missing.sum():
            fate = "They are skipped" if field is fields[0] else "Check that none was left out"
            yield (
                f"Dates with no value in {field.name}: {count:,}, first "
                f"{labels[missing.argmax()]}. {fate}."
            )


def _counts_years(field: Field) -> bool:
    """Whether the column holds years since some start. Whole numbers might count anything."""
    numbers = [as_number(cell) for cell in field.cells]
    times = [x for x in numbers if x is not None and -500 < x < 1600]
    if len(times) < len(numbers) or all(_MONTH.fullmatch(str(x)) for x in field.cells):
        return False
    says_years = field.says(r"\b(years?|jahre?)\b")
    other_unit = field.says(r"month|quarter|week|day")
    like_levels = min(map(abs, times)) > 1 or sorted(times) not in (times, times[::-1])
    if not says_years and (other_unit or like_levels or all(x.is_integer() for x in times)):
        raise InputError(
            f"The dates in {field.name} are numbers such as {times[-1]:g}. Give dates in the first "
            "column, or years under the heading Year."
        )
    return True


def _years(dates: list[date], given: Array | None) -> Array:
    """Monthly dates are whole twelfths apart. Other dates go by days, 365.25 to the year."""
    ends = all((day + timedelta(4)).month != day.month for day in dates)
    days = floats([day.toordinal() for day in dates])
    if ends or len({day.day for day in dates}) == 1:
        months = floats([12 * day.year + day.month - (not ends) for day in dates])
        if np.all(np.diff(months) > 0):
            return months / 12
    if given is not None:
        return given
    return dates[0].year + (days - date(dates[0].year, 1, 1).toordinal()) / 365.25


def _limit(settings: Settings, name: str, order: str | None, is_date: bool) -> float:
    """`end=1988` and `end=1988-02` take in the whole of that year or month."""
    if name not in settings:
        return np.inf if name == "end" else -np.inf
    if not is_date:
        return settings.number(name)
    cell: Cell = settings.one(name)
    (day,) = read_dates(name, [cell], order)
    figures = re.findall(r"\d+|[^\W\d]+", str(cell).removesuffix(".0"))
    if name == "end" and len(figures) < 3 and len(figures[0]) != 8 and day.day == 1:
        month = 12 if len(figures) == 1 and len(figures[0]) == 4 else day.month
        return date(day.year + month // 12, month % 12 + 1, 1).toordinal() - 1
    return day.toordinal()
