"""The tables in a file's sheets: side by side, stacked, or told apart by labels on each line."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality.blocks import Block, blocks_of
from xlva.inputs.mortality.choosing import Candidate, Choice
from xlva.inputs.mortality.columns import AgeColumn
from xlva.inputs.mortality.labels import (
    Groups,
    Labels,
    check_no_stray_line,
    label_columns,
    lines_by_labels,
    sexes_of_labels,
)
from xlva.inputs.mortality.words import (
    UNNAMED,
    Q,
    function_of,
    heads_ages,
    is_period,
    period_of,
    sex_of,
    sexes_of,
    value_of,
)
from xlva.inputs.renaming import renamed
from xlva.lives import Table
from xlva.tabular.cells import Rows, as_number
from xlva.tabular.files import decimal_mark
from xlva.tabular.text import text_of, unaccented, words_of

MOST_TABLES = 50_000

_BY_BIRTH = re.compile(r"cohort|generation|of birth|birth year|jahrgang|geburtsjahr")
_VALUE_HEADING = re.compile(r"(obs_)?value|wert|valeur|valor", re.IGNORECASE)
_PACKED_HEADING = re.compile(r"\w+(,\w+)+\\\w+")


def tables_in(sheets: Mapping[str, Rows], choice: Choice) -> list[Candidate]:
    """A range is one sheet, named ""."""
    sheets = renamed({name: _keys_split(rows) for name, rows in sheets.items()}, choice.columns)
    blocks: dict[str, list[Block]] = {}
    for name, rows in sheets.items():
        with naming(f"Sheet {short_repr(name)}" if len(sheets) > 1 else ""):
            blocks |= {name: found} if (found := blocks_of(rows)) else {}
    if not blocks:
        raise InputError(
            f"No table by age was found{_opening(sheets)}. Give two columns (or rows): one headed "
            "Age, and q, l(x) or m(x) beside it."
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
                    raise InputError(f"There are over {MOST_TABLES:,} tables. Split them.")
    if not candidates:
        raise InputError("No numbers follow the ages. Put q in a column to their right.")
    return candidates


def _keys_split(rows: Rows) -> Rows:
    """Eurostat packs each line's labels into its first cell, parted by commas."""
    if not rows or not _PACKED_HEADING.fullmatch(heading := text_of(rows[0][0])):
        return rows
    names = heading.partition("\\")[0].split(",")
    lines = [(*names, *rows[0][1:])]
    for first, *values in rows[1:]:
        labels = [text.strip() or None for text in text_of(first).split(",")]
        if len(labels) != len(names) and any(values):
            raise InputError(
                f"The line {short_repr(text_of(first))} does not have the {len(names)} labels "
                f"that {short_repr(heading)} lists. Mend that cell."
            )
        lines += [(*labels, *values)] if len(labels) == len(names) else []
    return tuple(lines)


def _opening(sheets: Mapping[str, Rows]) -> str:
    cells = (cell for rows in sheets.values() for row in rows[:10] for cell in row)
    texts = [short_repr(x) for x in cells if isinstance(x, str) and as_number(x) is None]
    return f" under {', '.join(texts[:8])}" if texts else ""


def _tables(block: Block, choice: Choice, sheet: str) -> Iterator[Candidate]:
    labelled = label_columns(block)
    positions = [j for j in block.columns if j not in labelled and _holds_values(block, j)]
    if labelled and block.header:  # Beside a long table's column of values, numbers are codes.
        named = [j for j in positions if _VALUE_HEADING.fullmatch(text_of(block.header[-1][j]))]
        positions = named if len(named) == 1 and _names_function(block, labelled) else positions
    headings = _headings(block, positions)
    sexes = _column_sexes(block, headings)
    groups = lines_by_labels(block, labelled)
    label_sexes = sexes_of_labels(groups)
    nearest_titles = block.titles[::-1]
    around = " ".join([*block.titles, *(text_of(cell) for row in block.header for cell in row)])
    ages_are_headed = any(len(words_of(x)) == 1 and heads_ages(x) for x in block.titles)
    for labels, lines in groups.items():
        cells = tuple(zip(*lines, strict=True))
        others = [x for x in labels if x and not label_sexes[x] and not is_period(x)]
        columns = {}
        for j in positions:
            # M is men and not m(x) beside F, and in a range that was cut from beside F.
            own = tuple(
                x
                for x in (*others, *headings[j])
                if not (len(x) == 1 and (sexes[j] or (choice.in_cells and x in "Mm")))
            )
            texts = own, (*block.titles,), (*block.notes,)
            lacks_heading = ages_are_headed and not (headings[j] or labels)
            columns[j] = AgeColumn(cells[block.age_column], cells[j], *texts, choice, lacks_heading)
        for j, column in columns.items():
            group = tuple(filter(None, (sheet, block.banner, *others)))
            names = (*group, *headings[j])
            dated = (*filter(is_period, labels), *headings[j][::-1], *nearest_titles)
            beside = (columns[k] for k in positions if k != j and sexes[k] == sexes[j])
            yield Candidate(
                partial(_read, block, groups, labels, column, " / ".join(names), j),
                names,
                j + 1,
                _first([*map(label_sexes.get, labels), sexes[j], *map(sex_of, nearest_titles)]),
                next(filter(None, map(period_of, dated)), None),
                column.rank,
                (str(block.age_column), *(x for x in group if function_of(x) == UNNAMED)),
                bool(_BY_BIRTH.search(unaccented(around))),
                partial(column.cautions, tuple(beside) if len(positions) < 30 else ()),
            )


def _names_function(block: Block, labelled: list[int]) -> bool:
    return any(function_of(text_of(line[j])) != UNNAMED for line in block.lines for j in labelled)


def _read(
    block: Block, groups: Groups, labels: Labels, column: AgeColumn, name: str, position: int
) -> Table:
    check_no_stray_line(groups, labels, block.age_column)
    place = f"from {_place(block, position)}, by the ages in {_place(block, block.age_column)}"
    return column.table(name, place)


def _place(block: Block, j: int) -> str:
    heading = next((text_of(row[j]) for row in block.header[::-1] if row[j] is not None), "")
    number = f"{'row' if block.runs_across else 'column'} {j + 1}"
    return f"{number} ({short_repr(heading)})" if heading else number


def _holds_values(block: Block, j: int) -> bool:
    """A column that is headed as q does so even if none of its cells can be read."""
    heading = text_of(block.header[-1][j]) if block.header else ""
    if j == block.age_column or all(line[j] is None for line in block.lines):
        return False
    if function_of(heading) == Q:
        return True
    if j > block.age_column:
        return any(value_of(line[j]) is not None for line in block.lines)
    # Left of the ages, a headed column holds values unless it only numbers or codes the lines.
    numbers = [value_of(line[j]) or 0 for line in block.lines]
    steps = {b - a for a, b in pairwise(numbers)} - {0, 1, -1}
    return bool(heading) and len(steps) > len(numbers) / 4


def _first(sexes: Iterable[str | None]) -> str | None:
    return next(filter(None, sexes), None)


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
