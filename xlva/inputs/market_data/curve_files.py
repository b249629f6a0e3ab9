"""Interest rate curves from files: EIOPA's workbook, a history by date, or terms and rates."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from xlva.errors import InputError, Limits, naming, short_repr, unknown
from xlva.markets import Curve
from xlva.tabular.cells import Cell, Rows, across, as_number, as_tenor, choose, filled, key
from xlva.tabular.dates import is_written_date, read_dates
from xlva.tabular.files import decimal_mark, read_numbers, read_sheets
from xlva.tabular.files.reading import FilePath, Row
from xlva.tabular.series import columns, has_unit, unit_of
from xlva.tabular.text import text_of

COMPOUNDINGS = {"continuous": 0, "annual": 1, "semiannual": 2}

_RATE = Limits(-0.5, 1, percent=True)
# EIOPA heads its curves by country, with a code such as UK_31_12_2024_SWP below.
_EIOPA_CODE = re.compile(r"([A-Z]{2,3})_\d\d?_\d\d?_\d{4}_.*")
# Each starts with its country's code, which EIOPA writes as UK for GB.
_CURRENCIES = {"AUD", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "GBP", "HKD",
               "HUF", "INR", "ISK", "JPY", "KRW", "MXN", "MYR", "NOK", "NZD", "PLN", "RON", "RUB",
               "SEK", "SGD", "THB", "TRY", "TWD", "USD", "ZAR"}  # fmt: skip
_SUMMARIES = ("total", "average", "mean")
_OTHER_CURVES = {
    "zero rates": r"\b(forwards?|fwd|discount factors?|df|par|swaps?|prices?|vol\w*)\b",
    "par yields": r"\b(forwards?|fwd|discount factors?|df|zero|spot|prices?|vol\w*)\b",
}


@dataclass(frozen=True)
class Reading:
    """The user's settings. None leaves each to the file."""

    column: str | None = None
    day: Cell = None
    sheet: str | None = None
    per: float | None = None
    dates: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class _Quotes:
    terms: tuple[float, ...]
    cells: tuple[Cell, ...]
    # The heading, then the other text around.
    words: tuple[str, ...]
    is_history: bool = False


def read_zero_curve(
    path: FilePath, reading: Reading, compounding: str | None = None, *, adjusted: bool = False
) -> Curve:
    """Continuously compounded. `adjusted` asks for EIOPA's volatility adjustment."""
    sheets = read_sheets(path)
    with naming(str(Path(path))):
        if eiopa := {name: rows for name, rows in sheets.items() if _eiopa_codes(rows)}:
            quotes = _eiopa(_eiopa_sheet(eiopa, reading.sheet, adjusted), reading)
        elif adjusted:
            raise InputError("Only EIOPA's workbook has a volatility adjustment. Leave it out.")
        else:
            quotes = _quotes(sheets, reading)
        if quotes.is_history and not (
            compounding or re.search("zero|spot", " ".join(quotes.words).lower())
        ):
            raise InputError(
                "Yields by date are usually par yields, which xlva.par_yields reads. "
                "If these are zero rates, say their compounding, such as compounding=continuous."
            )
        curve = _curve(quotes, reading, "zero rates", sheets)
        times = COMPOUNDINGS[
            choose("compounding", compounding or _compounding(quotes), COMPOUNDINGS)
        ]
    rates = [times * math.log1p(rate / times) if times else rate for rate in curve.values]
    return Curve(curve.terms, rates)


def read_par_yields(path: FilePath, reading: Reading) -> Curve:
    """As decimals, in the compounding in which they are quoted."""
    sheets = read_sheets(path)
    with naming(str(Path(path))):
        if any(map(_eiopa_codes, sheets.values())):
            raise InputError("EIOPA's curves are zero rates. Read them with xlva.zero_curve.")
        return _curve(_quotes(sheets, reading), reading, "par yields", sheets)


def _term(cell: Cell) -> float | None:
    """FRED and the US Treasury put a prefix before the tenor, as in BC_10YEAR."""
    return as_tenor(
        re.sub("^(dgs|bc_)(?=.*[a-z])", "", cell.lower()) if isinstance(cell, str) else cell
    )


def _eiopa_codes(rows: Rows) -> tuple[int, dict[int, str]] | None:
    """The row of the codes, and each column's country."""
    for i, row in enumerate(rows[:10]):
        codes = {j: x[1] for j, cell in enumerate(row) if (x := _EIOPA_CODE.fullmatch(str(cell)))}
        if i and codes:
            return i, codes
    return None


def _eiopa_sheet(sheets: dict[str, Rows], sheet: str | None, adjusted: bool) -> Rows:
    # The shocked sheets are formulas, whose saved values may be stale.
    basic = {name: rows for name, rows in sheets.items() if "shock" not in name.lower()}
    if sheet:
        return basic[choose("sheet", sheet, basic)]
    found = [rows for rows in basic.values() if _has_adjustment(rows) == adjusted]
    if len(found) != 1:
        raise InputError(
            f"There are {len(found)} sheets {'with' if adjusted else 'without'} the volatility "
            "adjustment. Change volatility_adjustment, or name the sheet."
        )
    return found[0]


def _has_adjustment(rows: Rows) -> bool:
    return any("VA" in row and any(map(as_number, row)) for row in rows[:15])


def _eiopa(rows: Rows, reading: Reading) -> _Quotes:
    _refuse_date(reading)
    top, codes = _eiopa_codes(rows) or (0, {})
    countries = {text_of(rows[top - 1][j]): j for j in codes}
    if not reading.column:
        raise InputError(f"There is a curve for each country. Give one of: {', '.join(countries)}.")
    wanted = reading.column.strip().upper()
    spelled = (wanted[:2] if wanted in _CURRENCIES else wanted).replace("GB", "UK")
    by_name = [j for country, j in countries.items() if key(country) == key(wanted)]
    by_code = [j for j, code in codes.items() if code.replace("GB", "UK") == spelled]
    if not by_name + by_code:
        raise unknown("currency", reading.column, countries)
    j, left = (by_name + by_code)[0], min(codes) - 1
    points = [(term, row[j]) for row in rows[top + 1 :] if (term := as_number(row[left]))]
    terms, cells = across(points) or ((), ())
    return _Quotes(
        tuple(as_number(term) or 0 for term in terms), cells, ("annual compounding, decimal",)
    )


def _refuse_date(reading: Reading) -> None:
    if reading.day:
        raise InputError("The file has no curves by date. Leave out the date.")


def _quotes(sheets: dict[str, Rows], reading: Reading) -> _Quotes:
    if len(sheets) > 1 and not reading.sheet:
        raise InputError(f"There are several sheets. Add sheet= one of: {', '.join(sheets)}.")
    name = choose("sheet", reading.sheet, sheets) if reading.sheet else next(iter(sheets))
    rows = filled(sheets[name])
    for i, row in enumerate(rows[:50]):
        tenors = {j: t for j, x in enumerate(row) if as_number(x) is None and (t := _term(x))}
        lines = [x for x in rows[i + 1 :] if any(as_number(x[j]) is not None for j in tenors)]
        dated = [
            j
            for j, heading in enumerate(row)
            if key(str(heading)).endswith("date") or any(is_written_date(x[j]) for x in lines[:1])
        ]
        if len(tenors) > 1 and dated:
            return _of_date(rows[: i + 1], lines, dated[0], tenors, reading)
        if len(tenors) > 1 and len(lines) == 1 and not reading.column:
            _refuse_date(reading)
            return _along(rows[: i + 1], lines[0], tenors)
    _refuse_date(reading)
    found = {
        column.heading or str(i): column for i, column in enumerate(columns(rows, _term, "term"), 2)
    }
    if len(found) > 1 and not reading.column:
        raise InputError(f"There are several curves. Give the heading of one: {', '.join(found)}.")
    column = found[
        choose("The curve", reading.column, found) if reading.column else next(iter(found))
    ]
    return _Quotes(column.labels, column.cells, (column.heading, column.notes))


def _of_date(
    above: Rows, lines: list[Row], dated: int, tenors: dict[int, float], reading: Reading
) -> _Quotes:
    if reading.column:
        raise InputError(
            f"The file has no curve named {short_repr(reading.column)}. Choose by date."
        )
    lines = [row for row in lines if not key(str(row[dated])).startswith(_SUMMARIES)]
    if not lines:
        raise InputError("The file has tenors but no yields. Check that it is complete.")
    days = read_dates("The date", [row[dated] for row in lines], reading.dates)
    day: date = read_dates("date", [reading.day], reading.dates)[0] if reading.day else max(days)
    found = {row for row, its in zip(lines, days, strict=True) if its == day}
    if not found:
        nearest = min(days, key=lambda its: abs(its - day))
        raise InputError(f"There is no curve for {day}. The nearest is {nearest}.")
    if len(found) > 1:
        raise InputError(f"There are {len(found)} different curves for {day}. Keep one of them.")
    return replace(_along(above, found.pop(), tenors), is_history=True)


def _along(above: Rows, line: Row, tenors: dict[int, float]) -> _Quotes:
    heading = " ".join(x for j, x in enumerate(line) if j not in tenors and isinstance(x, str))
    titles = " | ".join(text_of(cell) for row in above for cell in row if cell)
    return _Quotes(tuple(tenors.values()), tuple(line[j] for j in tenors), (heading, titles))


def _curve(quotes: _Quotes, reading: Reading, wanted: str, sheets: dict[str, Rows]) -> Curve:
    if re.search(_OTHER_CURVES[wanted], quotes.words[0].lower().replace("_", " ")):
        raise InputError(f"The column is headed {short_repr(quotes.words[0])}. Give {wanted}.")
    sample = (cell for rows in sheets.values() for row in rows[:200] for cell in row)
    numbers = read_numbers("The curve", quotes.cells, reading.decimal or decimal_mark(sample))
    points = [
        (term, rate, has_unit(cell))
        for term, rate, cell in zip(quotes.terms, numbers, quotes.cells, strict=True)
        if rate is not None
    ]
    top = max((abs(rate) for _, rate, is_signed in points if not is_signed), default=0)
    unit = reading.per or _unit(quotes, top)
    Limits(1, 10_000).check_whole("per", unit)
    rates = [x if is_signed else float(Decimal(repr(x)) / int(unit)) for _, x, is_signed in points]
    _RATE.check("A rate", rates)
    return Curve([term for term, *_ in points], rates)


def _unit(quotes: _Quotes, top: float) -> int:
    """`top` is the largest rate without a sign of its own. No decimal rate is much above 0.5."""
    stated = unit_of(*quotes.words)
    if not top or "decimal" in quotes.words[0].lower():
        return 1
    if top > 0.5 and (stated > 1 or quotes.is_history):
        return stated if stated > 1 else 100
    if top < 0.2 and stated == 1:
        return 1
    raise InputError(
        f"The largest rate is {top:g}, which could be a decimal or per cent. "
        "Add per=1 for decimals or per=100 for per cent."
    )


def _compounding(quotes: _Quotes) -> str:
    """Continuous, as everywhere in xlva, unless the file says otherwise."""
    words = " ".join(quotes.words).lower()
    if re.search(r"semi.?annual", words):
        return "semiannual"
    return (
        "annual"
        if re.search(r"annual(ly)?\b|effective", words) and "contin" not in words
        else "continuous"
    )
