"""Rows of text cells from a file whose columns are set apart by spaces."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from xlva.errors import InputError
from xlva.tabular.cells import Cell
from xlva.tabular.files.text import is_figure, text_cell

_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(\s\S+)*")

Span = tuple[int, int]


def fixed_width_rows(sample: list[str], rest: Iterable[str]) -> Iterator[tuple[Cell, ...]]:
    """A line with a cell for each column is split. In any other, a cell's place is its column."""
    data = [line.expandtabs() for line in sample if _is_data(line)]
    spans = _spans(data)
    is_aligned = len(spans) > 1 and all(_fit(line, spans) for line in data)
    width = len(spans) if is_aligned else max((len(_WORD.findall(x)) for x in data), default=0)
    for number, line in enumerate(map(str.expandtabs, chain(sample, rest)), 1):
        words, phrases = _WORD.findall(line), list(_PHRASE.finditer(line))
        if len(words) == width:
            cells = [word.strip('"') for word in words]
        elif phrases and is_aligned and _is_title(phrases[0], spans):
            cells = [" ".join(words)]
        elif not _is_data(line):
            in_order = len(phrases) in (1, width) or not is_aligned
            cells = [phrase[0] for phrase in phrases] if in_order else _placed(phrases, spans)
        elif is_aligned and _fit(line, spans):
            cells = _placed(_WORD.finditer(line), spans)
        else:
            raise InputError(
                f"Line {number:,} has {len(words)} values where others have {width}. "
                "Complete it, or save the table as CSV."
            )
        yield tuple(map(text_cell, cells))


def _is_data(line: str) -> bool:
    words = line.split()
    return sum(map(is_figure, words)) > max(len(words) / 2, 1)


def _is_title(first: re.Match[str], spans: list[Span]) -> bool:
    """Whether a line starts with words that run from the first column through the second."""
    return first.start() < spans[0][1] and first.end() > spans[1][1] and not _is_data(first.string)


def _spans(lines: list[str]) -> list[Span]:
    """The stretches between the gaps that all lines share."""
    used = {i for line in lines for i, letter in enumerate(line) if not letter.isspace()}
    starts = sorted(i for i in used if i - 1 not in used)
    return list(zip(starts, sorted(i + 1 for i in used if i + 1 not in used), strict=True))


def _fit(line: str, spans: list[Span]) -> bool:
    """Whether no two figures fall in one column."""
    columns = [_nearest(word, spans) for word in _WORD.finditer(line) if is_figure(word[0])]
    return len(set(columns)) == len(columns)


def _nearest(piece: re.Match[str], spans: list[Span]) -> int:
    overlaps = [min(end, piece.end()) - max(start, piece.start()) for start, end in spans]
    return overlaps.index(max(overlaps))


def _placed(pieces: Iterable[re.Match[str]], spans: list[Span]) -> list[str]:
    cells = [""] * len(spans)
    for piece in pieces:
        cells[_nearest(piece, spans)] += f" {piece[0]}"
    return cells
