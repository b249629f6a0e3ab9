"""Rows that are valued together, as contracts whose terms are columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlva.contracts import Contract
from xlva.contracts.terms import ALL_TERMS, Term
from xlva.errors import InputError
from xlva.lives import Life
from xlva.numerics.arrays import Array, Lists
from xlva.numerics.grouping import groups, labels

# Every engine takes these at any value. A row's other numbers may each pick its engine.
_USUAL_NUMBERS = {
    "premium",
    "age",
    "term",
    "account",
    "base",
    "elapsed",
    "rollup",
    "fee",
    "fund_fee",
}


@dataclass(frozen=True)
class Rows:
    """`terms`, `count` and `life` are columns of the `rows` that passed. The others have `reasons`.

    A term that a row does not give is NaN, or None in a column of words or lists. A
    term by fund may have a second axis.
    """

    ids: Any
    rows: Array
    terms: dict[str, Array]
    count: Array
    life: Array
    reasons: dict[int, str]
    # The cells of every row, in the columns that the option `by` names.
    labels: dict[str, Array] = field(default_factory=dict, kw_only=True)

    def __len__(self) -> int:
        return len(self.ids)

    @staticmethod
    def joined(parts: Sequence["Rows"]) -> "Rows":
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *map(len, parts[:-1])]).tolist()
        placed = list(zip(starts, parts, strict=True))
        return Rows(
            np.concatenate([part.ids for part in parts]),
            np.concatenate([start + part.rows for start, part in placed]),
            {name: _joined([part.terms[name] for part in parts]) for name in parts[0].terms},
            _joined([part.count for part in parts]),
            _joined([part.life for part in parts]),
            {start + row: why for start, part in placed for row, why in part.reasons.items()},
            labels={x: np.concatenate([part.labels[x] for part in parts]) for x in parts[0].labels},
        )

    def as_batch(self, shared: Mapping[str, Any], lives: Sequence[Life]) -> "Batch":
        """`shared` holds the terms of all rows that do not give their own."""
        keys = (_grouped_by(ALL_TERMS[name], column) for name, column in self.terms.items())
        reasons = dict(self.reasons)

        def contracts(places: Array) -> Iterator[tuple[Array, Contract, Life]]:
            """Where terms contradict each other, halve the rows until each has its reason."""
            try:
                yield places, self._contract(places, shared), lives[self.life[places[0]]]
            except InputError as error:
                if places.size == 1:
                    reasons[int(self.rows[places[0]])] = str(error)
                    return
                for half in np.array_split(places, 2):
                    yield from contracts(half)

        alike = groups(self.life, *(key for key in keys if key is not None))
        parts = [part for places in alike for part in contracts(places)]
        return Batch(
            self.ids,
            self.rows,
            self.terms,
            self.count,
            self.life,
            reasons,
            parts,
            labels=self.labels,
        )

    def _contract(self, places: Array, shared: Mapping[str, Any]) -> Contract:
        own = {name: _value(ALL_TERMS[name], x, places) for name, x in self.terms.items()}
        return Contract(**dict(shared) | {name: x for name, x in own.items() if x is not None})


@dataclass(frozen=True)
class Batch(Rows):
    """`parts` holds each group of like policies: its places among `rows`, contract and life."""

    parts: list[tuple[Array, Contract, Life]]


def _joined(columns: list[Array]) -> Array:
    """A column that is one value, broadcast, stays so."""
    size, filled = sum(map(len, columns)), [column for column in columns if len(column)]
    if (
        filled
        and filled[0].ndim == 1
        and all(not x.strides[0] and np.array_equal(x[:1], filled[0][:1]) for x in filled)
    ):
        return np.broadcast_to(filled[0][:1], size)
    return np.concatenate(columns)


def _grouped_by(term: Term, column: Array) -> Array | None:
    """What the rows of one contract must have in common, as to this term."""
    if term.form == "rates" or column.ndim > 1:
        return None
    if term.form == "by_fund":
        return np.array([len(amounts or ()) for amounts in column])
    if not term.is_numeric and (term.form != "bands" or column.dtype == object):
        return column
    if term.name in _USUAL_NUMBERS:
        return None
    return 2 * np.isnan(column) + (column == term.default)


def _value(term: Term, column: Array, places: Array) -> Any:
    if term.form == "rates":
        return _lists(term, column[places] if column.strides[0] else column[:1])
    if column.ndim > 1:
        return Lists(column[places])
    first = column[places[0]]
    if term.form == "by_fund" and first:
        return Lists(np.array(column[places].tolist()))
    if term.form == "bands" and isinstance(first, float) and column.dtype != object:
        return None if np.isnan(first) else column[places]
    if isinstance(first, float) and np.isnan(first):
        return None
    if not (term.is_numeric and column.strides[0]):
        return first
    return column if places.size == column.size else column[places]


def _lists(term: Term, column: Array) -> Lists | tuple[float, ...]:
    """Rates by policy year. The last lapse rate continues, and other lists end in 0."""
    examples, kinds = labels(column)
    if column.dtype != object:
        return Lists(column[:, None]) if examples.size > 1 else (float(column[0]),)
    lists = [tuple(np.atleast_1d(x or 0.0).tolist()) for x in column[examples]]
    if len(lists) == 1:
        return lists[0]
    longest, continues = max(map(len, lists)), term.name == "lapse"
    padded = [x + (x[-1] * continues,) * (longest - len(x)) for x in lists]
    return Lists(np.array(padded)[kinds])
