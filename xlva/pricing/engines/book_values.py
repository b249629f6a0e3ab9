"""A book as the engines take it, and the figures that they give for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from xlva.contracts import Contract
from xlva.errors import InputError
from xlva.lives import Life
from xlva.numerics.arrays import Array
from xlva.numerics.grouping import labels
from xlva.pricing.engines.engine import derived

FIGURES = ("contract", "guarantee", "fees", "net", "charges", "delta")


@dataclass(frozen=True)
class Group:
    """The `rows` of a book that share their riders and their life, as a contract of columns."""

    rows: Array
    contract: Contract
    life: Life

    def __getitem__(self, places: Array) -> "Group":
        return Group(self.rows[places], self.contract.at(places), self.life)

    def column(self, name: str) -> Array:
        return np.broadcast_to(self.contract[name], self.rows.shape)


@dataclass(frozen=True)
class BookValues:
    """A row for each of `FIGURES` and a column for each policy: NaN where `reasons` has one.

    `delta` is the change in `guarantee` per unit of account, as the index moves. Without
    `has_delta`, an engine may spare itself that work. `done` is told of policies as they finish.
    """

    figures: Array
    has_delta: bool = True
    done: Callable[[int], None] | None = None
    reasons: dict[int, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        return self.figures[FIGURES.index(name)]

    def refuse(self, group: Group, error: InputError) -> None:
        self.reasons.update(dict.fromkeys(group.rows.tolist(), str(error)))

    def fill(self, group: Group, figures: Callable[[Group], Array], by_life: bool = True) -> None:
        def store(part: Group) -> None:
            self.figures[:, part.rows] = figures(part)

        self.isolating_failures(group, store, by_life)
        if self.done:
            self.done(group.rows.size)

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
