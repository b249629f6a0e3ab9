"""The mortality of a book: one for all, or one for each sex."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlva.errors import InputError, naming
from xlva.inputs.mortality import load_mortality, read_mortality, tables_by_sex
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice
from xlva.inputs.mortality.sources import is_file
from xlva.inputs.mortality.words import BOTH, FEMALE, MALE, sex_of, sexes_of
from xlva.lives import Life
from xlva.tabular.cells import Cell, Cells, Rows, across, as_number, filled, key, rows_of

SEXES = (MALE, FEMALE)

_LETTERS = {"m": MALE, "f": FEMALE, "w": FEMALE}
_SECTION = re.compile(r"(?:^|[;\n])\s*((?:fe)?males?|(?:wo)?men)\s*[=:]", re.IGNORECASE)


def sex_named(cell: object) -> str | None:
    """One of `SEXES`, where the cell is a word or a letter for it and no more."""
    word = key(cell) if isinstance(cell, str) else ""
    sex = _LETTERS.get(word) or (sex_of(word) if word.isalpha() else None)
    return sex if sex in SEXES else None


def read_lives(source: Cells, *, files: bool, choice: Choice = NO_CHOICE) -> dict[str, Life]:
    """A life for each of `SEXES` that is given, or one for `BOTH`. No cell may read `files`."""

    def read(source: Cells) -> Life:
        return load_mortality(source, choice) if files else read_mortality(source)

    if parts := _by_sex(source):
        lives = {}
        for sex, part in parts.items():
            with naming(f"mortality, {sex}"):
                # A file or a name may cover both sexes.
                if files and is_file(part):
                    part = tables_by_sex(str(part), replace(choice, sex=sex))[sex]
                lives[sex] = part if isinstance(part, Life) else read(part)
        return lives
    if files and is_file(source):
        tables = tables_by_sex(str(source), choice)
        first, *others = tables.values()
        return dict(tables) if others and others != [first] else {BOTH: first}
    return {BOTH: read(source)}


def _by_sex(source: Cells) -> dict[str, Cells]:
    if isinstance(source, Life):
        return {}
    if isinstance(source, Mapping):
        return _labelled(list(source.items()))
    if getattr(source, "ndim", 0) == 2 and hasattr(source, "reset_index"):
        # Beside one column for each sex, only the index can hold the ages.
        source = source.reset_index(names="age") if source.shape[1] == 2 else source
    rows = filled(rows_of("mortality", source))
    if rows and len(rows[0]) == 1:
        return _sections("; ".join(str(row[0]) for row in rows))
    for lines in (rows, across(rows)):
        if lines and len(lines[0]) == 2 and (parts := _labelled(lines)):
            return parts
    return _columns(rows) or _columns(across(rows))


def _labelled(pairs: Sequence[Sequence[Any]]) -> dict[str, Cells]:
    sexes = [sex_named(label) for label, _ in pairs]
    if not all(sexes):
        return {}
    if len(set(sexes)) < len(sexes):
        raise InputError("mortality names a sex twice. Give male and female once each.")
    return {str(sex): part for sex, (_, part) in zip(sexes, pairs, strict=True)}


def _sections(text: str) -> dict[str, Cells]:
    """Settings after a sex are its own. Both share those at the start or after two lone tables."""
    shared, *rest = _SECTION.split(text)
    sections = [[x.strip() for x in re.split("[;\n]", part) if x.strip()] for part in rest[1::2]]
    if len(sections) == 2 and all(sections) and len(sections[0]) == 1 and "=" not in sections[1][0]:
        shared = "; ".join([shared, *sections[1][1:]])
        del sections[1][1:]
    parts = []
    for section in sections:
        settings = [*section, shared] if shared.strip("; ") else section
        if len(settings) > 1 and "=" not in settings[0]:
            settings[0] = f"table={settings[0]}"
        parts.append("; ".join(settings))
    return _labelled(list(zip(rest[::2], parts, strict=True)))


def _columns(rows: Rows) -> dict[str, Cells]:
    """For each sex, the range without the other's columns."""
    for row in rows:
        if sum(as_number(cell) is not None for cell in row) > 1:
            break
        named = sexes_of(cell for cell in row if isinstance(cell, str))
        sexes = [named.get(cell) if isinstance(cell, str) else None for cell in row]
        if set(SEXES) <= set(sexes):
            owners = _spread(row, sexes)
            return {
                sex: [
                    [cell for cell, owner in zip(line, owners, strict=True) if owner in (sex, None)]
                    for line in rows
                ]
                for sex in SEXES
            }
    return {}


def _spread(row: tuple[Cell, ...], sexes: list[str | None]) -> list[str | None]:
    """A heading also covers the columns to its right that have none."""
    owners: list[str | None] = []
    for cell, sex in zip(row, sexes, strict=True):
        owners.append(owners[-1] if cell is None and owners else sex)
    return owners
