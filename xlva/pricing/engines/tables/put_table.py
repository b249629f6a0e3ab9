"""A market's puts and their deltas, tabulated once for a whole book."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from xlva.markets import Market
from xlva.markets.black import DELTA, PUT, VALUE
from xlva.markets.curve import knots, linear
from xlva.numerics.arrays import Array, extremes, floats
from xlva.numerics.mesh import Mesh
from xlva.numerics.patches import Patches, precisions
from xlva.numerics.quadrature import gauss
from xlva.pricing.caching import is_unchanging
from xlva.pricing.threads import Map

# On the last Legendre terms of a panel, per unit of spot plus strike. Its error is far smaller.
_TOLERANCE_IN_MONEYNESS, _TOLERANCE_IN_TIME = 2e-8, 3e-9
_ORDER, _MOST_PANELS = 12, 64
_SAME_TIME = 1e-12
# From a year up, no whole year lies in two bins of time.
_BIN_EDGES = floats([*2.0 ** np.arange(-6, 3), 7, 12, 20, 32, 50, 80, 130])
# The first bin has no page, since a put has a kink at expiry.
SOONEST = _BIN_EDGES[0]
# How the put and its delta are held, for one time and for a bin.
_AT_ONE_TIME = {VALUE: Patches(256, 0, 2, single_from=2), DELTA: Patches(256, 0, 1, single_from=0)}
_IN_A_BIN = {VALUE: Patches(32, 24, 4, single_from=2), DELTA: Patches(32, 24, 2, single_from=0)}
# A third quicker to read. Its error is up to 4e-9 of the spot, against 5e-10.
_LIGHT_IN_A_BIN = _IN_A_BIN | {VALUE: Patches(32, 24, 3, single_from=2)}

# The least and greatest log(strike / spot) that may be asked for at each time.
Bounds = Callable[[Array], tuple[Array, Array]]
# From times and log(strike / spot) to the put per unit of spot and, if it is wanted, its delta.
Puts = Callable[[Array, Array], list[Array]]


class PutTable:
    """Piecewise-polynomial interpolation of puts in log-moneyness, one page for each maturity.

    Where there are very many maturities, a page covers a bin of them. Each page is checked as it is
    made. Where one falls short, and for any strike beyond it, the market is asked directly.
    """

    def __init__(
        self,
        market: Market,
        orders: Sequence[int],
        times: Array | float,
        bounds: Bounds,
        mapper: Map,
        is_light: bool = False,
    ) -> None:
        """`times` are all that may be asked for, rising, or one number to cover any time up to it.

        `orders` are VALUE, and then DELTA if it is wanted. A light table is enough for a stress.
        """
        self._market, self._orders, self._bounds = market, orders, bounds
        self._binned = not isinstance(times, np.ndarray)
        if isinstance(times, np.ndarray):
            starts = ends = times[np.diff(times, append=np.inf) > _SAME_TIME]
        else:
            ends = _ends_of_bins(market, times)
            starts = np.append(0, ends[:-1])
        in_a_bin = _LIGHT_IN_A_BIN if is_light else _IN_A_BIN
        self._patches = [(in_a_bin if self._binned else _AT_ONE_TIME)[x] for x in orders]
        made = (page for pages in mapper(self._pages, starts, ends) for page in pages)
        *limits, pages = zip(*made, strict=True)
        self._starts, self._ends, self._lows, highs = floats(limits)
        # A page that fell short covers no strike.
        self._highs = np.where([page is None for page in pages], -np.inf, highs)
        blank = self._fitted(np.zeros((len(orders), 1, 1, _ORDER)))
        filled = [page or blank for page in pages]
        sizes = floats([page[0][0].size for page in filled])
        self._cells, self._offsets = sizes / max(self._patches[0].slices, 1), sizes.cumsum() - sizes
        self._scales = self._cells / (highs - self._lows)
        self._coefficients = [
            [np.concatenate(term) for term in zip(*of_order, strict=True)]
            for of_order in zip(*filled, strict=True)
        ]

    def __call__(self, times: Array, moneyness: Array) -> list[Array]:
        """As `exact_puts`, by step and policy. `times` may be one column."""
        discounted = moneyness + self._log_discount(times)
        first, last = self._page_of(extremes(times))
        # Most steps lie on one page for all policies, which spares a search for each.
        is_beyond = self._is_beyond(first, extremes(discounted)).any(axis=0)
        mixed = np.flatnonzero((first < last) | is_beyond)
        pages, of_mixed = self._page_of(times[mixed]), discounted[mixed]
        is_direct = self._is_beyond(pages, of_mixed)
        if mixed.size == len(times):
            places = self._places(pages, times, discounted)
        else:
            places = self._places(last[:, None], times, discounted)
            mended = self._places(pages, times[mixed], of_mixed)
            for place, rows in zip(places, mended, strict=True):
                place[mixed] = rows
        cell, across, when = places
        rows, policies = np.nonzero(is_direct)
        direct = mixed[rows], policies
        cell[direct] = 0
        cell = cell.astype(np.intp)
        x, y = precisions(across), precisions(when)
        prices = [
            patches.read(coefficients, cell, x, y)
            for patches, coefficients in zip(self._patches, self._coefficients, strict=True)
        ]
        if rows.size:
            at = np.broadcast_to(times, cell.shape)[direct]
            exact = exact_puts(self._market, self._orders, at, moneyness[direct])
            for price, values in zip(prices, exact, strict=True):
                price[direct] = values
        return prices

    def _page_of(self, times: Array) -> Array:
        return np.searchsorted(self._ends[:-1], times - _SAME_TIME)

    def _is_beyond(self, page: Array, discounted: Array) -> Array:
        return (discounted < self._lows[page]) | (discounted >= self._highs[page])

    def _places(self, page: Array, times: Array, discounted: Array) -> tuple[Array, Array, Array]:
        """Each point's cell, and the share of the way across it in moneyness and in time. It
        overwrites the `discounted` moneyness."""
        across = np.multiply(discounted, self._scales[page], out=discounted)
        across += (self._offsets - self._lows * self._scales)[page]
        cell = np.floor(across)
        across -= cell
        when = times - self._starts[page]
        if slices := self._patches[0].slices:
            when *= (slices / (self._ends - self._starts))[page]
            whole = np.floor(when)
            when -= whole.clip(0, slices - 1, out=whole)
            whole *= self._cells[page]
            cell += whole
        return cell, across, when

    def _log_discount(self, times: Array) -> Array:
        return -linear(self._market.rate, times) * times

    def _pages(self, start: float, end: float, splits: int = 6) -> list[tuple[Any, ...]]:
        """Each page's times and discounted moneyness, then itself. A bin that fails is halved."""
        # On a curve, the discounted strike may be at its highest or lowest inside the bin.
        times = np.linspace(start, end, 17)
        reach = self._bounds(times) + self._log_discount(times)
        low, high = reach.min() - 0.01, reach.max() + 0.01
        found = self._at_nodes(start, end, low, high) if start else None
        if found is None:
            return [(start, end, low, high, None)]
        points, puts = found
        if self._is_smooth_in_time(puts, low, high):
            deltas = exact_puts(self._market, self._orders[1:], *points)
            prices = floats([puts, *(x.reshape(puts.shape) for x in deltas)])
            return [(start, end, low, high, self._fitted(prices))]
        if not splits:
            return [(start, end, low, high, None)]
        middle = (start + end) / 2
        return self._pages(start, middle, splits - 1) + self._pages(middle, end, splits - 1)

    def _at_nodes(
        self, start: float, end: float, low: float, high: float
    ) -> tuple[tuple[Array, Array], Array] | None:
        """The times and moneyness of nodes, on panels narrow enough to follow the put, and the put
        by time, panel and node."""
        count = 6 + math.ceil(8 * math.log(end / start)) if self._binned else 1
        times = Mesh([start, end], count).nodes[:, None]
        discounts = self._log_discount(times)
        panels = math.ceil((high - low) / min(0.5 * math.sqrt(start), 1.5))
        while panels <= _MOST_PANELS:
            nodes = Mesh(np.linspace(low, high, panels + 1), _ORDER).nodes
            points = times, nodes - discounts
            puts = exact_puts(self._market, [VALUE], *points)[0].reshape(count, panels, _ORDER)
            last_terms = puts @ _last_terms(_ORDER)
            size = 1 + np.exp(nodes[::_ORDER, None])
            if (np.abs(last_terms) < _TOLERANCE_IN_MONEYNESS * size).all():
                return points, puts
            panels *= 2
        return None

    def _is_smooth_in_time(self, puts: Array, low: float, high: float) -> bool:
        if not self._binned:
            return True
        size = 1 + np.exp(np.linspace(low, high, puts.shape[1], endpoint=False))
        return (np.abs(puts.T @ _last_terms(len(puts))) < _TOLERANCE_IN_TIME * size[:, None]).all()

    def _fitted(self, prices: Array) -> list[list[Array]]:
        return [patches.fit(values) for patches, values in zip(self._patches, prices, strict=True)]


def exact_puts(
    market: Market, orders: Sequence[int], times: Array, moneyness: Array
) -> list[Array]:
    """The put per unit of spot at log(strike / spot), or its delta, for each of `orders`."""
    spot, strike = np.ones_like(moneyness), np.exp(moneyness)
    return [market.option(PUT, order, spot, strike, times) for order in orders]


def without_interest(market: Market) -> Market:
    """A user's own class may have no way to change its rate, so it stays as it is."""
    return market.but(rate=0.0) if is_unchanging(market) else market


def _ends_of_bins(market: Market, last: float) -> Array:
    """Pages hold puts by their discounted strike. So where rates do nothing but discount, as in
    most models, a kink in their curve need not end a bin."""

    def ends(of: Market) -> Array:
        edges = np.union1d(_BIN_EDGES, of.kinks())
        return np.append(edges[(edges > 0) & (edges < last - _SAME_TIME)], last)

    times = ends(market)
    if not knots(market.rate):
        return times
    no_interest = without_interest(market)
    puts, undiscounted = (
        exact_puts(x, [VALUE], times, -np.log(x.discount_factor(times)))[0]
        for x in (market, no_interest)
    )
    return ends(no_interest) if np.allclose(puts, undiscounted, 1e-12, 0) else times


@lru_cache(maxsize=16)
def _last_terms(order: int) -> Array:
    """From a panel's values to its two highest Legendre coefficients, which bound its error."""
    return np.linalg.inv(legendre.legvander(2 * gauss(order)[0] - 1, order - 1))[-2:].T
