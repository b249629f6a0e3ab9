"""The command that writes a report."""

import sys
from argparse import Namespace
from pathlib import Path

from xlva.cli.options import AddCommand, add_progress
from xlva.cli.tables import add_choices, choosing
from xlva.errors import InputError
from xlva.inputs.mortality.choosing import NO_CHOICE
from xlva.reports.writing import USUAL_SCENARIOS, Request, write_report

LEAVES_SOMETHING_OUT = 1


def add_commands(command: AddCommand) -> None:
    report = command("report", "write a finished .xlsx or .html report")
    add = report.add_argument
    add("source", type=Path, metavar="BOOK|POLICIES", help="a filled-in template or a policy file")
    add("-o", "--output", type=Path, metavar="FILE", required=True, help="an .xlsx or .html file")
    add("--force", action="store_true", help="replace FILE if it exists")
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
    add("--title", metavar="TEXT", help="the report's heading")
    add_progress(report)
    add_choices(report)
    report.set_defaults(run=_report)


def _report(options: Namespace) -> int:
    given = (options.market, options.mortality, options.options, options.scenarios)
    # `choosing` takes `source` to be one of mortality.
    with choosing(Namespace(**vars(options) | {"source": ""})) as choice:
        if choice != NO_CHOICE and not options.mortality:
            raise InputError("Those flags pick a table from a file. Add --mortality FILE.")
        request = Request(options.source, options.output, *given, choice)
        written = write_report(request, options.title, options.force, options.progress)
    print(written.headline, f"Wrote {written.path}", sep="\n")
    for warning in written.warnings:
        print(warning, file=sys.stderr)
    return LEAVES_SOMETHING_OUT if written.warnings else 0
