"""Explains each error cell, and warns of results that may not be what the user meant."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from xlva.hosts.headless.grid import CIRCULAR, Area, Cell, Error, Value
from xlva.hosts.headless.model import Model
from xlva.hosts.headless.syntax import nearest_hint
from xlva.hosts.headless.workbook import Kind

_USUAL_CAUSES = {
    "#DIV/0!": "The formula divides by zero or by a blank cell.",
    "#N/A": "The formula looks up a value that is not there, or calls NA().",
    "#NAME?": "The formula uses a name or a feature that xlva calc does not know.",
    "#NUM!": "A number is too large, or outside the range that a function allows.",
    "#REF!": "The formula refers to cells that were deleted or lie outside a range.",
    "#VALUE!": "A value is of the wrong kind or size, such as text where a number is needed.",
    "#CALC!": "The formula gives an empty table.",
}


@dataclass(frozen=True)
class CellError:
    sheet: str
    address: str
    code: str
    reason: str


class Explainer:
    def __init__(self, model: Model, results: dict[Cell, Value]) -> None:
        self._model = model
        values = model.book.constants | results
        self._errors = {cell: value for cell, value in values.items() if isinstance(value, Error)}
        self._sorted = sorted(self._errors)
        arrays = model.arrays if self._errors else {}
        self._anchors = {c: anchor for anchor, area in arrays.items() for c in area.cells()}
        self._anchors |= {anchor: anchor for anchor in model.book.formulas}
        self._origins: dict[Cell, Cell] = {}
        self._in_loop: set[Cell] = set()

    def errors(self) -> Iterator[CellError]:
        """In the order of the sheets, and row by row."""
        tabs = {sheet.name: index for index, sheet in enumerate(self._model.book.sheets.values())}
        for cell in sorted(self._errors, key=lambda cell: (tabs[cell.sheet], cell)):
            error, origin = self._errors[cell], self._origin(cell)
            reason = f"The error comes from {origin}."
            if origin == cell or cell in self._in_loop:
                reason = self._cause(cell)
            yield CellError(cell.sheet, cell.address, error.code, reason)

    def _cause(self, cell: Cell) -> str:
        error = self._errors[cell]
        if cell in self._model.book.constants:
            return "The cell holds a pasted error, not a formula. Enter a value."
        if error == CIRCULAR:
            through = self._source(cell) or cell
            return f"Circular reference: the formula depends on itself through {through}."
        return self._own_cause(cell) or _USUAL_CAUSES.get(error.code, "The formula gives it.")

    def _own_cause(self, cell: Cell) -> str | None:
        """A cause that is known to lie in the cell's own formula."""
        model, code = self._model, self._errors[cell].code
        anchor = self._anchors.get(cell, cell)
        translation, needed = model.translations[anchor], model.result_area(anchor)
        if translation.problem:
            return translation.problem.reason
        if model.book.formulas[anchor].kind is Kind.DATA_TABLE:
            return (
                "The what-if data table's formula fails for this input, reads another data table, "
                "or has an input cell that is deleted or holds a formula."
            )
        if anchor in model.obstacles:
            return f"The result needs {_shape(needed)}, but {model.obstacles[anchor]}."
        if code == "#N/A" and (
            cell.row > needed.bottom > needed.top or cell.column > needed.right > needed.left
        ):
            area = model.area(anchor).address
            return f"The array formula in {area} gives only {_shape(needed)}. Make it that size."
        if code == "#NAME?" and translation.unknown_names:
            name = translation.unknown_names[0]
            hint = nearest_hint(name, (known for _, known in model.book.names))
            return f"The name {name} is not defined.{hint}"
        if code == "#VALUE!" and (failure := model.failure(anchor)):
            source = self._first_error(translation.areas_read, None)
            return failure + (f" There is an error in {source}." if source else "")
        return None

    def _origin(self, cell: Cell) -> Cell:
        """Where the error that a cell shows arose."""
        trail: dict[Cell, None] = {}
        while cell not in self._origins and cell not in trail:
            trail[cell] = None
            source = self._source(cell)
            if source in trail:
                steps = list(trail)
                self._in_loop.update(steps[steps.index(source) :])
            cell = source or cell
        origin = self._origins.get(cell, cell)
        self._origins |= dict.fromkeys(trail, origin)
        return origin

    def _source(self, cell: Cell) -> Cell | None:
        """The cell that an error is handed on from."""
        if cell in self._model.book.constants:
            return None
        anchor, error = self._anchors.get(cell, cell), self._errors[cell]
        if anchor != cell and self._model.result_area(anchor).size == 1:
            return anchor if anchor in self._errors else None
        if self._own_cause(cell):
            return None
        return self._first_error(self._model.translations[anchor].areas_read, error)

    def _first_error(self, areas: list[Area], error: Error | None) -> Cell | None:
        for area in areas:
            start = bisect_left(self._sorted, area.corner)
            end = bisect_left(self._sorted, (area.sheet, area.bottom, area.right + 1))
            for cell in map(self._sorted.__getitem__, range(start, end)):
                if area.left <= cell.column <= area.right and error in (None, self._errors[cell]):
                    return cell
        return None


def warnings(model: Model) -> Iterator[str]:
    book = model.book
    if book.rounds_as_displayed:
        yield "The workbook sets 'precision as displayed', which xlva calc ignores."
    for cell, formula in book.formulas.items():
        area, needed = model.area(cell), model.result_area(cell)
        if formula.kind is Kind.FIXED_ARRAY and area.joined(needed) != area:
            yield (
                f"{cell} shows only part of its result, which has {_shape(needed)}. "
                f"Extend the array formula from {area.address} to {area.joined(needed).address}."
            )
        elif model.translations[cell].needs_marking_as_array and area.size == 1:
            yield (
                f"{cell} was calculated over whole ranges, which Excel does only in an array "
                "formula. Enter it as one, or use SUMPRODUCT."
            )
    tables = {table for each in model.translations.values() for table in each.tables_read}
    for table in sorted(tables, key=lambda table: table.name):
        below = table.area._replace(top=table.area.bottom + 1, bottom=table.area.bottom + 1)
        if not table.total_rows and all(cell in book.constants for cell in below.cells()):
            yield (
                f"Table {table.name} ends at row {table.area.bottom} of {below.sheet}, so formulas "
                "do not see the rows below it. Extend the table if they belong to it."
            )


def cautions(model: Model) -> Iterator[str]:
    """Each caution of the VA_ functions once, with the first cell that gave it."""
    first_cells: dict[str, Cell] = {}
    for cell in model.book.formulas:
        for text in model.cautions(cell):
            first_cells.setdefault(text, cell)
    return (f"{cell}  Caution: {text}" for text, cell in first_cells.items())


def _shape(area: Area) -> str:
    """
    >>> _shape(Area("Sheet", 1, 1, 12, 1))
    '12 rows and 1 column'
    """
    rows, columns = area.height, area.width
    return f"{rows:,} row{'s' * (rows > 1)} and {columns:,} column{'s' * (columns > 1)}"
