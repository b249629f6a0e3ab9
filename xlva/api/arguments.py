"""What the public functions take for a market, a life and a contract, and the object for each."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from xlva.calibration import Fit
from xlva.cautions import caution
from xlva.contracts import GMWB, Contract
from xlva.contracts.doubts import doubts
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.contracts import contract_of, read_contract_terms
from xlva.inputs.market_data.markets import read_market
from xlva.inputs.mortality import load_mortality
from xlva.inputs.withdrawals import check_age_for
from xlva.lives import Life, NoMortality
from xlva.markets import Curve, Market
from xlva.numerics.arrays import Array
from xlva.risk.stress import Scenario
from xlva.tabular.cells import Frame

# Rows of cells, or a pandas object.
Range = Sequence[Any] | Array | Frame
# Text such as "vol=20%; rate=5%", a dict, or rows of names and values.
SettingsLike = str | Mapping[str, Any] | Range
# A file's path, or the table itself.
TableLike = str | PathLike[str] | Mapping[str, Any] | Range
MarketLike = Market | Fit | SettingsLike
# For a fit, the market so far may be no more than a rate.
RateLike = float | Curve | MarketLike
# A whole number is an SOA table's.
LifeLike = Life | Fit | int | TableLike
ContractLike = Contract | GMWB | str | Mapping[str, Any]
ScenariosLike = Scenario | SettingsLike


def market_of(given: MarketLike) -> Market:
    return read_market(_model_of(given, Market, "market"))


def life_of(given: LifeLike | None) -> Life:
    return load_mortality(_model_of(given, Life, "mortality"))


def contract_and_life(contract: object, mortality: LifeLike | None) -> tuple[Contract, Life]:
    """With any cautions about the contract. Only a GMWB with no age may go without mortality."""
    terms, life = _contract_and_life(contract, mortality)
    for text in doubts(terms):
        caution(text)
    return with_second_life_read(terms), life


def with_second_life_read(contract: Contract) -> Contract:
    if isinstance(second := contract["joint_mortality"], Life | None):
        return contract
    with naming("joint_mortality"):
        return contract.but(joint_mortality=life_of(second))


def _contract_and_life(contract: object, mortality: LifeLike | None) -> tuple[Contract, Life]:
    if isinstance(contract, Mapping) or (isinstance(contract, str) and "=" in contract):
        contract = contract_of(read_contract_terms(contract))
    if isinstance(contract, Contract):
        return contract, life_of(mortality)
    if not isinstance(contract, GMWB):
        raise InputError(f"contract is {short_repr(contract)}. Give an xlva.Contract or xlva.GMWB.")
    if mortality is None and contract.age is not None:
        raise InputError(
            f'age is {contract.age:g}, but counts only with mortality. Give one, or "none".'
        )
    life = NoMortality() if mortality is None else life_of(mortality)
    check_age_for(life, contract.age)
    return contract.as_contract(), life


def _model_of(given: Any, kind: type, name: str) -> Any:
    """A fit stands for its model."""
    if not isinstance(given, Fit):
        return given
    if not isinstance(model := given.model, kind):
        raise InputError(f"{name} is a fit of {type(model).__name__}. Give a fit of a {name}.")
    return model
