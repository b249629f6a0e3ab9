"""Swaption quotes: a list, or a matrix of expiries by tenors."""

from typing import Any

import numpy as np

from xlva.errors import InputError, Limits, naming
from xlva.inputs.market_data.quotes import (
    VOLATILITIES,
    check_count,
    is_tenor,
    read_quotes,
    terms_of,
)
from xlva.inputs.records import INTEREST, UNITS, Field, choice, listed, read_fields, read_source
from xlva.inputs.settings import Settings
from xlva.markets.hwbs import REVERSION, SWAPTION_SIDES
from xlva.tabular.cells import Cell, Cells, Rows, across, as_number, as_tenor, choose
from xlva.tabular.text import text_of

_SETTINGS = ("quoted", "unit", "strike_unit", "shift", "a", "errors", "columns")
_SHIFT = Limits(0, 0.25, percent=True)
_WORDS = {
    "black": r"black|log ?normal",
    "normal": r"(?<!log )\bnormal|bachelier",
    "price": "price|premium",
}
_USUAL = {
    "black": VOLATILITIES,
    "normal": {"decimal": (0.0, 0.05), "percent": (0.05, 5.0), "bp": (5.0, 1000.0)},
    "price": {"decimal": (0.0, 0.5), "percent": (0.05, 50.0), "bp": (5.0, 5000.0)},
}
_ROLES = {"expiry": "expir|option|maturity", "tenor": r"tenor|length|^swap( term)?$",
          "strike": "strike", "kind": "kind|type|side"}  # fmt: skip


def read_swaptions(source: Cells, options: Cells = None) -> tuple[dict[str, Any], list[str]]:
    """The keyword arguments of the Hull-White fit, and notes."""
    rows, settings = read_source("swaptions", source, options, _SETTINGS)
    with naming("swaptions"):
        columns = None if "columns" in settings else _matrix(rows)
        roles = (*_ROLES, "quote")
        columns = columns or _list(read_fields(_without_pairs(rows), is_tenor, settings, roles))
        quote = columns["quote"]
        quoted = choice(settings, "quoted", _WORDS) or _quoted(quote)
        pairs = zip(columns["expiry"].cells, columns["tenor"].cells, strict=True)
        labels = [f"{text_of(expiry)} x {text_of(tenor)}" for expiry, tenor in pairs]
        quotes, notes = read_quotes(quote, _USUAL[quoted], settings, labels, UNITS)
        given = np.flatnonzero(~np.isnan(quotes))
        check_count(given.size)
        Limits(0, 2, open_low=True).check("A quote", quotes[given])
        columns = {role: field.only(given) for role, field in columns.items()}
        kinds = columns["kind"].cells if "kind" in columns else [None] * given.size
        found = {
            "expiries": terms_of(columns["expiry"]),
            "tenors": terms_of(columns["tenor"]),
            "strikes": _strikes(columns.get("strike"), settings, given.size),
            "payers": np.array(
                [choose("kind", x or "payer", SWAPTION_SIDES) == "payer" for x in kinds]
            ),
            "quotes": quotes[given],
            "quoted": quoted,
            "errors": choice(settings, "errors", ("relative", "absolute")) or "relative",
        }
    for name, limits in (("shift", _SHIFT), ("a", REVERSION)):
        if name in settings:
            found[name] = settings.number(name)
            limits.check_one(name, settings.number(name))
    return found, notes


def _matrix(rows: Rows) -> dict[str, Field] | None:
    """A row of rising tenors beside a blank or a word, over rows that each start with an expiry."""
    for top, (corner, *heads) in enumerate(rows):
        tenors = [x for x in map(as_tenor, heads) if x is not None]
        if as_tenor(corner) is not None or _pair(corner):
            return None
        if len(tenors) == len(heads) > 1 and tenors == sorted(set(tenors)) and tenors[0] >= 1:
            body = [row for row in rows[top + 1 :] if any(as_number(x) for x in row[1:])]
            if not body or any(str(row[0]).lower().startswith("tenor") for row in body):
                return None  # A list that runs across
            titles = (cell for row in rows[: top + 1] for cell in row if as_tenor(cell) is None)
            words = tuple(cell for cell in titles if isinstance(cell, str))
            points = [
                (row[0], *point) for row in body for point in zip(heads, row[1:], strict=True)
            ]
            down, along, quotes = across(points)
            if str(corner).lower().startswith(("tenor", "swap t")):
                down, along = along, down
            return {
                "expiry": Field(1, ("expiry",), down),
                "tenor": Field(2, ("tenor",), along),
                "quote": Field(3, words or ("quote",), quotes),
            }
    return None


def _pair(cell: Cell) -> tuple[str, ...]:
    """An expiry and a tenor in one cell, as in 1x5 or 6M x 10Y."""
    parts = tuple(map(str.strip, cell.lower().split("x"))) if isinstance(cell, str) else ()
    return parts if len(parts) == 2 and all(map(as_tenor, parts)) else ()


def _without_pairs(rows: Rows) -> Rows:
    if not any(_pair(row[0]) for row in rows):
        return rows
    return tuple((*(_pair(first) or (None, None)), *rest) for first, *rest in rows)


def _list(fields: list[Field]) -> dict[str, Field]:
    """Columns go by their headings, or else in the order expiry, tenor, quote, strike, kind."""
    found = {field.meant: field for field in fields if field.meant}
    for field in (each for each in fields if not each.meant):
        roles = (role for role, words in _ROLES.items() if field.says(words) and role not in found)
        if not field.says(r"vol|price|premium") and (role := next(roles, None)):
            found[role] = field
    rest = [field for field in fields if field not in found.values()]
    order = ["expiry", "tenor", "quote", "strike", "kind"][: max(len(fields), 3)]
    unnamed = [
        role for role in order[: 3 if any(f.lines for f in rest) else 5] if role not in found
    ]
    if len(rest) != len(unnamed):
        raise InputError(
            f"The columns are {listed(fields)}. Give Expiry, Tenor and one quote, with Strike and "
            "Kind if they are needed; or a matrix with expiries down and tenors across."
        )
    found |= zip(unnamed, rest, strict=True)
    if "strike" in unnamed and None not in map(as_number, found["strike"].cells):
        raise InputError(
            "The strikes and the quotes could be either way round. Head the columns Expiry, Tenor, "
            "Strike and Quote, in the order that you have them."
        )
    return found


def _quoted(field: Field) -> str:
    named = [kind for kind, words in _WORDS.items() if field.says(words)]
    if len(named) == 1:
        return named[0]
    raise InputError(
        "The quotes could be Black volatilities, normal volatilities or prices. "
        "Say which in their heading, or add quoted=black, quoted=normal or quoted=price."
    )


def _strikes(field: Field | None, settings: Settings, count: int) -> Any:
    """NaN for a swaption at the money."""
    if field is None:
        return np.full(count, np.nan)
    cells = tuple(None if str(cell).lower() == "atm" else cell for cell in field.cells)
    unit = choice(settings, "strike_unit", INTEREST)
    return Field(field.position, field.lines, cells).rates(INTEREST, unit, "strike_unit")
