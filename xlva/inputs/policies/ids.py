"""Watches a book's ids for blanks, totals and repeats."""

from typing import Any

import numpy as np
import pandas as pd

from xlva.inputs.policies.columns import Columns
from xlva.numerics.arrays import Array

_TOTAL_WORDS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average")
_TOTALS = {
    spelled + end
    for word in _TOTAL_WORDS
    for spelled in (word, word.upper(), word.title(), word.capitalize())
    for end in ("", ":")
}
_BLANKS, _BLANK = {"", " "}, "id is blank. Enter it."


class Repeats:
    """Counts the ids that came before, in 8 bytes a row."""

    def __init__(self) -> None:
        self.count = 0
        self.example: object = None
        self._hashes = np.empty(0, np.uint64)
        self._last: Array | None = None

    def add(self, ids: Any, all_differ: bool) -> None:
        ids = np.asarray(ids)
        index = pd.Index(ids, dtype=ids.dtype, copy=False)
        repeated = np.zeros(ids.size, bool) if all_differ else index.duplicated()
        if self._last is not None:  # Hashing takes time, which a book of one batch is spared.
            self._hashes = np.sort(np.append(self._hashes, _hashed(self._last)))
            hashes = _hashed(ids)
            repeated |= self._hashes.take(self._hashes.searchsorted(hashes), mode="clip") == hashes
        self._last = ids if ids.size else self._last
        if repeated.any() and not self.count:
            self.example = ids[repeated][:1].tolist()[0]
        self.count += int(repeated.sum())


def _hashed(ids: Array) -> Array:
    return pd.util.hash_array(ids, categorize=False)


def check_ids(columns: Columns, ids: Array, from_lines: bool) -> bool:
    """Whether they are known to differ.

    `from_lines` is for a file, where a stray quotation mark makes one cell of several lines.
    """
    if ids.dtype != object:
        columns.reject(pd.isna(ids), _BLANK)
        return False
    listed = ids.tolist()
    # Sorted hashes answer every question, and far sooner than a hash table would.
    hashes = np.sort(np.fromiter(map(hash, listed), np.int64, len(listed)))
    try:
        text = "".join(listed)
    except TypeError:
        text = ""
        columns.reject(pd.isna(ids), _BLANK)
    if _may_hold(hashes, _TOTALS):
        for row in np.flatnonzero([cell in _TOTALS for cell in listed]).tolist():
            columns.reasons[row] = "This is a total, not a policy. Remove the row."
    if _may_hold(hashes, _BLANKS):
        columns.reject(np.array([cell in _BLANKS for cell in listed]), _BLANK)
    if from_lines and "\n" in text:
        columns.reject(
            np.array(["\n" in cell for cell in listed]),
            "id runs over several lines, which may be other policies. Mend its quotes.",
        )
    return bool(text) and bool((hashes[1:] != hashes[:-1]).all())


def _may_hold(hashes: Array, words: set[str]) -> bool:
    sought = [hash(word) for word in words]
    return bool((hashes.searchsorted(sought, "right") > hashes.searchsorted(sought)).any())
