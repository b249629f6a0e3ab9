"""The arguments of VA_PRICE: a contract, a market, a life, and the settings to vary."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from xlva.contracts import TERMS, Contract
from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, naming, unknown
from xlva.inputs.contracts import contract_of, read_contract_terms
from xlva.inputs.market_data.markets import market_text, read_market
from xlva.inputs.models import setting_names
from xlva.inputs.mortality import read_mortality
from xlva.inputs.settings import Settings
from xlva.inputs.terms import SPELLINGS, read_term
from xlva.lives import Life
from xlva.markets import MODELS, Market
from xlva.tabular.cells import Cell, Cells, filled, is_default, key, rows_of

MOST_CASES = 10_000
_MARKET_SPELLINGS = {"volatility": "vol", "interest": "rate"}


@dataclass(frozen=True)
class Variation:
    name: str
    values: tuple[Cell, ...]
    shape: tuple[int, int]


@dataclass(frozen=True)
class Case:
    """What has been said so far. A setting that is varied need not be among it."""

    terms: Mapping[str, Any]
    market: Cells
    mortality: Cells

    def objects(self) -> tuple[Contract, Market, Life]:
        return contract_of(self.terms), read_market(self.market), read_mortality(self.mortality)

    def varied(self, changes: Iterable[tuple[Variation, Cell]]) -> "Case":
        case = self
        for variation, cell in changes:
            if (name := variation.name) == "mortality":
                case = replace(case, mortality=cell)
            elif name in ALL_TERMS:
                value = read_term(Settings(((name, cell),), [name]), name)
                case = replace(case, terms={**case.terms, name: value})
            else:
                case = replace(case, market=_market_with(case.market, name, cell))
        return case


def read_case(contract: Cells, market: Cells, mortality: Cells) -> Case:
    return Case(read_contract_terms(contract), market, mortality)


def read_variations(
    vary: Cells, values: Cells, vary_across: Cells, values_across: Cells
) -> list[Variation]:
    across = []
    if _is_given("vary_across", vary_across) or _is_given("values_across", values_across):
        across = [_variation("vary_across", vary_across, "values_across", values_across)]
    variations = [_variation("vary", vary, "values", values), *across]
    if across:
        if variations[0].name == variations[1].name:
            raise InputError(
                f"vary and vary_across are both {variations[0].name}. Vary two things."
            )
        if any(min(each.shape) > 1 for each in variations):
            raise InputError("For a grid, give the values of each setting as one row or column.")
    count = len(variations[0].values) * (len(variations[-1].values) if variations[1:] else 1)
    if count > MOST_CASES:
        raise InputError(f"The values make {count:,} cases; the limit is {MOST_CASES:,}.")
    return variations


def _is_given(argument: str, cells: Cells) -> bool:
    return not is_default(rows_of(argument, cells))


def _variation(argument: str, name: Cells, values_argument: str, values: Cells) -> Variation:
    (spelled, *beside), *below = rows_of(argument, name)
    if not isinstance(spelled, str) or beside or below:
        raise InputError(f'{argument} must name the setting for {values_argument}, such as "age".')
    listed = ["mortality", *TERMS, *_market_names()]
    names = SPELLINGS | _MARKET_SPELLINGS | {each: each for each in listed}
    if not (chosen := next((x for each, x in names.items() if key(each) == key(spelled)), None)):
        raise unknown(argument, spelled, listed)
    rows = rows_of(values_argument, values)
    cells = tuple(cell for row in rows for cell in row)
    if None in cells:
        place = f" in its cell {cells.index(None) + 1}" if len(cells) > 1 else ""
        raise InputError(
            f"{values_argument} is blank{place}. Give a value of {chosen} in each cell."
        )
    return Variation(chosen, cells, (len(rows), len(rows[0])))


def _market_names() -> list[str]:
    return ["model", *setting_names(MODELS.values())]


def _market_with(market: Cells, name: str, cell: Cell) -> Cells:
    source = market_text(market) if isinstance(market, Market) else market
    with naming("market"):
        settings = Settings(filled(rows_of("market", source)), _market_names(), _MARKET_SPELLINGS)
    return [[name, cell], *([each, *settings.cells(each)] for each in settings if each != name)]
