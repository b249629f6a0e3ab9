"""What one life may be paid, on each way of leaving and at maturity, and what that is worth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlva.contracts import CONTINUOUS, Contract, Guarantee
from xlva.errors import InputError, Limits, check_choice, naming, short_repr
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats, over_time
from xlva.pricing import Valuation
from xlva.pricing.batches import grid_shape, life_for
from xlva.pricing.decrements import exits, term_in_years
from xlva.pricing.engines.analytic.shortfall import account_worth, shortfall

CLAIMS = ("benefit", "guarantee")
MATURITY = "maturity"
SHARE = Limits(0, 10, percent=True)
MOST_BENEFITS = 20


@dataclass(frozen=True)
class Benefit:
    """`share` of the greater of the account and `guarantee`, paid at the moment of leaving.

    `rates` are those of the cause as if it acted alone. The benefit at maturity has none.
    """

    guarantee: Guarantee | None = None
    rates: Life | None = None
    share: float = 1.0

    def __post_init__(self) -> None:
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
        death, maturity = contract.death, contract.maturity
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
        age = over_time(self.contract.age)
        return np.concatenate([life.kinks(age, self.horizon).ravel() for life in self.lives])

    def moved(self, factor: float) -> "Claim":
        """Once the index has moved by `factor`."""
        contract = self.contract.but(account=self.contract.account_today * factor)
        return replace(self, contract=contract, market=self.market.moved(factor))

    def price(self, benefit: Benefit, times: Array) -> Array:
        """The value today of a benefit that is certain to be paid at each of `times`."""
        if not benefit.share:
            return np.zeros_like(times)
        above = shortfall(benefit.guarantee, self.contract, self.market, times, fineness=0)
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
    if grid_shape(contract):
        raise InputError("contract is a grid, but a hedge is for one contract. Give single values.")
    if contract.frequency != CONTINUOUS:
        raise InputError(
            f"frequency is {contract.frequency}, but the hedge is in continuous time. "
            f'Set frequency to "{CONTINUOUS}".'
        )
    if np.any(contract.lapse) or any(contract.surrender_charges):
        raise InputError(
            "lapse and surrender_charges play no part in this hedge. Leave them out, "
            "or give lapse as one of several decrements."
        )


def _check_benefits(contract: Contract, benefits: Mapping[str, Benefit]) -> None:
    if contract.death or contract.maturity:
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
        if benefit.guarantee and grid_shape(contract.but(death=benefit.guarantee)):
            raise InputError(f"{short_repr(name)} has a grid of roll-up rates. Give one rate.")
    causes = len(benefits) - (MATURITY in benefits)
    if not 0 < causes <= MOST_BENEFITS:
        raise InputError(f"decrements has {causes} causes of leaving. Give 1 to {MOST_BENEFITS}.")
    # Closing a table of invalidity would make everyone an invalid at its last age.
    if causes > 1 and contract.for_life:
        raise InputError('term is "life", but several decrements need a term in years. State it.')
