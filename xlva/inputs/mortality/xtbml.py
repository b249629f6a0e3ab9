"""Tables and improvement scales from the SOA's documents, whose declared axes are not trusted."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from statistics import fmean, median

from xlva.errors import InputError, naming
from xlva.inputs.mortality.choosing import Candidate, Choice
from xlva.inputs.mortality.conversion import ByAge, counts_survivors, single_ages, table_of
from xlva.inputs.mortality.documents import Document, Part
from xlva.inputs.mortality.words import L, Q, sex_of
from xlva.lives import ImprovementScale, Table
from xlva.lives.improvement import IMPROVEMENT_RATE
from xlva.lives.table import PROBABILITY

MORTALITY, IMPROVEMENT = "mortality", "improvement"

_MORTALITY_CONTENT = re.compile(r"Mortality|CSO|Life Table|Group Life", re.IGNORECASE)
# A few tables hold something else than they are filed under.
_OTHER_NAMES = re.compile(r"\bfactors\b|remarriage|death plus waiver", re.IGNORECASE)
_FIRST_CALENDAR_YEAR = 1600
# AM92 has a row for each attained age like the rest of its series, but does not say so.
_BY_ATTAINED_AGE = ("2360",)
_LAST_BIRTHDAY = re.compile(r"\bALB\b|last birthday", re.IGNORECASE)
_NEAREST_BIRTHDAY = re.compile(r"\bANB\b|nearest", re.IGNORECASE)

# By age, then by duration or calendar year.
Grid = Mapping[int, Mapping[int, float]]


def kind_of(content: str, name: str) -> str:
    if content == "Projection Scale":
        # Such a trend is a force that fades with time, not a yearly rate.
        return "trend factors" if "trend factors" in name.lower() else IMPROVEMENT
    if not _MORTALITY_CONTENT.search(content):
        return content.lower() or "unnamed"
    other = _OTHER_NAMES.search(name)
    return other[0].lower() if other else MORTALITY


def mortality_tables(document: Document, choice: Choice) -> list[Candidate]:
    _check_kind(document, MORTALITY)
    if choice.columns:
        raise InputError("The SOA's formats have no headings to explain. Leave out columns.")
    *earlier, last = parts = [_scaled(part, choice.per) for part in document.parts]
    name, sex = document.name, sex_of(document.name) or sex_of(last.description)
    if len(parts) == 1 and _is_by_year(last):
        by_birth = "generation" in name.lower()
        return [
            Candidate(partial(_table, values, f"{name}, {year}"), (str(year),), position, sex,
                      (year, year), by_birth=by_birth)
            for position, (year, values) in enumerate(sorted(_grid(last, outer=1).items()), 1)
        ]  # fmt: skip
    if any(part.axes[:1] not in ((), ("Age",)) for part in parts):
        raise InputError("The table is not by age and year of duration. Choose another.")
    if last.dimensions > 1:
        raise InputError("The table has select rates but no ultimate rates. Choose another.")
    if earlier and all(x.dimensions > 1 or "select" in x.description.lower() for x in earlier):
        select, basis = _select_rates(earlier, document.number), _age_basis(document)
        ultimate = partial(_table, _by_attained_age(_by_age(last), select), name)
        return [
            Candidate(lambda: _with_select(ultimate(), select, basis), ("select",), 1, sex),
            Candidate(ultimate, ("ultimate",), 2, sex, rank=lambda: 1),
        ]
    if any(part.dimensions > 1 for part in parts):
        raise InputError("The document mixes tables of different kinds. Choose another.")
    # An abridged table comes in pieces, of which the first may step by single years.
    single_ages({age for part in parts for age in _by_age(part)})
    return [
        Candidate(
            partial(_table, _by_age(part), part.description if earlier else name),
            (part.description,),
            position,
            (sex_of(part.description) if earlier else None) or sex,
        )
        for position, part in enumerate(parts, 1)
    ]


def improvement_scale(document: Document) -> ImprovementScale:
    with naming(document.title):
        _check_kind(document, IMPROVEMENT)
        part = document.parts[0]
        if part.dimensions > 1 and not _is_by_year(part):
            raise InputError("Its years are not calendar years. Choose another scale.")
        IMPROVEMENT_RATE.check("A rate", list(part.values.values()))
        # A few scales give the change in mortality, and say so.
        is_change = fmean(part.values.values()) < 0 and "negative" in document.comments.lower()
        grid = _grid(part)
        ages, years = single_ages(grid), sorted({year for row in grid.values() for year in row})
        if any(len(row) <= years[-1] - years[0] for row in grid.values()):
            raise InputError("It leaves out some years. Choose another scale.")
        sign = -1 if is_change else 1
        rates = tuple(tuple(sign * grid[age][year] for year in years) for age in ages)
        return ImprovementScale(ages[0], rates, years[0] if _is_by_year(part) else None)


def _check_kind(document: Document, wanted: str) -> None:
    if (kind := kind_of(document.content, document.name)) != wanted:
        raise InputError(f"It holds {kind} data, not {wanted}. Choose another.")


def _scaled(part: Part, per: float | None) -> Part:
    if per:
        return replace(part, values={place: x / per for place, x in part.values.items()})
    if part.scaling.strip("0.,"):
        raise InputError(
            f"The table has the scaling factor {part.scaling}. Say what its rates are per, "
            "such as per=1000."
        )
    return part


def _is_by_year(part: Part) -> bool:
    return part.dimensions == 2 and all(x[-1] >= _FIRST_CALENDAR_YEAR for x in part.values)


def _by_age(part: Part) -> ByAge:
    return {place[0]: value for place, value in part.values.items()}


def _grid(part: Part, outer: int = 0) -> Grid:
    grid: dict[int, dict[int, float]] = defaultdict(dict)
    for place, value in part.values.items():
        pair = (*place, 1)[:2]
        grid[pair[outer]][pair[1 - outer]] = value
    return dict(grid)


def _table(values: ByAge, name: str) -> Table:
    function = L if counts_survivors(values) else Q
    return replace(table_of(values, function, name), source=f"{function} in the SOA's format")


def _age_basis(document: Document) -> str:
    """The name outranks the descriptions. Nearest birthday also serves a table by exact age."""
    for text in (document.name, *(part.description for part in document.parts)):
        if _NEAREST_BIRTHDAY.search(text):
            return "nearest"
        if _LAST_BIRTHDAY.search(text):
            return "last"
    return "nearest"


def _select_rates(parts: list[Part], number: str) -> Grid:
    """By age at selection, then by whole years since."""
    select: dict[int, dict[int, float]] = defaultdict(dict)
    for part in parts:
        grid = _grid(part)
        # Durations count from 0 in some tables and from 1 in most.
        first = min([1, *map(min, grid.values())])
        # In the CMI's notation q[x-t]+t, a row is one attained age.
        is_attained = "[x-t]" in part.description.replace(" ", "") or number in _BY_ATTAINED_AGE
        for age, row in grid.items():
            for duration, rate in row.items():
                years = duration - first
                if rate and age >= years * is_attained:  # A zero only pads a row.
                    select[age - years * is_attained][years] = rate
    return dict(select)


def _by_attained_age(ultimate: ByAge, select: Grid) -> ByAge:
    """Some ultimate columns keep the issue ages of the select table that they were printed in.

    They then have its very ages, and each select row runs into the rate at its own issue age.
    """
    period = 1 + max(map(max, select.values()), default=0)
    ends = {age: row[period - 1] for age, row in select.items() if period - 1 in row}
    ages = [age for age in ends if age >= 35 and ultimate.get(age) and ultimate.get(age + period)]
    if set(ultimate) != set(select) or not ages:
        return ultimate
    at_issue, later = (median(ends[x] / ultimate[x + gap] for x in ages) for gap in (0, period))
    if later < 0.5 < at_issue <= 1:
        return {age + period: rate for age, rate in ultimate.items()}
    return ultimate


def _with_select(ultimate: Table, select: Grid, age_basis: str) -> Table:
    if not select or len(select) <= max(select) - min(select):
        raise InputError(
            "The select rates are by groups of ages. Add column=ultimate for the ultimate rates."
        )
    PROBABILITY.check("A select rate", [rate for row in select.values() for rate in row.values()])
    rows = ((age, tuple(map(row.get, range(max(row) + 1)))) for age, row in sorted(select.items()))
    return replace(ultimate, select=tuple(rows), age_basis=age_basis)
