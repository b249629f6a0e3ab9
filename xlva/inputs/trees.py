"""The arguments of VA_TREE and VA_GAME_OPTION."""

from collections.abc import Callable
from typing import Any

from xlva.contracts import PERIOD, Ratchet, Rollup
from xlva.errors import InputError, naming
from xlva.inputs.settings import Settings, one_of
from xlva.tabular.cells import (
    Cell,
    Cells,
    across,
    amount,
    as_number,
    filled,
    grid,
    is_default,
    key,
    number,
    number_or_zero,
    rows_of,
)

_REGULAR = ("spot", "up", "down", "steps")
_OPTIONS: dict[str, Callable[[Settings, str], Any]] = {
    "guarantee": one_of("rollup", "ratchet"),
    "claim": one_of("benefit", "guarantee"),
    "base": Settings.amount,
    "step": Settings.number,
    "compounding": one_of("continuous", "annual"),
}


def single(name: str, cells: Cells, read: Callable[[str, Cell], float] = number) -> float:
    if not isinstance(value := grid(name, cells, read), float):
        raise InputError(f"{name} is a range, but a tree takes one value. Give one cell.")
    return value


def read_tree(cells: Cells) -> dict[str, Any] | list[list[float]]:
    """The settings of a regular tree, or levels from a column or a row for each date."""
    rows = filled(rows_of("tree", cells))
    words = [c for row in rows for c in row if isinstance(c, str) and as_number(c) is None]
    if not rows or any("=" in word or key(word) in _REGULAR for word in words):
        with naming("tree"):
            settings = Settings(rows, _REGULAR)
            settings.require(_REGULAR, "A regular tree")
            moves = {name: settings.number(name) for name in ("up", "down")}
            return {"spot": settings.amount("spot"), **moves, "steps": settings.whole("steps")}
    by_column, by_row = (
        [[amount("A level of tree", cell) for cell in line if cell is not None] for line in lines]
        for lines in (across(rows), rows)
    )
    return by_column if len(by_column[0]) == 1 else by_row


def read_tree_terms(rollup: Cells, options: Cells) -> dict[str, Any]:
    """The guarantee, base, claim and step."""
    rows, rate = rows_of("options", options), single("rollup", rollup, number_or_zero)
    with naming("options"):
        settings = Settings(() if is_default(rows) else rows, _OPTIONS)
        given = {name: _OPTIONS[name](settings, name) for name in settings}
    terms: dict[str, Any] = {"base": None, "claim": "benefit", "step": 1.0} | given
    if terms.get("guarantee") != "ratchet":
        terms["guarantee"] = Rollup(rate, terms.pop("compounding", "continuous"))
    elif rate or "compounding" in terms:
        raise InputError("rollup and compounding play no part in a ratchet. Leave them out.")
    else:
        PERIOD.check_one("step", terms["step"])
        terms["guarantee"] = Ratchet(terms["step"])
    return terms
