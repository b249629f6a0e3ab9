"""Projects a book through real-world scenarios, and sums its policies within each."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.decrements import as_valued
from xlva.pricing.engines.book_values import BookValues, Group
from xlva.pricing.engines.projection import backends, step
from xlva.pricing.engines.projection.engine import Projection, as_column
from xlva.pricing.engines.projection.real_world import DAYS_A_MONTH, MonthlyScenarios, day_of
from xlva.pricing.engines.projection.runs import Piece, Run, pieces

# Policies times steps. Each may fall on a day of its own, for which the scenarios are held.
_MOST_JOINED_STEPS = 3000


@dataclass(frozen=True)
class Holding:
    """A piece of a book, with the count of each of its policies and the months that it runs."""

    piece: Piece
    counts: Array
    months: int


def holdings(
    book: Sequence[Group], counts: Array, market: Market
) -> tuple[list[Holding], dict[int, str]]:
    """The policies that can be projected, and by row the reason why any other cannot."""
    held: list[Holding] = []
    failures = BookValues(np.zeros(0))

    def plan(group: Group) -> None:
        contract, life = as_valued(group.contract.unchecked(age=group.column("age")), group.life)
        if contract["method"] == "exact":
            raise InputError("A tail comes from a projection. Leave out method=exact.")
        if objection := Projection.objection(contract, market):
            raise InputError(f"A tail comes from a projection. {objection}")
        joined = _joined(pieces(as_column(contract), life))
        held.extend([holding(group.rows, piece) for piece in joined])

    def holding(rows: Array, piece: Piece) -> Holding:
        last_day = day_of(Run(piece, market).schedule.steps.time).max()
        return Holding(piece, counts[rows[piece.rows]], math.ceil(last_day / DAYS_A_MONTH))

    for group in book:
        failures.isolating_failures(group, plan)
    return held, failures.reasons


def _joined(small: Iterable[Piece]) -> list[Piece]:
    """Pricing parts policies by their step dates. Here a piece may hold any, which saves time."""
    joined: list[Piece] = []
    for piece in sorted(small, key=lambda piece: piece.dates.since_step):
        if joined and (last := joined[-1]).whole is piece.whole and last.life == piece.life:
            rows = np.append(last.rows, piece.rows)
            if rows.size * piece.years * piece.dates.frequency <= _MOST_JOINED_STEPS:
                joined[-1] = replace(last, rows=rows)
                continue
        joined.append(piece)
    return joined


def monthly_losses(
    book: Sequence[Holding], market: Market, scenarios: MonthlyScenarios, with_income: bool
) -> Array:
    """By month and path, the present value of the guarantees' payments in that month, and
    `with_income` less the fees and charges. The count of paths is a multiple of `BLOCK`."""
    paths = scenarios.states.shape[-1]
    losses, no_deflation = np.zeros((len(scenarios.states), paths)), np.ones(paths)
    for holding in book:
        # A large book's timetables would not fit in memory together, so each is made afresh.
        run = Run(holding.piece, market)
        plan, days = run.schedule, day_of(run.schedule.steps.time)
        distinct, dates = np.unique(days, return_inverse=True)
        states, dates = scenarios.on_days(distinct), dates.reshape(days.shape)
        annuities = np.zeros((0, paths))
        if run.annuities:
            annuities = run.annuities.prices(market, [states[row] for row in dates[:, -1]])
        backends.run(
            (plan.policies, plan.steps, plan.riders, plan.funds),
            (states, no_deflation, annuities, losses),
            (dates, -(-days // DAYS_A_MONTH), holding.counts, float(with_income)),
            step.project_losses,
        )
    return losses
