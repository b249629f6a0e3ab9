"""What every engine offers, and how it says what it can price."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from xlva.contracts import RIDERS, TERMS, Contract
from xlva.contracts.terms import BASE_TERMS, DYNAMIC_TERMS
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.fair_fee import fair_fee

# The present values from which the other outputs follow. Each rider's own cost is one too.
LEGS = ("death", "surrender", "maturity", "withdrawals", "premiums", "guarantee", "fees", "charges")
# What rounding leaves uncertain in a sum of closed forms, as a share of it.
ROUNDING_ERROR = 1e-12
MOST_RUNS = 10_000

# Every engine handles these, or else they do not bear on the contract's value.
_COMMON_TERMS = {
    *("premium", "age", "term", "account", "elapsed", "fee", "fund_fee", "frequency"),
    *("method", "paths", "seed", "fractional", "funds", *DYNAMIC_TERMS),
}


@dataclass(frozen=True)
class Scope:
    """The riders, the further terms, and for each kind of base the terms, that a method handles."""

    riders: Collection[str]
    terms: Collection[str]
    bases: Mapping[str, Collection[str]]

    def first_outside(self, contract: Contract) -> str:
        """The first thing that the contract says and this scope does not list, or else ""."""
        for rider, base in contract.bases.items():
            if rider not in self.riders or base.kind not in self.bases:
                return f"{rider}={base.kind}"
            for name in BASE_TERMS:
                if name not in self.bases[base.kind] and not TERMS[name].is_default(base[name]):
                    return f"{name} with {rider}={base.kind}"
        for name, value in contract.settings.items():
            if name in _COMMON_TERMS or name in self.terms or name in RIDERS:
                continue
            term = TERMS.get(name)
            is_used = term and not (term.riders and contract.bases.keys().isdisjoint(term.riders))
            if term and is_used and not term.bases and not term.is_default(value):
                return f"{name}={value}" if isinstance(value, str) else name
        return ""


class Engine(ABC):
    """One method's valuation of a contract, or of a grid. Figures are in the grid's shape."""

    name: ClassVar[str]
    scope: ClassVar[Scope]
    # Relative bumps for a slope, and for gamma, which magnifies noise more. Each is as narrow as
    # the method's noise allows, since a wide one could straddle a change in the best strategy.
    bumps: tuple[float, float]
    book_bump: ClassVar[float]

    def __init__(self, contract: Contract, market: Market, life: Life) -> None:
        self.contract, self.market, self.life = contract, market, life

    @classmethod
    def objection(cls, contract: Contract, market: Market) -> str:
        """Why the engine declines the contract, in a sentence, or "" if it accepts."""
        return cls.objection_to_terms(contract, market)

    @classmethod
    def objection_to_terms(cls, contract: Contract, market: Market) -> str:
        outside = cls.scope.first_outside(contract)
        if market.fund_count > 1 and "fund_fees" not in cls.scope.terms:
            outside = "several funds"
        return outside and f"The {cls.name} does not handle {outside}."

    @abstractmethod
    def legs(self) -> dict[str, Array]:
        """Those of `LEGS` and of the riders that are not 0."""

    @abstractmethod
    def error(self) -> Array:
        """An estimate of the numerical error in `guarantee`."""

    @abstractmethod
    def cashflows(self) -> dict[str, Array]:
        """For one contract, by step: time, in_force, deaths, lapses and the legs."""

    def figure(self, name: str) -> Array:
        """A leg, a rider's cost, `contract` or `net`."""
        legs = self._legs
        return derived(
            name, lambda leg: legs[leg] if leg in legs else np.zeros(self.contract.shape)
        )

    def fair_fee(self) -> Array:
        def net(contract: Contract) -> Array:
            return type(self)(contract, self.market, self.life).figure("net")

        return fair_fee(self.contract, net)

    def delta(self) -> Array:
        """The change in `contract` per unit of account, as the index moves."""
        return self.slope_in_index("contract", self.bumps[0])

    def slope_in_index(self, figure: str, bump: float) -> Array:
        contract = self.contract
        # A smaller account's move would be lost in the rounding of the guarantee.
        account = np.maximum(contract.account_today, 1e-6 * contract.base_today + 1e-100)
        up, down = (
            type(self)(contract.but(account=account * x), self.market.moved(x), self.life)
            for x in (1 + bump, 1 - bump)
        )
        slope = (up.figure(figure) - down.figure(figure)) / (2 * bump * account)
        # An empty account has none: under the MMM the ratio grows without limit as it empties.
        return np.where(contract.account_today > 0, slope, 0.0)

    @cached_property
    def _legs(self) -> dict[str, Array]:
        return self.legs()


def derived(name: str, leg: Callable[[str], Array]) -> Array:
    """An output from the legs."""
    if name == "contract":
        return leg("death") + leg("surrender") + leg("maturity") + leg("withdrawals")
    return leg("guarantee") - leg("fees") - leg("charges") if name == "net" else leg(name)


def check_runs(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(
            f"The grid needs {runs:,} numerical runs for its guarantee or behaviour; the limit is "
            f"{MOST_RUNS:,}. Value fewer at a time."
        )


def check_finite(figures: Array) -> Array:
    if not np.isfinite(figures).all():
        raise InputError("The guarantee is too large to compute. Shorten the term.")
    return figures
