"""Markets of the benchmark approach, where fair and formal risk-neutral prices part."""

from abc import abstractmethod
from typing import Self

import numpy as np
from scipy.special import ndtr

from xlva.errors import check_choice
from xlva.markets.black import TINY, black
from xlva.markets.curve import RATE, check_curve
from xlva.markets.market import Market, Sample
from xlva.numerics import bessel_powers
from xlva.numerics.arrays import Array, Values, floats, unwrap_numbers

PRICINGS = ("fair", "risk_neutral")

# Formal pricing keeps the paths that reach 0. They stay at this level, so that returns are defined.
_ABSORBED = 1e-100


class Benchmarked(Market):
    """The index is the growth-optimal portfolio. `pricing` is "fair" or "risk_neutral"."""

    pricing: str

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        check_curve("rate", self.rate, RATE)
        check_choice("pricing", self.pricing, PRICINGS)

    @property
    def has_real_world(self) -> bool:
        return True

    def other_pricing(self) -> Self:
        return self.but(pricing="risk_neutral" if self.pricing == "fair" else "fair")


class BesselMarket(Benchmarked):
    """The discounted index is the power `nu` of a squared Bessel process that starts at 1.

    Its dimension is 2 + 2 nu in the real world, and 2 - 2 nu under the probabilities that price,
    where it can reach 0. Fair pricing gives nothing to the paths that do.
    """

    @property
    @abstractmethod
    def nu(self) -> float:
        """The order of the Bessel process."""

    @abstractmethod
    def clock(self, term: Array) -> Array:
        """The transformed time phi on which the process runs."""

    @abstractmethod
    def option_before_expiry(
        self, side: int, order: int, spot: Array, present_strike: Array, a: Array
    ) -> Array:
        """As `option`, where `a` is half the non-centrality at expiry."""

    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        present_strike = strike * self.discount_factor(term)
        # An empty account is priced as the limit of a nearly empty one.
        spot = np.maximum(spot, np.maximum(present_strike * 1e-100, TINY))
        a = self.half_noncentrality(term)
        result = self.option_before_expiry(side, order, spot, present_strike, a)
        if term.all():
            return result
        return np.where(term > 0, result, black(side, order, spot, strike, np.zeros(())))

    def bond_share(self, term: Array) -> Array:
        if self.pricing == "fair":
            return bessel_powers.survival(self.nu, self.half_noncentrality(term))  # Marquardt 4.13
        return np.ones_like(term)

    def bond_elasticity(self, term: Array) -> Array:
        if self.pricing == "fair":
            return bessel_powers.survival_elasticity(self.nu, self.half_noncentrality(term))
        return np.zeros_like(term)

    def bond_shares_at(self, time: float, state: Array, terms: Array) -> Array:
        if self.pricing != "fair":
            return np.ones((terms.size, 1))
        ticks = np.maximum(self.clock(time + terms) - self.clock(floats(time)), 1e-200)
        return bessel_powers.survival(self.nu, state[0] ** (1 / self.nu) / (2 * ticks[:, None]))

    @property
    def shock_count(self) -> int:
        return 3

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        """Fair pricing steps the index given that it survives, and deflates by the chance of that,
        which is bounded where 1 over the index is not."""
        before, after = self.clock(floats([start, end]))
        if (tick := after - before) <= 0:
            return state, 1.0
        scaled, uniform = state[0] ** (1 / self.nu) / tick, ndtr(shocks[1])
        surviving = bessel_powers.survival(self.nu, scaled / 2)
        if self.pricing == "fair":
            uniform *= surviving
        # A chi-square of 2 nu degrees comes off, and the path is lost if nothing is left.
        room = np.maximum(scaled - 2 * bessel_powers.gamma_quantile(self.nu, uniform), 0)
        index = (tick * ((np.sqrt(room) + shocks[0]) ** 2 + shocks[2] ** 2)) ** self.nu
        if self.pricing == "fair":
            return np.maximum(index, _ABSORBED)[None], surviving
        return np.where(uniform < surviving, index, _ABSORBED)[None], 1.0

    def advance_in_real_world(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        before, after = self.clock(floats([start, end]))
        if (tick := after - before) <= 0:
            return state, 0.0
        scaled = state[0] ** (1 / self.nu) / tick
        # A non-central chi-square of 2 + 2 nu degrees
        moved = (np.sqrt(scaled) + shocks[0]) ** 2 + shocks[2] ** 2
        moved += 2 * bessel_powers.gamma_quantile(self.nu, ndtr(shocks[1]))
        return ((tick * moved) ** self.nu)[None], 2 * self.nu * np.sqrt(2 / (scaled + moved))

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        discounted = np.empty((paths, times.size))
        level = np.ones(paths)
        for column, tick in enumerate(np.diff(self.clock(times), prepend=0)):
            if tick > 0:
                level = tick * random.noncentral_chisquare(2 + 2 * self.nu, level / tick)
            discounted[:, column] = level**self.nu
        index = discounted / self.discount_factor(times)
        return index, self.volatility_paths(times, discounted), 1 / index  # Marquardt 4.6

    def half_noncentrality(self, term: Array) -> Array:
        return 0.5 / np.maximum(self.clock(term), 1e-50)

    def jump_shares(self) -> dict[float, float]:
        return {}
