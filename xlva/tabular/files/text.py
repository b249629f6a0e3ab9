"""Single cells of text."""

import re

from xlva.tabular.cells import INVISIBLE, Cell

_FIGURE = re.compile(
    r"\s*[-+\N{MINUS SIGN}]?[.,]?\d+([-.,/':]\d+|(?<!\d{4})\s\d{3}(?!\d))*([eE][-+]?\d+)?[%+]?\s*"
)


def text_cell(text: str) -> str | None:
    """Without spaces at its ends, or the ="007" that keeps Excel from dropping zeros."""
    text = (text if text.isprintable() else text.translate(INVISIBLE)).strip()
    return (text[2:-1] if text[:2] == '="' and text[-1] == '"' else text) or None


def is_figure(cell: Cell) -> bool:
    """Whether the text is a number or a date in digits, in any country's spelling."""
    return isinstance(cell, str) and len(cell) < 100 and bool(_FIGURE.fullmatch(cell))
