"""Whole books of policies."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from xlva.api.clusters import cluster_map
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.scenarios import ScenarioReader
from xlva.lives import Life
from xlva.markets import Market
from xlva.pricing.engines.tables import Values
from xlva.risk.portfolio_stress import value_under_stress
from xlva.risk.stress import Scenario
from xlva.risk.stress_sets import BUILT_IN
from xlva.tabular.cells import Cells

if TYPE_CHECKING:
    from pandas import DataFrame


def value_portfolio(
    policies: Cells,
    market: Market | Cells,
    mortality: Life | Cells,
    options: Cells = None,
    client: Any = None,
    scenarios: Cells = None,
) -> "DataFrame":
    """Value each policy of a DataFrame or a file, in order.

    `status` is "ok", or else the reason why the row's figures are blank. `attrs["notes"]` says what
    was assumed, and `attrs["totals"]` holds the sums with the count of rows that they leave out.
    `mortality` may be a dict by sex, and `client` a Dask client. `scenarios`, as for `stress`, add
    a column each: the guarantee under it.

    >>> book = {"id": ["007", "008"], "age": [65, 650], "term": 20, "premium": 100_000}
    >>> result = value_portfolio(book, "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10")
    >>> result.guarantee.tolist(), result.status[1]
    ([5505.196, nan], 'age is 650 but must be at least 0 and at most 150.')
    """
    import pandas as pd

    from xlva.inputs.policies import Book, read_book_options, read_lives

    model, lives = read_market(market), read_lives(mortality, files=True)
    chosen = read_book_options(options)
    book = Book(policies, lives, chosen, files=True)
    mapper: Any = map if client is None else partial(cluster_map, client)
    tables = book.results(model, mapper, engine_for(scenarios, chosen.scenarios))
    result = pd.concat(list(tables), ignore_index=True)
    if book.index is not None:
        result.index = book.index
    result.attrs = {"notes": book.notes, "totals": book.totals}
    return result


def engine_for(scenarios: Cells, among_options: Cells) -> Callable[..., Values]:
    """What values each batch, given the scenarios that an argument or else an option names."""
    named = among_options if scenarios is None else scenarios
    reader = ScenarioReader(Scenario, BUILT_IN)
    return partial(value_under_stress, scenarios=() if named is None else reader.read(named))
