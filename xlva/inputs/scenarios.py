"""Which scenarios to run: built-in ones by name, or the user's own."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import count
from typing import Any

from xlva.errors import InputError, naming, unknown
from xlva.inputs.settings import Settings
from xlva.markets import Market
from xlva.risk.stress import Scenario
from xlva.risk.stress_sets import BUILT_IN
from xlva.tabular.cells import (
    Cell,
    Cells,
    Rows,
    across,
    as_number,
    filled,
    is_default,
    key,
    rows_of,
)

MOST_SCENARIOS = 10_000

_SYNONYMS = {"volatility": "vol", "interest": "rate", "rates": "rate"}
_BY_TERM = ("rate", "relative_rate")
_NAME_HEADINGS = {"name", "scenario", "scenarios", "stress", "shock", "label", "id"}
_MINUS = re.compile(r"[-\N{MINUS SIGN}\N{EN DASH}]\s*(?=[\d.]+\s*%)")


_SHOCKS = {field.name: field.name for field in fields(Scenario)[1:]} | _SYNONYMS


def read_scenarios(cells: Cells, market: Market) -> tuple[Scenario, ...]:
    """By default, all that are built in and that the market can take."""
    scenarios = _read(cells)
    if scenarios == BUILT_IN["all"] and not market.volatilities().size:
        return tuple(scenario for scenario in scenarios if not scenario.vol)
    return tuple(_named_apart(scenarios))


def _named_apart(scenarios: tuple[Scenario, ...]) -> Iterator[Scenario]:
    """A name heads a column and a total, so one that comes again gets (2), (3) and so on."""
    taken, repeats = {scenario.name for scenario in scenarios}, Counter[str]()
    for scenario in scenarios:
        name = own = scenario.name
        repeats[own] += 1
        if repeats[own] > 1:
            name = next(x for n in count(repeats[own]) if (x := f"{own} ({n})") not in taken)
            taken.add(name)
        yield scenario if name == own else replace(scenario, name=name)


def _read(cells: Cells) -> tuple[Scenario, ...]:
    if isinstance(cells, Scenario):
        return (cells,)
    if isinstance(cells, list | tuple) and any(isinstance(x, Scenario | dict) for x in cells):
        return tuple(scenario for each in cells for scenario in _read(each))
    rows = rows_of("scenarios", cells)
    if is_default(rows):
        return BUILT_IN["all"]
    with naming("scenarios"):
        if isinstance(cells, dict):
            shocks = tuple(row for row in rows if row[0] != "name")
            return (_own(_label(cells.get("name")), shocks),)
        rows = filled(rows)
        if max(len(rows), len(rows[0])) - 1 > MOST_SCENARIOS:
            raise InputError(f"There are over {MOST_SCENARIOS:,}. Select fewer cells.")
        # Scenarios run down or across, under the line that best names shocks.
        table = max(rows, across(rows), key=_fit_as_table)
        is_table = _fit_as_table(table)
        return tuple(_from_table(table) if is_table else _from_list(rows))


def _is_shock(cell: Cell) -> bool:
    return key(str(cell)) in map(key, _SHOCKS)


def _fit_as_table(rows: Rows) -> float:
    """The share of the first row that names shocks."""
    if len(rows) == 1 or any("=" in str(cell) for row in rows for cell in row):
        return 0
    headings = rows[0][_has_names(rows) :]
    return sum(map(_is_shock, headings)) / max(len(headings), 1)


def _has_names(rows: Rows) -> bool:
    """Numbers under a heading that is not known are more likely a misspelt shock."""
    corner, *below = across(rows)[0]
    if _is_shock(corner):
        return False
    return key(str(corner)) in _NAME_HEADINGS or all(as_number(x) is None for x in below)


def _from_table(rows: Rows) -> Iterator[Scenario]:
    named = _has_names(rows)
    for number, row in enumerate(rows[1:], 1):
        name = _label(row[0]) if named else ""
        with naming(f"Scenario {repr(name) if name else number}"):
            shocks = tuple(zip(rows[0], row, strict=True))[named:]
            scenario = _own(name, tuple(each for each in shocks if each[1] is not None))
        yield scenario


def _from_list(rows: Rows) -> Iterator[Scenario]:
    """Each cell is a built-in name or settings text. A name may stand before its settings."""
    for row in rows:
        first, *others = entries = [_label(cell) for cell in row if cell is not None]
        is_label = "=" not in first and _key(first) not in _BUILT_IN_BY_KEY
        if is_label and len(others) == 1 and "=" in others[0]:
            yield _own(first, ((others[0],),))
            continue
        for entry in entries:
            if "=" in entry:
                yield _own("", ((entry,),))
            else:
                yield from _named(entry)


def _named(text: str) -> Iterator[Scenario]:
    for name in [part for part in re.split("[;,]", text) if part.strip()] or [text]:
        if _key(name) not in _BUILT_IN_BY_KEY:
            raise InputError(
                f"{unknown('The name', name.strip(), BUILT_IN)} "
                'Or give your own, such as "equity=-30%; vol=+25%".'
            )
        yield from _BUILT_IN_BY_KEY[_key(name)]


def _own(name: str, rows: Rows) -> Scenario:
    settings = Settings(rows, ["name", *_SHOCKS])
    shocks: dict[str, Any] = {}
    for given in settings:
        if given == "name":
            name = _label(settings.one(given))
        elif (shock := _SHOCKS[given]) in shocks:
            raise InputError(f"{shock} is set twice. Keep one of them.")
        else:
            read = settings.curve if shock in _BY_TERM else settings.number
            shocks[shock] = read(given)
    return Scenario(name, **shocks)


def _key(name: str) -> str:
    """With its sign, so that "Mortality +25%" is not taken for "Mortality -25%"."""
    return re.sub("^(solvency2|sii)", "solvencyii", key(_MINUS.sub("minus", name)))


def _label(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell or "")


_BUILT_IN_BY_KEY = {_key(name): scenarios for name, scenarios in BUILT_IN.items()}
