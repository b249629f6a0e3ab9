"""Keeps the scenarios that were last used, up to a total size."""

import functools
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from xlva.pricing.caching import is_unchanging

MOST_BYTES = 300_000_000

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass
class _Entry:
    # Held while the value is made, so that two threads never make the same one.
    lock: threading.Lock = field(default_factory=threading.Lock)
    value: Any = None


_entries: dict[tuple[Any, ...], _Entry] = {}
_lock = threading.Lock()
_bytes_held = 0


def cached_by_size(make: _Function) -> _Function:
    """Cache a function by its arguments. Its results have `nbytes`, and must not be changed."""

    @functools.wraps(make)
    def cached(*arguments: Any) -> Any:
        if not is_unchanging(*arguments):
            return make(*arguments)
        key = (make, *arguments)
        with _lock:
            entry = _entries[key] = _entries.pop(key, _Entry())
        with entry.lock:
            if entry.value is None:
                _keep(entry, make(*arguments))
        return entry.value

    return cast(_Function, cached)


def _keep(entry: _Entry, value: Any) -> None:
    global _bytes_held
    with _lock:
        for oldest, other in list(_entries.items()):
            if _bytes_held + value.nbytes <= MOST_BYTES:
                break
            if other.value is not None:
                _bytes_held -= _entries.pop(oldest).value.nbytes
        entry.value = value
        _bytes_held += value.nbytes
