"""What a contract says, or leaves out, that is probably not meant."""

from collections.abc import Iterator

import numpy as np

from xlva.contracts.bases import Base
from xlva.contracts.contract import Contract
from xlva.contracts.dates import distance_to_date, few_days
from xlva.contracts.riders import RIDERS
from xlva.contracts.terms import ALL_TERMS, RIDER_TERMS, Term

# A sheet that compares bases gives these to all of them.
_SHARED_OPTIONS = ("base", "compounding", "period")


def doubts(contract: Contract) -> Iterator[str]:
    """A sentence for each caution."""
    bases = contract.bases
    for name, value in contract.settings.items():
        term = ALL_TERMS[name]
        if (
            name not in _SHARED_OPTIONS
            and not _is_used(contract, term)
            and not term.is_default(value)
        ):
            yield f"{name} is given, but no rider of this contract uses it."
    if np.any(contract.elapsed):
        for rider, base in bases.items():
            yield from _in_force(rider, base)
    if (glwb := bases.get("glwb")) and np.any(glwb["rollup"]) and glwb["withdrawal_age"] is None:
        yield "The glwb never rolls up, since withdrawals start today. Give withdrawal_age."
    for rider, base in bases.items():
        is_new = contract.elapsed == 0
        if base["stop_age"] is not None and np.any(is_new & (base["stop_age"] < contract.age)):
            yield f"stop_age is below the age at issue, so the base of the {rider} never moves."
        start = base["withdrawal_age"] if RIDERS[rider].withdraws else None
        if start is not None and np.any(start >= contract.age + contract.term):
            yield "withdrawal_age is not before the term, so nothing is withdrawn."
    if "gmab" in bases:
        yield from _accumulation(contract)


def _is_used(contract: Contract, term: Term) -> bool:
    riders = [rider for rider in contract.bases if rider in (term.riders or RIDERS)]
    if term.name == "reduction":
        return len(riders) > 1 and any(RIDERS[rider].withdraws for rider in riders)
    if term.bases:
        own = term.name in RIDER_TERMS
        return any(
            contract.bases[rider].kind in term.bases
            and (own or f"{rider}_{term.name}" not in contract.settings)
            for rider in riders
        )
    return bool(riders) or not term.riders


def _in_force(rider: str, base: Base) -> Iterator[str]:
    has_moved = np.any(base["rollup"]) or (base.locks_in and np.any(base["elapsed"] >= base.period))
    if rider == "gmwb" and base["base"] is None and base["balance"] is None:
        yield (
            "The GMWB is in force but has no balance, so it is taken that nothing has been drawn. "
            "Give the balance that is left, as base in VA_GMWB."
        )
    elif has_moved and base["base"] is None:
        yield (
            "The policy is in force but has no base, so its base is taken as the premium, with no "
            "roll-up or lock-in so far. Give base."
        )


def _accumulation(contract: Contract) -> Iterator[str]:
    if contract["gmab_term"] is None:
        if contract["renewal"] is not None:
            yield "The gmab first pays at the term, so it is never renewed. Give gmab_term."
        if len(contract.bases) > 1 and np.isinf(contract.term).any():
            yield 'The gmab is due at the term, which is "life", so it never pays. Give gmab_term.'
        return
    since_issue = contract.elapsed + contract["gmab_term"]
    between = abs(distance_to_date(since_issue, 1 / contract.steps_a_year)) > few_days(since_issue)
    if np.any(between & (contract["gmab_term"] < contract.term)):
        yield "gmab_term falls between step dates, so the gmab pays on the next. Raise frequency."
