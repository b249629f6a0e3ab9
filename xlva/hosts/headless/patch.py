"""Writes calculated values into a sheet's XML and leaves every other byte as it is."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from html import escape
from typing import NamedTuple

from xlva.hosts.headless.grid import Area, Cell, Error, Value
from xlva.hosts.headless.sheet_xml import Element, Sheet, StoredCell

_TAG = re.compile(rb"""<([^\s/>]+)((?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(/?)>""")
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
# The file format has only these. Excel too stores its newer errors, such as #SPILL!, as #VALUE!.
_STORED_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}


class _Edit(NamedTuple):
    start: int
    end: int
    replacement: bytes


class _Node(NamedTuple):
    """An element's XML, taken apart."""

    tag: bytes
    attributes: bytes
    content: bytes
    end: int

    @classmethod
    def at(cls, xml: bytes, where: Element | StoredCell) -> "_Node":
        opening = _TAG.match(xml, where.start)
        assert opening, "the parser found a tag here"
        if opening[3]:
            return cls(opening[1], opening[2], b"", opening.end())
        end = xml.index(b">", where.close) + 1
        return cls(opening[1], opening[2], xml[opening.end() : where.close], end)

    def with_attributes(self, **changes: str | None) -> "_Node":
        """Attributes are set at the end of the tag, and removed by None."""
        kept = _ATTRIBUTE.sub(lambda m: b"" if m[1].decode() in changes else m[0], self.attributes)
        added = "".join(f' {name}="{value}"' for name, value in changes.items() if value)
        return self._replace(attributes=kept + added.encode())

    def relative(self, name: bytes) -> "_Node":
        """A new element with the same namespace prefix."""
        return _Node(self.tag[: self.tag.find(b":") + 1] + name, b"", b"", 0)

    def holding(self, content: bytes) -> bytes:
        if not content:
            return b"<%s%s/>" % (self.tag, self.attributes)
        return b"<%s%s>%s</%s>" % (self.tag, self.attributes, content, self.tag)


def patched(sheet: Sheet, values: Mapping[Cell, Value], arrays: Mapping[Cell, Area]) -> bytes:
    """The sheet's XML with new values, and with the formulas in `arrays` filling new areas."""
    by_row: dict[int, dict[Cell, Value]] = defaultdict(dict)
    for cell in sorted(values):
        if cell in sheet.cells or values[cell] is not None:
            by_row[cell.row][cell] = values[cell]
    edits = [*_row_edits(sheet, by_row, arrays), *_dimension_edits(sheet, values)]
    return _edited(sheet.xml, edits)


def _edited(xml: bytes, edits: list[_Edit]) -> bytes:
    pieces, done = [], 0
    # The sort is stable, so insertions at one place keep their order.
    for start, end, replacement in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [xml[done:start], replacement]
        done = end
    return b"".join([*pieces, xml[done:]])


def _row_edits(
    sheet: Sheet, by_row: dict[int, dict[Cell, Value]], arrays: Mapping[Cell, Area]
) -> Iterator[_Edit]:
    numbers = sorted(sheet.rows)
    stored_by_row = defaultdict(list)
    for cell in sheet.cells:
        stored_by_row[cell.row].append(cell)
    for number, values in by_row.items():
        # A new row lies below the formula that fills it, so there is always one at or above.
        element = sheet.rows[numbers[bisect(numbers, number) - 1]]
        row = _Node.at(sheet.xml, element)
        new = {
            cell: _new_cell(row.tag, cell, x)
            for cell, x in values.items()
            if cell not in sheet.cells
        }
        if number not in sheet.rows:
            added = row.relative(b"row").with_attributes(r=str(number))
            yield _Edit(row.end, row.end, added.holding(b"".join(new.values())))
        elif not row.content:
            yield _Edit(element.start, row.end, row.holding(b"".join(new.values())))
        else:
            stored = sorted(stored_by_row[number])
            for cell, value in values.items():
                if cell in new:
                    after = bisect(stored, cell)
                    at = sheet.cells[stored[after]].start if after < len(stored) else element.close
                    yield _Edit(at, at, new[cell])
                elif cell in arrays or not _holds(sheet.cells[cell], value):
                    yield _cell_edit(sheet.xml, sheet.cells[cell], value, arrays.get(cell))


def _holds(stored: StoredCell, value: Value) -> bool:
    """An error is always written anew, since the file may keep details of the old one."""
    same = type(stored.value) is type(value) and stored.value == value
    return same and not isinstance(value, Error)


def _cell_edit(xml: bytes, stored: StoredCell, value: Value, array: Area | None) -> _Edit:
    formula = b""
    if stored.formula:
        node = _Node.at(xml, stored.formula)
        formula = xml[stored.formula.start : node.end]
        if array:
            formula = node.with_attributes(t="array", ref=array.address).holding(node.content)
    cell = _Node.at(xml, stored)
    return _Edit(stored.start, cell.end, _cell(cell, formula, value))


def _new_cell(row_tag: bytes, cell: Cell, value: Value) -> bytes:
    return _unplaced_cell(row_tag, value).replace(b"@", cell.address.encode(), 1)


@lru_cache(maxsize=64, typed=True)
def _unplaced_cell(row_tag: bytes, value: Value) -> bytes:
    """With @ for its address. Most cells of a large array are often the same blank."""
    return _cell(_Node(row_tag, b"", b"", 0).relative(b"c").with_attributes(r="@"), b"", value)


def _cell(cell: _Node, formula: bytes, value: Value) -> bytes:
    kind, text = _stored(value)
    cached = cell.relative(b"v")
    if text != text.strip():
        cached = cached._replace(attributes=b' xml:space="preserve"')
    content = formula if value is None else formula + cached.holding(text.encode())
    # vm points to details of the old value.
    return cell.with_attributes(t=kind, vm=None).holding(content)


def _stored(value: Value) -> tuple[str | None, str]:
    """A value's type and text in the file."""
    match value:
        case None:
            return None, ""
        case bool():
            return "b", str(int(value))
        case Error(code):
            return "e", code if code in _STORED_ERRORS else "#VALUE!"
        case str():
            text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
            return "str", escape(text, quote=False).replace("\r", "&#13;")
    # Adding zero turns -0.0 into 0.0.
    return None, repr(value + 0.0).removesuffix(".0")


def _dimension_edits(sheet: Sheet, values: Mapping[Cell, Value]) -> Iterator[_Edit]:
    """Some readers look no further than the sheet's stated extent."""
    if sheet.dimension and not values.keys() <= sheet.cells.keys():
        _, rows, columns = zip(*sheet.cells, *values, strict=True)
        extent = Area(sheet.name, min(rows), min(columns), max(rows), max(columns))
        node = _Node.at(sheet.xml, sheet.dimension).with_attributes(ref=extent.address)
        yield _Edit(sheet.dimension.start, node.end, node.holding(b""))
