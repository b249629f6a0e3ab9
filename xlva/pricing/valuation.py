"""The result of valuing a contract."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from xlva.cautions import caution, gathering_cautions
from xlva.contracts import RIDERS, Contract
from xlva.errors import InputError, check_choice
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, Values, plain
from xlva.pricing.caching import is_unchanging, snapshot
from xlva.pricing.decrements import as_valued
from xlva.pricing.engines import Engine, Projection, WithdrawalEngine, engine_for
from xlva.pricing.engines.engine import LEGS, derived

if TYPE_CHECKING:
    import pandas as pd

# The rows of the table "all", for death and maturity benefits and for a GMWB.
OUTPUTS = ("value", "death", "surrender", "maturity", "contract", "guarantee", "fees", "charges",
           "net", "fair_fee", "error")  # fmt: skip
GMWB_OUTPUTS = ("value", "guarantee", "fees", "charges", "net", "fair_fee", "delta", "error",
                "withdrawal")  # fmt: skip
PRESENT_VALUES = ("value", "contract", "net", *LEGS, *RIDERS)

_CASHFLOWS = ("in_force", "deaths", "lapses", "death", "surrender", "maturity", "guarantee", "fees",
              "charges")  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
    """Present values in the premium's currency: floats, or arrays for a grid of contracts.

    Each is worked out when it is first asked for, and each array is the caller's own.
    """

    _engine: Engine
    _known: dict[str, Array] = field(default_factory=dict)

    @staticmethod
    def of(contract: Contract, market: Market, life: Life) -> "Valuation":
        if not contract.shape and is_unchanging(market, life, contract["joint_mortality"]):
            valuation, cautions = _cached_valuation(contract, market, life)
        else:
            valuation, cautions = _valuation(contract, snapshot(market), snapshot(life))
        for text in cautions:
            caution(text)
        return valuation

    def figure(self, name: str) -> Values:
        """Any output that is a number, by its name."""
        if name not in self._known:
            self._known[name] = self._work_out(name)
        known = self._known[name]
        return known.copy() if np.ndim(known) else plain(known)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the figures that sum this contract up."""
        contract = self._engine.contract
        if isinstance(self._engine, WithdrawalEngine):
            return GMWB_OUTPUTS
        flows = (name for name in ("withdrawals", "premiums") if np.any(self.figure(name)))
        has_fee = any(np.any(base["benefit_fee"]) for base in contract.bases.values())
        return *OUTPUTS, *flows, *contract.bases, *["fair_benefit_fee"] * has_fee

    @property
    def method(self) -> str:
        """The engine that gave the figures."""
        return self._engine.name

    @property
    def value(self) -> Values:
        """For a GMDB alone, all that is paid on death and surrender, account included. For a GMAB
        alone, the same at maturity and on surrender. For any other contract, `contract`."""
        return self.figure("value")

    @property
    def death(self) -> Values:
        """Paid on death, account included."""
        return self.figure("death")

    @property
    def surrender(self) -> Values:
        """Paid on surrender, after charges."""
        return self.figure("surrender")

    @property
    def maturity(self) -> Values:
        """Paid at the end of the term, account included."""
        return self.figure("maturity")

    @property
    def withdrawals(self) -> Values:
        """Drawn by the holder, from the account or from the insurer, after penalties."""
        return self.figure("withdrawals")

    @property
    def premiums(self) -> Values:
        """The regular premiums that are still to come."""
        return self.figure("premiums")

    @property
    def riders(self) -> dict[str, Values]:
        """The part of `guarantee` that each rider pays. They are attributes too, such as `gmdb`."""
        return {rider: self.figure(rider) for rider in self._engine.contract.bases}

    @property
    def contract(self) -> Values:
        """All that the policyholder receives."""
        return self.figure("contract")

    @property
    def guarantee(self) -> Values:
        """Payments above the account: the insurer's cost."""
        return self.figure("guarantee")

    @property
    def fees(self) -> Values:
        """Fees that the insurer earns."""
        return self.figure("fees")

    @property
    def charges(self) -> Values:
        """Surrender charges and penalties that the insurer keeps."""
        return self.figure("charges")

    @property
    def net(self) -> Values:
        """`guarantee - fees - charges`."""
        return self.figure("net")

    @property
    def fair_fee(self) -> Values:
        """The fee at which `net` is 0. Raises InputError where there is none."""
        return self.figure("fair_fee")

    @property
    def fair_benefit_fee(self) -> Values:
        """The one `benefit_fee` on all riders at which `net` is 0."""
        return self.figure("fair_benefit_fee")

    @property
    def error(self) -> Values:
        """An estimate of the numerical error in `guarantee`, and for a GMWB in `value`."""
        return self.figure("error")

    @property
    def delta(self) -> Values:
        """The change in `contract` per unit of account, as the index moves."""
        return self.figure("delta")

    @property
    def withdrawal(self) -> Values:
        """For a GMWB, the best amount to draw if one were due today, whatever the strategy."""
        return self.figure("withdrawal")

    @property
    def cashflows(self) -> "pd.DataFrame":
        """A row for each step: who is in force at its start, who leaves, and the present values."""
        return _frame(self.columns("cashflows"))

    @property
    def expected_cashflows(self) -> "pd.DataFrame":
        """As `cashflows`, but the amounts are real-world means at each step's end, undiscounted."""
        return _frame(self.columns("expected_cashflows"))

    @property
    def fan(self) -> "pd.DataFrame":
        """Real-world percentiles of the account and the base, for a policy that stays in force.

        There is a row for today, for each anniversary and for the term. The base is the greatest
        of those of the riders that are still running, each times its level.
        """
        return _frame(self.columns("fan"))

    def columns(self, table: str) -> dict[str, Array]:
        """One of the three tables as arrays, for callers that need not wait for pandas to load."""
        check_choice("table", table, ("cashflows", "expected_cashflows", "fan"))
        age = self._one(table).contract.age
        found = self._projection(table).fan() if table == "fan" else self._flows(table)
        return {"time": found["time"], "age": age + found["time"]} | found

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Values:
            if name not in RIDERS:
                raise AttributeError(f"'Valuation' object has no attribute {name!r}")
            return self.figure(name)

    def _one(self, output: str) -> Engine:
        if self._engine.contract.shape:
            raise InputError(f"{output} is a table for one contract. Give single values.")
        return self._engine

    def _projection(self, output: str) -> Projection:
        contract, market = self._engine.contract, self._engine.market
        if contract["method"] == "exact":
            raise InputError(f"{output} comes from a projection. Leave out method=exact.")
        if objection := Projection.objection(contract, market):
            raise InputError(f"{output} comes from a projection. {objection}")
        return Projection(contract, market, self._engine.life)

    def _splitting(self, output: str) -> Engine:
        """An engine that splits the contract's value into what is paid to whom, and when."""
        if not isinstance(self._engine, WithdrawalEngine):
            return self._engine
        projection = self._projection(output)
        caution(f"{output} comes from a projection, so it fits the other figures only roughly.")
        return projection

    def _flows(self, table: str) -> dict[str, Array]:
        engine = self._engine
        if table == "cashflows":
            found = self._splitting(table).cashflows()
        elif isinstance(engine, WithdrawalEngine) or not engine.market.deflates_by_discounting:
            found = self._projection(table).expected_cashflows()
        else:
            found = engine.cashflows()
            discount = engine.market.discount_factor(found["time"])
            found = found | {x: found[x] / discount for x in LEGS if x in found}
        columns = {name: found[name] for name in ("time", *_CASHFLOWS)}
        columns["net"] = derived("net", found.__getitem__)
        further = (x for x in ("withdrawals", "premiums") if np.any(found.get(x, 0)))
        return columns | {x: found[x] for x in further}

    def _work_out(self, name: str) -> Array:
        engine, contract = self._engine, self._engine.contract
        match name:
            case "fair_fee":
                return np.broadcast_to(engine.fair_fee(), contract.shape)
            case "fair_benefit_fee" if not contract.bases:
                raise InputError("fair_benefit_fee is charged on a rider's base. Add a rider.")
            case "fair_benefit_fee":
                return self._projection(name).fair_benefit_fee()
            case "error":
                return engine.error()
            case "delta" if not np.all(contract.account_today):
                raise InputError(
                    "delta is per unit of account, and account is 0. Ask for the value."
                )
            case "delta":
                return engine.delta()
            case "withdrawal":
                return WithdrawalEngine.best_withdrawal(contract, engine.market, engine.life)
            case "value" if list(contract.bases) in (["gmdb"], ["gmab"]):
                guaranteed = "death" if "gmdb" in contract.bases else "maturity"
                return engine.figure("surrender") + engine.figure(guaranteed)
            case "death" | "surrender" | "maturity" | "withdrawals":
                engine = self._splitting(name)
        check_choice("output", name, PRESENT_VALUES)
        return engine.figure("contract" if name == "value" else name)

    def __repr__(self) -> str:
        # The withdrawal grid needs further runs for the others.
        is_grid = isinstance(self._engine, WithdrawalEngine)
        names = ("value",) if is_grid else ("value", "guarantee", "fees", "charges", "net")
        return f"Valuation({', '.join(f'{name}={self.figure(name)!r}' for name in names)})"


def _frame(columns: dict[str, Array]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)


def _valuation(contract: Contract, market: Market, life: Life) -> tuple[Valuation, list[str]]:
    with gathering_cautions() as cautions:
        contract, life = as_valued(contract, life)
        engine = engine_for(contract, market)(contract, market, life)
        engine.figure("contract")  # Bad input is refused now, not later.
    return Valuation(engine), cautions


# A sheet asks for many outputs of one contract, a cell for each.
_cached_valuation = lru_cache(maxsize=256)(_valuation)
