"""Greeks and stresses."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, cast

from xlva.api.arguments import (
    ContractLike,
    LifeLike,
    MarketLike,
    ScenariosLike,
    SettingsLike,
    TableLike,
    contract_and_life,
    market_of,
)
from xlva.api.books import BookRun
from xlva.cautions import caution
from xlva.contracts import GMWB, Contract
from xlva.errors import InputError, check_choice
from xlva.inputs.scenarios import read_scenarios
from xlva.pricing.engines.book_values import PARTS
from xlva.risk.aggregation import aggregated
from xlva.risk.greeks import Greeks
from xlva.risk.stress import stress_table
from xlva.risk.stress_sets import SOLVENCY_II

if TYPE_CHECKING:
    import pandas as pd


def greeks(
    contract: ContractLike,
    market: MarketLike,
    mortality: LifeLike | None = None,
    *,
    figure: str = "guarantee",
) -> Greeks:
    """The sensitivities of the guarantee's cost, or of another present value such as "net".

    >>> import xlva
    >>> contract = xlva.Contract(premium=100, age=65, term=10, maturity=xlva.Rollup())
    >>> greeks(contract, "model=BS; vol=20%; rate=3%", "none").delta
    -0.2145977
    """
    terms, life = contract_and_life(contract, mortality)
    return Greeks.of(terms, market_of(market), life, figure)


def stress(
    contract: ContractLike,
    market: MarketLike,
    mortality: LifeLike | None = None,
    scenarios: ScenariosLike | None = None,
    *,
    figure: str = "guarantee",
) -> "pd.DataFrame":
    """One contract's base, stressed and change, with a row for each scenario.

    `scenarios` is a `Scenario`, a list of them, or whatever VA_STRESS takes. By default it is all
    that are built in. `figure` is a present value, "fair_fee" or "fair_benefit_fee".
    """
    import pandas as pd

    (terms, life), model = contract_and_life(contract, mortality), market_of(market)
    chosen = read_scenarios(scenarios, model)
    columns = stress_table(terms, model, life, chosen, figure)
    return pd.DataFrame(columns, pd.Index([each.name for each in chosen], name="scenario"))


def aggregate_stresses(
    contracts: ContractLike | TableLike | Sequence[Contract | GMWB],
    market: MarketLike,
    mortality: LifeLike | None = None,
    options: SettingsLike | None = None,
    *,
    figure: str = "net",
) -> "pd.Series":
    """Solvency II's stresses of one contract or a book, by the standard formula's correlations.

    Each life shock counts only on the policies that lose by it. It is the guarantees' part alone,
    with no assets, expenses or tax, and so is not a capital requirement. `figure` is "net" or
    "guarantee". `options` are those of a book.
    """
    import pandas as pd

    check_choice("figure", figure, ("net", "guarantee"))
    if _is_one_contract(contracts):
        if options is not None:
            raise InputError("options are for a book. Give one contract's terms in the contract.")
        table = stress(cast(ContractLike, contracts), market, mortality, SOLVENCY_II, figure=figure)
        sizes = aggregated(table["change"].to_dict())
    else:
        sizes = aggregate_run(BookRun(contracts, market, mortality, options), figure)
    return pd.Series(sizes, name=f"{figure}, the guarantees' part alone").rename_axis("risk")


def aggregate_run(run: BookRun, figure: str) -> dict[str, float]:
    run.scenarios, run.greeks = SOLVENCY_II, []
    changes = dict.fromkeys((each.name for each in SOLVENCY_II), 0.0)
    for valued in run.batches():
        for each, parts in zip(SOLVENCY_II, valued.sound_stresses(), strict=True):
            changes[each.name] += valued.counted_change(each, parts, PARTS.index(figure))
    if left_out := run.totals["left_out"]:
        caution(f"The aggregate leaves out {left_out:,} of the rows. Value the book to see why.")
    return aggregated(changes)


def _is_one_contract(given: object) -> bool:
    """A dict of columns is a book, and so is a file's name."""
    if isinstance(given, Mapping):
        return not isinstance(given.get("age"), Iterable) or isinstance(given["age"], str)
    return isinstance(given, Contract | GMWB) or (isinstance(given, str) and "=" in given)
