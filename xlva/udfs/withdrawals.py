"""The cell function for the withdrawal guarantee."""

from typing import Annotated

from xlva import api
from xlva.inputs.withdrawals import read_gmwb
from xlva.pricing import GMWB_OUTPUTS
from xlva.tabular.cells import Cells, word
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
    101.17...
    """
    contract, life = read_gmwb(premium, term, fee, penalty, strategy, options)
    wanted = word("output", output, (*GMWB_OUTPUTS, "all", "best_withdrawal")).removeprefix("best_")
    if wanted != "all":
        return spill(api.value(contract, market, life).figure(wanted))
    one_contract(wanted, bool(contract.shape))
    return figures(api.value(contract, market, life), GMWB_OUTPUTS)
