"""Which scenarios to run: built-in ones by name, or the user's own."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, Generic, TypeVar, cast

from xlva.errors import InputError, naming, unknown
from xlva.inputs.settings import Settings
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

_Scenario = TypeVar("_Scenario")
_SYNONYMS = {"volatility": "vol", "interest": "rate", "rates": "rate"}
_BY_TERM = ("rate", "relative_rate")
_NAME_HEADINGS = {"name", "scenario", "scenarios", "stress", "shock", "label", "id"}
_MINUS = re.compile(r"[-\N{MINUS SIGN}\N{EN DASH}]\s*(?=[\d.]+\s*%)")


class ScenarioReader(Generic[_Scenario]):
    """Scenarios belong to `risk`, on this same floor, so the caller hands over what they are.

    `kind` is a dataclass of a name and shocks. `built_in` has the default under "all".
    """

    def __init__(
        self, kind: type[_Scenario], built_in: Mapping[str, tuple[_Scenario, ...]]
    ) -> None:
        self._kind: Any = kind
        self._built_in = built_in
        self._by_key = {_key(name): each for name, each in built_in.items()}
        self._shocks = {field.name: field.name for field in fields(cast(Any, kind))[1:]} | _SYNONYMS

    def read(self, cells: Cells) -> tuple[_Scenario, ...]:
        if isinstance(cells, self._kind):
            return (cells,)
        if isinstance(cells, list | tuple) and any(isinstance(x, self._kind | dict) for x in cells):
            return tuple(scenario for each in cells for scenario in self.read(each))
        rows = rows_of("scenarios", cells)
        if is_default(rows):
            return self._built_in["all"]
        with naming("scenarios"):
            if isinstance(cells, dict):
                shocks = tuple(row for row in rows if row[0] != "name")
                return (self._own(_label(cells.get("name")), shocks),)
            rows = filled(rows)
            if max(len(rows), len(rows[0])) - 1 > MOST_SCENARIOS:
                raise InputError(f"There are over {MOST_SCENARIOS:,}. Select fewer cells.")
            # Scenarios run down or across, under the line that best names shocks.
            table = max(rows, across(rows), key=self._fit_as_table)
            is_table = self._fit_as_table(table)
            return tuple(self._from_table(table) if is_table else self._from_list(rows))

    def _is_shock(self, cell: Cell) -> bool:
        return key(str(cell)) in map(key, self._shocks)

    def _fit_as_table(self, rows: Rows) -> float:
        """The share of the first row that names shocks."""
        if len(rows) == 1 or any("=" in str(cell) for row in rows for cell in row):
            return 0
        headings = rows[0][self._has_names(rows) :]
        return sum(map(self._is_shock, headings)) / max(len(headings), 1)

    def _has_names(self, rows: Rows) -> bool:
        """Numbers under a heading that is not known are more likely a misspelt shock."""
        corner, *below = across(rows)[0]
        if self._is_shock(corner):
            return False
        return key(str(corner)) in _NAME_HEADINGS or all(as_number(x) is None for x in below)

    def _from_table(self, rows: Rows) -> Iterator[_Scenario]:
        named = self._has_names(rows)
        for number, row in enumerate(rows[1:], 1):
            name = _label(row[0]) if named else ""
            with naming(f"Scenario {repr(name) if name else number}"):
                shocks = tuple(zip(rows[0], row, strict=True))[named:]
                scenario = self._own(name, tuple(each for each in shocks if each[1] is not None))
            yield scenario

    def _from_list(self, rows: Rows) -> Iterator[_Scenario]:
        """Each cell is a built-in name or settings text. A name may stand before its settings."""
        for row in rows:
            first, *others = entries = [_label(cell) for cell in row if cell is not None]
            is_label = "=" not in first and _key(first) not in self._by_key
            if is_label and len(others) == 1 and "=" in others[0]:
                yield self._own(first, ((others[0],),))
                continue
            for entry in entries:
                if "=" in entry:
                    yield self._own("", ((entry,),))
                else:
                    yield from self._named(entry)

    def _named(self, text: str) -> Iterator[_Scenario]:
        for name in [part for part in re.split("[;,]", text) if part.strip()] or [text]:
            if _key(name) not in self._by_key:
                raise InputError(
                    f"{unknown('The name', name.strip(), self._built_in)} "
                    'Or give your own, such as "equity=-30%; vol=+25%".'
                )
            yield from self._by_key[_key(name)]

    def _own(self, name: str, rows: Rows) -> _Scenario:
        settings = Settings(rows, ["name", *self._shocks])
        shocks: dict[str, Any] = {}
        for given in settings:
            if given == "name":
                name = _label(settings.one(given))
            elif (shock := self._shocks[given]) in shocks:
                raise InputError(f"{shock} is set twice. Keep one of them.")
            else:
                read = settings.curve if shock in _BY_TERM else settings.number
                shocks[shock] = read(given)
        return self._kind(name, **shocks)


def _key(name: str) -> str:
    """With its sign, so that "Mortality +25%" is not taken for "Mortality -25%"."""
    return re.sub("^(solvency2|sii)", "solvencyii", key(_MINUS.sub("minus", name)))


def _label(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell or "")
