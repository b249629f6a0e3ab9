"""A book of policies: read and checked a batch at a time, with its notes."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality.words import BOTH
from xlva.inputs.policies.batches import Batch, Rows
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.headings import GAN_VALDEZ, LAYOUTS, YEAR_COLUMNS
from xlva.inputs.policies.ids import Repeats, check_ids
from xlva.inputs.policies.layouts import ASSUMPTIONS, READERS
from xlva.inputs.policies.lives import sex_named
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.pieces import Piece
from xlva.inputs.policies.sources import open_source
from xlva.inputs.policies.spellings import Spellings
from xlva.inputs.policies.terms import completed
from xlva.lives import Life
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, Cells

# Each call of the engine builds its own tables, which takes seconds where there are ratchets.
BATCH_ROWS = 200_000


class Book:
    """It is read once. `notes` are complete when its last batch has been taken.

    `terms` are those that the options give to all policies. No cell may read `files`.
    """

    def __init__(
        self, policies: Cells, lives: Mapping[str, Life], options: BookOptions, *, files: bool
    ) -> None:
        self._source = open_source(policies, options, BATCH_ROWS, files)
        self._headings, self._options, self._sexes = self._source.headings, options, list(lives)
        self._check_fit()
        usual: dict[str, Any] = (
            {"compounding": "annual"} if self._headings.layout == GAN_VALDEZ else {}
        )
        self.lives, self.terms = options.adjusted(lives), usual | options.terms
        self.size, self.index = self._source.size, self._source.index
        self._spellings, self._repeats = Spellings(self._headings, options), Repeats()
        self._spans: dict[str, tuple[float, float]] = {}
        self._counted: Counter[str] = Counter()
        self._read, self._ids_differ = 0, False
        self.has_ids = "id" in self._headings.places
        self.valuation_dates = {options.valuation_date} if options.valuation_date else set()

    def batches(self) -> Iterator[Batch]:
        parts: list[Rows] = []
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
        notes = [*ASSUMPTIONS[headings.layout], *self._source.notes]
        notes.append(f"Columns read: {', '.join(map(self._described, headings.places))}.")
        if self._spans:
            ages, terms = (_span(*ends) for ends in self._spans.values())
            notes.append(f"Ages {ages}, and the years left {terms}.")
        if "id" not in headings.places:
            notes.append("There is no id column, so the policies are numbered from 1.")
        if "sex" in headings.places and self._sexes == [BOTH]:
            notes.append("One mortality is used for both sexes.")
        if (order := self._spellings.order) and not self._options.dates:
            notes.append(f"Dates are read {'day' if order == 'dmy' else 'month'} first.")
        notes += [
            text.replace("{}", rows(count), 1) for text, count in self._counted.items() if count
        ]
        if self._repeats.count:
            where, first = rows(self._repeats.count), short_repr(self._repeats.example)
            notes.append(f"An earlier id is repeated in {where}, first {first}. Each is valued.")
        return notes

    def _described(self, name: str) -> str:
        typed, unit = self._headings.typed(name), self._headings.unit(name).name
        if name in YEAR_COLUMNS:
            unit = unit or "years"
        elif name in ("rollup", "fee", "fund_fee", "lapse"):
            unit = unit or "decimals"
        source = "" if typed.lower() == name.lower() else f" from {short_repr(typed)}"
        return f"{name}{source}{f' in {unit}' if unit else ''}"

    def _check_fit(self) -> None:
        layout = self._headings.layout
        if self._sexes != [BOTH] and "sex" not in self._headings.places:
            raise InputError(
                "mortality is by sex, but the policies have no column sex. Add it, or say which it "
                "is with an option such as columns=HEADING:sex."
            )
        for name in self._options.terms:
            if name in LAYOUTS[layout].gives or (layout, name) == (GAN_VALDEZ, "rollup"):
                raise InputError(f"options: the {layout} layout has its own {name}. Leave it out.")

    def _joined(self, parts: list[Rows]) -> Batch:
        batch = Rows.joined(parts)
        ids = batch.ids[batch.rows] if batch.reasons else batch.ids
        self._repeats.add(ids, all_differ=len(parts) == 1 and self._ids_differ)
        return batch.as_batch(self.terms, self.lives)

    def _checked(self, piece: Piece) -> Rows:
        columns = Columns(piece, self._spellings, self._counted)
        first, self._read = self._read + 1, self._read + piece.size
        if piece.ids is not None:
            self._ids_differ = check_ids(columns, piece.cells["id"], from_lines=self.index is None)
        terms = READERS[self._headings.layout](columns, self._options)
        terms = completed(terms, columns, self._options) | {"life": self._lives(columns)}
        good = columns.accepted()
        if (days := columns.valuation_dates) is not None:
            self.valuation_dates.update(
                filter(None, np.unique(np.broadcast_to(days, piece.size)[good]).tolist())
            )

        def of_good_rows(values: Array) -> Array:
            if np.size(values) == 1 and np.ndim(values) < 2:
                return np.broadcast_to(np.reshape(values, ()), good.size)
            return values if good.size == piece.size else values[good]

        terms = {name: of_good_rows(values) for name, values in terms.items()}
        for name in ("age", "term") if good.size else ():
            low, high = self._spans.get(name, (np.inf, 0))
            self._spans[name] = min(low, terms[name].min()), max(high, terms[name].max())
        count, life = terms.pop("count"), terms.pop("life")
        ids = np.arange(first, first + piece.size) if piece.ids is None else piece.ids
        return Rows(ids, good, terms, count, life, columns.reasons, labels=piece.labels)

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


def _span(low: float, high: float) -> str:
    return f"run from {_years(low)} to {_years(high)}" if low < high else f"are all {_years(low)}"


def _years(years: float) -> str:
    return "life" if years == np.inf else f"{years:.4g}"


def rows(count: float) -> str:
    return f"{count:,.0f} row{'s' * (count != 1)}"
