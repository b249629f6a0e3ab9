"""The terms of the same policies part of the way from one date to another, and a later market."""

from collections.abc import Sequence

import numpy as np

from xlva.contracts import RIDERS
from xlva.errors import YEARS, Limits
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.engines.book_values import Group

# Columns by the name of a term, with a row for each policy.
Terms = dict[str, Array]

INDEX_RETURN = Limits(-1, 4, open_low=True, percent=True)

# The terms that time changes, and whether it raises or lowers each.
_CLOCKS = {"age": 1, "elapsed": 1, "term": -1, "joint_age": 1, "gmab_term": -1}
_BASES = ("base", "ratchet_base")
_AMOUNTS = ("account", "funds", "premium", "balance", *_BASES,
            *(f"{rider}_{name}" for rider in RIDERS for name in _BASES))  # fmt: skip
# Times in files are rounded, so a base may outgrow its roll-up by this factor.
_ROUNDED_GROWTH = 1.1


def rolled_forward(market: Market, index_return: float, years: float) -> Market:
    """The market `years` later, once the index has earned that total return.

    Under the MMM, `y0` is the discounted index over its trend, which grows at `eta`.
    """
    INDEX_RETURN.check_one("index_return", index_return)
    YEARS.check_one("years", years)
    eta = getattr(market, "eta", None)
    trend = 1.0 if eta is None else np.exp(eta * years) / market.discount_factor(floats(years))
    return market.moved(float((1 + index_return) / trend))


def years_passed(before: Terms, after: Terms) -> Array:
    """By policy: the middle one of the changes in age, years since issue and years left."""
    age, elapsed, term = (_advance(before, after, name) for name in ("age", "elapsed", "term"))
    clocks = [np.where(np.isfinite(each), each, age) for each in (age, elapsed, term)]
    return np.maximum(np.median(clocks, axis=0), 0)


def aged(before: Terms, after: Terms, book: Sequence[Group]) -> Terms:
    """The later times, and the later bases as far as the roll-ups of `book` account for them.

    A time that has run backwards, or a year too far, is a change to the terms: here it only ages.
    """
    passed, terms = years_passed(before, after), dict(before)
    for name in _CLOCKS.keys() & before.keys() & after.keys():
        advance = _advance(before, after, name)
        expected = np.maximum(before[name] + _CLOCKS[name] * passed, 0)
        terms[name] = np.where((advance >= 0) & (advance < passed + 1), after[name], expected)
    for name, growth in _growth_of_bases(book, passed).items():
        if name in before and name in after:
            ends = before[name], before[name] + _ROUNDED_GROWTH * growth
            rolled_up = np.clip(after[name], np.minimum(*ends), np.maximum(*ends))
            terms[name] = np.where(np.isnan(rolled_up), before[name], rolled_up)
    return terms


def with_amounts(terms: Terms, after: Terms) -> Terms:
    """With the later accounts, and the premiums, bases and balances that move with them."""
    others = {name: column for name, column in terms.items() if name not in _AMOUNTS}
    return others | {name: after[name] for name in _AMOUNTS if name in after}


def differ(first: Terms, second: Terms) -> Array:
    """Whether each policy has any term that is not the same in both."""
    found = np.zeros(len(first["age"]), bool)
    blank = np.full(found.size, np.nan)
    for name in first.keys() | second.keys():
        one, other = first.get(name, blank), second.get(name, blank)
        if one.shape != other.shape:
            return np.ones(found.size, bool)
        unequal = (one != other) & ((one == one) | (other == other))  # Blanks are NaN.
        found |= unequal if unequal.ndim == 1 else unequal.any(axis=1)
    return found


def _advance(before: Terms, after: Terms, name: str) -> Array:
    with np.errstate(invalid="ignore"):  # A term may be for life.
        return _CLOCKS[name] * (after[name] - before[name])


def _growth_of_bases(book: Sequence[Group], years: Array) -> Terms:
    """By column. Where riders share a base, it is the growth of the one that moves most."""
    growth: Terms = {}
    for group in book:
        for rider, base in group.contract.bases.items():
            name = own if (own := f"{rider}_base") in group.contract.settings else "base"
            column = growth.setdefault(name, np.zeros(years.size))
            change = base.floor(years[group.rows, None])[..., 0] - base.amount
            so_far = column[group.rows]
            column[group.rows] = np.where(abs(change) > abs(so_far), change, so_far)
    return growth
