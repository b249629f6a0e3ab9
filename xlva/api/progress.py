"""A progress bar on standard error, for long runs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Takes the count done, and the count in all.
Progress = Callable[[int, int], None]


@contextmanager
def progress_bar(unit: str, wanted: bool | None) -> Iterator[Callable[[int, int | None], None]]:
    """Gives a function to tell the count done, and the count in all if that is known.

    `wanted` is the --progress flag.
    """
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.MofNCompleteColumn(),
        unit,
        progress.TimeElapsedColumn(),
    )
    shown = console.is_terminal if wanted is None else wanted
    # Results go to standard output, which the bar must leave alone.
    with progress.Progress(
        *columns, console=console, disable=not shown, transient=not wanted, redirect_stdout=False
    ) as bar:
        task = bar.add_task(unit, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


class RowCounter:
    """Tells `progress` of the policies that threads finish, and of whole batches."""

    def __init__(self, expected: int, progress: Progress | None) -> None:
        self._expected, self._progress = expected, progress or (lambda *_: None)
        self._in_batches, self._in_this_batch, self._lock = 0, 0, threading.Lock()
        self._progress(0, expected)

    def add(self, count: int) -> None:
        with self._lock:
            self._in_this_batch += count
            done = self._in_batches + self._in_this_batch
            self._progress(done, max(self._expected, done))

    def finish(self, batch_count: int) -> None:
        self._in_batches, self._in_this_batch = self._in_batches + batch_count, 0
        self.add(0)

    def close(self) -> None:
        self._progress(self._in_batches, self._in_batches)  # A file's size counted blank lines too.
