"""A GMWB's strategy and options."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from xlva.contracts.gmwb import FINAL_PAYMENTS, STRATEGIES
from xlva.errors import InputError, naming
from xlva.inputs.contracts import one_of, read_frequency
from xlva.inputs.mortality import MORTALITY_SETTINGS, read_mortality
from xlva.inputs.settings import Settings
from xlva.lives import Life
from xlva.numerics.arrays import Values
from xlva.pricing.batches import MOST_RUNS
from xlva.tabular.cells import Cells, amount, as_number, choose, filled, is_default, rows_of
from xlva.tabular.series import has_unit

TERMS: dict[str, Callable[[Settings, str], Any]] = {
    "frequency": read_frequency,
    "final": lambda settings, name: one_of(*FINAL_PAYMENTS, "penalized")(settings, name).replace(
        "z", "s"
    ),
    "fund_fee": Settings.number,
    "account": Settings.amount,
    "base": Settings.amount,
    "elapsed": Settings.number,
    "annual_amount": Settings.amount,
}
_OPTIONS = TERMS | {"age": Settings.number}


def count_contracts(grids: Iterable[Values]) -> int:
    """How many GMWBs the arguments make. Each takes a numerical run, so too many are refused."""
    if (count := np.broadcast(*grids).size) > MOST_RUNS:
        raise InputError(f"The grid has {count:,} contracts; the limit is {MOST_RUNS:,}.")
    return count


def read_strategy(cells: Cells) -> str | tuple[float, ...]:
    """A strategy's name, or one line of amounts after any heading."""
    rows = rows_of("strategy", cells)
    if is_default(rows):
        return STRATEGIES[0]
    if min(len(used := filled(rows)), len(used[0])) > 1:
        raise InputError("strategy is a block of cells. Select one row or column of amounts.")
    # Blanks at the start stay, because leaving them out would bring every withdrawal forward.
    line = max([*rows, *zip(*rows, strict=True)], key=lambda line: len(line) - line.count(None))
    entries = list(line)
    while entries[-1] is None:
        entries.pop()
    if len(entries) == 1 and isinstance(text := entries[0], str):
        if text[0] not in ".0123456789":
            return choose("strategy", text, STRATEGIES)
        entries = list(text.split())
    if (
        isinstance(heading := entries[0], str)
        and heading[0].isalpha()
        and as_number(heading) is None
    ):
        del entries[0]
    if any(map(has_unit, entries)):
        raise InputError("strategy holds percentages. Give the amounts of money to draw.")
    return tuple(amount(f"strategy (entry {i})", cell) for i, cell in enumerate(entries, 1))


def read_withdrawal_options(cells: Cells) -> tuple[dict[str, Any], Life | None]:
    """The contract's further terms, and the life if the options name any mortality."""
    rows = rows_of("options", cells)
    with naming("options"):
        names = [*_OPTIONS, "mortality", *MORTALITY_SETTINGS]
        settings = Settings(() if is_default(rows) else rows, names)
        terms = {name: read(settings, name) for name, read in _OPTIONS.items() if name in settings}
        inline = [[name, settings.one(name)] for name in settings if name in MORTALITY_SETTINGS]
        if "mortality" in settings:
            settings.allow_only([*_OPTIONS, "mortality"], "a GMWB with mortality=")
            return terms, read_mortality(settings.one("mortality"))
        if inline:
            return terms, read_mortality("; ".join(f"{name}={cell}" for name, cell in inline))
        if "age" in terms:
            raise InputError("age counts only with mortality. Add one, such as mortality=2581.")
        return terms, None
