"""When a book's guarantees, fees and charges fall due, where its valuation does not say.

That is estimated from a projection of some of its rows.
"""

from collections.abc import Sequence

import numpy as np

from xlva.contracts import CONTINUOUS, DATE_TOLERANCE
from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.decrements import as_valued
from xlva.pricing.engines import Projection
from xlva.pricing.engines.book_values import LAST_YEAR, PARTS, Group, year_of
from xlva.pricing.engines.projection.engine import as_column
from xlva.pricing.engines.projection.legs import legs
from xlva.pricing.engines.projection.runs import Run, means, pieces
from xlva.risk.books import NET

MOST_PROJECTED = 1000
_PATHS_IN_ALL, _MOST_PATHS = 100_000, 4096
# Of all the flows: a part that is smaller need not be met by the projection.
_NEGLIGIBLE = 1e-4


def estimated_by_year(book: Sequence[Group], market: Market, each: Array, count: Array) -> Array:
    """The present value of each of the `LEGS` in each year from today.

    `each` holds the `PARTS` of one policy of each row. The projection only spreads their totals
    over the rows with a `count`.
    """
    amounts = np.nan_to_num(each[:NET] * count)
    weights = _sample(abs(amounts).sum(axis=0), book) * count
    paths = min(_PATHS_IN_ALL // max(int(np.count_nonzero(weights)), 1), _MOST_PATHS)
    flows = np.zeros((NET, LAST_YEAR + 1))
    for group in book:
        if (chosen := np.flatnonzero(weights[group.rows])).size:
            flows += _projected(group[chosen], market, weights, paths)
    totals, found = amounts.sum(axis=1), flows.sum(axis=1)
    if np.any((found == 0) & (abs(totals) > _NEGLIGIBLE * abs(totals).sum())):
        raise InputError("Some payments are too rare for a short projection to date them.")
    return flows * (totals / np.where(found == 0, 1, found))[:, None]


def _sample(sizes: Array, book: Sequence[Group]) -> Array:
    """How many rows each row stands for, where rows are drawn in proportion to their size."""
    if np.count_nonzero(sizes) <= MOST_PROJECTED:
        return 1.0 * (sizes > 0)
    spacing = sizes.sum() / MOST_PROJECTED
    # Evenly through each product's terms, so that no year gets too many maturities.
    order = np.concatenate([x.rows[np.lexsort((x.column("age"), x.column("term")))] for x in book])
    draws = np.zeros(sizes.size)
    draws[order] = np.diff(np.round(sizes[order].cumsum() / spacing), prepend=0)
    return draws * spacing / np.where(sizes > 0, sizes, 1)


def _projected(group: Group, market: Market, weights: Array, paths: int) -> Array:
    contract = group.contract.unchecked(age=group.column("age"), paths=None)
    if contract.frequency == CONTINUOUS:
        contract = contract.unchecked(frequency=12)
    if objection := Projection.objection(contract, market):
        raise InputError(objection)
    contract, life = as_valued(contract, group.life)
    # Policies share scenarios once their dates are put off to whole months, within the same year.
    delay = np.maximum(
        contract.elapsed - np.floor(12 * (contract.elapsed + DATE_TOLERANCE)) / 12, 0
    )
    ends = {
        name: contract[name] + delay for name in ("term", "gmab_term") if name in contract.settings
    }
    contract = contract.unchecked(elapsed=contract.elapsed - delay, **ends)
    flows = np.zeros((NET, LAST_YEAR + 1))
    for piece in pieces(as_column(contract), life):
        run, draws = Run(piece, market), piece.draws(paths, market)
        sums = means([run.sums(market, draw, by_step=True) for draw in draws], draws)
        by_step = legs(sums.mean(axis=-1), ())
        years = year_of(run.schedule.steps.time)
        for row, name in zip(flows, PARTS, strict=False):
            np.add.at(row, years, by_step[name] * weights[group.rows[piece.rows], None])
    return flows
