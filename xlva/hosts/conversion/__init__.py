"""Rewrites a workbook's VA_ calls as a host saves them, so that they bind when it opens the file.

Excel's add-in has `[1]!VA_GMDB(`, with a link to xlva.xlam. xlwings Lite has `_xldudf_VA_GMDB(`.
LibreOffice has the plain name. Every other byte of the workbook's parts stays as it is.
"""

from dataclasses import dataclass
from pathlib import PurePath

from xlva.hosts.conversion.formulas import LITE, Formulas
from xlva.hosts.conversion.links import ExternalLinks
from xlva.hosts.excel.machine import ADDIN_NAME, addin_path
from xlva.hosts.headless.package import Package, reading_xml


@dataclass(frozen=True)
class Conversion:
    book: bytes
    # The formulas that call a VA_ function, in cells, names and rules.
    formula_count: int


def convert(book: bytes, spelling: str) -> Conversion:
    """`spelling` is "excel", "lite" or "plain"."""
    package = Package(book)
    with reading_xml():
        links, formulas = ExternalLinks(package), Formulas(package)
        ours = formulas.links_called | links.named(ADDIN_NAME)
        links.remove(ours - formulas.links_read)
        prefix = LITE if spelling == "lite" else ""
        if spelling == "excel" and formulas.functions:
            # Off Windows the place is not known. The add-in mends the link as the workbook opens.
            number = links.add(addin_path() or PurePath(ADDIN_NAME), sorted(formulas.functions))
            prefix = f"[{number}]!"
        changed = links.changed_parts(formulas.respelled(prefix, links.new_numbers))
    return Conversion(package.with_parts(changed) if changed else book, formulas.count)
