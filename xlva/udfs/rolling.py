"""The cell function that brings last month's market up to date."""

from typing import Annotated

from xlva.api.movement import roll_market
from xlva.errors import InputError
from xlva.inputs.market_data.markets import market_text
from xlva.inputs.schedules import read_curve
from xlva.tabular.cells import Cells, filled, grid, rows_of
from xlva.udfs.arguments import Market
from xlva.udfs.declaration import Result, cell_function


@cell_function
def VA_ROLL(
    market: Market,
    index_return: Annotated[
        Cells, "The index's total return between the two dates, dividends included, such as -4%."
    ],
    years: Annotated[Cells, "The time between the two dates, such as 1/12."],
    rate: Annotated[Cells, "The new zero rate or curve. By default it is the old one."] = None,
) -> Result:
    """A market at a later date, as text for any market argument.

    Under the MMM, `y0` moves with the discounted index and falls at the rate `eta`. The CEV model's
    `vol` moves likewise. Other models change only in their `rate`.

    >>> VA_ROLL("model=BS; vol=20%; rate=3%", -0.1, 0.25, 0.025)
    'model=BS; vol=0.2; rate=0.025'
    """
    move, passed = grid("index_return", index_return), grid("years", years)
    if not (isinstance(move, float) and isinstance(passed, float)):
        raise InputError("index_return and years give one market. Give a single value for each.")
    is_blank = not filled(rows_of("rate", rate))
    return market_text(
        roll_market(market, move, passed, None if is_blank else read_curve("rate", rate))
    )
