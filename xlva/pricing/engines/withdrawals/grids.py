"""Grids of the account for a GMWB, and the expectation from one date back to the one before.

The account is `units` times `price`, the price of one unit after fees. Units change only by
withdrawals, so between dates only the price moves. Values are arrays of balance, price and units,
in the money of their own date. The grids are the same on every date.
"""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import cast

import numpy as np

from xlva.contracts import GMWB
from xlva.errors import InputError
from xlva.markets import Market
from xlva.markets.diffusion import Diffusion, GeometricBrownian
from xlva.numerics.arrays import Array, floats
from xlva.numerics.cubic import cubic_stencils, stretched
from xlva.numerics.mesh import Mesh

_REACH = 6.0
# At a density of 1. Time and memory grow with its square.
MOST_PRICES = 1500
MOST_STATES = 1_200_000
# At this volatility or more, and one date a year, a density of 1 is good to 1e-4 of premium.
_ORDINARY_VOLATILITY = 0.14
_MOST_DENSITY = 8.0


def grid_for(contract: GMWB, market: Market, fineness: int) -> "WithdrawalGrid":
    """Each step of `fineness` divides every spacing by 1.6."""
    law = cast(Diffusion, market.diffusion())
    kind = AccountGrid if isinstance(law, GeometricBrownian) else IndexGrid
    return kind(contract, market, law, fineness)


class WithdrawalGrid(ABC):
    prices: Array
    units: Array
    # The relative spacing that suits accounts of about the balance's size.
    spacing: float

    def __init__(self, contract: GMWB, market: Market, law: Diffusion, fineness: int) -> None:
        self.law, self._market = law, market
        is_optimal = contract.strategy == "optimal"
        self._balances = contract.base_today / contract.contractual_amount if is_optimal else 1
        # One balance in place of many leaves time for a finer grid.
        self._least_density = 1 if is_optimal else 2
        self.density = 1.6**fineness * self._least_density
        self._deductions, self._dates = contract.deductions, contract.dates
        self._step = 1 / contract.frequency
        # These set the grid's scale, so an empty account or balance needs a stand-in.
        self.price_today = max(contract.account_today, 1e-6 * contract.premium)
        self.balance = max(contract.base_today, 1e-6 * contract.premium)
        self._lay_out()
        self._shocks = Mesh(np.linspace(0, 1, int(40 * self.density) + 1), order=4)

    @abstractmethod
    def _lay_out(self) -> None: ...

    @abstractmethod
    def expected(self, values: Array, start: float, end: float) -> Array:
        """The mean of `values` at `end`, from each node at `start`. It is not discounted."""

    @abstractmethod
    def read(self, values: Array, rows: Array, price: Array, account: Array) -> Array:
        """Values off the grid, at the balances in `rows`. The last three broadcast."""

    def highest_level(self, time: float) -> float:
        """The level of the discounted index up to which values are sound, until `time`."""
        return np.inf

    @property
    def accounts(self) -> Array:
        return self.prices[:, None] * self.units

    def price_per_level(self, times: Array | float) -> Array:
        """The price of a unit over the discounted index."""
        times = floats(times)
        return (
            self.price_today
            * np.exp(-self._deductions * times)
            / self._market.discount_factor(times)
        )

    def landings(
        self, start: float, end: float, prices: Array, shifts: Array
    ) -> tuple[Array, Array]:
        """Prices at `end` (last axis, rising from 0) that follow each price at `start`, and their
        probabilities when that price is first multiplied by each of `shifts` (first axis)."""
        law, variance = self.law, self.law.variance(start, end)
        levels = prices[..., None] / self.price_per_level(start)
        low, high = law.span(variance, _REACH + 0.5, law.coordinate(levels))
        z = low + (high - low) * self._shocks.nodes
        starts = law.coordinate(np.multiply.outer(shifts, levels))
        chances = law.density(variance, starts, z) * (high - low) * self._shocks.weights
        landings = np.concatenate([0 * levels, law.level(z) * self.price_per_level(end)], axis=-1)
        return landings, np.concatenate([law.absorbed(variance, starts), chances], axis=-1)

    def _refinement(self, volatility: float) -> float:
        """How many times finer the accounts must be than they are for an ordinary market.

        Each withdrawal leaves kinks, which only the next step's variance smooths, and each date
        adds its own error. The powers are fitted to runs on far finer grids.
        """
        density = np.sqrt(_ORDINARY_VOLATILITY / max(volatility, 1e-6)) * self._step**-0.4
        return max(min(float(density), _MOST_DENSITY) / self._least_density, 1)

    def _step_variances(self) -> Array:
        """Over a whole step that ends on each date, or that starts today."""
        starts = np.maximum(self._dates - self._step, 0)
        return floats([self.law.variance(t, t + self._step) for t in starts])

    def _tops(self, reach: float) -> Array:
        """The highest price that matters on each date."""
        highs = [self.law.span(v, reach)[1] for v in self.law.clock(self._dates)]
        return self.law.level(floats(highs)) * self.price_per_level(self._dates)


class AccountGrid(WithdrawalGrid):
    """Where returns do not depend on the index's level, the account alone is the state."""

    def _lay_out(self) -> None:
        self.density *= self._refinement(np.sqrt(self._step_variances().min() / self._step))
        self.spacing, self.prices = 0.05 / self.density, np.ones(1)
        # Far above the balance the value is linear in the account, as interpolation continues it.
        top = min(self._tops(_REACH).max(), 1e3 * max(self.balance, self.price_today))
        self.units = stretched(self.balance / 8, top, self.spacing)
        self._kernel = lru_cache(maxsize=2)(self._build_kernel)

    def expected(self, values: Array, start: float, end: float) -> Array:
        before, after = self.price_per_level(floats([start, end]))
        kernel = self._kernel(round(self.law.variance(start, end), 14), round(after / before, 13))
        return (values[:, 0] @ kernel)[:, None]

    def _build_kernel(self, variance: float, growth: float) -> Array:
        low, high = self.law.span(variance, _REACH + 0.5)
        z = np.linspace(low, high, max(int((high - low) / self.spacing), 30))
        chances = self.law.density(variance, 0.0, z)
        columns, weights = cubic_stencils(self.units, self.units[:, None] * (growth * np.exp(z)))
        size = self.units.size
        entries = columns * size + np.arange(size)[:, None, None]
        weights *= (chances / chances.sum())[:, None]
        return np.bincount(entries.ravel(), weights.ravel(), size * size).reshape(size, size)

    def read(self, values: Array, rows: Array, price: Array, account: Array) -> Array:
        columns, weights = cubic_stencils(self.units, account)
        return (values[rows[..., None], 0, columns] * weights).sum(axis=-1)


class IndexGrid(WithdrawalGrid):
    """The price, in its root, beside the units. The first price is 0: the index absorbed."""

    def _lay_out(self) -> None:
        scales, variances = np.sqrt(self.price_per_level(self._dates)), self._step_variances()
        widths = 0.7 / self.density * scales * np.sqrt(variances)
        # Roots are `bend * sinh(rate * i)`: as far apart as the dates that reach them allow.
        least = 0.8 * widths.min()
        rate = (np.sqrt(widths**2 - least**2) / np.sqrt(self._tops(3.5))).min()
        count = max(np.arcsinh(np.sqrt(self._tops(_REACH).max()) * rate / least) / rate, 4)
        if count / self.density > MOST_PRICES:
            raise InputError(
                f"market needs a grid of {count / self.density:,.0f} prices for this GMWB; the "
                f"limit is {MOST_PRICES:,}. Lower y0 or the frequency, or use model=BS."
            )
        places = rate * (np.arange(count) + 0.5)
        self._roots, self._weights = least / rate * np.sinh(places), least * np.cosh(places)
        # Euler-Maclaurin's correction of the midpoint rule, for an odd integrand.
        self._weights[:2] *= (1 - 97 / 960, 1 + 17 / 2880)
        self.prices = np.append(0, self._roots**2)

        def units(spacing: float) -> Array:
            nodes = stretched(0.1, 1, 0.8 * spacing)
            return nodes / nodes[-1]

        # The prices follow the variance already. The units do so as far as there is room.
        states = (self._balances + 2) * count / self.density * (units(0.08).size + 1)
        refinement = self._refinement(2 * np.sqrt(variances[0] / self._step))
        self.spacing = 0.08 / self.density / np.clip(MOST_STATES / states, 1, refinement)
        self.units = units(self.spacing)

    def highest_level(self, time: float) -> float:
        return float(self.law.level(self.law.span(self.law.variance(0, time), _REACH - 1)[1]))

    def expected(self, values: Array, start: float, end: float) -> Array:
        law, variance = self.law, self.law.variance(start, end)
        before, after = np.sqrt(self.price_per_level(floats([start, end])))
        starts = self._roots / before
        moves = law.density(variance, starts[:, None], self._roots / after) * self._weights
        kernel = np.zeros((self.prices.size,) * 2)
        kernel[0, 0], kernel[1:, 0] = 1, law.absorbed(variance, starts)
        # Exact totals keep sound the rows that this date never reaches, and the mesh cannot follow.
        surviving = -np.expm1(-(starts**2) / (2 * variance))
        moves *= (surviving / np.maximum(moves.sum(axis=1), 1e-300))[:, None]
        kernel[1:, 1:] = np.where(moves > 1e-30, moves, 0)
        return kernel @ values

    def read(self, values: Array, rows: Array, price: Array, account: Array) -> Array:
        price, account, rows = np.broadcast_arrays(price, account, rows)
        lines, line_weights = cubic_stencils(self.prices, price, lowest=1)
        columns, weights = cubic_stencils(self.units, account / np.maximum(price, 1e-300))
        near = values[rows[..., None, None], lines[..., None], columns[..., None, :]]
        inside = np.einsum("...ij,...i,...j->...", near, line_weights, weights)
        return np.where(price > 0, inside, values[rows, 0, 0])
