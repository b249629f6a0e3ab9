"""The riders that a contract may have, and what each pays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlva.contracts.bases import Base
from xlva.contracts.timetable import Timetable
from xlva.errors import InputError
from xlva.numerics.arrays import Array, Values, floats, over_time


@dataclass(frozen=True)
class Rider:
    """`write_rules` says in the timetable what the rider pays on its base."""

    help: str
    write_rules: Callable[[Timetable, Base], None]
    # Whether the withdrawals are this rider's. They lower the bases of the others.
    withdraws: bool = False


RIDERS: dict[str, Rider] = {}


def rider(name: str, *, withdraws: bool = False) -> Callable[[Callable[..., None]], None]:
    """Declare a rider by its rule, whose docstring is its help."""

    def declare(rule: Callable[[Timetable, Base], None]) -> None:
        RIDERS[name] = Rider(" ".join((rule.__doc__ or "").split()), rule, withdraws)

    return declare


@rider("gmdb")
def _death_benefit(table: Timetable, base: Base) -> None:
    """On death, pays the base if that is above the account."""
    table.rider.on_death = 1


@rider("gmab")
def _accumulation_benefit(table: Timetable, base: Base) -> None:
    """At the term, tops the account up to the base."""
    table.rider.top_up = table.at_term


@rider("gmwb", withdraws=True)
def _withdrawal_benefit(table: Timetable, base: Base) -> None:
    """Pays withdrawals while the balance lasts, even from an empty account. At the term, tops the
    account up to the balance left."""
    steps, contractual = table.steps, over_time(annual_amount(base) / base["frequency"])
    before_term = table.on_date & ~table.at_term
    if base["strategy"] == "static":
        steps.withdrawal = contractual * table.on_date
    elif base["strategy"] != "none":
        steps.withdrawal = _on_each_date(base["strategy"], before_term)
    penalty = over_time(base["penalty"])
    steps.penalty, steps.free_withdrawal = penalty, contractual
    # Under a penalty, the balance left at the term is one last withdrawal (Sun et al., 4).
    last_withdrawal = table.at_term & (penalty > 0)
    steps.withdrawal[last_withdrawal] = np.inf
    steps.optional_withdrawal = last_withdrawal & (base["final"] == "best")
    table.rider.top_up_to_balance = table.at_term & ~last_withdrawal


def annual_amount(base: Base) -> Values:
    """What a GMWB lets the holder draw in a year: by default, the premium over the whole term."""
    if base["annual_amount"] is not None:
        return base["annual_amount"]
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
