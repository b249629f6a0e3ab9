"""The result of valuing a contract."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from xlva.contracts import Contract, LockIn
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, Values, plain
from xlva.pricing.batches import grid_shape, life_for, total_legs
from xlva.pricing.cashflows import cashflow_columns
from xlva.pricing.engines.analytic.flows import flows
from xlva.pricing.fair_fee import fair_fee

if TYPE_CHECKING:
    import pandas as pd

OUTPUTS = (
    "value",
    "death",
    "surrender",
    "maturity",
    "contract",
    "guarantee",
    "fees",
    "charges",
    "net",
    "fair_fee",
    "error",
)

# What rounding leaves uncertain in a sum of closed forms, as a share of it.
_ROUNDING_ERROR = 1e-12
# Two runs can agree by chance, so a numerical method claims no less than these shares of the base.
_LOCK_IN_ERROR, _BEHAVIOUR_ERROR = 2e-8, 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
    """Present values in the premium's currency: floats, or arrays for a grid of contracts."""

    _contract: Contract
    _market: Market
    _life: Life
    _legs: dict[str, Array]

    @classmethod
    def of(cls, contract: Contract, market: Market, life: Life) -> "Valuation":
        if grid_shape(contract):
            return cls(contract, market, life, total_legs(contract, market, life))
        return _one(contract, market, life)

    @property
    def value(self) -> Values:
        """The papers' figure: `surrender`, plus each of `death` and `maturity` with a guarantee.

        A contract with no guarantee counts both.
        """
        on_death, at_maturity = bool(self._contract.death), bool(self._contract.maturity)
        if on_death == at_maturity:
            return self.contract
        return self.surrender + (self.death if on_death else self.maturity)

    @property
    def death(self) -> Values:
        """Paid on death, account included."""
        return plain(self._legs["death"])

    @property
    def surrender(self) -> Values:
        """Paid on surrender, after charges."""
        return plain(self._legs["surrender"])

    @property
    def maturity(self) -> Values:
        """Paid at the end of the term, account included."""
        return plain(self._legs["maturity"])

    @property
    def contract(self) -> Values:
        """All that the policyholder receives."""
        return self.death + self.surrender + self.maturity

    @property
    def guarantee(self) -> Values:
        """Payments above the account: the insurer's cost."""
        return plain(self._legs["guarantee"])

    @property
    def fees(self) -> Values:
        """Fees that the insurer earns."""
        return plain(self._legs["fees"])

    @property
    def charges(self) -> Values:
        """Surrender charges that the insurer keeps."""
        return plain(self._legs["charges"])

    @property
    def net(self) -> Values:
        """`guarantee - fees - charges`."""
        return self.guarantee - self.fees - self.charges

    @cached_property
    def fair_fee(self) -> Values:
        """The fee at which `net` is 0. Raises InputError where there is none."""

        def net(contract: Contract) -> Array:
            return np.asarray(Valuation.of(contract, self._market, self._life).net)

        return plain(np.broadcast_to(fair_fee(self._contract, net), np.shape(self.net)).copy())

    @cached_property
    def error(self) -> Values:
        """An estimate of the numerical error in `guarantee`, from a finer run."""
        finer = total_legs(self._contract, self._market, self._life, fineness=1)["guarantee"]
        contract, floor = self._contract, _ROUNDING_ERROR * abs(finer)
        size = np.maximum(contract.account_today, contract.base_today)
        if contract.behaviour:
            floor = floor + _BEHAVIOUR_ERROR * size
        elif isinstance(contract.death, LockIn) or isinstance(contract.maturity, LockIn):
            floor = floor + _LOCK_IN_ERROR * size
        return plain(3 * abs(finer - self.guarantee) + floor)

    @property
    def cashflows(self) -> "pd.DataFrame":
        """A row for each step: who is in force at its start, who leaves, and the present values."""
        import pandas as pd

        if grid_shape(self._contract):
            raise InputError("cashflows is a table for one contract. Give single values.")
        by_step = flows(self._contract, self._market, life_for(self._contract, self._life))
        return pd.DataFrame(cashflow_columns(self._contract, by_step))

    def __repr__(self) -> str:
        shown = ("value", "guarantee", "fees", "charges", "net")
        return f"Valuation({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"


@lru_cache(maxsize=256)
def _one(contract: Contract, market: Market, life: Life) -> Valuation:
    """A sheet asks for many outputs of one contract, a cell for each."""
    return Valuation(contract, market, life, total_legs(contract, market, life))
