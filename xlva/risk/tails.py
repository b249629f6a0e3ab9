"""The loss in each real-world scenario, and the measures of its tail."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from xlva.errors import InputError, Limits, short_repr
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.projection.backends import BLOCK
from xlva.pricing.engines.projection.losses import Holding, monthly_losses
from xlva.pricing.engines.projection.real_world import MonthlyScenarios
from xlva.pricing.engines.projection.shocks import Draw
from xlva.pricing.engines.projection.step import REPLICATES
from xlva.pricing.threads import MOST_THREADS, threads

if TYPE_CHECKING:
    import pandas as pd

FIGURES = {
    "net": "the guarantees' payments less fees and charges",
    "guarantee": "the guarantees' payments",
    "deficiency": "the guarantees' payments less fees and charges, accumulated to their greatest",
}
MEASURES = ("cte", "quantile", "mean", "error")
LEVEL, USUAL_LEVEL = Limits(0, 1, open_high=True, percent=True), 0.7
NO_RESERVE = (
    "This is not a statutory reserve: it has no assets, hedges, expenses, taxes or prescribed "
    "assumptions."
)

# Takes the count of scenarios done, and the count in all.
Progress = Callable[[int, int], None]

# Scenarios are projected so many at a time, which bounds the memory.
_PATHS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False, repr=False)
class Tail:
    """The present value of the loss in each scenario, and its measures at `level`. A gain is
    negative. It is not a statutory reserve.

    `notes` say what was assumed. `left_out` holds the id and the reason of each row of a book
    that is in no figure.
    """

    losses: Array
    level: float
    figure: str
    # The user's own names for the scenarios. Simulated ones have none.
    names: Sequence[object] | None = None
    policy_count: int = 1
    left_out: Sequence[tuple[object, str]] = ()
    notes: Sequence[str] = (NO_RESERVE,)

    def __post_init__(self) -> None:
        LEVEL.check_one("level", self.level)

    @cached_property
    def quantile(self) -> float:
        """The least loss that the share `level` of the scenarios do not exceed."""
        rank = max(math.ceil(self.level * self.losses.size - 1e-9) - 1, 0)
        return float(np.partition(self.losses, rank)[rank])

    @property
    def cte(self) -> float:
        """The conditional tail expectation: the mean of the worst `1 - level` of the losses."""
        return self.quantile + float(self._excess.mean())

    @property
    def mean(self) -> float:
        return float(self.losses.mean())

    @property
    def error(self) -> float:
        """One standard error of `cte`. The user's scenarios are taken to be independent."""
        samples = self._excess
        if self.names is None:  # Quasi-random paths are independent only between replicates.
            replicate = np.arange(samples.size) % REPLICATES
            samples = np.bincount(replicate, samples) / np.bincount(replicate)
        return float(samples.std() / math.sqrt(max(samples.size - 1, 1)))

    @property
    def scenarios(self) -> "pd.DataFrame":
        """The loss in each scenario, in their own order."""
        import pandas as pd

        return pd.DataFrame(self.by_scenario(), columns=["scenario", "loss"]).set_index("scenario")

    def by_scenario(self) -> list[tuple[Any, float]]:
        """As `scenarios`, in plain pairs."""
        names = range(1, self.losses.size + 1) if self.names is None else self.names
        return list(zip(names, self.losses.tolist(), strict=True))

    @property
    def warning(self) -> str:
        """What the figures lack, or ""."""
        if not self.left_out:
            return ""
        (first, reason), count = self.left_out[0], len(self.left_out)
        rows = "1 row is" if count == 1 else f"{count:,} rows are"
        return f"{rows} left out of the tail. The first is id {short_repr(first)}: {reason}"

    def at(self, level: float) -> "Tail":
        """The same losses, measured at another level."""
        return replace(self, level=level)

    @property
    def _excess(self) -> Array:
        return np.maximum(self.losses - self.quantile, 0) / (1 - self.level)

    def __repr__(self) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name in ("figure", "level", *MEASURES))
        return f"Tail({', '.join(shown)})"


def check_real_world(market: Market) -> None:
    if not market.has_real_world:
        raise InputError(
            f"model={market.model} has no real-world drift, so it gives no scenarios for a tail. "
            "Use MMM, CEV, HWMMM, or BS with a drift such as drift=7%, or give your own returns."
        )


def simulated_losses(
    book: Sequence[Holding], market: Market, figure: str, paths: int, seed: int, tell: Progress
) -> Array:
    """The loss in each of the market's own scenarios."""
    months = max(holding.months for holding in book)

    def scenarios(first: int) -> MonthlyScenarios:
        return MonthlyScenarios.simulated(market, Draw(seed, first, _PATHS_AT_ONCE), months)

    return _losses(book, market, figure, scenarios, range(0, paths, _PATHS_AT_ONCE), tell)


def losses_on_returns(
    book: Sequence[Holding], market: Market, figure: str, factors: Array, tell: Progress
) -> Array:
    """The loss in each of the user's scenarios: growth `factors` by month, fund and scenario."""
    months, (given, funds, count) = max(holding.months for holding in book), factors.shape
    if months > given:
        raise InputError(
            f"returns has a horizon of {given:,} months, which is too short: the longest contract "
            f"runs for {months:,} months. Give longer scenarios, or a shorter term."
        )
    at_once = BLOCK * math.ceil(min(_PATHS_AT_ONCE / funds, count) / BLOCK)

    def scenarios(first: int) -> MonthlyScenarios:
        # Compiled code takes whole blocks, so the last scenario is repeated to fill one.
        chosen = factors[:months].take(np.arange(first, first + at_once), axis=-1, mode="clip")
        return MonthlyScenarios.of_factors(market, chosen)

    return _losses(book, market, figure, scenarios, range(0, count, at_once), tell)


def _losses(
    book: Sequence[Holding],
    market: Market,
    figure: str,
    scenarios: Callable[[int], MonthlyScenarios],
    firsts: range,
    tell: Progress,
) -> Array:
    def losses_from(first: int) -> Array:
        with np.errstate(all="ignore"):  # A loss that overflows is refused below.
            by_month = monthly_losses(book, market, scenarios(first), figure != "guarantee")
            if figure == "deficiency":
                return np.maximum(by_month.cumsum(axis=0).max(axis=0), 0)
            return by_month.sum(axis=0)

    parts, count = [], firsts.stop
    tell(0, count)
    with threads(min(len(firsts), MOST_THREADS)) as mapper:
        for part in mapper(losses_from, firsts):
            parts.append(part)
            tell(min(len(parts) * firsts.step, count), count)
    losses = np.concatenate(parts)[:count]
    if not np.isfinite(losses).all():
        raise InputError(
            f"The loss in scenario number {np.isfinite(losses).argmin() + 1:,} is too large to "
            "compute. Bring the terms and the returns nearer to usual values."
        )
    return losses
