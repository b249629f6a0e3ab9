"""What it takes to reproduce a report: assumptions, checksums and versions."""

import hashlib
import platform
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields, is_dataclass
from datetime import date
from importlib.metadata import version
from os import PathLike
from typing import Any

from xlva.contracts import RIDERS
from xlva.inputs.market_data.markets import market_text
from xlva.lives import Life, NoMortality, Table
from xlva.markets import Curve, Market
from xlva.reports import description
from xlva.reports.description import Column, Section
from xlva.risk.stress import Scenario
from xlva.tabular.cells import Cells, filled, rows_of

Facts = list[tuple[str, str]]

_SHEET = "Assumptions"
_ABOUT_CHECKSUMS = (
    "Checksums are SHA-256. That of a file is of its bytes; the others are of the numbers as read."
)


@dataclass(frozen=True)
class Basis:
    """What a report rests on, beside its policies. `files` holds the checksum of each."""

    source: str
    market: Market
    mortality: Cells
    options: Cells
    scenarios: Sequence[Scenario]
    files: Facts

    @property
    def subtitle(self) -> str:
        pricing = getattr(self.market, "pricing", "risk_neutral").replace("_", "-")
        model = f"{self.market.model} market, {pricing} pricing"
        return f"{self.source}  ·  {model}  ·  written {date.today()}"


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def provenance(
    basis: Basis, lives: Mapping[str, Life], terms: Facts, checksums: Facts, notes: Sequence[str]
) -> list[Section]:
    """`terms` and `checksums` are the caller's own, to list with those of the `basis`."""
    named = {
        f"Mortality{f', {sex}' if len(lives) > 1 else ''}": life for sex, life in lives.items()
    }
    is_typed = isinstance(basis.mortality, str | int | PathLike)
    assumptions = [
        ("Market", market_text(basis.market)),
        *([("Mortality, as given", str(basis.mortality))] if is_typed else []),
        *((label, _life_text(life)) for label, life in named.items()),
        ("Options, as given", _settings_text(basis.options) or "none"),
        *terms,
        *((f"Stress: {each.name}", _shocks_text(each)) for each in basis.scenarios),
    ]
    libraries = (f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pandas"))
    record = [
        ("xlva version", version("xlva")),
        ("Running on", ", ".join([f"Python {platform.python_version()}", *libraries])),
        *basis.files,
        *checksums,
        *((label, checksum(repr(_numbers(life)).encode())) for label, life in named.items()),
    ]
    rates = "Rates are decimals a year, continuously compounded. Lapse and q are annual."
    same = "The same inputs and versions give the same figures."
    return [
        Section(_SHEET, "Assumptions", rates, _table("Assumption", assumptions), notes),
        Section(_SHEET, "Checksums and version", same, _table("Input", record), [_ABOUT_CHECKSUMS]),
    ]


def terms_of(terms: Mapping[str, Any]) -> Facts:
    """The terms of a contract, or those that a book shares."""

    def label(name: str) -> str:
        words = (word.upper() if word in RIDERS else word for word in name.split("_"))
        return (text := " ".join(words))[0].upper() + text[1:]

    return [(label(name), spelled(value)) for name, value in terms.items()]


def spelled(value: Any) -> str:
    """As it would be typed among settings."""
    if isinstance(value, Curve):
        pairs = zip(value.terms, value.values, strict=True)
        return " ".join(f"{spelled(term)}:{spelled(level)}" for term, level in pairs)
    if is_dataclass(value):
        settings = "; ".join(f"{f.name}={spelled(getattr(value, f.name))}" for f in fields(value))
        return f"{type(value).__name__}{': ' * bool(settings)}{settings}"
    if isinstance(value, tuple):
        return " ".join(map(spelled, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return f"{value:.15g}" if isinstance(value, float) else "none" if value is None else str(value)


def _table(heading: str, facts: Facts) -> description.Table:
    return description.Table([Column(heading), Column("Value", wide=True)], facts)


def _numbers(life: Any) -> Any:
    return astuple(life) if is_dataclass(life) and not isinstance(life, type) else life


def _life_text(life: Life) -> str:
    if not isinstance(life, Table):
        return "none" if isinstance(life, NoMortality) else spelled(life)
    parts = [life.name or "A table", f"ages {life.first_age} to {life.last_age}"]
    parts += ["with select rates"] if life.select else []
    if change := life.improvement:
        by = f"{change.scale:g} a year" if isinstance(change.scale, float) else "a scale"
        parts.append(f"improved by {by} from {change.base_year} to {change.year}")
        parts.append(change.projection)
    return "; ".join([*parts, f"scale={spelled(life.scale)}", f"fractional={life.fractional}"])


def _settings_text(cells: Cells) -> str:
    entries = []
    for row in filled(rows_of("options", cells)):
        first, *values = (spelled(cell) for cell in row if cell is not None)
        if "=" in first:
            entries += [first, *values]
        elif values:
            entries.append(f"{first}={' '.join(values)}")
    return "; ".join(entries)


def _shocks_text(scenario: Scenario) -> str:
    shocks = (
        f"{field.name}={spelled(size)}"
        for field in fields(scenario)[1:]
        if (size := getattr(scenario, field.name)) != field.default
    )
    return "; ".join(shocks) or "no shock"
