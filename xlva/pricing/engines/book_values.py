"""A book as the engines take it, and the figures that they give for it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Contract
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, extremes
from xlva.numerics.grouping import labels
from xlva.pricing.engines.engine import derived

FIGURES = ("contract", "guarantee", "fees", "net", "charges", "delta")
# What a revaluation gives. The net cost is the first of the legs less the others.
LEGS = ("guarantee", "fees", "charges")
PARTS = (*LEGS, "net")
# Later flows are counted together, in one more year.
LAST_YEAR = 50


@dataclass(frozen=True)
class Group:
    """The `rows` of a book that share their riders and their life, as a contract of columns."""

    rows: Array
    contract: Contract
    life: Life

    def __getitem__(self, places: Array) -> "Group":
        return Group(self.rows[places], self.contract.at(places), self.life)

    def where(self, wanted: Array) -> list["Group"]:
        """The policies that are `wanted`, as one group or as none."""
        if not wanted.any():
            return []
        return [self if wanted.all() else self[np.flatnonzero(wanted)]]

    def column(self, name: str) -> Array:
        return np.broadcast_to(self.contract[name], self.rows.shape)


@dataclass(frozen=True, eq=False)
class Variant:
    """The book on other assumptions, which an engine may value beside it, to share their work.

    `shock` gives a group as the variant has it, or None if its value cannot change. `parts` has a
    row for each of `PARTS` and a column for each policy, which is NaN until an engine fills it.
    """

    market: Market
    parts: Array
    shock: Callable[[Group], Group | None] = lambda group: group
    # Whether it changes the market or the account, and whether it changes deaths or lapses
    moves_prices: bool = True
    moves_exits: bool = False


@dataclass(frozen=True)
class FlowsByYear:
    """The present value of the `LEGS` in each year from today, for `count` of each policy.

    An engine that has them adds its rows. No other row `is_dated`.
    """

    count: Array
    is_dated: Array
    _by_first_row: dict[int, Array] = field(default_factory=dict)

    def add(self, rows: Array, times: Array, legs: Sequence[Array | None]) -> None:
        """`legs` are by step and policy, and so are `times`, unless all policies share them."""
        flows, count = np.zeros((len(LEGS), LAST_YEAR + 1)), self.count[rows]
        first, last = year_of(extremes(times))
        mixed = first < last
        years = np.broadcast_to(year_of(times[mixed]), (mixed.sum(), rows.size)).ravel()
        for total, leg in zip(flows, legs, strict=True):
            if leg is not None:
                by_step = np.einsum("ij,j->i", leg, count)
                total += np.bincount(first[~mixed], by_step[~mixed], total.size)
                total += np.bincount(years, (leg[mixed] * count).ravel(), total.size)
        if np.isfinite(flows).all():
            self._by_first_row[int(rows[0])], self.is_dated[rows] = flows, True

    def total(self) -> Array:
        """Added in order of rows, so that it does not matter which thread finished first."""
        parts = (self._by_first_row[row] for row in sorted(self._by_first_row))
        return sum(parts, np.zeros((len(LEGS), LAST_YEAR + 1)))


def year_of(times: Array) -> Array:
    """The whole years that have passed before each payment."""
    return np.clip(times - DATE_TOLERANCE, 0, LAST_YEAR).astype(np.intp)


def put_columns(table: Array, columns: Array, values: Iterable[Array]) -> None:
    """As `table[:, columns] = values`, which takes NumPy several times as long."""
    for row, some in zip(table, values, strict=True):
        row[columns] = some


@dataclass(frozen=True)
class BookValues:
    """A row for each of `FIGURES` and a column for each policy: NaN where `reasons` has one.

    `delta` is the change in `guarantee` per unit of account, as the index moves. Without
    `has_delta`, an engine may spare itself that work. `done` is told of policies as they finish.
    An engine fills in the `variants` and `by_year` too, where that takes it little more work.
    """

    figures: Array
    has_delta: bool = True
    done: Callable[[int], None] | None = None
    variants: Sequence[Variant] = ()
    by_year: FlowsByYear | None = None
    reasons: dict[int, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        return self.figures[FIGURES.index(name)]

    def refuse(self, group: Group, error: InputError) -> None:
        self.reasons.update(dict.fromkeys(group.rows.tolist(), str(error)))

    def fill(
        self, group: Group, figures: Callable[[Group], Iterable[Array]], by_life: bool = True
    ) -> None:
        def store(part: Group) -> None:
            put_columns(self.figures, part.rows, figures(part))

        self.isolating_failures(group, store, by_life)
        self.tell_done(group.rows.size)

    def tell_done(self, count: int) -> None:
        if self.done:
            self.done(count)

    def isolating_failures(
        self, group: Group, work: Callable[[Group], None], by_life: bool = True
    ) -> None:
        """Where the work is refused, halve the group until each policy is done or has its reason.

        With `by_life`, only a policy's life can be at fault, so those of one age and term fail
        alike.
        """
        try:
            work(group)
        except InputError as error:
            kinds = np.arange(group.rows.size)
            if by_life:
                kinds = labels(*map(group.column, ("age", "term", "elapsed")))[1]
            if not kinds.any():
                self.refuse(group, error)
                return
            first_half = kinds <= kinds.max() // 2
            for half in (first_half, ~first_half):
                self.isolating_failures(group[np.flatnonzero(half)], work, by_life)


def book_figures(legs: Mapping[str, Array], delta: Array) -> Array:
    figures = (derived(name, legs.__getitem__) for name in FIGURES[:-1])
    return np.array(np.broadcast_arrays(*figures, delta))
