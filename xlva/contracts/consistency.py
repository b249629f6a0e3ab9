"""The combinations of terms that make no sense, each with its reason."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from xlva.contracts.bases import Base
from xlva.contracts.terms import CONTINUOUS, DEFAULTS
from xlva.errors import InputError, Limits
from xlva.numerics.arrays import Lists


def check_consistent(settings: Mapping[str, Any], bases: Mapping[str, Base]) -> None:
    terms = DEFAULTS | dict(settings)
    continuous = terms["frequency"] == CONTINUOUS
    if terms["as_published"] and terms["frequency"] != 1:
        raise InputError("as_published is a yearly formula. Leave frequency at 1.")
    if continuous and 1 in Lists.values_of(terms["lapse"]):
        raise InputError("lapse of 100% has no force. Enter 99.99%, or a whole frequency.")
    if terms["behaviour"] != "static":
        Limits(0, terms["dynamic_cap"]).check_one("dynamic_floor", terms["dynamic_floor"])
        if continuous or terms["as_published"]:
            raise InputError(
                "behaviour must be static with frequency=continuous or as_published. Dynamic and "
                "optimal are offered at any whole number of steps a year."
            )
    if "gmwb" in bases:
        check_annual_amount(terms["annual_amount"], terms["premium"])
        if np.isinf(terms["term"]).any():
            raise InputError('term is "life", but a gmwb runs for a stated term. State it.')


def check_annual_amount(amount: Any, premium: Any) -> None:
    if amount is None:
        return
    amount, premium = np.broadcast_arrays(amount, premium)
    if np.any(shares := amount < np.minimum(1, premium / 200)):
        amount, premium = amount[shares][0], premium[shares][0]
        raise InputError(
            f"annual_amount is {amount:g}, but it is money, not a share of the premium. "
            f"For {amount:.4g} of it, enter {amount * premium:.10g}."
        )
