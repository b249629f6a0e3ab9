"""Finite differences in the discounted index, with a row for each level of a ratchet's base."""

import math
from itertools import pairwise

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Ratchet, Rollup
from xlva.errors import YEARS, InputError
from xlva.markets.diffusion import Diffusion, GeometricBrownian
from xlva.numerics.arrays import Array, floats
from xlva.numerics.cubic import lagrange_stencils
from xlva.risk.hedging.claim import Benefit, Claim

MOST_RATCHETS = 1200
# The standard deviations beyond which probability is left out.
_REACH = 6.0
# On the coarsest grid.
_NODES_A_STRETCH, _STEPS_A_YEAR, _FEWEST_STEPS, _LEVELS = 16, 2, 16, 8


class IndexMesh:
    """Holds today's money, per unit of `size`, in arrays of (..., level of base, node of index).

    Every spacing is that of the coarsest grid over `split`. `tilt` reaches further, in deviations.
    """

    def __init__(self, claim: Claim, law: Diffusion, split: int, tilt: float = 0.0) -> None:
        self._claim, self._law = claim, law
        contract, horizon = claim.contract, claim.horizon
        if horizon > YEARS.high + 1:
            raise InputError(
                f'term is "life", but some live {horizon:,.0f} years, and risk and superhedge '
                f"follow at most {YEARS.high:g}. State the term in years."
            )
        self.size = float(max(contract.account_today, contract.base_today)) or 1.0
        self._base = float(contract.base_today) / self.size
        dates = _ratchet_dates(claim)
        self._dates = set(dates.tolist())
        self.spans = self._spans(dates, split)

        variance = law.variance(0, horizon)
        # The square of the account takes its mean from further out than the account does.
        self._reach = _REACH + tilt + min(math.sqrt(variance), 10)
        start, soon = law.coordinate(1.0), np.append(dates, horizon)[0]
        # Nodes crowd round today's index, as closely as the first date needs.
        core = math.sqrt(law.variance(0, min(max(soon, 1e-3), horizon, 1)))
        low, high = np.arcsinh((floats(law.span(variance, self._reach)) - start) / core)
        count = math.ceil((high - low) * _NODES_A_STRETCH) * split
        self._z = start + core * np.sinh(np.linspace(low, high, count + 1))
        self.index = law.level(self._z)
        # Fair pricing under the MMM pays nothing once the index has reached 0.
        self.paid = np.ones_like(self.index)
        if law.span(variance, self._reach)[0] == 0 == law.level(0.0):
            self.paid[0] = law.absorbed(variance, np.zeros(1))[0]
        gaps = np.diff(self.index)
        self._cell = np.gradient(self.index)
        diffusivity = np.gradient(self.index, self._z)[1:-1] ** 2 / (gaps[:-1] + gaps[1:])
        self._down, self._up = (np.pad(diffusivity / g, 1) for g in (gaps[:-1], gaps[1:]))
        self._levels = self._base_levels(dates, split)
        self.shape = (self._levels.size, self.index.size)

    def benefit(self, benefit: Benefit, time: float) -> Array:
        guarantee, account = benefit.guarantee, self._account(time)
        paid = account * self.index * self._claim.whole
        if guarantee and benefit.share:
            rules = guarantee.as_base()
            rolled_up = self._base * rules.growth(floats([time]))
            base = self._levels[:, None] if rules.locks_in else rolled_up
            shortfall = base * self._discount(time) - account * self.index
            paid = paid + np.maximum(shortfall, 0) + _kink(shortfall, account * self._cell)
        return benefit.share * paid

    def back(self, values: Array, start: float, end: float, income: Array | float = 0.0) -> Array:
        """The mean at `start` of `values` at `end`, plus `income` spread over the step.

        One step of TR-BDF2, which is of second order and does not ring after a kink.
        """
        from scipy.linalg.lapack import dgtsv

        part = 1 - math.sqrt(0.5)
        variance = part * self._law.variance(start, end)
        down, up = variance * self._down, variance * self._up

        def solve(known: Array) -> Array:
            columns = (known + part * income).reshape(-1, self.index.size).T
            solved = dgtsv(-down[1:], 1 + down + up, -up[:-1], columns, overwrite_b=True)[3]
            return solved.T.reshape(known.shape)

        return solve((1 + math.sqrt(2)) * solve(values) - math.sqrt(2) * values)

    def before_ratchet(self, values: Array, time: float, degree: int = 1) -> Array:
        """`values` just before `time`. They grow about as the base to the power `degree`."""
        if time not in self._dates:
            return values
        # The index at which the account meets each level.
        meets = self._levels * self._discount(time) / self._account(time)
        z = self._law.coordinate(meets)
        rows = np.flatnonzero((z > self._z[0]) & (z < self._z[-1]))
        if not rows.size:
            return values
        nodes, weights = lagrange_stencils(self._z, z[rows])
        known = meets[rows]
        at_the_money = (values[rows[:, None], nodes] * weights).sum(axis=1) / known**degree
        nodes, weights = lagrange_stencils(
            np.log(known), np.log(self.index.clip(known[0], known[-1]))
        )
        lift = (at_the_money[nodes] * weights).sum(axis=1) * self.index**degree - values
        excess = self.index - meets[:, None]
        slope = np.gradient(lift, axis=1) / self._cell
        return values + lift * (excess > 0) + slope * _kink(excess, self._cell) * self.paid

    def today(self, values: Array) -> float:
        nodes, weights = lagrange_stencils(self._z, self._law.coordinate(np.ones(1)))
        return float((values[0, nodes] * weights).sum())

    def _discount(self, time: float) -> float:
        return float(self._claim.market.discount_factor(floats(time)))

    def _account(self, time: float) -> float:
        """The discounted account per unit of the discounted index."""
        contract = self._claim.contract
        left = np.exp(-contract.deductions * time)
        return float(contract.account_today * left / self.size)

    def _spans(self, dates: Array, split: int) -> list[Array]:
        """The edges of the time steps, between each two times at which something jumps."""
        horizon = self._claim.horizon
        opening = min(horizon, 1) * 0.25 ** np.arange(4)
        others = np.unique(np.concatenate([opening, self._claim.birthdays()]))
        fixed = np.concatenate([[0], dates, [horizon]])
        apart = np.abs(others[:, None] - fixed).min(axis=1) > DATE_TOLERANCE
        breaks = np.union1d(fixed, others[apart & (others > 0) & (others < horizon)]).tolist()
        a_year = max(_STEPS_A_YEAR, _FEWEST_STEPS / horizon)
        spans = []
        for start, end in pairwise(breaks):
            even = np.linspace(
                0, 1, math.ceil((end - start) * a_year - DATE_TOLERANCE / 2) * split + 1
            )
            # A put struck at the money, today or by a ratchet, is smooth in the root of time.
            share = even**2 if start == 0 or start in self._dates else even
            spans.append(start * (1 - share) + end * share)
        return spans

    def _base_levels(self, dates: Array, split: int) -> Array:
        """Today's base, then levels that span those to which it may be lifted."""
        spans = [self._law.span(self._law.variance(0, date), self._reach) for date in dates]
        scales = floats([self._account(date) / self._discount(date) for date in dates])
        accounts = self._law.level(floats(spans).reshape(-1, 2)) * scales[:, None]
        if accounts.max(initial=0) <= self._base:
            return floats([self._base])
        low, high = max(accounts.min(), self._base, scales.min() / 1000), accounts.max()
        width = math.log(high / low)
        count = max(_LEVELS, math.ceil(width)) * split
        if isinstance(self._law, GeometricBrownian):
            # Enough to keep some on the grid. Values scale with the base, unless a roll-up is paid.
            few = min(math.ceil(_LEVELS * width / (self._z[-1] - self._z[0])), 50)
            mixed = any(isinstance(b.guarantee, Rollup) for _, b in self._claim.benefits if b.share)
            count = max(count, few * split) if mixed else few
        return np.union1d([self._base], np.geomspace(low, high, count + 1))


def _ratchet_dates(claim: Claim) -> Array:
    guarantees = {benefit.guarantee for _, benefit in claim.benefits if benefit.share}
    lock_ins = [guarantee for guarantee in guarantees if guarantee and guarantee.as_base().locks_in]
    if len(lock_ins) > 1 or not all(isinstance(each, Ratchet) for each in lock_ins):
        raise InputError(
            "guarantee must be rollup or ratchet for risk and superhedge, and all ratchets must "
            "have one period. Choose one of those, or ask for value, index or cash."
        )
    if not lock_ins or not claim.contract.account_today:
        return floats([])
    dates = claim.base_of(lock_ins[0]).lock_in_dates(claim.horizon)
    if dates.size > MOST_RATCHETS:
        raise InputError(
            f"term and period make {dates.size:,} ratchets; the limit for risk and superhedge is "
            f"{MOST_RATCHETS:,}. Lengthen the period, or state a shorter term."
        )
    return dates


def _kink(excess: Array, cell: Array) -> Array:
    """What averaging over a hat of half-width `cell` adds to max(excess, 0).

    The grid's error then does not depend on where a kink falls between nodes, and extrapolates.
    """
    near = np.maximum(cell - np.abs(excess), 0)
    return near * np.square(near / np.maximum(cell, 1e-300)) / 6
