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
from numpy.lib.stride_tricks import sliding_window_view

from xlva.contracts import Ratchet, Reset
from xlva.errors import InputError
from xlva.markets import Market
from xlva.markets.black import VALUE
from xlva.markets.curve import forward_jumps, knots
from xlva.numerics.arrays import Array, floats
from xlva.numerics.cubic import lagrange_stencils, lagrange_weights, stretched
from xlva.numerics.grouping import at_most
from xlva.pricing.engines.analytic.lock_ins import Problem, shares_work, shortfalls_by_deductions
from xlva.pricing.engines.tables.put_table import exact_puts, without_interest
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
# After the market's last kink, the periods in which prices between dates are first worked out,
# and others in which they are tried. They are dear, and change slowly from period to period.
_FEW_PERIODS = np.unique(np.append(np.arange(5), 5 * 1.3 ** np.arange(30)).astype(np.intp))
_TRIED_PERIODS = np.union1d(np.arange(3), (_FEW_PERIODS[6:] + _FEW_PERIODS[5:-1] + 1) // 2)
# A jump in the forward rate this small is no kink. A rate stress leaves one at every later year.
_SLIGHT_JUMP = 1e-6
# The quantiles of the waits at which a table is tried, and the error allowed there.
_TRIED = floats([0.002, 0.03, 0.15, 0.3, 0.47, 0.55, 0.72, 0.9])
_TOLERANCE = 1.5e-4
_MOVE = 0.01
# Payments read at a time, few enough for the processor's cache.
_AT_A_TIME = 4000
_FEES_AT_A_TIME = 5


@dataclass(frozen=True)
class Payments:
    """The wait for the first lock-in and the deductions of each policy, and for each of its
    payments (first axis) the time and the log of the base over today's account, which
    is one row if it is the same for all payments."""

    waits: Array
    deductions: Array
    times: Array
    moneyness: Array


class LockInTable:
    def __init__(
        self,
        market: Market,
        guarantee: LockIn,
        payments: Sequence[Payments],
        share_between: float,
        has_delta: bool,
        mapper: Map,
    ) -> None:
        """Covers all of `payments` that follow a lock-in, or else raises InputError.

        No policy has a greater chance than `share_between` of being paid between lock-in dates.
        """
        self._market, self._rules, self._mapper = market, guarantee.as_base(), mapper
        self._has_delta = has_delta
        placed = [self._since_first(some) for some in payments]
        self._periods = max(max(periods.max() + 1 for periods, _ in placed), 1)
        # Between dates, early periods are the hardest to interpolate, and seldom asked for.
        self._first_between = min(
            i[(i >= 0) & (roots < 1 - 1e-7)].min(initial=self._periods) for i, roots in placed
        )
        waits = np.sqrt(np.concatenate([some.waits for some in payments]) / guarantee.period)
        fees = np.concatenate([some.deductions for some in payments])
        phases = np.concatenate(
            [
                [1],
                *(np.unique(roots[(i >= 0) & (roots < 1 - 1e-9)].round(7)) for i, roots in placed),
            ]
        )
        self._moneyness = _moneyness_nodes(
            [f(p.moneyness) for p in payments for f in (np.min, np.max)]
        )

        count = 3 + math.ceil(1.7 * np.ptp(fees) * (self._periods + 1) * guarantee.period)
        phase_nodes = _PHASES if guarantee.period <= 1 else _halved(_PHASES)
        # Kinks in the market's curves are kinks in time, so the table is tried, and refined.
        wait_nodes, error, self._by_volatility = _WAITS, math.inf, None
        self._first_skipped = _first_smooth_period(market, guarantee.period, self._periods)
        while True:
            self._axes = (
                _Axis.of(waits, wait_nodes),
                _Axis.spanning(fees, count),
                _Axis.of(phases, phase_nodes),
            )
            self._prices = self._tabulate(market, *self._axes)
            before, error = error, self._worst_error(waits, fees, share_between)
            if error < _TOLERANCE:
                break
            self._first_skipped = self._periods
            wait_nodes, phase_nodes = _halved(wait_nodes), _halved(phase_nodes)
            hopeless = error > 0.7 * before or wait_nodes.size > _MOST_WAITS
            if hopeless or wait_nodes.size * count > waits.size:
                raise InputError("No table of moderate size is accurate enough for these policies.")

        # A move of the index changes the MMM's volatility. That part of delta needs fewer nodes.
        if has_delta and market.moved(2) != market:
            self._coarse = (
                _Axis.of(waits, _FEW_WAITS, exact_up_to=0),
                _Axis.spanning(fees, max(count - 3, 2)),
                _Axis.of(phases, _FEW_PHASES if guarantee.period <= 1 else _PHASES),
            )
            up, down = (self._tabulate(market.moved(1 + x), *self._coarse) for x in (_MOVE, -_MOVE))
            self._by_volatility = (up - down) / (2 * _MOVE)

    def __call__(self, payments: Payments) -> list[Array]:
        """The price per unit of account, and perhaps its delta. Both are meaningless before the
        first lock-in."""
        columns, weights = lagrange_weights(self._moneyness, payments.moneyness, 4, self._has_delta)
        near = self._near(self._prices, self._axes, payments, columns)
        price = (near * weights[0]).sum(axis=0)
        if not self._has_delta:
            return [price]
        delta = price - (near * weights[1]).sum(axis=0)
        if self._by_volatility is not None:
            near = self._near(self._by_volatility, self._coarse, payments, columns)
            delta += (near * weights[0]).sum(axis=0)
        return [price, delta]

    def _near(
        self, table: Array, axes: tuple["_Axis", ...], payments: Payments, columns: Array
    ) -> Array:
        """Each payment's prices at four nodes of moneyness (first axis), from `columns` up."""
        waits, wait_weights = axes[0].stencils(np.sqrt(payments.waits / self._rules.period))
        fees, fee_weights = axes[1].stencils(payments.deductions)
        # Runs are consecutive in the table, so a policy's lie in one stretch of it.
        size, count = waits.size, axes[1].nodes.size
        by_fee = np.zeros((size, count))
        np.put_along_axis(by_fee, fees[:, None] + np.arange(len(fee_weights)), fee_weights.T, 1)
        run_weights = (wait_weights.T[:, :, None] * by_fee[:, None]).reshape(size, -1)
        runs = sliding_window_view(
            table.reshape(-1, table.shape[-2] * count), run_weights.shape[1], 1
        )
        fours = sliding_window_view(runs, 4, axis=0).swapaxes(2, 3)
        periods, roots = self._since_first(payments)
        phases, phase_weights = axes[2].stencils(roots.ravel())
        near = np.zeros((roots.size, 4))
        for i, weights in enumerate(phase_weights):
            rows = (periods.clip(0) * table.shape[1] + i) * table.shape[2] + columns
            rows = rows.ravel() + phases * table.shape[2]
            used = np.flatnonzero(np.abs(weights) > 1e-6)  # Most payments fall on a node.
            for some in at_most(_AT_A_TIME, used) if used.size else ():
                policies = some % size
                found = fours[rows[some], waits[policies] * count]
                blends = run_weights.take(policies, axis=0)
                near[some] += np.einsum("ijk,ik->ij", found, blends) * weights[some, None]
        return near.T.reshape(4, *roots.shape)

    def _worst_error(self, waits: Array, fees: Array, share_between: float) -> float:
        """Of a policy's value, as a share of its base, against runs for a spread of policies."""
        by_wait = np.argsort(waits, kind="stable")
        tried = by_wait[np.unique((_TRIED * (waits.size - 1)).astype(int))]
        phases = floats([0.23, 0.56, 0.88, 1])
        if self._axes[2].width == 1:
            phases = np.unique(np.quantile(self._axes[2].nodes, phases, method="nearest"))
        moneyness, is_tried = self._moneyness[2:-2:3], self._worked_out(_TRIED_PERIODS, phases)
        is_tried[: self._first_between, :-1] = False

        def error(wait: float, deductions: float) -> float:
            wait = max(wait, _WAITS[0]) if self._axes[0].width > 1 else wait
            times, (exact,) = self._run(
                self._market, wait, [deductions], phases, is_tried, moneyness
            )
            same = np.ones(moneyness.size)
            asked = np.broadcast_arrays(times[:, None], moneyness)
            found = self(Payments(same * wait**2 * self._rules.period, same * deductions, *asked))
            errors = (np.abs(found[0] - exact) / np.exp(moneyness.clip(-0.5))).max(axis=1)
            on_dates = errors[np.broadcast_to(phases == phases[-1], is_tried.shape)[is_tried]].max()
            return on_dates + share_between * (errors.max() - on_dates)

        return max(self._mapper(error, waits[tried], fees[tried]))

    def _worked_out(self, periods: Array, phases: Array) -> Array:
        """By period and phase, whether a run gives the price. The last phase is always given."""
        wanted = np.zeros((self._periods, phases.size), bool)
        wanted[: self._first_skipped] = wanted[:, -1] = True
        wanted[periods.clip(max=self._periods - 1)] = True
        return wanted

    def _since_first(self, payments: Payments) -> tuple[Array, Array]:
        """The period in which each payment falls, and the root of the share of it that has gone."""
        cycles = (payments.times - payments.waits) / self._rules.period
        periods = np.ceil(cycles - 1e-9).astype(np.intp) - 1
        return periods, np.sqrt(np.minimum(cycles - periods, 1))

    def _tabulate(self, market: Market, waits: "_Axis", fees: "_Axis", phases: "_Axis") -> Array:
        """By period, phase within the period, moneyness, wait and deductions."""
        after_date = phases.nodes[phases.nodes > 0]
        wanted = self._worked_out(_FEW_PERIODS, after_date)

        def run(wait: float, deductions: Array) -> Array:
            _, found = self._run(
                market, wait, deductions.tolist(), after_date, wanted, self._moneyness
            )
            prices = _with_skipped_periods(found, wanted)
            if phases.nodes[0] > 0:
                return prices
            # Just after a date, a ratchet is worth what it was just before, and a reset nothing.
            date = floats([self._rules.period * wait**2])
            lost = deductions[:, None, None] * date
            first = np.exp(-lost) * exact_puts(market, [VALUE], date, self._moneyness + lost)[0]
            opening = np.hstack([first, prices[:, :-1, -1]]) * (not self._rules.resets)
            return np.concatenate([opening[:, :, None], prices], axis=2)

        together = at_most(_FEES_AT_A_TIME if shares_work(market) else 1, fees.nodes)
        pairs = zip(*itertools.product(waits.nodes, together), strict=True)
        runs = np.moveaxis(np.concatenate(list(self._mapper(run, *pairs))), 0, -1).copy()
        return runs.reshape(*runs.shape[:-1], waits.nodes.size, fees.nodes.size)

    def _run(
        self,
        market: Market,
        wait: float,
        deductions: list[float],
        phases: Array,
        wanted: Array,
        moneyness: Array,
    ) -> tuple[Array, Array]:
        """The `wanted` times, and the prices by deductions, time and moneyness."""
        period = self._rules.period
        dates = period * (wait**2 + np.arange(self._periods))
        times = np.add.outer(dates, period * phases**2)[wanted]
        problem = Problem(self._rules, np.exp(moneyness), deductions[0], dates, times, -1)
        return times, shortfalls_by_deductions(market, problem, deductions).swapaxes(1, 2)


def _first_smooth_period(market: Market, period: float, count: int) -> int:
    """The first of `count` periods that may be interpolated. It follows four that are past the
    last kink, so that no cubic reaches back across it."""
    is_sharp = np.abs(forward_jumps(market.rate)) * period > _SLIGHT_JUMP
    kinks = np.append(floats(knots(market.rate))[is_sharp], without_interest(market).kinks())
    reached = kinks[kinks < (count + 1) * period]
    return math.ceil(reached.max() / period) + 4 if reached.size else 0


def _with_skipped_periods(found: Array, wanted: Array) -> Array:
    """Prices by deductions, period, phase and moneyness. In a period that was skipped, their gap to
    the price at its end is interpolated from other periods."""
    prices = np.zeros((len(found), *wanted.shape, found.shape[-1]))
    prices[:, wanted] = found
    known, skipped = np.flatnonzero(wanted[:, 0]), np.flatnonzero(~wanted[:, 0])
    gaps = (prices - prices[:, :, -1:])[:, known]
    columns, weights = lagrange_stencils(floats(known), floats(skipped))
    between = np.einsum("pn,dpnqm->dpqm", weights, gaps[:, columns])
    prices[:, skipped] = prices[:, skipped, -1:] + between
    return prices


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
        """The first node that each value takes, and the weights (first axis) from there up."""
        # A value that lies on a node may have been rounded to just above it.
        first, weights = lagrange_weights(self.nodes, values - 1e-7 * (self.width == 1), self.width)
        return first, weights[0]
