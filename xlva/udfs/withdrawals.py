"""The cell function for the withdrawal guarantee."""

from typing import Annotated, Any

import numpy as np

from xlva.contracts import GMWB
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.withdrawals import count_contracts, read_strategy, read_withdrawal_options
from xlva.numerics.arrays import plain
from xlva.pricing.engines.withdrawals import GMWB_OUTPUTS, GMWBValuation
from xlva.tabular.cells import Cells, amount, check_broadcast, grid, number_or_zero, word
from xlva.udfs.arguments import Fee, Market, Penalty, Premium, Strategy
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import figures, one_contract, spill


@cell_function
def VA_GMWB(
    premium: Premium,
    term: Annotated[Cells, "Years left at the valuation date, up to 100."],
    market: Market,
    fee: Fee = None,
    penalty: Penalty = None,
    strategy: Strategy = None,
    options: Annotated[
        Cells,
        'Further terms, as text such as "frequency=4; final=best; account=82000; base=90000; '
        'elapsed=3; age=65; mortality=2581", or as a range of names and values.',
    ] = None,
    output: Annotated[
        Cells,
        "value (default), guarantee, fees, charges, net, fair_fee, delta, error, withdrawal "
        "or all.",
    ] = None,
) -> Result:
    """The value of a guaranteed minimum withdrawal benefit: the premium may be drawn back over the
    term, whatever becomes of the account.

    `value` is all that the holder receives. `withdrawal` is the best amount to draw today.

    >>> VA_GMWB(100, 10, "model=BS; vol=20%; rate=5%", 0.01, 0.1, "optimal")
    101.174189307
    """
    numbers = {
        "premium": grid("premium", premium, amount),
        "term": grid("term", term),
        "fee": grid("fee", fee, number_or_zero),
        "penalty": grid("penalty", penalty, number_or_zero),
    }
    check_broadcast(**numbers)
    count = count_contracts(numbers.values())
    model, plan = read_market(market), read_strategy(strategy)
    terms, life = read_withdrawal_options(options)
    wanted = word("output", output, (*GMWB_OUTPUTS, "all", "best_withdrawal")).removeprefix("best_")

    def valued(**one: Any) -> GMWBValuation:
        return GMWBValuation.of(GMWB(**terms | one, strategy=plan), model, life)

    if wanted == "all":
        one_contract(wanted, count > 1)
        return figures(valued(**{name: float(x) for name, x in numbers.items()}), GMWB_OUTPUTS)
    figure = np.vectorize(lambda **one: getattr(valued(**one), wanted), otypes=[float])
    return spill(plain(figure(**numbers)))
