"""A whole book under a stress scenario."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlva.errors import InputError, naming
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.books import value_book
from xlva.pricing.engines.book_values import BookValues, Group
from xlva.risk.stress import Scenario


def stressed_guarantees(
    book: Sequence[Group], market: Market, scenario: Scenario, today: BookValues
) -> Array:
    """Each policy's guarantee under the scenario, for a book whose values are `today`.

    A policy with a value today but none under a scenario is an error: no total would hold.
    """
    guarantees = today["guarantee"]
    with naming(f"Under {scenario.name!r}"):
        if replace(scenario, mass_lapse=0.0) != Scenario(scenario.name):
            shocked = [
                Group(x.rows, scenario.shock_policy(x.contract), scenario.shock_life(x.life))
                for x in book
            ]
            guarantees = revalued_guarantees(shocked, scenario.shock_market(market), today)
    staying = np.ones(guarantees.size)
    for group in book:
        # A policy that matures today has nothing left to surrender.
        staying[group.rows] -= scenario.mass_lapse * (group.column("term") > 0)
    return staying * guarantees


def revalued_guarantees(book: Sequence[Group], market: Market, today: BookValues) -> Array:
    """The guarantees of the policies that have a value `today`, on other assumptions."""
    valued = np.isfinite(today["guarantee"])
    values = value_book(book, valued.size, market, has_delta=False, done=today.done)
    for row in np.flatnonzero(valued & ~np.isfinite(values["guarantee"]))[:1].tolist():
        raise InputError(values.reasons.get(row, "A result is too large to compute."))
    return np.where(valued, values["guarantee"], np.nan)
