"""The command that backtests a hedge."""

import sys
from argparse import Namespace
from pathlib import Path

from xlva.api.backtests import backtest_of_cells
from xlva.api.progress import progress_bar
from xlva.cli.csv_output import write_csv
from xlva.cli.options import AddCommand, add_output, add_progress
from xlva.hosts.files import check_output
from xlva.risk.backtest import rows

# Each flag's placeholder and help. They are the arguments of VA_BACKTEST.
_FLAGS = {
    "start": ("DATE", "the contract opens on the history's first date from this one"),
    "premium": ("AMOUNT", "the premium, face value or holding (default: 1000000)"),
    "term": ("YEARS", "years from the start"),
    "insurer": ("MODEL", "MMM (default) or BS, fitted up to the start, or a market's settings"),
    "fee": ("RATE", "the insurer's fee a year (default: 0)"),
    "penalty": ("RATE", "the share kept of what is drawn above the contractual amount"),
    "strategy": ("S", "what the insurer prices: static, optimal or none (default: the holder's)"),
    "holder": ("H", "how the holder draws: static, none, MMM or BS (default: as priced)"),
    "options": ("SETTINGS", 'further settings, such as "contract=bond; method=trend"'),
}


def add_commands(command: AddCommand) -> None:
    backtest = command("backtest", "hedge a GMWB, a bond or a put along the history of an index")
    backtest.add_argument(
        "history", type=Path, metavar="HISTORY", help="a file of dates and levels"
    )
    for name, (metavar, summary) in _FLAGS.items():
        needed = name in ("start", "term")
        backtest.add_argument(f"--{name}", metavar=metavar, help=summary, required=needed)
    add_output(backtest, "CSV on standard output")
    add_progress(backtest)
    backtest.set_defaults(run=_backtest, premium=1_000_000)


def _backtest(options: Namespace) -> None:
    if options.output:
        check_output(options.output, ".csv", may_replace=options.force)
    flags = (getattr(options, name) for name in _FLAGS)
    with progress_bar("steps", options.progress) as progress:
        backtest = backtest_of_cells(options.history, *flags, progress=progress)
    write_csv(rows(backtest), options.output, overwrite=options.force)
    # Standard output may be holding the CSV.
    print(backtest, file=sys.stdout if options.output else sys.stderr)
    if options.output:
        print(f"Wrote {options.output}")
