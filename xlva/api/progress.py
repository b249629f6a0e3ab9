"""A progress bar on standard error, for long runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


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
