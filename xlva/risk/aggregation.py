"""Solvency II's stresses, put together by the correlations of the standard formula.

Articles are those of Delegated Regulation (EU) 2015/35. The result is the guarantees' part alone.
"""

import math
from collections.abc import Mapping

import numpy as np

from xlva.numerics.arrays import Array, Values, floats

# Article 136: mortality, longevity, lapse and catastrophe
_LIFE = floats([[1, -0.25, 0, 0.25], [-0.25, 1, 0.25, 0], [0, 0.25, 1, 0.25], [0.25, 0, 0.25, 1]])
# Article 164, where the fall in rates costs more. Where the rise does, it is 0.
_RATES_DOWN_WITH_EQUITY = 0.5
# Annex IV of Directive 2009/138/EC
_MARKET_WITH_LIFE = 0.25


def counted_change(is_life_shock: bool, changes: Values) -> float:
    """A life shock counts only on the policies that lose by it; any other, on all of them."""
    return float(np.sum(np.maximum(changes, 0) if is_life_shock else changes))


def aggregated(changes: Mapping[str, float]) -> dict[str, float]:
    """Each risk and module, from the `counted_change` of each of Solvency II's scenarios."""

    def loss(*names: str) -> float:
        return max(0.0, *(changes[f"Solvency II {name}"] for name in names))

    market = {"interest": loss("rates up", "rates down"), "equity": loss("equity")}
    life = {
        "mortality": loss("mortality"),
        "longevity": loss("longevity"),
        "lapse": loss("lapse up", "lapse down", "mass lapse"),
        "catastrophe": loss("catastrophe"),
    }
    link = _RATES_DOWN_WITH_EQUITY * (loss("rates down") >= loss("rates up"))
    modules = {"market": _together(market, _pair(link)), "life": _together(life, _LIFE)}
    total = _together(modules, _pair(_MARKET_WITH_LIFE))
    return {**market, "market": modules["market"], **life, "life": modules["life"], "total": total}


def _pair(correlation: float) -> Array:
    return floats([[1, correlation], [correlation, 1]])


def _together(losses: Mapping[str, float], correlations: Array) -> float:
    sizes = floats(list(losses.values()))
    return math.sqrt(sizes @ correlations @ sizes)
