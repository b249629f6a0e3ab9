"""The result of valuing a GMWB."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlva.contracts import FEE, GMWB
from xlva.errors import InputError
from xlva.lives import Life, NoMortality
from xlva.markets import Market
from xlva.pricing.engines.withdrawals.solution import Solution
from xlva.pricing.fair_fee import single_fair_fee

GMWB_OUTPUTS = (
    "value",
    "guarantee",
    "fees",
    "charges",
    "net",
    "fair_fee",
    "delta",
    "error",
    "withdrawal",
)

# The relative change in a charge over which its slope is taken.
_NUDGE = 0.04
# Two runs can agree by chance, so the error claims no less than this share of the value.
_LEAST_ERROR = 5e-5


@dataclass(frozen=True, eq=False, repr=False)
class GMWBValuation:
    """Present values in the premium's currency. Each is worked out when it is first asked for."""

    _contract: GMWB
    _market: Market
    _life: Life | None

    @staticmethod
    @lru_cache(maxsize=64)
    def of(contract: GMWB, market: Market, life: Life | None = None) -> "GMWBValuation":
        life = None if isinstance(life, NoMortality) else life
        if life is not None and contract.age is None:
            raise InputError("mortality needs the holder's age. Add one, such as age=65.")
        valuation = GMWBValuation(contract, market, life)
        _ = valuation.value  # Bad input is refused now, not later.
        return valuation

    @cached_property
    def _today(self) -> tuple[float, float]:
        """The value, and the money that its hedge holds in the index."""
        solution, state = self._solved(self._contract), self._state
        today = float(solution.value(*state)), float(solution.exposure(*state))
        if self._contract.strategy != "optimal":
            return today
        # Where static withdrawals are best, their finer grid has the better figure.
        static = GMWBValuation(self._contract.but(strategy="static"), self._market, self._life)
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
            return GMWBValuation(self._contract.but(fee=fee), self._market, self._life).net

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
        if not self._contract.account_today:
            raise InputError("delta is per unit of account, and account is 0. Ask for the value.")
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
        return rate and self._deductions * rate / (self._contract.fee + self._contract.fund_fee)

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

    def __repr__(self) -> str:
        return f"GMWBValuation(value={self.value!r})"
