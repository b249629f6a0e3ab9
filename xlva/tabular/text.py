"""The text of a cell, as headings and labels are compared."""

import re
import unicodedata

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
