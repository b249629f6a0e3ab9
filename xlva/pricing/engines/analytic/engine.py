"""The engine for death and maturity benefits with static lapses."""

import math

import numpy as np

from xlva.contracts import LIFE, Contract
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.decrements import life_for
from xlva.pricing.engines.analytic.batches import batches
from xlva.pricing.engines.analytic.cashflows import cashflow_columns
from xlva.pricing.engines.analytic.flows import TOTALS, Outcome, flows, static_outcome
from xlva.pricing.engines.analytic.lock_ins import has_lock_in_method
from xlva.pricing.engines.engine import ROUNDING_ERROR, Engine, Scope, check_finite, check_runs

ROLLUP_TERMS = ("base", "rollup", "compounding", "credited", "rollup_years", "cap", "stop_age")
LOCK_IN_TERMS = ("base", "period", "stop_age")


class Analytic(Engine):
    name = "analytic engine"
    scope = Scope(
        riders=("gmdb", "gmab"),
        terms=("lapse", "surrender_charges", "as_published", "joint_age", "joint_mortality"),
        bases={
            "rollup": (*ROLLUP_TERMS, "level"),
            "ratchet": LOCK_IN_TERMS,
            "reset": LOCK_IN_TERMS,
            "greater": (*ROLLUP_TERMS, *LOCK_IN_TERMS),
        },
    )
    book_bump = 1e-4

    def __init__(self, contract: Contract, market: Market, life: Life) -> None:
        super().__init__(contract, market, life)
        self.bumps = (2e-3, 2e-3) if contract.locks_in else (1e-4, 1e-4)
        # Two runs can agree by chance, so the error claims no less than this share of the base.
        self.least_error = 2e-8 * contract.locks_in

    @classmethod
    def objection(cls, contract: Contract, market: Market) -> str:
        if contract.locks_in and not has_lock_in_method(market):
            return f"The {cls.name} has no method for lock-ins under model={market.model}."
        return super().objection(contract, market) or cls._objection_to_bases(contract)

    @classmethod
    def _objection_to_bases(cls, contract: Contract) -> str:
        """Lock-ins are valued on the base's growth, which a base of 0 does not have."""
        for base in contract.bases.values():
            grows_from_nothing = base["compounding"] == "simple" and not np.all(base.amount)
            if grows_from_nothing and (base.locks_in or contract["behaviour"] != "static"):
                return f"The {cls.name} does not handle a simple roll-up on a base of 0."
        return ""

    def legs(self, fineness: int = 0) -> dict[str, Array]:
        """Each step up in `fineness` refines whatever is numerical."""
        contract = self.contract
        if contract.shape and not contract.for_life and (for_life := np.isinf(contract.term)).any():
            whole, stated = (
                self._grid_totals(contract.unchecked(term=term), fineness)
                for term in (LIFE, np.where(for_life, 0, contract.term))
            )
            return {leg: np.where(for_life, whole[leg], stated[leg]) for leg in TOTALS}
        return self._grid_totals(contract, fineness)

    def error(self) -> Array:
        finer = self.legs(fineness=1)["guarantee"]
        size = np.maximum(self.contract.account_today, self.contract.base_today)
        floor = ROUNDING_ERROR * abs(finer) + self.least_error * size
        return 3 * abs(finer - self.figure("guarantee")) + floor

    def cashflows(self) -> dict[str, Array]:
        contract = self.contract
        outcome = self.outcome(contract, life_for(contract, self.life), fineness=0)
        return cashflow_columns(contract, flows(contract, outcome))

    def outcome(self, contract: Contract, life: Life, fineness: int) -> Outcome:
        return static_outcome(contract, self.market, life, fineness)

    def most_at_a_time(self, contract: Contract) -> float:
        """Contracts that differ in their rates each need a run of the lock-in method."""
        for base in contract.bases.values():
            if base.locks_in:
                rates = (contract.deductions, base.first_lock_in(), *base.growth_terms())
                check_runs(math.prod(np.broadcast_shapes(*map(np.shape, rates))))
        return math.inf

    def _grid_totals(self, contract: Contract, fineness: int) -> dict[str, Array]:
        life = life_for(contract, self.life)
        if not contract.shape:
            return self._totals(contract, life, fineness)
        legs = {leg: np.empty(contract.shape) for leg in TOTALS}
        for block, part in batches(contract, life, self.most_at_a_time(contract)):
            for leg, values in self._totals(part, life, fineness).items():
                legs[leg][block] = values
        return legs

    @np.errstate(over="ignore", invalid="ignore")
    def _totals(self, contract: Contract, life: Life, fineness: int) -> dict[str, Array]:
        totals = flows(contract, self.outcome(contract, life, fineness)).totals()
        check_finite(floats(totals["guarantee"]))
        return totals
