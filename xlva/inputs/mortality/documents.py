"""The Society of Actuaries' two formats, XTbML and its CSV export, as one plain description."""

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from xlva.errors import InputError, short_repr
from xlva.tabular.cells import Cell, Rows, as_number, filled, key
from xlva.tabular.files import decimal_mark, read_numbers
from xlva.tabular.text import text_of

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


@dataclass(frozen=True)
class Part:
    """One table of a document. Empty cells are absent from `values`."""

    description: str
    # As declared, which is not always as they are.
    axes: tuple[str, ...]
    values: dict[tuple[int, ...], float]
    scaling: str

    @property
    def dimensions(self) -> int:
        return max(map(len, self.values), default=1)


@dataclass(frozen=True)
class Document:
    number: str
    name: str
    content: str
    comments: str
    parts: tuple[Part, ...]

    @property
    def title(self) -> str:
        return f"SOA table {self.number} ({self.name})" if self.number else self.name or "The table"


def from_xml(data: bytes) -> Document:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(_decoded(data))
    except DefusedXmlException:
        raise InputError("The XML declares entities, which are not read. Remove them.") from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"The XML is damaged or cut short ({error}). Get it again.") from None
    parts = tuple(map(_xml_part, root.iterfind("{*}Table")))
    if not parts:
        raise InputError("The XML is not an XTbML table. Save the table as CSV or xlsx.")
    number, name, content, comments = (
        _text(root, tag) for tag in ("TableIdentity", "TableName", "ContentType", "Comments")
    )
    return Document(number, name, content, comments, parts)


def _decoded(data: bytes) -> str | bytes:
    """The parser knows no code page with several bytes to a letter."""
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    return data.decode(declared[1].decode()) if declared else data


def _text(element: "Element", tag: str) -> str:
    return text_of(element.findtext(f".//{{*}}{tag}"))


def _xml_part(table: "Element") -> Part:
    values: dict[tuple[int, ...], float] = {}
    for axis in table.iterfind("{*}Values/{*}Axis"):
        outer = [axis.get("t")] if "t" in axis.attrib else []
        for cell in axis.iterfind(".//{*}Y"):
            if text := (cell.text or "").strip():
                _store(values, [*outer, cell.get("t")], _xml_number(text))
    axes = tuple(_text(axis, "AxisName") for axis in table.iterfind(".//{*}AxisDef"))
    return Part(_text(table, "TableDescription"), axes, values, _text(table, "ScalingFactor"))


def _xml_number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"The table has {short_repr(text)}, which is not a number. Mend that value.")


def _store(values: dict[tuple[int, ...], float], labels: list[Cell], value: float) -> None:
    try:
        place = tuple(int(text_of(label)) for label in labels)
    except ValueError:
        raise InputError(f"{short_repr(labels)} is not a whole age or duration. Mend it.") from None
    if place in values or not all(0 <= label < 3000 for label in place):
        raise InputError(f"The entry at {place} is there twice or out of range. Mend it.")
    values[place] = value


def is_export(rows: Rows) -> bool:
    return any(key(str(cell)) == "rowcolumn" for row in rows[:200] for cell in row[:3])


def from_export(rows: Rows, decimal: str | None) -> Document:
    """Lines of `name:, value`, and for each table a grid under the heading Row\\Column."""
    rows = filled(rows)
    names = [key(text_of(row[0])).removeprefix("rowcolumnifapplicable") for row in rows]
    about: dict[str, list[str]] = {}
    parts = []
    for i, (name, row) in enumerate(zip(names, rows, strict=True)):
        if name == "rowcolumn":
            ends = (j for j in range(i + 1, len(rows)) if as_number(rows[j][0]) is None)
            parts.append(_export_part(about, rows[i : next(ends, len(rows))], decimal))
        else:
            about[name] = [text_of(cell) for cell in row[1:] if cell is not None]
    number, name, content, comments = (
        " ".join(about.get(name, ()))
        for name in ("tableidentity", "tablename", "contenttype", "comments")
    )
    if "Select" in " ".join(about.get("keywords", ())) and parts[-1].dimensions > 1:
        raise InputError(
            "The ultimate rates are missing, so the file may be cut short. Get it again."
        )
    return Document(number, name, content, comments, tuple(parts))


def _export_part(about: dict[str, list[str]], grid: Rows, decimal: str | None) -> Part:
    heading, *lines = grid
    used = [j for j, cell in enumerate(heading) if j and cell is not None]
    decimal = decimal or decimal_mark(cell for line in lines for cell in line)
    values: dict[tuple[int, ...], float] = {}
    for j in used:
        column = read_numbers("The table", [line[j] for line in lines], decimal)
        for line, value in zip(lines, column, strict=True):
            if value is not None:
                _store(values, [line[0], heading[j]] if len(used) > 1 else [line[0]], value)
    declared = as_number(next(iter(about.get("maxscalevalue", ())), None))
    last = max((place[0] for place in values), default=0)
    if declared and last < declared and values.get((last,), 0) < 1:
        raise InputError(
            f"The table stops at age {last} but should run to {declared:g}. "
            "The file may be cut short: get it again."
        )
    description, scaling = (
        " ".join(about.get(x, ())) for x in ("tabledescription", "scalingfactor")
    )
    return Part(description, tuple(about.get("axisname", ())), values, scaling)
