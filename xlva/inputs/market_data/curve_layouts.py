"""Finds one curve in a sheet: in a history by date, along a row of tenors, or beside its terms."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar

from xlva.cautions import caution
from xlva.errors import InputError, short_repr
from xlva.inputs.renaming import column_names, renamed
from xlva.tabular.cells import Cell, Rows, as_number, as_tenor, choose, filled, key
from xlva.tabular.dates import is_written_date, read_dates
from xlva.tabular.files.reading import Row
from xlva.tabular.series import (
    Column,
    columns,
    heads_labels,
)
from xlva.tabular.text import text_of

_Curve = TypeVar("_Curve", Row, Column)
_SUMMARIES = ("total", "average", "mean")


@dataclass(frozen=True)
class Reading:
    """The user's settings. None leaves each to the file."""

    column: str | None = None
    day: Cell = None
    sheet: str | None = None
    per: float | None = None
    dates: str | None = None
    decimal: str | None = None
    columns: str | Mapping[str, str] | None = None
    # The curve is a range, beside which a formula cannot give these settings.
    in_cells: bool = False

    def advice(self, with_settings: str, in_cells: str) -> str:
        """The remedy that this user can follow."""
        return in_cells if self.in_cells else with_settings


@dataclass(frozen=True)
class Quotes:
    terms: tuple[float, ...]
    cells: tuple[Cell, ...]
    # The heading, then the other text around.
    words: tuple[str, ...]
    is_history: bool = False


def _term(cell: Cell) -> float | None:
    """FRED and the US Treasury put a prefix before the tenor, as in DGS10 and BC_10YEAR."""
    return as_tenor(re.sub("(?i)^(dgs|bc_)", "", cell) if isinstance(cell, str) else cell)


def refuse_date(reading: Reading) -> None:
    if reading.day:
        raise InputError("The file has no curves by date. Leave out the date.")


def quotes_in(
    sheets: Mapping[str, Rows], reading: Reading, is_other: Callable[[str], object]
) -> Quotes:
    """`is_other` says whether a heading names another kind of curve than the one wanted."""
    if len(sheets) > 1 and not reading.sheet:
        raise InputError(f"There are several sheets. Add sheet= one of: {', '.join(sheets)}.")
    name = choose("sheet", reading.sheet, sheets) if reading.sheet else next(iter(sheets))
    names = column_names(reading.columns, _is_known_heading, "term, rate, date, a tenor")
    rows = filled(renamed({name: sheets[name]}, names)[name])
    quotes = _by_tenor(rows, reading)
    if not quotes:
        meant = tuple(ours for _, ours in names)
        column = _one_column(columns(rows, _term, "term"), reading, is_other, meant)
        if max(column.labels) < 0.5 and not column.heading:
            raise InputError(
                f"The longest term would be {max(column.labels):g} years. Put the terms, in years, "
                "before the values, or head the two columns Term and Value."
            )
        quotes = Quotes(column.labels, column.cells, (column.heading, column.notes))
    lone = (cell for row in rows if row.count(None) == len(row) - 1 for cell in row)
    titles = " | ".join(cell for cell in lone if isinstance(cell, str))
    return replace(quotes, words=(*quotes.words, titles, name))


def _is_known_heading(text: str) -> bool:
    named = re.search(r"\b(rates?|yields?|date)\b", text.lower())
    return bool(named or heads_labels(text, "term") or _term(text))


def _by_tenor(rows: Rows, reading: Reading) -> Quotes | None:
    """The curve, if a row of tenors such as 6M stands over one curve or a curve for each date."""
    for i, row in enumerate(rows[:50]):
        tenors = {j: t for j, x in enumerate(row) if as_number(x) is None and (t := _term(x))}
        if len(tenors) < 2:
            continue
        lines = [x for x in rows[i + 1 :] if any(as_number(x[j]) is not None for j in tenors)]
        dated = [
            j
            for j, heading in enumerate(row)
            if key(str(heading)).endswith("date") or any(is_written_date(x[j]) for x in lines[:2])
        ]
        if dated:
            quotes = _of_date(rows[: i + 1], lines, dated[0], tenors, reading)
        elif len(lines) == 1 and not reading.column:
            refuse_date(reading)
            quotes = _along(rows[: i + 1], lines[0], tenors)
        else:
            continue
        others = {j: x for j, x in enumerate(row) if j not in tenors and j not in dated}
        unread = [j for j in others if any(as_number(line[j]) is not None for line in lines[:50])]
        if not dated and any(_term(others[j]) for j in unread):
            return None  # Terms in years stand among the tenors, so the row is a line of terms.
        for j in unread:
            heading = "no heading" if row[j] is None else f"the heading {short_repr(row[j])}"
            caution(f"A column with {heading} is left out of the curve, because it names no tenor.")
        return quotes
    return None


def _one_column(
    found: list[Column], reading: Reading, is_other: Callable[[str], object], meant: tuple[str, ...]
) -> Column:
    """The one that the user names, or else the only one that is not headed as another kind."""
    headings = [column.heading or f"column {i}" for i, column in enumerate(found, 2)]
    if reading.day:
        dated = [x for x in found if is_written_date(x.heading)]
        if not dated:
            refuse_date(reading)
        days = read_dates("The date", [x.heading for x in dated], reading.dates)
        return _on_day(list(zip(days, dated, strict=True)), reading)
    if reading.column:
        is_number = reading.column not in headings and f"column {reading.column}" in headings
        wanted = (
            f"column {reading.column}" if is_number else reading.column.removesuffix(" 00:00:00")
        )
        wanted = wanted if wanted in headings else choose("The curve", wanted, headings)
        found = [x for x, heading in zip(found, headings, strict=True) if heading == wanted]
        if len(found) > 1:
            raise InputError(f"Several columns are headed {wanted!r}. Give each its own heading.")
        return found[0]
    named = [x for x in found if x.heading.startswith(meant)]
    possible = named or [x for x in found if not is_other(x.heading)] or found[:1]
    if len(possible) > 1:
        remedy = reading.advice("Add column= one of", "Select the terms and only one of")
        raise InputError(f"There are several curves. {remedy}: {', '.join(headings[:40])}.")
    return possible[0]


def _on_day(curves: list[tuple[date, _Curve]], reading: Reading) -> _Curve:
    """The curve of the user's date, or else the newest."""
    days = [day for day, _ in curves]
    day = read_dates("date", [reading.day], reading.dates)[0] if reading.day else max(days)
    found = {curve for its, curve in curves if its == day}
    if not found:
        nearest = min(days, key=lambda its: abs(its - day))
        raise InputError(f"There is no curve for {day}. The nearest is {nearest}.")
    if len(found) > 1:
        raise InputError(f"There are {len(found)} different curves for {day}. Keep one of them.")
    return found.pop()


def _of_date(
    above: Rows, lines: list[Row], dated: int, tenors: dict[int, float], reading: Reading
) -> Quotes:
    if reading.column:
        raise InputError(
            f"The file has no curve named {short_repr(reading.column)}. Choose by date."
        )
    lines = [row for row in lines if not key(str(row[dated])).startswith(_SUMMARIES)]
    if not lines:
        raise InputError("The file has tenors but no yields. Check that it is complete.")
    days = read_dates("The date", [row[dated] for row in lines], reading.dates)
    if reading.in_cells and len(lines) > 1:
        raise InputError("There is a curve for each date. Select the tenors and only one curve.")
    line = _on_day(list(zip(days, lines, strict=True)), reading)
    return replace(_along(above, line, tenors), is_history=True)


def _along(above: Rows, line: Row, tenors: dict[int, float]) -> Quotes:
    heading = " ".join(x for j, x in enumerate(line) if j not in tenors and isinstance(x, str))
    titles = " | ".join(text_of(cell) for row in above for cell in row if cell)
    return Quotes(tuple(tenors.values()), tuple(line[j] for j in tenors), (heading, titles))
