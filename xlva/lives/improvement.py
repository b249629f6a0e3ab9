"""Mortality improvement by calendar year."""

from dataclasses import dataclass

import numpy as np

from xlva.errors import InputError, Limits, check_choice
from xlva.numerics.arrays import Array, floats, unwrap_numbers

IMPROVEMENT_RATE = Limits(-0.25, 0.25, open_low=True, open_high=True, percent=True)
CALENDAR_YEAR = Limits(1800, 2300)


@dataclass(frozen=True)
class ImprovementScale:
    """Yearly rates of improvement: a row for each age, and a column for each calendar year.

    A scale by age alone has one column and no `first_year`. Ages past either end, and years past
    the last, take the nearest rate.
    """

    first_age: int
    rates: tuple[tuple[float, ...], ...]
    first_year: int | None = None


@dataclass(frozen=True)
class Improvement:
    """Carries a table of `base_year` forward. `year` is that of the valuation date.

    A "generational" projection goes on improving as the life ages; a "static" one stops at `year`.
    """

    scale: ImprovementScale | float
    base_year: int
    year: int
    projection: str = "generational"

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        CALENDAR_YEAR.check_whole("base_year", self.base_year)
        CALENDAR_YEAR.check_whole("year", self.year)
        check_choice("projection", self.projection, ("generational", "static"))
        if not isinstance(self.scale, ImprovementScale):
            IMPROVEMENT_RATE.check_one("improvement", self.scale)
        elif (first := self.scale.first_year) and min(self.base_year, self.year) + 1 < first:
            raise InputError(
                f"The improvement scale starts in {first}, so base_year and year must be "
                f"{first - 1} or later."
            )

    def factor(self, ages: Array, years_ahead: Array) -> Array:
        """What multiplies q at whole `ages`, reached `years_ahead` of the valuation."""
        scale = self.scale
        if not isinstance(scale, ImprovementScale):
            scale = ImprovementScale(0, ((scale,),))
        years = self.year + years_ahead * (self.projection == "generational")
        # The rate of year y takes mortality from year y - 1 to year y.
        earliest = min(self.base_year, self.year)
        passing = np.arange(earliest + 1, max(self.base_year, years.max()) + 1)
        rates = floats(scale.rates)
        yearly = 1 - rates.take(passing - (scale.first_year or 0), axis=1, mode="clip")
        level = np.cumprod(np.hstack([np.ones((len(rates), 1)), yearly]), axis=1)
        rows = np.clip(ages - scale.first_age, 0, len(rates) - 1)
        return level[rows, years - earliest] / level[rows, self.base_year - earliest]
