"""A GMWB from the arguments of VA_GMWB, or from those of VA_GMDB."""

from typing import Any

import numpy as np

from xlva.contracts import GMWB, Contract
from xlva.errors import InputError, naming
from xlva.inputs.mortality import MORTALITY_SETTINGS, read_mortality
from xlva.inputs.schedules import read_lapse
from xlva.inputs.terms import read_strategy, read_term_years, read_terms, term_settings, years_left
from xlva.lives import Life, NoMortality
from xlva.numerics.arrays import Values
from xlva.tabular.cells import (
    Cells,
    amount,
    check_broadcast,
    grid,
    is_default,
    number_or_zero,
    rows_of,
    years_or_life,
)

GMWB_OPTIONS = ("frequency", "final", "fund_fee", "account", "base", "elapsed", "annual_amount")
_METHOD = ("method", "paths", "seed")
MOST_CONTRACTS = 10_000


def read_gmwb(
    premium: Cells, term: Cells, fee: Cells, penalty: Cells, strategy: Cells, options: Cells
) -> tuple[Contract, Life]:
    numbers = {
        "premium": grid("premium", premium, amount),
        "term": grid("term", term, years_or_life),
        "fee": grid("fee", fee, number_or_zero),
        "penalty": grid("penalty", penalty, number_or_zero),
    }
    plan = read_strategy(strategy)
    terms, life = _read_options(options)
    return _grid_of(numbers, terms | {"strategy": plan}), life


def read_gmwb_as_rider(
    premium: Cells,
    age: Cells,
    term: Cells,
    mortality: Cells,
    rollup: Cells,
    fee: Cells,
    lapse: Cells,
    options: Cells,
) -> tuple[Contract, Life]:
    """Age and mortality may be blank, and the options hold the penalty and the strategy."""
    life = (
        NoMortality() if is_default(rows_of("mortality", mortality)) else read_mortality(mortality)
    )
    numbers = {
        "premium": grid("premium", premium, amount),
        "age": grid("age", age, number_or_zero) if life == NoMortality() else grid("age", age),
        "term": grid("term", term, read_term_years),
        "fee": grid("fee", fee, number_or_zero),
    }
    rate = grid("rollup", rollup, number_or_zero)
    check_broadcast(**numbers, rollup=rate)
    numbers["term"] = years_left(numbers["term"], numbers["age"])
    for unused, given in (("rollup", rate), ("lapse", read_lapse(lapse))):
        if np.any(given):
            raise InputError(f"{unused} is not 0, but a GMWB has none. Leave it out.")
    with naming("options"):
        terms = read_terms(term_settings(options, (*GMWB_OPTIONS, "penalty", "strategy", *_METHOD)))
    return _grid_of(numbers | {"fee": numbers["fee"] + rate}, terms), life


def _grid_of(numbers: dict[str, Values], terms: dict[str, Any]) -> Contract:
    """Each contract of the grid is held to the limits of a GMWB."""
    check_broadcast(**numbers)
    if (cells := np.broadcast(*numbers.values())).size > MOST_CONTRACTS:
        raise InputError(f"The grid has {cells.size:,} contracts; the limit is {MOST_CONTRACTS:,}.")
    own: list[Any] = [dict(zip(numbers, map(float, cell), strict=True)) for cell in cells]
    each = [GMWB(**{**terms, **one}) for one in own]
    return each[0].as_contract().but(**numbers)


def _read_options(cells: Cells) -> tuple[dict[str, Any], Life]:
    """The contract's further terms, and the mortality that the options name."""
    with naming("options"):
        names = (*GMWB_OPTIONS, "age", *_METHOD)
        settings = term_settings(cells, names, ("mortality", *MORTALITY_SETTINGS))
        terms = read_terms(settings)
        source = "; ".join(f"{x}={settings.one(x)}" for x in settings if x in MORTALITY_SETTINGS)
        if "mortality" in settings:
            settings.allow_only([*names, "mortality"], "a GMWB with mortality=")
        elif "age" in terms and not source:
            raise InputError("age counts only with mortality. Add one, such as mortality=2581.")
        life = read_mortality(
            settings.one("mortality") if "mortality" in settings else source or "none"
        )
    check_age_for(life, terms.get("age"))
    return terms, life


def check_age_for(life: Life, age: float | None) -> None:
    if age is None and not isinstance(life, NoMortality):
        raise InputError("mortality needs the holder's age. Add one, such as age=65.")
