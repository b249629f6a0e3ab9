"""Policyholders who watch the market: dynamic lapse and optimal surrender.

The state is the index and the level that the base has locked in. For optimal surrender, a backward
pass finds what staying is worth. A forward pass then follows the policies and adds up each leg.
Values between dates are smooth and live on a coarse mesh of the index; all that happens on a date
has kinks, and is done on a fine one. Amounts are discounted to today throughout.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from xlva.contracts import Contract
from xlva.contracts.terms import DYNAMIC_TERMS
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.decrements import Exits, StepRates, step_rates
from xlva.pricing.engines.behaviour.grid import BehaviourGrid, Stage

# Nobody surrenders for less than this share of the account, which keeps noise out of exact ties.
_WORTH_THE_TROUBLE = 1e-7


def outcome(
    contract: Contract, market: Market, life: Life, fineness: int
) -> tuple[Exits, Array, Array]:
    """For one contract: who leaves when, and what the guarantee adds on death and at maturity.

    The exits weight each path by its account, so that they value what is paid from accounts.
    """
    rates = step_rates(contract, life)
    policies = _Policies(contract, rates, BehaviourGrid(contract, market, rates.edges, fineness))
    optimal = contract["behaviour"] == "optimal"
    return policies.forward(policies.backward() if optimal else {})


class _Policies:
    def __init__(self, contract: Contract, rates: StepRates, grid: BehaviourGrid) -> None:
        self._contract, self._rates, self._grid = contract, rates, grid
        self._charges = contract.surrender_charge(rates.policy_year)
        self._on_death, self._at_maturity = "gmdb" in contract.bases, "gmab" in contract.bases
        self._last = rates.surviving.size - 1
        # The forward pass starts with the stages that the backward one built last.
        self._stage = lru_cache(maxsize=128)(grid.stage)

    def backward(self) -> dict[int, Array]:
        """After each step but the last, what a policy is worth above its account if it stays."""
        staying_values: dict[int, Array] = {}
        for j in range(self._last, 0, -1):
            stage = self._stage(j)
            shortfall, lapsing = self._shortfall_and_lapses(j, stage)
            charge, surviving = self._charges[j] * stage.account, self._rates.surviving[j]
            if j == self._last:
                after = shortfall * self._at_maturity
            else:
                after = np.maximum(stage.values_after(staying_values[j]), -charge)
            on_death = (1 - surviving) * self._on_death * shortfall
            value = on_death - lapsing * charge + (surviving - lapsing) * after
            staying_values[j - 1] = value @ stage.kernel.T - stage.deducted
        return staying_values

    def forward(self, staying_values: dict[int, Array]) -> tuple[Exits, Array, Array]:
        mass, rates = self._grid.mass_today(), self._rates
        lapsed, on_death = np.zeros((2, self._last + 1))
        for j in range(self._last + 1):
            stage = self._stage(j)
            mass = mass @ stage.kernel
            shortfall, lapsing = self._shortfall_and_lapses(j, stage)
            staying = rates.surviving[j] - lapsing
            if j in staying_values:
                worth = stage.values_after(staying_values[j])
                gain = -(self._charges[j] + _WORTH_THE_TROUBLE) * stage.account - worth
                staying = staying * (1 - stage.share_where_positive(gain))
            on_death[j] = (1 - rates.surviving[j]) * (mass * shortfall).sum()
            accounts = mass * stage.account
            lapsed[j] = (accounts * (rates.surviving[j] - staying)).sum() / (accounts.sum() or 1)
            mass = mass * staying
            if j < self._last:
                mass = stage.mass_after(mass)
        return (
            rates.exits(np.clip(lapsed, 0, rates.surviving)),
            on_death * self._on_death,
            floats([(mass * shortfall).sum() * self._at_maturity]),
        )

    def _shortfall_and_lapses(self, j: int, stage: Stage) -> tuple[Array, Any]:
        contract, multiplier = self._contract, np.ones(())
        if contract["behaviour"] == "dynamic":
            slope, trigger, floor, cap = (contract[name] for name in DYNAMIC_TERMS)
            moneyness = stage.base / np.maximum(stage.account, 1e-150)
            multiplier = np.clip(1 - slope * (moneyness - trigger), floor, cap)
        lapsing = np.minimum(self._rates.lapsing[j] * multiplier, self._rates.surviving[j])
        return np.maximum(stage.base - stage.account, 0), lapsing
