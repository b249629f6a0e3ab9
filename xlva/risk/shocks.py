"""The steps that Greeks and stresses share."""

import numpy as np

from xlva.contracts import RIDERS, Contract
from xlva.errors import InputError, check_choice
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, Lists, Values
from xlva.pricing import Valuation

# The present values that can be shocked. The first is the default.
FIGURES = ("guarantee", "value", "fees", "charges", "net", "death", "surrender", "maturity",
           "contract", "withdrawals", "premiums", *RIDERS)  # fmt: skip

NEARLY_ALL = 1 - 1e-12


def figure_of(contract: Contract, market: Market, life: Life, figure: str) -> Values:
    check_choice("figure", figure, FIGURES)
    return Valuation.of(contract, market, life).figure(figure)


def with_second_life_scaled(contract: Contract, factor: float) -> Contract:
    second = contract["joint_mortality"]
    return contract.but(joint_mortality=second.scaled(factor)) if second else contract


def with_lapses(contract: Contract, rates: Array) -> Contract:
    """A contract takes 100% only where it is plainly meant, so a shock may stop just short."""
    if rates.ndim > 1:
        return contract.unchecked(lapse=Lists(np.minimum(rates, NEARLY_ALL)))
    try:
        return contract.but(lapse=rates)
    except InputError:
        return contract.but(lapse=np.where(rates == 1, NEARLY_ALL, rates))
