"""The commands that write a report: on a valuation, or on the movement between two."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from xlva.cli.markets import MARKET_HELP, with_curve_read
from xlva.cli.options import AddCommand, add_progress
from xlva.cli.tables import add_choices, choosing
from xlva.errors import InputError
from xlva.inputs.mortality.choosing import NO_CHOICE
from xlva.reports.writing import USUAL_SCENARIOS, Request, Written, write_movement, write_report

LEAVES_SOMETHING_OUT = 1


def add_commands(command: AddCommand) -> None:
    report = command("report", "write a finished .xlsx or .html report")
    add = report.add_argument
    add("source", type=Path, metavar="BOOK|POLICIES", help="a filled-in template or a policy file")
    _add_output(report)
    for name, effect in {
        "market": "replaces",
        "mortality": "replaces",
        "options": "adds to",
    }.items():
        add(f"--{name}", metavar="S", help=f"as for `xlva price`; it {effect} a template's own")
    add(
        "--scenarios",
        metavar="S",
        action="append",
        help='none, all, names, or your own such as "equity=-30%%; vol=+25%%"; may be repeated '
        f"(default: {USUAL_SCENARIOS})",
    )
    add_progress(report)
    add_choices(report)
    report.set_defaults(run=_report)

    movement = command("movement", "explain the change in a book's value between two dates")
    add = movement.add_argument
    add("before", type=Path, metavar="BEFORE", help="the policies at the earlier date")
    add("after", type=Path, metavar="AFTER", help="the policies at the later date")
    add("--market-before", metavar="S", required=True, help="the market at the earlier date")
    add("--market", metavar="S", required=True, help=f"the later market, {MARKET_HELP}")
    add("--mortality", metavar="S", required=True, help="as for `xlva price`")
    add("--options", metavar="S", help="as for `xlva price`")
    add("--options-before", metavar="S", help="the options for BEFORE, if they are not the same")
    _add_output(movement)
    add_choices(movement)
    movement.set_defaults(run=_movement)


def _add_output(command: ArgumentParser) -> None:
    add = command.add_argument
    add("-o", "--output", type=Path, metavar="FILE", required=True, help="an .xlsx or .html file")
    add("--force", action="store_true", help="replace FILE if it exists")
    add("--title", metavar="TEXT", help="the report's heading")


def _report(options: Namespace) -> int:
    market = options.market and with_curve_read(options.market)
    given = (market, options.mortality, options.options, options.scenarios)
    # `choosing` takes `source` to be one of mortality.
    with choosing(Namespace(**vars(options) | {"source": ""})) as choice:
        if choice != NO_CHOICE and not options.mortality:
            raise InputError("Those flags pick a table from a file. Add --mortality FILE.")
        request = Request(options.source, options.output, *given, choice)
        written = write_report(request, options.title, options.force, options.progress)
    return _told(written)


def _movement(options: Namespace) -> int:
    before, after = map(with_curve_read, (options.market_before, options.market))
    with choosing(options) as choice:
        later = Request(
            options.after, options.output, after, options.mortality, options.options, None, choice
        )
        earlier = replace(
            later, source=options.before, market=before, options=options.options_before
        )
        return _told(write_movement(earlier, later, options.title, options.force))


def _told(written: Written) -> int:
    print(written.headline, f"Wrote {written.path}", sep="\n")
    for warning in (*written.warnings, *written.cautions):
        print(warning, file=sys.stderr)
    return LEAVES_SOMETHING_OUT if written.warnings else 0
