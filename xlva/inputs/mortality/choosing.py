"""Picks one of the tables that a file holds. Nothing is guessed."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from xlva.cautions import caution
from xlva.errors import InputError, short_repr, unknown
from xlva.inputs.mortality.words import (
    BOTH,
    FEMALE,
    MALE,
    Period,
    is_known_heading,
    period_of,
    sex_of,
)
from xlva.inputs.renaming import ColumnNames, column_names
from xlva.lives import Table
from xlva.tabular.cells import choose, number
from xlva.tabular.files.numbers import DECIMALS
from xlva.tabular.text import text_of, words_of

_MOST_LISTED = 24


@dataclass(frozen=True)
class Choice:
    """Which table the user wants, and how to read its numbers. None leaves it to the file."""

    sex: str | None = None
    year: Period | None = None
    column: str | None = None
    per: float | None = None
    decimal: str | None = None
    columns: ColumnNames = ()
    # The table is a range, beside which a formula cannot give these settings.
    in_cells: bool = False
    # The rates may be of lapse, retirement or any other cause of leaving.
    any_cause: bool = False

    def advice(self, with_settings: str, in_cells: str) -> str:
        """The remedy that this user can follow."""
        return in_cells if self.in_cells else with_settings

    @classmethod
    def of(
        cls,
        sex: object = None,
        year: object = None,
        column: object = None,
        per: object = None,
        decimal: object = None,
        columns: object = None,
    ) -> "Choice":
        """From values as users type them."""
        sex, year, column, per, decimal = (
            text_of(x if x is None or isinstance(x, float) else str(x))
            for x in (sex, year, column, per, decimal)
        )
        named = sex_of(sex) or {"m": MALE, "f": FEMALE}.get(sex.lower())
        if sex and not named:
            raise unknown("sex", sex, (MALE, FEMALE, BOTH))
        if year and not period_of(year):
            raise InputError(f"year is {short_repr(year)}. Give one such as 2019, or 2017-2019.")
        unit = number("per", per) if per else None
        if unit is not None and unit not in (1, 100, 1000, 10_000, 100_000, 1_000_000):
            raise InputError(f"per is {per}. Give 1, 100, 1000, 10000, 100000 or 1000000.")
        mark = choose("decimal", decimal, DECIMALS) if decimal else None
        names = column_names(
            columns, is_known_heading, "age, qx, px, mx, lx, sex, year, male, female"
        )
        return cls(named, period_of(year), column or None, unit, mark, names)


@dataclass(frozen=True)
class Candidate:
    """One table of a file, not yet read.

    `names` run from the most general to the column's own heading, and `position` counts from 1.
    Of the tables of one sex, period and `group`, only those of the lowest `rank` are offered.
    """

    read: Callable[[], Table]
    names: tuple[str, ...]
    position: int
    sex: str | None = None
    period: Period | None = None
    rank: Callable[[], int] = int
    group: tuple[str, ...] = ()
    by_birth: bool = False
    cautions: Callable[[], Iterable[str]] = tuple

    @property
    def name(self) -> str:
        return " / ".join(self.names)

    def described(self, name: str) -> str:
        """The name, after the sex and period unless it holds them."""
        about = [x for x in (self.sex, period_text(self.period)) if x and x not in name.lower()]
        return ", ".join(filter(None, [*about, name]))

    def table(self) -> Table:
        """Read it for use, with a caution for whatever it leaves out."""
        table = self.read()
        for text in self.cautions():
            caution(text)
        return table


NO_CHOICE = Choice()


def pick(candidates: list[Candidate], choice: Choice) -> Candidate:
    found = matching(candidates, choice)
    if len(found) > 1:
        raise InputError(
            f"There are {len(found):,} tables to choose from. {_remedy(found, candidates, choice)}"
        )
    return found[0]


def matching(candidates: list[Candidate], choice: Choice) -> list[Candidate]:
    found = candidates
    # A file that names no sex may well be of the one that the user says.
    if choice.sex and any(each.sex for each in found):
        found = [each for each in found if each.sex == choice.sex]
        if not found:
            held = _listed(each.sex for each in candidates)
            unmarked = _unmarked([each for each in candidates if not each.sex])
            raise InputError(
                f"No table is marked {choice.sex}, only {held}. Change the sex.{unmarked}"
            )
    if choice.year:
        found = _of_period(found, choice.year)
    if choice.column:
        if not (named := _of_column(found, choice.column)):
            raise InputError(
                f"No column is named {short_repr(choice.column)}. "
                f"Give column= {_columns(found, found)}."
            )
        return _preferred(named)
    meant = tuple(ours for _, ours in choice.columns)
    return _preferred([x for x in found if x.names and x.names[-1].startswith(meant)] or found)


def period_text(period: Period | None) -> str:
    return "-".join(map(str, dict.fromkeys(period or ())))


def _of_period(found: list[Candidate], year: Period) -> list[Candidate]:
    """Those of that very period, or else of the periods that hold it."""
    dated = [(each, each.period) for each in found if each.period]
    if not dated:
        raise InputError(
            "The table is not given by calendar year. Leave out the year, or project a built-in "
            "table with improvement and base_year."
        )
    exact = [each for each, period in dated if period == year]
    around = [each for each, (first, last) in dated if first <= year[0] <= year[1] <= last]
    if not around:
        unmarked = _unmarked([each for each in found if not each.period])
        raise InputError(
            f"No table is of {period_text(year)}. Give year= {_periods(found)}.{unmarked}"
        )
    return exact or around


def _unmarked(found: list[Candidate]) -> str:
    if not found:
        return ""
    return f" Or mend the heading of {_listed(short_repr(each.name) for each in found)}."


def _of_column(found: list[Candidate], column: str) -> list[Candidate]:
    wanted = words_of(column)
    tests: tuple[Callable[[Candidate], bool], ...] = (
        lambda each: column == each.name,
        lambda each: column in each.names[-1:],
        lambda each: any(words_of(name) == wanted for name in (each.name, *each.names[-1:])),
        lambda each: column == str(each.position),
        lambda each: not column.isdigit() and set(wanted) <= set(words_of(each.name)),
        lambda each: column.upper() == letters(each.position),
    )
    for test in tests if wanted else ():
        if named := list(filter(test, found)):
            return named
    return []


def letters(position: int) -> str:
    """A column as a spreadsheet names it."""
    rest, last = divmod(position - 1, 26)
    return (letters(rest) if rest else "") + chr(ord("A") + last)


def _preferred(found: list[Candidate]) -> list[Candidate]:
    groups = defaultdict(list)
    for each in found:
        groups[each.sex, each.period, each.group].append(each)
    kept = []
    for group in groups.values():
        ranks = [each.rank() for each in group] if len(group) > 1 else [0]
        kept += [each for each, rank in zip(group, ranks, strict=True) if rank == min(ranks)]
    return kept


def _remedy(found: list[Candidate], candidates: list[Candidate], choice: Choice) -> str:
    if choice.in_cells:
        listed = _listed(short_repr(each.described(each.name) or "no heading") for each in found)
        return f"Select the cells of only one, with its ages: {listed}."
    options = []
    if len({each.sex for each in found} - {None}) > 1:
        options.append(f"sex= {_listed(each.sex for each in found)}")
    if len({each.period for each in found} - {None}) > 1:
        options.append(f"year= {_periods(found)}")
    is_settled = bool(options) and len({(each.sex, each.period) for each in found}) == len(found)
    names = {each.name for each in found}
    if not is_settled or (len(names) == len(found) <= _MOST_LISTED):
        if len({(x.sex, x.period, x.name, x.position) for x in found}) < len(found):
            return "Give each its own title, or keep only one."
        options.append(f"{'or ' * is_settled}column= {_columns(found, candidates)}")
    return f"Add {'; '.join(options)}."


def _periods(found: list[Candidate]) -> str:
    return _listed(map(period_text, sorted(each.period for each in found if each.period)))


def _columns(found: list[Candidate], candidates: list[Candidate]) -> str:
    """Offer each by its number, unless a number would pick another column."""
    if len({each.position for each in found}) < len({each.name for each in found}):
        return _listed(repr(each.name) for each in found)
    headings = {text for each in candidates for text in each.names[-1:]}
    if not any(str(each.position) in headings for each in found):
        return _listed(f"{each.position} ({each.name or 'no heading'})" for each in found)
    if len({each.name for each in found} - {""}) == len({each.position for each in found}):
        return _listed(repr(each.name) for each in found)
    return _listed(f"{letters(each.position)} ({each.name or 'no heading'})" for each in found)


def _listed(items: Iterable[str | None]) -> str:
    *rest, last = [item for item in dict.fromkeys(items) if item]
    if len(rest) > _MOST_LISTED:
        rest = [*rest[:3], "...", rest[-1]]
    return f"{', '.join(rest)} or {last}" if rest else last
