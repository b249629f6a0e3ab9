"""The Black-Scholes market."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from xlva.errors import InputError, check_choice
from xlva.markets.curve import RATE, Curve
from xlva.markets.diffusion import Diffusion, GeometricBrownian
from xlva.markets.lognormal import Lognormal
from xlva.markets.market import Sample
from xlva.numerics.arrays import Array, Values, floats


@dataclass(frozen=True)
class BlackScholes(Lognormal):
    """A lognormal index, on a flat rate or a zero curve.

    `drift` is the index's real-world rate of return. Simulation uses it (the forward rate, without
    one), and `pricing="actuarial"` prices an option as its expected payoff under it, discounted at
    `rate`.

    >>> BlackScholes(vol=0.2, rate=0.05).put(100, 100, 1)
    5.573526022
    """

    model: ClassVar[str] = "BS"
    vol: float | Curve
    rate: float | Curve
    drift: float | None = None
    pricing: str = "risk_neutral"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("pricing", self.pricing, ("risk_neutral", "fair", "actuarial"))
        if self.drift is not None:
            RATE.check_one("drift", self.drift)
        elif self.pricing == "actuarial":
            raise InputError(
                "pricing=actuarial needs the index's drift. Add one, such as drift=8%."
            )

    @property
    def deflates_by_discounting(self) -> bool:
        return self.drift is None

    @property
    def has_real_world(self) -> bool:
        return self.drift is not None

    def index_worth(self, term: Array) -> Array:
        return self._excess_growth(term) if self.pricing == "actuarial" else np.ones_like(term)

    def expected_growth(self, term: Array) -> Array:
        return self.index_worth(term) / self.discount_factor(term)

    def diffusion(self) -> Diffusion | None:
        return None if self.pricing == "actuarial" else GeometricBrownian(self.variance)

    def later(self, time: float, index: float, until: float) -> Self:
        before, after = self.variance(floats([time, until]))
        return self.but(vol=float(np.sqrt((after - before) / (until - time))))

    def for_accounts(self) -> Self:
        return self.but(pricing="risk_neutral") if self.pricing == "actuarial" else self

    def advance_in_real_world(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        dates = floats([start, end])
        (before, after), (low, high) = self.variance(dates), self._excess_growth(dates)
        deviation = np.sqrt(after - before)
        return state * (high / low) * np.exp(deviation * shocks[0] - deviation**2 / 2), deviation

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        index, volatility, discount = super().sample(times, paths, random)
        excess, variances = self._excess_growth(times), np.diff(self.variance(times), prepend=0)
        if self.drift is None or self.pricing == "actuarial":
            return index * excess, volatility, discount
        # Girsanov's density, from each step's return and its price of risk.
        premiums = np.diff(np.log(excess), prepend=0)
        noise = np.diff(np.log(index * discount), prepend=0) + variances / 2
        density = -premiums / np.maximum(variances, 1e-300) * (noise + premiums / 2)
        return index * excess, volatility, discount * np.exp(density.cumsum(axis=1))

    def _excess_growth(self, term: Array) -> Array:
        """Real-world growth over that of the savings account."""
        if self.drift is None:
            return np.ones_like(term)
        return np.exp(self.drift * term) * self.discount_factor(term)
