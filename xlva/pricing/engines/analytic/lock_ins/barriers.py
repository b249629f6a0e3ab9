"""Lock-ins under the MMM, where the volatility depends on the index's level.

With M the highest account on any date so far and K the floor,

    (max(K, M) - A)+ = (K - A)+ + the integral over levels H above K of 1{A < H < M}.

So a ratchet is a put and a strip of knock-in digitals. For each level, the density of the paths
that have crossed it is carried forward from date to date.
"""

from dataclasses import dataclass
from typing import cast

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


@dataclass(frozen=True)
class _Crossed:
    """For each level (rows), the paths that crossed it on a date before `time`."""

    time: float
    mesh: Mesh
    # The variance of the finest feature that the mesh can follow.
    resolves: float
    density: Array
    absorbed: Array


def shortfalls(market: Market, problem: Problem) -> Array:
    if problem.rules.resets:
        return np.tile(_forward_start_puts(market, problem), (problem.bases.size, 1))
    times, floors, strip = problem.times, problem.floors, _Strip(market, problem)
    digitals = np.empty_like(floors)
    crossed = strip.before_first_date()
    for date, span in problem.periods():
        if date > crossed.time + DATE_TOLERANCE:
            crossed = strip.moved(crossed, date)
        by_level, crossed = strip.digitals(crossed, times[span])
        for i, values in zip(range(span.start, span.stop), by_level, strict=True):
            digitals[:, i] = strip.above(floors[:, i], values)
    put = market.option(PUT, VALUE, np.exp(-problem.deductions * times), floors, times)
    return put + market.discount_factor(times) * np.maximum(digitals, 0)


class _Strip:
    def __init__(self, market: Market, problem: Problem) -> None:
        self._market, self._problem, self._law = (
            market,
            problem,
            cast(SquaredBessel, market.diffusion()),
        )
        dates = np.append(problem.dates, problem.times[-1])
        variances, scales = self._law.clock(dates), np.sqrt(self._account_per_unit(dates))
        lows, highs = floats([self._law.span(v, problem.reach) for v in variances]).T * scales
        widths = _WIDTH * np.sqrt(variances) * scales
        # Levels are held by their roots, as the index is.
        self._levels = Mesh(
            covering(lows, highs, widths, problem.bases.min() ** 0.5), problem.order
        )

    def above(self, floors: Array, by_level: Array) -> Array:
        """The integral over the levels above each floor."""
        values = 2 * self._levels.nodes * by_level
        return self._levels.weights @ values - self._levels.integral_to(np.sqrt(floors), values)

    def before_first_date(self) -> _Crossed:
        date = self._problem.dates[0]
        variance = self._law.variance(0, date)
        mesh, none = self._mesh(date, variance), np.zeros(self._levels.nodes.size)
        return _Crossed(date, mesh, variance, np.outer(none, mesh.nodes), none)

    def moved(self, crossed: _Crossed, time: float) -> _Crossed:
        """Lock in at `crossed.time`, then let the index run on to `time`."""
        law, mesh, density = self._law, crossed.mesh, crossed.density
        variance = law.variance(crossed.time, time)
        if variance < crossed.resolves:
            mesh = self._mesh(crossed.time, variance)
            density = density @ crossed.mesh.interpolation(mesh.nodes).T
        below = self._weights_below_levels(mesh, crossed.time)
        everyone = law.density(law.variance(0, crossed.time), 1.0, mesh.nodes)
        mass = density * below + everyone * (mesh.weights - below)
        onward = self._mesh(time, variance)
        kernel = law.kernel(variance, mesh.nodes, onward.nodes, self._problem.reach)
        absorbed = crossed.absorbed + mass @ law.absorbed(variance, mesh.nodes)
        return _Crossed(time, onward, variance, mass @ kernel, absorbed)

    def digitals(self, crossed: _Crossed, times: Array) -> tuple[Array, _Crossed]:
        """P(A < H < M) by time and level, and the paths at the next date if that was reached."""
        date, period = crossed.time, self._problem.rules.period
        if not times.size:
            return np.empty((0, 0)), crossed
        if (late := times > date + period + DATE_TOLERANCE).any():  # Lock-ins have stopped.
            early = self.digitals(crossed, times[~late])[0]
            later = [self._below_levels(self.moved(crossed, time)) for time in times[late]]
            return floats([*early, *later]), crossed
        waits, roots = times - date, _roots_of_time(self._problem.fineness)
        length = max(waits[-1], min(period, 1) / 4)
        direct = times.size < roots.size and waits[0] >= length * roots[1] ** 2
        states = [
            self.moved(crossed, t) for t in (times if direct else date + length * roots[1:] ** 2)
        ]
        following = states[-1] if abs(states[-1].time - date - period) < DATE_TOLERANCE else crossed
        if direct:
            return floats([self._below_levels(state) for state in states]), following
        # A short wait needs a fine mesh, so many waits are interpolated from a few.
        known = floats([self._below_levels(state) for state in (crossed, *states)])
        powers = np.vander(np.sqrt(waits / length), roots.size)
        return powers @ np.linalg.solve(np.vander(roots), known), following

    def _below_levels(self, crossed: _Crossed) -> Array:
        below = self._weights_below_levels(crossed.mesh, crossed.time)
        return (crossed.density * below).sum(axis=1) + crossed.absorbed

    def _weights_below_levels(self, mesh: Mesh, time: float) -> Array:
        return mesh.weights_below(self._levels.nodes / self._account_per_unit(floats(time)) ** 0.5)

    def _mesh(self, time: float, variance: float) -> Mesh:
        low, high = self._law.span(self._law.variance(0, time), self._problem.reach)
        return Mesh.even(low, high, _WIDTH * np.sqrt(variance), self._problem.order)

    def _account_per_unit(self, times: Array) -> Array:
        """The account over the discounted index."""
        return np.exp(-self._problem.deductions * times) / self._market.discount_factor(times)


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
