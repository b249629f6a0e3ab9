"""The error that bad input raises, and the checks that word it."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class InputError(ValueError):
    """Input that xlva refuses. The message names the argument, the value and the remedy."""


@dataclass(frozen=True)
class Limits:
    """The values that a quantity may take. The ends are allowed unless marked open."""

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False
    # A rate or probability, where 2 is most likely a slip for 2%.
    percent: bool = False

    def check(self, name: str, value: ArrayLike) -> None:
        """Raise unless every value is a number within the limits.

        >>> Limits(0, 0.25, open_high=True, percent=True).check("fee", 2)
        Traceback (most recent call last):
        xlva.errors.InputError: fee is 2 but must be at least 0% and below 25%.
        For 2%, enter 0.02 or 2%.
        """
        if type(value) in (float, int) and self._allows(value):
            return
        try:
            values = np.asarray(value)
        except ValueError:
            raise InputError(f"{name} has rows of different lengths. Make them even.") from None
        if values.dtype.kind not in "fiu":
            raise InputError(f"{name} is {short_repr(value)} but must be a number, {self}.")
        allowed = self._allows(values)
        if allowed.all():
            return
        bad = float(values[~allowed].flat[0])
        message = f"{name} is {bad:.10g} but must be {self}."
        if self.percent and self._allows(bad / 100):
            message += f" For {bad:g}%, enter {bad / 100:g} or {bad:g}%."
        raise InputError(message)

    def check_one(self, name: str, value: float) -> None:
        self.check(name, value)
        if type(value) not in (float, int) and np.ndim(value):
            raise InputError(f"{name} is {short_repr(value)} but must be a single number.")

    def check_whole(self, name: str, value: float) -> None:
        self.check_one(name, value)
        if value != int(value):
            raise InputError(f"{name} is {value:g} but must be a whole number.")

    def _allows(self, values: Any) -> Any:
        above = values > self.low if self.open_low else values >= self.low
        return above & (values < self.high if self.open_high else values <= self.high)

    def __str__(self) -> str:
        low, high = (
            f"{x * 100:g}%" if self.percent else f"{x:,.10g}" for x in (self.low, self.high)
        )
        above = "above" if self.open_low else "at least"
        return f"{above} {low} and {'below' if self.open_high else 'at most'} {high}"


AGE = Limits(0, 150)
YEARS = Limits(0, 200)
AMOUNT = Limits(0, 1e18)
POSITIVE_AMOUNT = Limits(0, 1e18, open_low=True)
MOST_SIMULATED_POINTS = 200_000_000


def check_shapes(**values: Any) -> tuple[int, ...]:
    """The shape that the values broadcast to."""
    shapes = {name: shape for name, value in values.items() if (shape := np.shape(value))}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        sizes = " and ".join(f"{n} is {' by '.join(map(str, s))}" for n, s in shapes.items())
        raise InputError(
            f"The sizes do not fit together: {sizes}. Give one size, or a column with a row."
        ) from None


def check_simulation(times: ArrayLike, paths: int, seed: int) -> np.ndarray:
    """Check what every `simulate` takes, and return the times as an array."""
    YEARS.check("times", times)
    times = np.array(times, dtype=float, ndmin=1)
    if times.ndim > 1 or not times.size or np.any(np.diff(times) <= 0):
        raise InputError("times must be one list of rising years, such as [0.5, 1, 2].")
    Limits(1, MOST_SIMULATED_POINTS // times.size).check_whole("paths", paths)
    Limits(0, 2**63).check_whole("seed", seed)
    return times


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The likeliest of the close choices: one with the same letters, or else the closest.

    >>> nearest("VA_GMBD", ["VA_GMAB", "VA_GMDB", "VA_GMWB"])
    'VA_GMDB'
    """
    close = get_close_matches(word, list(choices), n=20, cutoff=cutoff)
    return min(close, key=lambda choice: sorted(choice) != sorted(word), default=None)


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a word that is not on offer, with the nearest that is.

    >>> print(unknown("output", "gaurantee", ["value", "guarantee"]))
    output 'gaurantee' is not known. Did you mean 'guarantee'? Choose from: value, guarantee.
    """
    by_lower = {choice.lower(): choice for choice in choices}
    meant = nearest(str(given).lower(), by_lower)
    hint = f" Did you mean {by_lower[meant]!r}?" if meant else ""
    listed = ", ".join(by_lower.values())
    return InputError(f"{what} {short_repr(given)} is not known.{hint} Choose from: {listed}.")


@contextmanager
def naming(argument: str) -> Iterator[None]:
    """Say which argument an error inside the block belongs to."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(argument):
            raise
        raise InputError(f"{argument}: {error}") from None


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise unknown(name, value, choices)


def short_repr(value: object) -> str:
    """A user's value as a message quotes it: on one line, and short."""
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
