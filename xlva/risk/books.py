"""A whole book on other assumptions: under a stress, or either side of today's market."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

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
# The `PARTS`, or the reason why there are none.
Revalued = Array | str

# Copies of a small book could be enough for tables that the book itself was not valued from, and
# the tables' error would then show as a change.
_FEW_TO_SHARE, _MOST_AT_ONCE = 500, 400_000
_POINT = 0.01
# Of rates, and as a share of the volatility. They are wide enough to hide the error of tables.
_RATE_BUMP, _VOL_BUMP = 0.0005, 0.005


def parts_of(values: BookValues) -> Array:
    return np.array([values[name] for name in PARTS])


def stressed_books(
    book: Sequence[Group], market: Market, scenarios: Sequence[Scenario], today: BookValues
) -> list[Revalued]:
    """The `PARTS` under each scenario, or the reason why there are none.

    Those that leave the market as it is are valued together, and so share its tables.
    """
    size = today["net"].size
    together = [x for x in scenarios if not x.moves_the_market] if size >= _FEW_TO_SHARE else []
    found: dict[Scenario, Revalued] = {}
    at_once = max(_MOST_AT_ONCE // max(size, 1), 1)
    for start in range(0, len(together), at_once):
        with suppress(InputError):  # Each is then valued alone, to find which is at fault.
            some = together[start : start + at_once]
            found |= zip(some, _stressed(book, market, some, today), strict=True)
    for scenario in (x for x in scenarios if x not in found):
        try:
            with naming(f"Under {scenario.name!r}"):
                (found[scenario],) = _stressed(
                    book, scenario.shock_market(market), [scenario], today
                )
        except InputError as error:
            found[scenario] = str(error)
    return [found[scenario] for scenario in scenarios]


def _stressed(
    book: Sequence[Group], market: Market, scenarios: Sequence[Scenario], today: BookValues
) -> list[Array]:
    """As one book, with a copy for each scenario. Policies that it cannot change are not valued."""
    size = today["net"].size
    shocked = [
        (
            x,
            Group(group.rows + i * size, x.shock_policy(group.contract), x.shock_life(group.life)),
            group,
        )
        for i, x in enumerate(scenarios)
        for group in book
    ]
    changed = [new for x, new, old in shocked if x.changes(old.contract, old.life)]
    copies = replace(today, figures=np.tile(today.figures, len(scenarios)))
    parts = revalued(changed, market, copies)
    for scenario, group, _ in shocked:
        for name, part in zip(PARTS, parts, strict=True) if scenario.mass_lapse else ():
            part[group.rows] = after_mass_lapse(group.contract, scenario, name, part[group.rows])
    return np.split(parts, len(scenarios), axis=1)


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
