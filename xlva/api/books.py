"""The one run of a book, which Python, the cell, the command and reports share."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from xlva.api.arguments import (
    LifeLike,
    MarketLike,
    ScenariosLike,
    SettingsLike,
    TableLike,
    life_of,
    market_of,
)
from xlva.api.clusters import cluster_map
from xlva.calibration import Fit
from xlva.contracts import GMWB, Contract
from xlva.errors import InputError
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice
from xlva.inputs.scenarios import read_scenarios
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.books import value_book
from xlva.pricing.engines.book_values import FIGURES, BookValues, Group
from xlva.risk.books import revalued_guarantees, stressed_guarantees
from xlva.risk.stress import Scenario
from xlva.tabular.cells import Cells

if TYPE_CHECKING:
    from pandas import DataFrame

    from xlva.inputs.policies import Batch

OK = "ok"
COLUMNS = ("id", "status", *FIGURES)
# Deltas are per unit of each policy's own account, so they have no sum.
TOTALS = ("contract", "guarantee", "fees", "net")

_NOT_FINITE = "The result is too large to compute. Bring the terms nearer to usual values."

# Each policy's guarantee on other assumptions, or the reason why there is none.
Revalued = Array | str


def value_portfolio(
    policies: TableLike | Sequence[Contract | GMWB],
    market: MarketLike,
    mortality: LifeLike,
    options: SettingsLike | None = None,
    client: Any = None,
    scenarios: ScenariosLike | None = None,
) -> "DataFrame":
    """Value each policy of a DataFrame, a file or a list of contracts, in order.

    `status` is "ok", or else the reason why the row's figures are blank. `attrs["notes"]` says what
    was assumed, and `attrs["totals"]` holds the sums with the count of rows that they leave out.
    `mortality` may be a dict by sex, and `client` a Dask client. `scenarios`, as for `stress`, add
    a column each: the guarantee under it.

    >>> book = {"id": ["007", "008"], "age": [65, 650], "term": 20, "premium": 100_000}
    >>> result = value_portfolio(book, "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10")
    >>> result.guarantee.tolist(), result.status[1]
    ([5505.196, nan], 'age is 650 but must be at least 0 and at most 150.')
    """
    import pandas as pd

    run = BookRun(policies, market, mortality, options, scenarios)
    result = pd.concat(list(run.tables(client)), ignore_index=True)
    if run.book.index is not None:
        result.index = run.book.index
    result.attrs = {"notes": run.book.notes, "totals": run.totals}
    return result


@dataclass(frozen=True)
class Valued:
    """One batch. `table` has `COLUMNS` for each of its rows, and the rest is by accepted policy."""

    batch: "Batch"
    table: "DataFrame"
    stressed: list[Revalued]
    other_pricing: Revalued | None


class BookRun:
    """Reads a book once, and values it a batch at a time. Amounts are times each row's `count`.

    `totals` and the notes of `book` are complete once the last batch has been taken. No cell may
    read `files`. `outputs` are the choices of an `output` option, where the caller has one.
    """

    def __init__(
        self,
        policies: Cells,
        market: MarketLike,
        mortality: Cells,
        options: Cells,
        scenarios: Cells = None,
        *,
        files: bool = True,
        choice: Choice = NO_CHOICE,
        outputs: tuple[str, ...] = (),
    ) -> None:
        from xlva.inputs.policies import open_book, read_book_options, read_lives

        self.market = market_of(market)
        source = life_of(mortality) if isinstance(mortality, Fit) else mortality
        lives = read_lives(source, files=files, choice=choice)
        self.sexes = list(lives)
        self.options = read_book_options(options, outputs)
        self.book = open_book(policies, lives, self.options, files=files)
        named = self.options.scenarios if scenarios is None else scenarios
        self.scenarios = () if named is None else read_scenarios(named, self.market)
        self.totals = {"valued": 0, "left_out": 0} | dict.fromkeys(TOTALS, 0.0)

    def tables(self, client: Any = None) -> Iterator["DataFrame"]:
        """`COLUMNS` and the guarantee under each scenario, for each batch in order."""
        for valued in self.batches(client):
            table = valued.table
            for scenario, guarantees in zip(self.scenarios, valued.stressed, strict=True):
                if isinstance(guarantees, str):
                    raise InputError(guarantees)
                name, column = f"guarantee: {scenario.name}", np.full(len(table), np.nan)
                column[valued.batch.rows] = guarantees
                table[name] = column
                self.totals[name] = self.totals.get(name, 0.0) + float(np.nansum(column))
            yield table

    def batches(
        self,
        client: Any = None,
        *,
        compare: bool = False,
        done: Callable[[int], None] | None = None,
    ) -> Iterator[Valued]:
        """`compare` adds the market's other pricing. `done` is told the rows of each valuation."""
        waiting: deque[Batch] = deque()

        def work() -> Iterator[_Work]:
            for batch in self.book.batches():
                waiting.append(batch)
                groups = [Group(*part) for part in batch.parts]
                tell = done and partial(done, len(batch))
                yield _Work(groups, batch.rows.size, self.market, self.scenarios, compare, tell)

        mapper: Any = map if client is None else partial(cluster_map, client)
        for values, stressed, other in mapper(_value, work()):
            batch = waiting.popleft()
            yield Valued(
                batch,
                self._counted(_table(batch, values)),
                [_times(each, batch.count) for each in stressed],
                None if other is None else _times(other, batch.count),
            )

    def _counted(self, table: "DataFrame") -> "DataFrame":
        good = table["net"].notna().to_numpy()
        self.totals["valued"] += int(good.sum())
        self.totals["left_out"] += int((~good).sum())
        for name in TOTALS:
            self.totals[name] += float(table[name].to_numpy().sum(where=good))
        return table


@dataclass(frozen=True)
class _Work:
    """All that a worker of a cluster needs to value one batch."""

    book: list[Group]
    size: int
    market: Market
    scenarios: Sequence[Scenario]
    compare: bool
    done: Callable[[], None] | None = None


def _value(work: _Work) -> tuple[BookValues, list[Revalued], Revalued | None]:
    done = work.done or (lambda: None)

    def attempt(revalue: Callable[..., Array], *assumptions: Any) -> Revalued:
        try:
            return revalue(work.book, *assumptions, today)
        except InputError as error:
            return str(error)
        finally:
            done()

    today = value_book(work.book, work.size, work.market)
    done()
    other = work.market.other_pricing() if work.compare else None
    stressed = [attempt(stressed_guarantees, work.market, each) for each in work.scenarios]
    return today, stressed, attempt(revalued_guarantees, other) if other else None


def _times(guarantees: Revalued, count: Array) -> Revalued:
    return guarantees if isinstance(guarantees, str) else guarantees * count


def _table(batch: "Batch", values: BookValues) -> "DataFrame":
    import pandas as pd

    figures = values.figures * batch.count
    failed = np.flatnonzero(~np.isfinite(figures.sum(axis=0)))
    figures[:, failed] = np.nan
    reasons = {int(batch.rows[i]): values.reasons.get(i, _NOT_FINITE) for i in failed.tolist()}
    reasons |= batch.reasons
    if batch.rows.size < len(batch):
        figures, valued = np.full((len(figures), len(batch)), np.nan), figures
        figures[:, batch.rows] = valued
    status = pd.Series([OK]).array.repeat(len(batch))
    status[list(reasons)] = list(reasons.values())
    ids = pd.Series(batch.ids, copy=True)
    return pd.DataFrame(dict(zip(COLUMNS, (ids, status, *figures), strict=True)), copy=False)
