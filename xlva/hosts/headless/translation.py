"""Rewrites a cell's formula as one that the engine calculates the way Excel does.

The XLVA. functions in the result are those of `engine`.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import reduce

from xlva.hosts.headless.corrections import CORRECTIONS
from xlva.hosts.headless.grid import LAST_COLUMN, LAST_ROW, Area, Cell
from xlva.hosts.headless.native import is_builtin
from xlva.hosts.headless.operators import ROUNDED, SPELLED, with_fifteen_digits
from xlva.hosts.headless.references import a1_text
from xlva.hosts.headless.resolution import Resolver
from xlva.hosts.headless.shapes import is_table, may_be_table, may_differ_in_size
from xlva.hosts.headless.signatures import CONDITIONALS, SELECTORS, TOTALS, takes_value
from xlva.hosts.headless.stretching import PICKERS
from xlva.hosts.headless.syntax import (
    Call,
    Expression,
    FormulaError,
    Term,
    nearest_hint,
    unsupported,
)
from xlva.hosts.headless.workbook import Kind, Table, Workbook
from xlva.udfs.declaration import FUNCTIONS

MAX_RANGE_CELLS = 20_000_000


class _Wants(Enum):
    """What Excel makes of a range at some place in a formula that is not an array formula."""

    VALUE = auto()
    RANGE = auto()
    # Within a total such as SUM: the range if it stands alone, one value if it is in arithmetic.
    RANGE_IF_ALONE = auto()
    VALUE_IN_TOTAL = auto()


@dataclass
class Translation:
    text: str = ""
    # Why there is no text.
    problem: FormulaError | None = None
    areas_read: list[Area] = field(default_factory=list)
    spills_read: set[Cell] = field(default_factory=set)
    tables_read: set[Table] = field(default_factory=set)
    unknown_names: list[str] = field(default_factory=list)
    # Reads whole columns or rows, so any spill may lengthen what it reads.
    reads_whole_lines: bool = False
    # Calculated as an array formula, though it is not marked as one and Excel would not.
    needs_marking_as_array: bool = False


def translate(
    book: Workbook, cell: Cell, number: int, arrays: Mapping[Cell, Area], lifted: Container[int]
) -> Translation:
    """`number` identifies the cell to the engine. `lifted` holds the calls known to get tables."""
    if book.formulas[cell].kind is Kind.DATA_TABLE:
        return Translation(f"XLVA.GIVEN({number})")
    resolver = Resolver(book, cell, arrays)
    result = Translation(
        spills_read=resolver.spills_read,
        tables_read=resolver.tables_read,
        unknown_names=resolver.unknown_names,
    )
    try:
        writer = _Writer(book, cell, number, arrays, lifted, result)
        result.text = writer.expression(resolver.resolve(), _Wants.VALUE)
    except FormulaError as problem:
        result.problem = problem
    except RecursionError:
        result.problem = unsupported("A formula whose names nest this deep")
    return result


@dataclass
class _Writer:
    book: Workbook
    cell: Cell
    number: int
    arrays: Mapping[Cell, Area]
    lifted: Container[int]
    result: Translation
    _sites: int = 0

    def expression(self, terms: Expression, wants: _Wants) -> str:
        if len(terms) == 1:
            return self._term(terms[0], wants)
        if not may_differ_in_size(terms):
            return self._terms(with_fifteen_digits(terms), wants)
        site = self._next_site()
        if site in self.lifted:
            return self._padded(terms, wants, site)
        text = self._terms(with_fifteen_digits(terms), wants)
        return _written("XLVA.FITS", f"{self.number},{site}", text)

    def _padded(self, terms: Expression, wants: _Wants, site: int) -> str:
        """Bring the operands to one size, calculating each once."""
        wants = _Wants.VALUE_IN_TOTAL if wants is _Wants.RANGE_IF_ALONE else wants
        names = {i: f"_T{site}_{i}" for i, term in enumerate(terms) if may_be_table(term)}
        bound = [f"{name},{self._term(terms[i], wants)}" for i, name in names.items()]
        operands = list(terms)
        for position, i in enumerate(names):
            operands[i] = _written("XLVA.PADDED", str(position), *names.values())
        return _written("LET", *bound, self._terms(with_fifteen_digits(tuple(operands)), wants))

    def _next_site(self) -> int:
        self._sites += 1
        return self._sites

    def _terms(self, terms: Expression, wants: _Wants) -> str:
        if ":" in terms:
            wants = _Wants.RANGE
        elif wants is _Wants.RANGE_IF_ALONE and len(terms) > 1:
            wants = _Wants.VALUE_IN_TOTAL
        return "".join(self._term(term, wants) for term in terms)

    def _term(self, term: Term, wants: _Wants) -> str:
        match term:
            case Area():
                return self._area(term, wants)
            case Call():
                return self._call(term, wants)
        return term if isinstance(term, str) else term.text

    def _area(self, area: Area, wants: _Wants) -> str:
        if area.size > 1 and self._intersects(wants):
            return self._own_cell_in(area)
        if area.size > 1 and wants is _Wants.VALUE_IN_TOTAL:
            kind = self.book.formulas[self.cell].kind
            self.result.needs_marking_as_array = kind in (Kind.PLAIN, Kind.INTERSECTING)
        area = self._bounded(area)
        if area.size > MAX_RANGE_CELLS:
            raise unsupported(f"A range of more than {MAX_RANGE_CELLS:,} cells")
        self.result.areas_read.append(area)
        return a1_text(area)

    def _bounded(self, area: Area) -> Area:
        """Cut whole columns or rows to one length. The engine would cut each to its own."""
        if area.height < LAST_ROW and area.width < LAST_COLUMN:
            return area
        self.result.reads_whole_lines = True
        others = (array for anchor, array in self.arrays.items() if anchor != self.cell)
        used = reduce(Area.joined, others, self.book.extent)
        return area._replace(
            bottom=used.bottom if area.height == LAST_ROW else area.bottom,
            right=used.right if area.width == LAST_COLUMN else area.right,
        )

    def _intersects(self, wants: _Wants) -> bool:
        return wants is _Wants.VALUE and self.book.formulas[self.cell].kind is Kind.INTERSECTING

    def _own_cell_in(self, area: Area) -> str:
        row = area.top if area.height == 1 else self.cell.row
        column = area.left if area.width == 1 else self.cell.column
        own = Cell(area.sheet, row, column).area()
        return self._area(own, _Wants.RANGE) if own.overlaps(area) else "#VALUE!"

    def _call(self, call: Call, wants: _Wants) -> str:
        name, arguments = call.name, call.arguments
        if name in (ROUNDED, SPELLED):
            return _written(name, self._terms(arguments[0], wants))
        site = self._next_site()
        if not name:
            return f"({self.expression(arguments[0], wants)})"
        if name in FUNCTIONS:
            # The engine would pass a skipped argument as 0.
            given = (self.expression(a, _Wants.RANGE) or "XLVA.BLANK()" for a in arguments)
            return _written(name, str(self.number), *given)
        if call.local:
            return _written(name, *(self.expression(a, _Wants.RANGE) for a in arguments))
        if special := self._special(call, wants):
            return special
        if name not in CORRECTIONS and not is_builtin(name):
            hint = nearest_hint(name, FUNCTIONS)
            raise FormulaError("#NAME?", f"xlva calc does not have the function {name}.{hint}")
        texts = [
            self.expression(argument, _argument_wants(name, position, wants))
            for position, argument in enumerate(arguments)
        ]
        if name in ("CONCAT", "CONCATENATE"):
            texts = [text and _written(SPELLED, text) for text in texts]
        if name in CONDITIONALS and sum(any(map(may_be_table, a)) for a in arguments) < 2:
            return _written(name, *texts)
        # Known from the text, this saves calculating the workbook once more.
        picks_by_cell = name in PICKERS and any(map(is_table, arguments[:1]))
        if site in self.lifted or (picks_by_cell and not self._intersects(wants)):
            if name in ("OFFSET", "INDIRECT", "SUBTOTAL", "AGGREGATE"):
                raise unsupported(f"{name} of a list of values")
            skipped = "".join("0" if text else "1" for text in texts)
            return _written("XLVA.EACH", f'"{name}"', f'"{skipped}"', *filter(None, texts))
        for position, argument in enumerate(arguments[: 1 if name in CONDITIONALS else None]):
            if takes_value(name, position) and any(map(may_be_table, argument)):
                texts[position] = _written("XLVA.ONE", f"{self.number},{site}", texts[position])
        if name == "INDEX" and arguments and _is_cell_function(arguments[0]):
            # The engine would take a failed call for a table of one cell, and give #REF!.
            table = f"_T{site}"
            picked = _written(name, table, *texts[1:])
            return _written("LET", table, texts[0], f"IF(TYPE({table})=16,{table},{picked})")
        return _written(name, *texts)

    def _special(self, call: Call, wants: _Wants) -> str | None:
        """The text for a call that the engine lacks or gets wrong."""
        formula = self.book.formulas[self.cell]
        match call.name, call.arguments:
            case "SINGLE", ((Area() as area,),):
                return self._own_cell_in(area)
            case "SINGLE", (argument,):
                return _written("XLVA.FIRST", self.expression(argument, _Wants.RANGE))
            case "FORMULATEXT", ((Area() as area,),):
                return self._formula_text(area.corner)
            # These do not read the cells, but the engine would see a circular reference.
            case "ROWS" | "COLUMNS", ((Area() as area,),):
                return str(area.height if call.name == "ROWS" else area.width)
            case "ROW" | "COLUMN", () if formula.kind is Kind.FIXED_ARRAY:
                return _numbers(call.name, formula.area)
            case "ROW" | "COLUMN", ((Area() as area,),):
                cells = area.corner.area() if self._intersects(wants) else self._bounded(area)
                return _numbers(call.name, cells)
            case "ROW" | "COLUMN", (argument,) if not self._intersects(wants):
                text = self.expression(argument, _Wants.RANGE)
                shape = f"ROWS({text}),1" if call.name == "ROW" else f"1,COLUMNS({text})"
                return f"SEQUENCE({shape},{call.name}({text}))"
            case "COUNTBLANK", ((Area() as area,),):
                beyond = area.size - self._bounded(area).size
                return f"({beyond}+COUNTBLANK({self._area(area, _Wants.RANGE)}))"
            case "SUBTOTAL" | "AGGREGATE", arguments:
                for area in _areas(arguments):
                    hidden = self.book.sheets[area.sheet.lower()].hidden_rows
                    if any(area.top <= row <= area.bottom for row in hidden):
                        raise unsupported(f"{call.name} over hidden rows")
        return None

    def _formula_text(self, cell: Cell) -> str:
        formula = self.book.formulas.get(cell)
        if formula is None:
            return "#N/A"
        if formula.origin != cell:
            raise unsupported("FORMULATEXT of a formula filled from another cell")
        text = "=" + formula.text.replace('"', '""').replace("_xlfn.", "")
        return f'"{{{text}}}"' if formula.kind is Kind.FIXED_ARRAY else f'"{text}"'


def _written(function: str, *arguments: str) -> str:
    return f"{function}({','.join(arguments)})"


def _is_cell_function(terms: Expression) -> bool:
    return len(terms) == 1 and isinstance(terms[0], Call) and terms[0].name in FUNCTIONS


def _argument_wants(function: str, position: int, wants: _Wants) -> _Wants:
    if wants is _Wants.RANGE:
        return wants
    if function in TOTALS:
        return _Wants.RANGE_IF_ALONE
    if function in CONDITIONALS | SELECTORS and position > 0:
        return wants
    if not takes_value(function, position):
        return _Wants.RANGE
    return wants if wants is _Wants.VALUE else _Wants.VALUE_IN_TOTAL


def _areas(arguments: tuple[Expression, ...]) -> Iterator[Area]:
    for argument in arguments:
        for term in argument:
            if isinstance(term, Area):
                yield term
            elif isinstance(term, Call):
                yield from _areas(term.arguments)


def _numbers(function: str, area: Area) -> str:
    """What ROW or COLUMN gives for an area."""
    if function == "ROW":
        return f"SEQUENCE({area.height},1,{area.top})" if area.height > 1 else str(area.top)
    return f"SEQUENCE(1,{area.width},{area.left})" if area.width > 1 else str(area.left)
