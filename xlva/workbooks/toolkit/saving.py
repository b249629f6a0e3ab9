"""A book as bytes that depend on nothing but its content."""

import io
import re
from datetime import datetime
from xml.etree.ElementTree import canonicalize, fromstring, tostring
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl.workbook.properties import CalcProperties
from openpyxl.writer.excel import ExcelWriter

from xlva.workbooks.toolkit.book import Book

_DATE = datetime(2025, 1, 1)
# Excel recalculates a file from an older engine than its own on opening. Without the add-in, that
# would turn every stored result into #NAME?.
_LATEST_ENGINE = 191029
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_CELLS = re.compile(rb"<sheetData>.*</sheetData>", re.DOTALL)


def saved(book: Book) -> bytes:
    workbook = book.workbook
    workbook.properties.creator = "xlva"
    workbook.properties.created = workbook.properties.modified = _DATE
    workbook.calculation = CalcProperties(calcId=_LATEST_ENGINE, fullCalcOnLoad=None)
    draft, final = io.BytesIO(), io.BytesIO()
    # Workbook.save would stamp the time.
    ExcelWriter(workbook, ZipFile(draft, "w")).save()
    with ZipFile(draft) as parts, ZipFile(final, "w") as archive:
        for name in sorted(parts.namelist()):
            entry = ZipInfo(name, _DATE.timetuple()[:6])
            entry.create_system = 0
            archive.writestr(entry, _DECLARATION + _canonical(parts.read(name)), ZIP_DEFLATED)
    return final.getvalue()


def _canonical(part: bytes) -> str:
    """openpyxl spells its XML one way with lxml installed and another way without."""
    if not (cells := _CELLS.search(part)):
        return canonicalize(part)
    # The cells have no namespace to settle, so writing them out again is enough, and far quicker.
    written = tostring(fromstring(cells[0]), "unicode", short_empty_elements=False)
    rest = canonicalize(part[: cells.start()] + b"<sheetData/>" + part[cells.end() :])
    return rest.replace("<sheetData></sheetData>", written, 1)
