"""A whole book on other assumptions: under a stress, or either side of today's market."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlva.errors import InputError, naming
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.books import value_book
from xlva.pricing.engines.book_values import (
    PARTS,
    BookValues,
    FlowsByYear,
    Group,
    Variant,
)
from xlva.risk.stress import Scenario, after_mass_lapse

GUARANTEE, FEES, CHARGES, NET = range(len(PARTS))
GREEKS = ("rho", "vega")
# The `PARTS`, or the reason why there are none.
Revalued = Array | str

_POINT = 0.01
# Of rates, and as a share of the volatility. They are wide enough to hide the error of tables.
_RATE_BUMP, _VOL_BUMP = 0.0005, 0.005


@dataclass(frozen=True)
class Revaluation:
    """A book today, and on each of the other assumptions that were asked for."""

    today: BookValues
    stressed: list[Revalued]
    # The change in the `PARTS` per point on all zero rates (rho), or on volatility (vega)
    greeks: list[Array]
    other_pricing: Revalued | None


@dataclass(frozen=True)
class BookWork:
    """All that a worker of a cluster needs to value one batch.

    `compare` adds the market's other pricing. With each row's `count`, flows are added up by year.
    """

    book: Sequence[Group]
    size: int
    market: Market
    scenarios: Sequence[Scenario]
    greeks: Sequence[str]
    compare: bool
    count: Array | None
    done: Callable[[int], None] | None

    def run(self) -> Revaluation:
        """Everything is valued in one pass, as far as the engines can, and the rest afresh."""
        stresses = [self._stress(scenario) for scenario in self.scenarios]
        bumps = [_bumped(self.market, greek) for greek in self.greeks]
        pairs = [[self._on(market) for market in markets] for _, markets in bumps]
        other = self._on(x) if (x := self.compare and self.market.other_pricing()) else None
        wanted = (other, *(x for pair in pairs for x in pair), *stresses)
        variants = [x for x in wanted if isinstance(x, Variant)]
        by_year = None if self.count is None else FlowsByYear(self.count, np.zeros(self.size, bool))
        today = value_book(self.book, self.size, self.market, True, self.done, variants, by_year)
        revalued = partial(_revalued, self.book, today)

        greeks = []
        for name, (step, _), (up, down) in zip(self.greeks, bumps, pairs, strict=True):
            with naming(name):
                greeks.append(_POINT * (revalued(up) - revalued(down)) / (2 * step))
        stressed = [
            x if isinstance(x, str) else _or_reason(self._stressed, scenario, x, today)
            for scenario, x in zip(self.scenarios, stresses, strict=True)
        ]
        compared = None if other is None else _or_reason(revalued, other)
        return Revaluation(replace(today, variants=()), stressed, greeks, compared)

    def _blank(self) -> Array:
        return np.full((len(PARTS), self.size), np.nan)

    def _on(self, market: Market) -> Variant:
        return Variant(market, self._blank())

    def _stress(self, scenario: Scenario) -> Variant | str:
        def shock(group: Group) -> Group | None:
            if not scenario.changes(group.contract, group.life):
                return None
            contract, life = scenario.shock_policy(group.contract), scenario.shock_life(group.life)
            return Group(group.rows, contract, life)

        try:
            with naming(f"Under {scenario.name!r}"):
                market = scenario.shock_market(self.market)
        except InputError as error:
            return str(error)
        moves_exits = bool(scenario.mortality or scenario.catastrophe or scenario.lapse)
        return Variant(market, self._blank(), shock, scenario.moves_the_market, moves_exits)

    def _stressed(self, scenario: Scenario, variant: Variant, today: BookValues) -> Array:
        with naming(f"Under {scenario.name!r}"):
            parts = _revalued(self.book, today, variant)
            for group in self.book if scenario.mass_lapse else ():
                policy = scenario.shock_policy(group.contract)
                for name, part in zip(PARTS, parts, strict=True):
                    part[group.rows] = after_mass_lapse(policy, scenario, name, part[group.rows])
        return parts


def parts_of(values: BookValues) -> Array:
    return np.array([values[name] for name in PARTS])


def _or_reason(value: Callable[..., Array], *arguments: object) -> Revalued:
    try:
        return value(*arguments)
    except InputError as error:
        return str(error)


def _bumped(market: Market, greek: str) -> tuple[float, list[Market]]:
    """The step for a Greek, and the markets that far above and below today's."""
    if greek == "rho":
        return _RATE_BUMP, [
            Scenario(rate=x).shock_market(market) for x in (_RATE_BUMP, -_RATE_BUMP)
        ]
    if not (vols := market.volatilities()).size:
        raise InputError(f"model={market.model} has no volatility, and so no vega. Leave it out.")
    step = _VOL_BUMP * vols[vols > 0].min(initial=1)
    return step, [market.with_volatilities(np.maximum(vols + x, 0)) for x in (step, -step)]


def _revalued(book: Sequence[Group], today: BookValues, variant: Variant) -> Array:
    """The `PARTS` under a variant. Policies that were not valued beside today's are valued now.

    A policy with a value today but none now is an error: no total would hold.
    """
    parts = variant.parts
    is_valued, is_left = np.isfinite(today["net"]), ~np.isfinite(parts[NET])
    if (as_today := is_left | ~is_valued).any():
        for name, part in zip(PARTS, parts, strict=True):
            np.copyto(part, today[name], where=as_today)
    is_left &= is_valued
    left = (part for group in book for part in group.where(is_left[group.rows]))
    if not (changed := list(filter(None, map(variant.shock, left)))):
        return parts
    values = value_book(changed, is_left.size, variant.market, has_delta=False, done=today.done)
    rows = np.concatenate([group.rows for group in changed])
    for row in rows[~np.isfinite(values["net"][rows])][:1].tolist():
        raise InputError(values.reasons.get(row, "A result is too large to compute."))
    parts[:, rows] = parts_of(values)[:, rows]
    return parts
