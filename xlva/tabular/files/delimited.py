"""Rows of text cells from a file with separators."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from xlva.errors import InputError
from xlva.tabular.cells import Cell
from xlva.tabular.files.encodings import encoding_of
from xlva.tabular.files.fixed_width import fixed_width_rows
from xlva.tabular.files.text import is_figure, text_cell

_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# But price files have headings such as <DATE>,<CLOSE>.
_MARKUP = re.compile(r"\s*(?!<[\w ]+>[,;\t|] ?<[\w ]+>(?:[,;\t|]|\s*\n))<[?!a-zA-Z]")
_SAMPLE_LINES = 300
_LONGEST_LINE = 1_000_000
# Read after the last line. Only a quotation mark left open can swallow it.
_END = "\1"


def text_rows(file: Path) -> Iterator[tuple[Cell, ...]]:
    with file.open(encoding=encoding_of(file)) as stream:
        lines = _lines(stream)
        sample = list(islice(lines, _SAMPLE_LINES))
        if _MARKUP.match("".join(sample[:5])):
            raise InputError("The file is a web page or XML. Save its table as CSV or xlsx.")
        if sample and (declared := _DECLARED.fullmatch(sample[0])):
            yield from _split(chain(["\n"], sample[1:], lines), declared[1])
        elif separator := _separator(sample):
            yield from _split(chain(sample, lines), separator)
        else:
            yield from fixed_width_rows(sample, lines)


def _lines(stream: TextIO) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"A line has over {_LONGEST_LINE:,} characters. Save it as CSV.")
        yield line


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[Cell, ...]]:
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    read = 0
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            read = reader.line_num
            yield tuple(map(text_cell, row))
    except csv.Error:
        pass
    raise InputError(
        f"Line {read + 1:,} opens a quotation mark that is never closed. "
        "The file may be cut short: mend that line, or get the file again."
    )


def _separator(sample: list[str]) -> str | None:
    """The one that leaves most figures whole, or None for columns set apart by spaces."""
    splits = {mark: _sample_rows(sample, mark) for mark in _SEPARATORS}
    best = max(splits, key=lambda mark: (_figures(splits[mark]), len(splits[mark])))
    by_spaces = _figures([row for row in map(str.split, sample) if len(row) > 1])
    if by_spaces <= _figures(splits[best]):
        return best if splits[best] else ","
    # Dates such as 31 Jan 2020 hold spaces too, but then the headings show the separator.
    widths = Counter(map(len, splits[best]))
    if sum(widths.values()) < sum(bool(re.search(r"\d", line)) for line in sample) / 2:
        return None
    usual = widths.most_common(1)[0][0]
    headings = [row for row in splits[best] if len(row) == usual and not any(map(is_figure, row))]
    is_headed = any(not cell.startswith(" ") for row in headings for cell in row[1:])
    return best if best != "," or is_headed else None


def _sample_rows(sample: list[str], separator: str) -> list[list[str]]:
    try:
        return [row for row in csv.reader(sample, delimiter=separator) if len(row) > 1]
    except csv.Error:
        return []


def _figures(rows: list[list[str]]) -> int:
    return sum(len(cell.strip()) for row in rows for cell in row if is_figure(cell))


def checked_widths(rows: Iterable[tuple[Cell, ...]]) -> Iterator[tuple[Cell, ...]]:
    """Refuse a separator inside a number, as in 65,0,012, and a last row that stops midway."""
    headed, widths, last = 0, set[int](), 0
    for line, row in enumerate(rows, 1):
        figures = [j for j, cell in enumerate(row, 1) if is_figure(cell)]
        if not figures or not (widths or is_figure(row[0])):
            headed = max(headed, len(row))
        elif 1 < headed < figures[-1] and len(figures) > 1 and is_figure(row[headed]):
            raise InputError(
                f"Row {line:,} has {figures[-1]} cells under {headed} headings. Put numbers that "
                "hold a comma in quotation marks, or give each column a heading."
            )
        if any(row):
            widths |= {last} - {0}
            last = len(row) if figures else 0
        yield row
    if len(widths) == 1 and 0 < last < min(widths) and last > 1:
        raise InputError(
            f"The last row has {last} cells and the others {min(widths)}. "
            "The file may be cut short: complete that row, or get the file again."
        )
