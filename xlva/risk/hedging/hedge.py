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


class NoFigureError(InputError):
    """The hedge lacks this figure under its market, though it has the others."""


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
        """Money held in the index (Theorems 3.5.3, 3.6.2 and 3.8.1).

        It is the claim's covariance with the index over the index's variance. So each jump's
        slope counts by that jump's share of the variance, and delta by the rest.
        """
        claim, shares = self._claim, check_hedgeable(self._claim.market)

        def slope(start: float, end: float) -> float:
            before, after = (sum(_legs(claim.moved(1 + x)).values()) for x in (start, end))
            return (after - before) / (end - start)

        from_jumps = sum(share * slope(0, size) for size, share in shares.items())
        return self._lives * ((1 - sum(shares.values())) * slope(-_MOVE, _MOVE) + from_jumps)

    @property
    def cash(self) -> float:
        """Money held in the savings account."""
        return self.value - self.index

    @property
    def risk(self) -> float:
        """The standard deviation of the hedge's further costs, discounted by the savings account,
        under the probabilities that price the claim."""
        _check_on_grid("risk", self._claim.market)
        return math.sqrt(self._lives * intrinsic_risk(self._claim))

    @property
    def superhedge(self) -> float:
        """The least capital that meets the claim whenever the lives leave."""
        _check_on_grid("superhedge", self._claim.market)
        return max(self._lives * superhedging_price(self._claim), self.value)

    def __repr__(self) -> str:
        return f"Hedge(value={self.value!r})"


def check_hedgeable(market: Market) -> dict[float, float]:
    """The market's `jump_shares`. Where rates are random, a hedge would need bonds too."""
    if (shares := market.jump_shares()) is None:
        raise InputError(
            "market must be model=BS (not pricing=actuarial), model=MMM, model=CEV or model=Jump "
            "for a hedge: only there does the claim's value move with the index alone. Choose one "
            "of them."
        )
    return shares


def _check_on_grid(name: str, market: Market) -> None:
    if market.diffusion() is None:
        raise NoFigureError(
            f"{name} is found on a grid that holds only model=MMM, and model=BS without "
            f"pricing=actuarial, but market is model={market.model}. Choose one of those, or ask "
            "for another output."
        )


_legs = cached_for_claim(Claim.legs)
