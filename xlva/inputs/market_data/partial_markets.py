"""The `rate` and `market` arguments of the fits, which need not be a whole market yet."""

from dataclasses import fields
from typing import Any

from xlva.errors import InputError, naming
from xlva.inputs.models import MARKET_SPELLINGS, setting_names
from xlva.inputs.schedules import read_curve
from xlva.inputs.settings import Settings
from xlva.markets import MODELS, Curve, Market
from xlva.markets.curve import RATE, VOLATILITY, check_curve
from xlva.markets.hwbs import CORRELATION, RATE_VOLATILITY, REVERSION
from xlva.tabular.cells import Cells, filled, is_default, key, rows_of, with_index

_NAMES = ("model", *setting_names(MODELS.values()))
_LIMITS = {"rate": RATE, "vol": VOLATILITY, "a": REVERSION, "sigma_r": RATE_VOLATILITY,
           "rho": CORRELATION}  # fmt: skip


def read_partial_market(cells: Cells, name: str = "market") -> dict[str, Any]:
    """Any settings of a market, by name. A number or a curve by itself is the rate.

    >>> read_partial_market("a=0.03; rate=2%"), read_partial_market(0.02)
    ({'a': 0.03, 'rate': 0.02}, {'rate': 0.02})
    """
    values = _values(name, getattr(cells, "settings", cells))  # A fit stands for its settings.
    with naming(name):
        for setting in _LIMITS.keys() & values.keys():
            check_curve(setting, values[setting], _LIMITS[setting])
    return values


def read_rate(cells: Cells) -> float | Curve | None:
    values = read_partial_market(cells, "rate")
    if values and "rate" not in values:
        raise InputError("rate holds settings, but no rate. Give a rate or zero rates.")
    return values.get("rate")


def _values(name: str, cells: Cells) -> dict[str, Any]:
    if isinstance(cells, Curve):
        return {"rate": cells}
    if isinstance(cells, Market):
        given = {f.name: getattr(cells, f.name) for f in fields(cells)}  # type: ignore[arg-type]
        return {"model": cells.model} | {k: v for k, v in given.items() if v is not None}
    rows = rows_of(name, with_index(cells))
    if is_default(rows):
        return {}
    rows = filled(rows)
    # A curve that runs across may have a row headed "rate", but settings start with a name.
    first = key(str(rows[0][0]).partition("=")[0])
    other_names = (word for word, name in MARKET_SPELLINGS.items() if name != "rate")
    starts_with_name = first in map(key, (*_NAMES, *other_names))
    with naming(name):
        if not (starts_with_name or any("=" in str(row[0]) or row[0] == "model" for row in rows)):
            return {"rate": read_curve("rate", rows)}
        settings = Settings(rows, _NAMES, MARKET_SPELLINGS)
        return {setting: _value(settings, setting) for setting in settings}


def _value(settings: Settings, name: str) -> Any:
    if name == "model":
        return settings.choice(name, MODELS)
    if name == "pricing":
        return settings.choice(name, ("fair", "risk_neutral", "actuarial"))
    return settings.curve(name) if name in ("rate", "vol") else settings.number(name)
