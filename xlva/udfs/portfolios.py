"""The cell function for a table of policies."""

from collections.abc import Iterable
from itertools import chain
from typing import Annotated

from xlva.api.books import BookRun
from xlva.api.risk import aggregate_run
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import Cells
from xlva.udfs.arguments import Market
from xlva.udfs.declaration import Result, cell_function


@cell_function
def VA_PORTFOLIO(
    policies: Annotated[
        Cells,
        "The policies with their headings: id, age, term, premium, and any of sex, account, base, "
        "elapsed, gmdb, gmab, rollup, fee, lapse, count and the other terms of a contract.",
    ],
    market: Market,
    mortality: Annotated[
        Cells,
        'As for VA_GMDB, or by sex: settings such as "male=2581; female=2582", or a range of ages '
        "with a column for each sex.",
    ],
    options: Annotated[
        Cells,
        'Terms that all policies share, such as "frequency=12; valuation_date=2024-12-31". '
        "scenarios=all adds stresses, and greeks=rho vega those. output=summary gives totals and "
        "notes, and output=aggregate Solvency II's stresses together.",
    ] = None,
) -> Result:
    """Values each policy of a table, with all its riders together: id, status, contract,
    guarantee, fees, net, delta and charges.

    A row that cannot be valued keeps its place, with the reason as its status and no figures.
    Without a gmdb or gmab column, each policy has a roll-up death benefit.

    >>> VA_PORTFOLIO([["id", "age", "term", "premium", "fee"], ["A1", 65, 20, 100000, 0.01]],
    ...              "model=MMM; eta=5%; y0=20; rate=5%", "law=Gompertz; m=86; b=10")
    [['id', 'status', 'contract', 'guarantee', 'fees', 'net', 'delta', 'charges'],
     ['A1', 'ok', 89647.458204, 4222.72699, 14575.268786, -10352.541796, -0.0608788943, 0.0]]
    """
    return [list(row) for row in _cached_rows((policies, market, mortality, options))]


def _rows(arguments: Cells) -> tuple[tuple[object, ...], ...]:
    run = BookRun(*arguments, files=False, outputs=("policies", "summary", "aggregate"))
    rows: list[Iterable[object]]
    if run.options.output == "aggregate":
        rows = [("risk", "net, the guarantees' part alone"), *aggregate_run(run, "net").items()]
    elif run.options.output == "summary":
        list(run.tables())
        totals = [(name, float(total)) for name, total in run.totals.items()]
        rows = [*totals, *(("note", note) for note in run.notes)]
    else:
        tables = [table.astype(object).where(table.notna(), "") for table in run.tables()]
        rows = [tables[0].columns, *chain.from_iterable(x.to_numpy().tolist() for x in tables)]
    run.give_cautions()
    return tuple(map(tuple, rows))


# VA_CHECK beside the formula asks for the same book again.
_cached_rows = cached_by_value(_rows, most_entries=2, most_bytes=5_000_000)
