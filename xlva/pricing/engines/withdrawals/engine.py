"""The engine for a GMWB alone, whose holder draws fixed amounts or the best ones."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlva.contracts import CONTINUOUS, FEE, GMWB, RIDERS, Contract
from xlva.contracts.gmwb import TERM
from xlva.errors import InputError
from xlva.lives import Life, NoMortality
from xlva.markets import Market
from xlva.markets.diffusion import GeometricBrownian, SquaredBessel
from xlva.numerics.arrays import Array
from xlva.pricing.engines.engine import Engine, Scope, check_runs
from xlva.pricing.engines.withdrawals.solution import Solution
from xlva.pricing.fair_fee import single_fair_fee

# The relative change in a charge over which its slope is taken.
_NUDGE = 0.04
# Two runs can agree by chance, so the error claims no less than this share of the value.
_LEAST_ERROR = 5e-5


class WithdrawalEngine(Engine):
    name = "withdrawal grid"
    scope = Scope(
        riders=("gmwb",),
        terms=("annual_amount", "strategy", "penalty", "final", "balance", "withdrawal_rate"),
        bases={"rollup": ("base",)},
    )
    book_bump = 0.01

    def __init__(self, contract: Contract, market: Market, life: Life) -> None:
        super().__init__(contract, market, life)
        self.bumps = (0.025, 0.05) if contract["strategy"] == "optimal" else (0.01, 0.01)

    @classmethod
    def objection(cls, contract: Contract, market: Market) -> str:
        if type(market.diffusion()) not in (GeometricBrownian, SquaredBessel):
            return (
                f"market is model={market.model}, under which the {cls.name} is not offered. "
                "Use model=MMM, or model=BS without pricing=actuarial."
            )
        in_range = np.all((contract.term > 0) & (contract.term <= TERM.high))
        if contract.frequency == CONTINUOUS or contract.steps_a_year > 12 or not in_range:
            return f"The {cls.name} takes up to 12 dates a year, and a term {TERM}."
        is_planned = contract["method"] == "auto" and contract["strategy"] != "optimal"
        if is_planned and contract["withdrawal_rate"] is not None:
            return f"The {cls.name} gives no cash flows, so withdrawal_rate is left to projection."
        return super().objection(contract, market)

    @classmethod
    def best_withdrawal(cls, contract: Contract, market: Market, life: Life) -> Array:
        if "gmwb" not in contract.bases:
            raise InputError("withdrawal is an output of a GMWB. Ask for withdrawals, or another.")
        if objection := cls.objection(contract.unchecked(method="exact"), market):
            raise InputError(
                f"withdrawal is the best amount to draw, which needs a grid. {objection}"
            )
        return cls(contract, market, life)._each("withdrawal")

    def legs(self) -> dict[str, Array]:
        return {name: self._each(name) for name in ("guarantee", "fees", "charges")}

    def figure(self, name: str) -> Array:
        """The grid gives `contract` in one run, and the insurer's legs only in further ones."""
        ours = {"contract": "value", "gmwb": "guarantee"}.get(name, name)
        return np.zeros(self.contract.shape) if ours in ("premiums", *RIDERS) else self._each(ours)

    def error(self) -> Array:
        return self._each("error")

    def fair_fee(self) -> Array:
        return self._each("fair_fee")

    def delta(self) -> Array:
        return self._each("delta")

    def cashflows(self) -> dict[str, Array]:
        raise NotImplementedError("Valuation takes these from a projection.")

    def _each(self, name: str) -> Array:
        return np.reshape([getattr(one, name) for one in self._contracts], self.contract.shape)

    @cached_property
    def _contracts(self) -> list["_OneContract"]:
        check_runs(count := math.prod(self.contract.shape))
        life = None if isinstance(self.life, NoMortality) else self.life
        each = (GMWB.of(self.contract.at(cell)) for cell in range(count))
        return [_OneContract(one, self.market, life) for one in each]


@dataclass(frozen=True, eq=False)
class _OneContract:
    """Each figure is worked out when it is first asked for."""

    _contract: GMWB
    _market: Market
    _life: Life | None

    @cached_property
    def _today(self) -> tuple[float, float]:
        """The value, and the money that its hedge holds in the index."""
        solution, state = self._solved(self._contract), self._state
        today = float(solution.value(*state)), float(solution.exposure(*state))
        if self._contract.strategy != "optimal":
            return today
        # Where static withdrawals are best, their finer grid has the better figure.
        static = _OneContract(self._contract.but(strategy="static"), self._market, self._life)
        return max(today, static._today)

    @property
    def value(self) -> float:
        """All that the holder receives, after penalties."""
        return self._today[0]

    @property
    def guarantee(self) -> float:
        """What is drawn or paid beyond the account: the insurer's cost."""
        return max(self.net + self.fees + self.charges, 0.0)

    @property
    def fees(self) -> float:
        """Fees that the insurer earns."""
        return self._share_of_deductions(self._contract.fee)

    @cached_property
    def charges(self) -> float:
        """Penalties that the insurer keeps."""
        contract = self._contract
        if not contract.penalty:
            return 0.0
        nudge = _NUDGE * min(contract.penalty, 1 - contract.penalty)
        low, high = (
            self._value_of(contract.but(penalty=contract.penalty + x), self._for_slopes)
            for x in (-nudge, nudge)
        )
        return max((low - high) / (2 * nudge) * contract.penalty, 0.0)

    @property
    def net(self) -> float:
        """`guarantee - fees - charges`."""
        fund_fees = self._share_of_deductions(self._contract.fund_fee)
        return self.value + fund_fees - self._contract.account_today

    @cached_property
    def fair_fee(self) -> float:
        """The fee at which `net` is 0. Raises InputError where there is none."""

        def net(fee: float) -> float:
            return _OneContract(self._contract.but(fee=fee), self._market, self._life).net

        noise = _LEAST_ERROR * self.value
        fee = single_fair_fee(net, negligible=noise / 10)
        # Without interest `net` only nears 0 as the fee rises, and rounding would pass for a root.
        higher = np.minimum([2 * fee + 0.01, 1], np.nextafter(FEE.high, 0)).tolist()
        if fee and not any(net(each) < -noise for each in higher):
            raise InputError(
                "fair_fee does not exist: the guaranteed withdrawals alone are worth the account, "
                "so no fee pays for them. Raise the rate, or lower the guarantee."
            )
        return fee

    @property
    def delta(self) -> float:
        """The change in `value` per unit of account, as the index moves."""
        return self._today[1] / self._contract.account_today

    @cached_property
    def error(self) -> float:
        """An estimate of the numerical error in `value`, from a finer run."""
        finer = self._value_of(self._contract, fineness=1)
        return 3 * abs(finer - self.value) + _LEAST_ERROR * self.value

    @cached_property
    def withdrawal(self) -> float:
        """The best amount to draw if a withdrawal were due today, whatever the strategy."""
        optimal = self._solved(self._contract.but(strategy="optimal"))
        return float(optimal.best_withdrawal(*self._state))

    def _share_of_deductions(self, rate: float) -> float:
        return rate and self._deductions * rate / self._contract.deductions

    @cached_property
    def _deductions(self) -> float:
        high, low = (self._value_of(self._contract, self._for_slopes, x) for x in (_NUDGE, -_NUDGE))
        return (high - low) / (2 * _NUDGE)

    @property
    def _for_slopes(self) -> int:
        """The charges hang on just where the best strategy changes, so they need a finer grid."""
        return int(self._contract.strategy == "optimal")

    @property
    def _state(self) -> tuple[float, float, float, float]:
        return 0.0, 1.0, self._contract.account_today, self._contract.base_today

    def _solved(self, contract: GMWB, fineness: int = 0, refund: float = 0.0) -> Solution:
        return Solution(contract, self._market, self._life, fineness=fineness, refund=refund)

    def _value_of(self, contract: GMWB, fineness: int = 0, refund: float = 0.0) -> float:
        return float(self._solved(contract, fineness, refund).value(*self._state))
