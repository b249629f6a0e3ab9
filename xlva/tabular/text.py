"""The text of a cell, as headings and labels are compared."""

import re
import unicodedata
from collections.abc import Collection

from xlva.tabular.cells import Cell


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = "" if cell is None else " ".join(str(cell).split())
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdigit() else text


def unaccented(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unaccented(text))


def misspelt(text: str, meant: Collection[str]) -> str | None:
    """A word of the text that is one slip away from a word that would change its meaning.

    >>> misspelt("Zero rates, anual", ["annual"]), misspelt("Manual rates, annual", ["annual"])
    ('anual', None)
    """
    slips = (x for x in words_of(text) if x not in meant and any(_one_slip(x, y) for y in meant))
    return next(slips, None)


def _one_slip(typed: str, meant: str) -> bool:
    """Whether a letter is added, dropped or changed, or two neighbours are swapped."""
    while typed and typed[0] == meant[:1]:
        typed, meant = typed[1:], meant[1:]
    is_swap = (typed[1::-1], typed[2:]) == (meant[:2], meant[2:])
    return is_swap or typed[1:] in (meant, meant[1:]) or typed == meant[1:]
