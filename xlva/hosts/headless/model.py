"""Calculates a workbook again and again until its arrays have their final sizes."""

from collections.abc import Iterable, Mapping
from itertools import islice

from xlva.errors import InputError
from xlva.hosts.headless.engine import Engine, array_part
from xlva.hosts.headless.grid import CIRCULAR, LAST_COLUMN, LAST_ROW, Area, Cell, Rows, Value
from xlva.hosts.headless.sheet_xml import check_cell_count
from xlva.hosts.headless.translation import Translation, translate
from xlva.hosts.headless.workbook import Kind, Workbook

MAX_PASSES = 200
# A formula for each cell of a large array takes longer than one more pass, so its result is
# pasted in as constants. If it is ever calculated again, as in a loop, it gets those formulas.
_FEWEST_PASTED_CELLS = 5000


class Model:
    """A calculated workbook."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.translations: dict[Cell, Translation] = {}
        # The area that each formula fills, if more than its own cell.
        self.arrays = {cell: f.area for cell, f in book.formulas.items() if f.area.size > 1}
        # Why a formula's table has no room.
        self.obstacles: dict[Cell, str] = {}
        self._cells = list(book.formulas)
        self._numbers = {cell: number for number, cell in enumerate(self._cells)}
        self._engine = Engine(book)
        # The result that was pasted in for each large array, or None until then.
        self._pasted: dict[Cell, Rows | None] = {
            anchor: None
            for anchor, area in self.arrays.items()
            if area.size >= _FEWEST_PASTED_CELLS
            and book.formulas[anchor].kind is Kind.FIXED_ARRAY
            and not self._numbers.keys() & islice(area.cells(), 1, None)
        }
        self._fill({}, {x: area for x, area in self.arrays.items() if x not in self._pasted})
        self._settle(set(self._cells))

    def results(self) -> dict[Cell, Value]:
        """The value of every cell that a formula fills."""
        return {c: self.value(c) for anchor in self._cells for c in self.area(anchor).cells()}

    def value(self, cell: Cell) -> Value:
        return self._engine.value(cell)

    def is_calculated(self, cell: Cell) -> bool:
        return cell in self._numbers or any(map(cell.area().overlaps, self.arrays.values()))

    def what_if(self, inputs: Mapping[Cell, Value], result: Cell) -> Value:
        """The value that a cell would have if some constants were different."""
        self._engine.set_constants(inputs)
        self._settle(set())
        value = self.value(result)
        self._engine.set_constants({cell: self.book.constants.get(cell) for cell in inputs})
        self._settle(set())
        return value

    def give(self, anchor: Cell, rows: Rows) -> None:
        """Fill a data table."""
        self._engine.given[self._numbers[anchor]] = rows
        self._settle({anchor})

    def area(self, anchor: Cell) -> Area:
        """The cells that a formula fills."""
        return self.arrays.get(anchor) or anchor.area()

    def result_area(self, anchor: Cell) -> Area:
        """The cells that a formula's result needs."""
        rows = self._engine.tables.get(self._numbers[anchor])
        return anchor.area(len(rows), len(rows[0])) if rows else anchor.area()

    def failure(self, anchor: Cell) -> str | None:
        """Why a VA_ call in a formula failed."""
        return self._engine.failures.get(self._numbers[anchor])

    def cautions(self, anchor: Cell) -> list[str]:
        return self._engine.cautions.get(self._numbers[anchor], [])

    def _settle(self, stale: set[Cell]) -> None:
        for _ in range(MAX_PASSES):
            self._translate(stale)
            self._engine.calculate()
            again = self._engine.newly_lifted | self._engine.wavering
            stale = {self._cells[number] for number in again} | self._spill()
            if not (self._paste(stale) or stale):
                return
        raise InputError(
            f"The result in {min(stale)} does not settle. "
            "Make it independent of the cells that it fills."
        )

    def _paste(self, stale: set[Cell]) -> bool:
        """Bring the cells of large arrays up to date, and say whether any changed."""
        changed = False
        for anchor in [anchor for anchor in self._pasted if anchor not in stale]:
            area, pasted = self.arrays[anchor], self._pasted[anchor]
            rows = self._engine.tables.get(self._numbers[anchor])
            is_sound = self.result_area(anchor) == area and self.value(anchor) != CIRCULAR
            if rows and is_sound and pasted is None:
                self._engine.paste(anchor, rows)
                self._pasted[anchor], changed = rows, True
            elif not (is_sound and rows is pasted):
                self._fill({}, {anchor: area})
                del self._pasted[anchor]
                changed = True
        return changed

    def _translate(self, cells: Iterable[Cell]) -> None:
        texts = {}
        for cell in cells:
            number = self._numbers[cell]
            lifted = self._engine.lifted.get(number, set())
            translation = translate(self.book, cell, number, self.arrays, lifted)
            self.translations[cell] = translation
            text = translation.problem.code if translation.problem else translation.text
            texts[cell] = f"XLVA.KEEP({number},{text})"
        self._engine.set_formulas(texts)

    def _spill(self) -> set[Cell]:
        """Give each result the room that it needs, and return the formulas that this affects."""
        arrays, obstacles = self._layout()
        resized = {anchor for anchor, _ in arrays.items() ^ self.arrays.items()}
        changed = resized | (obstacles.keys() ^ self.obstacles.keys())
        self._fill(
            {anchor: area for anchor, area in self.arrays.items() if anchor in resized},
            {anchor: area for anchor, area in arrays.items() if anchor in resized},
        )
        self.arrays, self.obstacles = arrays, obstacles
        self._engine.blocked = {self._numbers[anchor] for anchor in obstacles}
        if not changed:
            return changed
        return changed | {
            cell
            for cell, translation in self.translations.items()
            if translation.reads_whole_lines or translation.spills_read & changed
        }

    def _fill(self, old: dict[Cell, Area], new: dict[Cell, Area]) -> None:
        """Move arrays from old areas to new ones. A formula written into an array's area stays."""
        parts: dict[Cell, str] = {}
        for anchor, area in new.items():
            cells = (cell for cell in area.cells() if cell not in self._numbers)
            parts |= dict.fromkeys(cells, array_part(self._numbers[anchor], anchor))
        vacated = {c for area in old.values() for c in area.cells() if c not in self._numbers}
        self._engine.set_constants(dict.fromkeys(vacated - parts.keys()))
        self._engine.set_formulas(parts)

    def _layout(self) -> tuple[dict[Cell, Area], dict[Cell, str]]:
        formulas = self.book.formulas
        fixed = (Kind.FIXED_ARRAY, Kind.DATA_TABLE)
        arrays = {cell: area for cell, area in self.arrays.items() if formulas[cell].kind in fixed}
        taken = {cell for area in arrays.values() for cell in area.cells()}
        obstacles = {}
        spilling = [self._cells[number] for number in sorted(self._engine.tables)]
        # As in Excel, a formula that already spilled in the file keeps its room.
        for anchor in sorted(spilling, key=lambda cell: formulas[cell].area.size == 1):
            if formulas[anchor].kind in fixed:
                continue
            area = self.result_area(anchor)
            check_cell_count(len(taken) + area.size)
            if obstacle := self._obstacle(area, taken):
                obstacles[anchor] = obstacle
            else:
                arrays[anchor] = area
                taken.update(area.cells())
        return arrays, obstacles

    def _obstacle(self, area: Area, taken: set[Cell]) -> str | None:
        book = self.book
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return "the sheet ends before that. Move the formula"
        if any(area.overlaps(table.area) for table in book.tables.values()):
            return "it cannot spill in an Excel table. Move the formula"
        for merged in book.sheets[area.sheet.lower()].merged:
            if area.overlaps(merged):
                return f"{merged.address} is merged. Unmerge it or move the formula"
        for cell in area.cells():
            used = cell in taken or cell in book.constants or cell in book.formulas
            if used and cell != area.corner:
                return f"{cell.address} is not empty. Clear it or move the formula"
        if book.formulas[area.corner].shared:
            return "a formula filled across cells cannot spill. Enter it again by itself"
        return None
