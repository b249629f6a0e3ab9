"""The cell function for the tail of the loss."""

from typing import Annotated

from xlva.api.tails import TailRun
from xlva.errors import InputError, short_repr
from xlva.risk.tails import MEASURES
from xlva.tabular.cells import Cells, is_default, rows_of, word
from xlva.udfs.arguments import Market
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import figures, spill

_OUTPUTS = (*MEASURES, "all", "scenarios")


@cell_function
def VA_TAIL(
    contracts: Annotated[
        Cells, "One contract, as for VA_PRICE, or a table of policies, as for VA_PORTFOLIO."
    ],
    market: Market,
    mortality: Annotated[Cells, "As for VA_PORTFOLIO."],
    level: Annotated[
        Cells, "The share of scenarios that lie outside the tail. Default 70%."
    ] = None,
    options: Annotated[
        Cells,
        "figure=net (default), guarantee or deficiency; paths and seed; returns_as; and the "
        "options of VA_PORTFOLIO.",
    ] = None,
    output: Annotated[
        Cells, "cte (default), quantile, mean, error (of the CTE), all, or scenarios."
    ] = None,
    returns: Annotated[
        Cells,
        "Your own scenarios: a row for each, with a 1 and then monthly growth factors, or a table "
        "headed scenario, month and each fund. Default: the market's own.",
    ] = None,
) -> Result:
    """The conditional tail expectation (CTE) or a quantile of the insurer's loss in real-world
    scenarios, for one contract or a whole book. It is not a statutory reserve.

    Policies are summed within each scenario, and losses are discounted at the market's rate.

    >>> VA_TAIL("premium=100; age=50; term=1; gmab=rollup", "model=BS; vol=20%; rate=3%; drift=7%",
    ...         "none", 0.95)
    29.4...
    """
    wanted = word("output", output, _OUTPUTS)
    level, returns = (
        None if is_default(rows_of(name, cells)) else cells
        for name, cells in (("level", level), ("returns", returns))
    )
    tail = TailRun(contracts, market, mortality, level, options, returns, files=False).tail()
    if tail.left_out:  # One figure has no room to say what it lacks.
        first, reason = tail.left_out[0]
        raise InputError(
            f"contracts has rows that cannot be projected, {len(tail.left_out):,} in all. Mend or "
            f"remove them. The first is id {short_repr(first)}: {reason}"
        )
    if wanted == "scenarios":
        rows = ([x if isinstance(x, str) else float(x), y] for x, y in tail.by_scenario())
        return [["scenario", "loss"], *rows]
    return figures(tail, MEASURES) if wanted == "all" else spill(getattr(tail, wanted))
