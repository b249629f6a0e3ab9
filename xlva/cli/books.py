"""Commands that write and calculate workbooks."""

import gc
import itertools
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlva.cli.options import AddCommand, add_output
from xlva.cli.tables import add_choices, choosing
from xlva.errors import InputError
from xlva.hosts.files import check_output, read_whole, write_whole
from xlva.inputs.mortality import tables_by_sex
from xlva.inputs.mortality.choosing import NO_CHOICE
from xlva.tabular.cells import choose

HAS_ERROR_CELLS = 1
# Each spelling of the VA_ formulas, and the hosts in which it binds.
SPELLINGS = {
    "excel": "Excel with the xlva add-in",
    "lite": "xlwings Lite",
    "plain": "LibreOffice and xlva calc",
}


def add_commands(command: AddCommand) -> None:
    from xlva.workbooks import TEMPLATES

    demo = command("demo", "write the pricing workbook, calculate it and print its results")
    demo.add_argument("folder", nargs="?", type=Path, default=Path(), metavar="DIR")
    _add_spelling(demo)
    demo.set_defaults(run=_demo)

    template = command("template", "write a template workbook")
    listed = "; ".join(f"{name}: {entry.summary}" for name, entry in TEMPLATES.items())
    template.add_argument("name", metavar="NAME", help=listed.replace("%", "%%"))
    add_output(template, "NAME.xlsx")
    template.add_argument(
        "--mortality", metavar="FILE", help="take the tables from this file, or SOA name or number"
    )
    add_choices(template)
    _add_spelling(template)
    template.set_defaults(run=_template)

    calc = command("calc", "calculate a workbook without Excel")
    calc.add_argument("book", type=Path, metavar="BOOK")
    add_output(calc, "BOOK, in which only the formulas' results change")
    calc.set_defaults(run=_calc)

    convert = command("convert", "respell a workbook's VA_ formulas for another host")
    convert.add_argument("book", type=Path, metavar="BOOK")
    _add_spelling(convert, required=True)
    add_output(convert, "BOOK, in which only those formulas and the add-in's link change")
    convert.set_defaults(run=_convert)


def _add_spelling(parser: ArgumentParser, required: bool = False) -> None:
    hosts = "; ".join(f"{word}: {hosts}" for word, hosts in SPELLINGS.items())
    default = "" if required else " (default: excel if that add-in is installed, and else plain)"
    parser.add_argument(
        "--for",
        dest="spelling",
        type=str.lower,
        choices=SPELLINGS,
        required=required,
        metavar="HOST",
        help=hosts + default,
    )


def _spelled(book: bytes, options: Namespace) -> tuple[bytes, str]:
    """A new workbook for the host that was named or is installed, and a line that says which."""
    from xlva.hosts.conversion import convert
    from xlva.hosts.excel.machine import has_addin

    spelling = options.spelling or ("excel" if has_addin() else "plain")
    note = (
        f"Its formulas are for {SPELLINGS[spelling]}. xlva convert respells them for another host."
    )
    return (book if spelling == "plain" else convert(book, spelling).book), note


def calculated_template(name: str) -> bytes:
    """A template with a cached value in every formula cell."""
    from xlva.hosts.headless import calculate
    from xlva.workbooks import build

    calculation = calculate(build(name))
    if calculation.errors:
        first = calculation.errors[0]
        raise InputError(f"The template fails at {first.sheet}!{first.address}: {first.reason}")
    return calculation.book


def _demo(options: Namespace) -> None:
    from xlva.workbooks import headline

    # Nearly every object lives to the end, so that looking for garbage is a tenth of the time.
    gc.set_threshold(100_000)
    book, note = _spelled(calculated_template("pricing"), options)
    options.folder.mkdir(parents=True, exist_ok=True)
    # A workbook that someone has worked in stays as it is.
    names = itertools.chain(["pricing.xlsx"], (f"pricing-{n}.xlsx" for n in itertools.count(2)))
    path = next(path for name in names if _is_free(path := options.folder / name, book))
    if not path.exists():
        write_whole(path, book, overwrite=False)
    print(f"{headline(book)}\n\nWrote {path}\n{note}")
    print(f'Change an input and save, then run: xlva calc "{path}"')


def _is_free(path: Path, book: bytes) -> bool:
    return not path.exists() or (path.stat().st_size == len(book) and path.read_bytes() == book)


def _template(options: Namespace) -> int:
    from xlva.hosts.headless import calculate
    from xlva.workbooks import TEMPLATES, build

    name = choose("The template", options.name, TEMPLATES)
    path = options.output or Path(f"{name}.xlsx")
    check_output(path, ".xlsx", may_replace=options.force)
    with choosing(options) as choice:
        if choice != NO_CHOICE and not options.mortality:
            raise InputError("Those flags pick a table from a file. Add --mortality FILE.")
        tables = tables_by_sex(options.mortality, choice) if options.mortality else {}
    calculation = calculate(build(name, tables))
    book, note = _spelled(calculation.book, options)
    write_whole(path, book, overwrite=options.force)
    for sex, table in tables.items():
        print(f"{sex.title()} table: {table.name}")
    if len(tables) == 1:
        print("The other sex keeps the built-in table.")
    print(f"Wrote {path}\n{note}")
    if calculation.errors:  # As when a table does not reach the ages of the sample contract
        first = calculation.errors[0]
        print(f"{first.sheet}!{first.address}  {first.code}  {first.reason}", file=sys.stderr)
    return HAS_ERROR_CELLS if calculation.errors else 0


def _rewriting(options: Namespace) -> tuple[bytes, Path, bool]:
    """The workbook, where its new version goes, and whether that may replace a file."""
    from xlva.hosts.headless import MAX_BOOK_BYTES

    path = options.output or options.book
    book = read_whole(options.book, MAX_BOOK_BYTES)
    may_replace = options.force or (path.exists() and path.samefile(options.book))
    check_output(path, options.book.suffix, may_replace=may_replace)
    return book, path, may_replace


def _convert(options: Namespace) -> None:
    from xlva.hosts.conversion import convert

    book, path, may_replace = _rewriting(options)
    conversion = convert(book, options.spelling)
    write_whole(path, conversion.book, overwrite=may_replace)
    count, hosts = conversion.formula_count, SPELLINGS[options.spelling]
    print(f"Wrote {path}, for {hosts}. Formulas that call VA_ functions: {count:,}.")


def _calc(options: Namespace) -> int:
    from xlva.hosts.headless import calculate
    from xlva.reports.templates import is_template
    from xlva.workbooks import headline

    book, path, may_replace = _rewriting(options)
    calculation = calculate(book)
    write_whole(path, calculation.book, overwrite=may_replace)
    if is_template(path) and (results := headline(calculation.book)):
        print(f"{results}\n")
    for error in calculation.errors:
        print(f"{error.sheet}!{error.address}  {error.code}  {error.reason}", file=sys.stderr)
    for line in (*(f"Warning: {text}" for text in calculation.warnings), *calculation.cautions):
        print(line, file=sys.stderr)
    count = len(calculation.errors)
    print(f"Wrote {path}: {calculation.formula_count:,} formulas, {count or 'none'} in error.")
    return HAS_ERROR_CELLS if count else 0
