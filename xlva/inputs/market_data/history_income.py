"""The dividends and the interest of each step of a history."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlva.errors import InputError
from xlva.inputs.records import INTEREST, Field, choice
from xlva.inputs.settings import Settings
from xlva.markets.curve import RATE
from xlva.numerics.arrays import Array
from xlva.tabular.series import has_unit

INCOME_SETTINGS = ("dividends_are", "dividend_unit", "rate_per", "rate_unit", "compounding",
                   "levels_at")  # fmt: skip

_USUAL_YIELDS = (0.006, 0.1)
_HIGHEST_YIELD = 0.3
# In years: a rate or an annual dividend holds over a gap this long.
_LONGEST_GAP = 0.26


@dataclass(frozen=True)
class Steps:
    """The rows of a history, oldest first, and the settings that say how to read them."""

    labels: Sequence[str]
    years: Array
    settings: Settings
    # The dates are years alone, which do not say when in the year a level stands.
    whole_years: bool
    # On the gaps and the order of the rows.
    notes: Sequence[str]

    def dividends(self, field: Field, levels: Array) -> tuple[Array, str]:
        """The cash paid in each step, and how the column was read."""
        lengths, known = np.diff(self.years), ~np.isnan(levels)
        levels = np.interp(self.years, self.years[known], levels[known])
        kind = choice(self.settings, "dividends_are", ("annual", "paid", "yield"))
        kind = kind or self._kind_of_dividends(field, levels)
        unit = ""
        if kind == "paid":
            cash = np.nan_to_num(field.numbers()[self._rows_of_income()])
        else:
            a_year = field.numbers()
            if kind == "yield":
                yields, unit = self._rates(field, "dividend_unit")
                a_year = yields * levels
            if np.any(a_year > 0):  # Files write 0 for a dividend that is not yet known.
                a_year = np.where(a_year == 0, np.nan, a_year)
            cash = self._complete(field, a_year, self._rows_of_income()) * lengths
        if cash.min() < 0 or np.sum(cash / levels[1:]) > _HIGHEST_YIELD * max(lengths.sum(), 1):
            raise InputError(
                f"{field.name}, read as dividends_are={kind}, is below 0 or yields over "
                f"{_HIGHEST_YIELD:.0%} a year. Check the column, or change that setting."
            )
        return cash, f"dividends_are={kind}{unit}"

    def short_rates(self, field: Field) -> tuple[Array, Array, str]:
        """Continuous rates a year: as seen on each date, or NaN; and as earned in each step."""
        rates, unit = self._rates(field, "rate_unit")
        RATE.check(field.name, rates[~np.isnan(rates)])
        per = choice(self.settings, "rate_per", ("year", "period")) or self._rate_per(field, rates)
        if per == "period":
            rows, by_step = self._rows_of_income(), np.full(rates.size, np.nan)
            by_step[rows] = np.log1p(rates[rows]) / np.diff(self.years)
            seen, earned = np.append(by_step[rows], np.nan), self._complete(field, by_step, rows)
            RATE.check(f"{field.name}, a year with rate_per=period,", earned)
            return seen, earned, f"rate_per=period{unit}"
        if choice(self.settings, "compounding", ("continuous", "annual")) == "annual":
            rates = np.log1p(rates)
        return rates, self._complete(field, rates, slice(None, -1)), f"rate_per=year{unit}"

    def _rates(self, field: Field, setting: str) -> tuple[Array, str]:
        """As decimals; and for the notes their unit, unless they were decimals already."""
        unit = choice(self.settings, setting, INTEREST) or field.unit(INTEREST, setting)
        return field.rates(INTEREST, unit, setting), f"; {setting}={unit}" * (unit != "decimal")

    def _rows_of_income(self) -> slice:
        """A step's income stands beside the level that ends it, unless the levels open periods."""
        when = choice(self.settings, "levels_at", ("end", "start"))
        if self.whole_years and not when:
            raise InputError(
                "The dates are years alone, so a year's income could come before or after its "
                "level. Add levels_at=start or levels_at=end."
            )
        return slice(None, -1) if when == "start" else slice(1, None)

    def _kind_of_dividends(self, field: Field, levels: Array) -> str:
        if field.says(r"yield|rendite|^dy$") or "%" in field.heading:
            return "yield"
        if any(map(has_unit, field.cells)):
            return "yield"
        if field.says(r"annual|\bd12\b|trailing|\bttm\b|\b(per|a) (year|annum)|\bp a$"):
            return "annual"
        amounts, length = np.nan_to_num(field.numbers()), np.diff(self.years).mean()
        paying = np.flatnonzero(amounts)
        if field.says(r"paid|per period") or paying.size < 2 or np.median(np.diff(paying)) > 1:
            return "paid"
        if np.allclose(np.diff(self.years), 1, atol=0.02):
            return "annual"  # The two are then the same.
        share = np.median((amounts / levels)[paying])
        yields = {"annual": share, "paid": share / length}
        likely = [kind for kind, x in yields.items() if _USUAL_YIELDS[0] < x < _USUAL_YIELDS[1]]
        if len(likely) != 1:
            raise InputError(
                f"{field.name} yields {yields['annual']:.2%} a year if it is annualised, and "
                f"{yields['paid']:.2%} if it is what each period paid. "
                "Add dividends_are=annual, dividends_are=paid or dividends_are=yield."
            )
        return likely[0]

    def _rate_per(self, field: Field, rates: Array) -> str:
        if field.says(r"per period"):
            return "period"
        # An interest rate drifts, where a return on shares leaps about.
        moves = np.abs(np.diff(rates[~np.isnan(rates)]))
        if moves.size > 3 and np.median(moves) > 0.015 and np.nanmin(rates) < -0.01:
            raise InputError(
                f"{field.name} moves like a return on shares, and not like a short rate. Add "
                "short_rate=none to leave it out, or rate_per=year to keep it."
            )
        is_low = not np.any(rates > 0.015)
        suspect = field.says(r"^(rfree|rf)$|return") or np.ptp(self.years) > 25
        is_short = np.diff(self.years).mean() < 0.9 and not field.says(r"annual|year|\bp a$")
        if is_short and (
            field.says(r"monthly|quarterly|daily|(per|a) (month|quarter|week|day)")
            or (is_low and suspect and np.unique(rates).size > 1)
        ):
            raise InputError(
                f"{field.name} could be a rate a year, or the return of each period. "
                "Add rate_per=year or rate_per=period."
            )
        return "year"

    def _complete(self, field: Field, values: Array, rows: slice) -> Array:
        """The `rows` of the values, with short gaps filled from the last that is known."""
        places = np.arange(values.size)
        latest = np.maximum.accumulate(np.where(np.isnan(values), -1, places))
        lacking = (latest < 0) | (self.years - self.years[latest] > _LONGEST_GAP)
        if not lacking[rows].any():
            return values[latest][rows]
        known, gap = np.flatnonzero(~np.isnan(values)), places[rows][lacking[rows]][0]
        remedy = "Fill it in"
        if known.size and gap < known[0]:
            remedy += f", or add start={self.labels[known[0]]}"
        elif known.size:
            remedy += f", or add end={self.labels[latest[gap]]}"
        first = self.labels[latest[gap] + 1 if latest[gap] >= 0 else gap]
        raise InputError(f"{field.name} is missing from {first}. {remedy}.")
