"""The guaranteed minimum withdrawal benefit of Sun, Fergusson, Platen and Shevchenko."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from xlva.contracts.consistency import check_annual_amount
from xlva.contracts.contract import Contract
from xlva.contracts.dates import step_edges
from xlva.contracts.riders import annual_amount, check_amounts
from xlva.contracts.terms import TERMS
from xlva.errors import AMOUNT, InputError, Limits
from xlva.numerics.arrays import Array, floats

STRATEGIES, FINAL_PAYMENTS = TERMS["strategy"].choices, TERMS["final"].choices
TERM = Limits(0, 100, open_low=True)
# Within these the grid of withdrawals keeps its accuracy.
_NARROWER_LIMITS = {"premium": Limits(1e-6, AMOUNT.high), "term": TERM, "frequency": Limits(1, 12)}


@dataclass(frozen=True)
class GMWB:
    """The holder may draw the premium back over the term, whatever becomes of the account.

    This is a short way to say a `Contract` whose one rider is a `gmwb`.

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
        method: "auto", "exact" or "projection", which uses `paths` and `seed`.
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
    method: str = "auto"
    paths: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in _NARROWER_LIMITS:
                _NARROWER_LIMITS[name].check_one(name, value)
            if name == "age" and value is None:
                continue
            if (term := TERMS[name]).limits and term.form != "amounts" and value is not None:
                term.limits.check_one(name, value)
            object.__setattr__(self, name, term.checked(value))
        check_annual_amount(self.annual_amount, self.premium)
        if not isinstance(self.strategy, str):
            self._check_schedule()

    @classmethod
    def of(cls, contract: Contract) -> "GMWB":
        """The short way to say one contract that has no other terms."""
        base = contract.bases["gmwb"]
        terms = {name: base[name] for name in cls.__dataclass_fields__}
        if base["withdrawal_rate"] is not None:
            terms["annual_amount"] = float(annual_amount(base))
        terms["account"] = contract.account_today
        terms["base"] = base.given("balance", base["base"])
        return cls(**terms)

    def as_contract(self) -> Contract:
        terms: dict[str, Any] = vars(self) | {"age": self.age or 0.0}
        return Contract(**terms, gmwb="rollup")

    @property
    def deductions(self) -> float:
        return self.fee + self.fund_fee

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
        return step_edges(self.elapsed, self.term, self.frequency)[1:]

    def planned_withdrawals(self) -> Array:
        """The amount drawn on each date before the last, unless the strategy is optimal."""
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

    def _check_schedule(self) -> None:
        amounts, count = floats(self.strategy), self.dates.size - 1
        check_amounts(amounts, count)
        if (total := amounts[:count].sum()) > self.base_today * (1 + 1e-9):
            raise InputError(
                f"strategy draws {total:,.2f} in all, but the guarantee balance is "
                f"{self.base_today:,.2f}. Lower the amounts."
            )
