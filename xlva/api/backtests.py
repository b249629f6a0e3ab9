"""The backtest of a hedge."""

from datetime import date
from pathlib import Path
from typing import Any

from xlva import calibration
from xlva.api.arguments import MarketLike, Range, TableLike
from xlva.errors import InputError
from xlva.inputs.backtests import BacktestInputs, ToFit, read_backtest
from xlva.inputs.market_data.markets import market_text
from xlva.markets import Market
from xlva.pricing.engines.withdrawals.solution import Progress
from xlva.risk.backtest import Backtest, run_backtest
from xlva.tabular.cells import Cells, word


def backtest(
    history: TableLike,
    start: date | str | float,
    premium: float,
    term: float,
    insurer: MarketLike = "MMM",
    fee: float = 0.0,
    penalty: float = 0.0,
    strategy: str | Range | None = None,
    holder: MarketLike | None = None,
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
    return backtest_of_cells(source, start, *terms, options, progress=progress)


def backtest_of_cells(*arguments: Cells, progress: Progress | None = None) -> Backtest:
    """From the arguments of VA_BACKTEST, but for its output."""
    given = read_backtest(*arguments)
    history, first, models = given.history, given.first, _Models(given)
    insurer, behaviour = models.market("insurer", given.insurer), dict(given.behaviour)
    if isinstance(holder := behaviour.get("holder"), Market | ToFit):
        behaviour["holder"] = (
            insurer if holder is given.insurer else models.market("holder", holder)
        )
    # The last short rate plays no part.
    notes = (note for note in history.notes if not note.startswith("The market's rate"))
    return run_backtest(
        contract=given.contract,
        insurer=insurer,
        years=history.years[first:],
        index=history.index[first:],
        dates=history.dates and history.dates[first:],
        rebalance=given.rebalance,
        notes=(*models.notes, *notes),
        progress=progress,
        **behaviour,
    )


class _Models:
    """Fits each model that is only named. The fits see no level after the start."""

    def __init__(self, given: BacktestInputs) -> None:
        end = given.first + 1
        self._past = given.history.years[:end], given.history.index[:end]
        self._method = word("method", given.method, tuple(calibration.METHODS))
        self._fitted: dict[str, Market] = {}
        self.notes: list[str] = []

    def market(self, name: str, given: Market | ToFit) -> Market:
        if isinstance(given, Market):
            self.notes.append(
                f"The {name}'s model is as given, at no interest: {market_text(given)}"
            )
            return given
        if given.model not in self._fitted:
            self._fitted[given.model] = self._fit(given.model)
        return self._fitted[given.model]

    def _fit(self, model: str) -> Market:
        try:
            if model == "MMM":
                fit = calibration.fit_mmm(*self._past, method=self._method)
            else:
                fit = calibration.fit_bs(*self._past)
            market = fit.model
        except InputError as error:
            raise InputError(
                f"{model} cannot be fitted to the history up to start: {error} "
                "Or start later, or give the model's settings in place of its name."
            ) from None
        years = self._past[0]
        span = f"the {years[-1] - years[0]:.3g} years up to the start"
        self.notes += [f"Fitted to {span}: {fit.settings}", *fit.notes]
        return market
