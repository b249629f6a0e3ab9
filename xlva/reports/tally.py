"""Values a book a batch at a time, keeping sums in memory and the rows on disk."""

import hashlib
import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from xlva.errors import InputError
from xlva.inputs.policies import Batch, Book
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables import BASES, FIGURES, Policies, Values, value_policies
from xlva.pricing.engines.tables.policies import ROLLUP, labels
from xlva.reports.comparisons import Outcome, other_pricing
from xlva.reports.description import Line
from xlva.risk.portfolio_stress import stressed_guarantees
from xlva.risk.stress import Scenario

# Takes the count done, and the count in all.
Progress = Callable[[int, int], None]

# Each band runs up to its number, and excludes it.
AGES = {"Under 40": 40, "40 to 49": 50, "50 to 59": 60, "60 to 69": 70, "70 to 79": 80,
        "80 and over": np.inf}  # fmt: skip
# The base over the account. A base that equals the account is in the middle of a band.
MONEYNESS = {"Under 80%": 0.8, "80% to 95%": 0.95, "95% to 105%": 1.05, "105% to 120%": 1.2,
             "120% to 150%": 1.5, "150% and over": np.inf}  # fmt: skip
LISTED = ("id", "status", "product", "age", "count", "account", "base", *FIGURES)
MOST_RANKED = 10

_SUMMED = ["rows", "count", "account", "contract", "guarantee", "fees", "net", "exposure", "other"]
_BASE_NAMES = {"rollup": "roll-up", "greater": "greater-of"}
# Where each row has a reason of its own, later ones are counted together.
_MOST_REASONS = 10_000
_ROWS_AT_ONCE = 10_000


class Spool:
    """Rows in a scratch file, to be read back in order."""

    def __init__(self, path: Path) -> None:
        self._path, self._parts, self._size = path, 0, 0

    def add(self, table: pd.DataFrame) -> None:
        with self._path.open("ab") as file:
            for start in range(0, len(table), _ROWS_AT_ONCE):
                pickle.dump(table.iloc[start : start + _ROWS_AT_ONCE], file)
                self._parts += 1
        self._size += len(table)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Line]:
        with self._path.open("rb") as file:
            for _ in range(self._parts):
                part = pickle.load(file)
                yield from part.astype(object).where(part.notna(), None).to_numpy().tolist()


class Tally:
    """Amounts are times `count`. In `sums`, `other` is the guarantee under the other pricing."""

    def __init__(
        self,
        book: Book,
        market: Market,
        scenarios: Sequence[Scenario],
        scratch: Path,
        progress: Progress,
    ) -> None:
        self._book, self._market, self._other = book, market, other_pricing(market)
        self._scenarios, self._progress, self._done = scenarios, progress, 0
        self._runs = 1 + bool(self._other) + len(scenarios)
        self.sums = pd.DataFrame()
        self.largest = pd.DataFrame()
        self.stressed: list[Outcome] = [0.0] * len(scenarios)
        # Why there is no cost under the other pricing
        self.other_fault = ""
        self.reasons: Counter[str] = Counter()
        self.policies, self.rejected = Spool(scratch / "policies"), Spool(scratch / "rejected")
        self.digest = hashlib.sha256()
        self._advance(0)
        for batch in book.batches():
            self._add(batch)
        progress(self._done, self._done)  # A file's size counted its blank lines too.

    def by(self, name: str) -> pd.DataFrame:
        return self.sums.groupby(level=name).sum()

    def _add(self, batch: Batch) -> None:
        policies = batch.policies
        values = self._valued(batch, self._market)
        results = batch.results(values).assign(id=lambda table: list(map(_id_text, table["id"])))
        is_valued = results["net"].notna().to_numpy()
        kept = is_valued[batch.rows]
        self.digest.update(
            np.column_stack([*vars(policies).values(), batch.count]).astype("<f8").data
        )
        terms = {
            "product": _products(policies),
            "age": policies.age,
            "count": batch.count,
            "account": policies.account * batch.count,
            "base": policies.base * batch.count,
            "age_band": _bands(policies.age, AGES),
            "moneyness": _bands(_moneyness(policies), MONEYNESS),
            "exposure": policies.account * results["delta"].to_numpy()[batch.rows],
            "other": self._other_costs(batch, kept),
            "rows": 1,
        }
        table = results.join(pd.DataFrame(terms, batch.rows))
        self._stress(batch, values, kept)
        self._keep(table, is_valued)

    def _keep(self, table: pd.DataFrame, is_valued: Array) -> None:
        valued, rejected = table[is_valued], table.loc[~is_valued, ["id", "status"]]
        keys = ["product", "age_band", "moneyness"]
        sums = valued.groupby(keys)[_SUMMED].sum()
        self.sums = sums if self.sums.empty else self.sums.add(sums, fill_value=0)
        ranked = [self.largest, valued.nlargest(MOST_RANKED, "guarantee")]
        self.largest = pd.concat(ranked).nlargest(MOST_RANKED, "guarantee")
        for reason in rejected["status"]:
            if reason in self.reasons or len(self.reasons) < _MOST_REASONS:
                self.reasons[reason] += 1
        rejected.insert(0, "row", rejected.index + len(self.policies) + 1)
        self.rejected.add(rejected)
        self.policies.add(table[list(LISTED)])

    def _other_costs(self, batch: Batch, kept: Array) -> Array:
        if self._other is None:
            return np.zeros(kept.size)
        values = self._valued(batch, self._other)
        costs = values.figures[FIGURES.index("guarantee")] * batch.count
        for row in np.flatnonzero(kept & ~np.isfinite(costs))[:1].tolist():
            self.other_fault = values.reasons.get(row, "A result is too large to compute.")
        return costs

    def _stress(self, batch: Batch, base: Values, kept: Array) -> None:
        book = self._book
        for i, (scenario, so_far) in enumerate(zip(self._scenarios, self.stressed, strict=True)):
            try:
                if not isinstance(so_far, str):
                    costs = stressed_guarantees(
                        batch.policies, self._market, book.lives, book.terms, [scenario], base
                    )[scenario.name]
                    total = so_far + float((costs * batch.count).sum(where=kept))
                    too_large = f"Under {scenario.name!r}: A result is too large to compute."
                    self.stressed[i] = total if np.isfinite(total) else too_large
            except InputError as error:
                self.stressed[i] = str(error)
            self._advance(len(batch))

    def _valued(self, batch: Batch, market: Market) -> Values:
        values = value_policies(batch.policies, market, self._book.lives, self._book.terms)
        self._advance(len(batch))
        return values

    def _advance(self, rows: int) -> None:
        self._done += rows
        self._progress(self._done, max(self._book.size * self._runs, self._done))


def _id_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return "" if pd.isna(cell) is True else str(cell)


def _products(policies: Policies) -> Array:
    def benefit(rider: str, base: int, rolls_up: bool) -> str:
        name = "return of premium" if base == ROLLUP and not rolls_up else BASES[base]
        return f"{rider} {_BASE_NAMES.get(name, name)}" if base else ""

    def product(row: int) -> str:
        bases, rolls_up = (policies.death[row], policies.maturity[row]), policies.rollup[row] != 0
        if bases[0] == bases[1]:
            return benefit("GMDB + GMAB", bases[0], rolls_up) or "No guarantee"
        both = benefit("GMDB", bases[0], rolls_up), benefit("GMAB", bases[1], rolls_up)
        return " + ".join(filter(None, both))

    examples, kinds = labels(policies.death, policies.maturity, policies.rollup != 0)
    return np.array(list(map(product, examples)), object)[kinds]


def _moneyness(policies: Policies) -> Array:
    """An empty account is deep in the money, unless its base is empty too."""
    base, account = policies.base, policies.account
    with np.errstate(all="ignore"):
        return np.where(base == account, 1.0, base / account)


def _bands(values: Array, bands: dict[str, float]) -> Array:
    """Positions in `bands`. The margin keeps a value on an edge from being rounded under it."""
    return np.digitize(values, np.array(list(bands.values())[:-1]) - 1e-9)
