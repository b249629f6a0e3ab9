"""What a workbook holds that bears on calculation: constants, formulas, names and tables."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from functools import cached_property
from xml.etree.ElementTree import Element

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from xlva.hosts.headless.grid import Area, Cell, Error, Value
from xlva.hosts.headless.package import Package, damaged, reading_xml, relationship_id, unescaped
from xlva.hosts.headless.sheet_xml import TRUE, Sheet, SheetReader, check_cell_count

_SHEET_NAME = re.compile(r"[^\\/*?:\[\]]+")


class Kind(Enum):
    # Not marked as an array, and new: it spills if it gives a table.
    PLAIN = auto()
    # Not marked as an array, and saved by a spreadsheet or filled across cells. Where it needs
    # one value and names a range, it means the cell in its own row or column.
    INTERSECTING = auto()
    FIXED_ARRAY = auto()
    DYNAMIC_ARRAY = auto()
    DATA_TABLE = auto()


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    kind: Kind
    # The cells that it fills in the file.
    area: Area
    # The cell that the text was written for: another, if the formula is shared.
    origin: Cell
    shared: bool = False
    # The cells in which a what-if data table tries the values above it, and those beside it.
    row_input: Cell | None = None
    column_input: Cell | None = None


@dataclass(frozen=True)
class Table:
    name: str
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    total_rows: int

    @property
    def body(self) -> Area:
        area = self.area
        return area._replace(top=area.top + self.header_rows, bottom=area.bottom - self.total_rows)


@dataclass
class Workbook:
    """Sheets, tables and names are keyed in lower case, since formulas ignore case."""

    epoch: datetime
    rounds_as_displayed: bool
    sheets: dict[str, Sheet] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    # By the sheet that a name belongs to, or "" for the whole workbook, and then the name.
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    constants: dict[Cell, Value] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)

    @cached_property
    def extent(self) -> Area:
        """The rows and columns that any sheet uses."""
        cells = [*self.constants, *self.formulas]
        last_row = max((cell.row for cell in cells), default=1)
        return Area("", 1, 1, last_row, max((cell.column for cell in cells), default=1))


def read_workbook(package: Package) -> Workbook:
    with reading_xml():
        return _read(package)


def _read(package: Package) -> Workbook:
    main = package.workbook_part()
    root = package.tree(main)
    links = package.links(main)
    from_1904 = any(e.get("date1904") in TRUE for e in root.iterfind("{*}workbookPr"))
    rounds = any(e.get("fullPrecision", "1") not in TRUE for e in root.iterfind("{*}calcPr"))
    book = Workbook(MAC_EPOCH if from_1904 else WINDOWS_EPOCH, rounds)
    strings = [
        unescaped("".join(t.text or "" for t in item.findall("{*}t") + item.findall("{*}r/{*}t")))
        for link in links.values()
        if link.kind == "sharedStrings"
        for item in package.tree(link.part).iterfind("{*}si")
    ]
    tabs = root.findall("{*}sheets/{*}sheet")
    for tab in tabs:
        link = links[relationship_id(tab)]
        if link.kind == "worksheet":
            sheet = Sheet(tab.attrib["name"], link.part, package.xml(link.part))
            SheetReader(sheet, strings, book.epoch).read()
            _add_sheet(book, sheet)
            for attached in package.links(link.part).values():
                if attached.kind == "table":
                    table = _table(sheet.name, package.tree(attached.part))
                    book.tables[table.name.lower()] = table
    for name in root.iterfind("{*}definedNames/{*}definedName"):
        index = name.get("localSheetId")
        scope = "" if index is None else tabs[int(index)].attrib["name"]
        book.names[scope.lower(), name.attrib["name"].lower()] = (name.text or "").lstrip("=")
    if not book.sheets:
        raise damaged("it lists no worksheet")
    return book


def _table(sheet: str, root: Element) -> Table:
    return Table(
        root.get("displayName") or root.attrib["name"],
        Area.parse(sheet, root.attrib["ref"]),
        tuple(unescaped(c.attrib["name"]) for c in root.iterfind("{*}tableColumns/{*}tableColumn")),
        header_rows=int(root.get("headerRowCount", 1)),
        total_rows=int(root.get("totalsRowCount", 0)),
    )


def _add_sheet(book: Workbook, sheet: Sheet) -> None:
    taken = any(sheet.part == other.part for other in book.sheets.values())
    if taken or sheet.name.lower() in book.sheets or not _SHEET_NAME.fullmatch(sheet.name):
        raise damaged(f"sheet {sheet.name!r} is listed twice or has a name that Excel forbids")
    book.sheets[sheet.name.lower()] = sheet
    formulas = _formulas(sheet)
    book.formulas |= formulas
    check_cell_count(sum(len(each.cells) for each in book.sheets.values()))
    check_cell_count(sum(formula.area.size for formula in book.formulas.values()))
    # The values in an array's cells are results of an earlier calculation.
    results = {cell for formula in formulas.values() for cell in formula.area.cells()}
    for cell, stored in sheet.cells.items():
        if stored.value is not None and cell not in results:
            book.constants[cell] = stored.value


def _formulas(sheet: Sheet) -> dict[Cell, Formula]:
    written = {cell: stored.formula for cell, stored in sheet.cells.items() if stored.formula}
    masters = {f.attributes.get("si"): cell for cell, f in written.items() if f.text}
    copies = Counter(f.text for f in written.values())
    formulas = {}
    for cell, element in written.items():
        stored, form = sheet.cells[cell], element.attributes.get("t")
        area, origin = cell.area(), cell
        if form == "dataTable":
            formulas[cell] = _data_table(cell, element.attributes)
            continue
        if form == "array":
            area = _filled_area(cell, element.attributes)
            kind = Kind.DYNAMIC_ARRAY if stored.dynamic else Kind.FIXED_ARRAY
        elif form == "shared":
            kind = Kind.INTERSECTING
            origin = cell if element.text else masters.get(element.attributes.get("si"), cell)
        elif not element.text:
            # Excel leaves an empty formula in the cells that a volatile array fills.
            continue
        else:
            calculated = stored.value is not None and not isinstance(stored.value, Error)
            kind = Kind.INTERSECTING if calculated or copies[element.text] > 1 else Kind.PLAIN
        text = unescaped(written[origin].text).removeprefix("=")
        formulas[cell] = Formula(text, kind, area, origin, shared=form == "shared")
    return formulas


def _filled_area(cell: Cell, attributes: dict[str, str]) -> Area:
    area = Area.parse(cell.sheet, attributes.get("ref", cell.address))
    if area.corner != cell:
        raise damaged(f"the array formula in {cell} claims to fill {area.address}")
    return area


def _data_table(cell: Cell, attributes: dict[str, str]) -> Formula:
    inputs: list[Cell | None] = [None, None]
    if attributes.get("del1") not in TRUE and attributes.get("del2") not in TRUE:
        inputs[0] = Cell.parse(cell.sheet, attributes["r1"])
        if attributes.get("dt2D") in TRUE:
            inputs[1] = Cell.parse(cell.sheet, attributes["r2"])
        elif attributes.get("dtr") not in TRUE:
            inputs.reverse()
    area = _filled_area(cell, attributes)
    return Formula("", Kind.DATA_TABLE, area, cell, row_input=inputs[0], column_input=inputs[1])
