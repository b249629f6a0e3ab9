"""Work on all of the processor's cores."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

# Like `map`, and perhaps on several threads.
Map = Callable[..., Iterable[Any]]

MOST_THREADS = 8


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def threads(most: int = MOST_THREADS) -> Iterator[Map]:
    """NumPy and compiled code let go of Python's lock while they work. A browser has no threads."""
    if sys.platform == "emscripten":
        yield map
        return
    pool = ThreadPoolExecutor(min(cores(), most))
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
