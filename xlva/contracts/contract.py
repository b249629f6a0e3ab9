"""What a variable annuity promises, and what it charges."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from xlva.contracts.bases import RETURN_OF_PREMIUM, Base
from xlva.contracts.behaviours import Behaviour
from xlva.contracts.consistency import check_consistent
from xlva.contracts.dates import DATE_TOLERANCE, distance_to_date, few_days
from xlva.contracts.guarantees import Guarantee
from xlva.contracts.riders import RIDERS
from xlva.contracts.terms import ALL_TERMS, BASE_TERMS, CONTINUOUS, DEFAULTS, LIFE, TERMS
from xlva.errors import InputError, check_shapes, short_repr, unknown
from xlva.numerics.arrays import (
    Array,
    Lists,
    Values,
    anywhere,
    floats,
    join,
    over_time,
    plain,
    taken,
)

# A second life's mortality belongs to another package, so a term may be of any type.
Setting = object

# The rider that each of the short ways stands for.
_SHORT_WAYS = {"death": "gmdb", "maturity": "gmab"}


@dataclass(frozen=True, init=False, repr=False)
class Contract:
    """A contract as at the valuation date: its riders, their bases, and its charges.

    Any term in the manual's page on contracts may be given by its name, and read back as
    `contract["name"]`. Most numbers may be arrays that broadcast: a grid of contracts, or a book.

    `death` and `maturity` are short ways to give the riders `gmdb` and `gmab`:

    >>> from xlva import Ratchet
    >>> short = Contract(100, 65, 20, death=Ratchet(period=3))
    >>> short["gmdb"], short["gmdb_period"]
    ('ratchet', 3.0)
    >>> Contract(100, 65, 20, gmdb="ratchet", period=3)
    Contract(premium=100.0, age=65.0, term=20.0, gmdb='ratchet', period=3.0)
    """

    premium: Values
    age: Values
    term: Values
    death: Guarantee | None
    maturity: Guarantee | None
    fee: Values
    fund_fee: Values
    lapse: tuple[float, ...] | Lists
    surrender_charges: tuple[float, ...] | Lists
    account: Values | None
    base: Values | None
    elapsed: Values
    frequency: int | str
    as_published: bool
    behaviour: Behaviour | str | None
    # The names and values of all the other terms that were given.
    terms: tuple[tuple[str, Any], ...] = ()

    def __init__(
        self,
        premium: Values | Sequence[float],
        age: Values | Sequence[float],
        term: Values | str | Sequence[float | str],
        *,
        death: Guarantee | None = None,
        maturity: Guarantee | None = None,
        fee: Values | Sequence[float] = 0.0,
        fund_fee: Values | Sequence[float] = 0.0,
        lapse: Values | Sequence[float] = 0.0,
        surrender_charges: Values | Sequence[float] = (),
        account: Values | Sequence[float] | None = None,
        base: Values | Sequence[float] | None = None,
        elapsed: Values | Sequence[float] = 0.0,
        frequency: int | str = 1,
        as_published: bool = False,
        behaviour: Behaviour | str | None = None,
        terms: Mapping[str, Setting] | Iterable[tuple[str, Setting]] = (),
        **more_terms: Setting,
    ) -> None:
        arguments = locals()
        given = {name: arguments[name] for name in _ARGUMENTS}
        others = {n: value for n, value in (dict(terms) | more_terms).items() if value is not None}
        if not others.keys().isdisjoint(given):
            raise InputError(f"{min(others.keys() & given)} is an argument of its own. Give it so.")
        self._keep({name: _checked(name, value) for name, value in (given | others).items()})
        check_consistent(self.settings, self.bases)

    def __getitem__(self, name: str) -> Any:
        """The value of any term, or its default."""
        if name in self.settings:
            return self.settings[name]
        if name not in ALL_TERMS:
            raise unknown("The term", name, TERMS)
        return DEFAULTS[name] if name in DEFAULTS else self[name.partition("_")[2]]

    def __repr__(self) -> str:
        given = (
            f"{name}={value!r}"
            for name, value in self._given().items()
            if value is not None and (name not in TERMS or not TERMS[name].is_default(value))
        )
        return f"Contract({', '.join(given)})"

    def but(self, **changes: Any) -> "Contract":
        """A copy with some terms changed. None takes a further term back to its default.

        A new `account` is spread over any `funds` as the old one was.

        >>> Contract(100, 65, 20).but(fee=0.01).fee
        0.01
        """
        given = self._given()
        for short, rider in _SHORT_WAYS.items():
            if short in changes or rider in changes:
                given |= {short: None, rider: None}
        if self["funds"] is not None and "funds" not in changes:
            if (account := changes.get("account")) is not None:
                TERMS["account"].checked(account)
                given["funds"] = Lists.of(self.fund_shares * over_time(account))
        elif "funds" in changes and self["funds"] is not None:
            given["account"] = None
        return Contract(**given | changes)

    # Pricing calls the rest. Times and policy years run along a last axis.

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The terms that were given, by name, with the short ways written out."""
        settings = self._given()
        written_out = {}
        for short, rider in _SHORT_WAYS.items():
            if guarantee := settings.pop(short):
                if rider in settings:
                    raise InputError(f"{short} and {rider} are the same rider. Give one of them.")
                written_out[rider] = guarantee.kind
                written_out |= {f"{rider}_{n}": x for n, x in guarantee.base_terms().items()}
        for rider in RIDERS:
            if settings.get(rider) == RETURN_OF_PREMIUM:
                if np.any(settings.get(f"{rider}_rollup", 0)):
                    raise InputError(f"{rider}=rop has no {rider}_rollup. Write {rider}=rollup.")
                settings |= {rider: "rollup", f"{rider}_rollup": 0.0}
        if isinstance(self.behaviour, Behaviour):
            written_out |= settings.pop("behaviour").contract_terms()
        return written_out | {name: x for name, x in settings.items() if x is not None}

    @cached_property
    def bases(self) -> dict[str, Base]:
        """The base of each rider that the contract has."""
        kinds = {rider: self.settings.get(rider, "none") for rider in RIDERS}
        return {
            rider: self.base_for(rider, kind) for rider, kind in kinds.items() if kind != "none"
        }

    def base_for(self, rider: str, kind: str) -> Base:
        """A term under the rider's name wins over the plain one, where the base has that term."""
        settings = self.settings
        terms = DEFAULTS | settings
        for name in BASE_TERMS:
            term = TERMS[name]
            has_it = kind in term.bases and (not term.riders or rider in term.riders)
            terms[name] = settings.get(f"{rider}_{name}", terms[name]) if has_it else term.default
        return Base(kind, terms, stops_at_withdrawals=rider == "glwb")

    @property
    def locks_in(self) -> bool:
        """Whether any rider's base is lifted or reset to the account."""
        return any(base.locks_in for base in self.bases.values())

    @property
    def watched_bases(self) -> dict[str, Base]:
        """The bases that dynamic lapse looks at. With no rider, that is the amount `base`."""
        return self.bases or {"": self.base_for("", "rollup")}

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of the grid, which is () for one contract."""
        arrays = (np.ndarray, Lists)
        return check_shapes(**{n: x for n, x in self.settings.items() if isinstance(x, arrays)})

    @property
    def years(self) -> Array:
        """The term as numbers, infinite for life."""
        return floats(self.term)

    @property
    def for_life(self) -> bool:
        """Whether the term is "life", for every contract of a grid."""
        return self.term == LIFE if type(self.term) is float else bool(np.isinf(self.term).all())

    @property
    def account_today(self) -> Values:
        if self.account is not None:
            return self.account
        funds = self["funds"]
        return self.premium if funds is None else plain(Lists.values_of(funds).sum(axis=-1))

    @property
    def fund_shares(self) -> Array:
        """The share of the account in each fund. An empty account has equal shares."""
        funds = Lists.values_of(self["funds"] or (1.0,))
        funds = np.where(funds.any(axis=-1, keepdims=True), funds, 1)
        return funds / funds.cumsum(axis=-1)[..., -1:]

    @property
    def base_today(self) -> Values:
        return self.premium if self.base is None else self.base

    @property
    def deductions(self) -> Values:
        """The rate at which continuous fees wear the account down."""
        return self.fee + self.fund_fee

    @property
    def steps_a_year(self) -> int:
        return 1 if self.frequency == CONTINUOUS else int(self.frequency)

    @property
    def can_run_dry(self) -> Array:
        """Whether an account of 0 is really empty, so that nobody lapses from it.

        Under a GMDB or GMAB that takes nothing from it, it is the limit of small accounts.
        """
        dry = np.array(any(RIDERS[rider].withdraws for rider in self.bases))
        for base in self.bases.values():
            dry = dry | (base["benefit_fee"] > 0)
        return dry | (("gmib" in self.bases) & (self.account_today == 0))

    def lapse_rate(self, policy_year: Array) -> Array:
        """The annual lapse probability in each policy year; 0 is the first."""
        return _in_policy_year(Lists.values_of(self.lapse or (0.0,)), policy_year)

    def surrender_charge(self, policy_year: Array) -> Array:
        """The share of the account kept on surrender in each policy year; 0 is the first."""
        charges = self.surrender_charges
        rates = join(charges.values, 0) if isinstance(charges, Lists) else floats((*charges, 0))
        return _in_policy_year(rates, policy_year)

    def with_term_on_its_date(self) -> "Contract":
        """A term within a few days of a lock-in, or of another date that pays, is on that date.

        Times from a count of days miss by that much, and a reset two days before maturity would
        wipe out the guarantee.
        """
        periods = [base.period for base in self.bases.values() if base.locks_in]
        periods += [1.0 for base in self.bases.values() if base["credited"] == "anniversaries"]
        withdraws = any(RIDERS[rider].withdraws for rider in self.bases)
        if (withdraws and isinstance(self["strategy"], str)) or anywhere(self["regular_premium"]):
            periods.append(1 / self.steps_a_year)
        if not periods or self.for_life:
            return self
        term = self.term
        with np.errstate(invalid="ignore"):  # Some of a grid may be for life.
            for period in sorted(set(periods)):
                past = distance_to_date(since_issue := self.elapsed + self.term, period)
                near = abs(past) <= np.minimum(few_days(since_issue), period / 6)
                near &= (abs(past) > DATE_TOLERANCE) & (past < self.term - DATE_TOLERANCE)
                term = np.where(near & (self.term > 0), self.term - past, term)
        return self if np.all(term == self.term) else self.unchecked(term=plain(term))

    def with_arrays(self, change: Callable[[Array], Array]) -> "Contract":
        """The contract with `change` applied to each of its arrays. It may only pick from them."""

        def changed(value: Any) -> Any:
            if isinstance(value, Lists):
                return value.picked(change)
            return plain(change(value)) if isinstance(value, np.ndarray) else value

        return self.unchecked(**{name: changed(value) for name, value in self.settings.items()})

    def at(self, cells: Array | int) -> "Contract":
        """The contracts at these places of the flattened grid."""
        shape = self.shape
        if len(shape) == 1:
            return self.with_arrays(lambda array: array.take(cells, mode="clip"))
        return self.with_arrays(lambda array: np.broadcast_to(array, shape).flat[cells])

    def unchecked(self, **changes: Any) -> "Contract":
        """As `but`, for values that are known to be sound and in the form that a contract keeps."""
        copy = object.__new__(Contract)
        copy._keep(dict.fromkeys(_ARGUMENTS) | self.settings | changes)
        return copy

    def _keep(self, given: dict[str, Any]) -> None:
        vars(self).update({name: given.pop(name) for name in _ARGUMENTS})
        vars(self)["terms"] = tuple(sorted(pair for pair in given.items() if pair[1] is not None))

    def _given(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARGUMENTS} | dict(self.terms)


_ARGUMENTS = tuple(field.name for field in fields(Contract)[:-1])


def _checked(name: str, value: Any) -> Any:
    if name in _SHORT_WAYS:
        if not isinstance(value, Guarantee | None):
            raise InputError(f"{name} is {value!r}. Give a guarantee, such as Rollup(0.02).")
        return value
    if name == "behaviour" and not isinstance(value, str):
        if not isinstance(value, Behaviour | None):
            raise InputError(
                f"behaviour is {short_repr(value)}. Give DynamicLapse(), OptimalSurrender() or "
                "None."
            )
        return value
    if name not in ALL_TERMS:
        raise unknown("The term", name, TERMS)
    return ALL_TERMS[name].checked(value)


def _in_policy_year(rates: Array, policy_year: Array) -> Array:
    """`rates` are one list, or a list for each contract of a grid. The last rate continues."""
    years = rates.shape[-1]
    starts = np.arange(0, rates.size, years).reshape(*rates.shape[:-1], 1)
    return taken(floats(rates), starts + np.minimum(policy_year, years - 1))
