"""A workbook under construction: its sheets, cells and names."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from copy import copy

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.utils import coordinate_to_tuple, get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from xlva.lives import Table
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.names import check_name
from xlva.workbooks.toolkit.styles import GENERAL, Style, aligned, named_styles

# Rises when a name, sheet or table of a released template moves or changes its meaning.
FORMAT_VERSION = 2

# Heights are in points, and widths in digits of the default font.
ROW_HEIGHT = 15
_LINE_HEIGHT = 13
_MARGIN_WIDTH = 1.5


class Formula(str):
    """Text that is to be calculated. Any other text stays text, even if it starts with =.

    `{row}` stands for the number of the formula's own row, and `{above}` for the cell above it.
    """


Content = Formula | str | float | None


class Book:
    def __init__(self, title: str, mortality: Mapping[str, Table] | None = None) -> None:
        # The user's tables by sex, in place of the built-in ones.
        self.mortality = mortality or {}
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.active)
        self.workbook.properties.title = title
        for style in named_styles():
            self.workbook.add_named_style(style)
        self._names: list[str] = []
        self._looks: dict[tuple[object, ...], object] = {}

    def add_sheet(
        self, name: str, title: str, subtitle: Content, widths: Sequence[float]
    ) -> "Sheet":
        """`widths` start at column B, after the margin. Rows 1 and 2 hold the titles."""
        sheet = Sheet(self, self.workbook.create_sheet(name), [_MARGIN_WIDTH, *widths])
        sheet.put(sheet.at("B1"), title, Style.TITLE)
        sheet.put(sheet.at("B2"), subtitle, Style.SUBTITLE)
        sheet.set_height(1, 30)
        if len(self.workbook.worksheets) == 1:
            version = sheet.at("B1").cell(0, len(widths) - 1)
            sheet.put(version, FORMAT_VERSION, Style.SUBTITLE, '"Format "0', right=True)
            self.define("FormatVersion", version)
        return sheet

    def dress(
        self, cell: Cell, style: Style, number_format: str, right: bool = False, wrap: bool = False
    ) -> None:
        """Each look is worked out once, since openpyxl is slow to find one among the book's."""
        if (look := (style, number_format, right, wrap)) not in self._looks:
            cell.style, cell.number_format = style.value, number_format
            if right or wrap:
                cell.alignment = aligned("right" if right else "left", wrap=wrap)
            self._looks[look] = cell._style
        cell._style = copy(self._looks[look])

    def define(self, name: str, meaning: Area | Formula) -> None:
        self.reserve(name)
        self.workbook.defined_names[name] = DefinedName(name, attr_text=str(meaning).lstrip("="))

    def reserve(self, name: str) -> None:
        check_name(name, self._names)
        self._names.append(name)


class Sheet:
    def __init__(self, book: Book, worksheet: Worksheet, widths: Sequence[float]) -> None:
        self.book, self.worksheet, self._widths = book, worksheet, widths
        worksheet.sheet_view.showGridLines = False
        worksheet.sheet_format.defaultRowHeight = ROW_HEIGHT
        worksheet.sheet_format.customHeight = True
        for column, width in enumerate(widths, 1):
            worksheet.column_dimensions[get_column_letter(column)].width = width

    def at(self, address: str) -> Area:
        """A cell such as "B6", or a range such as "B6:E20"."""
        first, _, last = address.partition(":")
        (top, left), (bottom, right) = map(coordinate_to_tuple, (first, last or first))
        return Area(self.worksheet.title, top, left, bottom - top + 1, right - left + 1)

    def put(
        self,
        area: Area,
        content: Content,
        style: Style = Style.TEXT,
        number_format: str = GENERAL,
        *,
        right: bool = False,
    ) -> None:
        """Style the whole area, and write in its first cell."""
        for row in self.worksheet.iter_rows(area.top, area.bottom, area.left, area.right):
            for cell in row:
                self.book.dress(cell, style, number_format, right)
        first = self.worksheet.cell(area.top, area.left)
        if isinstance(content, Formula):
            above = area.cell(-1).address
            first.value = content.replace("{row}", str(area.top)).replace("{above}", above)
        else:
            first.value = content
            if isinstance(content, str):
                first.data_type = "s"

    def put_array(self, area: Area, formula: Formula) -> None:
        """One formula that fills the area. Excel pads a smaller result with #N/A."""
        self.worksheet.cell(area.top, area.left).value = ArrayFormula(area.address, str(formula))

    def put_paragraph(
        self, area: Area, content: Content, style: Style = Style.PROSE, lines: int = 0
    ) -> None:
        """Wrapped over the area, whose first row grows to hold the text, or that many `lines`."""
        self.put(area, content, style)
        self.book.dress(self.worksheet.cell(area.top, area.left), style, GENERAL, wrap=True)
        if area.width * area.height > 1:
            # merge_cells would work out borders that `put` has already drawn.
            self.worksheet.merged_cells.add(area.address)
        # Excel does not fit a row to merged cells. Letters are on average narrower than digits.
        letters = math.floor(1.2 * (sum(self._widths[area.left - 1 : area.right]) - 2))
        lines = lines or len(textwrap.wrap(str(content), letters))
        so_far = self.worksheet.row_dimensions[area.top].height or ROW_HEIGHT
        self.set_height(area.top, max(so_far, ROW_HEIGHT + _LINE_HEIGHT * (lines - 1)))

    def set_height(self, row: int, points: float) -> None:
        self.worksheet.row_dimensions[row].height = points
