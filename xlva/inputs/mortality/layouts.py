"""The tables in a file's sheets: side by side, stacked, or told apart by labels on each line."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

from xlva.errors import InputError
from xlva.inputs.mortality.blocks import Block, Row, blocks_of
from xlva.inputs.mortality.choosing import Candidate, Choice
from xlva.inputs.mortality.columns import AgeColumn
from xlva.inputs.mortality.words import (
    FEMALE,
    MALE,
    UNNAMED,
    function_in_title,
    function_of,
    is_period,
    period_of,
    sex_of,
    sexes_of,
)
from xlva.tabular.cells import Rows, as_number
from xlva.tabular.files import decimal_mark
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.text import text_of, unaccented

MOST_TABLES = 50_000

_BY_BIRTH = re.compile(r"cohort|generation|of birth|birth year|jahrgang|geburtsjahr")
_SEX_HEADING = re.compile(r"sexe?|sexo|gender|geschlecht")
_YEAR_HEADING = re.compile(r"year|period|jahr|annee|ano|time|date|cohort")


def tables_in(sheets: Mapping[str, Rows], choice: Choice) -> list[Candidate]:
    blocks = {name: found for name, rows in sheets.items() if (found := blocks_of(rows))}
    if not blocks:
        raise InputError(
            "No table by age was found. Give a column headed Age, and q, l(x) or m(x) beside it."
        )
    sheet_sexes = sexes_of(blocks)
    candidates: list[Candidate] = []
    for sheet, found in blocks.items():
        shown = decimal_mark(cell for line in found[0].lines[:200] for cell in line)
        settled = replace(choice, decimal=choice.decimal or shown)
        for block in found:
            titled = replace(block, titles=[*block.titles, sheet])
            for each in _tables(titled, settled, sheet if len(blocks) > 1 else ""):
                candidates.append(replace(each, sex=each.sex or sheet_sexes[sheet]))
                if len(candidates) > MOST_TABLES:
                    raise InputError(f"The file has over {MOST_TABLES:,} tables. Split it.")
    if not candidates:
        raise InputError("No numbers follow the ages. Put q in a column to their right.")
    return candidates


def _tables(block: Block, choice: Choice, sheet: str) -> Iterator[Candidate]:
    labelled = _label_columns(block)
    positions = [
        j
        for j in block.columns
        if (j > block.age_column or _precedes_its_ages(block, j))
        and j not in labelled
        and any(as_number(line[j]) is not None for line in block.lines)
    ]
    headings = _headings(block, positions)
    sexes = _column_sexes(block, headings)
    groups = _groups(block, labelled)
    label_sexes = sexes_of(label for labels in groups for label in labels)
    if len(groups) == 1 or not any(label_sexes.values()):
        label_sexes = {x: sex or {"M": MALE, "F": FEMALE}.get(x) for x, sex in label_sexes.items()}
    nearest_titles = block.titles[::-1]
    around = " ".join([*block.titles, *(text_of(cell) for row in block.header for cell in row)])
    for labels, lines in groups.items():
        cells = tuple(zip(*lines, strict=True))
        others = [x for x in labels if not label_sexes[x] and not is_period(x)]
        for j in positions:
            # A heading such as M is spent on the sex, and no longer means m(x).
            own = tuple(x for x in (*others, *headings[j]) if not (sexes[j] and len(x) == 1))
            column = AgeColumn(
                cells[block.age_column], cells[j], own, (*block.titles,), (*block.notes,), choice
            )
            group = tuple(filter(None, (sheet, block.banner, *others)))
            names = (*group, *headings[j])
            dated = (*filter(is_period, labels), *headings[j][::-1], *nearest_titles)
            yield Candidate(
                partial(column.table, " / ".join(names)),
                names,
                j + 1,
                _first([*map(label_sexes.get, labels), sexes[j], *map(sex_of, nearest_titles)]),
                next(filter(None, map(period_of, dated)), None),
                column.rank,
                (str(block.age_column), *(x for x in group if function_of(x) == UNNAMED)),
                bool(_BY_BIRTH.search(unaccented(around))),
            )


def _precedes_its_ages(block: Block, j: int) -> bool:
    """Left of the ages, a headed column holds values unless it only numbers or codes the lines."""
    if j == block.age_column or not block.header or block.header[-1][j] is None:
        return False
    numbers = [as_number(line[j]) or 0 for line in block.lines]
    return len({b - a for a, b in pairwise(numbers)} - {0, 1, -1}) > len(numbers) / 4


def _first(sexes: Iterable[str | None]) -> str | None:
    return next(filter(None, sexes), None)


def _label_columns(block: Block) -> list[int]:
    """Those that say which table a line belongs to: its sex, year, or whatever else is needed."""
    certain, possible = [], []
    for j in block.columns:
        texts = {text_of(line[j]) for line in block.lines if line[j] is not None}
        heading = unaccented(text_of(block.header[-1][j])) if block.header else ""
        if j == block.age_column or not texts or block.lines[0][j] is None:
            continue
        is_before = j < block.age_column
        if (
            _SEX_HEADING.fullmatch(heading)
            or all(map(sex_of, texts))
            or texts <= {"M", "F"}
            or (all(map(is_period, texts)) and (is_before or _YEAR_HEADING.search(heading)))
        ):
            certain.append(j)
        elif 2 * len(texts) <= len(block.lines) and (
            is_before
            or (heading and not any(as_number(x) is not None or is_missing(x) for x in texts))
        ):
            possible += [j] if len(texts) > 1 or function_in_title(*texts) != UNNAMED else []
    repeats_ages = any(
        len({line[block.age_column] for line in lines}) < len(lines)
        for lines in _groups(block, certain).values()
    )
    constant = [j for j in possible if len({line[j] for line in block.lines}) == 1]
    return sorted(certain + (possible if repeats_ages else constant))


def _groups(block: Block, labelled: list[int]) -> dict[tuple[str, ...], list[Row]]:
    """The lines by their labels. A blank label repeats the one above."""
    groups = defaultdict(list)
    labels = ("",) * len(labelled)
    for line in block.lines:
        labels = tuple(text_of(line[j]) or x for j, x in zip(labelled, labels, strict=True))
        groups[labels].append(line)
    return groups


def _headings(block: Block, positions: list[int]) -> dict[int, tuple[str, ...]]:
    """An upper heading spans the blanks to its right, as far as the one above it does."""
    columns = range(block.age_column + 1, block.columns.stop)
    headings: dict[int, tuple[str, ...]] = dict.fromkeys(columns, ())
    starts = set()
    for row in block.header:
        text = ""
        for j in columns:
            if row[j] is not None or j in starts or row is block.header[-1]:
                text = text_of(row[j])
                starts.add(j)
            headings[j] += (text,) if text else ()
    return {j: headings[j] if j in columns else (text_of(block.header[-1][j]),) for j in positions}


def _column_sexes(block: Block, headings: dict[int, tuple[str, ...]]) -> dict[int, str | None]:
    named = sexes_of(text for texts in headings.values() for text in texts)
    sexes = {j: _first(map(named.get, texts[::-1])) for j, texts in headings.items()}
    # Where a run of headings repeats, its sex may be centred over it rather than at its start.
    last = {j: texts[-1:] for j, texts in headings.items()}
    starts = [j for j in last if last[j] == last[min(last)]]
    for start, stop in pairwise([*starts, block.columns.stop]) if len(starts) > 1 else ():
        above = {named.get(text_of(cell)) for row in block.header for cell in row[start:stop]}
        if len(above := above - {None}) == 1:
            sexes |= dict.fromkeys(range(start, stop), above.pop())
    return sexes
