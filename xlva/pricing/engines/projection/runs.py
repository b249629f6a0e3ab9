"""Projects columns of contracts in pieces, on all cores.

A policy's scenarios follow from its own terms, and its sums are added in a fixed order. So its
figures do not depend on the threads, the pieces, or the other policies.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlva.contracts import Contract
from xlva.contracts.dates import step_counts
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.numerics.grouping import at_most, groups
from xlva.pricing.decrements import closed_lives, lifespan, to_end_of_step
from xlva.pricing.engines.projection import backends
from xlva.pricing.engines.projection.annuities import Annuities
from xlva.pricing.engines.projection.scenarios import (
    Dates,
    Scenarios,
    last_steps,
    pricing_scenarios,
    real_world_scenarios,
    years_since_step,
)
from xlva.pricing.engines.projection.schedule import Schedule, projection_frequency, schedule
from xlva.pricing.engines.projection.shocks import Draw
from xlva.pricing.engines.projection.step import FIRST_RIDER, REPLICATES, WAYS

MOST_STEPS = 10_000
# Policies times steps in a piece: enough to hide Python's overhead, and few enough for the cache.
_PIECE_SIZE, _MOST_IN_A_PIECE = 30_000, 500
# A term this near a date of the scenarios, in the root of time, takes their step as its last.
_SAME_DATE = 4e-4
# Scenarios run on to a multiple of these years, so that contracts of other terms share them.
_YEARS_AHEAD = 8


@dataclass(frozen=True)
class Piece:
    """Some `rows` of a column of contracts, with the same dates and their terms in years."""

    rows: Array
    whole: Contract
    life: Life
    dates: Dates
    # How far the scenarios run, which is far enough for all pieces with these dates.
    years: int

    def draws(self, usual_paths: int, market: Market, share: float = 1) -> list[Draw]:
        """The paths, or the first `share` of them, in batches of bounded size."""
        wanted = share * (self.whole["paths"] or usual_paths)
        paths = backends.BLOCK * math.ceil(wanted / backends.BLOCK)
        size = 4096 if self.dates.frequency * market.fund_count <= 24 else backends.BLOCK
        seed = self.whole["seed"]
        return [Draw(seed, first, min(size, paths - first)) for first in range(0, paths, size)]


def pieces(contract: Contract, life: Life) -> Iterator[Piece]:
    """The pieces of a column of contracts whose age, elapsed and term are arrays."""
    frequency, for_life = projection_frequency(contract), np.isinf(floats(contract.term))
    term = np.array(contract.term)
    if for_life.any():
        lifelong, closed_life = closed_lives(contract.at(np.flatnonzero(for_life)), life)
        term[for_life] = to_end_of_step(lifelong, lifespan(lifelong, closed_life))
    contract, counts = contract.unchecked(term=term), step_counts(contract.elapsed, term, frequency)
    if counts.max() > MOST_STEPS:
        raise InputError(
            f"The term, frequency and period make {counts.max():,.0f} steps; the limit for a "
            f"projection is {MOST_STEPS:,}. Lower the frequency, or state a shorter term."
        )
    years = _YEARS_AHEAD * math.ceil(counts.max() / frequency / _YEARS_AHEAD)
    since_step = years_since_step(contract.elapsed, frequency)
    for alike in groups(since_step, for_life):
        dates = Dates(frequency, float(since_step[alike[0]]))
        lives = closed_lives(contract, life) if for_life[alike[0]] else (contract, life)
        by_length = alike[np.argsort(counts[alike], kind="stable")]
        for rows in at_most(min(_PIECE_SIZE / counts[alike].mean(), _MOST_IN_A_PIECE), by_length):
            yield Piece(rows, *lives, dates, years)


class Run:
    """One piece, laid out once and then projected on any batch of paths."""

    def __init__(self, piece: Piece, market: Market) -> None:
        self._piece, self.contract = piece, piece.whole.at(piece.rows)
        self.schedule: Schedule = schedule(self.contract, market, piece.life)
        policies, term = self.schedule.policies, floats(self.contract.term)
        off_dates = abs(np.sqrt(piece.dates.end_of(policies.steps)) - np.sqrt(term)) > _SAME_DATE
        endings = np.column_stack([policies.steps - 1, term])[off_dates]
        endings, policies.last_step[off_dates] = _distinct_rows(endings)
        self._endings = [(int(k), end) for k, end in endings.tolist()]
        buys_annuity = self.schedule.riders.top_up_to_annuity.any()
        self.annuities = Annuities.of(self.contract, market, piece.life) if buys_annuity else None

    def sums(self, market: Market, draw: Draw, move: float = 1.0, by_step: bool = False) -> Array:
        """The sums of `step.project`, once the index has moved by the factor `move`."""
        market, dates = market.moved(move) if move != 1 else market, self._piece.dates
        usual = pricing_scenarios(market, draw, dates, self._piece.years)
        policies = self.schedule.policies.copy()
        policies.account *= move
        last = last_steps(market, draw, dates, usual, self._endings)
        return self._project(market, policies, self.schedule.steps, (usual, last), by_step)

    def real_world_sums(self, market: Market, draw: Draw) -> Array:
        """Undiscounted sums by step, for a piece of one policy."""
        policies = self.schedule.policies.copy()
        policies.last_step = -1
        steps = self.schedule.steps.copy()
        steps.fee_share /= steps.discount  # Continuous fees count as at the step's end.
        scenarios = real_world_scenarios(market, draw, steps.time[0], bool(self.annuities))
        return self._project(market, policies, steps, (scenarios, scenarios), by_step=True)

    def _project(
        self,
        market: Market,
        policies: Any,
        steps: Array,
        scenarios: tuple[Scenarios, Scenarios],
        by_step: bool,
    ) -> Array:
        (usual, last), riders = scenarios, self.schedule.riders
        annuities = np.zeros((0, usual.deflations.shape[-1]))
        if self.annuities:
            ends = zip(policies.steps.tolist(), policies.last_step.tolist(), strict=True)
            states = [usual.states[k - 1] if own < 0 else last.states[own] for k, own in ends]
            annuities = self.annuities.prices(market, states)
        rows = FIRST_RIDER + WAYS * riders.shape[2]
        sums = np.zeros((len(steps), steps.shape[1] if by_step else 1, rows, REPLICATES))
        arrays = usual.states, usual.deflations, last.states, last.deflations, annuities
        backends.run((policies, steps, riders, self.schedule.funds), arrays, sums)
        return sums


def means(sums: Sequence[Array], draws: Sequence[Draw]) -> Array:
    """The mean of each replicate, from the sums of each batch of paths."""
    return sum(sums[1:], sums[0]) * (REPLICATES / sum(draw.paths for draw in draws))


def _distinct_rows(rows: Array) -> tuple[Array, Array]:
    if not rows.size:
        return rows, np.zeros(0, int)
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    return distinct, which.ravel()
