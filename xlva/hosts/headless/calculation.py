"""From a workbook's bytes to the calculated workbook's."""

from collections import defaultdict
from dataclasses import dataclass

from xlva.hosts.headless.grid import Cell, Value
from xlva.hosts.headless.model import Model
from xlva.hosts.headless.package import Package
from xlva.hosts.headless.patch import patched
from xlva.hosts.headless.reasons import CellError, Explainer, cautions, warnings
from xlva.hosts.headless.what_if import fill_data_tables
from xlva.hosts.headless.workbook import read_workbook


@dataclass(frozen=True)
class Calculation:
    # The same workbook, with the result of each formula stored beside it.
    book: bytes
    errors: tuple[CellError, ...]
    # One line each on results that are no errors but may mislead, such as a table cut short.
    warnings: tuple[str, ...]
    # An array formula counts once.
    formula_count: int
    # Only VA_CHECK can show these in a cell.
    cautions: tuple[str, ...] = ()


def calculate(book: bytes) -> Calculation:
    """Calculate every formula of an .xlsx or .xlsm file. No stored result is trusted."""
    package = Package(book)
    model = Model(read_workbook(package))
    fill_data_tables(model)
    results = model.results()
    return Calculation(
        package.with_parts(_patched_sheets(model, results)),
        tuple(Explainer(model, results).errors()),
        tuple(warnings(model)),
        len(model.book.formulas),
        tuple(cautions(model)),
    )


def _patched_sheets(model: Model, results: dict[Cell, Value]) -> dict[str, bytes]:
    formulas = model.book.formulas
    vacated = {cell: None for formula in formulas.values() for cell in formula.area.cells()}
    values: dict[str, dict[Cell, Value]] = defaultdict(dict)
    for cell, value in (vacated | results).items():
        values[cell.sheet][cell] = value
    resized = {cell: model.area(cell) for cell, f in formulas.items() if model.area(cell) != f.area}
    return {
        sheet.part: patched(sheet, values[sheet.name], resized)
        for sheet in model.book.sheets.values()
        if sheet.name in values
    }
