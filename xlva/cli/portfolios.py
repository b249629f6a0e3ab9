"""The command that values a file of policies."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from xlva.api.books import BookRun
from xlva.api.clusters import connected
from xlva.api.progress import progress_bar
from xlva.cli.csv_output import write_csv
from xlva.cli.markets import MARKET_HELP, with_curve_read
from xlva.cli.options import AddCommand, add_output, add_progress
from xlva.cli.tables import add_choices, choosing
from xlva.errors import InputError, short_repr
from xlva.hosts.files import check_output

if TYPE_CHECKING:
    from pandas import DataFrame

HAS_REJECTED_ROWS = 1
_MOST_LISTED = 15
_ROWS_AT_ONCE = 20_000

# For each reason, the first id that has it and the count of rows.
Rejected = dict[str, tuple[object, int]]


def add_commands(command: AddCommand) -> None:
    price = command("price", "value a file of policies, and write the results as CSV or xlsx")
    price.add_argument("policies", type=Path, metavar="POLICIES", help="a CSV file or a workbook")
    for name, summary in {
        "market": MARKET_HELP,
        "mortality": 'a file, an SOA name or number, a law, or such as "male=2581; female=2582"',
        "options": 'what all policies share, such as "frequency=12; valuation_date=2024-12-31"',
        "scenarios": 'add the results under stress: "all", a name, or such as "equity=-0.3"',
    }.items():
        required = name in ("market", "mortality")
        price.add_argument(f"--{name}", metavar="S", help=summary, required=required)
    add_output(price, "standard output")
    price.add_argument("--scheduler", metavar="ADDRESS", help="value on this Dask cluster")
    add_progress(price)
    add_choices(price)
    price.set_defaults(run=_price)


def _price(options: Namespace) -> int:
    if path := options.output:
        if path.exists() and options.policies.exists() and path.samefile(options.policies):
            raise InputError(f"{path} holds the policies. Give another name with -o.")
        check_output(path, ".csv", ".xlsx", may_replace=options.force)
    market = with_curve_read(options.market)
    with choosing(options) as choice:
        given = options.mortality, options.options, options.scenarios
        run = BookRun(options.policies, market, *given, choice=choice)
    rejected: Rejected = {}
    with ExitStack() as stack:
        client = stack.enter_context(connected(options.scheduler)) if options.scheduler else None
        progress = stack.enter_context(
            progress_bar("valuations" if run.scenarios else "policies", options.progress)
        )
        tables = _noting_rejected(run.tables(client, progress), rejected)
        if path and path.suffix.lower() == ".xlsx":
            from xlva.reports.results import write_results

            write_results(run, tables, path, overwrite=options.force)
        else:
            write_csv(_rows(tables), path, overwrite=options.force)
    print(*_summary(run, rejected), *([f"Wrote {path}"] if path else []), sep="\n", file=sys.stderr)
    return HAS_REJECTED_ROWS if run.totals["left_out"] else 0


def _noting_rejected(tables: Iterable["DataFrame"], rejected: Rejected) -> Iterator["DataFrame"]:
    """Keeps the first few reasons."""
    for table in tables:
        for id_, reason in table.loc[table["net"].isna(), ["id", "status"]].itertuples(False):
            if reason in rejected or len(rejected) < _MOST_LISTED:
                first, count = rejected.get(reason, (id_, 0))
                rejected[reason] = first, count + 1
        yield table


def _rows(tables: Iterable["DataFrame"]) -> Iterator[Iterable[object]]:
    for number, table in enumerate(tables):
        if not number:
            yield table.columns
        for start in range(0, len(table), _ROWS_AT_ONCE):
            columns = table.iloc[start : start + _ROWS_AT_ONCE].items()
            yield from zip(*(column.tolist() for _, column in columns), strict=True)


def _summary(run: BookRun, rejected: Rejected) -> Iterator[str]:
    totals = dict(run.totals)
    valued, left_out = totals.pop("valued"), totals.pop("left_out")
    yield from (f"Note: {note}" for note in run.notes)
    for reason, (first, count) in rejected.items():
        others = f" and {count - 1:,} more" if count > 1 else ""
        yield f"Left out, id {short_repr(first)}{others}: {reason}"
    if unlisted := left_out - sum(count for _, count in rejected.values()):
        yield f"Left out, {unlisted:,} more: see their status."
    yield f"Totals of {valued:,} of {valued + left_out:,} rows, with {left_out:,} left out:"
    width = max(map(len, totals))
    yield from (f"  {name:<{width}}{total:>24,.2f}" for name, total in totals.items())
