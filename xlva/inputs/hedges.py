"""The arguments of VA_HEDGE: a contract in continuous time, its group, and the claim."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from xlva.contracts import CONTINUOUS, Contract
from xlva.errors import InputError, naming
from xlva.inputs.contracts import RIDERS, read_options, read_policy
from xlva.inputs.settings import Settings
from xlva.lives import Life
from xlva.numerics.arrays import Array, Values, plain
from xlva.pricing.batches import MOST_RUNS, grid_shape, with_arrays
from xlva.tabular.cells import (
    Cell,
    Cells,
    amount,
    check_broadcast,
    choose,
    grid,
    is_default,
    rows_of,
)

ACCOUNT_OPTIONS = ("claim", "account", "base", "elapsed", "fund_fee", "frequency", "fractional")
RIDER_OPTIONS = (*ACCOUNT_OPTIONS, "guarantee", "period", "compounding")
# Options of VA_GMDB that are refused as such, not as misspellings.
_NOT_HEDGED = ("surrender_charges", "behaviour", "as_published")


@dataclass(frozen=True)
class Group:
    """`contract` and `lives` may be grids."""

    contract: Contract
    life: Life
    lives: Values
    claim: str
    fractional: str | None

    def each(self, figure: Callable[..., float], **others: Values) -> Values:
        """`figure(contract, lives, *others)` for each single contract of the grid."""
        grids = {"lives": self.lives, **others}
        check_broadcast(contract=np.empty(grid_shape(self.contract), bool), **grids)
        shape = np.broadcast_shapes(grid_shape(self.contract), *map(np.shape, grids.values()))
        if (count := math.prod(shape)) > MOST_RUNS:
            raise InputError(f"The grid has {count:,} contracts; the limit is {MOST_RUNS:,}.")

        def one(place: tuple[int, ...]) -> float:
            def cut(values: Values) -> Array:
                return np.broadcast_to(values, shape)[place]

            return figure(with_arrays(self.contract, cut), *(float(cut(x)) for x in grids.values()))

        return plain(np.reshape([one(place) for place in np.ndindex(shape)], shape))

    @property
    def is_grid(self) -> bool:
        return bool(grid_shape(self.contract) or np.shape(self.lives))


def read_rider(cells: Cells) -> str:
    rows = rows_of("rider", cells)
    if is_default(rows) or len(rows) * len(rows[0]) > 1:
        raise InputError(f"rider must be one word. Enter {' or '.join(RIDERS)}.")
    return choose("rider", rows[0][0], RIDERS)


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
) -> Group:
    rows = rows_of("options", options)
    with naming("options"):
        settings = Settings(() if is_default(rows) else rows, (*RIDER_OPTIONS, *_NOT_HEDGED))
        static = "behaviour" in settings and str(settings.one("behaviour")).lower() == "static"
        settings.allow_only([*offered, *["behaviour"] * static], "this hedge")
        terms = {"frequency": CONTINUOUS} | {name: settings.one(name) for name in settings}
        claim = str(terms.pop("claim", "benefit")).lower()
    contract, life = read_policy(
        read_rider(rider), premium, age, term, mortality, rollup, fee, None, terms
    )
    fractional = read_options(terms).get("fractional")
    return Group(contract, life, grid("lives", lives, lives_or_one), claim, fractional)
