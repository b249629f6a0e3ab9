"""A policy with any rider, the GMWB included, from the arguments of VA_GMDB."""

from dataclasses import fields
from typing import Any

import numpy as np

from xlva.contracts import GMWB
from xlva.errors import InputError, naming
from xlva.inputs.contracts import RIDERS, read_policy
from xlva.inputs.mortality import read_mortality
from xlva.inputs.schedules import read_lapse
from xlva.inputs.settings import Settings
from xlva.inputs.withdrawals import count_contracts, read_strategy, read_withdrawal_options
from xlva.lives import Life, NoMortality
from xlva.numerics.arrays import Array
from xlva.tabular.cells import (
    Cells,
    amount,
    check_broadcast,
    choose,
    grid,
    is_default,
    number_or_zero,
    rows_of,
)

_GMWB_OPTIONS = [f.name for f in fields(GMWB) if f.name not in ("premium", "age", "term", "fee")]


def read_policies(
    rider: Cells,
    premium: Cells,
    age: Cells,
    term: Cells,
    mortality: Cells,
    rollup: Cells,
    fee: Cells,
    lapse: Cells,
    options: Cells,
) -> tuple[Array, Life]:
    """An array of policies: one Contract, which may itself be a grid, or a grid of GMWBs."""
    name = _rider(rider)
    if name in RIDERS:
        contract, life = read_policy(
            name, premium, age, term, mortality, rollup, fee, lapse, options
        )
        return np.array(contract, dtype=object), life
    life = (
        NoMortality() if is_default(rows_of("mortality", mortality)) else read_mortality(mortality)
    )
    numbers = {
        "premium": grid("premium", premium, amount),
        "age": grid("age", age, number_or_zero)
        if isinstance(life, NoMortality)
        else grid("age", age),
        "term": grid("term", term),
        "rollup": grid("rollup", rollup, number_or_zero),
        "fee": grid("fee", fee, number_or_zero),
    }
    check_broadcast(**numbers)
    for unused, given in (("rollup", numbers["rollup"]), ("lapse", read_lapse(lapse))):
        if np.any(given):
            raise InputError(f"{unused} is not 0, but a GMWB has none. Leave it out.")
    count_contracts(numbers.values())
    terms = _gmwb_terms(options)
    build = np.vectorize(lambda rollup, **one: GMWB(**terms, **one), otypes=[object])
    return np.asarray(build(**numbers)), life


def _rider(cells: Cells) -> str:
    (first, *beside), *below = rows_of("rider", cells)
    if first is None or beside or below:
        raise InputError("rider must be one word. Give GMDB, GMAB or GMWB.")
    return choose("rider", first, (*RIDERS, "GMWB"))


def _gmwb_terms(options: Cells) -> dict[str, Any]:
    """The options of VA_GMWB, and its penalty and strategy."""
    rows, terms = rows_of("options", options), dict[str, Any]()
    with naming("options"):
        settings = Settings(() if is_default(rows) else rows, _GMWB_OPTIONS)
        if "penalty" in settings:
            terms["penalty"] = settings.number("penalty")
        if "strategy" in settings:
            terms["strategy"] = _strategy(settings)
        others = [[name, settings.one(name)] for name in settings if name not in terms]
    return terms | read_withdrawal_options(others)[0]


def _strategy(settings: Settings) -> str | tuple[float, ...]:
    try:
        cell = settings.one("strategy")
    except InputError:  # Amounts along a row
        return settings.numbers("strategy")
    return read_strategy(cell)
