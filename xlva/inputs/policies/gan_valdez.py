"""Policies as Gan and Valdez lay them out."""

import numpy as np

from xlva.errors import InputError, short_repr
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.terms import LIMITS, Terms, read_times
from xlva.tabular.cells import Cell, key

NOTES = (
    "This is Gan and Valdez's layout. Each policy's funds are summed into one index, at their "
    "fees weighted by today's values.",
    "fee is baseFee + riderFee, taken continuously, so fees and net hold both. survivorShip is "
    "the count.",
    "gbAmt is the base at the last anniversary. RU adds rollUpRate on each anniversary, and "
    "SU and DBMB ratchet.",
)
# The bases on death and at maturity, and whether the base rolls up.
_PRODUCTS = {
    "dbrp": ("rollup", "none", False),
    "dbru": ("rollup", "none", True),
    "dbsu": ("ratchet", "none", False),
    "mbrp": ("none", "rollup", False),
    "mbru": ("none", "rollup", True),
    "mbsu": ("none", "ratchet", False),
    "dbmb": ("ratchet", "ratchet", False),
}
_OTHER_BENEFITS = {"ab": "a renewable accumulation", "ib": "an income", "wb": "a withdrawal"}


def gan_valdez_terms(columns: Columns, options: BookOptions) -> Terms:
    products = columns.codes("productType", _product)
    columns.reject(products < 0, "productType is blank. Enter it.")
    death, maturity, rolls_up = np.array(list(_PRODUCTS.values()), object)[
        np.atleast_1d(products)
    ].T
    terms = read_times(columns, options) | _funds(columns)
    rates = columns.numbers("rollup", LIMITS["rollup"])
    rollup = columns.required("rollUpRate", np.where(rolls_up.astype(bool), rates, 0))
    growth = rollup if options.terms.get("compounding") == "continuous" else np.log1p(rollup)
    # gbAmt steps up on anniversaries. A base that grows smoothly from here meets it on each.
    base = columns.required("gbAmt", columns.amounts("gbAmt", LIMITS["base"]))
    base = base * np.exp(growth * (terms["elapsed"] % 1))
    base_fee, rider_fee = (
        columns.required(name, columns.numbers(name, LIMITS["fee"]))
        for name in ("baseFee", "riderFee")
    )
    count = columns.amounts("survivorShip", LIMITS["count"])
    return terms | {
        "gmdb": death,
        "gmab": maturity,
        "rollup": rollup,
        "base": columns.checked("base", base, LIMITS["base"]),
        "fee": columns.checked("baseFee + riderFee", base_fee + rider_fee, LIMITS["fee"]),
        "count": columns.filled("survivorShip", count, 1.0, "1"),
    }


def _product(cell: Cell) -> int:
    code = key(str(cell))
    if code in _PRODUCTS:
        return list(_PRODUCTS).index(code)
    benefit = _OTHER_BENEFITS.get(code[:2]) or _OTHER_BENEFITS.get(code[2:])
    what = f"has {benefit} benefit" if benefit and len(code) == 4 else "is not known"
    valued = ", ".join(_PRODUCTS).upper()
    raise InputError(f"productType {short_repr(cell)} {what}. Only these are valued: {valued}.")


def _funds(columns: Columns) -> Terms:
    """The funds as one account, at their fees weighted by today's values."""
    account, charged = np.zeros((2, columns.size))
    for name in sorted(columns.names):
        if name.startswith("FundValue"):
            value = columns.filled(name, columns.amounts(name, LIMITS["account"]), 0.0, "0")
            its_fee = name.replace("Value", "Fee")
            fee = np.where(value > 0, columns.numbers(its_fee, LIMITS["fund_fee"]), 0)
            account += value
            charged += value * columns.required(its_fee, fee)
    return {
        "account": columns.checked("account", account, LIMITS["account"]),
        "fund_fee": charged / np.where(account > 0, account, 1),
    }
