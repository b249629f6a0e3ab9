"""The `mortality` argument."""

from dataclasses import replace
from pathlib import Path

from xlva.errors import InputError, naming, unknown
from xlva.inputs.models import build, setting_names
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice, matching, pick
from xlva.inputs.mortality.soa import soa_scale, soa_table, soa_tables
from xlva.inputs.mortality.sources import file_table, file_tables, is_file, named_table, range_table
from xlva.inputs.mortality.words import FEMALE, MALE
from xlva.inputs.settings import Settings
from xlva.lives import (
    LAWS,
    Improvement,
    ImprovementScale,
    Life,
    Makeham,
    NoMortality,
    StochasticGompertz,
    Table,
)
from xlva.lives.table import AGE_BASES, FRACTIONAL
from xlva.tabular.caching import cached_by_value
from xlva.tabular.cells import Cell, Cells, Rows, as_number, filled, key, rows_of, with_index

_PROJECTION = ("improvement", "base_year", "year", "projection")
_TABLE_SETTINGS = (
    "table",
    "column",
    "scale",
    "select",
    "fractional",
    *_PROJECTION,
    "age_basis",
    "sex",
)
_TEXTBOOK_MAKEHAM = ("A", "b", "c")
MORTALITY_SETTINGS = (
    "law",
    *setting_names([*LAWS.values(), StochasticGompertz]),
    "A",
    "c",
    *_TABLE_SETTINGS,
)


@cached_by_value
def read_mortality(cells: Cells) -> Life:
    return _read(cells, Choice(in_cells=True))


def read_any_cause(cells: Cells) -> Life:
    """As `read_mortality`, but a range may hold rates of lapse, retirement or the like."""
    return _read(cells, Choice(in_cells=True, any_cause=True))


def _read(cells: Cells, choice: Choice) -> Life:
    if isinstance(cells, Life):
        return cells
    given = rows_of("mortality", with_index(cells))
    rows = filled(given)
    if not rows or rows == ((0.0,),):
        raise InputError(
            "mortality is blank. Give a range of ages and q, an SOA table's number or name, "
            'a law such as "law=Gompertz; m=86; b=10", or "none".'
        )
    with naming("mortality"):
        if _holds_settings(rows):
            settings = Settings(_with_table_named(rows), MORTALITY_SETTINGS)
            return _table(settings) if "table" in settings else _law(settings)
        if len(rows) > 1 or len(rows[0]) > 1:
            return range_table(given, choice)
        spelled = key(str(rows[0][0]))
        if spelled in map(key, LAWS):
            # The error then names what the law needs.
            return _law(Settings((("law", spelled),), MORTALITY_SETTINGS))
        return NoMortality() if spelled == "none" else soa_table(rows[0][0])


def load_mortality(source: Cells, choice: Choice = NO_CHOICE) -> Life:
    """As `read_mortality`, or from a file. It is for Python and commands: no cell reads a file."""
    if is_file(source):
        return file_table(source, choice)
    if choice == NO_CHOICE:
        return read_mortality(source)
    if isinstance(source, str | int | float) and "=" not in str(source):
        return soa_table(str(source), choice)
    rows = () if isinstance(source, Life) else rows_of("mortality", with_index(source))
    if not filled(rows) or _holds_settings(filled(rows)):
        raise InputError(
            "sex, year, column, columns, per and decimal apply to a file, to rows of ages and q, "
            "or to an SOA table's name or number. Leave them out."
        )
    with naming("mortality"):
        return range_table(rows, choice)


def tables_by_sex(source: str, choice: Choice) -> dict[str, Table]:
    """A file's or SOA name's table for each sex that it has. One of neither sex serves both."""
    from_file = is_file(source)
    with naming(str(Path(source)) if from_file else source):
        found = (file_tables if from_file else soa_tables)(source, choice)
        held = {choice.sex} if choice.sex else {each.sex for each in matching(found, choice)}
        sexes = [sex for sex in (MALE, FEMALE) if sex in held]
        chosen = {sex: pick(found, replace(choice, sex=sex)) for sex in sexes}
        origin = source if from_file else "the Society of Actuaries"
        return {
            sex: named_table(origin, each)
            for sex, each in (chosen or dict.fromkeys((MALE, FEMALE), pick(found, choice))).items()
        }


def on_age_basis(life: Life, spelled: Cell) -> Table:
    """The table with its rates by policy year, from the age at issue on that basis."""
    if not isinstance(life, Table):
        raise InputError("age_basis applies to a table, but a law is exact in age. Leave it out.")
    basis = key(str(spelled)).removeprefix("age").removesuffix("birthday")
    basis = {"anb": "nearest", "alb": "last"}.get(basis, basis)
    if basis not in AGE_BASES:
        raise unknown("age_basis", spelled, AGE_BASES)
    return replace(life, age_basis=basis)


def _holds_settings(rows: Rows) -> bool:
    if len(rows) == 1 == len(rows[0]):
        return "=" in str(rows[0][0])
    # A table of ages may have a title such as "Table: 2012 IAM", but it has two lines of numbers.
    edge = (*rows[0], *(row[0] for row in rows))
    named = any(key(str(cell).partition("=")[0]) in ("law", "table") for cell in edge)
    numbers = [[as_number(cell) is not None for cell in row] for row in rows]
    return named and (max(map(sum, numbers)) < 2 or sum(map(any, numbers)) < 2)


def _with_table_named(rows: Rows) -> Rows:
    """Settings may follow a table's bare number or name, as in "3123; column=2"."""
    first, *others = str(rows[0][0]).split(";")
    is_bare = len(rows) == 1 == len(rows[0]) and others and first.strip() and "=" not in first
    name = "law" if key(first) in map(key, LAWS) else "table"
    return ((f"{name}={rows[0][0]}",),) if is_bare else rows


def _law(settings: Settings) -> Life:
    if "law" not in settings:
        raise InputError(f"Neither a table nor a law is named. Add law= one of: {', '.join(LAWS)}.")
    law = settings.choice("law", [*LAWS, "constant_force"]).removesuffix("_force")
    if LAWS[law] is Makeham and ("A" in settings or "c" in settings):
        owner = "law=Makeham written as A + B c^x"
        settings.allow_only(("law", *_TEXTBOOK_MAKEHAM, "scale"), owner)
        settings.require(_TEXTBOOK_MAKEHAM, owner)
        scale = settings.number("scale") if "scale" in settings else 1.0
        return Makeham.from_textbook(*map(settings.number, _TEXTBOOK_MAKEHAM)).scaled(scale)
    if law == "Gompertz" and any(name in settings for name in ("k", "gamma", "sigma")):
        return build(StochasticGompertz, settings, "law=Gompertz with improvement", also=["law"])
    return build(LAWS[law], settings, f"law={law}", also=["law"])


def _table(settings: Settings) -> Table:
    settings.allow_only(_TABLE_SETTINGS, "a table")
    # Without a projection, the year picks one of a table by age and year.
    is_projected = any(name in settings for name in _PROJECTION if name != "year")
    year = settings.one("year") if "year" in settings and not is_projected else None
    chosen = {name: settings.one(name) for name in ("sex", "column") if name in settings}
    table = soa_table(settings.one("table"), Choice.of(year=year, **chosen))
    if "select" in settings and not settings.flag("select"):
        table = replace(table, select=(), age_basis=None)
    if "age_basis" in settings:
        table = on_age_basis(table, settings.one("age_basis"))
    if "scale" in settings:
        table = table.scaled(settings.number("scale"))
    if "fractional" in settings:
        table = table.between_birthdays(settings.choice("fractional", FRACTIONAL))
    if is_projected:
        table = replace(table, improvement=_improvement(settings))
    return table


def _improvement(settings: Settings) -> Improvement:
    settings.require(("improvement", "base_year", "year"), "An improved table")
    projections = ("generational", "static")
    return Improvement(
        _scale(settings.one("improvement")),
        settings.whole("base_year"),
        settings.whole("year"),
        settings.choice("projection", projections) if "projection" in settings else projections[0],
    )


def _scale(cell: Cell) -> ImprovementScale | float:
    """A flat rate, or an SOA scale: their numbers all have three digits or more."""
    rate = as_number(cell)
    return rate if rate is not None and rate < 100 else soa_scale(cell)
