"""A book of policies as columns, and its values."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlva.contracts import GUARANTEES, Behaviour, Contract, Guarantee
from xlva.contracts.guarantees import guarantee_named
from xlva.numerics.arrays import Array

# A benefit's base is held as its place in this list.
BASES = ("none", *GUARANTEES)
NONE, ROLLUP, RATCHET, RESET, GREATER = range(len(BASES))
FIGURES = ("contract", "guarantee", "fees", "net", "delta")


@dataclass(frozen=True)
class Policies:
    """Arrays of one length, already within the limits that a `Contract` sets.

    `term` is infinite for life, `death` and `maturity` index `BASES`, and `life` indexes the lives.
    `rollup` applies to whichever of the two benefits has a roll-up.
    """

    age: Array
    term: Array
    account: Array
    base: Array
    elapsed: Array
    death: Array
    maturity: Array
    rollup: Array
    period: Array
    fee: Array
    fund_fee: Array
    lapse: Array
    life: Array

    def __len__(self) -> int:
        return self.age.size

    def __getitem__(self, rows: Array) -> "Policies":
        """`rows` are positions. A column that is one number, broadcast, costs nothing to pick."""
        return Policies(
            **{
                name: column.take(rows) if column.strides[0] else column[: rows.size]
                for name, column in vars(self).items()
            }
        )


@dataclass(frozen=True)
class SharedTerms:
    """What every policy of a book has in common."""

    frequency: int | str = 1
    surrender_charges: tuple[float, ...] = ()
    compounding: str = "continuous"
    behaviour: Behaviour | None = None
    as_published: bool = False

    def contract(self, **terms: Any) -> Contract:
        shared = {name: value for name, value in vars(self).items() if name != "compounding"}
        return Contract(premium=1.0, **terms, **shared)

    def guarantee(self, base: int, rate: Any, period: float) -> Guarantee | None:
        if base == NONE:
            return None
        return guarantee_named(BASES[base], rate=rate, period=period, compounding=self.compounding)


@dataclass(frozen=True)
class Values:
    """A row for each of `FIGURES` and a column for each policy: NaN where `reasons` has one.

    `delta` is the change in `guarantee` per unit of account, as the index moves. `stressed` holds
    `guarantee` under each scenario, by name.
    """

    figures: Array
    reasons: dict[int, str] = field(default_factory=dict)
    stressed: dict[str, Array] = field(default_factory=dict)


def labels(*columns: Array) -> tuple[Array, Array]:
    """For rows that agree in every column: one row of each kind, and each row's kind."""
    from pandas import factorize

    kinds = np.zeros(len(columns[0]), np.intp)
    for column in columns:
        if column.strides[0] and (column != column[:1]).any():
            codes, distinct = factorize(column)
            kinds = factorize(kinds * distinct.size + codes)[0] if kinds.any() else codes
    examples = np.zeros(kinds.max(initial=-1) + 1, np.intp)
    examples[kinds] = np.arange(kinds.size)
    return examples, kinds


def groups(*columns: Array) -> list[Array]:
    """The rows that agree in every column."""
    examples, kinds = labels(*columns)
    order = np.argsort(kinds.astype(np.min_scalar_type(examples.size)), kind="stable")
    return np.split(order, np.bincount(kinds).cumsum())[:-1]


def at_most(most: float, rows: Array) -> list[Array]:
    """`rows` in parts of about equal size."""
    return np.array_split(rows, min(math.ceil(rows.size / most), rows.size))
