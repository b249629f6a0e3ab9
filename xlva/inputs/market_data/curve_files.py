"""Curves from files and ranges: EIOPA's workbook, a history by date, or terms and values."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TypeVar

from xlva.cautions import caution
from xlva.errors import InputError, Limits, naming, short_repr, unknown
from xlva.inputs.renaming import column_names, renamed
from xlva.markets import Curve
from xlva.tabular.cells import Cell, Rows, across, as_number, as_tenor, choose, filled, key
from xlva.tabular.dates import is_written_date, read_dates
from xlva.tabular.files import decimal_mark, read_sheets
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.files.reading import FilePath, Row
from xlva.tabular.numerals import is_money
from xlva.tabular.series import (
    Column,
    as_decimals,
    column_numbers,
    columns,
    has_unit,
    heads_labels,
    unit_of,
)
from xlva.tabular.text import text_of

COMPOUNDINGS = {"continuous": 0, "annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
ZERO_RATES, PAR_YIELDS, VOLATILITIES = "zero rates", "par yields", "instantaneous volatilities"

_Curve = TypeVar("_Curve", Row, Column)
_RATE = Limits(-0.5, 1, percent=True)
# EIOPA heads its curves by country, with a code such as UK_31_12_2024_SWP below.
_EIOPA_CODE = re.compile(r"([A-Z]{2,3})_\d\d?_\d\d?_\d{4}_.*")
# Each starts with its country's code, which EIOPA writes as UK for GB.
_CURRENCIES = {"AUD", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "GBP", "HKD",
               "HUF", "INR", "ISK", "JPY", "KRW", "MXN", "MYR", "NOK", "NZD", "PLN", "RON", "RUB",
               "SEK", "SGD", "THB", "TRY", "TWD", "USD", "ZAR"}  # fmt: skip
_SUMMARIES = ("total", "average", "mean")
_NO_YIELDS = r"forwards?|fwd|discount factors?|df|prices?|vol(s|atility|atilities)?(?! adj)"
# For each kind of curve, the words that name it, and those that name another kind.
_KINDS = {
    ZERO_RATES: (r"zero|spot", rf"{_NO_YIELDS}|par|swaps?|ytm|yields? to maturity"),
    PAR_YIELDS: (r"par|swaps?", rf"{_NO_YIELDS}|zero|spot"),
    VOLATILITIES: (r"instantaneous|forward", r"implied|variances?|(zero|spot|interest) rates?"),
}
# In a title these are ordinary words, as in "prices at close".
_HARMLESS_IN_TITLES = re.compile(r"prices?|df|vol|par(?! (yield|rate|swap|curve))")
_COMPOUNDING_WORDS = {
    "continuous": r"contin",
    "semiannual": r"semi.?annual|half.yearly|bond.equivalent",
    "quarterly": r"quarterly.compound|(compound\w*|convertible)\W+quarterly",
    "monthly": r"monthly.compound|(compound\w*|convertible)\W+monthly",
    "annual": r"annual(ly)?\b(?! (report|statement|account|review))|effective(?! (date|from|\d))",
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
    columns: str | Mapping[str, str] | None = None
    # The curve is a range, beside which a formula cannot give these settings.
    in_cells: bool = False

    def advice(self, with_settings: str, in_cells: str) -> str:
        """The remedy that this user can follow."""
        return in_cells if self.in_cells else with_settings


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
            quotes = _quotes(sheets, reading, ZERO_RATES)
        return _zero_rates(quotes, reading, compounding, sheets)


def read_par_yields(path: FilePath, reading: Reading) -> Curve:
    """As decimals, in the compounding in which they are quoted."""
    sheets = read_sheets(path)
    with naming(str(Path(path))):
        if any(map(_eiopa_codes, sheets.values())):
            raise InputError("EIOPA's curves are zero rates. Read them with xlva.zero_curve.")
        return _curve(_quotes(sheets, reading, PAR_YIELDS), reading, PAR_YIELDS, sheets)


def range_curve(rows: Rows, kind: str) -> Curve:
    """Zero rates or volatilities from a range, which is read as a file's sheet is."""
    reading, sheets = Reading(in_cells=True), {"": rows}
    quotes = _quotes(sheets, reading, kind)
    if kind == ZERO_RATES:
        return _zero_rates(quotes, reading, None, sheets)
    return _curve(quotes, reading, kind, sheets)


def _zero_rates(
    quotes: _Quotes, reading: Reading, compounding: str | None, sheets: Mapping[str, Rows]
) -> Curve:
    words = " ".join(quotes.words).lower()
    if quotes.is_history and not (compounding or re.search("zero|spot", words)):
        raise InputError(
            "Yields by date are usually par yields, which "
            + reading.advice(
                "xlva.par_yields reads. If these are zero rates, say their compounding, such as "
                "compounding=continuous.",
                'VA_FIT_CURVE reads. If these are zero rates, title them "Zero rates".',
            )
        )
    curve = _curve(quotes, reading, ZERO_RATES, sheets)
    times = COMPOUNDINGS[choose("compounding", compounding or _compounding(quotes), COMPOUNDINGS)]
    return Curve(curve.terms, [times * math.log1p(x / times) if times else x for x in curve.values])


def _term(cell: Cell) -> float | None:
    """FRED and the US Treasury put a prefix before the tenor, as in DGS10 and BC_10YEAR."""
    return as_tenor(re.sub("^(dgs|bc_)", "", cell.lower()) if isinstance(cell, str) else cell)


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
    if reading.columns:
        raise InputError("EIOPA's workbook has no headings to explain. Leave out columns.")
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


def _quotes(sheets: Mapping[str, Rows], reading: Reading, kind: str) -> _Quotes:
    if len(sheets) > 1 and not reading.sheet:
        raise InputError(f"There are several sheets. Add sheet= one of: {', '.join(sheets)}.")
    name = choose("sheet", reading.sheet, sheets) if reading.sheet else next(iter(sheets))
    names = column_names(reading.columns, _is_known_heading, "term, rate, date, a tenor")
    rows = filled(renamed({name: sheets[name]}, names)[name])
    quotes = _by_tenor(rows, reading)
    if not quotes:
        meant = tuple(ours for _, ours in names)
        column = _one_column(columns(rows, _term, "term"), reading, kind, meant)
        if max(column.labels) < 0.5 and not column.heading:
            raise InputError(
                f"The longest term would be {max(column.labels):g} years. Put the terms, in years, "
                "before the values, or head the two columns Term and Value."
            )
        quotes = _Quotes(column.labels, column.cells, (column.heading, column.notes))
    lone = (cell for row in rows if row.count(None) == len(row) - 1 for cell in row)
    titles = " | ".join(cell for cell in lone if isinstance(cell, str))
    return replace(quotes, words=(*quotes.words, titles, name))


def _is_known_heading(text: str) -> bool:
    named = re.search(r"\b(rates?|yields?|date)\b", text.lower())
    return bool(named or heads_labels(text, "term") or _term(text))


def _by_tenor(rows: Rows, reading: Reading) -> _Quotes | None:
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
            _refuse_date(reading)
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


def _one_column(found: list[Column], reading: Reading, kind: str, meant: tuple[str, ...]) -> Column:
    """The one that the user names, or else the only one that is not headed as another kind."""
    headings = [column.heading or f"column {i}" for i, column in enumerate(found, 2)]
    if reading.day:
        dated = [x for x in found if is_written_date(x.heading)]
        if not dated:
            _refuse_date(reading)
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
    possible = named or [x for x in found if not _other_kind(x.heading, kind)] or found[:1]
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
) -> _Quotes:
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


def _along(above: Rows, line: Row, tenors: dict[int, float]) -> _Quotes:
    heading = " ".join(x for j, x in enumerate(line) if j not in tenors and isinstance(x, str))
    titles = " | ".join(text_of(cell) for row in above for cell in row if cell)
    return _Quotes(tuple(tenors.values()), tuple(line[j] for j in tenors), (heading, titles))


def _other_kind(text: str, kind: str) -> list[str]:
    """The words by which a text names another kind of curve."""
    words = text.lower().replace("_", " ")
    if kind == ZERO_RATES and re.search("zero|spot", words):
        words = words.replace("swap", "    ")  # The zero rates of a swap curve
    return [words[found.start() :] for found in re.finditer(rf"\b({_KINDS[kind][1]})\b", words)]


def _check_kind(quotes: _Quotes, kind: str) -> None:
    """The heading decides, and otherwise the titles, and otherwise the sheet's name."""
    heading = quotes.words[0]
    if _other_kind(heading, kind):
        raise InputError(f"The column is headed {short_repr(heading)}. Give {kind}.")
    for text in quotes.words:
        if re.search(rf"\b({_KINDS[kind][0]})\b", text.lower().replace("_", " ")):
            return
        for words in _other_kind(text, kind):
            if not _HARMLESS_IN_TITLES.match(words):
                raise InputError(
                    f"The curve is titled {short_repr(text[len(text) - len(words) :])}. "
                    f"Give {kind}, or say in the title that it holds {kind}."
                )


def _curve(quotes: _Quotes, reading: Reading, kind: str, sheets: Mapping[str, Rows]) -> Curve:
    _check_kind(quotes, kind)
    terms, cells = _points(quotes, reading)
    sample = (cell for rows in sheets.values() for row in rows[:200] for cell in row)
    # No rate is in the thousands, so a comma in a range is a decimal comma.
    has_comma = reading.in_cells and any("," in str(cell) for cell in cells)
    decimal = "comma" if has_comma else reading.decimal or decimal_mark(sample)
    numbers = column_numbers("The curve", cells, decimal, reading.in_cells)
    top = max(
        (abs(x) for x, cell in zip(numbers, cells, strict=True) if not has_unit(cell)), default=0
    )
    unit = reading.per or _unit(quotes, top, reading, kind)
    Limits(1, 10_000).check_whole("per", unit)
    values = as_decimals(cells, numbers, int(unit))
    if kind != VOLATILITIES:
        _RATE.check("A rate", values)
    return Curve(terms, values)


def _points(quotes: _Quotes, reading: Reading) -> tuple[list[float], list[Cell]]:
    """The terms that have a value, rising, and their cells. The others are named in a caution."""
    pairs = sorted(zip(quotes.terms, quotes.cells, strict=True), key=lambda pair: pair[0])
    given = [x for x in pairs if not (x[1] is None if reading.in_cells else is_missing(x[1]))]
    for term, cell in given:
        if as_number(cell) is None or is_money(cell):
            raise InputError(
                f"The curve has {short_repr(cell)} at term {term:g}, which is not a plain number. "
                "Mend that cell."
            )
    if not given:
        raise InputError("The curve has terms but no values. Check that it is complete.")
    missing = sorted({term for term, _ in pairs} - {term for term, _ in given})
    inner = [term for term in missing if given[0][0] < term < given[-1][0]]
    if inner and reading.in_cells:
        raise InputError(f"The value at term {inner[0]:g} is blank. Enter it, or remove that term.")
    if missing:
        listed = ", ".join(f"{term:.3g}" for term in missing[:6]) + ", ..." * (len(missing) > 6)
        caution(f"The curve has no value at term {listed}, so it is drawn through the other terms.")
    return [term for term, _ in given], [cell for _, cell in given]


def _unit(quotes: _Quotes, top: float, reading: Reading, kind: str) -> int:
    """`top` is the largest value without a sign of its own. No decimal rate is much above 0.5."""
    stated = unit_of(*quotes.words)
    if not top or "decimal" in quotes.words[0].lower():
        return 1
    if top > 0.5 and (stated > 1 or quotes.is_history):
        return stated if stated > 1 else 100
    if stated == 1 and top < (2 if kind == VOLATILITIES else 0.2):
        return 1
    heading = f" under {short_repr(quotes.words[0])}" if quotes.words[0] else ""
    doubt = f"The largest value{heading} is {top:g}, which could be a decimal or per cent."
    if reading.in_cells and stated == 1 and top < 0.5:
        caution(f'{doubt} It is taken as a decimal. Head the column "decimal" if that is right.')
        return 1
    in_cells = 'Head the column "%" if it is per cent.' if top > 0.5 else (
        'Give decimals, and head the column "decimal".'
    )  # fmt: skip
    raise InputError(
        f"{doubt} {reading.advice('Add per=1 for decimals or per=100 for per cent.', in_cells)}"
    )


def _compounding(quotes: _Quotes) -> str:
    """Continuous, as everywhere in xlva, unless the heading or else a title says otherwise."""
    for text in map(str.lower, quotes.words):
        if re.search(r"\bsimple\b|money.market", text):
            raise InputError(
                f"{short_repr(text)} speaks of simple interest. Give compounded zero rates."
            )
        for compounding, words in _COMPOUNDING_WORDS.items():
            if re.search(words, text):
                return compounding
    return "continuous"
