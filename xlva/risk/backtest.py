"""A self-financing reserve that delta-hedges a contract along a history.

Every amount is in units of the savings account, so cash earns nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from xlva.contracts import DATE_TOLERANCE, GMWB
from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.withdrawals.solution import Progress
from xlva.risk.backtest_claims import European, Withdrawals

FIGURES = ("price", "value", "reserve", "surplus", "lowest_surplus", "paid", "years")
MOST_DATES = 50_000

_DAYS_A_YEAR = 365.25
# Weekends, holidays and leap days move a history's dates this far from the contract's.
_NEAR = 5 / _DAYS_A_YEAR
_MONEY = "Amounts, the guarantee included, are in units of the savings account, 1 at the start."


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """How a hedge fared. Amounts are in units of the savings account, which is 1 at the start."""

    _dates: Sequence[str]
    _columns: Mapping[str, Array]
    # Whether the history reaches the end of the term.
    matured: bool
    insurer: Market
    notes: tuple[str, ...]

    @property
    def price(self) -> float:
        """The value at the start, with which the reserve opens."""
        return float(self._columns["value"][0])

    @property
    def value(self) -> float:
        """On the last date, before its payment."""
        return float(self._columns["value"][-1])

    @property
    def reserve(self) -> float:
        """On the last date, before its payment."""
        return float(self._columns["reserve"][-1])

    @property
    def surplus(self) -> float:
        """`reserve - value`: once matured, what is left after the final payment."""
        return self.reserve - self.value

    @property
    def lowest_surplus(self) -> float:
        return float(self._columns["surplus"].min())

    @property
    def paid(self) -> float:
        """All that the holder received."""
        return float(self._columns["paid"].sum())

    @property
    def years(self) -> float:
        """From the start to the last date."""
        return float(self._columns["time"][-1])

    @property
    def table(self) -> Any:
        """Date by date, as a DataFrame."""
        import pandas as pd

        return pd.DataFrame({"date": self._dates, **self._columns})

    def __repr__(self) -> str:
        return "\n".join(
            f"{name:<16}{x if isinstance(x, str) else format(x, ',.8g')}"
            for name, x in summary(self)
        )


def summary(backtest: Backtest) -> list[list[Any]]:
    """Names and values."""
    return [
        ["status", "matured" if backtest.matured else "in force"],
        *([name, getattr(backtest, name)] for name in FIGURES),
        *(["note", note] for note in backtest.notes),
    ]


def rows(backtest: Backtest) -> list[list[Any]]:
    """The table under its headings, without the wait for pandas to load."""
    numbers = (np.column_stack(list(backtest._columns.values())) + 0.0).tolist()
    dated = ([day, *row] for day, row in zip(backtest._dates, numbers, strict=True))
    return [["date", *backtest._columns], *dated]


def run_backtest(
    *,
    contract: GMWB | Mapping[str, float],
    insurer: Market,
    years: Array,
    index: Array,
    dates: Sequence[date] | None = None,
    rebalance: int | None = None,
    notes: Sequence[str] = (),
    progress: Progress | None = None,
    **behaviour: Any,
) -> Backtest:
    """`contract` is a GMWB, with the `behaviour` of `Withdrawals`, or the terms of a `European`.

    The history opens on the contract's first day, and the markets have a rate of 0.
    """
    claim = (
        Withdrawals(contract, **behaviour) if isinstance(contract, GMWB) else European(**contract)
    )
    seen = years - years[0]
    times, latest, age = _timetable(seen, claim.dates)
    if times.size > MOST_DATES:
        raise InputError(
            f"history has {times.size:,} dates in the term; the limit is {MOST_DATES:,}. "
            "Keep one level a day, or a week."
        )
    columns = hedge(claim, insurer, times, index[latest] / index[0], rebalance, progress)
    days = np.round(age * _DAYS_A_YEAR).tolist()
    if dates:
        labels = [str(dates[i] + timedelta(n)) for i, n in zip(latest, days, strict=True)]
    else:
        labels = [f"{year:g}" for year in years[0] + times]
    matured = bool(times[-1] == claim.dates[-1])
    told = [f"The backtest runs from {labels[0]} to {labels[-1]}.", _MONEY]
    if not matured:
        told.append(
            f"The history ends {claim.dates[-1] - times[-1]:.3g} years before the term, so the "
            "surplus is over the model's value, and is not final."
        )
    if age.any():
        told.append(
            f"Contract dates without a level take the last one before: {np.count_nonzero(age)}, "
            f"up to {max(days):.0f} days old."
        )
    return Backtest(
        labels, {"year": years[0] + times, **columns}, matured, insurer, (*told, *notes)
    )


def hedge(
    claim: Withdrawals | European,
    market: Market,
    times: Array,
    index: Array,
    rebalance: int | None = None,
    progress: Progress | None = None,
) -> dict[str, Array]:
    """The columns of a backtest, along one path of the index from 1, or one in each row.

    The hedge is reset at each payment date, and at every time or `rebalance` times a year.
    """
    ledger = claim.ledger(market, times, index, progress or (lambda *_: None))
    steps = np.arange(times.size)
    periods = steps if rebalance is None else np.floor(times * rebalance + DATE_TOLERANCE)
    trading = (np.diff(periods, prepend=-1) > 0) | np.isin(times, claim.dates)
    units = (ledger.exposure / index)[..., np.maximum.accumulate(steps * trading)]
    gains = units[..., :-1] * np.diff(index) - ledger.paid[..., :-1]
    reserve = np.concatenate([ledger.value[..., :1], gains], axis=-1).cumsum(axis=-1)
    return {
        "time": times,
        "index": index,
        "value": ledger.value,
        "reserve": reserve,
        "surplus": reserve - ledger.value,
        "benchmarked_surplus": (reserve - ledger.value) / index,
        "in_index": units * index,
        "paid": ledger.paid,
        **ledger.details,
    }


def _timetable(seen: Array, due: Array) -> tuple[Array, Any, Array]:
    """The history's times and the contract's as one; for each, its level's place and its age.

    A contract date takes over a date of the history that is near it. Failing one, it takes the last
    level before it: to interpolate would be to look ahead.
    """
    seen = seen.copy()
    for time in due:
        nearest = np.abs(seen - time).argmin()
        if nearest and abs(seen[nearest] - time) <= _NEAR and seen[nearest] not in due:
            seen[nearest] = time
    times = np.union1d(seen, due)
    times = times[times <= min(seen[-1], due[-1])]
    latest = np.searchsorted(seen, times, side="right") - 1
    return times, latest, times - seen[latest]
