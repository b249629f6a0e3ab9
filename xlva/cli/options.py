"""What several commands share."""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Callable
from pathlib import Path

# Takes a command's name and summary.
AddCommand = Callable[[str, str], ArgumentParser]


def add_output(command: ArgumentParser, default: str) -> None:
    command.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help=f"the file to write (default: {default})"
    )
    command.add_argument("--force", action="store_true", help="replace FILE if it exists")


def add_progress(command: ArgumentParser) -> None:
    command.add_argument(
        "--progress",
        action=BooleanOptionalAction,
        help="show progress on standard error (default: at a terminal)",
    )
