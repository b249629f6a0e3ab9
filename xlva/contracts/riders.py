"""The riders that a contract may have, and what each pays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlva.contracts.bases import Base
from xlva.contracts.dates import FEW_DAYS, few_days
from xlva.contracts.timetable import UNLIMITED, Timetable
from xlva.errors import InputError
from xlva.numerics.arrays import Array, Values, floats, over_time

Rule = Callable[[Timetable, Base], None]


@dataclass(frozen=True)
class Rider:
    """`write_rules` says in the timetable what the rider pays on its base."""

    help: str
    write_rules: Rule
    # Whether the withdrawals are this rider's. They lower the bases of the others.
    withdraws: bool = False


RIDERS: dict[str, Rider] = {}


def rider(name: str, *, withdraws: bool = False) -> Callable[[Rule], Rule]:
    """Declare a rider by its rule, whose docstring is its help."""

    def declare(rule: Rule) -> Rule:
        RIDERS[name] = Rider(" ".join((rule.__doc__ or "").split()), rule, withdraws)
        return rule

    return declare


@rider("gmdb")
def _death_benefit(table: Timetable, base: Base) -> None:
    """On death, pays `level` times the base, if that is above the account."""
    table.rider.on_death = over_time(base["level"])


@rider("gmab")
def _accumulation_benefit(table: Timetable, base: Base) -> None:
    """When it is due, tops the account up to `level` times the base."""
    level = over_time(base["level"])
    if base["gmab_term"] is None:
        table.rider.top_up = level * table.at_term
        return
    first = over_time(base["gmab_term"])
    leeway = np.minimum(few_days(over_time(base["elapsed"]) + first), 0.25 / base["frequency"])
    past_first = (
        np.where(table.at_term, np.maximum(table.times, first), table.times + leeway) - first
    )
    # The number of payments that have fallen due by the end of each step
    payments = (past_first >= 0) * (1 + past_first // over_time(base.given("renewal", UNLIMITED)))
    due = np.diff(payments, prepend=0) > 0
    if base["renewal"] is None:
        has_ended = (payments > 0) & ~due
        table.rider.fee[has_ended] = table.rider.watched[has_ended] = 0
    else:
        due |= table.at_term
        table.rider.resets[due] = 1
    table.rider.top_up = level * due


@rider("gmib")
def _income_benefit(table: Timetable, base: Base) -> None:
    """At the term, tops the account up to the price of the life annuity that the base buys."""
    table.rider.top_up_to_annuity = over_time(base.given("income_rate", 1.0)) * table.at_term


@rider("glwb", withdraws=True)
def _lifetime_withdrawal_benefit(table: Timetable, base: Base) -> None:
    """Pays `withdrawal_rate` times the base a year for life, even from an empty account."""
    share = over_time(withdrawal_rate(base)) / base["frequency"]
    table.steps.withdrawal_share = share * _withdrawal_dates(table, base)


@rider("gmwb", withdraws=True)
def _withdrawal_benefit(table: Timetable, base: Base) -> None:
    """Pays withdrawals while `balance` lasts, even from an empty account. At the term, tops the
    account up to the balance left."""
    steps, contractual = table.steps, over_time(annual_amount(base) / base["frequency"])
    if base["strategy"] == "static" and base["withdrawal_rate"] is not None:
        _lifetime_withdrawal_benefit(table, base)
    elif base["strategy"] == "static":
        steps.withdrawal = contractual * _withdrawal_dates(table, base)
    elif base["strategy"] != "none":
        steps.withdrawal = _on_each_date(base["strategy"], table.on_date & ~table.at_term)
    penalty = over_time(base["penalty"])
    steps.penalty, steps.free_withdrawal = penalty, contractual
    # Under a penalty, the balance left at the term is one last withdrawal (Sun et al., 4).
    last_withdrawal = table.at_term & (penalty > 0)
    steps.withdrawal[last_withdrawal] = np.inf
    steps.optional_withdrawal = last_withdrawal & (base["final"] == "best")
    table.rider.top_up_to_balance = table.at_term & ~last_withdrawal


def withdrawal_rate(base: Base) -> Values:
    """The rate, or that of the band of ages in which withdrawals start."""
    if not isinstance(bands := base["withdrawal_rate"], tuple):
        return bands
    (ages, rates), start = floats(bands).T, base.given("withdrawal_age", base["age"])
    band = np.searchsorted(ages, start + FEW_DAYS, side="right") - 1
    if np.any(band < 0):
        raise InputError(
            f"withdrawal_rate has no band for age {np.min(start):g}, at which withdrawals start. "
            f"Add a band, or give withdrawal_age={ages[0]:g}."
        )
    return rates[band]


def _withdrawal_dates(table: Timetable, base: Base) -> Array:
    """The step dates after the withdrawal age."""
    wait = over_time(base.given("withdrawal_age", base["age"]) - base["age"])
    return table.on_date & ((table.times > wait + FEW_DAYS) | (wait <= 0))


def annual_amount(base: Base) -> Values:
    """What a GMWB lets the holder draw in a year: by default, the premium over the whole term."""
    if base["annual_amount"] is not None:
        return base["annual_amount"]
    if base["withdrawal_rate"] is not None:
        return withdrawal_rate(base) * base.amount
    return base["premium"] / np.maximum(base["elapsed"] + base["term"], 1e-100)


def check_amounts(amounts: Array, dates: int) -> None:
    """A strategy of amounts has one for each date before the term, and perhaps one for the term."""
    if amounts.ndim != 1 or amounts.size not in (dates, dates + 1):
        raise InputError(
            f"strategy has {amounts.size} amounts, but {dates} withdrawal dates come before "
            "the final payment. Give one amount for each, with 0 for none."
        )


def _on_each_date(amounts: tuple[float, ...], dates: Array) -> Array:
    for count in np.unique(dates.sum(axis=1)).tolist():
        check_amounts(floats(amounts), count)
    return floats((0, *amounts)).take(dates.cumsum(axis=1) * dates)
