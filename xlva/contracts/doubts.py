"""What a contract says, or leaves out, that is probably not meant."""

from collections.abc import Iterator

import numpy as np

from xlva.contracts.bases import Base
from xlva.contracts.contract import Contract
from xlva.contracts.dates import FEW_DAYS, distance_to_date, few_days
from xlva.contracts.riders import RIDERS
from xlva.contracts.terms import ALL_TERMS, RIDER_TERMS, Term
from xlva.numerics.arrays import anywhere

# A sheet that compares bases gives these to all of them.
_SHARED_OPTIONS = ("base", "compounding", "period")


def doubts(contract: Contract, in_book: bool = False) -> Iterator[str]:
    """A sentence for each caution. A book's reader has its own note on an unused roll-up."""
    bases = contract.bases
    for name, value in contract.settings.items():
        term = ALL_TERMS[name]
        if in_book and name == "rollup":
            continue
        if not (_is_used(contract, term) or term.is_default(value) or _is_spare(contract, term)):
            yield f"{name} is given, but no rider of this contract uses it."
    if anywhere(contract.elapsed):
        for rider, base in bases.items():
            yield from _in_force(rider, base)
    if (glwb := bases.get("glwb")) and anywhere(glwb["rollup"]) and glwb["withdrawal_age"] is None:
        yield "The glwb never rolls up, since withdrawals start today. Give withdrawal_age."
    if (gmwb := bases.get("gmwb")) and anywhere(gmwb["rollup"]) and gmwb["withdrawal_rate"] is None:
        yield "The gmwb draws a fixed amount, whatever its base rolls up to. Give withdrawal_rate."
    if contract["funds"] is not None and contract.account is None:
        total, premium = contract.account_today, contract.premium
        if anywhere((np.isclose(total, 1) | np.isclose(total, 100)) & (premium > 20 * total)):
            yield "funds add up to 1 or 100, but are money, not shares. Give the amount in each."
    for rider, base in bases.items():
        is_new = contract.elapsed == 0
        if base["stop_age"] is not None and anywhere(is_new & (base["stop_age"] < contract.age)):
            yield f"stop_age is below the age at issue, so the base of the {rider} never moves."
        start = base["withdrawal_age"] if RIDERS[rider].withdraws else None
        if start is not None and anywhere(start >= contract.age + contract.term):
            yield "withdrawal_age is not before the term, so nothing is withdrawn."
        if start is not None and isinstance(bands := base["withdrawal_rate"], tuple):
            at_issue = contract.age - contract.elapsed
            if any(np.any((start < age) & (age <= at_issue)) for age, _ in bands):
                yield (
                    "withdrawal_age is below the age at issue, and its lower band of "
                    "withdrawal_rate is taken. Raise withdrawal_age, or give elapsed."
                )
    if "gmab" in bases:
        yield from _accumulation(contract)


def _is_used(contract: Contract, term: Term) -> bool:
    if term.name == "reduction":
        return len(contract.bases) > 1 and any(RIDERS[x].withdraws for x in contract.bases)
    if not (term.bases or term.riders):
        return True
    riders = [rider for rider in contract.bases if rider in (term.riders or RIDERS)]
    if term.bases:
        own = term.name in RIDER_TERMS
        return any(
            contract.bases[rider].kind in term.bases
            and (own or f"{rider}_{term.name}" not in contract.settings)
            for rider in riders
        )
    return bool(riders)


def _is_spare(contract: Contract, term: Term) -> bool:
    kinds = {base.kind for base in contract.bases.values()}
    return term.name in _SHARED_OPTIONS and (term.name == "base" or kinds.isdisjoint(term.bases))


def _in_force(rider: str, base: Base) -> Iterator[str]:
    has_locked_in = base.locks_in and anywhere(base["elapsed"] >= base.period)
    has_moved = anywhere(base["rollup"]) or has_locked_in
    # Without a withdrawal rate, a GMWB's base is its balance.
    has_balance = base["balance"] is not None or (
        base["base"] is not None and base["withdrawal_rate"] is None
    )
    is_deferred = np.all(base.given("withdrawal_age", -np.inf) >= base["age"])
    if rider == "gmwb" and not (has_balance or is_deferred):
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
    if anywhere(between & (contract["gmab_term"] < contract.term)):
        yield "gmab_term falls between step dates, so the gmab pays on the next. Raise frequency."
    if anywhere(contract["gmab_term"] == 0):
        yield (
            "gmab_term is 0, so the gmab pays on the next step date. If it has paid already, give "
            "the years to its next payment, or leave it out."
        )
    if contract["renewal"] is not None and anywhere(
        abs(distance_to_date(contract["renewal"], 1 / contract.steps_a_year)) > FEW_DAYS
    ):
        yield "renewal is not a whole number of steps, so the gmab pays late. Raise frequency."
