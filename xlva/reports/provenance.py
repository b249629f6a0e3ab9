"""What it takes to reproduce a report: assumptions, checksums and versions."""

import hashlib
import platform
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields, is_dataclass
from datetime import date
from importlib.metadata import version
from os import PathLike
from typing import Any

from xlva.api.books import BookRun
from xlva.contracts.terms import DEFAULTS
from xlva.inputs.market_data.markets import market_text
from xlva.lives import Life
from xlva.markets import Curve, Market
from xlva.reports import description
from xlva.reports.description import Column, Section
from xlva.reports.wording import (
    Fact,
    Facts,
    date_in_words,
    life_in_words,
    market_in_words,
    model_in_words,
    shocks_in_words,
    terms_in_words,
)
from xlva.risk.stress import Scenario
from xlva.risk.stress_sets import BUILT_IN
from xlva.tabular.cells import Cells, filled, rows_of

_SHEET = "Assumptions"
_KNOWN = BUILT_IN["all"]
_UNSTATED = "Any term that is neither listed nor a column of the policies has its default."
_ABOUT_RATES = (
    "Interest and fees are rates a year, continuously compounded. Lapse and mortality rates are "
    "annual probabilities."
)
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

    def subtitle(self, subject: str, when: str) -> str:
        """The valuation date and what is valued come first."""
        return "  ·  ".join([when, subject, model_in_words(self.market)])


def valued_at(dates: Collection[date]) -> str:
    if not dates:
        return "No valuation date given"
    return f"Valued at {' to '.join(map(date_in_words, sorted({min(dates), max(dates)})))}"


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def cautions_among(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if note.startswith("Caution")]


def book_provenance(
    basis: Basis,
    run: BookRun,
    checksums: Facts,
    notes: Sequence[str],
    more: Sequence[Fact] = (),
    stated: tuple[str, ...] = ("frequency", "method"),
) -> list[Section]:
    """With the terms that the whole book shares, and `more` assumptions after them.

    Those that are `stated` are listed even at their defaults.
    """
    lives = dict(zip(run.sexes, run.book.lives, strict=True))
    shared = {name: DEFAULTS[name] for name in stated} | run.book.terms
    terms = [*terms_in_words(shared, stated), *more]
    return provenance(basis, lives, terms, checksums, notes)


def provenance(
    basis: Basis, lives: Mapping[str, Life], terms: Facts, checksums: Facts, notes: Sequence[str]
) -> list[Section]:
    """`terms` and `checksums` are the caller's own, to list with those of the `basis`."""
    named = {
        f"Mortality{f', {sex}' if len(lives) > 1 else ''}": life for sex, life in lives.items()
    }
    is_typed = isinstance(basis.mortality, str | int | PathLike)
    assumptions = [
        ("Market", market_in_words(basis.market)),
        *((label, life_in_words(life)) for label, life in named.items()),
        *terms,
        *((f"Stress: {each.name}", shocks_in_words(each)) for each in basis.scenarios),
    ]
    libraries = (f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pandas"))
    record = [
        ("Market, as settings", market_text(basis.market)),
        *([("Mortality, as given", str(basis.mortality))] if is_typed else []),
        ("Options, as given", _settings_text(basis.options) or "none"),
        *((f"{x.name}, as settings", _shocks_text(x)) for x in basis.scenarios if x not in _KNOWN),
        ("Written on", date_in_words(date.today())),
        ("xlva version", version("xlva")),
        ("Running on", ", ".join([f"Python {platform.python_version()}", *libraries])),
        *basis.files,
        *checksums,
        *((label, checksum(repr(_numbers(life)).encode())) for label, life in named.items()),
    ]
    notes = [*notes, _UNSTATED]
    same = "The same inputs and versions give the same figures."
    return [
        Section(_SHEET, "Assumptions", _ABOUT_RATES, _table("Assumption", assumptions), notes),
        Section(
            _SHEET,
            "Settings, checksums and version",
            same,
            _table("Input", record),
            [_ABOUT_CHECKSUMS],
        ),
    ]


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
