"""Follows the run of a book, keeping sums in memory and the rows on disk."""

import hashlib
import pickle
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from xlva.api.books import FIRST_FIGURES, BookRun, Valued
from xlva.api.progress import Progress
from xlva.errors import InputError
from xlva.inputs.policies import Batch
from xlva.numerics.arrays import Array
from xlva.pricing.engines.book_values import LAST_YEAR, LEGS, PARTS, Group
from xlva.reports.comparisons import Costs
from xlva.reports.description import Line
from xlva.reports.wording import product_name
from xlva.risk.books import GUARANTEE, NET, Revalued
from xlva.risk.stress import Scenario
from xlva.risk.timing import estimated_by_year

# Each band runs up to its number, and excludes it.
AGES = {"Under 40": 40, "40 to 49": 50, "50 to 59": 60, "60 to 69": 70, "70 to 79": 80,
        "80 and over": np.inf}  # fmt: skip
# The base over the account. A base that equals the account is in the middle of a band.
MONEYNESS = {"Under 80%": 0.8, "80% to 95%": 0.95, "95% to 105%": 1.05, "105% to 120%": 1.2,
             "120% to 150%": 1.5, "150% and over": np.inf}  # fmt: skip
LISTED = ("id", "status", "product", "age", "count", "account", "base", *FIRST_FIGURES, "charges")
MOST_RANKED = 10

_SUMMED = ["rows", "count", "account", "contract", "guarantee", "fees", "charges", "net",
           "exposure", "other"]  # fmt: skip
# As a share of the account, a change that may be no more than the error of the method.
_NOISE = 1e-5
# Where each row has a reason of its own, later ones are counted together.
_MOST_REASONS = 10_000
_ROWS_AT_ONCE = 2_500


class Spool:
    """Rows to be read back in order, with their ids as text. All but the last table wait in a
    scratch file."""

    def __init__(self, path: Path) -> None:
        self._path, self._size, self._tables_on_disk = path, 0, 0
        self._last: list[pd.DataFrame] = []

    def add(self, table: pd.DataFrame) -> None:
        with self._path.open("ab") as file:
            for earlier in self._last:
                pickle.dump(earlier, file)
                self._tables_on_disk += 1
        self._last, self._size = [table], self._size + len(table)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Line]:
        with self._path.open("rb") as file:
            earlier = (pickle.load(file) for _ in range(self._tables_on_disk))
            for table in chain(earlier, self._last):
                for start in range(0, len(table), _ROWS_AT_ONCE):
                    part = _with_ids_as_text(table.iloc[start : start + _ROWS_AT_ONCE])
                    yield from part.astype(object).where(part.notna(), None).to_numpy().tolist()


class Tally:
    """Amounts are times `count`. In `sums`, `other` is the guarantee under the other pricing."""

    def __init__(self, run: BookRun, scratch: Path, progress: Progress) -> None:
        self._market = run.market
        self.sums = pd.DataFrame()
        self.largest = pd.DataFrame()
        # As `sums`, by the values of each of the user's own columns
        self.own: dict[str, pd.DataFrame] = {}
        self.stressed: dict[Scenario, Costs | str] = dict.fromkeys(run.scenarios, Costs(0, 0))
        self.greeks = np.zeros((len(run.greeks), len(PARTS)))
        self.by_year: Array | str = np.zeros((len(LEGS), LAST_YEAR + 1))
        # The rows whose split by year is an estimate
        self.estimated = 0
        # Why there is no cost under the other pricing
        self.other_fault = ""
        self.locks_in = False
        self.reasons: Counter[str] = Counter()
        self.policies, self.rejected = Spool(scratch / "policies"), Spool(scratch / "rejected")
        self.digest = hashlib.sha256()
        for valued in run.batches(progress=progress, for_report=True):
            self._add(valued)

    def by(self, name: str) -> pd.DataFrame:
        return self.sums.groupby(level=name, observed=True).sum()

    def _add(self, valued: Valued) -> None:
        batch = valued.batch
        results = valued.table
        is_valued = results["net"].notna().to_numpy()
        self.locks_in |= any(contract.locks_in for _, contract, _ in batch.parts)
        self.digest.update(_fingerprints(batch).data)
        age, account, base = (batch.terms[name] for name in ("age", "account", "base"))
        terms = {
            "product": _products(batch),
            "age": age,
            "count": batch.count,
            "account": account * batch.count,
            "base": base * batch.count,
            "age_band": _bands(age, AGES),
            "moneyness": _bands(_moneyness(base, account), MONEYNESS),
            "exposure": account * results["delta"].to_numpy()[batch.rows],
            "other": self._other_costs(valued.other_pricing),
            "rows": 1,
        }
        self._stress(valued, kept=is_valued[batch.rows])
        self._time(valued, kept=is_valued[batch.rows])
        for total, parts in zip(self.greeks, valued.greeks, strict=True):
            total += np.nansum(parts, axis=1)
        table = results.join(pd.DataFrame(terms, batch.rows, copy=False))
        self._keep(table, is_valued)
        for heading, cells in batch.labels.items():
            names = np.array([id_text(x).strip() or "(blank)" for x in cells[is_valued]], object)
            sums = table.loc[is_valued, _SUMMED].groupby(names).sum()
            self.own[heading] = self.own.get(heading, sums[:0]).add(sums, fill_value=0)

    def _keep(self, table: pd.DataFrame, is_valued: Array) -> None:
        valued = table if is_valued.all() else table[is_valued]
        rejected = table.loc[~is_valued, ["id", "status"]]
        keys = ["product", "age_band", "moneyness"]
        sums = valued.groupby(keys, observed=True)[_SUMMED].sum()
        self.sums = sums if self.sums.empty else self.sums.add(sums, fill_value=0)
        top = valued.loc[valued["guarantee"].nlargest(MOST_RANKED).index]
        ranked = [self.largest, _with_ids_as_text(top)]
        self.largest = pd.concat(ranked).nlargest(MOST_RANKED, "guarantee")
        for reason in rejected["status"]:
            if reason in self.reasons or len(self.reasons) < _MOST_REASONS:
                self.reasons[reason] += 1
        rejected.insert(0, "row", rejected.index + len(self.policies) + 1)
        self.rejected.add(rejected)
        self.policies.add(table[list(LISTED)])

    def _other_costs(self, parts: Revalued | None) -> Array | float:
        if isinstance(parts, str):
            self.other_fault = parts
        return 0.0 if parts is None or isinstance(parts, str) else parts[GUARANTEE]

    def _stress(self, valued: Valued, kept: Array) -> None:
        today = valued.each[GUARANTEE] * valued.batch.count
        noise = _NOISE * valued.batch.terms["account"] * valued.batch.count
        for (scenario, so_far), parts in zip(self.stressed.items(), valued.stressed, strict=True):
            if isinstance(so_far, str) or isinstance(parts, str):
                self.stressed[scenario] = so_far if isinstance(so_far, str) else str(parts)
                continue
            guarantee, net = parts[[GUARANTEE, NET]].sum(axis=1, where=kept).tolist()
            cheaper = np.count_nonzero(parts[GUARANTEE] < today - noise)
            counted = valued.counted_change(scenario, parts, NET)
            total = so_far + Costs(guarantee, net, counted, int(cheaper))
            too_large = f"Under {scenario.name!r}: A result is too large to compute."
            self.stressed[scenario] = total if np.isfinite(total.net) else too_large

    def _time(self, valued: Valued, kept: Array) -> None:
        exact = valued.values.by_year
        if isinstance(self.by_year, str) or exact is None:
            return
        self.by_year += exact.total()
        if not (undated := kept & ~exact.is_dated).any():
            return
        self.estimated += int(undated.sum())
        book, count = [Group(*part) for part in valued.batch.parts], valued.batch.count * undated
        try:
            self.by_year += estimated_by_year(book, self._market, valued.each, count)
        except InputError as error:
            self.by_year = str(error)


def _with_ids_as_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(id=list(map(id_text, table["id"].tolist())))


def id_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return "" if pd.isna(cell) is True else str(cell)


def _fingerprints(batch: Batch) -> Array:
    """A hash of each policy's terms, whatever the batch that it falls in."""
    columns = {**batch.terms, "count": batch.count, "life": batch.life}
    table = pd.concat(
        [pd.DataFrame(column, copy=False) for column in columns.values()], axis=1, ignore_index=True
    )
    words = dict.fromkeys(table.columns[table.dtypes == "object"], str)
    return pd.util.hash_pandas_object(table.astype(words), index=False).to_numpy("<u8")


def _products(batch: Batch) -> pd.Categorical:
    codes = np.full(batch.rows.size, -1)
    names: dict[str, int] = {}
    for places, contract, _ in batch.parts:
        # One bit for each rider whose base rolls up
        bits = (2**i * (x["rollup"] != 0) for i, x in enumerate(contract.bases.values()))
        rolling = sum(bits, np.zeros(places.size, int))
        for pattern in np.unique(rolling).tolist():
            rolls_up = {rider: bool(pattern >> i & 1) for i, rider in enumerate(contract.bases)}
            name = product_name(contract, rolls_up)
            codes[places[rolling == pattern]] = names.setdefault(name, len(names))
    return pd.Categorical.from_codes(codes, pd.Index(list(names))).set_categories(sorted(names))


def _moneyness(base: Array, account: Array) -> Array:
    """An empty account is deep in the money, unless its base is empty too."""
    with np.errstate(all="ignore"):
        return np.where(base == account, 1.0, base / account)


def _bands(values: Array, bands: dict[str, float]) -> Array:
    """Positions in `bands`. The margin keeps a value on an edge from being rounded under it."""
    return np.digitize(values, np.array(list(bands.values())[:-1]) - 1e-9)
