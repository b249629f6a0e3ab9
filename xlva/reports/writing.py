"""`xlva.report`: from a template or a file of policies to a written report."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from xlva.api.arguments import (
    LifeLike,
    MarketLike,
    ScenariosLike,
    SettingsLike,
    TableLike,
    life_of,
    market_of,
)
from xlva.api.books import BookRun
from xlva.api.movement import Movement
from xlva.api.progress import progress_bar
from xlva.calibration import Fit
from xlva.cautions import gathering_cautions
from xlva.contracts import Contract
from xlva.errors import InputError, naming
from xlva.hosts.files import check_output, read_whole, write_whole
from xlva.inputs.mortality import load_mortality
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice
from xlva.inputs.mortality.sources import is_file
from xlva.inputs.scenarios import read_scenarios
from xlva.markets import Market
from xlva.risk.stress import Scenario
from xlva.tabular.cells import Cells, is_default, key, rows_of
from xlva.tabular.files.reading import MOST_STREAMED_BYTES, opening

if TYPE_CHECKING:
    from xlva.reports.description import Report
    from xlva.reports.templates import FilledIn

USUAL_SCENARIOS = "Solvency II"


@dataclass(frozen=True)
class Written:
    """`warnings` say what the report leaves out: rejected rows, or a stress that has no value."""

    path: Path
    headline: str
    warnings: tuple[str, ...]
    cautions: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([self.headline, *self.warnings, *self.cautions, f"Wrote {self.path}"])


def report(
    source: TableLike | Sequence[Contract],
    output: str | PathLike[str],
    market: MarketLike | None = None,
    mortality: LifeLike | None = None,
    options: SettingsLike | None = None,
    scenarios: ScenariosLike | None = None,
    *,
    title: str | None = None,
    force: bool = False,
    progress: bool | None = None,
) -> Written:
    """Write a finished .xlsx or .html report on a filled-in template, or on policies.

    Policies, as a file or a DataFrame, need `market` and `mortality`, as for `value_portfolio`.
    For a template those replace its own, and `options` add to its own. `scenarios` are as for
    `stress`, or "none"; by default they are those of Solvency II. `force` replaces `output` if it
    exists. `progress` shows bars on standard error, by default at a terminal.
    """
    mortality = life_of(mortality) if isinstance(mortality, Fit) else mortality
    request = Request(source, Path(output), market, mortality, options, scenarios)
    return write_report(request, title, force, progress)


@dataclass(frozen=True)
class Request:
    source: Cells
    output: Path
    market: Cells
    mortality: Cells
    options: Cells
    scenarios: Cells
    choice: Choice = NO_CHOICE

    @property
    def file(self) -> Path | None:
        return Path(self.source) if isinstance(self.source, str | PathLike) else None

    @property
    def files(self) -> list[Path]:
        tables = (
            self.mortality.values() if isinstance(self.mortality, Mapping) else [self.mortality]
        )
        return [*filter(None, [self.file]), *(Path(each) for each in tables if is_file(each))]


def write_report(
    request: Request, title: str | None, force: bool, progress: bool | None
) -> Written:
    describe = partial(_described, request, progress=progress)
    return write_described(describe, request.output, request.files, title, force, progress)


def write_movement(before: Request, after: Request, title: str | None, force: bool) -> Written:
    """The mortality and the output are those of `after`."""
    from xlva.reports.movement import describe_movement
    from xlva.reports.provenance import Basis

    files = [*before.files, *after.files]

    def describe(_: Path) -> "Report":
        books = before.source, after.source, before.market, after.market
        found = Movement(*books, after.mortality, after.options, before.options, after.choice)
        source, market = f"{before.files[0].name} to {after.files[0].name}", found.after.run.market
        basis = Basis(source, market, after.mortality, after.options, (), checksums_of(files))
        return describe_movement(found, basis)

    return write_described(describe, after.output, files, title, force, progress=None)


def write_described(
    describe: Callable[[Path], "Report"],
    path: Path,
    inputs: Sequence[Path],
    title: str | None,
    force: bool,
    progress: bool | None,
) -> Written:
    """Any kind of report. `describe` takes a scratch folder, and its cautions go near the top."""
    from xlva.reports.page import page
    from xlva.reports.xlsx import workbook

    if any(path.exists() and each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is an input of the report. Give the report another name.")
    check_output(path, ".xlsx", ".html", ".htm", may_replace=True)
    if path.exists() and not force:
        raise InputError(
            f"{path} already exists. Choose another name, or add --force (force=True)."
        )
    if not path.parent.is_dir():
        raise InputError(f"The folder of {path} does not exist. Create it first.")
    with TemporaryDirectory(prefix="xlva-", ignore_cleanup_errors=True) as scratch:
        with gathering_cautions() as gathered:
            described = describe(Path(scratch))
        cautions = dict.fromkeys([*described.cautions, *(f"Caution: {x}" for x in gathered)])
        described = replace(described, title=title or described.title, cautions=list(cautions))
        if path.suffix.lower() == ".xlsx":
            with progress_bar("rows written", progress) as tell:
                write_whole(path, workbook(described, Path(scratch), tell), overwrite=force)
        else:
            write_whole(path, page(described), overwrite=force)
    return Written(path, described.headline, tuple(described.warnings), tuple(cautions))


def _described(request: Request, scratch: Path, progress: bool | None) -> "Report":
    from xlva.inputs.policies import read_book_options
    from xlva.reports.contract import describe_contract
    from xlva.reports.portfolio import describe_portfolio
    from xlva.reports.provenance import Basis

    checksums, mortality = checksums_of(request.files), request.mortality
    name = request.file.name if request.file else "A table of policies"
    if template := _template(request.file):
        if mortality is None:
            mortality = f"{template.tables}, from the workbook's Mortality sheet"
        with naming(str(request.file)):
            request = _completed(request, template)
    if missing := [each for each in ("market", "mortality") if getattr(request, each) is None]:
        raise InputError(
            f"{name} is not a filled-in template, so it needs {' and '.join(missing)}. "
            f"Give {' and '.join(f'--{each}' for each in missing)}, as for `xlva price`."
        )
    market = market_of(request.market)
    is_contract, named = template and template.kind != "portfolio", request.scenarios
    if named is None and not is_contract:
        named = read_book_options(request.options).scenarios
    basis = Basis(name, market, mortality, request.options, _scenarios(named, market), checksums)
    if template and is_contract:
        life = load_mortality(request.mortality, request.choice)
        return describe_contract(*template.riders(life, request.options), basis)
    policies = template.policies() if template else request.source
    run = BookRun(policies, market, request.mortality, request.options, choice=request.choice)
    run.scenarios = tuple(basis.scenarios)
    with progress_bar("valuations", progress) as tell:
        return describe_portfolio(run, basis, scratch, tell)


def _template(file: Path | None) -> "FilledIn | None":
    """Calculated afresh, since a saved result may be absent or stale."""
    from xlva.reports.templates import FilledIn, is_template

    if not file or not is_template(file):
        return None
    from xlva.hosts.headless import MAX_BOOK_BYTES, calculate

    with naming(str(file)):
        return FilledIn(calculate(read_whole(file, MAX_BOOK_BYTES)).book)


def _completed(request: Request, template: "FilledIn") -> Request:
    more = rows_of("options", request.options)
    return replace(
        request,
        market=template.range("Market") if request.market is None else request.market,
        mortality=template.mortality() if request.mortality is None else request.mortality,
        options=[*template.options(), *(() if is_default(more) else more)],
    )


def _scenarios(cells: Cells, market: Market) -> tuple[Scenario, ...]:
    if isinstance(cells, list | tuple) and len(cells) < 2:
        cells = cells[0] if cells else "none"
    if cells is False or (isinstance(cells, str) and key(cells) == "none"):
        return ()
    return read_scenarios(USUAL_SCENARIOS if cells is None else cells, market)


def checksums_of(files: Iterable[Path]) -> list[tuple[str, str]]:
    checksums = []
    for path in dict.fromkeys(files):
        with naming(str(path)), opening(path, MOST_STREAMED_BYTES) as file, file.open("rb") as data:
            checksums.append((f"File {path.name}", hashlib.file_digest(data, "sha256").hexdigest()))
    return checksums
