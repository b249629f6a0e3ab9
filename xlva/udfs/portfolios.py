"""The cell function for a table of policies."""

from itertools import chain
from typing import Annotated

from xlva.api.books import BookRun
from xlva.api.risk import aggregate_run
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
    outputs = ("policies", "summary", "aggregate")
    run = BookRun(policies, market, mortality, options, files=False, outputs=outputs)
    if run.options.output == "aggregate":
        sizes = aggregate_run(run, "net").items()
        return [["risk", "net, the guarantees' part alone"], *map(list, sizes)]
    tables = list(run.tables())
    if run.options.output == "summary":
        totals = [[name, float(total)] for name, total in run.totals.items()]
        return [*totals, *(["note", note] for note in run.notes)]
    rows = (table.astype(object).where(table.notna(), "").to_numpy().tolist() for table in tables)
    return [list(tables[0].columns), *chain.from_iterable(rows)]
