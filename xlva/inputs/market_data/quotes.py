"""Market quotes by term: deposits, swaps and par yields, and implied volatilities."""

import re
from collections.abc import Iterable

import numpy as np

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.column_names import as_typed
from xlva.inputs.records import INTEREST, Field, Usual, choice, listed, read_fields, read_source
from xlva.inputs.settings import Settings
from xlva.markets import Curve
from xlva.numerics.arrays import Array, floats
from xlva.tabular.cells import Cell, Cells, Rows, across, as_number, as_tenor, choose
from xlva.tabular.dates import is_written_date
from xlva.tabular.numerals import UNITS_A_YEAR

MOST_QUOTES = 1000
VOLATILITIES = {"decimal": (0.0, 2.0), "percent": (2.0, 200.0)}

_TERM = r"\b(terms?|tenors?|maturit\w+|expir\w+|years?|months?|days?)\b"
_FREQUENCIES = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
_KINDS = {"deposit": True, "depo": True, "cash": True, "bill": True,
          "swap": False, "irs": False, "par": False, "par_yield": False, "bond": False}  # fmt: skip


def read_curve_quotes(
    source: Cells, options: Cells = None
) -> tuple[tuple[Array, Array, Array], list[str]]:
    """Terms, rates, and the years between the payments of each; and notes."""
    rows, settings = read_source("quotes", source, options, ("frequency", "unit", "columns"))
    with naming("quotes"):
        if isinstance(source, Curve) and "frequency" not in settings:
            raise InputError("Say how often coupons are paid: frequency=2 for US Treasury yields.")
        fields = read_fields(_down(rows), is_tenor, settings, ("term", "rate", "kind"))
        if sum(any(map(is_written_date, field.lines)) for field in fields) > 1:
            raise InputError("There are many dates. Select one, or pick it with xlva.par_yields.")
        words = [f for f in fields if not any(map(as_tenor, f.cells))]
        terms, field = _terms_and_values([f for f in fields if f not in words], "rates")
        if field.says(r"\b(zero|spot|forwards?|discount)\b"):
            raise InputError(
                f"The column is headed {field.name}. Give deposit rates, swap rates or par yields: "
                "zero rates need no fit, and go straight into a market's rate."
            )
        _check_heading(field, r"\bvol(atilit\w+|s)?\b|\bprice|spread|^coupon$", "rate")
        often = re.search(r"(?i)semi.?annual|half.?year|quarterly", field.heading + field.title)
        if often and "frequency" not in settings:
            raise InputError(
                f"The text over the rates says {often[0]!r}. Say how often coupons are paid: add "
                "frequency=1, frequency=2 or frequency=4."
            )
        rates, notes = read_quotes(field, INTEREST, settings, [f"term {x:.4g}" for x in terms])
        words.sort(key=lambda each: not each.says("kind|type|instrument"))
        if words[1:]:
            notes.append(f"These columns are not used: {listed(words[1:])}.")
        kinds = words[0].cells if words else ("swap",)
        is_deposit = [_KINDS[choose("The kind", cell, _KINDS)] for cell in kinds]
        periods = np.where(is_deposit, terms, 1 / _frequency(settings))
        quoted = ~np.isnan(rates)
        return (terms[quoted], rates[quoted], periods[quoted]), notes


def read_implied(source: Cells, options: Cells = None) -> tuple[Curve, list[str]]:
    rows, settings = read_source("implied", source, options, ("unit", "columns"))
    with naming("implied"):
        fields = read_fields(_down(rows), is_tenor, settings, ("term", "vol"))
        terms, field = _terms_and_values(fields, "volatilities")
        _check_heading(field, r"variance|\bprice|premium|forward vol|local vol|\brates?$", "vol")
        vols, notes = read_quotes(field, VOLATILITIES, settings, [f"term {x:.4g}" for x in terms])
        return Curve(terms[~np.isnan(vols)], vols[~np.isnan(vols)]), notes


def read_quotes(
    field: Field, usual: Usual, settings: Settings, labels: list[str], units: Iterable[str] = ()
) -> tuple[Array, list[str]]:
    """As decimals, with NaN for a gap; and notes on what was read."""
    unit = choice(settings, "unit", units or usual) or field.unit(usual, "unit")
    quotes, notes = field.rates(usual, unit, "unit"), []
    if np.any(missing := np.isnan(quotes)):
        notes.append(
            f"Rows with no value in {field.name} are skipped: {missing.sum():,}, first at "
            f"{labels[missing.argmax()]}."
        )
    read = f"The quotes are {field.name} (unit={unit}), from {labels[0]} to {labels[-1]}."
    return quotes, [read, *notes]


def _check_heading(field: Field, other_figures: str, role: str) -> None:
    if not field.meant and field.says(other_figures):
        raise InputError(
            f"The column is headed {field.name}, so it may hold another figure. If it does hold "
            f"the quotes, add columns={as_typed(field.heading)}:{role}."
        )


def is_tenor(cell: Cell) -> bool:
    """Whether the cell is a term that could not pass for a plain number."""
    return as_number(cell) is None and as_tenor(cell) is not None


def terms_of(field: Field) -> Array:
    check_count(len(field.cells))
    unit = next((x[0] for x in ("month", "week", "day") if field.says(rf"\b{x}s?\b")), "y")
    terms = []
    for cell in field.cells:
        if (term := as_tenor(cell)) is None:
            what = "a blank" if cell is None else short_repr(cell)
            raise InputError(f"{field.name} has {what}. Enter years, or a term such as 6M or 10Y.")
        terms.append(term if is_tenor(cell) else term / UNITS_A_YEAR[unit])
    return floats(terms)


def check_count(quotes: int) -> None:
    if quotes > MOST_QUOTES:
        raise InputError(f"There are {quotes:,} quotes; the limit is {MOST_QUOTES:,}. Give fewer.")


def _down(rows: Rows) -> Rows:
    """A bare row of rising terms over a row of decimals runs across, however short it is."""
    if len(rows) != 2 or len(rows[0]) < 3:
        return rows
    terms, quotes = (np.array([as_number(cell) for cell in row], float) for row in rows)
    return across(rows) if np.all(np.diff(terms) > 0) and np.all(np.abs(quotes) < 1) else rows


def _terms_and_values(fields: list[Field], what: str) -> tuple[Array, Field]:
    if len(named := [field for field in fields if field.meant]) == 2:
        fields = named
    if len(fields) != 2:
        raise InputError(
            f"The columns are {listed(fields)}. Select two: terms, and their {what}. Or leave "
            "others out with columns=HEADING:ignore."
        )
    terms, values = sorted(
        fields,
        key=lambda f: (
            f.meant != "term",
            bool(f.meant),
            not any(map(is_tenor, f.cells)),
            not f.says(_TERM),
        ),
    )
    years = terms_of(terms)
    if years.max() < 0.5 and not terms.lines and not any(map(is_tenor, terms.cells)):
        raise InputError(f"The longest term would be {years.max():g} years. Put the terms first.")
    if np.isnan(values.numbers()).all():
        raise InputError(f"There are terms but no {what}. Fill them in.")
    return years, values


def _frequency(settings: Settings) -> int:
    if "frequency" not in settings:
        return 1
    by_figure = {str(count): count for count in _FREQUENCIES.values()}
    spelled = str(settings.one("frequency")).removesuffix(".0")
    return (_FREQUENCIES | by_figure)[choose("frequency", spelled, _FREQUENCIES | by_figure)]
