"""Products, terms, markets, lives and shocks as a person would write them."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

from xlva.contracts import RIDERS, Contract
from xlva.contracts.terms import ALL_TERMS
from xlva.lives import Life, NoMortality, Table
from xlva.markets import Curve, Market
from xlva.risk.stress import Scenario

Fact = tuple[str, str]
Facts = list[Fact]

_BASES = {"rollup": "roll-up", "greater": "greater-of"}
_MODELS = {"BS": "Black-Scholes", "MMM": "Minimal market model", "Funds": "Lognormal funds",
           "HWBS": "Black-Scholes with Hull-White interest",
           "HWMMM": "Minimal market model with Hull-White interest",
           "CEV": "Constant elasticity of variance"}  # fmt: skip
_PRICINGS = {"fair": "benchmark", "risk_neutral": "risk-neutral"}
_MARKET_RATES = {"rate": "zero rate", "vol": "volatility", "vols": "volatilities",
                 "eta": "net growth rate (eta)", "drift": "drift",
                 "sigma_r": "volatility of the short rate"}  # fmt: skip
_LABELS = {"rollup": "roll-up", "elapsed": "years since issue", "term": "years left",
           "frequency": "deaths and lapses", "period": "years between lock-ins",
           "compounding": "roll-up compounding"}  # fmt: skip
_FREQUENCIES = {1: "year", 2: "half-year", 4: "quarter", 12: "month"}
_WORDS = {
    ("behaviour", "static"): "Lapses do not react to the market",
    ("behaviour", "dynamic"): "Lapses fall as the guarantee gains in value",
    ("behaviour", "optimal"): "Holders surrender when it pays them most",
    ("method", "auto"): "A formula or a grid where one applies, and otherwise simulation",
    ("frequency", "continuous"): "Paid at the moment that they happen",
}
_SHOCKS = {
    "equity": "the index {moves} by {share}",
    "vol": "volatility {moves} by {share} of its level",
    "rate": "each zero rate {moves} by {points}",
    "relative_rate": "each zero rate {moves} by {share} of its level",
    "min_rate_rise": "each zero rate rises by at least {points}",
    "mortality": "each mortality rate {moves} by {share} of its level",
    "lapse": "each lapse rate {moves} by {share} of its level",
    "max_lapse_fall": "no lapse rate falls by more than {points}",
    "mass_lapse": "{share} of policies surrender today",
    "catastrophe": "a further {share} of lives die in the next 12 months",
}
_SHOCKS_BY_TERM = {
    "rate": "added to zero rates: {}",
    "relative_rate": "relative changes in zero rates: {}",
}
_MOST_TERMS_OF_A_CURVE = 5


def product_name(contract: Contract, rolls_up: Mapping[str, bool] | None = None) -> str:
    """Its riders and their bases. For a column of contracts, `rolls_up` says which bases grow.

    >>> product_name(Contract(100, 60, 10, gmdb="rollup", gmab="greater", gmab_rollup=0.02))
    'GMDB return of premium + GMAB greater-of'
    """
    by_base: dict[str, list[str]] = {}
    for rider, base in contract.bases.items():
        name = _BASES.get(base.kind, base.kind)
        if base.kind == "rollup" and not (rolls_up[rider] if rolls_up else base["rollup"]):
            name = "return of premium" if rider in ("gmdb", "gmab") else "level base"
        by_base.setdefault(name, []).append(_rider(rider))
    named = (f"{' + '.join(riders)} {name}" for name, riders in by_base.items())
    return " + ".join(named) or "No guarantee"


def terms_in_words(terms: Mapping[str, Any], always: tuple[str, ...] = ()) -> Facts:
    """Those that are off their defaults, and those that are `always` stated.

    >>> terms_in_words({"fee": 0.0125, "lapse": (0.05, 0.03), "as_published": False})
    [('Fee', '1.25%'), ('Lapse', '5%, 3%, by policy year')]
    """
    return [
        (_label(name), _term(name, value))
        for name, value in terms.items()
        if name in always or not ALL_TERMS[name].is_default(value)
    ]


def market_in_words(market: Market) -> str:
    """
    >>> from xlva import MMM
    >>> market_in_words(MMM(eta=0.05, y0=20, rate=0.03))
    'Minimal market model, benchmark pricing: net growth rate (eta) 5%; y0 20; zero rate 3%'
    """
    settings = (
        f"{_MARKET_RATES.get(name, name.replace('_', ' '))} {_numbers(x, name in _MARKET_RATES)}"
        for name, x in _fields(market)
        if name != "pricing" and x not in (None, ())
    )
    return f"{model_in_words(market)}: {'; '.join(settings)}"


def model_name(market: Market) -> str:
    return _MODELS.get(market.model, market.model)


def model_in_words(market: Market) -> str:
    pricing = getattr(market, "pricing", "risk_neutral")
    return f"{model_name(market)}, {_PRICINGS.get(pricing, pricing)} pricing"


def life_in_words(life: Life) -> str:
    if isinstance(life, NoMortality):
        return "Nobody dies"
    if not isinstance(life, Table):
        given = (f"{name} {_numbers(x)}" for name, x in _fields(life) if (name, x) != ("scale", 1))
        return f"{type(life).__name__} law: {'; '.join(given)}"
    parts = [life.name or "A table", f"ages {life.first_age} to {life.last_age}"]
    parts += ["with select rates"] if life.select else []
    if change := life.improvement:
        by = f"{_numbers(change.scale, True)} a year" if isinstance(change.scale, float) else ""
        parts.append(f"improved by {by or 'a scale'} from {change.base_year} to {change.year}")
        parts.append(change.projection)
    parts += [f"at {_numbers(life.scale, True)} of the table"] if life.scale != 1 else []
    return "; ".join([*parts, f"{life.fractional.replace('_', ' ')} deaths between birthdays"])


def shocks_in_words(scenario: Scenario) -> str:
    """
    >>> shocks_in_words(Scenario(equity=-0.39, mass_lapse=0.4))
    'The index falls by 39%; 40% of policies surrender today'
    """
    shocks = (
        _shock(field.name, size)
        for field in fields(scenario)[1:]
        if (size := getattr(scenario, field.name)) != field.default
    )
    return capital("; ".join(shocks) or "no shock")


def date_in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _shock(name: str, size: float | Curve) -> str:
    if isinstance(size, Curve):
        return _SHOCKS_BY_TERM[name].format(_numbers(size, True, "+"))
    share, moves = _numbers(abs(size), True), "falls" if size < 0 else "rises"
    points = f"{share[:-1]} percentage point{'s' * (share != '1%')}"
    return _SHOCKS[name].format(moves=moves, share=share, points=points)


def _rider(name: str) -> str:
    return name.replace("_", " ") if "_" in name else name.upper()


def _label(name: str) -> str:
    rider, _, rest = name.partition("_")
    if rider in RIDERS:
        return f"{_rider(rider)} {_LABELS.get(rest, rest.replace('_', ' '))}".strip()
    return capital(_LABELS.get(name, name.replace("_", " ")))


def _term(name: str, value: Any) -> str:
    term = ALL_TERMS[name]
    if isinstance(value, Life):
        return life_in_words(value)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        word = "the premium, with any roll-up" if value == "rollup" else _BASES.get(value, value)
        return _WORDS.get((name, value), capital(word.replace("_", " ")))
    if name == "frequency":
        step = _FREQUENCIES.get(value, f"1/{value} of a year")
        return f"Paid at the end of each {step}, counted from issue"
    if term.form == "bands" and isinstance(value, tuple):
        return ", ".join(f"{_numbers(rate, True)} from age {age:g}" for age, rate in value)
    if term.is_default(value) and term.form == "rates":
        return "None"
    text = _numbers(value, bool(term.limits and term.limits.percent and "dynamic" not in name))
    return f"{text}, by policy year" if term.form == "rates" and len(value) > 1 else text


def _numbers(value: Any, percent: bool = False, sign: str = "") -> str:
    """A long curve is told by a few of its terms."""
    if isinstance(value, Curve):
        points = list(zip(value.terms, value.values, strict=True))
        last, most = len(points) - 1, _MOST_TERMS_OF_A_CURVE - 1
        shown = (points[i] for i in sorted({round(last * k / most) for k in range(most + 1)}))
        said = (f"{_numbers(x, percent, sign)} at {t:.3g} year{'s' * (t != 1)}" for t, x in shown)
        return ", ".join(said) + f" (a sample of its {len(points)} terms)" * (last > most)
    if isinstance(value, tuple):
        return ", ".join(_numbers(each, percent, sign) for each in value)
    if not isinstance(value, int | float):
        return str(value)
    if value == float("inf"):
        return "For life"
    if percent:
        return f"{100 * value:{sign}.4g}%"
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 1000 else f"{value:.6g}"


def _fields(model: Any) -> Iterator[tuple[str, Any]]:
    return (
        ((x.name, getattr(model, x.name)) for x in fields(model))
        if is_dataclass(model)
        else iter(())
    )


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
