"""Which columns of a history hold its dates, levels, dividends and short rates."""

from dataclasses import dataclass, replace

from xlva.errors import InputError
from xlva.inputs.records import Field, listed, named_field
from xlva.inputs.settings import Settings
from xlva.tabular.cells import as_number, key
from xlva.tabular.dates import is_written_date

DISCOUNTED = r"(?<!not )(?<!non )\bdiscounted"

_TOTAL_RETURN = rf"total ?return|\btri?\b|\badj|reinvested|accumulation|performance|{DISCOUNTED}"
_DATE = r"\b(dates?|datum|fecha|yyyy\w*|time|period|day|month|monat|years?|jahr|t)\b"
_PRICE = r"\b(level|index|close|closing|price|value|last|nav|kurs|schluss\w*|cours|s ?p ?\d*)\b"
_DIVIDEND = r"\bdivs?\b|dividend|^(d|d12|dy|dps)$|distribution"
_RATE = (
    r"rates?\b|r ?free|risk ?free|^(r|rf|tbl|cash)$|bill|yield|libor|euribor|sofr|sonia|interest"
    r"|zins|taux"
)
_LONG = r"\b(long|bond|(5|10|20|30) ?y\w*)"
_OTHER = (
    r"\breal|consumer|cpi|infla|exchange|earning|growth|^returns?\b(?! index)|^(ln|log|pe\d*)\b"
)
_BESIDE_PRICES = r"^(open|high|low|vol|volume|change|stock splits|no|row|id)\b"


@dataclass(frozen=True)
class HistoryColumns:
    dates: Field
    level: Field
    dividends: Field | None
    short_rate: Field | None


def find_columns(fields: list[Field], settings: Settings, needs_rate: bool) -> HistoryColumns:
    """`needs_rate` is false where the levels can be discounted without a column of rates."""
    dates, others = _dates(fields)
    others = [field for field in others if any(as_number(x) is not None for x in field.cells)]
    if not others:
        raise InputError("There are dates but no levels. Select both columns.")
    chosen = {
        role: None
        if key(str(settings.one(role))) == "none" and role != "level"
        else named_field(others, role, settings.one(role))
        for role in ("level", "dividends", "short_rate")
        if role in settings
    }
    free = [field for field in others if field not in chosen.values()]
    if len(free) == 3 and not chosen and not any(field.lines for field in free):
        return HistoryColumns(dates, *free)
    if len(others) == 1 and others[0].says(f"{_PRICE}|{_TOTAL_RETURN}"):
        return HistoryColumns(dates, others[0], None, None)
    plain = [field for field in free if not field.says(_OTHER)]
    payouts = [field for field in plain if field.says(_DIVIDEND) and not field.says(_TOTAL_RETURN)]
    rates = [field for field in plain if field.says(_RATE) and field not in payouts]
    level = chosen.get("level") or _level([f for f in free if f not in payouts + rates], others)
    if level.says(_TOTAL_RETURN):
        chosen.setdefault("dividends", None)
    if level.says(DISCOUNTED):
        chosen.setdefault("short_rate", None)
    unknown = [f for f in plain if f not in (level, *payouts, *rates) and not _is_price(f)]
    # A column that we cannot place may be the very one that is missing.
    doubtful = [] if "level" in chosen else unknown
    short = [field for field in rates if not field.says(_LONG)]
    if "dividends" not in chosen:
        chosen["dividends"] = _only("dividends", payouts, doubtful)
    if "short_rate" not in chosen:
        chosen["short_rate"] = _only("short_rate", short, rates + doubtful if needs_rate else [])
    return HistoryColumns(dates, level, chosen["dividends"], chosen["short_rate"])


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
    if years and months and not written:
        pairs = zip(years[0].cells, months[0].cells, strict=True)
        spelled = ("-".join(str(part).removesuffix(".0") for part in pair) for pair in pairs)
        dates = replace(years[0], cells=tuple(spelled))
    else:
        dates = (written or [field for field in headed if field.position <= 2] or fields)[0]
    return dates, [field for field in fields if field not in (dates, *years, *months)]


def _is_price(field: Field) -> bool:
    return field.says(f"{_PRICE}|{_TOTAL_RETURN}|{_BESIDE_PRICES}")


def _level(candidates: list[Field], others: list[Field]) -> Field:
    plain = [field for field in candidates if not field.says(f"{_OTHER}|{_BESIDE_PRICES}")]
    ranks = (
        [field for field in plain if field.says(_TOTAL_RETURN)],
        [field for field in plain if field.says(_PRICE)],
        plain,
        candidates,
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
