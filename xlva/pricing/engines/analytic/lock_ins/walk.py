"""Lock-ins where the index's returns do not depend on its level.

The gap log(base / account) is then a random walk, which a ratchet lifts to 0 when it is below and
a reset always returns to 0. Its law is carried forward from date to date, with the index as
numeraire, so one pass prices every payment time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlva.errors import InputError
from xlva.markets.black import PUT, VALUE, black
from xlva.markets.random_walk import RandomWalk, Step
from xlva.numerics.arrays import Array, floats
from xlva.numerics.mesh import Mesh, covering
from xlva.numerics.quadrature import gauss
from xlva.pricing.engines.analytic.lock_ins.problem import Problem

# Panel widths, in deviations of one step: to integrate on, and to interpolate on.
_WIDE, _NARROW = 4.0, 2.0
_MOST_NODES = 6000
# Few enough to stay in the processor's cache.
_KERNEL_ENTRIES_AT_A_TIME = 30_000


@dataclass(frozen=True)
class _Law:
    """`mass[start, state, node]` lies at `gaps[node]`. The first gap is 0: just locked in."""

    gaps: Array
    mass: Array


def shortfalls(returns: RandomWalk, problem: Problem) -> Array:
    worth = np.exp(-problem.deductions * problem.times)
    walk = _Walk(returns, problem)
    if (problem.floors == problem.bases[:, None]).all():
        return worth * walk.expected(np.log(problem.bases))
    return worth * _with_rising_floor(walk, problem)


def _with_rising_floor(walk: "_Walk", problem: Problem) -> Array:
    """The greater-of pays what a ratchet would, whose base today is the roll-up at that time."""
    floors = np.log(problem.floors)
    first, usual = walk.step(0, problem.dates[0]), walk.full_step(problem.dates[0])
    # A short first step makes a sharp feature near today's account.
    centre, spread = first.mean[first.weight.argmax()], problem.reach * first.deviation
    lows = floats([centre - spread, floors.min()])
    highs = np.minimum([centre + spread, np.inf], floors.max())
    widths = _NARROW * floats([first.deviation, usual.deviation])
    levels = Mesh(covering(lows, highs, widths, floors.min()), problem.order)
    if floors.size <= levels.nodes.size:
        by_floor = walk.expected(floors.ravel()).reshape(*floors.shape, -1)
        return by_floor.diagonal(axis1=1, axis2=2)
    by_time = zip(floors.T, walk.expected(levels.nodes).T, strict=True)
    return np.column_stack([levels.interpolation(floor) @ values for floor, values in by_time])


class _Walk:
    def __init__(self, returns: RandomWalk, problem: Problem) -> None:
        self._returns, self._problem = returns, problem
        self._states = returns.states(problem.times[-1], problem.fineness)
        self._negligible = np.exp(-(problem.reach**2) / 2 - 4)
        self._steps: dict[tuple[float, float], Step] = {}

    def step(self, start: float, end: float) -> Step:
        """Of the log account, without the branches too unlikely to matter."""
        key = (round(start, 12), round(end, 12))
        if key not in self._steps:
            step = self._returns.step(start, end, self._states)
            step = replace(step, mean=step.mean - self._problem.deductions * (end - start))
            kept = step.weight * np.maximum(step.discount, 1) > self._negligible
            kept &= (step.origin == 0) | (start > 0)
            self._steps[key] = step if kept.all() else step.only(kept)
        return self._steps[key]

    def full_step(self, date: float) -> Step:
        return self.step(date, date + self._problem.rules.period)

    def expected(self, starts: Array) -> Array:
        """From each starting gap, E[(base / account - 1)+] at each time."""
        result = np.empty((starts.size, self._problem.times.size))
        laws = self._laws(starts)
        for (date, span), law in zip(self._problem.periods(), laws, strict=True):
            for i in range(span.start, span.stop):
                step = self.step(date, self._problem.times[i])
                ratio = np.exp(law.gaps) * step.discount[:, None]
                payoff = black(PUT, VALUE, np.ones(()), ratio, floats(step.deviation))
                from_state = np.eye(law.mass.shape[1])[:, step.origin] * step.weight @ payoff
                result[:, i] = law.mass.reshape(starts.size, -1) @ from_state.ravel()
        return result

    def _laws(self, starts: Array) -> Iterator[_Law]:
        """Just after each date."""
        law, before = _Law(starts, np.ones((starts.size, 1, 1))), 0.0
        for date, span in self._problem.periods():
            step = self.step(before, date)
            arriving = law.mass.sum(axis=2)[:, step.origin] * step.weight @ _mean_arrival(step)
            if self._problem.rules.resets:
                gaps, mass = np.zeros(0), np.zeros((*arriving.shape, 0))
            else:
                mesh = self._mesh(law.gaps, step, date, self._problem.times[span], not before)
                gaps = mesh.nodes
                mass = _moved(law, step, mesh) if before else self._first(starts, step, mesh)
            locked_in = arriving - mass.sum(axis=2)
            law = _Law(np.append(0, gaps), np.concatenate([locked_in[..., None], mass], axis=2))
            yield law
            law, before = self._trimmed(law), date

    def _mesh(self, gaps: Array, step: Step, date: float, times: Array, first: bool) -> Mesh:
        """Covers where the walk may land, as finely as the next step needs."""
        problem, onward = self._problem, self.full_step(date).deviation
        width = _NARROW * onward if first else _WIDE * min(step.deviation, onward)
        spread = (problem.reach + step.deviation) * step.deviation
        low = max(gaps.min() - step.mean.max() - spread, 0)
        high = max(gaps.max() - step.mean.min() + spread, low + width)
        if (high - low) / width * problem.order > _MOST_NODES:
            raise InputError(
                "vol is too low, or period too short, to follow this guarantee. Raise one of them."
            )
        mesh = Mesh.even(low, high, width, problem.order)
        if low or not times.size or times[0] - date > problem.rules.period / 2:
            return mesh
        # A payment soon after the date has a sharp kink near a gap of 0.
        closing_in = width * 0.25 ** np.arange(3 + problem.fineness, 0, -1)
        return Mesh(np.insert(mesh.edges, 1, closing_in), problem.order)

    def _first(self, starts: Array, step: Step, mesh: Mesh) -> Array:
        """The first step may be far shorter than the mesh could follow. So it is integrated on
        nodes of its own, from which the mass is handed to the mesh by interpolation."""
        nodes, weights = gauss(4 * self._problem.order)
        centres = (starts[:, None] - step.mean)[..., None]
        low = -self._problem.reach - step.deviation
        length = np.clip(centres / step.deviation, low, self._problem.reach) - low
        shocks = low + length * nodes
        chance = step.weight[:, None] * _bell(shocks) * length * weights
        powers = shocks[..., None] ** np.arange(step.arrival.shape[1])
        mass = (chance[..., None] * (powers @ step.arrival)).reshape(starts.size, -1, self._states)
        landings = (centres - step.deviation * shocks).reshape(starts.size, -1)
        return np.array([m.T @ mesh.interpolation(z) for m, z in zip(mass, landings, strict=True)])

    def _trimmed(self, law: _Law) -> _Law:
        """Without the nodes at either end that carry next to nothing, in cash or index terms."""
        size = np.abs(law.mass).sum(axis=1)
        in_cash = size * np.exp(law.gaps - law.gaps[-1])
        in_cash /= np.maximum(in_cash.sum(axis=1, keepdims=True), 1e-300)
        used = np.flatnonzero(np.maximum(size, in_cash).max(axis=0) > self._negligible)
        kept = slice(used[0], used[-1] + 1) if used.size else slice(1)
        return _Law(law.gaps[kept], law.mass[..., kept])


def _moved(law: _Law, step: Step, mesh: Mesh) -> Array:
    """The mass that one step brings to each node."""
    starts, (_, powers, states) = len(law.mass), step.arrival.shape
    distances = (law.gaps[:, None] - mesh.nodes) / step.deviation
    centres = step.mean[:, None, None] / step.deviation
    mass = np.zeros((states, starts * mesh.nodes.size))
    at_a_time = max(_KERNEL_ENTRIES_AT_A_TIME // distances.size, 1)
    leaving = (law.mass[:, step.origin] * step.weight[:, None]).swapaxes(0, 1)
    for first in range(0, step.weight.size, at_a_time):
        branches = slice(first, first + at_a_time)
        shocks = distances - centres[branches]
        kernel = _bell(shocks)
        for power in range(powers):
            if power:
                kernel *= shocks
            landing = (leaving[branches] @ kernel).reshape(len(kernel), -1)
            mass += step.arrival[branches, power].T @ landing
    return mass.reshape(states, starts, -1).swapaxes(0, 1) * (mesh.weights / step.deviation)


def _mean_arrival(step: Step) -> Array:
    """The weight that each branch brings to each state, over all shocks."""
    even = step.arrival[:, ::2]
    moments = np.cumprod(np.maximum(2.0 * np.arange(even.shape[1]) - 1, 1))
    return moments @ even


def _bell(shocks: Array) -> Array:
    exponent = shocks * shocks
    exponent *= -0.5
    exponent -= 0.5 * np.log(2 * np.pi)
    # Capped, because exp is very slow where it underflows.
    return np.exp(exponent.clip(-200, 0, out=exponent), out=exponent)
