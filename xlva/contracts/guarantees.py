"""Short ways to say a rider's base, for the `death` and `maturity` of a contract."""

from dataclasses import dataclass
from typing import Any, ClassVar

from xlva.contracts.bases import Base
from xlva.contracts.terms import DEFAULTS, TERMS
from xlva.numerics.arrays import Array, Values


def _term_name(field: str) -> str:
    return "rollup" if field == "rate" else field


@dataclass(frozen=True)
class Guarantee:
    kind: ClassVar[str]

    def __post_init__(self) -> None:
        for field, value in vars(self).items():
            object.__setattr__(self, field, TERMS[_term_name(field)].checked(value))

    def base_terms(self) -> dict[str, Any]:
        return {_term_name(field): value for field, value in vars(self).items()}

    def growth(self, times: Array) -> Array:
        """The base at `times` over the base today, so long as nothing locks in."""
        return self.as_base().floor(times)

    def as_base(self) -> Base:
        """The base of a new contract with a premium of 1."""
        return Base(self.kind, DEFAULTS | {"premium": 1.0} | self.base_terms())


@dataclass(frozen=True)
class Rollup(Guarantee):
    """The base grows at `rate`, with "continuous", "annual" or "simple" `compounding`.

    At rate 0 this is return of premium.
    """

    kind: ClassVar[str] = "rollup"
    rate: Values = 0.0
    compounding: str = "continuous"


@dataclass(frozen=True)
class Ratchet(Guarantee):
    """Every `period` years the base rises to the account, if that is higher."""

    kind: ClassVar[str] = "ratchet"
    period: float = 1.0


@dataclass(frozen=True)
class Reset(Guarantee):
    """Every `period` years the base is set to the account, up or down."""

    kind: ClassVar[str] = "reset"
    period: float = 1.0


@dataclass(frozen=True)
class Greater(Guarantee):
    """The greater of a roll-up and a ratchet, each of which starts from today's base."""

    kind: ClassVar[str] = "greater"
    rate: Values = 0.0
    period: float = 1.0
    compounding: str = "continuous"


GUARANTEES = {each.kind: each for each in (Rollup, Ratchet, Reset, Greater)}


def guarantee_of(base: Base) -> Guarantee:
    """The short way to say a base that has no other terms."""
    kind = GUARANTEES[base.kind]
    return kind(**{field: base[_term_name(field)] for field in vars(kind())})
