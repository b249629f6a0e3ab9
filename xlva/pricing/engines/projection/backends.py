"""Runs the step function: compiled by Numba where that is installed, and else on NumPy."""

import inspect
import threading
from collections.abc import Callable, Sequence
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from xlva.contracts import RIDERS
from xlva.numerics.arrays import Array
from xlva.pricing.engines.projection import step

# Compiled code takes this many paths at a time, which fit the processor's first cache.
BLOCK = 256
# Policies that take their steps in turn
_TOGETHER = 8

Loop = Callable[..., None]

_compiling = threading.Lock()


def run(
    schedule: Sequence[Array], market: Sequence[Array], last: Any, loop: Loop = step.project
) -> None:
    """Call a loop of `step`, with its `last` argument. The market's arrays end in paths."""
    with _compiling:
        compiled = _compiled()
    width = BLOCK if compiled else market[0].shape[-1]
    blocks = tuple(x.reshape(*x.shape[:-1], x.shape[-1] // width, width) for x in market)
    if compiled:
        # A record, so that the compiler knows that its arrays do not overlap. Their padding keeps
        # them from competing for the same places in the cache.
        record = np.dtype([(name, float, x) for name, x in _path_arrays(BLOCK + 8).items()])
        workspace = _aligned_zeros(record, min(len(schedule[0]), _TOGETHER))
        compiled[loop](workspace, *map(np.asarray, schedule), blocks, last)
        return
    with np.errstate(all="ignore"):  # A figure that overflows is refused later.
        loop([numpy_paths(width)], *schedule, blocks, last)


def numpy_paths(width: int) -> SimpleNamespace:
    return SimpleNamespace(**{name: np.zeros(x) for name, x in _path_arrays(width).items()})


def _path_arrays(width: int) -> dict[str, tuple[int, ...]]:
    """The shape of each array that the step function finds in `paths`."""
    plain = ("account", "present", "balance", "fund_level", "fund_growth", "deflation", "annuity")
    return {
        **dict.fromkeys((*plain, "basket", "scratch"), (width,)),
        **dict.fromkeys(("base", "ratchet_base", "principal"), (len(RIDERS), width)),
        "totals": (step.FIRST_RIDER + step.WAYS * len(RIDERS), width),
    }


def _aligned_zeros(dtype: Any, count: int) -> Array:
    """Records that start on a line of the cache, where vectors load fastest."""
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][: count * dtype.itemsize].view(dtype)


@cache
def _compiled() -> dict[Loop, Loop] | None:
    """Each loop is compiled when it is first called."""
    try:
        import numba
        from numba.extending import overload, register_jitable
    except (ImportError, OSError):
        return None

    def add_by_replicate(sums: Any, totals: Any, rows: Any) -> None:
        for row in range(rows):
            for first in range(0, BLOCK, step.REPLICATES):
                for replicate in range(step.REPLICATES):
                    sums[row, replicate] += totals[row, first + replicate]

    # The step function allocates nothing, so it needs no counts of references.
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "forceinline": True}
    loops: dict[Any, Any] = {
        step.each: lambda paths: range(BLOCK),
        step.greater: lambda a, b: a if a > b else b,
        step.lesser: lambda a, b: a if a < b else b,
        step.add_by_replicate: add_by_replicate,
    }
    for function in vars(step).values():
        if inspect.isfunction(function) and function in loops:
            overload(function, options, strict=False)(lambda *_, loop=loops[function]: loop)
        elif inspect.isfunction(function):
            register_jitable(**options)(function)
    whole = step.project, step.project_losses
    try:
        return {loop: numba.njit(loop, cache=True, nogil=True, **options) for loop in whole}
    except RuntimeError:  # No folder may be written to, so each process compiles for itself.
        return {loop: numba.njit(loop, nogil=True, **options) for loop in whole}
