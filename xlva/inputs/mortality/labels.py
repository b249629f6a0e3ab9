"""Long tables, in which labels on each line say which table the line belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import islice

from xlva.errors import InputError, short_repr
from xlva.inputs.mortality.blocks import Block, Row
from xlva.inputs.mortality.words import (
    BOTH,
    FEMALE,
    MALE,
    UNNAMED,
    Q,
    age_of,
    function_in_title,
    function_of,
    is_period,
    sex_of,
    sexes_of,
    unflagged,
    value_of,
)
from xlva.tabular.cells import Cell
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.text import text_of, unaccented

Labels = tuple[str, ...]
Groups = dict[Labels, list[Row]]

_SEX_HEADING = re.compile(r"sexe?|sexo|gender|geschlecht")
_YEAR_HEADING = re.compile(r"year|period|jahr|annee|ano|time|date|cohort")
_YES_OR_NO = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def label_columns(block: Block) -> list[int]:
    """Those that give a line's sex, year or function, and whatever else is needed."""
    certain: list[int] = []
    possible: list[int] = []
    for j in block.columns:
        counts = Counter(line[j] for line in block.lines if line[j] is not None)
        if j == block.age_column or not counts:
            continue
        heading, is_before = _heading(block, j), j < block.age_column
        may_be_years = is_before or _YEAR_HEADING.search(heading)
        if (
            _SEX_HEADING.fullmatch(heading)
            or _flagged_sex(block, j)
            or _all_but_one(counts, lambda text: text in ("M", "F") or bool(sex_of(text)))
            or (may_be_years and _all_but_one(counts, is_period))
        ):
            certain.append(j)
        elif 2 * len(counts) <= len(block.lines) + 2 * (len(block.lines) > 3) and (
            is_before or (heading and all(map(_may_be_label, counts)))
        ):
            names_function = any(function_in_title(text_of(x)) != UNNAMED for x in counts)
            if names_function or len(counts) > 1:
                (certain if names_function else possible).append(j)
    for j in possible:
        groups = lines_by_labels(block, certain).values()
        if any(
            len({line[block.age_column] for line in lines}) < len(lines) - 1 for lines in groups
        ):
            certain.append(j)
    return sorted(certain)


def _may_be_label(cell: Cell) -> bool:
    return text_of(cell) in _YES_OR_NO or (value_of(cell) is None and not is_missing(cell))


def _all_but_one(counts: Counter[Cell], holds: Callable[[str], bool]) -> bool:
    """One mistyped label must not turn a long column into something else."""
    allowed = int(counts.total() > 3)
    failing = (count for cell, count in counts.items() if not holds(text_of(cell)))
    return sum(islice(failing, 2)) <= allowed


def lines_by_labels(block: Block, labelled: list[int]) -> Groups:
    groups = defaultdict(list)
    columns = [_labels(block, j) for j in labelled]
    for i, line in enumerate(block.lines):
        groups[tuple(column[i] for column in columns)].append(line)
    return groups


def sexes_of_labels(groups: Groups) -> dict[str, str | None]:
    sexes = sexes_of(label for labels in groups for label in labels)
    if max(map(len, groups.values())) > 2:  # A label that one line alone has is a slip.
        usual = {label for labels, lines in groups.items() if lines[1:] for label in labels}
        sexes = {label: sex if label in usual else None for label, sex in sexes.items()}
    if len(groups) == 1 or not any(sexes.values()):
        return {x: sex or {"M": MALE, "F": FEMALE}.get(x) for x, sex in sexes.items()}
    return sexes | {"T": BOTH}  # Eurostat's total


def check_no_stray_line(groups: Groups, labels: Labels, age_column: int) -> None:
    """Refuse a line that would belong to this table, but for one label that no other line has."""
    ages = {age_of(line[age_column]) for line in groups[labels]} - {None}
    for others, lines in groups.items():
        age = age_of(lines[0][age_column])
        differing = [theirs for theirs, own in zip(others, labels, strict=True) if theirs != own]
        if len(lines) > 1 or len(differing) != 1 or age is None or age in ages:
            continue
        if ages & {age - 1, age + 1}:
            label = f"the label {short_repr(differing[0])}" if differing[0] else "a blank label"
            raise InputError(
                f"The line for age {age:g} has {label}, so it belongs to no table. Mend that cell."
            )


def _heading(block: Block, j: int) -> str:
    return unaccented(text_of(block.header[-1][j])) if block.header else ""


def _flagged_sex(block: Block, j: int) -> str | None:
    """The sex that heads a column of 1 and 0, or of yes and no."""
    if (sex := sex_of(_heading(block, j))) not in (MALE, FEMALE):
        return None
    flags = [_YES_OR_NO.get(text_of(line[j]).lower()) for line in block.lines]
    if flags.count(None) > (len(flags) > 4):
        return None
    # Otherwise the column is that sex's q, which happens to be 0 or 1 at every age.
    ages_repeat = len({line[block.age_column] for line in block.lines}) < len(flags)
    has_q = any(function_of(text_of(x)) == Q for k, x in enumerate(block.header[-1]) if k != j)
    return sex if ages_repeat or has_q else None


def _labels(block: Block, j: int) -> list[str]:
    """Where most lines have no label, a blank repeats the label above."""
    texts = [text_of(unflagged(line[j])) for line in block.lines]
    if sex := _flagged_sex(block, j):
        named = {True: sex, False: FEMALE if sex == MALE else MALE}
        return [named[_YES_OR_NO[x.lower()]] if x.lower() in _YES_OR_NO else x for x in texts]
    if 2 * texts.count("") >= len(texts):
        for i in range(1, len(texts)):
            texts[i] = texts[i] or texts[i - 1]
    return texts
