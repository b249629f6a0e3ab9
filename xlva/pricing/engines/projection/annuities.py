"""The life annuity that a GMIB buys at the term, priced within each scenario."""

from dataclasses import dataclass

import numpy as np

from xlva.contracts import Contract
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats, over_time
from xlva.pricing.decrements import closed_lives, lifespan, survivors

# A payment this unlikely adds nothing to an annuity's price.
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Annuities:
    """For each policy, its term, and today's value at that term of each yearly payment."""

    terms: Array
    payments: list[Array]

    @staticmethod
    def of(contract: Contract, market: Market, life: Life) -> "Annuities":
        """With `income_interest`, the payments are the income that 1 of base buys at that rate."""
        contract, life = closed_lives(contract, life)
        term = floats(contract.term)
        try:
            years = np.arange(max((lifespan(contract, life) - term).max(), 0) + 1)
        except InputError:
            raise InputError(
                "A gmib buys a life annuity, so it needs mortality. Give one."
            ) from None
        times = over_time(term) + years
        alive, discount = survivors(contract, life, times), market.discount_factor(times)
        alive = alive / np.maximum(alive[:, :1], 5e-324)
        alive[:, 0] = 1
        payments = alive * discount / discount[:, :1]
        if (interest := contract["income_interest"]) is not None:
            # A running sum, whose last digits do not depend on the other policies' years
            paid = alive * (alive > _NEGLIGIBLE) * np.exp(-over_time(interest) * years)
            payments = payments / paid.cumsum(axis=1)[:, -1:]
        counts = np.count_nonzero(alive > _NEGLIGIBLE, axis=1)
        return Annuities(term, [row[:count] for row, count in zip(payments, counts, strict=True)])

    def prices(self, market: Market, states: list[Array]) -> Array:
        """A row of prices for each policy, whose market at the term is in its one of `states`."""
        prices, bonds_at = np.empty((len(states), states[0].shape[-1])), (-1.0, 0)
        for i in np.lexsort((floats([-x.size for x in self.payments]), self.terms)).tolist():
            term, payments = float(self.terms[i]), self.payments[i]
            if bonds_at != (at := (term, states[i].ctypes.data)):
                years = np.arange(payments.size, dtype=float)
                bonds_at, bonds = at, market.bond_shares_at(term, states[i], years)
            prices[i] = (payments[:, None] * bonds[: payments.size]).sum(axis=0)
        return prices
