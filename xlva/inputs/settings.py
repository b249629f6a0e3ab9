"""Named settings, from text such as "model=BS; vol=20%" or from a range."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from xlva.errors import InputError, short_repr, unknown
from xlva.markets import Curve
from xlva.tabular.cells import (
    Cell,
    Rows,
    across,
    amount,
    as_number,
    choose,
    key,
    number,
    trimmed,
    years,
)
from xlva.tabular.series import has_unit

MOST_SETTINGS = 1000

_VALUE_HEADINGS = {"value", "values", "input", "inputs", "setting", "entry"}
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
# Spaces part a list. So does a comma that cannot be a decimal comma.
_BETWEEN_ITEMS = re.compile(r",?\s+|(?<=%),")
_INSIDE_ITEM = re.compile(r"\s+(?=[%:]|bps?\b)|(?<=:)\s+|(?<=\d)\s+(?=[a-zA-Z]+\s*:)")
_NAME_AND_NUMBER = re.compile(r"(.+?)[\s:]+[-+.,]?\d")


class Settings:
    """The values given, by name. A name with nothing beside it counts as not given."""

    def __init__(
        self, rows: Rows, names: Iterable[str], spellings: Mapping[str, str] | None = None
    ) -> None:
        """`spellings` are further ways to say a name, which no error lists."""
        names = list(names)
        by_key = {key(x): name for x, name in (spellings or {}).items()} | {
            key(x): x for x in names
        }
        self._given: dict[str, tuple[Cell, ...]] = {}
        for spelled, values in _entries(trimmed(rows), by_key):
            name = by_key.get(key(spelled))
            if name is None:
                raise unknown("The setting", spelled, names)
            if name in self._given:
                raise InputError(f"{name} is set twice. Keep one of them.")
            if "%" in spelled and any(as_number(x) and not has_unit(x) for x in _items(values)):
                raise InputError(
                    f"{short_repr(spelled)} leaves it open whether its value is per cent or a "
                    "decimal. Take the % out of the name, and enter 2% as 2% or 0.02."
                )
            if values:
                self._given[name] = values

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def allow_only(self, names: Collection[str], owner: str) -> None:
        for name in self:
            if name not in names:
                raise InputError(
                    f"{name} is not a setting of {owner}. Remove it; "
                    f"the settings are: {', '.join(names)}."
                )

    def require(self, names: Iterable[str], owner: str) -> None:
        if missing := [name for name in names if name not in self]:
            listed = "; ".join(f"{name}=..." for name in missing)
            raise InputError(f"{owner} needs {' and '.join(missing)}. Add {listed}")

    def cells(self, name: str) -> tuple[Cell, ...]:
        return self._given[name]

    def one(self, name: str) -> Cell:
        first, *others = (cell for cell in self._given[name] if cell is not None)
        if others:
            raise InputError(
                f"{name} takes one value, but has {short_repr(first)} and then "
                f"{short_repr(others[-1])}. Select only the columns of names and values."
            )
        return first

    def number(self, name: str) -> float:
        cell = self.one(name)
        # 1,124 has a decimal comma, but 1,000 is hardly 1.
        return (amount if str(cell).endswith(",000") else number)(name, cell)

    def whole(self, name: str) -> int:
        value = self.number(name)
        if not value.is_integer():
            raise InputError(f"{name} is {value:g} but must be a whole number.")
        return int(value)

    def amount(self, name: str) -> float:
        return amount(name, self.one(name))

    def choice(self, name: str, choices: Iterable[str]) -> str:
        return choose(name, self.one(name), choices)

    def flag(self, name: str) -> bool:
        cell = self.one(name)
        spelled = f"{cell:g}" if isinstance(cell, float) else str(cell).lower()
        if spelled not in _YES_OR_NO:
            raise unknown(name, cell, ("yes", "no"))
        return _YES_OR_NO[spelled]

    def numbers(self, name: str) -> tuple[float, ...]:
        return number_list(name, self._given[name])

    def curve(self, name: str) -> float | Curve:
        return number_or_curve(name, self._given[name])


def one_of(*choices: str) -> Callable[[Settings, str], str]:
    """A reader of a setting that is one of these words."""
    return lambda settings, name: settings.choice(name, choices)


def number_list(name: str, cells: Iterable[Cell]) -> tuple[float, ...]:
    items = _items(cells)
    if len(items) == 1:
        return (number(name, items[0]),)
    return tuple(number(f"{name} (entry {i})", item) for i, item in enumerate(items, 1))


def number_or_curve(name: str, cells: Iterable[Cell]) -> float | Curve:
    """One number, or `term:value` pairs."""
    items = _items(cells)
    if len(items) == 1 and not (isinstance(items[0], str) and ":" in items[0]):
        return number(name, items[0])
    pairs = [item.split(":") if isinstance(item, str) else [] for item in items]
    for item, pair in zip(items, pairs, strict=True):
        if len(pair) != 2:
            raise InputError(
                f"{name} has {short_repr(item)} among several values. "
                "Give one number, or term:value pairs such as 1:1.2% 5:2.1%."
            )
    terms = [years(f"A term of {name}", term) for term, _ in pairs]
    return Curve(terms, [number(name, value) for _, value in pairs])


def _items(cells: Iterable[Cell]) -> list[Cell]:
    items: list[Cell] = []
    for cell in cells:
        is_text = isinstance(cell, str)
        items += _BETWEEN_ITEMS.split(_INSIDE_ITEM.sub("", str(cell))) if is_text else [cell]
    return items


def _entries(rows: Rows, known: Collection[str]) -> Iterator[tuple[str, tuple[Cell, ...]]]:
    """Each name as it is spelled, with its values."""
    if len(rows) > MOST_SETTINGS:
        raise InputError(f"The range has {len(rows):,} settings; the limit is {MOST_SETTINGS:,}.")
    if len(rows) > 1 and len(rows[0]) > 1 and all(key(str(cell)) in known for cell in rows[0]):
        # "rollup" is a value as well as a name.
        is_down = key(str(rows[0][1])) == "rollup" and key(str(rows[1][0])) in known
        rows = rows if is_down and len(rows[0]) == 2 else across(rows)
    while len(rows) > 1 and len(rows[0]) > 2 and all(row[1] is None for row in rows):
        rows = tuple((row[0], *row[2:]) for row in rows)  # A spacer between names and values
    # Beside real settings, a lone word is a title. By itself it is a slip.
    may_have_titles = len(rows) > 1 and len(rows[0]) > 1
    unset = set(known) - {key(str(row[0])) for row in rows}
    for first, *values in rows:
        while values and values[-1] is None:
            values.pop()
        if not isinstance(first, str) or as_number(first) is not None:
            stray = values[0] if first is None else first
            raise InputError(
                f"{short_repr(stray)} has no name. Give settings as name=value, or as a range with "
                "names in its first column."
            )
        run_together = _NAME_AND_NUMBER.match(first)
        may_be_title = may_have_titles and not (run_together and key(run_together[1]) in unset)
        if "=" in first.rstrip("=") or not (values or may_be_title):
            for text in (first, *(value for value in values if value is not None)):
                yield from _text_entries(str(text))
        elif key(first) in known or (values and key(str(values[0])) not in _VALUE_HEADINGS):
            yield first, tuple(values)


def _text_entries(text: str) -> Iterator[tuple[str, tuple[Cell, ...]]]:
    for entry in filter(str.strip, re.split(r"[;\n]", text)):
        name, *values = (part.strip() for part in entry.split("="))
        if len(values) != 1:
            raise InputError(
                f"{short_repr(entry.strip())} is not one setting. "
                "Write name=value, with a semicolon between settings."
            )
        yield name, tuple(filter(None, values))
