"""The methods of valuation. Each lists the terms that it handles, and declines any other."""

from xlva.contracts import Contract
from xlva.errors import InputError
from xlva.markets import Market
from xlva.pricing.engines.analytic.engine import Analytic
from xlva.pricing.engines.behaviour.engine import BehaviourEngine
from xlva.pricing.engines.engine import Engine
from xlva.pricing.engines.projection.engine import Projection
from xlva.pricing.engines.withdrawals.engine import WithdrawalEngine

__all__ = ["Analytic", "BehaviourEngine", "Engine", "Projection", "WithdrawalEngine", "engine_for"]


def engine_for(contract: Contract, market: Market) -> type[Engine]:
    """The engine that the contract's `method` picks. Raises InputError if it declines."""
    exact: type[Engine] = Analytic if contract["behaviour"] == "static" else BehaviourEngine
    if "gmwb" in contract.bases:
        exact = WithdrawalEngine
    tried: dict[str, list[type[Engine]]] = {
        "auto": [exact, Projection],
        "exact": [exact],
        "projection": [Projection],
    }
    objections = []
    for engine in tried[method := contract["method"]]:
        if not (objection := engine.objection(contract, market)):
            return engine
        objections.append(objection)
    if method != "auto" and not all(x.objection(contract, market) for x in tried["auto"]):
        objections.append(f"Leave out method={method}.")
    raise InputError(" ".join(objections))
