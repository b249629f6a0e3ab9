"""A market's puts and their deltas, tabulated once for a whole book."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from xlva.markets import Market
from xlva.markets.black import DELTA, PUT, VALUE
from xlva.numerics.arrays import Array, floats
from xlva.numerics.mesh import Mesh
from xlva.numerics.quadrature import gauss

# Per unit of spot plus strike.
_TOLERANCE = 1e-9
_ORDER, _CELLS_PER_PANEL, _MOST_PANELS = 12, 256, 64
_MOST_TIMES = 600
_SAME_TIME = 1e-12
# With more times than that, they are binned, and a bin's prices are a polynomial in time.
_BIN_EDGES = 1.12 ** np.arange(-40, 49)
_POWERS_IN_TIME = 6

# The least and greatest log(strike / spot) that may be asked for at each time.
Bounds = Callable[[Array], tuple[Array, Array]]
# From times and log(strike / spot) to the put per unit of spot, and its delta.
Puts = Callable[[Array, Array], tuple[Array, Array]]


class PutTable:
    """Piecewise-quadratic interpolation of puts in log-moneyness, one page for each maturity.

    Where there are very many maturities, a page covers a bin of them. Each page is checked as it is
    made, and where one falls short the market is asked directly.
    """

    def __init__(self, market: Market, times: Array, bounds: Bounds) -> None:
        """`times` are all that may be asked for, or else more than can have a page each."""
        times = np.sort(times)
        times = times[np.diff(times, append=np.inf) > _SAME_TIME]
        self._market, self._binned = market, times.size > _MOST_TIMES
        self._bounds, spans = bounds, [(time, time) for time in times]
        if self._binned:
            edges = np.union1d(_BIN_EDGES, market.kinks())
            edges = np.concatenate([[0], edges[(edges > 0) & (edges < times[-1])], times[-1:]])
            spans = list(pairwise(edges))
        *limits, pages = zip(*(page for span in spans for page in self._pages(*span)), strict=True)
        self._starts, self._ends, self._lows, highs = floats(limits)
        self._direct = np.array([page is None for page in pages])
        blank = np.zeros((_POWERS_IN_TIME if self._binned else 1, 5, 1))
        filled = [blank if page is None else page for page in pages]
        cells = floats([page.shape[2] for page in filled])
        self._scales, self._offsets = cells / (highs - self._lows), cells.cumsum() - cells
        self._coefficients = np.concatenate(filled, axis=2)

    def __call__(self, times: Array, moneyness: Array) -> tuple[Array, Array]:
        """The put per unit of spot, and its delta, at log(strike / spot). `times` broadcasts."""
        page = np.searchsorted(self._ends, times - _SAME_TIME).clip(max=self._ends.size - 1)
        scale, discount = self._scales[page], np.log(self._market.discount_factor(times))
        place = moneyness * scale
        place += (discount - self._lows[page]) * scale + self._offsets[page]
        cell = place.astype(np.intp)
        place -= cell
        put, delta = _read(self._coefficients[-1], cell, place)
        if self._binned:
            when = 2 * (times - self._starts[page]) / (self._ends - self._starts)[page] - 1
            for power in self._coefficients[-2::-1]:
                for total, term in zip((put, delta), _read(power, cell, place), strict=True):
                    total *= when
                    total += term
        if self._direct[page].any():
            direct = np.broadcast_to(self._direct[page], put.shape)
            at = np.broadcast_to(times, put.shape)[direct]
            put[direct], delta[direct] = exact_puts(self._market, at, moneyness[direct])
        return put, delta

    def _pages(self, start: float, end: float, splits: int = 4) -> Iterator[tuple[Any, ...]]:
        """Each page's times and discounted moneyness, then itself. A bin that fails is halved."""
        times = floats([start, end])
        reach = self._bounds(times) + np.log(self._market.discount_factor(times))
        low, high = reach.min() - 0.01, reach.max() + 0.01
        page = self._page(start, end, low, high) if start else None
        if page is None and 0 < start < end and splits:
            for first, last in pairwise((start, times.mean(), end)):
                yield from self._pages(first, last, splits - 1)
        else:
            yield start, end, low, high, page

    def _page(self, start: float, end: float, low: float, high: float) -> Array | None:
        """By power of time, coefficient and cell: three for the put, then two for its delta."""
        places = -np.cos(np.pi * (np.arange(_POWERS_IN_TIME) + 0.5) / _POWERS_IN_TIME)
        times = (
            start + (end - start) * (places[:, None] + 1) / 2 if self._binned else floats([[end]])
        )
        panels = int(np.ceil((high - low) / min(0.5 * np.sqrt(start), 1.5)))
        while panels <= _MOST_PANELS:
            nodes = Mesh(np.linspace(low, high, panels + 1), _ORDER).nodes
            prices = floats(self._exact(times, nodes))
            size = 1 + np.exp(nodes)
            last_terms = prices[0].reshape(len(times), -1, _ORDER) @ _last_terms()
            if (np.abs(last_terms) < 20 * _TOLERANCE * size[::_ORDER, None]).all():
                break
            panels *= 2
        else:
            return None
        if self._binned:
            prices = np.linalg.inv(np.vander(places, increasing=True)) @ prices
            at_end = self._exact(floats(end), nodes)[0]
            if (np.abs(prices[0].sum(axis=0) - at_end) / size).max() > _TOLERANCE:
                return None
        put, delta = prices.reshape(2, -1, 1, panels, _ORDER)
        to_parabolas, to_lines = _cell_fits()
        page = np.concatenate([put @ to_parabolas, delta @ to_lines], axis=1)
        return page.reshape(len(times), 5, -1)

    def _exact(self, times: Array, discounted: Array) -> tuple[Array, Array]:
        return exact_puts(
            self._market, times, discounted - np.log(self._market.discount_factor(times))
        )


def exact_puts(market: Market, times: Array, moneyness: Array) -> tuple[Array, Array]:
    """What a `PutTable` gives, straight from the market."""
    spot, strike = np.ones_like(moneyness), np.exp(moneyness)
    return market.option(PUT, VALUE, spot, strike, times), market.option(
        PUT, DELTA, spot, strike, times
    )


def _read(coefficients: Array, cell: Array, place: Array) -> tuple[Array, Array]:
    constant, slope, put, delta_constant, delta = (
        row.take(cell, mode="clip") for row in coefficients
    )
    put *= place
    put += slope
    put *= place
    put += constant
    delta *= place
    delta += delta_constant
    return put, delta


@lru_cache(maxsize=1)
def _last_terms() -> Array:
    """From a panel's values to its two highest Legendre coefficients, which bound its error."""
    return np.linalg.inv(legendre.legvander(2 * gauss(_ORDER)[0] - 1, _ORDER - 1))[-2:].T


@lru_cache(maxsize=1)
def _cell_fits() -> list[Array]:
    """From a panel's values to the coefficients of a parabola, and of a line, in each cell."""
    fits = []
    for count in (3, 2):
        places = gauss(count)[0]
        points = (np.arange(_CELLS_PER_PANEL) + places[:, None]) / _CELLS_PER_PANEL
        values = Mesh([0, 1], _ORDER).interpolation(points.ravel()).toarray()
        coefficients = np.linalg.solve(
            np.vander(places, increasing=True), values.reshape(count, -1)
        )
        fits.append(coefficients.reshape(count, _CELLS_PER_PANEL, _ORDER).swapaxes(1, 2).copy())
    return fits
