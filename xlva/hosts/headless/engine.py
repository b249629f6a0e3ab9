"""Runs a workbook on the formualizer engine, which orders the cells and has Excel's functions.

The engine is handed constants and translated formulas, never the file: its reader drops names
defined by formulas and the size of array formulas. Nor does it spill, which it limits to 10,000
cells. Each formula hands its result to XLVA.KEEP, and the other cells of an array fetch theirs.
"""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any, TypeVar

import formualizer
import openpyxl
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.workbook.defined_name import DefinedName

from xlva.errors import InputError
from xlva.hosts.headless.calls import Calls
from xlva.hosts.headless.grid import CIRCULAR, Area, Cell, Error, Rows, Value, stretched
from xlva.hosts.headless.native import (
    apply_to_each,
    configuration,
    from_engine,
    prepared,
    rows_from_engine,
    to_engine,
)
from xlva.hosts.headless.operators import ROUNDED, SPELLED, on_numbers, rounded, spelled
from xlva.hosts.headless.references import a1_area, a1_text, split_sheet
from xlva.hosts.headless.stretching import PICKERS, padded, picked
from xlva.hosts.headless.workbook import Workbook
from xlva.udfs.declaration import FUNCTIONS, CellFunction

_Entry = TypeVar("_Entry")


class Engine:
    """Formulas are known by their numbers, in the order of the workbook's."""

    def __init__(self, book: Workbook) -> None:
        # The formulas that gave more than one value.
        self.tables: dict[int, Rows] = {}
        # Why a formula's first failed VA_ call failed.
        self.failures: dict[int, str] = {}
        # The cautions of a formula's VA_ calls.
        self.cautions: dict[int, list[str]] = {}
        # The calls in a formula that were given a table where they take one value, and the
        # operators that may have been given tables of different sizes.
        self.lifted: dict[int, set[int]] = defaultdict(set)
        # The formulas in which the last calculation found more of those.
        self.newly_lifted: set[int] = set()
        # The formulas whose table changed in the last calculation after a part was fetched. In
        # what looks like a loop, the engine fetches again only if the first cell changed.
        self.wavering: set[int] = set()
        # The results of data tables.
        self.given: dict[int, Rows] = {}
        # The formulas whose table has no room.
        self.blocked: set[int] = set()
        self._pending_failures: dict[int, str] = {}
        self._pending_cautions: dict[int, list[str]] = defaultdict(list)
        self._fetched: set[int] = set()
        self._calls = Calls()
        self._interruption: BaseException | None = None
        self._config = configuration(from_1904=book.epoch == MAC_EPOCH)
        self._native = prepared(
            formualizer.Workbook.from_bytes(_skeleton(book), config=self._config)
        )
        self._register_functions()
        self.set_constants(book.constants)
        for table in book.tables.values():
            # Only INDIRECT needs this, and gives #REF! for a table that the engine refuses.
            with suppress(ValueError, RuntimeError, formualizer.ExcelEvaluationError):
                self._native.add_table(
                    table.name,
                    table.area.sheet,
                    table.area[1:],
                    table.columns,
                    header_row=table.header_rows > 0,
                    totals_row=table.total_rows > 0,
                )

    def set_constants(self, constants: Mapping[Cell, Value]) -> None:
        for start, values in _runs(constants):
            self._native.set_values_batch(*start, [[to_engine(value)] for value in values])

    def paste(self, corner: Cell, rows: Rows) -> None:
        """Write a table as constants, but for its first cell."""
        (sheet, top, left), ((_, *beside), *below) = corner, to_engine(rows)
        if beside:
            self._native.set_values_batch(sheet, top, left + 1, [beside])
        if below:
            self._native.set_values_batch(sheet, top + 1, left, below)

    def set_formulas(self, formulas: Mapping[Cell, str]) -> None:
        for start, texts in _runs(formulas):
            self._native.set_formulas_batch(*start, [[f"={text}"] for text in texts])

    def calculate(self) -> None:
        self.newly_lifted.clear()
        self.wavering.clear()
        self._fetched.clear()
        try:
            self._native.evaluate_all()
        except formualizer.ExcelEvaluationError as error:
            if self._interruption is None:
                raise InputError(f"The workbook needs Excel to calculate it: {error}") from None
        if self._interruption is not None:
            raise self._interruption

    def value(self, cell: Cell) -> Value:
        return from_engine(self._native.get_value(*cell))

    def _register_functions(self) -> None:
        callbacks: dict[str, Callable[..., Any]] = {
            "XLVA.KEEP": self._keep,
            "XLVA.PART": self._part,
            "XLVA.ONE": self._one,
            "XLVA.EACH": self._each,
            "XLVA.FITS": self._fits,
            "XLVA.PADDED": lambda position, *tables: to_engine(
                padded(int(position), list(map(rows_from_engine, tables)))
            ),
            "XLVA.FIRST": lambda result: to_engine(rows_from_engine(result)[0][0]),
            "XLVA.BLANK": lambda: None,
            "XLVA.GIVEN": lambda number: to_engine(self.given.get(int(number), Error("#N/A"))),
            ROUNDED: partial(on_numbers, rounded),
            SPELLED: partial(on_numbers, spelled),
        }
        callbacks |= {name: partial(self._call, function) for name, function in FUNCTIONS.items()}
        for name, callback in callbacks.items():
            self._native.register_function(name, partial(self._guarded, callback))

    def _guarded(self, callback: Callable[..., Any], *arguments: Any) -> Any:
        """The engine would turn any exception, even Ctrl+C, into #VALUE! and carry on."""
        try:
            return callback(*arguments)
        except BaseException as error:
            self._interruption = error
            self._native.cancel()
            return None

    def _call(self, function: CellFunction, number: float, *arguments: Any) -> Any:
        result, failure, cautions = self._calls.outcome(function, arguments)
        self._pending_cautions[int(number)] += cautions
        if failure:
            self._pending_failures.setdefault(int(number), failure)
        return to_engine(result)

    def _keep(self, number: float, result: Any) -> Any:
        key = int(number)
        # A formula that gives a blank shows 0.
        rows: Rows = [[0.0 if x is None else x for x in row] for row in rows_from_engine(result)]
        if self.tables.pop(key, rows[:1]) != rows and key in self._fetched:
            self.wavering.add(key)
        self.cautions[key] = self._pending_cautions.pop(key, [])
        self.failures.pop(key, None)
        if key in self._pending_failures:
            self.failures[key] = self._pending_failures.pop(key)
        if len(rows) > 1 or len(rows[0]) > 1:
            self.tables[key] = rows
        return to_engine(Error("#SPILL!") if key in self.blocked else rows[0][0])

    def _part(self, number: float, down: float, across: float, corner: Any) -> Any:
        """`corner` is the value of the array's first cell, which so is calculated first."""
        self._fetched.add(int(number))
        rows = self.tables.get(int(number))
        if rows is None or from_engine(corner) == CIRCULAR != rows[0][0]:
            return corner
        return to_engine(stretched(rows, int(down), int(across)))

    def _one(self, number: float, site: float, argument: Any) -> Any:
        rows = rows_from_engine(argument)
        if len(rows) > 1 or len(rows[0]) > 1:
            self._lift(number, site)
        return to_engine(rows[0][0])

    def _fits(self, number: float, site: float, result: Any) -> Any:
        """#VALUE! is the engine's only sign that operands differ in size."""
        if any(Error("#VALUE!") in row for row in rows_from_engine(result)):
            self._lift(number, site)
        return result

    def _lift(self, number: float, site: float) -> None:
        self.lifted[int(number)].add(int(site))
        self.newly_lifted.add(int(number))

    def _each(self, function: str, skipped: str, *arguments: Any) -> Any:
        given = map(rows_from_engine, arguments)
        tables = [None if flag == "1" else next(given) for flag in skipped]
        if function in PICKERS:
            return to_engine(picked(function, tables))
        return to_engine(apply_to_each(function, tables, self._config))


def array_part(number: int, anchor: Cell) -> str:
    """The formula for the cells of an array other than its first."""
    corner = a1_text(anchor.area())
    return f"XLVA.PART({number},ROW()-{anchor.row},COLUMN()-{anchor.column},{corner})"


def _runs(entries: Mapping[Cell, _Entry]) -> Iterator[tuple[Cell, list[_Entry]]]:
    """Unbroken stretches down a column, which the engine takes faster than single cells."""
    cells = sorted(entries, key=lambda cell: (cell.sheet, cell.column, cell.row))
    for _, run in groupby(enumerate(cells), lambda x: (x[1].sheet, x[1].column, x[1].row - x[0])):
        stretch = [cell for _, cell in run]
        yield stretch[0], [entries[cell] for cell in stretch]


def _skeleton(book: Workbook) -> bytes:
    """An empty workbook with the sheets, and with the named ranges for the sake of INDIRECT."""
    skeleton = openpyxl.Workbook()
    skeleton.remove(skeleton.active)
    skeleton.epoch = book.epoch
    scopes = {key: skeleton.create_sheet(sheet.name) for key, sheet in book.sheets.items()}
    scopes[""] = skeleton
    ranges: dict[tuple[str, str], Area | None] = {
        ("", name): table.body for name, table in book.tables.items()
    }
    for key, definition in book.names.items():
        prefix, cells = split_sheet(definition)
        sheet = book.sheets.get((prefix or "").lower())
        if sheet and (area := a1_area(sheet.name, cells)) == a1_area(sheet.name, cells, 1, 1):
            ranges[key] = area
    for (scope, name), area in ranges.items():
        if area and scope in scopes:
            scopes[scope].defined_names[name] = DefinedName(name, attr_text=a1_text(area))
    file = io.BytesIO()
    skeleton.save(file)
    return file.getvalue()
