"""A market's scenarios on the dates of a projection."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlva.contracts.dates import part_of_step_gone
from xlva.markets import Market
from xlva.numerics.arrays import Array, Values
from xlva.pricing.engines.projection.cache import cached_by_size
from xlva.pricing.engines.projection.shocks import Draw, shocks_in_year

# Policies whose step dates fall on the same day share their scenarios.
_DAYS_A_YEAR = 360


def years_since_step(elapsed: Values, frequency: int) -> Array:
    """The time since the last step date, to the nearest day."""
    days = part_of_step_gone(elapsed, frequency) / frequency * _DAYS_A_YEAR
    return np.clip(np.round(days) / _DAYS_A_YEAR, 0, 1 / frequency)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """For each step, the market's state at its end and its deflator, as `Market.advance` gives."""

    states: Array
    deflations: Array

    @property
    def nbytes(self) -> int:
        return self.states.nbytes + self.deflations.nbytes


@dataclass(frozen=True)
class Dates:
    """Step dates, `frequency` to a year, of which the last was `since_step` years ago."""

    frequency: int
    since_step: float

    def end_of(self, steps: Values) -> Array:
        return np.maximum(steps / self.frequency - self.since_step, 0)


@cached_by_size
def pricing_scenarios(market: Market, draw: Draw, dates: Dates, years: int) -> Scenarios:
    state, count = _state_today(market, draw), years * dates.frequency
    made = Scenarios(np.empty((count, *state.shape)), np.ones((count, draw.paths)))
    edges = dates.end_of(np.arange(count + 1)).tolist()
    for year in range(years):
        shocks = shocks_in_year(draw, market.shock_count, dates.frequency, year)
        for k, shock in enumerate(shocks, year * dates.frequency):
            if edges[k + 1] > edges[k]:
                state, made.deflations[k] = market.advance(state, edges[k], edges[k + 1], shock)
            made.states[k] = state
    return made


def last_steps(
    market: Market, draw: Draw, dates: Dates, usual: Scenarios, endings: list[tuple[int, float]]
) -> Scenarios:
    """For each ending, step k of the `usual` scenarios, ended at the given term instead."""
    shape = usual.states.shape[1:]
    made = Scenarios(np.empty((len(endings), *shape)), np.ones((len(endings), draw.paths)))
    shocks, shocks_year = np.empty(0), -1
    for row, (k, term) in enumerate(endings):
        year, within = divmod(k, dates.frequency)
        if year != shocks_year:
            shocks = shocks_in_year(draw, market.shock_count, dates.frequency, shocks_year := year)
        state, start = usual.states[k - 1] if k else _state_today(market, draw), dates.end_of(k)
        if term > start:
            state, made.deflations[row] = market.advance(state, float(start), term, shocks[within])
        made.states[row] = state
    return made


def real_world_scenarios(market: Market, draw: Draw, times: Array, with_bonds: bool) -> Scenarios:
    """Scenarios at one policy's own `times`, whose deflators undo all discounting.

    Only `with_bonds` do the rows of the state besides the indices, such as a short rate, move.
    """
    random, discount = (
        np.random.default_rng([draw.seed, 4, draw.first]),
        market.discount_factor(times),
    )
    deflations = np.repeat((np.append(1, discount[:-1]) / discount)[:, None], draw.paths, axis=1)
    if with_bonds and market.state_today().size > market.fund_count:
        return Scenarios(_stepped_states(market, draw, times, random), deflations)
    index = market.sample(times, draw.paths, random)[0]
    states = np.repeat(_state_today(market, draw)[None], times.size, axis=0)
    by_fund = np.moveaxis(index.reshape(draw.paths, times.size, -1), 0, -1)
    states[:, : market.fund_count] = by_fund * discount[:, None, None]
    return Scenarios(states, deflations)


def _stepped_states(market: Market, draw: Draw, times: Array, random: np.random.Generator) -> Array:
    """In steps of a month at most, over which a short rate moves as it does for pricing."""
    state, states = _state_today(market, draw), []
    for before, time in pairwise([0.0, *times]):
        edges = np.linspace(before, time, 1 + math.ceil(12 * (time - before))).tolist()
        for start, end in pairwise(edges):
            shocks = random.standard_normal((market.shock_count, draw.paths))
            state = market.advance_in_real_world(state, start, end, shocks)[0]
        states.append(state)
    return np.array(states)


def _state_today(market: Market, draw: Draw) -> Array:
    return np.repeat(market.state_today()[:, None], draw.paths, axis=1)
