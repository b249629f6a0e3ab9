"""The grid of index and locked-in level on which policyholder behaviour is valued."""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Contract
from xlva.errors import YEARS, InputError
from xlva.markets import Market
from xlva.markets.diffusion import Diffusion
from xlva.numerics.arrays import Array, floats
from xlva.numerics.mesh import Mesh, covering
from xlva.pricing.engines.analytic.shortfall import EXTREME_RATIO

MOST_STEPS = 2500
MOST_STATES = 200_000_000

_ORDER, _FINE_ORDER = 8, 3


@dataclass(frozen=True)
class Stage:
    """One step. Rows are locked-in levels. Columns are index nodes, and last an index of 0."""

    # From the coarse nodes at the step's start to the fine ones at its end.
    kernel: Any
    # What the account at each of those coarse nodes loses in fees on the way.
    deducted: Array
    account: Array
    base: Array
    fine: Mesh
    # From the coarse nodes at the step's end to the fine ones.
    refine: Any
    # On a lock-in date: where the level moves, and the account as a blend of the levels.
    locks_in: Array | None
    account_as_level: Array | None

    def values_after(self, values: Array) -> Array:
        """Values on the coarse nodes after any lock-in, seen from the fine ones before it."""
        values = values @ self.refine.T
        if self.locks_in is None:
            return values
        return np.where(self.locks_in, (values * self.account_as_level).sum(axis=0), values)

    def mass_after(self, mass: Array) -> Array:
        """The transpose of `values_after`."""
        if self.locks_in is not None:
            moving = mass * self.locks_in
            mass = mass - moving + moving.sum(axis=0) * self.account_as_level
        return mass @ self.refine

    def share_where_positive(self, values: Array) -> Array:
        """Of each node's cell, so that a boundary moves smoothly across the nodes."""
        share = np.zeros_like(values)
        nodes, cells = self.fine.nodes, self.fine.weights
        slope = np.gradient(values[:, :-1], nodes, axis=1)
        at_centre = values[:, :-1] + slope * (
            self.fine.edges[0] + cells.cumsum() - cells / 2 - nodes
        )
        share[:, :-1] = np.clip(0.5 + at_centre / np.maximum(np.abs(slope) * cells, 1e-100), 0, 1)
        return share


class BehaviourGrid:
    def __init__(self, contract: Contract, market: Market, edges: Array, fineness: int) -> None:
        law = cast(Diffusion, market.diffusion())
        if edges.size > MOST_STEPS or edges[-1] > YEARS.high + 1:
            raise InputError(
                f"behaviour other than static is offered up to {MOST_STEPS:,} steps and "
                f"{YEARS.high:g} years. Lower the frequency, or state a shorter term."
            )
        self._law, self._edges, self._density = law, edges, 2**fineness
        self._reach, self._usual_step = 5.5 + fineness / 2, 1 / contract.steps_a_year
        self._rules = next(iter(contract.watched_bases.values())).at((), 0)
        account, base = float(contract.account_today), float(self._rules.amount)
        account = max(account, base / EXTREME_RATIO, 1e-100)
        self._base = max(base, account / EXTREME_RATIO)
        self._worth = account * np.exp(-contract.deductions * edges)
        self._discount = market.discount_factor(edges)
        self._dates = np.zeros(edges.size, bool)
        self._levels: Mesh | None = None
        self._locked = floats([0.0])
        if self._rules.locks_in:
            self._add_levels()

    def mass_today(self) -> Array:
        mass = np.zeros((self._locked.size, 2))
        mass[0, 0] = 1
        return mass

    def stage(self, j: int) -> Stage:
        from scipy.sparse import block_array, block_diag

        law, variance, fine = self._law, self._variance(j), self._fine(j)
        starts = self._coarse(j).nodes if j else law.coordinate(np.ones(1))
        moves = law.kernel(variance, starts, fine.nodes, self._reach + 1) * fine.weights
        absorbed = law.absorbed(variance, starts)[:, None]
        account = self._worth[j + 1] * np.append(law.level(fine.nodes), 0)
        locked = self._locked[:, None] * self._discount[j + 1]
        locks_in = account_as_level = None
        if self._dates[j + 1] and self._levels is not None:
            locks_in = (account > locked) | self._rules.resets
            places = law.coordinate(account[:-1] / (self._discount[j + 1] * self._worth[0]))
            account_as_level = np.pad(
                self._levels.interpolation(places).T.toarray(), ((1, 0), (0, 1))
            )
        return Stage(
            kernel=block_array([[moves, absorbed], [None, np.ones((1, 1))]], format="csr"),
            deducted=(self._worth[j] - self._worth[j + 1]) * np.append(law.level(starts), 0),
            account=account,
            base=locked if self._rules.resets else np.maximum(locked, self._floor(j + 1)),
            fine=fine,
            refine=block_diag([self._coarse(j + 1).interpolation(fine.nodes), [[1.0]]], "csr"),
            locks_in=locks_in,
            account_as_level=account_as_level,
        )

    def _add_levels(self) -> None:
        """Levels of the base, in the index's coordinate. The first is today's base itself."""
        law, edges = self._law, self._edges
        dates = self._rules.lock_in_dates(edges[-1])
        steps = np.searchsorted(edges, dates - DATE_TOLERANCE)
        self._dates[steps], self._locked = True, floats([self._base])
        if not dates.size:
            return
        spans = floats([self._span(j) for j in steps])
        waits = np.clip(edges[-1] - dates, self._rules.period / 25, self._rules.period)
        onward = np.sqrt(list(map(law.variance, dates, dates + waits)))
        scales = (self._worth / self._worth[0] / self._discount)[steps, None]
        lows, highs, wider = law.coordinate(
            scales * law.level(np.column_stack([spans, spans[:, 1] + 3 * onward / self._density]))
        ).T
        start = lows.min()
        if not self._rules.resets:
            start = max(start, float(law.coordinate(self._base / self._worth[0])))
        self._levels = Mesh(covering(lows, highs, wider - highs, start), _ORDER)
        self._locked = np.append(self._base, self._worth[0] * law.level(self._levels.nodes))
        if self._locked.size * self._coarse(edges.size - 1).nodes.size * edges.size > MOST_STATES:
            raise InputError(
                f"behaviour with this period, frequency and term needs over {MOST_STATES:,} "
                "states. Lengthen the period, or lower the frequency."
            )

    def _floor(self, j: int) -> float:
        growth = self._rules.growth(self._edges[j : j + 1])[0]
        return self._base * growth * self._discount[j]

    def _variance(self, j: int) -> float:
        """Of step j. No mesh can follow a step of no length, so it has a least one.

        The first step starts from a point, and its mesh shrinks with it.
        """
        start, least = self._edges[j], 1e-5 / self._density**2 if j else 1e-14
        return self._law.variance(start, max(self._edges[j + 1], start + least))

    def _span(self, j: int) -> tuple[float, float]:
        so_far = max(self._law.variance(0, self._edges[j]), self._variance(0))
        return self._law.span(so_far, self._reach)

    def _coarse(self, j: int) -> Mesh:
        """At edge j, for values that the next step has smoothed."""
        time = self._edges[j]
        usual = self._law.variance(time, time + self._usual_step)
        least = min(usual, self._law.variance(0, time)) / 16
        onward = max(self._variance(j), least) if j + 1 < self._edges.size else usual
        low, high = self._span(j)
        # After a short first step, a usual panel would have nodes that the next mesh cannot reach.
        width = min(2.5 * math.sqrt(onward) / self._density, high - low)
        return Mesh.even(low, high, width, _ORDER)

    def _fine(self, j: int) -> Mesh:
        """At the end of step j, with an edge where the account meets today's guarantee."""
        low, high = self._span(j + 1)
        start = self._edges[j]
        # A single level leaves time for many more nodes.
        a_year = math.sqrt(self._law.variance(start, start + 1)) / (
            12 if self._levels is None else 5
        )
        width = min(0.75 * math.sqrt(self._variance(j)), a_year, (high - low) / 50) / self._density
        kink = float(
            np.clip(self._law.coordinate(self._floor(j + 1) / self._worth[j + 1]), low, high)
        )
        edges = np.arange(low + (kink - low) % width, high, width)
        inner = edges[(edges > low + width * 1e-6) & (edges < high - width * 1e-6)]
        return Mesh([low, *inner, high], _FINE_ORDER)
