"""Which columns of a history hold its dates, levels, dividends and short rates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlva.errors import InputError
from xlva.inputs.records import Field, listed, named_field
from xlva.inputs.settings import Settings
from xlva.numerics.arrays import Array
from xlva.tabular.cells import as_number, key
from xlva.tabular.dates import is_written_date
from xlva.tabular.files.numbers import is_missing

DISCOUNTED = r"(?<!not )(?<!non )\bdiscounted"
# What the setting `columns` may call a column, and the part that it then plays.
ROLES = {
    "date": "date",
    **dict.fromkeys(("level", "index", "price", "total_return", "discounted_index"), "level"),
    **dict.fromkeys(("dividends", "dividend", "dividend_yield"), "dividends"),
    **dict.fromkeys(("short_rate", "rate"), "short_rate"),
}

_TOTAL_RETURN = rf"total ?return|\btri?\b|\badj|reinvested|accumulation|performance|{DISCOUNTED}"
_DATE = r"\b(dates?|datum|fecha|yyyy\w*|time|period|day|month|monat|years?|jahr|t)\b"
_PRICE = r"\b(level|index|close|closing|price|value|last|nav|kurs|cours|s ?p ?\d*)\b"
_CLOSE = r"\b(close|closing|schluss\w*|cloture|dernier|zamkniecie|cierre|chiusura|slot)\b"
_DIVIDEND = r"\bdivs?\b|dividend|^(d|d12|dy|dps)$|distribution"
_RATE = (
    r"rates?\b|r ?free|risk ?free|^(r|rf|tbl|cash)$|bill|yield|libor|euribor|sofr|sonia|interest"
    r"|zins|taux"
)
_LONG = r"\b(long|bond|(5|10|20|30) ?y\w*)"
_OTHER = (
    r"\breal|consumer|cpi|infla|exchange|earning|growth|^returns?\b(?! index)|^(ln|log|pe\d*)\b"
    r"|unemploy|\b(tax|fx)\b|^(rate of return|return rate)"
)
_BESIDE_PRICES = (
    r"^(\d |px |adj[a-z]*? ?|daily )?(open|high|low|vol|bid|ask|chg|change|net change|hoch|tief"
    r"|erster|eroffnung\w*|otwarcie|najwyzszy|najnizszy|prev\w*)\b(?! yield)|^(no|row|id|unnamed)\b"
    r"|volume|wolumen|umsatz|turnover|traded|trades|openint|market ?cap|vwap|split|capital gains"
)
_OF_A_DAY = rf"{_CLOSE}|^last( price)?$"
_NEVER_LEVELS = r"volume|wolumen|turnover|^(vol|no|row|id)\b|earning|infla|unemploy|^pe\d*$"


@dataclass(frozen=True)
class HistoryColumns:
    dates: Field
    level: Field
    dividends: Field | None
    short_rate: Field | None
    unused: tuple[Field, ...] = ()


def find_columns(fields: list[Field], settings: Settings, needs_rate: bool) -> HistoryColumns:
    """`needs_rate` is false where the levels can be discounted without a column of rates."""
    dates, beside = _dates(fields)
    for field in beside:
        if field.says("^(ticker|symbol)$") and len(names := sorted(set(map(str, field.cells)))) > 1:
            raise InputError(f"{field.name} holds {names[0]} and {names[1]}. Give one index.")
    # A column whose cells cannot be read must be refused, and not leave its job to another.
    others = [field for field in beside if field.has_numbers or _has_unread_figures(field)]
    if not others:
        raise InputError("There are dates but no levels. Select both columns.")
    found = _roles(others, dict(_chosen(others, settings)), needs_rate)
    return HistoryColumns(dates, *found, tuple(field for field in beside if field not in found))


def _chosen(fields: list[Field], settings: Settings) -> Iterator[tuple[str, Field | None]]:
    for role in ("level", "dividends", "short_rate"):
        named: list[Field | None] = [field for field in fields if ROLES.get(field.meant) == role]
        if role in settings:
            is_none = key(str(settings.one(role))) == "none" and role != "level"
            named.append(None if is_none else named_field(fields, role, settings.one(role)))
        if len(set(named)) > 1:
            raise InputError(f"The settings name two columns as {role}. Keep one.")
        yield from ((role, field) for field in named[:1])


def _roles(
    others: list[Field], chosen: dict[str, Field | None], needs_rate: bool
) -> tuple[Field, Field | None, Field | None]:
    """The levels, the dividends and the short rates."""
    free = [field for field in others if field not in chosen.values()]
    if len(free) == 3 and not chosen and not any(field.lines for field in free):
        return free[0], free[1], free[2]
    if len(others) == 1 and others[0].says(f"{_PRICE}|{_CLOSE}|{_TOTAL_RETURN}"):
        return others[0], None, None
    plain = [field for field in free if not field.says(f"{_OTHER}|{_BESIDE_PRICES}")]
    payouts = [field for field in plain if field.says(_DIVIDEND) and not field.says(_TOTAL_RETURN)]
    rates = [field for field in plain if field.says(_RATE) and field not in payouts]
    level = chosen.get("level") or _level([f for f in free if f not in payouts + rates], others)
    own_returns = [field for field in plain if _follows_returns(field, level)]
    rates = [field for field in rates if field not in own_returns]
    if level.says(_TOTAL_RETURN):
        chosen.setdefault("dividends", None)
    if level.says(DISCOUNTED):
        chosen.setdefault("short_rate", None)
    placed = (level, *payouts, *rates, *own_returns)
    unknown = [f for f in plain if f not in placed and not _is_price(f)]
    # A column that we cannot place may be the very one that is missing.
    doubtful = [field for field in unknown if _may_be_income(field, level, "level" in chosen)]
    short = [field for field in rates if not field.says(_LONG)]
    if "dividends" not in chosen:
        chosen["dividends"] = _only("dividends", payouts, doubtful)
    if "short_rate" not in chosen:
        chosen["short_rate"] = _only("short_rate", short, rates + doubtful if needs_rate else [])
    return level, chosen["dividends"], chosen["short_rate"]


def with_rate_heading(fields: list[Field]) -> list[Field]:
    """Of two bare columns beside the dates, the short rate is the one that is always lower."""
    _, others = _dates(fields)
    if len(others) != 2 or any(field.lines for field in others):
        return fields
    for rate, level in (others, others[::-1]):
        if not (rate.numbers() >= level.numbers()).any():
            return [replace(f, lines=("Rate",)) if f is rate else f for f in fields]
    return fields


def _dates(fields: list[Field]) -> tuple[Field, list[Field]]:
    """The dates, and the other columns."""
    written = [field for field in fields if any(map(is_written_date, field.cells[:3]))]
    headed = [f for f in fields if f.says(_DATE) and not f.says(f"{_RATE}|{_DIVIDEND}|{_PRICE}")]
    years = [field for field in headed if field.says("^(year|jahr)$")]
    months = [field for field in headed if field.says("^(month|monat)$")]
    meant = [field for field in fields if field.meant == "date"]
    if years and months and not (written or meant):
        pairs = zip(years[0].cells, months[0].cells, strict=True)
        spelled = ("-".join(str(part).removesuffix(".0") for part in pair) for pair in pairs)
        dates = replace(years[0], cells=tuple(spelled))
    else:
        named = [field for field in headed if field.position <= 2 or field.says("^(date|datum)$")]
        dates = (meant or written or named or fields)[0]
    return dates, [field for field in fields if field not in (dates, *years, *months)]


def _is_price(field: Field) -> bool:
    return field.says(f"{_PRICE}|{_CLOSE}|{_TOTAL_RETURN}")


def _has_unread_figures(field: Field) -> bool:
    cells = [str(cell) for cell in field.cells if not is_missing(cell)]
    has_role = _is_price(field) or field.says(f"{_DIVIDEND}|{_RATE}")
    is_figure = any(re.fullmatch(r"\D{0,4}\d[\d.,' ]*\D{0,8}", cell) for cell in cells)
    return has_role and is_figure and not field.says(r"\b(name|code|id|date)\b")


def _loosely(field: Field) -> Array:
    """Its numbers, with NaN for whatever else it holds."""
    return np.array([as_number(cell) for cell in field.cells], float)


def _follows_returns(field: Field, level: Field) -> bool:
    """Whether the column is the level's own return, listed oldest or newest first."""
    values, levels = _loosely(field), _loosely(level)
    moves = np.diff(np.log(np.where(levels > 0, levels, np.nan)))
    for theirs, ours in ((values[1:], moves), (values[:-1], -moves)):
        known = ~np.isnan(theirs + ours)
        theirs, ours = theirs[known], ours[known]
        varies = ours.size > 3 and np.ptp(ours) > 0 and theirs.min() < 0 < theirs.max()
        if varies and np.corrcoef(theirs, ours)[0, 1] > 0.98:
            return True
    return False


def _may_be_income(field: Field, level: Field, is_level_chosen: bool) -> bool:
    values, levels = _loosely(field), _loosely(level)
    known = (np.abs(values) > 0) & (levels > 0)
    if not known.any():
        return False
    share = np.median(np.abs(values[known]) / levels[known])
    if not is_level_chosen:
        return bool(share < 100)  # Above that are volumes.
    # The others are then mostly further indices, which move far more often than dividends do.
    return bool(share < 0.1 and values[known].min() > 0 and np.mean(np.diff(values) == 0) > 0.5)


def _level(candidates: list[Field], others: list[Field]) -> Field:
    plain = [field for field in candidates if not field.says(f"{_OTHER}|{_BESIDE_PRICES}")]
    prices = list(filter(_is_price, plain))
    ranks = (
        [field for field in plain if field.says(_TOTAL_RETURN)],
        [
            field
            for field in prices
            if field.says(_CLOSE) and all(x.says(_OF_A_DAY) for x in prices)
        ],
        prices,
        plain,
        [field for field in candidates if not field.says(_NEVER_LEVELS)],
    )
    if len(best := next(filter(None, ranks), [])) != 1:
        raise InputError(
            f"The index could be any of {listed(best or others)}. Add level= and its heading or "
            "number, or head the columns Date, Level, Dividend and Rate."
        )
    return best[0]


def _only(role: str, found: list[Field], doubtful: list[Field]) -> Field | None:
    if len(found) > 1 or (doubtful and not found):
        raise InputError(
            f"The {role.replace('_', ' ')} could be in {listed(found or doubtful)}. "
            f"Add {role}= and the column's heading or number, or {role}=none."
        )
    return found[0] if found else None
