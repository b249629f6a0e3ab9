"""A lock-in guarantee stripped to what its price depends on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlva.contracts import DATE_TOLERANCE, Base
from xlva.numerics.arrays import Array
from xlva.pricing.caching import ComparedByValue


@dataclass(frozen=True, eq=False)
class Problem(ComparedByValue):
    """The account is 1 today, and loses `deductions` a year. `times` rise.

    Several `bases` today are solved at once, for little more than the cost of one. Each grows
    and locks in by the same `rules`.
    """

    rules: Base
    bases: Array
    deductions: float
    dates: Array
    times: Array
    # 0 for normal use, and -1 for a book's tables. Each step up refines every approximation.
    fineness: int

    def compared(self) -> tuple[object, ...]:
        rules = self.rules.resets, self.rules.period, self.rules.growth(self.times)
        return *rules, self.bases, self.deductions, self.dates, self.times, self.fineness

    @property
    def order(self) -> int:
        """Gauss nodes to a panel."""
        return 10 + 2 * self.fineness

    @property
    def reach(self) -> float:
        """The standard deviations beyond which probability is left out."""
        return 6.5 + self.fineness / 2

    @property
    def floors(self) -> Array:
        """Each base at each time, if no lock-in ever lifts it."""
        return self.bases[:, None] * self.rules.growth(self.times)

    def parts(self) -> Iterator["Problem"]:
        """For rising bases: runs of bounded size, each on bases near enough to share a mesh."""
        group = np.log(self.bases / self.bases[0]) // 3
        for near in np.split(self.bases, np.flatnonzero(np.diff(group)) + 1):
            for bases in np.array_split(near, 1 + near.size // 200):
                yield replace(self, bases=bases)

    def periods(self) -> Iterator[tuple[float, slice]]:
        """Each date, with the times that follow it up to the next. A benefit that falls on a
        date is paid on the base from before it."""
        firsts = np.searchsorted(self.times, self.dates + DATE_TOLERANCE, side="right").tolist()
        spans = map(slice, firsts, [*firsts[1:], self.times.size])
        return zip(self.dates.tolist(), spans, strict=True)
