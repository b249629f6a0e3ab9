"""The engine for dynamic lapse and optimal surrender."""

import math

from xlva.contracts import Contract
from xlva.contracts.dates import is_multiple
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import floats
from xlva.pricing.engines.analytic.engine import ROLLUP_TERMS, Analytic
from xlva.pricing.engines.analytic.flows import Outcome
from xlva.pricing.engines.behaviour.passes import outcome
from xlva.pricing.engines.engine import Scope, check_runs


class BehaviourEngine(Analytic):
    """It finds who leaves and what the guarantee pays. The account's legs follow as for static."""

    name = "behaviour grid"
    scope = Scope(
        riders=("gmdb", "gmab"),
        terms=("lapse", "surrender_charges", "behaviour", "joint_age", "joint_mortality"),
        bases={**Analytic.scope.bases, "rollup": ROLLUP_TERMS},
    )
    book_bump = 0.01

    def __init__(self, contract: Contract, market: Market, life: Life) -> None:
        super().__init__(contract, market, life)
        self.bumps = (0.005, 0.02) if contract["behaviour"] == "optimal" else (0.01, 0.01)
        self.least_error = 1e-5

    @classmethod
    def objection(cls, contract: Contract, market: Market) -> str:
        first, *others = contract.watched_bases.values()
        if objection := cls.objection_to_terms(contract, market) or cls._objection_to_bases(
            contract
        ):
            return objection
        if market.diffusion() is None:
            return (
                f"The {cls.name} is offered under model=MMM, and under model=BS without "
                f"pricing=actuarial, but not under this market (model={market.model})."
            )
        if not all(map(first.same_as, others)):
            return (
                f"The {cls.name} holds one base, but death and maturity have different guarantees."
            )
        if first.locks_in and not is_multiple(floats(first.period), 1 / contract.steps_a_year):
            return (
                f"The {cls.name} needs each lock-in at the end of a step. "
                "Set frequency so that period is a whole number of steps."
            )
        return ""

    def outcome(self, contract: Contract, life: Life, fineness: int) -> Outcome:
        return outcome(contract, self.market, life, fineness)

    def most_at_a_time(self, contract: Contract) -> float:
        check_runs(math.prod(contract.shape))
        return 1
