"""Policyholders who watch the market: dynamic lapse and optimal surrender.

The state is the index and the level that the base has locked in. For optimal surrender, a backward
pass finds what staying is worth. A forward pass then follows the policies and adds up each leg.
Values between dates are smooth and live on a coarse mesh of the index; all that happens on a date
has kinks, and is done on a fine one. Amounts are discounted to today throughout.
"""

from typing import Any

import numpy as np

from xlva.contracts import Contract
from xlva.contracts.terms import DYNAMIC_TERMS
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.decrements import Exits, StepRates, step_rates
from xlva.pricing.engines.behaviour.grid import BehaviourGrid, Stage, grid_for, unit_of

# Nobody surrenders for less than this share of the account, which keeps noise out of exact ties.
_WORTH_THE_TROUBLE = 1e-7


def outcome(
    contract: Contract, market: Market, life: Life, fineness: int
) -> tuple[Exits, Array, Array]:
    """For one contract: who leaves when, and what the guarantee adds on death and at maturity.

    The exits weight each path by its account, so that they value what is paid from accounts.
    """
    rates = step_rates(contract, life)
    policies = _Policies(contract, rates, grid_for(contract, market, rates.edges, fineness))
    optimal = contract["behaviour"] == "optimal"
    leaving, on_death, at_maturity = policies.forward(policies.backward() if optimal else {})
    return leaving, unit_of(contract) * on_death, unit_of(contract) * at_maturity


class _Policies:
    def __init__(self, contract: Contract, rates: StepRates, grid: BehaviourGrid) -> None:
        self._contract, self._rates, self._grid = contract, rates, grid
        self._charges = contract.surrender_charge(rates.policy_year)
        self._on_death, self._at_maturity = "gmdb" in contract.bases, "gmab" in contract.bases
        self._last = rates.surviving.size - 1

    def backward(self) -> dict[int, Array]:
        """After each step but the last, what a policy is worth above its account if it stays."""
        staying_values: dict[int, Array] = {}
        for j in range(self._last, 0, -1):
            stage, surviving = self._grid.stage(j), self._rates.surviving[j]
            lapsing, charge = self._lapsing(j, stage), self._charges[j] * stage.account
            if j == self._last:
                value = stage.shortfall() * self._at_maturity
            else:
                value = np.maximum(stage.values_after(staying_values[j]), -charge)
            value *= surviving - lapsing
            value -= lapsing * charge
            if self._on_death:
                value += (1 - surviving) * stage.shortfall()
            staying_values[j - 1] = value @ stage.kernel.T - stage.deducted
        return staying_values

    def forward(self, staying_values: dict[int, Array]) -> tuple[Exits, Array, Array]:
        mass, rates = self._grid.mass_today(), self._rates
        lapsed, on_death = np.zeros((2, self._last + 1))
        for j, surviving in enumerate(rates.surviving):
            stage = self._grid.stage(j)
            mass = np.ascontiguousarray(mass @ stage.kernel)
            staying = surviving - self._lapsing(j, stage)
            if j in staying_values:
                worth = stage.values_after(staying_values[j])
                gain = -(self._charges[j] + _WORTH_THE_TROUBLE) * stage.account - worth
                staying = staying * (1 - stage.share_where_positive(gain))
            if self._on_death:
                on_death[j] = (1 - surviving) * _total(mass, stage.shortfall())
            accounts = mass * stage.account
            lapsed[j] = _total(accounts, surviving - staying) / (accounts.sum() or 1)
            mass *= staying
            if j < self._last:
                mass = stage.mass_after(mass)
        at_maturity = _total(mass, stage.shortfall()) * self._at_maturity
        return rates.exits(np.clip(lapsed, 0, rates.surviving)), on_death, floats([at_maturity])

    def _lapsing(self, j: int, stage: Stage) -> Any:
        contract, rates = self._contract, self._rates
        lapsing, surviving = rates.lapsing[j], rates.surviving[j]
        if contract["behaviour"] != "dynamic":
            return min(lapsing, surviving)
        slope, trigger, floor, cap = (contract[name] for name in DYNAMIC_TERMS)
        moneyness = stage.base / np.maximum(stage.account, 1e-150)
        least, most = (min(lapsing * multiplier, surviving) for multiplier in (floor, cap))
        return np.clip(lapsing * (1 + slope * trigger) - lapsing * slope * moneyness, least, most)


def _total(mass: Array, values: Any) -> float:
    # A dot product in BLAS would depend on the count of threads.
    return np.einsum("ij,ij->", mass, np.broadcast_to(values, mass.shape))
