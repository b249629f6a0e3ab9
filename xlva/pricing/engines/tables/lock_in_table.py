"""A lock-in guarantee's prices, tabulated once for a whole book.

A price per unit of account depends on the wait for the first lock-in, the deductions, the time of
payment and the moneyness. One numerical run serves all times and moneyness, so the table needs a
run only for each node of wait and deductions.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlva.contracts import Ratchet, Reset
from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.numerics.cubic import cubic_slopes, cubic_stencils, lagrange_stencils, stretched
from xlva.pricing.engines.analytic.lock_ins import Problem, later_shortfalls
from xlva.pricing.engines.tables.put_table import exact_puts
from xlva.pricing.threads import Map

LockIn = Ratchet | Reset

# Times are in periods, and held by their roots, in which an at-the-money put is smooth.
# A short wait makes a sharp kink at the money.
_WAITS = floats([0.002, 0.03, 0.07, 0.125, 0.2, 0.3, 0.45, 0.62, 0.8, 1])
_FEW_WAITS = floats([0.002, 0.3, 0.65, 1])
# A phase is the share of a period that has gone when a payment falls.
_PHASES = floats([0, 0.4, 0.72, 1])
_FEW_PHASES = floats([0, 0.6, 1])
_MOST_WAITS = 80
# The quantiles of the waits at which a table is tried, and the error allowed there.
_TRIED = floats([0.002, 0.03, 0.15, 0.3, 0.47, 0.55, 0.72, 0.9])
_TOLERANCE = 1.5e-4
_MOVE = 0.01


@dataclass(frozen=True)
class Payments:
    """The wait for the first lock-in and the deductions of each policy, and for each of its
    payments (first axis) the time and the log of the base over today's account."""

    waits: Array
    deductions: Array
    times: Array
    moneyness: Array


class LockInTable:
    def __init__(
        self, market: Market, guarantee: LockIn, payments: Sequence[Payments], mapper: Map
    ) -> None:
        """Covers all of `payments` that follow a lock-in, or else raises InputError."""
        self._market, self._rules, self._mapper = market, guarantee.as_base(), mapper
        placed = [self._since_first(some) for some in payments]
        self._periods = max(max(periods.max() + 1 for periods, _ in placed), 1)
        # Between dates, early periods are the hardest to interpolate, and seldom asked for.
        self._first_between = min(
            i[(i >= 0) & (roots < 1 - 1e-7)].min(initial=self._periods) for i, roots in placed
        )
        waits = np.sqrt(np.concatenate([some.waits for some in payments]) / guarantee.period)
        fees = np.concatenate([some.deductions for some in payments])
        phases = np.concatenate([[1], *(np.unique(roots[i >= 0].round(7)) for i, roots in placed)])
        self._moneyness = _moneyness_nodes(
            [f(p.moneyness) for p in payments for f in (np.min, np.max)]
        )

        count = 3 + math.ceil(1.7 * np.ptp(fees) * (self._periods + 1) * guarantee.period)
        phase_nodes = _PHASES if guarantee.period <= 1 else _halved(_PHASES)
        # Kinks in the market's curves are kinks in time, so the table is tried, and refined.
        wait_nodes, error, self._by_volatility = _WAITS, math.inf, None
        while True:
            self._axes = (
                _Axis.of(waits, wait_nodes),
                _Axis.spanning(fees, count),
                _Axis.of(phases, phase_nodes),
            )
            self._prices = self._tabulate(market, *self._axes)
            before, error = error, self._worst_error(waits, fees)
            if error < _TOLERANCE:
                break
            wait_nodes, phase_nodes = _halved(wait_nodes), _halved(phase_nodes)
            hopeless = error > 0.7 * before or wait_nodes.size > _MOST_WAITS
            if hopeless or wait_nodes.size * count > waits.size:
                raise InputError("No table of moderate size is accurate enough for these policies.")

        # A move of the index changes the MMM's volatility. That part of delta needs fewer nodes.
        if market.moved(2) != market:
            self._coarse = (
                _Axis.of(waits, _FEW_WAITS, exact_up_to=0),
                _Axis.spanning(fees, max(count - 3, 2)),
                _Axis.of(phases, _FEW_PHASES if guarantee.period <= 1 else _PHASES),
            )
            up, down = (self._tabulate(market.moved(1 + x), *self._coarse) for x in (_MOVE, -_MOVE))
            self._by_volatility = (up - down) / (2 * _MOVE)

    def __call__(self, payments: Payments) -> tuple[Array, Array]:
        """The price per unit of account, and its delta. Meaningless before the first lock-in."""
        nodes, moneyness = self._moneyness, payments.moneyness
        columns, weights = cubic_stencils(nodes, moneyness)
        near = self._near(self._prices, self._axes, payments, columns)
        price = (near * weights).sum(axis=-1)
        delta = price - (near * cubic_slopes(nodes[columns], moneyness)).sum(axis=-1)
        if self._by_volatility is not None:
            near = self._near(self._by_volatility, self._coarse, payments, columns)
            delta += (near * weights).sum(axis=-1)
        return price, delta

    def _near(
        self, table: Array, axes: tuple["_Axis", ...], payments: Payments, columns: Array
    ) -> Array:
        """Each payment's prices at the nodes of moneyness in `columns`."""
        waits, wait_weights = axes[0].stencils(np.sqrt(payments.waits / self._rules.period))
        fees, fee_weights = axes[1].stencils(payments.deductions)
        runs = (waits[:, :, None] * table.shape[1] + fees[:, None]).reshape(len(waits), -1)
        run_weights = (wait_weights[:, :, None] * fee_weights[:, None]).reshape(runs.shape)
        periods, roots = self._since_first(payments)
        phases, phase_weights = axes[2].stencils(roots)
        within_run = (periods.clip(0)[..., None] * table.shape[3] + phases) * table.shape[4]
        # Each row of this view is four neighbours in moneyness.
        fours = np.lib.stride_tricks.sliding_window_view(table.ravel(), 4)
        near = np.zeros(columns.shape)
        for i, weights in enumerate(np.moveaxis(phase_weights, -1, 0)):
            used = np.nonzero(np.abs(weights) > 1e-6)  # Most payments fall on a node.
            starts = (within_run[..., i] + columns[..., 0])[used][:, None]
            blends = run_weights[used[1]] * weights[used][:, None]
            found = fours[starts + runs[used[1]] * table[0, 0].size]
            near[used] += (blends[:, None] @ found)[:, 0]
        return near

    def _worst_error(self, waits: Array, fees: Array) -> float:
        """Against runs for a spread of the policies, as a share of the base."""
        by_wait = np.argsort(waits, kind="stable")
        tried = by_wait[np.unique((_TRIED * (waits.size - 1)).astype(int))]
        phases = (
            self._axes[2].nodes[-4:] if self._axes[2].width == 1 else floats([0.23, 0.56, 0.88, 1])
        )
        moneyness = self._moneyness[2:-2:3]

        def error(wait: float, deductions: float) -> float:
            wait = max(wait, _WAITS[0]) if self._axes[0].width > 1 else wait
            times, exact = self._run(self._market, wait, deductions, phases, moneyness)
            same = np.ones(moneyness.size)
            asked = np.broadcast_arrays(times.reshape(-1, 1), moneyness)
            found = self(Payments(same * wait**2 * self._rules.period, same * deductions, *asked))
            errors = np.abs(found[0].reshape(exact.shape) - exact) / np.exp(moneyness.clip(-0.5))
            errors[: self._first_between, :-1] = 0
            return errors.max()

        return max(self._mapper(error, waits[tried], fees[tried]))

    def _since_first(self, payments: Payments) -> tuple[Array, Array]:
        """The period in which each payment falls, and the root of the share of it that has gone."""
        cycles = (payments.times - payments.waits) / self._rules.period
        periods = np.ceil(cycles - 1e-9).astype(np.intp) - 1
        return periods, np.sqrt(np.minimum(cycles - periods, 1))

    def _tabulate(self, market: Market, waits: "_Axis", fees: "_Axis", phases: "_Axis") -> Array:
        """By wait, deductions, period, phase within the period, and moneyness."""
        bases, after_date = np.exp(self._moneyness), phases.nodes[phases.nodes > 0]

        def run(wait: float, deductions: float) -> Array:
            prices = self._run(market, wait, deductions, after_date, self._moneyness)[1]
            if phases.nodes[0] > 0:
                return prices
            # Just after a date, a ratchet is worth what it was just before, and a reset nothing.
            date = floats([self._rules.period * wait**2])
            worth = np.exp(-deductions * date)
            first = worth * exact_puts(market, date, np.log(bases / worth))[0]
            opening = np.vstack([first, prices[:-1, -1]]) * (not self._rules.resets)
            return np.concatenate([opening[:, None], prices], axis=1)

        pairs = zip(*itertools.product(waits.nodes, fees.nodes), strict=True)
        runs = floats(list(self._mapper(run, *pairs)))
        return runs.reshape(waits.nodes.size, fees.nodes.size, *runs.shape[1:])

    def _run(
        self, market: Market, wait: float, deductions: float, phases: Array, moneyness: Array
    ) -> tuple[Array, Array]:
        """The times, by period and phase, and the prices at them by moneyness."""
        period = self._rules.period
        dates = period * (wait**2 + np.arange(self._periods))
        times = np.add.outer(dates, period * phases**2)
        problem = Problem(self._rules, np.exp(moneyness), deductions, dates, times.ravel(), -1)
        return times, later_shortfalls(market, problem).T.reshape(*times.shape, -1)


def _moneyness_nodes(ends: Sequence[float]) -> Array:
    """Close together at the money, with two to spare at either end."""
    half = stretched(0.03, np.abs(ends).max() * 1.3 + 0.1, 0.09)
    nodes = np.append(-half[:0:-1], half)
    first, last = np.searchsorted(nodes, [min(ends), max(ends)])
    return nodes[first - 2 : last + 3]


def _halved(nodes: Array) -> Array:
    return np.union1d(nodes, (nodes[1:] + nodes[:-1]) / 2)


@dataclass(frozen=True)
class _Axis:
    """Nodes, and how many neighbours interpolate between them: 1 where values lie on nodes."""

    nodes: Array
    width: int

    @classmethod
    def of(cls, values: Array, nodes: Array, exact_up_to: int = 12, width: int = 4) -> "_Axis":
        distinct = np.unique(values.round(9))
        if distinct.size <= max(nodes.size, exact_up_to) and distinct[0] >= min(nodes[0], 1e-3):
            return cls(distinct, 1)
        return cls(nodes, min(width, nodes.size))

    @classmethod
    def spanning(cls, values: Array, count: int) -> "_Axis":
        """One polynomial through Chebyshev's nodes."""
        places = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
        return cls.of(values, values.min() + np.ptp(values) * places, exact_up_to=0, width=count)

    def stencils(self, values: Array) -> tuple[Array, Array]:
        """The nodes (last axis) that each value takes, and their Lagrange weights."""
        # A value that lies on a node may have been rounded to just above it.
        return lagrange_stencils(self.nodes, values - 1e-7 * (self.width == 1), self.width)
