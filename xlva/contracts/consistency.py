"""The combinations of terms that make no sense, each with its reason."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from xlva.contracts.bases import Base
from xlva.contracts.dates import FEW_DAYS
from xlva.contracts.riders import withdrawal_rate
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
    if terms["joint_mortality"] is not None and terms["joint_age"] is None:
        raise InputError("joint_mortality is for a second life, which needs joint_age. Add it.")
    if terms["funds"] is not None or terms["fund_fees"] is not None:
        _check_funds(terms)
    if "glwb" in bases and "gmwb" in bases:
        raise InputError("glwb and gmwb would both say what is withdrawn. Keep one of them.")
    for rider, base in bases.items():
        if rider in _CHECKS:
            _CHECKS[rider](base)


def _check_funds(terms: Mapping[str, Any]) -> None:
    if terms["funds"] is None:
        raise InputError("fund_fees needs the amounts in the funds. Add funds, or use fund_fee.")
    funds = Lists.values_of(terms["funds"])
    Limits(1, 50).check_one("The number of funds", funds.shape[-1])
    if terms["fund_fees"] is not None:
        fees = Lists.values_of(terms["fund_fees"])
        if fees.shape[-1] != funds.shape[-1]:
            raise InputError(
                f"funds has {funds.shape[-1]} amounts, but fund_fees has {fees.shape[-1]} fees. "
                "Give one fee for each fund."
            )
    if terms["account"] is not None:
        total, account = np.broadcast_arrays(funds.sum(axis=-1), terms["account"])
        if np.any(differ := abs(total - account) > 1e-4 * np.maximum(total, account)):
            raise InputError(
                f"funds add up to {total[differ][0]:,.2f}, but account is "
                f"{account[differ][0]:,.2f}. Give amounts that agree, or leave out account."
            )


def _check_gmab(base: Base) -> None:
    if base["gmab_term"] is not None and np.any(base["gmab_term"] > base["term"] + FEW_DAYS):
        raise InputError("gmab_term is after the contract's term. Both are years from today.")


def _check_gmib(base: Base) -> None:
    _check_stated_term("gmib", base)
    if (base["income_rate"] is None) == (base["income_interest"] is None):
        raise InputError(
            "A gmib needs one of income_rate and income_interest, and not both. "
            "Give one, such as income_rate=6%."
        )


def _check_glwb(base: Base) -> None:
    if base["withdrawal_rate"] is None:
        raise InputError("A glwb needs a withdrawal_rate. Add one, such as withdrawal_rate=5%.")
    withdrawal_rate(base)


def _check_gmwb(base: Base) -> None:
    _check_stated_term("gmwb", base)
    check_annual_amount(base["annual_amount"], base["premium"])
    if base["withdrawal_rate"] is None:
        return
    withdrawal_rate(base)
    if base["annual_amount"] is not None:
        raise InputError("withdrawal_rate and annual_amount both say what is drawn. Keep one.")
    if np.any(base["penalty"]) and (base.kind != "rollup" or np.any(base["rollup"])):
        raise InputError(
            "penalty is on what is drawn above a fixed amount, but here that amount follows a "
            "base that moves. Leave out penalty, or give annual_amount."
        )


def _check_stated_term(rider: str, base: Base) -> None:
    if np.isinf(base["term"]).any():
        raise InputError(f'term is "life", but a {rider} pays at the term. State it in years.')


_CHECKS = {"gmab": _check_gmab, "gmib": _check_gmib, "glwb": _check_glwb, "gmwb": _check_gmwb}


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
