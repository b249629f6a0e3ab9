"""The guaranteed minimum withdrawal benefit of Sun, Fergusson, Platen and Shevchenko."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from xlva.contracts.contract import EXIT_RATE, FEE
from xlva.contracts.guarantees import DATE_TOLERANCE, part_of_step_gone
from xlva.errors import AGE, AMOUNT, POSITIVE_AMOUNT, YEARS, InputError, Limits, check_choice
from xlva.numerics.arrays import Array, floats

STRATEGIES = ("static", "optimal", "none")
FINAL_PAYMENTS = ("penalised", "best")
TERM = Limits(0, 100, open_low=True)

_LIMITS = {
    "premium": Limits(1e-6, AMOUNT.high),
    "term": TERM,
    "fee": FEE,
    "fund_fee": FEE,
    "penalty": EXIT_RATE,
    "elapsed": YEARS,
}
_OPTIONAL_LIMITS = {"account": AMOUNT, "base": AMOUNT, "annual_amount": POSITIVE_AMOUNT, "age": AGE}


@dataclass(frozen=True)
class GMWB:
    """The holder may draw the premium back over the term, whatever becomes of the account.

    Attributes:
        premium: The single premium.
        term: Years left.
        fee: Taken from the account and earned by the insurer, a year, continuously.
        penalty: The share kept of whatever is drawn above the contractual amount.
        strategy: "static" (the contractual amount), "optimal", "none", or the amount to draw on
            each coming date.
        fund_fee: Taken from the account, but not earned by the insurer.
        frequency: Withdrawal dates a year, counted from issue.
        final: With account W, balance A and contractual amount G, "penalised" pays
            `max(W, A) - penalty (A - G)+` at the end, and "best" `max(W, A - penalty (A - G)+)`.
        account: The account today, if not the premium.
        base: The guarantee balance left today, if not the premium.
        elapsed: Years since issue.
        annual_amount: The contractual amount a year, if not the premium over the whole term.
        age: Today's, for valuing with mortality. Death pays the account.
    """

    premium: float
    term: float
    _: KW_ONLY
    fee: float = 0.0
    penalty: float = 0.0
    strategy: str | Sequence[float] = "static"
    fund_fee: float = 0.0
    frequency: int = 1
    final: str = "penalised"
    account: float | None = None
    base: float | None = None
    elapsed: float = 0.0
    annual_amount: float | None = None
    age: float | None = None

    def __post_init__(self) -> None:
        for name, limits in (_LIMITS | _OPTIONAL_LIMITS).items():
            if name in _LIMITS or getattr(self, name) is not None:
                limits.check_one(name, getattr(self, name))
        if self.annual_amount and self.annual_amount < min(1, self.premium / YEARS.high):
            raise InputError(
                f"annual_amount is {self.annual_amount:g}, but it is money, not a share of the "
                f"premium. For {self.annual_amount:.4g} of it, enter "
                f"{self.annual_amount * self.premium:.10g}."
            )
        Limits(1, 12).check_whole("frequency", self.frequency)
        check_choice("final", self.final, FINAL_PAYMENTS)
        if isinstance(self.strategy, str):
            check_choice("strategy", self.strategy, STRATEGIES)
        else:
            self._keep_schedule()

    @property
    def account_today(self) -> float:
        return float(self.premium if self.account is None else self.account)

    @property
    def base_today(self) -> float:
        return float(self.premium if self.base is None else self.base)

    @property
    def contractual_amount(self) -> float:
        """What may be drawn on one date without penalty."""
        return (self.annual_amount or self.premium / (self.elapsed + self.term)) / self.frequency

    @property
    def dates(self) -> Array:
        """Each coming withdrawal date, and last the end of the term. Today's is taken as past."""
        part_gone = part_of_step_gone(self.elapsed, self.frequency)
        dates = (np.arange(1, self.term * self.frequency + 2) - part_gone) / self.frequency
        return np.append(dates[dates < self.term - DATE_TOLERANCE], self.term)

    def planned_withdrawals(self) -> Array:
        """On each date before the last, unless the strategy is optimal."""
        count = self.dates.size - 1
        if not isinstance(self.strategy, str):
            return floats(self.strategy[:count])
        each = self.contractual_amount * (self.strategy != "none")
        return np.diff(np.minimum(each * np.arange(count + 1), self.base_today))

    def received(self, withdrawal: Any) -> Array:
        """Equation 4: a withdrawal less its penalty."""
        return withdrawal - self.penalty * np.maximum(withdrawal - self.contractual_amount, 0)

    def final_terms(self, balance: Any) -> tuple[Array, Array]:
        """The final payment is the greater of the account and the first, less the second."""
        charge = balance - self.received(balance)
        return (balance, charge) if self.final == "penalised" else (balance - charge, 0 * charge)

    def final_payment(self, account: Any, balance: Any) -> Array:
        floor, charge = self.final_terms(balance)
        return np.maximum(account, floor) - charge

    def but(self, **changes: Any) -> "GMWB":
        """A copy with some terms changed."""
        return replace(self, **changes)

    def _keep_schedule(self) -> None:
        AMOUNT.check(
            "strategy", floats(self.strategy) if np.size(self.strategy) == 0 else self.strategy
        )
        amounts, count = floats(self.strategy), self.dates.size - 1
        if amounts.ndim != 1 or amounts.size not in (count, count + 1):
            raise InputError(
                f"strategy has {amounts.size} amounts, but {count} withdrawal dates come before "
                "the final payment. Give one amount for each, with 0 for none."
            )
        if (total := amounts[:count].sum()) > self.base_today * (1 + 1e-9):
            raise InputError(
                f"strategy draws {total:,.2f} in all, but the guarantee balance is "
                f"{self.base_today:,.2f}. Lower the amounts."
            )
        object.__setattr__(self, "strategy", tuple(amounts.tolist()))
