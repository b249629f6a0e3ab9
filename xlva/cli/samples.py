"""The command that writes made-up data, on which the manual's examples run."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from xlva.cli.csv_output import write_csv
from xlva.cli.options import AddCommand, add_output
from xlva.hosts.files import check_output, write_whole
from xlva.tabular.dates import read_dates

_SAMPLES = {
    "policies": "a small book of policies (default)",
    "next-month": "that book a month later, after the index has fallen by 4%%",
    "history": "60 years of a simulated index, with dividends and short rates",
}
_BOOKS = {"policies": "sample_policies.csv", "next-month": "sample_next_month.csv"}


def add_commands(command: AddCommand) -> None:
    sample = command("sample", "write a small file of made-up data, to try the commands on")
    sample.add_argument(
        "name",
        nargs="?",
        choices=_SAMPLES,
        default="policies",
        metavar="NAME",
        help="; ".join(f"{name}: {summary}" for name, summary in _SAMPLES.items()),
    )
    add_output(sample, "NAME.csv")
    sample.set_defaults(run=_sample)


def _sample(options: Namespace) -> None:
    path = options.output or Path(f"{options.name}.csv")
    check_output(path, ".csv", may_replace=options.force)
    if options.name in _BOOKS:
        book = files(__package__).joinpath(_BOOKS[options.name]).read_bytes()
        write_whole(path, book, overwrite=options.force)
    else:
        write_csv(_history(), path, overwrite=options.force)
    print(f"Wrote {path}")


def _history() -> Iterator[Sequence[object]]:
    """The history that the templates hold, with its serial numbers written as dates."""
    from xlva.workbooks.calibration.samples import history

    rows = history()
    dates = read_dates("Date", [str(row[0]) for row in rows])
    yield ["Date", "Level", "Dividend", "Rate"]
    yield from ([day, *row[1:]] for day, row in zip(dates, rows, strict=True))
