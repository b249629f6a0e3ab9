"""The command that measures the tail of the loss."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from xlva.api.progress import progress_bar
from xlva.api.tails import TailRun
from xlva.cautions import caution, gathering_cautions
from xlva.cli.csv_output import write_csv
from xlva.cli.markets import with_curve_read
from xlva.cli.options import AddCommand, add_output, add_progress
from xlva.cli.tables import add_choices, choosing
from xlva.errors import InputError
from xlva.hosts.files import check_output
from xlva.inputs.mortality.sources import is_file
from xlva.reports.tails import headline, money_for, write_tail
from xlva.risk.tails import MEASURES, Tail

HAS_REJECTED_ROWS = 1


def add_commands(command: AddCommand) -> None:
    tail = command("tail", "the CTE and quantile of the loss in real-world scenarios")
    add = tail.add_argument
    add("policies", metavar="POLICIES", help="a policy file, or the settings of one contract")
    add("--market", metavar="S", required=True, help="MMM, CEV, HWMMM, or BS with a drift")
    add("--mortality", metavar="S", required=True, help="as for `xlva price`")
    add(
        "--returns",
        type=Path,
        metavar="FILE",
        nargs="+",
        action="extend",
        help="your own scenarios: a long table, or a file in the Academy's layout for each fund",
    )
    add("--level", metavar="L", help="such as 0.98 or 98%% (default: 70%%)")
    add("--options", metavar="S", help='such as "figure=deficiency; paths=10000; frequency=12"')
    add_output(tail, "none; a .csv of the loss by scenario, or an .html or .xlsx with a chart")
    add_progress(tail)
    add_choices(tail)
    tail.set_defaults(run=_tail)


def _tail(options: Namespace) -> int:
    named = (options.policies, options.mortality, *(options.returns or ()))
    inputs = [Path(each) for each in named if is_file(each)]
    if path := options.output:
        if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{path} is an input of the tail. Give another name with -o.")
        check_output(path, ".csv", ".xlsx", ".html", ".htm", may_replace=options.force)
    with gathering_cautions() as cautions, choosing(options) as choice:
        market = with_curve_read(options.market)
        given = market, options.mortality, options.level, options.options, options.returns
        run = TailRun(options.policies, *given, choice=choice)
        with progress_bar("scenarios", options.progress) as progress:
            tail = run.tail(progress)
    for text in cautions:
        caution(text)
    if path and path.suffix.lower() == ".csv":
        write_csv([("scenario", "loss"), *tail.by_scenario()], path, overwrite=options.force)
    elif path:
        write_tail(run, tail, cautions, inputs, path, options.force)
    print(*_summary(tail), *([f"Wrote {path}"] if path else []), sep="\n")
    print(*(f"Note: {note}" for note in tail.notes[1:]), sep="\n", file=sys.stderr)
    return HAS_REJECTED_ROWS if tail.left_out else 0


def _summary(tail: Tail) -> Iterator[str]:
    yield headline(tail)
    yield from (f"  {x:<9}{money_for(tail).text(getattr(tail, x)):>20}" for x in MEASURES)
    yield tail.notes[0]
