"""The arguments of VA_HEDGE: a contract in continuous time, its group, and the claim."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from xlva.contracts import CONTINUOUS, Contract
from xlva.errors import naming
from xlva.inputs.contracts import read_options, read_policy, read_rider
from xlva.inputs.settings import Settings
from xlva.lives import Life
from xlva.numerics.arrays import Values
from xlva.tabular.cells import (
    Cell,
    Cells,
    amount,
    grid,
    is_default,
    rows_of,
)

HEDGED_RIDERS = ("gmdb", "gmab")
ACCOUNT_OPTIONS = ("claim", "account", "base", "elapsed", "fund_fee", "frequency", "fractional")
RIDER_OPTIONS = (*ACCOUNT_OPTIONS, "guarantee", "period", "compounding")
# Options of VA_GMDB that are refused as such, not as misspellings.
_NOT_HEDGED = ("surrender_charges", "behaviour", "as_published")


@dataclass(frozen=True)
class HedgedGroup:
    """`contract` and `lives` may be grids."""

    contract: Contract
    life: Life
    lives: Values
    claim: str
    fractional: str | None

    @property
    def is_grid(self) -> bool:
        return bool(self.contract.shape or np.shape(self.lives))


def lives_or_one(name: str, cell: Cell) -> float:
    return 1.0 if cell is None else amount(name, cell) or 1.0


def read_group(
    rider: Cells,
    premium: Cells,
    age: Cells,
    term: Cells,
    mortality: Cells,
    rollup: Cells,
    fee: Cells,
    lives: Cells,
    options: Cells,
    offered: Collection[str] = RIDER_OPTIONS,
) -> HedgedGroup:
    rows = rows_of("options", options)
    with naming("options"):
        settings = Settings(() if is_default(rows) else rows, (*RIDER_OPTIONS, *_NOT_HEDGED))
        static = "behaviour" in settings and str(settings.one("behaviour")).lower() == "static"
        settings.allow_only([*offered, *["behaviour"] * static], "this hedge")
        terms = {"frequency": CONTINUOUS} | {name: settings.one(name) for name in settings}
        claim = str(terms.pop("claim", "benefit")).lower()
    contract, life = read_policy(
        read_rider(rider, HEDGED_RIDERS), premium, age, term, mortality, rollup, fee, None, terms
    )
    fractional = read_options(terms).get("fractional")
    return HedgedGroup(contract, life, grid("lives", lives, lives_or_one), claim, fractional)
