"""Work shared out over a Dask cluster."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

from xlva.cautions import caution
from xlva.errors import InputError, short_repr

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_SECONDS_TO_CONNECT = 10


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Run: pip install "xlva[dask]"') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {short_repr(address)}. Check that it runs, and give its "
            "address as tcp://HOST:PORT."
        ) from None
    with client:
        yield client


def cluster_map(
    client: Any, work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[_Result]:
    """As `map`, taking only enough items ahead to keep the workers busy.

    Each item travels inside its task, so the scheduler can repeat the work of a worker that dies.
    """
    if not (hasattr(client, "submit") and hasattr(client, "nthreads")):
        raise InputError(f"client is {short_repr(client)}. Give a dask.distributed.Client.")
    if getattr(client, "status", "") in ("closing", "closed"):
        raise InputError("client is closed. Open a new dask.distributed.Client, or leave it out.")
    running: deque[Any] = deque()
    try:
        with _blaming_the_cluster():
            if not client.nthreads():
                caution("The cluster has no workers yet. Waiting for one.")
        # Reading the next item happens on this machine, and its errors are its own.
        for item in items:
            with _blaming_the_cluster(), warnings.catch_warnings():
                # Scattering, which Dask advises instead, loses the data with the worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                running.append(client.submit(work, item, pure=False))
                is_busy = len(running) > 2 * len(client.nthreads())
            if is_busy:
                yield _result(running.popleft())
        while running:
            yield _result(running.popleft())
    finally:
        for future in running:
            future.release()


def _result(future: Any) -> Any:
    with _blaming_the_cluster():
        return future.result()


@contextmanager
def _blaming_the_cluster() -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except (KilledWorker, CancelledError, OSError, ImportError) as error:
        raise InputError(
            f"The cluster did not finish ({type(error).__name__}). Check that the scheduler runs, "
            "and that each worker has this version of xlva and 1 GB for each of its threads."
        ) from error
