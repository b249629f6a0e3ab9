"""Cuts a sheet into blocks: a column of ages, the lines beside it, and the text around them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from statistics import median_low

from xlva.errors import InputError, short_repr
from xlva.inputs.mortality.words import (
    UNNAMED,
    age_of,
    function_of,
    heads_ages,
    is_period,
    sex_of,
    value_of,
)
from xlva.tabular.cells import Cell, Rows, across
from xlva.tabular.files.numbers import is_missing
from xlva.tabular.text import text_of, unaccented

Row = tuple[Cell, ...]

_NOT_AGES = re.compile(r"duration|policy|^years?$|term|tenor|maturity|month|^(no|row|id|index)\b")
_NOT_YEARS = re.compile(r"\b(day|week|month)s?\b")
_END_OF_AGE = re.compile(r"\b(to|end|upper|bis)\b|span")
_SUMMARY = re.compile(r"(total|sum(me)?|average|mean|all ages|overall|page|seite|source|table)\b")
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
    runs_across: bool = False
    # The title that sets this block apart from others below or above it.
    banner: str = ""
    notes: list[str] = field(default_factory=list)


def blocks_of(rows: Rows) -> list[Block]:
    """Ages may run down or across. A heading settles which, and otherwise their number does."""
    lines, (is_headed, positions) = rows, _age_columns(rows)
    count = _count(rows, positions)
    if not is_headed and count < len(rows[0]):
        is_headed, others = _age_columns(turned := across(rows))
        if is_headed or _count(turned, others) > count:
            lines, positions = turned, others
    if not positions:
        return []
    if not is_headed and any(j + 1 in positions for j in positions):
        raise InputError("Two columns could be the ages. Head the right one Age.")
    # Columns before the first ages, such as year or sex, belong to those.
    edges = pairwise([0, *positions[1:], len(lines[0])])
    return _panels_joined(
        replace(block, runs_across=lines is not rows)
        for position, edge in zip(positions, edges, strict=True)
        for block in _stacked(lines, position, range(*edge))
    )


def _count(rows: Rows, positions: list[int]) -> int:
    return sum(age_of(row[positions[0]]) is not None for row in rows) if positions else 0


def _age_columns(rows: Rows) -> tuple[bool, list[int]]:
    """Whether any are headed as ages, and those; or else those that count in ones, unnamed."""
    rows = tuple(islice((row for row in rows if row.count(None) < len(row)), 2000))
    headed, counting = {}, []
    valued = [set(islice(_places_of_values(row), 2)) for row in rows]
    for j, column in enumerate(lines := across(rows)):
        at = [i for i, cell in enumerate(column) if age_of(cell) is not None and valued[i] - {j}]
        ages = [age_of(column[i]) or 0.0 for i in at]
        whole = sum(age.is_integer() for age in ages)
        if (
            not whole
            or (j and max(ages) <= 1)
            or whole < min(0.8 * len(ages), max(len(ages) - 1, 2))
        ):
            continue
        above = [text_of(x) for x in column[: at[0]] if x is not None and age_of(x) is None][-3:]
        labels = (age for age in map(age_of, column) if age is not None)
        steps = sum(abs(b - a) == 1 and a.is_integer() for a, b in pairwise(labels))
        is_one_pair = len(ages) == 1 and len(lines) == 2 and j == 0
        if any(map(heads_ages, above)) and len(set(ages)) > (len(ages) > 1):
            headed[j] = above[-1]
        elif is_one_pair or steps >= max(0.7 * len(ages) - 1, min(len(rows) - 3, 3), 1):
            # In the corner of a table of ages by years, "Year" is the heading of the years.
            is_corner = sum(is_period(text_of(cell)) for cell in rows[at[0] - 1]) > 1
            heading = unaccented("".join(above[-1:]))
            is_other = _NOT_AGES.search(heading) or (headed and function_of(heading) != UNNAMED)
            counting += [j] if is_corner or not is_other else []
    if not headed:
        return False, counting
    # A later panel's ages may have lost their heading, but not the heading after it.
    top = (*next(row for row in rows if any(map(heads_ages, row))), None)
    after = {top[j + 1] for j in headed} - {None}
    panels = [j for j in counting if top[j + 1] in after and j - 1 not in headed]
    return True, sorted([*_starts_of_ages(headed, lines), *panels])


def _starts_of_ages(headed: dict[int, str], lines: Rows) -> Iterator[int]:
    """Of the columns that speak of age, those that give the age at the start of the year."""
    for j, heading in headed.items():
        if _NOT_YEARS.search(words := unaccented(heading)) and "year" not in words:
            raise InputError(f"The ages are headed {short_repr(heading)}. Give them in years.")
        # A title that speaks of age may stand over a column of row numbers.
        is_title = not heads_ages(heading) and heads_ages(headed.get(j + 1))
        is_second = heads_ages(headed.get(j - 1)) and (
            _END_OF_AGE.search(words) or lines[j][-3:] == lines[j - 1][-3:]
        )
        if not is_title and not is_second:
            yield j


def _places_of_values(row: Row) -> Iterator[int]:
    return (
        j
        for j, cell in enumerate(row)
        if cell is not None and (value_of(cell) is not None or is_missing(cell))
    )


def _stacked(rows: Rows, position: int, columns: range) -> Iterator[Block]:
    blocks: list[Block] = []
    between: list[Row] = []
    last_age = None
    used = [i for i, row in enumerate(rows) if row.count(None) < len(row)]
    # In a file with a blank line after every line, a blank sets nothing apart.
    spacing = median_low(b - a for a, b in pairwise(used)) if len(used) > 1 else 1
    ages = _ages_of_lines([rows[i] for i in used], position, columns)
    for before, i, age in zip([0, *used], used, ages, strict=False):
        row = rows[i]
        follows = bool(blocks) and not between
        is_adjacent = i - before <= spacing
        if age is None and not (follows and _lost_its_age(row, position, columns, is_adjacent)):
            between += [row] if age_of(row[position]) is None or not blocks else []
            continue
        # Headings that are repeated at a page break start nothing new.
        if not blocks or (between and (last_age is None or age != last_age + 1)):
            if between and _lost_its_age(between[-1], position, columns, is_adjacent):
                label = between[-1][position]
                raise InputError(
                    "The row above the first age has values beside "
                    f"{'a blank' if label is None else short_repr(label)}. Enter its age."
                )
            blocks.append(_started(between, position, columns, blocks[-1] if blocks else None))
        blocks[-1].lines.append(row)
        between, last_age = [], age
    notes = [text_of(cell) for row in between for cell in row if isinstance(cell, str)]
    for block in blocks:
        block.notes = notes
        block.banner = block.banner if len(blocks) > 1 else ""
        _check_not_select(block)
        yield block


def _ages_of_lines(rows: list[Row], position: int, columns: range) -> list[float | None]:
    """None for a title or a footnote. An age that continues a run counts, values or not."""
    labels = [age_of(row[position]) for row in rows]
    own = (_places_of_values(row[columns.start : columns.stop]) for row in rows)
    has_values = (any(j + columns.start != position for j in places) for places in own)
    ages = [age if is_line else None for age, is_line in zip(labels, has_values, strict=True)]
    forwards = list(pairwise(range(len(rows))))
    for known, i in (*forwards, *((b, a) for a, b in reversed(forwards))):
        age, neighbour = labels[i], ages[known]
        if age is not None and neighbour is not None and abs(age - neighbour) <= 1:
            ages[i] = age
    return ages


def _lost_its_age(row: Row, position: int, columns: range, is_adjacent: bool) -> bool:
    """Whether a row with no age holds values, and is neither a total nor a row of headings."""
    label, own = row[position], row[columns.start : columns.stop]
    is_heading = heads_ages(label) and len(str(label)) > 1  # A lone x may be a slip.
    if is_heading or any(_SUMMARY.match(unaccented(text_of(cell))) for cell in own):
        return False
    cells = [x for x in row[position + 1 : columns.stop] if not is_period(text_of(x))]
    cells += [x for x in row[columns.start : position] if (value_of(x) or 0) % 1]
    numbers = [x for x in map(value_of, cells) if x is not None]
    if any(x % 1 for x in numbers):
        return is_adjacent or label is None or bool(re.search(r"\d", str(label)))
    numbers_the_columns = len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    return is_adjacent and bool(numbers) and not numbers_the_columns


def _panels_joined(blocks: Iterable[Block]) -> list[Block]:
    """A printed table may go on to the right, at higher ages under the same headings."""
    joined: list[Block] = []
    for block in blocks:
        if not joined or not _continues(joined[-1], block):
            joined.append(block)
            continue
        first = joined[-1]
        room, left = first.columns.stop - first.age_column, first.lines[-1][: first.age_column]
        for line in block.lines:
            moved = (*left, *line[block.age_column : block.columns.stop][:room])
            first.lines.append(moved + (None,) * (len(line) - len(moved)))
    return joined


def _over_the_ages(block: Block) -> list[Cell]:
    return [row[block.age_column] for row in block.header[:-1]]


def _continues(earlier: Block, later: Block) -> bool:
    def headings(block: Block) -> list[list[Cell]]:
        own = (row[block.age_column + 1 : block.columns.stop] for row in block.header)
        return [[cell for cell in row if cell is not None] for row in own]

    def ages(block: Block) -> list[float]:
        return [x for line in block.lines if (x := age_of(line[block.age_column])) is not None]

    return (
        later.age_column > earlier.age_column
        and later.titles == earlier.titles
        and _over_the_ages(later) == _over_the_ages(earlier)
        and headings(later) == headings(earlier)
        and min(ages(later)) > max(ages(earlier))
    )


def _started(above: list[Row], position: int, columns: range, earlier: Block | None) -> Block:
    header, titles = [], []
    for row in above:
        before = [text_of(x) for x in row[columns.start : position + 1] if x is not None]
        beside = [text_of(x) for x in row[position + 1 : columns.stop] if x is not None]
        is_lone = row.count(None) == len(row) - 1
        if (heads_ages(row[position]) and not is_lone) or (beside and row is above[-1]):
            header.append(row)
        elif is_lone and row[0] is not None:  # Also the title of the tables further right
            titles.append(text_of(row[0]))
        elif _is_sentence(before, beside) and not _heads_a_sex(row[position + 1 : columns.stop]):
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


def _heads_a_sex(cells: Row) -> bool:
    """Whether a sex is named over a later column, apart from the title, and so for that alone."""
    return cells[:1] == (None,) and any(sex_of(text_of(cell)) for cell in cells)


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
