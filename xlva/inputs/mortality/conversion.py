"""A life table's column of q, p, m or l, to q for every age."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import pairwise
from statistics import fmean

from xlva.errors import InputError
from xlva.inputs.mortality.words import L, M, P
from xlva.lives import Table

ByAge = Mapping[int, float]

# From here on, a run of zeros to the end only pads the table.
_OLD_AGE = 90
_MIDDLE_AGE = 50
ADD_PER = "If rates are per cent or per mille, add per=100 or per=1000."


def table_of(
    values: ByAge, function: str, name: str, *, ends_open: bool = False, if_above_1: str = ADD_PER
) -> Table:
    """`ends_open` says that the last age is a group such as 110+, which nobody outlives."""
    ages = single_ages(values)
    column = [values[age] for age in ages]
    first_age = ages[0]
    if function == L:
        first_age, q = _from_survivors(first_age, column)
        q += [1.0] * (ends_open and column[-1] > 0)
    elif function == M:
        # Deaths are spread evenly over the year of age.
        q = [min(m / (1 + abs(m) / 2), 1) for m in column]
        q[-1] = 1.0 if ends_open else q[-1]
    else:
        q = [float(1 - Decimal(repr(p))) for p in column] if function == P else column
    while len(q) > 1 and q[-1] == 0 and first_age + len(q) > _OLD_AGE and any(q):
        q.pop()
    if q[-1] == 0 and any(q) and first_age + len(q) > _MIDDLE_AGE:
        raise InputError(
            f"The table ends with a q of 0 at age {first_age + len(q) - 1}, so it may be cut "
            "short. Complete it, or remove the zeros at its end."
        )
    for age, rate in enumerate(q, first_age):
        if not 0 <= rate <= 1:
            raise InputError(
                f"q at age {age} is {rate:g} but must be from 0 to 1. "
                + (if_above_1 if rate > 1 else "Mend that value.")
            )
    return Table(first_age, tuple(q), name=name)


def single_ages(values: Iterable[int], gap: str = "Age {} has no value") -> list[int]:
    ages = sorted(values)
    if not ages:
        raise InputError("The table holds no values. Choose another.")
    gaps = [(a, b) for a, b in pairwise(ages) if b - a > 1]
    if gaps and all(b - a >= 4 for a, b in gaps) and len(gaps) > len(ages) / 3:
        raise InputError(
            f"The table is abridged: it steps from age {gaps[0][0]} to {gaps[0][1]}. "
            "Use one by single years of age."
        )
    if gaps:
        raise InputError(
            f"{gap.format(gaps[0][0] + 1)}. Give a value for every age from {ages[0]} to "
            f"{ages[-1]}."
        )
    return ages


def counts_survivors(values: ByAge) -> bool:
    """Whether the values fall from a radix of 1 or more, as l(x) does and no rate of death."""
    column = [values[age] for age in sorted(values) if values[age]]
    falls = sum(b < a for a, b in pairwise(column))
    return len(column) > 2 and column[0] == max(column) >= 1 and falls > 0.8 * (len(column) - 1)


def trend(values: ByAge) -> float:
    """How far the oldest third of the adult ages lies above the youngest."""
    ages = sorted(age for age in values if age >= 20) or sorted(values)
    third = max(len(ages) // 3, 1)
    young, old = ([values[age] for age in part] or [0] for part in (ages[:third], ages[-third:]))
    return fmean(old) - fmean(young)


def _from_survivors(first_age: int, survivors: list[float]) -> tuple[int, list[float]]:
    """The last age has no q of its own, since nothing says how many survive it."""
    while survivors and survivors[0] == 0:  # A generation that was old when records began
        first_age, survivors = first_age + 1, survivors[1:]
    for age, (now, later) in enumerate(pairwise(survivors), first_age + 1):
        if not 0 <= later <= now:
            raise InputError(
                f"l(x) goes from {now:g} to {later:g} at age {age}, but survivors can only fall. "
                "Mend that value."
            )
    if len(survivors) < 2:
        raise InputError("l(x) needs survivors at two ages or more. Extend the table.")
    return first_age, [(now - later) / now for now, later in pairwise(survivors) if now]
