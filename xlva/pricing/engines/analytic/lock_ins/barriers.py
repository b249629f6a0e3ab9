"""Lock-ins under the MMM, where the volatility depends on the index's level.

With M the highest account on any date so far and K the floor,

    (max(K, M) - A)+ = (K - A)+ + the integral over levels H above K of 1{A < H < M}.

So a ratchet is a put and a strip of knock-in digitals. For each level, the density of the paths
that have crossed it is carried forward from date to date. Deductions only move the levels, so
problems that differ in nothing else are carried forward together.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from xlva.contracts import DATE_TOLERANCE
from xlva.markets import Market
from xlva.markets.black import PUT, VALUE
from xlva.markets.diffusion import SquaredBessel
from xlva.numerics.arrays import Array, floats
from xlva.numerics.mesh import Mesh, covering
from xlva.pricing.engines.analytic.lock_ins.problem import Problem

# A panel's width, in deviations of what it has to follow.
_WIDTH = 3.0
# Up to this size a dense product is quicker than a sparse one.
_MOST_DENSE_NODES = 300


@dataclass(frozen=True)
class _Crossed:
    """For each level (rows), the paths that crossed it on a date before `time`."""

    time: float
    mesh: Mesh
    # The variance of the finest feature that the mesh can follow.
    resolves: float
    density: Array
    absorbed: Array
    # The weights that integrate over the accounts below each level.
    below: Array

    def below_levels(self) -> Array:
        return np.einsum("ij,ij->i", self.density, self.below) + self.absorbed


def shortfalls(market: Market, problems: Sequence[Problem]) -> Array:
    """By problem, base and time. The problems differ only in their deductions."""
    problem = problems[0]
    if problem.rules.resets:
        puts = floats([_forward_start_puts(market, each) for each in problems])
        return puts[:, None].repeat(problem.bases.size, axis=1)
    deductions = floats([each.deductions for each in problems])
    times, floors, strip = problem.times, problem.floors, _Strip(market, problem, deductions)
    crossed = strip.before_first_date()
    by_level = np.zeros((times.size, crossed.absorbed.size))
    for date, span in problem.periods():
        if date > crossed.time + DATE_TOLERANCE:
            crossed = strip.moved(crossed, date)
        if span.stop > span.start:
            by_level[span], crossed = strip.digitals(crossed, times[span])
    worth = np.exp(-deductions[:, None] * times)
    puts = floats([market.option(PUT, VALUE, spot, floors, times) for spot in worth])
    return puts + market.discount_factor(times) * np.maximum(strip.above(floors, by_level), 0)


class _Strip:
    def __init__(self, market: Market, problem: Problem, deductions: Array) -> None:
        self._market, self._problem, self._deductions = market, problem, deductions
        self._law = cast(SquaredBessel, market.diffusion())
        dates = np.append(problem.dates, problem.times[-1])
        variances = self._law.clock(dates)
        lows, highs = floats([self._law.span(v, problem.reach) for v in variances]).T
        widths, lowest = _WIDTH * np.sqrt(variances), problem.bases.min() ** 0.5
        # Levels are held by their roots, as the index is. Each rate of deductions has its own.
        self._levels = [
            Mesh(covering(lows * scales, highs * scales, widths * scales, lowest), problem.order)
            for scales in np.sqrt(self._account_per_unit(dates))
        ]
        self._roots = np.concatenate([levels.nodes for levels in self._levels])
        self._counts = [levels.nodes.size for levels in self._levels]

    def above(self, floors: Array, by_level: Array) -> Array:
        """For each rate of deductions, the integral over the levels above each floor."""
        parts = np.split(2 * self._roots * by_level, np.cumsum(self._counts)[:-1], axis=1)
        return floats(
            [
                values @ levels.weights - levels.integral_to(np.sqrt(floors), values)
                for levels, values in zip(self._levels, parts, strict=True)
            ]
        )

    def before_first_date(self) -> _Crossed:
        date = self._problem.dates[0]
        variance = self._law.variance(0, date)
        mesh, none = self._mesh(date, variance), np.zeros(self._roots.size)
        below = self._weights_below_levels(mesh, date)
        return _Crossed(date, mesh, variance, np.zeros_like(below), none, below)

    def moved(self, crossed: _Crossed, time: float) -> _Crossed:
        """Lock in at `crossed.time`, then let the index run on to `time`."""
        law, mesh, density, below = self._law, crossed.mesh, crossed.density, crossed.below
        variance = law.variance(crossed.time, time)
        if variance < crossed.resolves:
            mesh = self._mesh(crossed.time, variance)
            density = density @ _dense_if_small(crossed.mesh.interpolation(mesh.nodes)).T
            below = self._weights_below_levels(mesh, crossed.time)
        everyone = law.density(law.variance(0, crossed.time), 1.0, mesh.nodes)
        # Below a level, the paths that had crossed it; above it, all paths.
        mass = density - everyone
        mass *= below
        mass += everyone * mesh.weights
        onward = self._mesh(time, variance)
        kernel = law.kernel(variance, mesh.nodes, onward.nodes, self._problem.reach)
        absorbed = crossed.absorbed + mass @ law.absorbed(variance, mesh.nodes)
        below = self._weights_below_levels(onward, time)
        return _Crossed(time, onward, variance, mass @ _dense_if_small(kernel), absorbed, below)

    def digitals(self, crossed: _Crossed, times: Array) -> tuple[Array, _Crossed]:
        """P(A < H < M) by time and level, and the paths at the next date if that was reached."""
        date, period = crossed.time, self._problem.rules.period
        if (late := times > date + period + DATE_TOLERANCE).any():  # Lock-ins have stopped.
            early = floats([]) if late.all() else self.digitals(crossed, times[~late])[0]
            later = [self.moved(crossed, time).below_levels() for time in times[late]]
            return floats([*early, *later]), crossed
        waits, roots = times - date, _roots_of_time(self._problem.fineness)
        length = max(waits[-1], min(period, 1) / 4)
        direct = times.size < roots.size and waits[0] >= length * roots[1] ** 2
        states = [
            self.moved(crossed, t) for t in (times if direct else date + length * roots[1:] ** 2)
        ]
        following = states[-1] if abs(states[-1].time - date - period) < DATE_TOLERANCE else crossed
        if direct:
            return floats([state.below_levels() for state in states]), following
        # A short wait needs a fine mesh, so many waits are interpolated from a few.
        known = floats([state.below_levels() for state in (crossed, *states)])
        powers = np.vander(np.sqrt(waits / length), roots.size)
        return powers @ np.linalg.solve(np.vander(roots), known), following

    def _weights_below_levels(self, mesh: Mesh, time: float) -> Array:
        scales = np.sqrt(self._account_per_unit(floats([time]))).repeat(self._counts)
        return mesh.weights_below(self._roots / scales)

    def _mesh(self, time: float, variance: float) -> Mesh:
        low, high = self._law.span(self._law.variance(0, time), self._problem.reach)
        return Mesh.even(low, high, _WIDTH * np.sqrt(variance), self._problem.order)

    def _account_per_unit(self, times: Array) -> Array:
        """The account over the discounted index, by rate of deductions and time."""
        return np.exp(-self._deductions[:, None] * times) / self._market.discount_factor(times)


def _dense_if_small(sparse: Any) -> Any:
    return sparse.toarray() if max(sparse.shape) <= _MOST_DENSE_NODES else sparse


def _roots_of_time(fineness: int) -> Array:
    """From 0 to 1, closer together near the ends, but not so near 0 as to be dear."""
    even = np.linspace(0, 1, 6 + 2 * max(fineness, 0))
    return (even + np.sin(even * np.pi / 2) ** 2) / 2


def _forward_start_puts(market: Market, problem: Problem) -> Array:
    """After a reset the guarantee is an at-the-money put, on wherever the index then stands."""
    law, puts = cast(SquaredBessel, market.diffusion()), np.empty(problem.times.size)
    for date, span in problem.periods():
        so_far = law.variance(0, date)
        low, high = law.span(so_far, problem.reach)
        edges = Mesh.even(low, high, _WIDTH * np.sqrt(so_far), problem.order).edges
        if low == 0:  # Near 0 a short put changes fast.
            edges = np.insert(edges, 1, edges[1] * 0.5 ** np.arange(7 + problem.fineness, 0, -1))
        mesh = Mesh(edges, problem.order)
        mass = mesh.weights * law.density(so_far, 1.0, mesh.nodes)
        for i in range(span.start, span.stop):
            dates = floats([date, problem.times[i]])
            worth, discount = np.exp(-problem.deductions * dates), market.discount_factor(dates)
            moneyness = worth[0] / worth[1] * discount[1] / discount[0]
            puts[i] = worth[1] * mass @ law.put(law.variance(*dates), mesh.nodes, moneyness)
    return puts
