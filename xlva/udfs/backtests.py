"""The cell function that backtests a hedge."""

from functools import lru_cache
from typing import Annotated

import numpy as np

from xlva.api.backtests import backtest_of_cells
from xlva.risk.backtest import FIGURES, Backtest, rows, summary
from xlva.tabular.cells import Cells, Rows, rows_of, word
from xlva.udfs.arguments import Fee, Penalty
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.fits import History
from xlva.udfs.results import spill, table

# Each quarter of 30 years, and the start.
CHART_ROWS = 121


@cell_function
def VA_BACKTEST(
    history: History,
    start: Annotated[Cells, "The contract opens on the history's first date from this one."],
    premium: Annotated[
        Cells, "The single premium, the bond's face value, or the holding that the put protects."
    ],
    term: Annotated[Cells, "Years from the start."],
    insurer: Annotated[
        Cells,
        "The model that prices and hedges: MMM (default) or BS, fitted to the history up to the "
        "start, or a market's settings.",
    ] = None,
    fee: Fee = None,
    penalty: Penalty = None,
    strategy: Annotated[
        Cells,
        "The withdrawals that the insurer prices: static, optimal, none or a range of amounts. "
        "Default: the holder's kind, or else static.",
    ] = None,
    holder: Annotated[
        Cells,
        "How the holder draws: static, none, or optimally under MMM, BS or a market's settings. "
        "Default: as priced.",
    ] = None,
    options: Annotated[
        Cells,
        'Further settings, such as "contract=bond", "contract=put; strike=90" or "method=trend; '
        'rebalance=4; hedged=expected; frequency=2; rate=3%".',
    ] = None,
    output: Annotated[
        Cells,
        "table (default), all, chart, price, value, reserve, surplus, lowest_surplus, paid or "
        "years.",
    ] = None,
) -> Result:
    """Delta-hedges a GMWB, a zero-coupon bond or a put along the history of an index.

    Amounts, the guarantee included, are in units of the savings account, which is 1 at the start.
    `table` goes date by date. `all` gives the figures, and says whether the contract matured.

    >>> VA_BACKTEST([[2018, 100], [2019, 117], [2020, 104], [2021, 126], [2022, 110], [2023, 98],
    ...              [2024, 121]], 2022, 100, 2, "BS", 0, 0, "static", "", "", "surplus")
    1.45...
    """
    wanted = word("output", output, ("table", "all", "chart", *FIGURES))
    given = {"history": history, "start": start, "premium": premium, "term": term,
             "insurer": insurer, "fee": fee, "penalty": penalty, "strategy": strategy,
             "holder": holder, "options": options}  # fmt: skip
    backtest = _run(**{name: rows_of(name, cells) for name, cells in given.items()})
    match wanted:
        case "table":
            return rows(backtest)
        case "all":
            return summary(backtest)
        case "chart":
            return _chart(backtest)
    return spill(getattr(backtest, wanted))


# A sheet asks for several outputs of one run.
@lru_cache(maxsize=4)
def _run(**arguments: Rows) -> Backtest:
    return backtest_of_cells(*arguments.values())


def _chart(backtest: Backtest) -> Result:
    """Evenly spread rows. Payments are running totals, so that none is lost between them."""
    _, *columns = zip(*rows(backtest), strict=True)
    kept = np.linspace(0, len(columns[0]) - 2, CHART_ROWS).round().astype(int)
    drawn = {}
    for name, *values in columns:
        if name in ("paid", "withdrawal"):
            drawn[f"{name}_to_date"] = np.cumsum(values)[kept]
        else:
            drawn[name] = np.take(values, kept)
    return table(drawn)
