"""Policies as Gan and Valdez lay them out."""

import numpy as np

from xlva.errors import InputError, short_repr
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.terms import LIMITS, Terms, read_times
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, key

NOTES = (
    "This is Gan and Valdez's layout. Under model=Funds each policy holds its own funds. In any "
    "other market they are summed into one index, at their fees weighted by today's values.",
    "fee is baseFee + riderFee, so fees and net hold both. survivorShip is the count.",
    "gbAmt is the base at the last anniversary, and an anniversary on currentDate is still to "
    "come. RU adds rollUpRate on each anniversary, and SU and the types with two benefits ratchet.",
    "AB pays at matDate and is renewed for its first term, up to 30 years from today. IB buys its "
    "annuity at 5%. WB draws wbWithdrawalRate of the base while gmwbBalance lasts.",
)

_RIDERS = {"db": "gmdb", "mb": "gmab", "ab": "gmab", "ib": "gmib", "wb": "gmwb"}
_BASES = {"rp": "rollup", "ru": "rollup", "su": "ratchet"}
_PRODUCTS = [
    *(benefit + base for benefit in _RIDERS for base in _BASES),
    *(f"db{second}" for second in _RIDERS if second != "db"),
]
_RENEWED_FOR = 30.0
_INCOME_INTEREST = 0.05
# An anniversary on the valuation date comes this soon after it: five minutes.
_MOMENT = 1e-5


def gan_valdez_terms(columns: Columns, options: BookOptions) -> Terms:
    codes = np.broadcast_to(columns.codes("productType", _product), columns.size)
    columns.reject(codes < 0, "productType is blank. Enter it.")

    def has(part: str) -> Array:
        return np.array([part in (code[:2], code[2:]) for code in _PRODUCTS])[codes]

    def only_for(part: str, values: Array | float) -> Array:
        return np.where(has(part), values, np.nan)

    def needed_for(part: str, heading: str, values: Array) -> Array:
        columns.reject(has(part) & np.isnan(values), f"{heading} is blank. Enter it.")
        return only_for(part, values)

    terms = read_times(columns, options) | _funds(columns, options.by_fund) | _fees(columns)
    terms |= {rider: _kinds(rider)[codes] for rider in _RIDERS.values()}
    to_come = _MOMENT * ((terms["elapsed"] % 1 == 0) & (terms["elapsed"] > 0))
    elapsed, to_maturity = terms["elapsed"] - to_come, terms["term"] + to_come
    rollup = needed_for("ru", "rollUpRate", columns.numbers("rollup", LIMITS["rollup"]))
    balance = needed_for("wb", "gmwbBalance", columns.amounts("gmwbBalance", LIMITS["balance"]))
    rate = columns.numbers("wbWithdrawalRate", LIMITS["withdrawal_rate"])
    pays_balance = has("db") & has("wb")
    return terms | {
        "elapsed": elapsed,
        "term": np.where(has("ab"), np.maximum(_RENEWED_FOR, to_maturity), to_maturity),
        "base": columns.required("gbAmt", columns.amounts("gbAmt", LIMITS["base"])),
        "rollup": np.nan_to_num(rollup),
        "credited": np.where(has("ru"), "anniversaries", np.array(None)),
        "gmab_term": only_for("ab", to_maturity),
        "renewal": only_for("ab", np.maximum(elapsed + to_maturity, 1)),
        # Thirty years hold thirty anniversaries, even where the first is today.
        "rollup_years": only_for("ab", np.where(has("ru"), elapsed + _RENEWED_FOR - 0.02, np.nan)),
        "income_interest": only_for("ib", _INCOME_INTEREST),
        "balance": balance,
        "withdrawal_rate": needed_for("wb", "wbWithdrawalRate", rate),
        "gmdb_base": np.where(pays_balance, balance, np.nan),
        "reduction": np.where(pays_balance, "dollar", np.array(None)),
    }


def _product(cell: Cell) -> int:
    if (code := key(str(cell))) not in _PRODUCTS:
        listed = ", ".join(_PRODUCTS).upper()
        raise InputError(f"productType {short_repr(cell)} is not known. Enter one of: {listed}.")
    return _PRODUCTS.index(code)


def _kinds(rider: str) -> Array:
    """The rider's kind of base in each product."""

    def kind(code: str) -> str:
        if rider not in (_RIDERS[code[:2]], _RIDERS.get(code[2:])):
            return "none"
        return "rollup" if (code, rider) == ("dbwb", "gmdb") else _BASES.get(code[2:], "ratchet")

    return np.array(list(map(kind, _PRODUCTS)), object)


def _fees(columns: Columns) -> Terms:
    base_fee, rider_fee = (
        columns.required(name, columns.numbers(name, LIMITS["fee"]))
        for name in ("baseFee", "riderFee")
    )
    count = columns.amounts("survivorShip", LIMITS["count"])
    return {
        "fee": columns.checked("baseFee + riderFee", base_fee + rider_fee, LIMITS["fee"]),
        "count": columns.filled("survivorShip", count, 1.0, "1"),
    }


def _funds(columns: Columns, by_fund: bool) -> Terms:
    """Each fund and its fee, or else one account at their fees weighted by today's values."""
    numbers = sorted(int(x.removeprefix("FundValue")) for x in columns.names if "FundValue" in x)
    values, fees = np.zeros((2, max(numbers), columns.size))
    for number in numbers:
        name, its_fee, place = f"FundValue{number}", f"FundFee{number}", max(number - 1, 0)
        values[place] += columns.filled(name, columns.amounts(name, LIMITS["account"]), 0.0, "0")
        fee = columns.numbers(its_fee, LIMITS["fund_fee"])
        fees[place] = columns.required(
            its_fee, np.where(values[place] > 0, fee, np.nan_to_num(fee))
        )
    account = columns.checked("account", values.sum(axis=0), LIMITS["account"])
    if by_fund:
        return {
            "account": account,
            "fund_fee": np.zeros(()),
            "funds": values.T,
            "fund_fees": fees.T,
        }
    charged = (values * fees).sum(axis=0)
    return {"account": account, "fund_fee": charged / np.where(account > 0, account, 1)}
