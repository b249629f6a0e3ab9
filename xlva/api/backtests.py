"""The backtest of a hedge."""

from pathlib import Path
from typing import Any

from xlva import calibration
from xlva.inputs.backtests import read_backtest
from xlva.pricing.engines.withdrawals.solution import Progress
from xlva.risk.backtest import Backtest, run_backtest
from xlva.tabular.cells import Cells


def backtest(
    history: Cells,
    start: Cells,
    premium: float,
    term: float,
    insurer: Cells = "MMM",
    fee: float = 0.0,
    penalty: float = 0.0,
    strategy: Cells = None,
    holder: Cells = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Backtest:
    """Hedge a GMWB, or with `contract="bond"` or `"put"` one of those, along a history.

    `history` is a range, a pandas object or a file's path. `insurer` is "MMM" or "BS", fitted to
    the history up to `start`, or else a market. `strategy` is what the insurer prices, and `holder`
    what happens: "static", "none", or the model under which the holder draws optimally.
    `progress` is told the steps done and the steps in all.
    """
    source = Path(history) if isinstance(history, str) else history
    terms = premium, term, insurer, fee, penalty, strategy, holder
    read = read_backtest(calibration, source, start, *terms, options)
    return run_backtest(**read, progress=progress)
