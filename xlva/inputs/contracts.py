"""A contract from the arguments of VA_GMDB and VA_GMAB."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from types import MappingProxyType
from typing import Any

import numpy as np

from xlva.contracts import (
    CONTINUOUS,
    GUARANTEES,
    Behaviour,
    Contract,
    DynamicLapse,
    Guarantee,
    OptimalSurrender,
)
from xlva.contracts.guarantees import guarantee_named
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality import read_mortality
from xlva.inputs.schedules import read_lapse
from xlva.inputs.settings import Settings
from xlva.lives import Life
from xlva.lives.table import FRACTIONAL
from xlva.numerics.arrays import Values, plain
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import (
    Cells,
    amount,
    as_number,
    check_broadcast,
    grid,
    is_default,
    key,
    number_or_zero,
    rows_of,
    years_or_life,
)

# The benefit that each rider guarantees.
RIDERS = {"GMDB": "death", "GMAB": "maturity"}

_DYNAMIC = tuple(f"dynamic_{field.name}" for field in fields(DynamicLapse))
_FREQUENCIES = {"annual": 1, "yearly": 1, "quarterly": 4, "monthly": 12, CONTINUOUS: CONTINUOUS}


def read_frequency(settings: Settings, name: str) -> object:
    cell = settings.one(name)
    if as_number(cell) is not None:
        return settings.whole(name)
    if key(str(cell)) not in _FREQUENCIES:
        raise InputError(
            f'{name} is {short_repr(cell)}. Enter the steps a year, or "{CONTINUOUS}".'
        )
    return _FREQUENCIES[key(str(cell))]


def in_whole_months(period: Values) -> Values:
    """0.0833 stands for a month, whose dates would otherwise drift off the months' ends."""
    whole = np.round(period * 12) / 12
    return plain(np.where(abs(period - whole) < 5e-5, whole, period))


def one_of(*choices: str) -> Callable[[Settings, str], str]:
    return lambda settings, name: settings.choice(name, choices)


OPTIONS: dict[str, Callable[[Settings, str], Any]] = {
    "guarantee": one_of(*GUARANTEES),
    "period": lambda settings, name: in_whole_months(settings.number(name)),
    "account": Settings.amount,
    "base": Settings.amount,
    "elapsed": Settings.number,
    "surrender_charges": Settings.numbers,
    "fund_fee": Settings.number,
    "frequency": read_frequency,
    "fractional": one_of(*FRACTIONAL),
    "compounding": one_of("continuous", "annual"),
    "behaviour": one_of("static", "dynamic", "optimal"),
    **dict.fromkeys(_DYNAMIC, Settings.number),
    "as_published": Settings.flag,
}


def read_policy(
    rider: str,
    premium: Cells,
    age: Cells,
    term: Cells,
    mortality: Cells,
    rollup: Cells,
    fee: Cells,
    lapse: Cells,
    options: Cells,
) -> tuple[Contract, Life]:
    """The contract and its life, on which some of the options bear."""
    numbers: dict[str, Any] = {
        "premium": grid("premium", premium, amount),
        "age": grid("age", age),
        "term": grid("term", term, years_or_life),
        "rollup": grid("rollup", rollup, number_or_zero),
        "fee": grid("fee", fee, number_or_zero),
    }
    check_broadcast(**numbers)
    life, terms = read_mortality(mortality), dict(read_options(options))
    if "fractional" in terms:
        life = life.between_birthdays(terms.pop("fractional"))
    rate = numbers.pop("rollup")
    if isinstance(rate, np.ndarray) and not rate.any():  # A base may drop it, but not its shape.
        numbers["premium"] = numbers["premium"] + rate
    terms[RIDERS[rider]] = _guarantee(rate, terms)
    terms["behaviour"] = take_behaviour(terms)
    return Contract(**numbers, lapse=read_lapse(lapse), **terms), life


def _guarantee(rate: Values, terms: dict[str, Any]) -> Guarantee:
    """Takes its options out of `terms`. Those of other bases are left unused, so that one range of
    options serves a sheet that compares them."""
    if "period" in terms and "guarantee" not in terms:
        raise InputError("options: period needs a guarantee, such as guarantee=ratchet. Add it.")
    name = terms.pop("guarantee", "rollup")
    given: dict[str, Any] = {
        option: terms.pop(option) for option in ("period", "compounding") if option in terms
    }
    if "rate" not in GUARANTEES[name].__dataclass_fields__ and np.any(rate):
        raise InputError(
            f"rollup is not 0, but guarantee={name} has no roll-up. "
            "Leave it out, or use guarantee=greater for the greater of roll-up and ratchet."
        )
    return guarantee_named(name, rate=rate, **given)


def take_behaviour(terms: dict[str, Any]) -> Behaviour | None:
    """Takes its options out of `terms`."""
    shape = {name.removeprefix("dynamic_"): terms.pop(name) for name in _DYNAMIC if name in terms}
    name = terms.pop("behaviour", None)
    if shape and name is None:
        raise InputError(f"options: dynamic_{next(iter(shape))} needs behaviour=dynamic. Add it.")
    if name == "dynamic":
        return DynamicLapse(**shape)
    return OptimalSurrender() if name == "optimal" else None


@cached_by_value
def read_options(cells: Cells) -> Mapping[str, Any]:
    """The options that are given, by name."""
    rows = rows_of("options", cells)
    with naming("options"):
        settings = Settings(() if is_default(rows) else rows, OPTIONS)
        return MappingProxyType({name: OPTIONS[name](settings, name) for name in settings})
