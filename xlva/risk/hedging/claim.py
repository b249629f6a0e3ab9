"""What one life may be paid, on each way of leaving and at maturity, and what that is worth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np

from xlva.contracts import CONTINUOUS, GUARANTEES, Base, Contract, Guarantee
from xlva.contracts.guarantees import guarantee_of
from xlva.errors import InputError, Limits, check_choice, naming, short_repr
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats, over_time, unwrap_numbers
from xlva.pricing import Valuation
from xlva.pricing.caching import is_unchanging
from xlva.pricing.decrements import as_valued, exits, life_for, term_in_years
from xlva.pricing.engines.analytic.lock_ins import has_lock_in_method
from xlva.pricing.engines.analytic.shortfall import account_worth, shortfall
from xlva.pricing.engines.engine import Scope

CLAIMS = ("benefit", "guarantee")
MATURITY = "maturity"
SHARE = Limits(0, 10, percent=True)
MOST_BENEFITS = 20

_Result = TypeVar("_Result")
_SCOPE = Scope(
    riders=("gmdb", "gmab"),
    terms=(),
    bases=dict.fromkeys(GUARANTEES, ("base", "rollup", "compounding", "period")),
)


@dataclass(frozen=True)
class Benefit:
    """`share` of the greater of the account and `guarantee`, paid at the moment of leaving.

    `rates` are those of the cause as if it acted alone. The benefit at maturity has none.
    """

    guarantee: Guarantee | None = None
    rates: Life | None = None
    share: float = 1.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        SHARE.check_one("share", self.share)
        if not isinstance(self.guarantee, Guarantee | None):
            raise InputError(
                f"guarantee is {short_repr(self.guarantee)}. Give one such as Rollup()."
            )


@dataclass(frozen=True)
class Claim:
    """`contract` gives the account, base, fees and term, and `benefits` the guarantees."""

    contract: Contract
    market: Market
    benefits: tuple[tuple[str, Benefit], ...]
    # Whether the account is part of the claim.
    whole: bool

    @classmethod
    def of_riders(cls, contract: Contract, market: Market, life: Life, claim: str) -> "Claim":
        """The benefits that `Valuation.value` counts: those with a guarantee, or else both."""
        _check_contract(contract)
        bases, life = contract.bases, as_valued(contract, life)[1]
        death, maturity = (guarantee_of(bases[x]) if x in bases else None for x in ("gmdb", "gmab"))
        benefits = {
            "death": Benefit(death, life, share=0.0 if maturity and not death else 1.0),
            MATURITY: Benefit(maturity, share=0.0 if death and not maturity else 1.0),
        }
        return cls.of(contract.but(death=None, maturity=None), market, benefits, claim)

    @classmethod
    def of(
        cls, contract: Contract, market: Market, benefits: Mapping[str, Benefit], claim: str
    ) -> "Claim":
        check_choice("claim", claim, CLAIMS)
        _check_contract(contract)
        _check_benefits(contract, benefits)
        _check_lock_ins(market, benefits)
        for benefit in benefits.values():
            guaranteed = contract.but(death=benefit.guarantee).with_term_on_its_date()
            contract = contract.but(term=guaranteed.term)
        closed = (
            (name, replace(each, rates=each.rates and life_for(contract, each.rates)))
            for name, each in benefits.items()
        )
        return cls(contract, market, tuple(closed), claim == "benefit")

    @property
    def causes(self) -> list[Benefit]:
        return [benefit for _, benefit in self.benefits if benefit.rates]

    @property
    def lives(self) -> list[Life]:
        """The rates of each cause."""
        return [benefit.rates for _, benefit in self.benefits if benefit.rates]

    @property
    def at_maturity(self) -> Benefit:
        """Nothing, where nobody can reach it."""
        reached = not self.contract.for_life and self.surviving(floats([self.horizon])).all()
        return dict(self.benefits).get(MATURITY, _NOTHING) if reached else _NOTHING

    @property
    def horizon(self) -> float:
        return float(term_in_years(self.contract, self.lives[0]))

    def surviving(self, times: Array) -> Array:
        """A row for each cause, as if it acted alone."""
        age, elapsed = over_time(self.contract.age), over_time(self.contract.elapsed)
        rows = []
        for name, benefit in self.benefits:
            if benefit.rates:
                with naming(name if len(self.lives) > 1 else ""):
                    rows.append(benefit.rates.survivors(age, times, elapsed))
        return floats(rows)

    def birthdays(self) -> Array:
        """The times at which any of the rates may jump."""
        age, elapsed = over_time(self.contract.age), over_time(self.contract.elapsed)
        kinks = (life.kinks(life.rated_age(age, elapsed), self.horizon) for life in self.lives)
        return np.concatenate([each.ravel() for each in kinks])

    def moved(self, factor: float) -> "Claim":
        """Once the index has moved by `factor`."""
        contract = self.contract.but(account=self.contract.account_today * factor)
        return replace(self, contract=contract, market=self.market.moved(factor))

    def base_of(self, guarantee: Guarantee) -> Base:
        return self.contract.but(death=guarantee).bases["gmdb"]

    def price(self, benefit: Benefit, times: Array) -> Array:
        """The value today of a benefit that is certain to be paid at each of `times`."""
        if not benefit.share:
            return np.zeros_like(times)
        base = self.base_of(benefit.guarantee) if benefit.guarantee else None
        above = shortfall(base, self.contract, self.market, times, fineness=0)
        return benefit.share * (above + self.whole * account_worth(self.contract, times))

    @np.errstate(over="ignore", invalid="ignore")
    def legs(self) -> dict[str, float]:
        """The value of each benefit (Theorem 3.8.1)."""
        end = floats([self.horizon])
        legs = {MATURITY: self.surviving(end).prod() * self.price(self.at_maturity, end)[0]}
        kinks = (*self.market.kinks(), *self.birthdays())
        names = [name for name, _ in self.benefits if name != MATURITY]
        for row, (name, cause, life) in enumerate(zip(names, self.causes, self.lives, strict=True)):
            alone = self.contract.but(death=cause.guarantee)
            if alone.for_life:
                Valuation.of(alone, self.market, life)  # Refuses a value that does not settle.
            leaving = exits(alone, life, kinks)
            spared = np.delete(self.surviving(leaving.times), row, axis=0).prod(axis=0)
            legs[name] = (leaving.deaths * spared) @ self.price(cause, leaving.times)
        if not np.isfinite(list(legs.values())).all():
            raise InputError("The guarantee is too large to compute. Shorten the term.")
        return {name: float(legs[name]) for name, _ in self.benefits}


_NOTHING = Benefit(share=0.0)


def _check_contract(contract: Contract) -> None:
    if not isinstance(contract, Contract):
        raise InputError(f"contract is {short_repr(contract)}. Give an xlva.Contract.")
    if contract.shape:
        raise InputError("contract is a grid, but a hedge is for one contract. Give single values.")
    if contract.frequency != CONTINUOUS:
        raise InputError(
            f"frequency is {contract.frequency}, but the hedge is in continuous time. "
            f'Set frequency to "{CONTINUOUS}".'
        )
    if any(np.any(contract[name]) for name in ("lapse", "surrender_charges")):
        raise InputError(
            "lapse and surrender_charges play no part in this hedge. Leave them out, "
            "or give lapse as one of several decrements."
        )
    outside = _SCOPE.first_outside(contract) or (contract["method"] == "projection" and "method")
    if any(base.amount != contract.base_today for base in contract.bases.values()):
        outside = "a base for one rider alone"
    if outside:
        raise InputError(f"This hedge does not handle {outside}. Leave it out.")


def _check_benefits(contract: Contract, benefits: Mapping[str, Benefit]) -> None:
    if contract.bases:
        raise InputError(
            "contract has a guarantee, but each decrement brings its own. Leave out death and "
            "maturity."
        )
    for name, benefit in benefits.items():
        if name == MATURITY and benefit.rates:
            raise InputError("maturity has rates, but is paid to all who stay. Leave them out.")
        if name != MATURITY and not benefit.rates:
            raise InputError(
                f'{short_repr(name)} has no rates. Give some, or name it "{MATURITY}".'
            )
        if benefit.guarantee and contract.but(death=benefit.guarantee).shape:
            raise InputError(f"{short_repr(name)} has a grid of roll-up rates. Give one rate.")
    causes = len(benefits) - (MATURITY in benefits)
    if not 0 < causes <= MOST_BENEFITS:
        raise InputError(f"decrements has {causes} causes of leaving. Give 1 to {MOST_BENEFITS}.")
    # Closing a table of invalidity would make everyone an invalid at its last age.
    if causes > 1 and contract.for_life:
        raise InputError('term is "life", but several decrements need a term in years. State it.')


def _check_lock_ins(market: Market, benefits: Mapping[str, Benefit]) -> None:
    guarantees = (benefit.guarantee for benefit in benefits.values() if benefit.share)
    if not has_lock_in_method(market) and any(x and x.as_base().locks_in for x in guarantees):
        raise InputError(
            f"Under model={market.model} a ratchet or reset is projected in steps, but this hedge "
            "is in continuous time. Use guarantee=rollup or another market, or take the delta "
            "from VA_GREEKS."
        )


def cached_for_claim(work_out: Callable[..., _Result]) -> Callable[..., _Result]:
    """Cache by the claim, since a sheet asks for many outputs of one hedge, a cell for each."""
    cached = lru_cache(maxsize=256)(work_out)

    @wraps(work_out)
    def choose(claim: Claim, *others: Any) -> _Result:
        return (cached if is_unchanging(claim.market, *claim.lives) else work_out)(claim, *others)

    return choose
