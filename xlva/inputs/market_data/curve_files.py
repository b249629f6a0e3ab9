"""Curves from files and ranges: what kind they are, in what unit, and how compounded."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from xlva.cautions import caution
from xlva.errors import InputError, Limits, naming, short_repr
from xlva.inputs.market_data.curve_layouts import Quotes, Reading, quotes_in
from xlva.inputs.market_data.eiopa import eiopa_codes, eiopa_quotes, eiopa_sheet
from xlva.markets import Curve
from xlva.tabular.cells import Cell, Rows, as_number, choose
from xlva.tabular.files import decimal_mark, read_sheets
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.files.reading import FilePath
from xlva.tabular.numerals import is_money
from xlva.tabular.series import (
    as_decimals,
    column_numbers,
    has_unit,
    heads_labels,
    unit_of,
)
from xlva.tabular.text import misspelt

COMPOUNDINGS = {"continuous": 0, "annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
ZERO_RATES, PAR_YIELDS, VOLATILITIES = "zero rates", "par yields", "instantaneous volatilities"
_RATE = Limits(-0.5, 1, percent=True)
_NO_YIELDS = (
    r"forwards?|fwd|discount(?! (rate|curve|yield))|df|inflation|prices?"
    r"|vol(s|atility|atilities)?(?! adj)"
)
# For each kind of curve, the words that name it, and those that name another kind.
_KINDS = {
    ZERO_RATES: (r"zero|spot", rf"{_NO_YIELDS}|par|swaps?|ytm|yields? to maturity"),
    PAR_YIELDS: (r"par|swaps?", rf"{_NO_YIELDS}|zero|spot"),
    VOLATILITIES: (r"instantaneous|forward", r"implied|variances?|(zero|spot|interest) rates?"),
}
# In a title these are ordinary words, as in "prices at close".
_HARMLESS_IN_TITLES = re.compile(
    r"prices?|discount(?! factor)|inflation|df|vol|par(?! (yield|rate|swap|curve))"
)
_COMPOUNDING_WORDS = {
    "continuous": r"contin",
    "semiannual": r"semi.?annual|half.yearly|bond.equivalent",
    "quarterly": r"quarterly.compound|(compound\w*|convertible)\W+quarterly",
    "monthly": r"monthly.compound|(compound\w*|convertible)\W+monthly",
    "annual": r"annual(ly)?\b(?! (report|statement|account|review))|effective(?! (date|from|\d))"
    r"|\baer\b",
}
_COMPOUNDED = ("annual", "annually", "semiannual", "quarterly", "monthly", "effective", "semi")
# Words for a rate, or the label of one curve among others: a currency, a date or a number.
_USUAL_HEADING = re.compile(
    r"(?i:\b(rates?|zero|spot|yields?|curve|interest|values?|decimals?|zins\w*|taux|r)\b)"
    r"|^[A-Z]{3}$|\d{4}|^\d+$"
)


def read_zero_curve(
    path: FilePath, reading: Reading, compounding: str | None = None, *, adjusted: bool = False
) -> Curve:
    """Continuously compounded. `adjusted` asks for EIOPA's volatility adjustment."""
    sheets = read_sheets(path)
    with naming(str(Path(path))):
        if eiopa := {name: rows for name, rows in sheets.items() if eiopa_codes(rows)}:
            quotes = eiopa_quotes(eiopa_sheet(eiopa, reading.sheet, adjusted), reading)
        elif adjusted:
            raise InputError("Only EIOPA's workbook has a volatility adjustment. Leave it out.")
        else:
            quotes = _quotes(sheets, reading, ZERO_RATES)
        return _zero_rates(quotes, reading, compounding, sheets)


def read_par_yields(path: FilePath, reading: Reading) -> Curve:
    """As decimals, in the compounding in which they are quoted."""
    sheets = read_sheets(path)
    with naming(str(Path(path))):
        if any(map(eiopa_codes, sheets.values())):
            raise InputError("EIOPA's curves are zero rates. Read them with xlva.zero_curve.")
        return _curve(_quotes(sheets, reading, PAR_YIELDS), reading, PAR_YIELDS, sheets)


def range_curve(rows: Rows, kind: str) -> Curve:
    """Zero rates or volatilities from a range, which is read as a file's sheet is."""
    reading, sheets = Reading(in_cells=True), {"": rows}
    quotes = _quotes(sheets, reading, kind)
    if kind == ZERO_RATES:
        return _zero_rates(quotes, reading, None, sheets)
    return _curve(quotes, reading, kind, sheets)


def _quotes(sheets: Mapping[str, Rows], reading: Reading, kind: str) -> Quotes:
    return quotes_in(sheets, reading, lambda heading: _other_kind(heading, kind))


def _zero_rates(
    quotes: Quotes, reading: Reading, compounding: str | None, sheets: Mapping[str, Rows]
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
    compounding = compounding or _compounding(quotes, reading)
    times = COMPOUNDINGS[choose("compounding", compounding, COMPOUNDINGS)]
    return Curve(curve.terms, [times * math.log1p(x / times) if times else x for x in curve.values])


def _other_kind(text: str, kind: str) -> list[str]:
    """The words by which a text names another kind of curve."""
    words = text.lower().replace("_", " ")
    if kind == ZERO_RATES and re.search("zero|spot", words):
        words = words.replace("swap", "    ")  # The zero rates of a swap curve
    return [words[found.start() :] for found in re.finditer(rf"\b({_KINDS[kind][1]})\b", words)]


def _check_kind(quotes: Quotes, kind: str) -> None:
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


def _curve(quotes: Quotes, reading: Reading, kind: str, sheets: Mapping[str, Rows]) -> Curve:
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


def _points(quotes: Quotes, reading: Reading) -> tuple[list[float], list[Cell]]:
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


def _unit(quotes: Quotes, top: float, reading: Reading, kind: str) -> int:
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


def _compounding(quotes: Quotes, reading: Reading) -> str:
    """Continuous, as everywhere in xlva, unless the heading or else a title says otherwise."""
    for text in map(str.lower, quotes.words):
        if re.search(r"\bsimple\b|money.market", text):
            raise InputError(
                f"{short_repr(text)} speaks of simple interest. Give compounded zero rates."
            )
        for compounding, words in _COMPOUNDING_WORDS.items():
            if re.search(words, text):
                return compounding
    heading, around, *_ = quotes.words
    unclear = [f"under {short_repr(x)}" for x in quotes.words if misspelt(x, _COMPOUNDED)]
    if heading and not (_USUAL_HEADING.search(heading.replace("_", " ")) or unit_of(heading) > 1):
        unclear.append(f"under {short_repr(heading)}")
    if not heading and heads_labels(around, "term"):
        unclear.append("with no heading")
    if unclear:
        remedy = reading.advice("Add compounding=continuous", 'Head them "Continuous zero rate"')
        caution(
            f"The values {unclear[0]} are read as continuously compounded zero rates. "
            f"{remedy} if that is right, or else name their compounding."
        )
    return "continuous"
