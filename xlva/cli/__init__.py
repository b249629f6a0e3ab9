"""The `xlva` command. Each command imports what it needs when it runs, to start quickly."""

import argparse
import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from xlva import __version__
from xlva.api import startup
from xlva.cautions import Caution
from xlva.cli import backtests, books, hosts, markets, portfolios, reports, samples, tables, tails
from xlva.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parser() -> argparse.ArgumentParser:
    # An abbreviation that works today could clash with a later flag.
    top = _Parser(
        prog="xlva", description="Value the guarantees in variable annuities.", allow_abbrev=False
    )
    top.add_argument("--version", action="version", version=f"xlva {__version__}")
    top.set_defaults(run=lambda _: top.print_help())
    commands = top.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    for group in (books, samples, portfolios, reports, tails, markets, tables, backtests, hosts):
        group.add_commands(command)
    return top


def _show_warning(
    message: Warning | str, category: type[Warning], *_: object, **__: object
) -> None:
    print(f"{'Caution' if category is Caution else 'Warning'}: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # The process runs this one command, and ends.
        startup.serves_xlwings = False
        atexit.register(gc.freeze)  # Python would otherwise look for garbage on its way out.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page lacks some letters of table and file names.
            stream.reconfigure(errors="replace")
    try:
        top = parser()
        options = top.parse_args(arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("always", Caution)
            warnings.showwarning = _show_warning
            status = options.run(options)
        sys.stdout.flush()
        return status or 0
    except BrokenPipeError:  # As under `| head`. Python would complain again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        print(f"xlva: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("xlva: interrupted.", file=sys.stderr)
        return INTERRUPTED
