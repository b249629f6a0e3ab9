"""How a table writes numbers and dates, as its first rows that tell show it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, islice

import numpy as np

from xlva.errors import InputError, short_repr
from xlva.inputs.column_names import as_typed
from xlva.inputs.policies.calendar import MOST, is_either_order, order_of
from xlva.inputs.policies.headings import DATES, GAN_VALDEZ, YEAR_COLUMNS, Headings
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.pieces import plain_cell
from xlva.numerics.arrays import Array
from xlva.tabular.cells import as_number
from xlva.tabular.files import decimal_mark
from xlva.tabular.numerals import could_be_thousands
from xlva.tabular.series import has_unit

_SAMPLE = 500
# A fee or roll-up as a decimal is below this, and so is any likely lapse rate.
_LARGEST_DECIMAL = 0.5


class Spellings:
    """What one piece of the table has settled holds for those that follow."""

    def __init__(self, headings: Headings, options: BookOptions) -> None:
        self.headings, self._decimal = headings, options.decimal
        self._marks: dict[str, str | None] = {}
        # The columns whose mark comes from other columns, each with its first doubtful amount
        self._borrowing: dict[str, str | None] = {}
        self._units: dict[str, float] = {}
        self._per_cents: dict[str, float] = {}
        self.order = options.dates

    def decimal(self, name: str, cells: Mapping[str, Array]) -> str | None:
        """The user's setting, or else the column's own mark, or else the table's."""
        if not (self._decimal or self._marks.get(name)):
            numeric = (column for each, column in cells.items() if each not in ("id", *DATES))
            own = _mark([cells[name]])
            self._marks[name] = mark = own or _mark(numeric)
            if mark and not own:
                self._borrowing[name] = None
        return self._decimal or self._marks[name]

    def doubtful_amount(self, name: str, cells: Array) -> str | None:
        """The first, such as 50.000, that only other columns make a decimal. Few are meant so."""
        if name in self._borrowing and not self._borrowing[name]:
            sign = "." if self._marks[name] == "point" else ","
            signed = (x for x in cells if type(x) is str and sign in x)
            self._borrowing[name] = next(filter(could_be_thousands, signed), None)
        return self._borrowing.get(name)

    def date_order(self, cells: Mapping[str, Array]) -> str | None:
        """None while no date depends on it."""
        if not self.order:
            columns = [cells[x] for x in DATES if x in cells and cells[x].dtype == object]
            texts = [cell.strip() for cell in dict.fromkeys(chain(*columns)) if type(cell) is str]
            if self.headings.layout == GAN_VALDEZ:
                self.order = order_of(texts, on_firsts=True)
            self.order = self.order or order_of(texts, on_firsts=False)
            if not self.order and (unsure := next(filter(is_either_order, texts), None)):
                raise InputError(
                    f"The date {short_repr(unsure)} could be day first or month first. "
                    "Add the option dates=dmy or dates=mdy."
                )
        return self.order

    def unit(self, name: str, cells: Array) -> float:
        """100 under a heading such as "fee (%)". But a cell that shows 2% holds 0.02."""
        unit = self.headings.unit(name)
        if (
            name not in self._units
            and name not in YEAR_COLUMNS
            and unit.per > 1
            and not unit.stated
        ):
            plain = map(plain_cell, dict.fromkeys(cells.tolist()))
            bare = np.abs([as_number(x) or 0 for x in plain if not has_unit(x)])
            if not bare.any():
                return unit.per
            if np.quantile(bare[bare > 0], MOST) < _LARGEST_DECIMAL:
                typed = self.headings.typed(name)
                raise InputError(
                    f"The heading {short_repr(typed)} leaves it open whether "
                    f"{bare[bare > 0][0]:g} is a decimal already. Add the option "
                    f"columns={as_typed(typed)}:{name} in decimals, or in {unit.name}."
                )
        return self._units.setdefault(name, unit.per)

    def per_cent(self, name: str, rates: Array, limit: float) -> float | None:
        """A rate that is only possible as a per cent, unless most rates are plainly decimals."""
        if name not in self._per_cents and np.any(beyond := (sizes := abs(rates)) >= limit):
            is_small = sizes < limit / 4
            if np.sum((sizes < 100 * limit) & ~is_small) > np.sum(is_small & (sizes > 0)):
                self._per_cents[name] = float(np.asarray(rates)[beyond].flat[0])
        return self._per_cents.get(name)


def _mark(columns: Iterable[Array]) -> str | None:
    votes: Counter[str | None] = Counter()
    for column in columns:
        if column.dtype == object:
            marked = (x for x in column if type(x) is str and ("." in x or "," in x))
            votes.update(decimal_mark([x]) for x in islice(marked, _SAMPLE))
    del votes[None]
    return next((mark for mark, count in votes.items() if count >= MOST * votes.total()), None)
