"""The grid of index and locked-in level on which policyholder behaviour is valued."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Contract
from xlva.errors import YEARS, InputError
from xlva.markets import Market
from xlva.markets.diffusion import Diffusion
from xlva.numerics.arrays import Array, floats
from xlva.numerics.mesh import Mesh, covering
from xlva.pricing.caching import ComparedByValue, is_unchanging
from xlva.pricing.engines.analytic.shortfall import EXTREME_RATIO

MOST_STEPS = 2500
MOST_STATES = 200_000_000

_ORDER, _FINE_ORDER = 8, 3
# Up to this size a dense product is quicker than a sparse one.
_MOST_DENSE_NODES = 200
# Of the stages that a grid keeps for its next pass.
_MOST_KEPT_BYTES = 40_000_000


@dataclass(frozen=True)
class LockIn:
    """Where the level moves on a lock-in date, and the account as a blend of a few levels."""

    moves: Array
    # For each fine node (rows), its places in the flattened grid and their weights.
    places: Array
    weights: Array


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
    lock_in: LockIn | None

    @property
    def nbytes(self) -> int:
        """Of the large parts."""
        matrices = sum(12 * matrix.size for matrix in (self.kernel, self.refine))
        return matrices + self.base.size * self.account.size

    def shortfall(self) -> Array:
        excess = self.base - self.account
        return excess.clip(0, np.inf, out=excess)

    def values_after(self, values: Array) -> Array:
        """Values on the coarse nodes after any lock-in, seen from the fine ones before it."""
        values = np.ascontiguousarray(values @ self.refine.T)
        if lock_in := self.lock_in:
            locked_in = np.einsum("ij,ij->i", values.take(lock_in.places), lock_in.weights)
            np.copyto(values, np.append(locked_in, 0), where=lock_in.moves)
        return values

    def mass_after(self, mass: Array) -> Array:
        """The transpose of `values_after`."""
        if lock_in := self.lock_in:
            moving = mass.sum(axis=0, where=lock_in.moves)
            mass = np.ascontiguousarray(np.where(lock_in.moves, 0, mass))
            mass.ravel()[lock_in.places] += moving[:-1, None] * lock_in.weights
        return mass @ self.refine

    def share_where_positive(self, values: Array) -> Array:
        """Of each node's cell, so that a boundary moves smoothly across the nodes."""
        share = np.zeros_like(values)
        nodes, cells = self.fine.nodes, self.fine.weights
        slope = np.gradient(values[:, :-1], nodes, axis=1)
        centres = self.fine.edges[0] + cells.cumsum() - cells / 2
        at_centre = values[:, :-1] + slope * (centres - nodes)
        at_centre /= np.abs(slope, out=slope) * cells + 1e-100
        np.clip(at_centre + 0.5, 0, 1, out=share[:, :-1])
        return share


def grid_for(contract: Contract, market: Market, edges: Array, fineness: int) -> "BehaviourGrid":
    grid = BehaviourGrid(contract, market, edges, fineness)
    return _kept(grid) if is_unchanging(market) else grid


@lru_cache(maxsize=2)
def _kept(grid: "BehaviourGrid") -> "BehaviourGrid":
    """An equal grid with its stages built. Riders, behaviours, premiums and lives share one."""
    return grid


def unit_of(contract: Contract) -> float:
    """The amount that is 1 on the grid: today's account, unless that is next to nothing."""
    base = next(iter(contract.watched_bases.values())).amount
    return max(float(contract.account_today), float(base) / EXTREME_RATIO, 1e-100)


class BehaviourGrid(ComparedByValue):
    def __init__(self, contract: Contract, market: Market, edges: Array, fineness: int) -> None:
        if edges.size > MOST_STEPS or edges[-1] > YEARS.high + 1:
            raise InputError(
                f"behaviour other than static is offered up to {MOST_STEPS:,} steps and "
                f"{YEARS.high:g} years. Lower the frequency, or state a shorter term."
            )
        self._market, self._law = market, cast(Diffusion, market.diffusion())
        self._edges, self._density = edges, 2**fineness
        self._reach, self._usual_step = 5.5 + fineness / 2, 1 / contract.steps_a_year
        rules = next(iter(contract.watched_bases.values())).at((), 0)
        self._kind, self._resets, self._period = rules.kind, rules.resets, rules.period
        self._base = max(float(rules.amount) / unit_of(contract), 1 / EXTREME_RATIO)
        self._worth = np.exp(-contract.deductions * edges)
        self._discount = market.discount_factor(edges)
        self._floors = self._base * rules.growth(edges) * self._discount
        self._dates = np.zeros(edges.size, bool)
        self._levels: Mesh | None = None
        self._locked = floats([0.0])
        if rules.locks_in:
            self._add_levels(rules.lock_in_dates(edges[-1]))
        self._stages: dict[int, Stage] = {}
        self._room = _MOST_KEPT_BYTES

    def compared(self) -> tuple[object, ...]:
        rules = self._kind, self._period, self._base, self._floors, self._dates, self._locked
        return self._market, self._edges, self._density, self._usual_step, self._worth, *rules

    def mass_today(self) -> Array:
        mass = np.zeros((self._locked.size, 2))
        mass[0, 0] = 1
        return mass

    def stage(self, j: int) -> Stage:
        stage = self._stages.get(j) or self._new_stage(j)
        if j not in self._stages and stage.nbytes <= self._room:
            self._stages[j], self._room = stage, self._room - stage.nbytes
        return stage

    def _new_stage(self, j: int) -> Stage:
        law, variance, fine = self._law, self._variance(j), self._fine(j)
        starts = self._coarse(j).nodes if j else law.coordinate(np.ones(1))
        moves = law.kernel(variance, starts, fine.nodes, self._reach + 1)
        moves.data *= fine.weights[moves.indices]
        account = self._worth[j + 1] * np.append(law.level(fine.nodes), 0)
        locked = self._locked[:, None] * self._discount[j + 1]
        lock_in = None
        if self._dates[j + 1] and self._levels is not None:
            as_levels = law.coordinate(account[:-1] / self._discount[j + 1])
            levels, weights = self._levels.neighbours(as_levels)
            places = (1 + levels) * account.size + np.arange(fine.nodes.size)[:, None]
            lock_in = LockIn((account > locked) | self._resets, places, weights)
        return Stage(
            kernel=_with_index_of_0(moves, law.absorbed(variance, starts)),
            deducted=(self._worth[j] - self._worth[j + 1]) * np.append(law.level(starts), 0),
            account=account,
            base=locked if self._resets else np.maximum(locked, self._floors[j + 1]),
            fine=fine,
            refine=_with_index_of_0(self._coarse(j + 1).interpolation(fine.nodes), 0 * fine.nodes),
            lock_in=lock_in,
        )

    def _add_levels(self, dates: Array) -> None:
        """Levels of the base, in the index's coordinate. The first is today's base itself."""
        law, edges = self._law, self._edges
        steps = np.searchsorted(edges, dates - DATE_TOLERANCE)
        self._dates[steps], self._locked = True, floats([self._base])
        if not dates.size:
            return
        spans = floats([self._span(j) for j in steps])
        waits = np.clip(edges[-1] - dates, self._period / 25, self._period)
        onward = np.sqrt(list(map(law.variance, dates, dates + waits)))
        scales = (self._worth / self._discount)[steps, None]
        lows, highs, wider = law.coordinate(
            scales * law.level(np.column_stack([spans, spans[:, 1] + 3 * onward / self._density]))
        ).T
        start = lows.min()
        if not self._resets:
            start = max(start, float(law.coordinate(self._base)))
        self._levels = Mesh(covering(lows, highs, wider - highs, start), _ORDER)
        self._locked = np.append(self._base, law.level(self._levels.nodes))
        if self._locked.size * self._coarse(edges.size - 1).nodes.size * edges.size > MOST_STATES:
            raise InputError(
                f"behaviour with this period, frequency and term needs over {MOST_STATES:,} "
                "states. Lengthen the period, or lower the frequency."
            )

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
            np.clip(self._law.coordinate(self._floors[j + 1] / self._worth[j + 1]), low, high)
        )
        edges = np.arange(low + (kink - low) % width, high, width)
        inner = edges[(edges > low + width * 1e-6) & (edges < high - width * 1e-6)]
        return Mesh([low, *inner, high], _FINE_ORDER)


def _with_index_of_0(matrix: Any, absorbed: Array) -> Any:
    """A sparse matrix with a last column that leads to 0, and a last row that stays there."""
    from scipy.sparse import block_array

    if min(matrix.shape) > _MOST_DENSE_NODES:
        return block_array([[matrix, absorbed[:, None]], [None, np.ones((1, 1))]], format="csr")
    whole = np.zeros(np.add(matrix.shape, 1))
    whole[:-1, :-1], whole[:, -1] = matrix.toarray(), np.append(absorbed, 1)
    return whole
