"""One input moved at a time: the steps that Greeks and stresses share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from xlva.contracts import GMWB, Contract
from xlva.errors import InputError, check_choice
from xlva.lives import Life
from xlva.markets import MMM, Curve, Market
from xlva.markets.curve import knots, linear
from xlva.markets.lognormal import Lognormal
from xlva.numerics.arrays import Array, Values, floats
from xlva.pricing import Valuation
from xlva.pricing.batches import grid_shape
from xlva.pricing.engines.withdrawals import GMWBValuation

Policy = Contract | GMWB

# The present values that can be shocked. The first is the default.
GMWB_FIGURES = ("guarantee", "value", "fees", "charges", "net")
FIGURES = (*GMWB_FIGURES, "death", "surrender", "maturity", "contract")

NEARLY_ALL = 1 - 1e-12


def figure_of(policy: Policy, market: Market, life: Life, figure: str) -> Values:
    """One of `FIGURES`."""
    if isinstance(policy, GMWB):
        check_choice("For a GMWB, the figure", figure, GMWB_FIGURES)
        return getattr(GMWBValuation.of(policy, market, life), figure)
    check_choice("figure", figure, FIGURES)
    return getattr(Valuation.of(policy, market, life), figure)


def is_grid(policy: Policy) -> bool:
    return isinstance(policy, Contract) and bool(grid_shape(policy))


def volatilities(market: Market) -> Array:
    """The index's `vol`, term by term. Under the MMM it is today's, `1 / sqrt(y0)`."""
    if isinstance(market, MMM):
        return floats([market.y0**-0.5])
    vol = cast(Lognormal, market).vol
    return floats(vol.values if isinstance(vol, Curve) else [vol])


def with_volatilities(market: Market, values: Array) -> Market:
    """With these in place of its `volatilities`."""
    if isinstance(market, MMM):
        return replace(market, y0=float(values[0]) ** -2)
    return replace(cast(Any, market), vol=_curve(knots(cast(Lognormal, market).vol), values))


def with_rates(
    market: Market, change: Callable[[Array, Array], Array], also_at: Sequence[float] = ()
) -> Market:
    """With the zero rates `change(terms, rates)`, at the curve's own terms and `also_at` these."""
    terms = sorted({*knots(market.rate), *also_at})
    at = floats(terms or [0])
    rates = change(at, np.broadcast_to(linear(market.rate, at), at.shape))
    return replace(cast(Any, market), rate=_curve(terms, rates))


def with_lapses(contract: Contract, rates: Array) -> Contract:
    """A contract takes 100% only where it is plainly meant, so a shock may stop just short."""
    try:
        return contract.but(lapse=rates)
    except InputError:
        return contract.but(lapse=np.where(rates == 1, NEARLY_ALL, rates))


def _curve(terms: Sequence[float], values: Array) -> float | Curve:
    return Curve(terms, values) if terms else float(values[0])
