"""The arguments of a backtest."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from xlva.contracts import GMWB
from xlva.errors import AMOUNT, POSITIVE_AMOUNT, YEARS, InputError, Limits, naming
from xlva.inputs.column_names import with_columns_as_text
from xlva.inputs.market_data import histories
from xlva.inputs.market_data.histories import History, read_history
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.records import FILE_SETTINGS, choice
from xlva.inputs.settings import Settings
from xlva.inputs.terms import read_frequency, read_strategy, read_term
from xlva.inputs.withdrawals import GMWB_OPTIONS
from xlva.markets import Market
from xlva.tabular.cells import (
    Cell,
    Cells,
    amount,
    choose,
    filled,
    is_default,
    number,
    number_or_zero,
    rows_of,
)
from xlva.tabular.dates import date_order, read_dates

# `start` is the contract's here, so the history's goes by another name.
_OF_HISTORY = {name: name for name in (*histories.SETTINGS, *FILE_SETTINGS) if name != "start"}
_OF_HISTORY["fit_from"] = "start"
_COMMON = ("contract", "method", "rebalance", "rate", *_OF_HISTORY)
_OF_CONTRACT = {"gmwb": ("hedged", *GMWB_OPTIONS), "bond": (), "put": ("strike",)}
_MODELS = {"MMM": "MMM", "BS": "BS", "Black-Scholes": "BS", "minimal market model": "MMM"}


@dataclass(frozen=True)
class ToFit:
    """A model that is only named, and is to be fitted to the history up to the start."""

    model: str


@dataclass(frozen=True)
class BacktestInputs:
    """`behaviour` is empty but for a GMWB. The contract opens at row `first` of the history."""

    history: History
    first: int
    contract: GMWB | Mapping[str, float]
    insurer: Market | ToFit
    behaviour: dict[str, Any]
    method: str | None
    rebalance: int | None


def read_backtest(
    history: Cells,
    start: Cells,
    premium: Cells,
    term: Cells,
    insurer: Cells,
    fee: Cells,
    penalty: Cells,
    strategy: Cells,
    holder: Cells,
    options: Cells,
) -> BacktestInputs:
    settings, kind = _read_options(options)
    with naming("options"):
        rate = settings.curve("rate") if "rate" in settings else None
        of_history = {new: settings.one(old) for old, new in _OF_HISTORY.items() if old in settings}
        rebalance = _rebalance(settings)
    size, years = amount("premium", _one("premium", premium)), number("term", _one("term", term))
    read = read_history(history, rate, of_history)
    first = _first_row(read, _one("start", start))
    priced_by = _read_model("insurer", insurer, ()) or ToFit("MMM")
    behaviour: dict[str, Any] = {}
    contract: GMWB | Mapping[str, float]
    if kind == "gmwb":
        chosen = _read_model("holder", holder, ("static", "none", "optimal"))
        behaviour["holder"] = chosen = priced_by if chosen == "optimal" else chosen
        behaviour["hedged"] = choice(settings, "hedged", ("actual", "expected")) or "actual"
        if is_default(rows_of("strategy", strategy)):
            strategy = "optimal" if isinstance(chosen, Market | ToFit) else chosen
        contract = GMWB(
            size,
            years,
            fee=number_or_zero("fee", _one("fee", fee)),
            penalty=number_or_zero("penalty", _one("penalty", penalty)),
            strategy=read_strategy(strategy),
            **{name: read_term(settings, name) for name in GMWB_OPTIONS if name in settings},
        )
    else:
        _refuse_for(kind, fee=fee, penalty=penalty, strategy=strategy, holder=holder)
        contract = _european(kind, size, years, settings)
    method = str(settings.one("method")) if "method" in settings else None
    return BacktestInputs(read, first, contract, priced_by, behaviour, method, rebalance)


def _read_model(name: str, cells: Cells, words: tuple[str, ...]) -> Any:
    """A market, a model to fit, one of the `words`, or None for the default."""
    cells = getattr(cells, "settings", cells)  # A fit stands for its settings.
    if not isinstance(cells, Market):
        if is_default(rows := rows_of(name, cells)):
            return None
        (first, *others), *more = filled(rows)
        if not (others or more or "=" in str(first)):
            chosen = choose(name, first, (*words, *_MODELS))
            return chosen if chosen in words else ToFit(_MODELS[chosen])
    with naming(name):
        market = read_market(cells)
    if not market.diffusion():
        raise InputError(f"{name} must be model=MMM, or model=BS without pricing=actuarial.")
    # The discounted index moves alike at any rate.
    return market.but(rate=0.0)


def _read_options(options: Cells) -> tuple[Settings, str]:
    rows = rows_of("options", with_columns_as_text(options))
    with naming("options"):
        names = (*_COMMON, *(name for names in _OF_CONTRACT.values() for name in names))
        settings = Settings(() if is_default(rows) else rows, names)
        kind = choice(settings, "contract", _OF_CONTRACT) or "gmwb"
        settings.allow_only((*_OF_CONTRACT[kind], *_COMMON), f"contract={kind}")
    return settings, kind


def _rebalance(settings: Settings) -> Any:
    if "rebalance" not in settings:
        return None
    times: Any = read_frequency(settings, "rebalance")
    Limits(1, 366).check_whole("rebalance", times)
    return times


def _european(kind: str, size: float, term: float, settings: Settings) -> dict[str, float]:
    POSITIVE_AMOUNT.check("premium", size)
    replace(YEARS, open_low=True).check("term", term)
    if kind == "bond":
        return {"term": term, "strike": size}
    strike = settings.amount("strike") if "strike" in settings else size
    AMOUNT.check("strike", strike)
    return {"term": term, "strike": strike, "holding": size}


def _refuse_for(kind: str, **arguments: Cells) -> None:
    for name, cells in arguments.items():
        if not is_default(rows_of(name, cells)):
            raise InputError(f"{name} counts only for a GMWB. Leave it out for contract={kind}.")


def _one(name: str, cells: Cells) -> Cell:
    (first, *others), *more = rows_of(name, cells)
    if others or more:
        raise InputError(f"{name} is a range, but a backtest takes one contract. Give one value.")
    return first


def _first_row(history: History, start: Cell) -> int:
    """Of the first level on or after the start."""
    if history.dates is None:
        first = bisect_left(history.years, (time := number("start", start)) - 1e-9)
        too_early, ends = time < history.years[0], [f"{x:g}" for x in history.years[[0, -1]]]
    else:
        first = bisect_left(history.dates, day := _date(start))
        # A month stands for its first day, and its level may be dated at its end.
        too_early = (history.dates[0] - day).days > 31
        ends = [str(history.dates[0]), str(history.dates[-1])]
    if too_early or first >= history.years.size - 1:
        raise InputError(
            f"start is {day if history.dates else start}, but the history runs from {ends[0]} to "
            f"{ends[1]}. Start within it, before its last date."
        )
    return first


def _date(start: Cell) -> date:
    """One date cannot show whether its day or its month comes first, as a column can."""
    if start is None:
        raise InputError("start is blank. Enter a date such as 1988-02-01.")
    orders = [known] if (known := date_order([start])) else ["dmy", "mdy"]
    day, *others = {read_dates("start", [start], order)[0] for order in orders}
    if others:
        raise InputError(f"start is {start}, which reads two ways. Write it like 1988-02-01.")
    return day
