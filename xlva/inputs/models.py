"""Builds a market or a law from its settings, which are the fields of its dataclass."""

from collections.abc import Iterable
from dataclasses import MISSING, fields
from typing import Any

from xlva.inputs.settings import Settings
from xlva.markets import Curve
from xlva.markets.curve import spelled
from xlva.tabular.cells import key

_MARKET_WORDS = {
    "vol": ("volatility", "sigma", "equity_vol", "equity_volatility"),
    "rate": ("rates", "r", "interest", "interest_rate", "risk_free", "risk_free_rate", "zero_rate"),
    "drift": ("mu",),
    "a": ("mean_reversion",),
    "sigma_r": ("rate_vol", "rate_volatility"),
    "rho": ("correlation",),
    "intensity": ("jump_intensity", "lambda"),
}
MARKET_SPELLINGS = {word: name for name, words in _MARKET_WORDS.items() for word in words}


def setting_names(models: Iterable[Any]) -> list[str]:
    return list(dict.fromkeys(field.name for model in models for field in fields(model)))


def build(model: Any, settings: Settings, owner: str, also: Iterable[str]) -> Any:
    """`also` names the settings that the caller has read itself."""
    settings.allow_only([*also, *setting_names([model])], owner)
    settings.require((f.name for f in fields(model) if f.default is MISSING), owner)
    values: dict[str, Any] = {}
    for field in fields(model):
        if field.name not in settings:
            continue
        if field.type is str:
            values[field.name] = _snake_case(str(settings.one(field.name)))
        elif field.type == tuple[float, ...]:
            values[field.name] = settings.numbers(field.name)
        elif field.type == float | Curve:
            values[field.name] = settings.curve(field.name)
        else:
            values[field.name] = settings.number(field.name)
    return model(**values)


def settings_text(head: str, model: Any) -> str:
    """Text at full precision that `build` turns back into `model`."""
    given = [
        f"{field.name}={spelled(value)}"
        for field in fields(model)
        if (value := getattr(model, field.name)) != field.default
    ]
    return "; ".join([head, *given])


def _snake_case(text: str) -> str:
    return key(text).replace("riskneutral", "risk_neutral")
