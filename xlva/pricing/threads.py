"""Work on all of the processor's cores."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import cache, cached_property
from threading import Lock
from typing import Any, TypeVar

import numpy as np

# Like `map`, and perhaps on several threads.
Map = Callable[..., Iterable[Any]]

_Value = TypeVar("_Value")

MOST_THREADS = 8
# Just under the most that glibc will learn from.
_KEPT_BYTES = 32_000_000
_LIMITING_BLAS = Lock()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def unlocked_property(compute: Callable[[Any], _Value]) -> "cached_property[_Value]":
    """A `cached_property` for objects that one thread has to itself. Before Python 3.12, all
    instances share one lock, so threads would take turns."""
    cached = cached_property(compute)
    vars(cached)["lock"] = nullcontext()
    return cached


@contextmanager
def threads(most: int = MOST_THREADS) -> Iterator[Map]:
    """NumPy and compiled code let go of Python's lock while they work. A browser has no threads."""
    if sys.platform == "emscripten":
        yield map
        return
    _keep_freed_memory()
    pool = ThreadPoolExecutor(min(cores(), most))
    with _blas_on_one_thread():
        try:
            yield pool.map
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _blas_on_one_thread() -> Iterator[None]:
    """The threads that BLAS starts for a matrix product would fight ours for the cores.

    The limit holds for the whole process. Of calls that overlap, only the first sets it, since a
    later one would take it for the user's own, and put it back.
    """
    if not _LIMITING_BLAS.acquire(blocking=False):
        yield
        return
    try:
        with _blas_libraries().limit(limits=1):
            yield
    finally:
        _LIMITING_BLAS.release()


@cache
def _blas_libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _keep_freed_memory() -> None:
    """glibc hands large freed arrays back to the system, and each new one must then be paged in.
    Once it has seen a larger one freed, it keeps them (M_MMAP_THRESHOLD in mallopt's manual)."""
    np.empty(_KEPT_BYTES, np.uint8)
