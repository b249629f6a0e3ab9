"""A whole book on other assumptions: under a stress, or either side of today's market."""

from collections.abc import Sequence

import numpy as np

from xlva.errors import InputError, naming
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.books import value_book
from xlva.pricing.engines.book_values import BookValues, Group
from xlva.risk.stress import Scenario, after_mass_lapse

# What a revaluation gives: a row for each of these, and a column for each policy.
PARTS = ("guarantee", "fees", "charges", "net")
GUARANTEE, FEES, CHARGES, NET = range(len(PARTS))
GREEKS = ("rho", "vega")

_POINT = 0.01
# Of rates, and as a share of the volatility. They are wide enough to hide the error of tables.
_RATE_BUMP, _VOL_BUMP = 0.0005, 0.005


def parts_of(values: BookValues) -> Array:
    return np.array([values[name] for name in PARTS])


def stressed_book(
    book: Sequence[Group], market: Market, scenario: Scenario, today: BookValues
) -> Array:
    """The `PARTS` under the scenario. Policies that it cannot change keep their values `today`."""
    with naming(f"Under {scenario.name!r}"):
        shocked_market = scenario.shock_market(market)
        shocked = [
            Group(x.rows, scenario.shock_policy(x.contract), scenario.shock_life(x.life))
            for x in book
        ]
        changed = [
            after
            for before, after in zip(book, shocked, strict=True)
            if shocked_market is not market or scenario.changes(before.contract, before.life)
        ]
        parts = revalued(changed, shocked_market, today)
    for group in shocked if scenario.mass_lapse else ():
        for name, part in zip(PARTS, parts, strict=True):
            part[group.rows] = after_mass_lapse(group.contract, scenario, name, part[group.rows])
    return parts


def book_greek(book: Sequence[Group], market: Market, greek: str, today: BookValues) -> Array:
    """The change in the `PARTS` per point on all zero rates (rho), or on volatility (vega)."""
    if greek == "rho":
        step = _RATE_BUMP
        markets = [Scenario(rate=x).shock_market(market) for x in (step, -step)]
    elif (vols := market.volatilities()).size:
        step = _VOL_BUMP * vols[vols > 0].min(initial=1)
        markets = [market.with_volatilities(np.maximum(vols + x, 0)) for x in (step, -step)]
    else:
        raise InputError(f"model={market.model} has no volatility, and so no vega. Leave it out.")
    with naming(greek):
        up, down = (revalued(book, each, today) for each in markets)
    return _POINT * (up - down) / (2 * step)


def revalued(groups: Sequence[Group], market: Market, today: BookValues) -> Array:
    """The `PARTS` of `today`, with those of these `groups` valued again.

    A policy with a value today but none now is an error: no total would hold.
    """
    parts = parts_of(today)
    if not groups:
        return parts
    is_valued, rows = np.isfinite(parts[NET]), np.concatenate([group.rows for group in groups])
    values = value_book(groups, is_valued.size, market, has_delta=False, done=today.done)
    rows = rows[is_valued[rows]]
    for row in rows[~np.isfinite(values["net"][rows])][:1].tolist():
        raise InputError(values.reasons.get(row, "A result is too large to compute."))
    parts[:, rows] = parts_of(values)[:, rows]
    return parts
