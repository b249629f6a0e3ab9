"""Mortality over calendar years: ratios by year, or q by age and year."""

from os import PathLike

import numpy as np

from xlva.errors import AGE, InputError, Limits, naming, short_repr
from xlva.inputs.mortality import read_mortality
from xlva.inputs.mortality.choosing import Choice
from xlva.inputs.mortality.sources import file_surface
from xlva.inputs.mortality.words import age_of
from xlva.inputs.records import FILE_SETTINGS, Field, listed, read_fields, read_source
from xlva.inputs.settings import Settings
from xlva.lives import Life
from xlva.lives.table import PROBABILITY
from xlva.numerics.arrays import Array, floats
from xlva.tabular.cells import Cell, Cells, Rows, across, as_number, is_default, number, rows_of
from xlva.tabular.series import Column

_YEAR = Limits(0, 2300)
_RATIO = Limits(0, 10, open_low=True)
_LONGEST = 500
_CHOICES = ("sex", "column", "per")
_HELD = ("k", "gamma")

# Years, ages and q with a row for each age; or years, None and ratios.
History = tuple[Array, Array | None, Array]


def read_improvement(source: Cells, options: Cells = None) -> tuple[History, dict[str, float]]:
    """The history, and the parameters that are to be held."""
    rows, settings = read_source("data", source, options, (*_CHOICES, *_HELD))
    held = {name: settings.number(name) for name in _HELD if name in settings}
    return _history(source, rows, settings), held


def _history(source: Cells, rows: Rows, settings: Settings) -> History:
    if isinstance(source, PathLike) and len(rows[0]) > 2 and len(rows) > 2:
        chosen = {name: settings.one(name) for name in settings if name not in ("sheet", *_HELD)}
        surface = file_surface(source, Choice.of(**chosen))
        return surface.years, surface.ages, surface.q
    with naming("data"):
        settings.allow_only((*FILE_SETTINGS, *_HELD), "ratios or a range")
        years, ages, values = _table(rows) or _table(across(rows)) or _ratios(rows, settings)
        if np.any(twice := np.diff(years) < 0.01):
            raise InputError(f"The year {years[1:][twice][0]:g} is there twice. Keep one of them.")
        if years[-1] - years[0] > _LONGEST:
            raise InputError(f"The years span more than {_LONGEST}. Check the first and the last.")
        return years, ages, values


def read_age(name: str, cells: Cells) -> float | None:
    """An optional age."""
    rows = rows_of(name, cells)
    if is_default(rows):
        return None
    if len(rows) * len(rows[0]) > 1:
        raise InputError(f"{name} is a range. Give one age.")
    AGE.check_one(name, age := number(name, rows[0][0]))
    return age


def read_optional_mortality(cells: Cells) -> Life | None:
    if not isinstance(cells, Life) and is_default(rows_of("mortality", cells)):
        return None
    return read_mortality(cells)


def _is_year(cell: Cell) -> bool:
    return 1600 <= (as_number(cell) or 0) <= _YEAR.high


def _table(rows: Rows) -> tuple[Array, Array, Array] | None:
    """With the years along a row, and the ages under its first cell."""
    top = next((i for i, row in enumerate(rows) if sum(map(_is_year, row)) > 2), None)
    if top is None or _is_year(rows[top][0]):
        return None
    body = [row for row in rows[top + 1 :] if any(as_number(x) is not None for x in row[1:])]
    labels = [age_of(row[0]) for row in body]
    if not any(labels):
        return None
    if None in labels or len(set(labels)) < len(labels):
        raise InputError("Each row of q needs an age of its own. Give one table, of one sex.")
    if stray := [cell for cell in rows[top][1:] if not _is_year(cell)]:
        raise InputError(
            f"A column of q is headed {short_repr(stray[0])}. Head each with its year."
        )
    years, ages = floats([number("A year", x) for x in rows[top][1:]]), np.array(labels, float)
    q = floats([Field(0, (f"q at age {row[0]}",), row[1:]).numbers() for row in body])
    titles = (x for row in rows[: top + 1] for x in row if isinstance(x, str))
    q /= Column(" | ".join(titles), "", (), ()).unit
    PROBABILITY.check("q", q[~np.isnan(q)])
    return np.sort(years), np.sort(ages), q[np.argsort(ages)][:, np.argsort(years)]


def _ratios(rows: Rows, settings: Settings) -> tuple[Array, None, Array]:
    fields = read_fields(rows, _is_year, settings)
    if len(fields) != 2:
        raise InputError(
            f"The columns are {listed(fields)}. Give years beside ratios, or a table of q with "
            "ages down and years across."
        )
    years, ratios = map(Field.numbers, fields)
    years, ratios = years[~np.isnan(ratios)], ratios[~np.isnan(ratios)]
    _YEAR.check("A year", years)
    years, ratios = np.sort(years), ratios[np.argsort(years)]
    if not ratios.size or not np.isclose(ratios[0], [1, 100]).any():
        raise InputError(
            "The earliest ratio is not 1. Give each year's mortality over that of the first year, "
            "starting with that year itself."
        )
    _RATIO.check("A ratio", ratios / ratios[0])
    return years, None, ratios / ratios[0]
