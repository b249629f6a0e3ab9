"""Commands for mortality tables."""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from xlva.cautions import gathering_cautions
from xlva.cli.options import AddCommand
from xlva.errors import InputError
from xlva.inputs.mortality import load_mortality, soa
from xlva.inputs.mortality.choosing import Choice
from xlva.inputs.mortality.sources import is_file
from xlva.inputs.mortality.xtbml import IMPROVEMENT, MORTALITY
from xlva.lives import Life, Table

_CHOICES = {
    "sex": ("male|female", "which sex, where there are several"),
    "year": ("Y", "which year or period, such as 2019 or 2017-2019"),
    "column": ("C", "which column: its heading, words of it, or its number"),
    "per": ("N", "what rates are per, where the file does not say: 1, 100, 1000, ..."),
    "decimal": ("point|comma", "the decimal mark, where 1,234 could be read both ways"),
}


def add_commands(command: AddCommand) -> None:
    search = command("tables", "search the built-in mortality tables and improvement scales")
    search.add_argument("words", nargs="*", metavar="WORD", help="words of the name, or a number")
    search.set_defaults(run=_search)

    table = command("table", "print a mortality table as CSV of age,qx")
    table.add_argument("source", metavar="FILE|NAME", help="a file, or an SOA name or number")
    add_choices(table)
    table.add_argument("--columns", metavar="THEIRS:OURS", help='such as "ALTER:age, TOD:qx"')
    table.set_defaults(run=_table)


def add_choices(command: ArgumentParser) -> None:
    """The flags that pick one mortality table from a file."""
    for name, (metavar, summary) in _CHOICES.items():
        command.add_argument(f"--{name}", metavar=metavar, help=summary)


@contextmanager
def choosing(options: Namespace) -> Iterator[Choice]:
    """The choice that the flags make. Errors in the block name them as flags."""
    try:
        yield Choice.of(**{name: getattr(options, name) for name in _CHOICES})
    except InputError as error:
        source = getattr(options, "source", "")
        if "=" in source and not is_file(source):  # Settings, which the error names as they are
            raise
        raise InputError(
            re.sub(rf"(?<= )({'|'.join(_CHOICES)})= ?", r"--\1 ", str(error))
        ) from None


def _table(options: Namespace) -> None:
    with choosing(options) as choice, gathering_cautions() as cautions:
        named = Choice.of(columns=options.columns).columns
        life = load_mortality(options.source, replace(choice, columns=named))
    ages, q = life.rates()
    print("age,qx", *(f"{x:g},{rate:.15g}" for x, rate in zip(ages, q, strict=True)), sep="\n")
    for line in (*_what_was_read(life), *(f"Caution: {text}" for text in cautions)):
        print(line, file=sys.stderr)


def _what_was_read(life: Life) -> Iterator[str]:
    if not isinstance(life, Table):
        return
    yield f"Read {life.name}: {life.source}, for ages {life.first_age} to {life.last_age}."
    if life.select:
        yield (
            "These are the ultimate rates. The table has select rates too, by age "
            f"{life.age_basis} birthday at issue."
        )


def _search(options: Namespace) -> None:
    words = " ".join(options.words)
    found = [entry for entry in soa.search(words) if entry.kind in (MORTALITY, IMPROVEMENT)]
    if not found:
        raise InputError(f"No mortality table or scale fits {words!r}. Try fewer words.")
    for entry in found:
        print(f"{entry.number:>6}  {entry.kind:<11}  {entry.name}")
