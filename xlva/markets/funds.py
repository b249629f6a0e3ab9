"""Several lognormal funds, whose returns are correlated."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from xlva.errors import InputError, Limits
from xlva.markets.black import black
from xlva.markets.curve import RATE, Curve, check_curve
from xlva.markets.market import Market, Sample
from xlva.numerics.arrays import Array, Values, floats

MOST_FUNDS = 50
FUND_VOLATILITY = Limits(0, 2, open_high=True, percent=True)
CORRELATION = Limits(-1, 1, percent=True)
# Correlations that were rounded can leave a singular matrix's eigenvalues this far below 0.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Funds(Market):
    """A contract says with `funds` what it holds of each. Paths have a last axis of funds.

    `correlations` are those above the diagonal, row by row. Their matrix may be singular.

    >>> Funds(rate=0.03, vols=[0.2, 0.05], correlations=[0.3]).simulate([1, 2], 5).index.shape
    (5, 2, 2)
    """

    model: ClassVar[str] = "Funds"
    rate: float | Curve
    vols: tuple[float, ...]
    correlations: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_curve("rate", self.rate, RATE)
        for name, limits in (("vols", FUND_VOLATILITY), ("correlations", CORRELATION)):
            values = getattr(self, name)
            limits.check(name, values if np.size(values) else 0)
            if np.ndim(values) > 1:
                raise InputError(f"{name} is a table. Give one list, or use VA_FUNDS.")
            object.__setattr__(self, name, tuple(np.atleast_1d(floats(values)).tolist()))
        Limits(1, MOST_FUNDS).check_one("The number of vols", self.fund_count)
        if len(self.correlations) != (pairs := math.comb(self.fund_count, 2)):
            raise InputError(
                f"correlations has {len(self.correlations)} numbers, but {self.fund_count} funds "
                f"need {pairs}: those above the diagonal, row by row."
            )
        check_correlations(self._correlation_matrix)

    @property
    def deflates_by_discounting(self) -> bool:
        return True

    @property
    def fund_count(self) -> int:
        return len(self.vols)

    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        if self.fund_count > 1:
            raise InputError("model=Funds has no one index for an option. Use model=BS.")
        present_strike = strike * self.discount_factor(term)
        return black(side, order, spot, present_strike, self.vols[0] * np.sqrt(term))

    @property
    def shock_count(self) -> int:
        return len(self._loadings)

    def state_today(self) -> Array:
        return np.ones(self.fund_count)

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        loadings = self._loadings[..., None] * math.sqrt(end - start)
        # No matrix product, whose last digits could depend on the threads.
        moves = sum(loading * shock for loading, shock in zip(loadings, shocks, strict=True))
        return state * np.exp(moves - (loadings**2).sum(axis=0) / 2), 1.0

    def _sample_for_pricing(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        states = [np.ones((self.fund_count, paths))]
        for start, end in zip([0.0, *times], times, strict=False):
            shocks = random.standard_normal((self.shock_count, paths))
            states.append(self.advance(states[-1], start, end, shocks)[0])
        discount = self.discount_factor(times)
        index = np.moveaxis(floats(states[1:]), -1, 0) / discount[:, None]
        volatility = np.broadcast_to(floats(self.vols), index.shape)
        return index, volatility, np.broadcast_to(discount, index.shape[:2])

    def volatilities(self) -> Array:
        """A fund with no volatility, such as cash, is left as it is."""
        return floats([vol for vol in self.vols if vol])

    def with_volatilities(self, values: Array) -> Self:
        moved = iter(values.tolist())
        return self.but(vols=tuple(vol and next(moved) for vol in self.vols))

    @property
    def _correlation_matrix(self) -> Array:
        upper = np.zeros((self.fund_count, self.fund_count))
        upper[np.triu_indices(self.fund_count, 1)] = self.correlations
        return upper + upper.T + np.eye(self.fund_count)

    @cached_property
    def _loadings(self) -> Array:
        """Each fund's (columns) volatility from each independent shock (rows).

        The first shock is the average fund's, and each later one is that of the first fund that
        has some risk left. So the shocks move smoothly with the volatilities, as Greeks need.
        """
        left, rows = self._correlation_matrix, []
        for weights in (np.ones(self.fund_count) / self.fund_count, *np.eye(self.fund_count)):
            covariances = (left * weights).sum(axis=1)
            if (variance := (covariances * weights).sum()) > 10 * _ROUNDING:
                rows.append(covariances / np.sqrt(variance))
                left = left - np.outer(rows[-1], rows[-1])
        loadings = floats(rows)
        return loadings / np.sqrt((loadings**2).sum(axis=0)) * self.vols


def check_correlations(matrix: Array) -> None:
    if (least := np.linalg.eigvalsh(matrix)[0]) < -_ROUNDING * len(matrix):
        raise InputError(
            f"correlations contradict each other: their matrix has the eigenvalue {least:.3g}, "
            "below 0. Check them, and that they go row by row."
        )
