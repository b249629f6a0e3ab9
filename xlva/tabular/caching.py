"""Saves reading the same table or settings again for each cell of a sheet."""

import functools
import pickle
from collections.abc import Callable
from typing import TypeVar

from xlva.cautions import caution, gathering_cautions
from xlva.tabular.cells import Cells

_Read = TypeVar("_Read")


def cached_by_value(
    read: Callable[[Cells], _Read], most_entries: int = 128, most_bytes: int = 100_000
) -> Callable[[Cells], _Read]:
    """Cache a reader by the value of its cells. What it returns must be immutable."""

    # A pickle is the quickest key that tells TRUE from 1 and follows edits to a list.
    @functools.lru_cache(maxsize=most_entries)
    def read_pickled(cells: bytes) -> tuple[_Read, list[str]]:
        with gathering_cautions() as cautions:
            return read(pickle.loads(cells)), cautions

    @functools.wraps(read)
    def read_cells(cells: Cells) -> _Read:
        if not isinstance(cells, str | float | int | list | tuple | None):
            return read(cells)
        try:
            pickled = pickle.dumps(cells)
        except (pickle.PicklingError, TypeError, AttributeError):
            return read(cells)
        if len(pickled) > most_bytes:
            return read(cells)
        result, cautions = read_pickled(pickled)
        for text in cautions:
            caution(text)
        return result

    return read_cells
