"""Short ways to say how policyholders react to the market."""

from dataclasses import dataclass
from typing import Any, ClassVar

from xlva.contracts.terms import TERMS
from xlva.errors import Limits


@dataclass(frozen=True)
class Behaviour:
    kind: ClassVar[str] = "static"

    def contract_terms(self) -> dict[str, Any]:
        shape = {f"{self.kind}_{field}": value for field, value in vars(self).items()}
        return {"behaviour": self.kind, **shape}


@dataclass(frozen=True)
class DynamicLapse(Behaviour):
    """Lapses are multiplied by `clip(1 - slope (base / account - trigger), floor, cap)`."""

    kind: ClassVar[str] = "dynamic"
    slope: float = 1.25
    trigger: float = 1.1
    floor: float = 0.5
    cap: float = 1.0

    def __post_init__(self) -> None:
        for field, value in vars(self).items():
            object.__setattr__(self, field, TERMS[f"dynamic_{field}"].checked(value))
        Limits(0, self.cap).check_one("dynamic_floor", self.floor)


@dataclass(frozen=True)
class OptimalSurrender(Behaviour):
    """On top of the static lapses, whoever would stay surrenders when that is worth more."""

    kind: ClassVar[str] = "optimal"
