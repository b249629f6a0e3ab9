"""The risk-minimising strategy, and the risk that it leaves."""

import math
from dataclasses import dataclass

from xlva.errors import InputError, Limits
from xlva.markets import Market
from xlva.risk.hedging.claim import Claim, cached_for_claim
from xlva.risk.hedging.residual import intrinsic_risk, superhedging_price

HEDGE_OUTPUTS = ("value", "index", "cash", "risk", "superhedge")
LIVES = Limits(1, 1e12)

_MOVE = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Hedge:
    """Today's hedge for a group of like, independent lives, in the premium's currency."""

    _claim: Claim
    _lives: float

    def __post_init__(self) -> None:
        LIVES.check_whole("lives", self._lives)

    @property
    def legs(self) -> dict[str, float]:
        """The value of each benefit, by its name."""
        return {name: self._lives * value for name, value in _legs(self._claim).items()}

    @property
    def value(self) -> float:
        """The price of the claim, which is what the strategy holds in all."""
        return sum(self.legs.values())

    @property
    def index(self) -> float:
        """Money held in the index (Theorems 3.5.3, 3.6.2 and 3.8.1)."""
        check_complete(self._claim.market)
        up, down = (sum(_legs(self._claim.moved(1 + m)).values()) for m in (_MOVE, -_MOVE))
        return self._lives * (up - down) / (2 * _MOVE)

    @property
    def cash(self) -> float:
        """Money held in the savings account."""
        return self.value - self.index

    @property
    def risk(self) -> float:
        """The standard deviation of the hedge's further costs, discounted by the savings account,
        under the probabilities that price the claim."""
        check_complete(self._claim.market)
        return math.sqrt(self._lives * intrinsic_risk(self._claim))

    @property
    def superhedge(self) -> float:
        """The least capital that meets the claim whenever the lives leave."""
        check_complete(self._claim.market)
        return max(self._lives * superhedging_price(self._claim), self.value)

    def __repr__(self) -> str:
        return f"Hedge(value={self.value!r})"


def check_complete(market: Market) -> None:
    """Where rates are random or the index jumps, index and cash leave market risk too."""
    if market.diffusion() is None:
        raise InputError(
            "market must be model=BS (not pricing=actuarial) or model=MMM for a hedge: only there "
            "do index and cash remove all market risk. Choose one of them."
        )


_legs = cached_for_claim(Claim.legs)
