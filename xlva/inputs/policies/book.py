"""A book of policies: read and checked a batch at a time, with its notes and totals."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality.words import BOTH
from xlva.inputs.policies.batches import COLUMNS, Batch
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.headings import GAN_VALDEZ, LAYOUTS
from xlva.inputs.policies.ids import Repeats, check_ids
from xlva.inputs.policies.layouts import ASSUMPTIONS, READERS
from xlva.inputs.policies.lives import sex_named
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.sources import Piece, open_source
from xlva.inputs.policies.spellings import Spellings
from xlva.inputs.policies.terms import completed
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables import Policies, SharedTerms, Values, value_policies
from xlva.tabular.cells import Cell, Cells

# Each call of the engine builds its own tables, which takes seconds where there are ratchets.
BATCH_ROWS = 200_000
# Deltas are per unit of each policy's own account, so they have no sum.
TOTALS = ("contract", "guarantee", "fees", "net")

# As the built-in `map`: lazy, and in order.
Mapper = Callable[[Callable[[Policies], Values], Iterable[Policies]], Iterable[Values]]


class Book:
    """It is read once. `notes` and `totals` are complete when its last results have been taken.

    No cell may read `files`.
    """

    def __init__(
        self, policies: Cells, lives: Mapping[str, Life], options: BookOptions, *, files: bool
    ) -> None:
        self._source = open_source(policies, options, BATCH_ROWS, files)
        self._headings, self._options, self._sexes = self._source.headings, options, list(lives)
        self._check_fit()
        fractional, layout = options.fractional, self._headings.layout
        self.lives = [x.between_birthdays(fractional) if fractional else x for x in lives.values()]
        usual: dict[str, Any] = {"compounding": "annual"} if layout == GAN_VALDEZ else {}
        self.terms = SharedTerms(**usual | options.shared)
        self.size, self.index = self._source.size, self._source.index
        self.totals = {"valued": 0, "left_out": 0} | dict.fromkeys(TOTALS, 0.0)
        self._spellings, self._repeats = Spellings(self._headings, options), Repeats()
        self._counted: Counter[str] = Counter()
        self._read, self._ids_differ = 0, False

    def results(
        self, market: Market, mapper: Mapper = map, engine: Callable[..., Values] = value_policies
    ) -> Iterator[pd.DataFrame]:
        """A table for each batch, in order."""
        value = partial(engine, market=market, lives=self.lives, terms=self.terms)
        waiting: list[Batch] = []

        def policies() -> Iterator[Policies]:
            for batch in self.batches():
                waiting.append(batch)
                yield batch.policies

        for values in mapper(value, policies()):
            table = waiting.pop(0).results(values)
            good = table["net"].notna().to_numpy()
            valued = int(np.count_nonzero(good))
            self.totals["valued"] += valued
            self.totals["left_out"] += len(table) - valued
            for name in (*TOTALS, *table.columns[len(COLUMNS) :]):
                total = float(table[name].to_numpy().sum(where=good))
                self.totals[name] = self.totals.get(name, 0.0) + total
            yield table

    def batches(self) -> Iterator[Batch]:
        parts: list[Batch] = []
        with naming(self._source.name):
            for piece in self._source.pieces:
                with np.errstate(all="ignore"):  # Rejected rows are worked with the rest.
                    parts.append(self._checked(piece))
                if sum(map(len, parts)) >= BATCH_ROWS:
                    batch, parts = self._joined(parts), []
                    yield batch
            if not self._read:
                raise InputError("There are no policies under the headings. Add them.")
        if parts:
            yield self._joined(parts)

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what deserves a look."""
        headings = self._headings
        notes = list(ASSUMPTIONS[headings.layout])
        if headings.ignored:
            notes.append(f"These columns are not used: {', '.join(headings.ignored)}.")
        if "id" not in headings.places:
            notes.append("There is no id column, so the policies are numbered from 1.")
        if "sex" in headings.places and self._sexes == [BOTH]:
            notes.append("One mortality is used for both sexes.")
        if (order := self._spellings.order) and not self._options.dates:
            notes.append(f"Dates are read {'day' if order == 'dmy' else 'month'} first.")
        notes += [text.format(rows(count)) for text, count in self._counted.items() if count]
        if self._repeats.count:
            where, first = rows(self._repeats.count), short_repr(self._repeats.example)
            notes.append(f"An earlier id is repeated in {where}, first {first}. Each is valued.")
        return notes

    def _check_fit(self) -> None:
        layout = self._headings.layout
        if self._sexes != [BOTH] and "sex" not in self._headings.places:
            raise InputError("mortality is by sex, but the policies have no column sex. Add it.")
        for name in self._options.defaults:
            if name in LAYOUTS[layout].gives or (layout, name) == (GAN_VALDEZ, "rollup"):
                raise InputError(f"options: the {layout} layout has its own {name}. Leave it out.")

    def _joined(self, parts: list[Batch]) -> Batch:
        batch = Batch.joined(parts)
        ids = batch.ids[batch.rows] if batch.reasons else batch.ids
        self._repeats.add(ids, all_differ=len(parts) == 1 and self._ids_differ)
        return batch

    def _checked(self, piece: Piece) -> Batch:
        columns = Columns(piece, self._spellings, self._counted)
        first, self._read = self._read + 1, self._read + piece.size
        if piece.ids is not None:
            self._ids_differ = check_ids(columns, piece.cells["id"], from_lines=self.index is None)
        terms = READERS[self._headings.layout](columns, self._options)
        terms = completed(terms, columns, self._options) | {"life": self._lives(columns)}
        good = columns.accepted()

        def of_good_rows(values: Array) -> Array:
            is_whole = not np.ndim(values) or good.size == piece.size
            return np.broadcast_to(values if is_whole else values[good], good.size)

        terms = {name: of_good_rows(values) for name, values in terms.items()}
        count = terms.pop("count")
        ids = np.arange(first, first + piece.size) if piece.ids is None else piece.ids
        return Batch(ids, good, Policies(**terms), count, columns.reasons)

    def _lives(self, columns: Columns) -> Array:
        if self._sexes == [BOTH]:
            return np.array(0)

        def read(cell: Cell) -> int:
            if not (sex := sex_named(cell)):
                raise InputError(f"sex is {short_repr(cell)}. Enter male or female, or M or F.")
            if sex not in self._sexes:
                raise InputError(f"sex is {sex}, for which no mortality is given. Add it.")
            return self._sexes.index(sex)

        codes = columns.codes("sex", read)
        columns.reject(codes < 0, "sex is blank, and mortality is by sex. Enter it.")
        return codes


def rows(count: float) -> str:
    return f"{count:,.0f} row{'s' * (count != 1)}"
