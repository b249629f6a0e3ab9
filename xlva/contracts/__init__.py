"""Contracts: their riders, bases, charges and policyholder behaviour.

`terms` declares what may be said of a contract. `riders` and `bases` hold its rules, which they
write into a `timetable`. `guarantees`, `behaviours` and `gmwb` are short ways to say one.
"""

from xlva.contracts.bases import BASES, Base
from xlva.contracts.behaviours import Behaviour, DynamicLapse, OptimalSurrender
from xlva.contracts.contract import Contract
from xlva.contracts.dates import DATE_TOLERANCE
from xlva.contracts.gmwb import GMWB
from xlva.contracts.guarantees import GUARANTEES, Greater, Guarantee, Ratchet, Reset, Rollup
from xlva.contracts.riders import RIDERS
from xlva.contracts.terms import CONTINUOUS, EXIT_RATE, FEE, LIFE, PERIOD, ROLLUP, TERMS

__all__ = [
    "BASES",
    "CONTINUOUS",
    "DATE_TOLERANCE",
    "EXIT_RATE",
    "FEE",
    "GMWB",
    "GUARANTEES",
    "LIFE",
    "PERIOD",
    "RIDERS",
    "ROLLUP",
    "TERMS",
    "Base",
    "Behaviour",
    "Contract",
    "DynamicLapse",
    "Greater",
    "Guarantee",
    "OptimalSurrender",
    "Ratchet",
    "Reset",
    "Rollup",
]
