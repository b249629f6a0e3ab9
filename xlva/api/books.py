"""The one run of a book, which Python, the cell, the command and reports share."""

import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from xlva.api.arguments import (
    LifeLike,
    MarketLike,
    ScenariosLike,
    SettingsLike,
    TableLike,
    life_of,
    market_of,
    with_second_life_read,
)
from xlva.api.clusters import cluster_map
from xlva.api.progress import Progress, RowCounter, progress_bar
from xlva.calibration import Fit
from xlva.cautions import caution, gathering_cautions
from xlva.contracts import GMWB, Contract
from xlva.contracts.doubts import doubts
from xlva.errors import InputError, check_choice
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice
from xlva.inputs.scenarios import read_scenarios
from xlva.numerics.arrays import Array
from xlva.pricing.books import seconds_for_slow_runs
from xlva.pricing.decrements import caution_if_lives_end_early
from xlva.pricing.engines import Projection
from xlva.pricing.engines.book_values import FIGURES, BookValues, Group
from xlva.risk.aggregation import counted_change
from xlva.risk.books import FEES, GREEKS, GUARANTEE, NET, BookWork, Revalued, parts_of
from xlva.risk.stress import Scenario
from xlva.risk.stress_sets import LIFE_SHOCKS
from xlva.tabular.cells import Cells

if TYPE_CHECKING:
    from pandas import DataFrame

    from xlva.inputs.policies import Batch

OK = "ok"
# The figures of format 1, whose places saved workbooks rely on. Any others come after them.
FIRST_FIGURES = ("contract", "guarantee", "fees", "net", "delta")
COLUMNS = ("id", "status", *FIGURES)
# Deltas are per unit of each policy's own account, so they have no sum.
TOTALS = ("contract", "guarantee", "fees", "net")

_UNITS = ((3600, "hours"), (60, "minutes"), (1, "seconds"))
_FEW_POLICIES, _LONG_SECONDS = 100, 20
_NOT_FINITE = "The result is too large to compute. Bring the terms nearer to usual values."


def value_portfolio(
    policies: TableLike | Sequence[Contract | GMWB],
    market: MarketLike,
    mortality: LifeLike,
    options: SettingsLike | None = None,
    client: Any = None,
    scenarios: ScenariosLike | None = None,
    *,
    progress: bool | None = None,
) -> "DataFrame":
    """Value each policy of a DataFrame, a file or a list of contracts, in order.

    `status` is "ok", or else the reason why the row's figures are blank. `attrs["notes"]` says what
    was assumed, and `attrs["totals"]` holds the sums with the count of rows that they leave out.
    `mortality` may be a dict by sex, and `client` a Dask client. `scenarios`, as for `stress`, add
    the guarantee, net and fees under each, and the option `greeks=rho vega` adds those Greeks.
    `progress` shows a bar, by default at a terminal.

    >>> book = {"id": ["007", "008"], "age": [65, 650], "term": 20, "premium": 100_000}
    >>> result = value_portfolio(book, "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10")
    >>> result.guarantee.tolist(), result.status[1]
    ([5505.196, nan], 'age is 650 but must be at least 0 and at most 150.')
    """
    import pandas as pd

    run = BookRun(policies, market, mortality, options, scenarios)
    is_long = progress or (progress is None and run.book.size > _FEW_POLICIES)
    with progress_bar("valuations", progress) if is_long else nullcontext() as tell:
        result = pd.concat(list(run.tables(client, tell)), ignore_index=True)
    if run.book.index is not None:
        result.index = run.book.index
    result.attrs = {"notes": run.notes, "totals": run.totals}
    return result


@dataclass(frozen=True)
class Valued:
    """One batch. `table` has `COLUMNS` for each of its rows, and the rest is by accepted policy."""

    batch: "Batch"
    table: "DataFrame"
    values: BookValues
    stressed: list[Revalued]
    greeks: list[Array]
    other_pricing: Revalued | None

    @cached_property
    def each(self) -> Array:
        """The `PARTS` of one policy of each row, whatever its count."""
        return parts_of(self.values)

    def sound_stresses(self) -> list[Array]:
        """`stressed`, where a scenario that has no value is an error."""
        for parts in self.stressed:
            if isinstance(parts, str):
                raise InputError(parts)
        return cast(list[Array], self.stressed)

    def counted_change(self, scenario: Scenario, stressed: Array, part: int) -> float:
        """The change in one of the `PARTS`, as Solvency II's aggregation counts it."""
        changes = stressed[part] - self.each[part] * self.batch.count
        return counted_change(scenario in LIFE_SHOCKS, changes[~np.isnan(changes)])


class BookRun:
    """Reads a book once, and values it a batch at a time. Amounts are times each row's `count`.

    `totals` and `notes` are complete once the last batch has been taken. No cell may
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
        self.options = replace(
            read_book_options(options, outputs), by_fund=self.market.fund_count > 1
        )
        if isinstance(policies, list | tuple):
            policies = [
                with_second_life_read(x) if isinstance(x, Contract) else x for x in policies
            ]
        self.book = open_book(policies, lives, self.options, files=files)
        named = self.options.scenarios if scenarios is None else scenarios
        self.scenarios = () if named is None else read_scenarios(named, self.market)
        self.totals = {"valued": 0, "left_out": 0} | dict.fromkeys(TOTALS, 0.0)
        for greek in self.options.greeks:
            check_choice("options: greeks", greek.lower(), GREEKS)
        self.greeks = [x for x in GREEKS if x in map(str.lower, self.options.greeks)]
        self._doubts: Counter[str] = Counter()

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what deserves a look."""
        doubts = (f"Caution, in {count:,} of the rows: {x}" for x, count in self._doubts.items())
        return [*self.book.notes, *doubts]

    def give_cautions(self) -> None:
        """Pass on the cautions among the `notes`, where the caller does not show those."""
        for note in self.notes:
            if (text := re.sub("^Caution[:,] ", "", note)) != note:
                caution(text)

    def tables(self, client: Any = None, progress: Progress | None = None) -> Iterator["DataFrame"]:
        """The results of each batch in order: `COLUMNS`, the stresses and the Greeks."""
        import pandas as pd

        for valued in self.batches(client, progress):
            table = valued.table[["id", "status", *FIRST_FIGURES]]
            added = {name: np.full(len(table), np.nan) for name, _ in self._added(valued)}
            for name, figures in self._added(valued):
                added[name][valued.batch.rows] = figures
                self.totals[name] = self.totals.get(name, 0.0) + float(np.nansum(figures))
            yield pd.concat([table, pd.DataFrame(added)], axis=1)

    def _added(self, valued: Valued) -> Iterator[tuple[str, Array]]:
        """The columns after `FIRST_FIGURES`, by accepted policy."""
        stressed = dict(zip((x.name for x in self.scenarios), valued.sound_stresses(), strict=True))
        yield from ((f"guarantee: {name}", parts[GUARANTEE]) for name, parts in stressed.items())
        yield "charges", valued.table["charges"].to_numpy()[valued.batch.rows]
        yield from ((f"net: {name}", parts[NET]) for name, parts in stressed.items())
        yield from ((f"fees: {name}", parts[FEES]) for name, parts in stressed.items())
        for name, parts in zip(self.greeks, valued.greeks, strict=True):
            yield from ((name, parts[GUARANTEE]), (f"net_{name}", parts[NET]))

    def batches(
        self, client: Any = None, progress: Progress | None = None, *, for_report: bool = False
    ) -> Iterator[Valued]:
        """`for_report` adds the market's other pricing, and the flows by year that engines have.

        `progress` counts each valuation of a row.
        """
        valuations = 1 + len(self.scenarios) + (for_report and bool(self.market.other_pricing()))
        valuations += 2 * len(self.greeks)
        counter = RowCounter(self.book.size * valuations, progress)
        waiting: deque[Batch] = deque()

        def work() -> Iterator[BookWork]:
            for number, batch in enumerate(self.book.batches()):
                waiting.append(batch)
                groups = [Group(*part) for part in batch.parts]
                self._note_doubts(groups)
                if not number and client is None:
                    self._warn_if_slow(groups, valuations * max(self.book.size / len(batch), 1))
                done = counter.add if progress and client is None else None
                asked = self.scenarios, self.greeks, for_report, batch.count if for_report else None
                yield BookWork(groups, batch.rows.size, self.market, *asked, done)

        mapper: Any = map if client is None else partial(cluster_map, client)
        for found in mapper(BookWork.run, work()):
            batch, other = waiting.popleft(), found.other_pricing
            counter.finish(len(batch) * valuations)
            yield Valued(
                batch,
                self._counted(_table(batch, found.today)),
                found.today,
                [_times(each, batch.count) for each in found.stressed],
                [each * batch.count for each in found.greeks],
                None if other is None else _times(other, batch.count),
            )
        counter.close()

    def _note_doubts(self, book: list[Group]) -> None:
        for group in filter(_doubts, book):
            # Rows with and without a roll-up share a group, but not their doubts.
            rolls_up = group.column("rollup") != 0
            for part in (*group.where(rolls_up), *group.where(~rolls_up)):
                self._doubts.update(dict.fromkeys(_doubts(part), part.rows.size))

    def _warn_if_slow(self, first_batch: list[Group], repeats: float) -> None:
        if (seconds := seconds_for_slow_runs(first_batch, self.market) * repeats) < _LONG_SECONDS:
            return
        size, unit = next((size, x) for size, x in _UNITS if seconds >= 2 * size)
        projected = (Projection.objection(x.contract, self.market) for x in first_batch)
        advice = "" if all(projected) else " The option method=projection is far quicker."
        caution(
            f"These policies each need a numerical run, so the book will take about "
            f"{seconds / size:,.0f} {unit}.{advice}"
        )

    def _counted(self, table: "DataFrame") -> "DataFrame":
        good = table["net"].notna().to_numpy()
        self.totals["valued"] += int(good.sum())
        self.totals["left_out"] += int((~good).sum())
        for name in TOTALS:
            self.totals[name] += float(table[name].to_numpy().sum(where=good))
        return table


def _doubts(group: Group) -> list[str]:
    with gathering_cautions() as about_lives:
        caution_if_lives_end_early(group.contract, group.life)
    return [*about_lives, *doubts(group.contract, in_book=True)]


def _times(parts: Revalued, count: Array) -> Revalued:
    """In place, since fresh memory costs more than the product."""
    return parts if isinstance(parts, str) else np.multiply(parts, count, out=parts)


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
