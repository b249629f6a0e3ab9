"""Laws of mortality. `scale` multiplies the force of each."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np

from xlva.errors import AGE, InputError, Limits
from xlva.lives.life import SCALE, Life, check_alive
from xlva.numerics.arrays import Array, floats, over_time, unwrap_numbers

FORCE = Limits(0, 1, open_high=True, percent=True)
MODAL_AGE = Limits(0, 200, open_low=True)
DISPERSION = Limits(0.5, 100)

# A whole-life contract ends when survival has fallen to exp(-40), about 4e-18.
_LAST_HAZARD = 40.0
_HORIZONS = np.unique(np.ceil(np.geomspace(1, 10_000, 200)))
_LAST_LISTED_AGE = 120


class Law(Life):
    scale: float

    @abstractmethod
    def hazard(self, age: Array, times: Array) -> Array:
        """The force of mortality, before `scale`, integrated from `age` to `age + times`."""

    def survivors(self, age: Array, times: Array, elapsed: Array) -> Array:
        return np.exp(-self.scale * self.hazard(age, times))

    def lifespan(self, age: Array) -> Array:
        gone = self.survivors(over_time(age), _HORIZONS, floats(0)) < np.exp(-_LAST_HAZARD)
        if not gone.any(axis=-1).all():
            raise InputError(
                f'term is "life", but under this mortality some live {_HORIZONS[-1]:,.0f} years '
                "and more. State the term in years."
            )
        return _HORIZONS[gone.argmax(axis=-1)]

    def rates(self) -> tuple[Array, Array]:
        ages = np.arange(self._listed_ages(), dtype=float)
        return ages, 1 - floats(self.survival(ages, 1.0))

    def scaled(self, factor: float) -> Self:
        SCALE.check_one("scale", factor)
        return replace(cast(Any, self), scale=self.scale * factor)

    def _listed_ages(self) -> float:
        return _LAST_LISTED_AGE + 1


def gompertz_hazard(m: float, b: float, age: Array, times: Array) -> Array:
    # Capped where exp would overflow: by then nobody is left.
    return np.exp((age - m) / b) * np.expm1(np.minimum(times / b, 405))


@dataclass(frozen=True)
class Gompertz(Law):
    """The force of mortality at age x is `exp((x - m) / b) / b`, with modal age m and dispersion b.

    >>> Gompertz(m=86, b=10).survival(65, 20)
    0.45731585
    """

    m: float
    b: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        MODAL_AGE.check_one("m", self.m)
        DISPERSION.check_one("b", self.b)
        SCALE.check_one("scale", self.scale)

    def hazard(self, age: Array, times: Array) -> Array:
        return gompertz_hazard(self.m, self.b, age, times)


@dataclass(frozen=True)
class Makeham(Law):
    """Gompertz's force of mortality plus a constant `force`."""

    m: float
    b: float
    force: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        Gompertz(self.m, self.b, self.scale)
        FORCE.check_one("force", self.force)

    @classmethod
    def from_textbook(cls, A: float, B: float, c: float, scale: float = 1.0) -> Self:
        """From the force of mortality written as `A + B c^x`.

        >>> Makeham.from_textbook(A=0.00022, B=2.7e-6, c=1.124).survival(65, 1)
        0.994085
        """
        FORCE.check_one("A", A)
        Limits(0, 1, open_low=True).check_one("B", B)
        Limits(1, 2, open_low=True).check_one("c", c)
        b = 1 / float(np.log(c))
        return cls(m=-b * float(np.log(B * b)), b=b, force=A, scale=scale)

    def hazard(self, age: Array, times: Array) -> Array:
        return gompertz_hazard(self.m, self.b, age, times) + self.force * times


@dataclass(frozen=True)
class ConstantForce(Law):
    """The same force of mortality at every age."""

    force: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        FORCE.check_one("force", self.force)
        SCALE.check_one("scale", self.scale)

    def hazard(self, age: Array, times: Array) -> Array:
        return self.force * times + np.zeros_like(age)


@dataclass(frozen=True)
class NoMortality(ConstantForce):
    """Nobody dies: the purely financial contract."""

    force: float = 0.0


@dataclass(frozen=True)
class DeMoivre(Law):
    """Deaths spread evenly up to the limiting age `omega`.

    >>> DeMoivre(omega=100).survival(60, 10)
    0.75
    """

    omega: float
    scale: float = 1.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        Limits(1, AGE.high).check_one("omega", self.omega)
        replace(SCALE, open_low=True).check_one("scale", self.scale)

    def hazard(self, age: Array, times: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.minimum(times / self.lifespan(age), 1))

    def lifespan(self, age: Array) -> Array:
        check_alive(age, age < self.omega, "Lower the age or raise omega.")
        return self.omega - age

    def kinks(self, age: Array, horizon: float) -> Array:
        # Once scaled, survival has a root singularity at omega: close in on it.
        closing_in = [0.0] if self.scale == 1 else [*0.5 ** np.arange(30), 0.0]
        return np.maximum(self.lifespan(age) - closing_in, 0)

    def _listed_ages(self) -> float:
        return self.omega
