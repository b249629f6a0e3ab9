"""Contracts: their guarantees, charges and policyholder behaviour."""

from xlva.contracts.behaviours import Behaviour, DynamicLapse, OptimalSurrender
from xlva.contracts.contract import CONTINUOUS, EXIT_RATE, FEE, LIFE, Contract
from xlva.contracts.gmwb import GMWB
from xlva.contracts.guarantees import (
    DATE_TOLERANCE,
    GUARANTEES,
    ROLLUP,
    Greater,
    Guarantee,
    LockIn,
    Ratchet,
    Reset,
    Rollup,
)

__all__ = [
    "CONTINUOUS",
    "DATE_TOLERANCE",
    "EXIT_RATE",
    "FEE",
    "GMWB",
    "GUARANTEES",
    "LIFE",
    "ROLLUP",
    "Behaviour",
    "Contract",
    "DynamicLapse",
    "Greater",
    "Guarantee",
    "LockIn",
    "OptimalSurrender",
    "Ratchet",
    "Reset",
    "Rollup",
]
