"""Cuts a sheet into blocks: a column of ages, the lines beside it, and the text around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from xlva.errors import InputError, short_repr
from xlva.inputs.mortality.words import age_of, heads_ages, is_period, sex_of
from xlva.tabular.cells import Cell, Rows, across, as_number
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.text import text_of, unaccented

Row = tuple[Cell, ...]

_NOT_AGES = re.compile(r"duration|policy|^years?$|term|tenor|maturity|month|^(no|row|id|index)\b")
_AGE_AT_ISSUE = re.compile(r"issue|entry|select|\[x\]|eintritt")


@dataclass
class Block:
    """Lines that run on without a new start. `columns` are those that belong to the ages."""

    age_column: int
    columns: range
    # The rows of headings, and the titles, each with the nearest last.
    header: list[Row]
    titles: list[str]
    lines: list[Row] = field(default_factory=list)
    # The title that sets this block apart from others below or above it.
    banner: str = ""
    notes: list[str] = field(default_factory=list)


def blocks_of(rows: Rows) -> list[Block]:
    """Ages may run down or across."""
    for lines in (rows, across(rows)):
        lines = tuple(line for line in lines if line.count(None) < len(line))
        positions = _age_columns(lines) if lines else []
        # Columns before the first ages, such as year or sex, belong to those.
        edges = pairwise([0, *positions[1:], len(lines[0])]) if positions else ()
        found = [
            block
            for position, edge in zip(positions, edges, strict=True)
            for block in _stacked(lines, position, range(*edge))
        ]
        if found:
            return found
    return []


def _age_columns(rows: Rows) -> list[int]:
    """Those headed as ages, or else those that count in ones under no other name."""
    headed, counting = [], []
    for j, column in enumerate(across(rows[:2000])):
        at = [
            i
            for i, cell in enumerate(column)
            if age_of(cell) is not None and _has_values(rows[i], j)
        ]
        ages = [age_of(column[i]) or 0.0 for i in at]
        if not ages or sum(age.is_integer() for age in ages) < 0.8 * len(ages):
            continue
        above = [column[i] for i in range(at[0]) if column[i] is not None][-3:]
        steps = sum(abs(b - a) == 1 for a, b in pairwise(ages))
        if any(map(heads_ages, above)) and len(set(ages)) > (len(ages) > 1):
            headed.append((j, heads_ages(above[-1])))
        elif steps >= max(0.7 * len(ages) - 1, 1 if len(rows) < 5 else 3):
            # In the corner of a table of ages by years, "Year" is the heading of the years.
            is_corner = sum(is_period(text_of(cell)) for cell in rows[at[0] - 1]) > 1
            if is_corner or not (above and _NOT_AGES.search(unaccented(text_of(above[-1])))):
                counting.append(j)
    if headed:
        # A title that speaks of age may stand over a column of row numbers.
        return [j for j, directly in headed if directly or (j + 1, True) not in headed]
    if any(j + 1 in counting for j in counting):
        raise InputError("Two columns could be the ages. Head the right one Age.")
    return counting


def _has_values(row: Row, age_column: int) -> bool:
    return any(
        cell is not None and (as_number(cell) is not None or is_missing(cell))
        for j, cell in enumerate(row)
        if j != age_column
    )


def _stacked(rows: Rows, position: int, columns: range) -> Iterator[Block]:
    blocks: list[Block] = []
    between: list[Row] = []
    last_age = None
    for row in rows:
        own, age = row[columns.start : columns.stop], age_of(row[position])
        follows = bool(blocks) and not between
        lost_its_age = follows and _is_stray(row[position], row[position + 1 : columns.stop])
        if not lost_its_age and (age is None or not _has_values(own, position - columns.start)):
            between += [row] if age is None or not blocks else []
            continue
        # Headings that are repeated at a page break start nothing new.
        if not blocks or (between and (last_age is None or age != last_age + 1)):
            blocks.append(_started(between, position, columns, blocks[-1] if blocks else None))
        blocks[-1].lines.append(row)
        between, last_age = [], age
    notes = [text_of(cell) for row in between for cell in row if isinstance(cell, str)]
    for block in blocks:
        block.notes = notes
        block.banner = block.banner if len(blocks) > 1 else ""
        _check_not_select(block)
        yield block


def _is_stray(label: Cell, cells: Row) -> bool:
    """Whether a row has values but a blank or mistyped age. A total or a footnote has words."""
    return _has_fractions(cells) and (label is None or bool(re.search(r"\d", str(label))))


def _has_fractions(cells: Row) -> bool:
    return any((as_number(cell) or 0) % 1 for cell in cells)


def _started(above: list[Row], position: int, columns: range, earlier: Block | None) -> Block:
    if (
        above
        and not heads_ages(above[-1][position])
        and _has_fractions(above[-1][position + 1 : columns.stop])
    ):
        label = short_repr(text_of(above[-1][position]))
        raise InputError(f"The row above the first age has values beside {label}. Enter its age.")
    header, titles = [], []
    for row in above:
        before = [text_of(x) for x in row[columns.start : position + 1] if x is not None]
        beside = [text_of(x) for x in row[position + 1 : columns.stop] if x is not None]
        is_lone = row.count(None) == len(row) - 1
        if (heads_ages(row[position]) and not is_lone) or (beside and row is above[-1]):
            header.append(row)
        elif is_lone and row[0] is not None:  # Also the title of the tables further right
            titles.append(text_of(row[0]))
        elif _is_sentence(before, beside):
            titles.append(", ".join(before + beside))
        else:
            titles += before
            header += [row] if beside else []
    banner = titles[-1] if titles else ""
    if earlier:
        # New titles replace as many old ones, so that one block's sex is not taken for the next's.
        header = header or earlier.header
        titles = earlier.titles[: max(len(earlier.titles) - len(titles), 0)] + titles
    return Block(position, columns, header, titles, banner=banner)


def _is_sentence(before: list[str], beside: list[str]) -> bool:
    """Whether a row is a title that its commas have split, rather than a row of headings."""
    labels = [text for text in beside if sex_of(text) or is_period(text) or len(text) == 1]
    return bool(before) and " " in before[0] and len(beside) < 3 and len(labels) < 2


def _check_not_select(block: Block) -> None:
    """Beside ages at issue, every column after the first is for older lives."""
    headings = [text_of(row[j]) for row in block.header for j in block.columns]
    by_issue = any(
        _AGE_AT_ISSUE.search(unaccented(text_of(row[block.age_column]))) for row in block.header
    )
    by_duration = any(re.fullmatch(r"((dur\w*|year)\W*)?2", unaccented(text)) for text in headings)
    has_ultimate = any(unaccented(text).startswith("ult") for text in headings)
    if (by_issue and by_duration) or (has_ultimate and (by_issue or by_duration)):
        raise InputError(
            "The table is by age at issue and duration. Give it as the SOA's CSV or XML, "
            "or give the ultimate rates alone, beside their attained ages."
        )
