"""Builds xlva.xlam, and reads one back."""

import io
import tempfile
import zipfile
from pathlib import Path

from xlva.errors import InputError
from xlva.hosts.excel import connection, machine
from xlva.hosts.excel.wrappers import ON_OPEN, portable_modules, repair_module

FILE_NAME = machine.ADDIN_NAME
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n<cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xlva</dc:title>'
    "<dc:creator>xlva</dc:creator></cp:coreProperties>"
)


def modules(python: connection.Connection) -> dict[str, str]:
    return {
        **portable_modules(),
        "xlva_repair": repair_module(),
        connection.MODULE: python.source(),
    }


def build(python: connection.Connection) -> bytes:
    from pyopenvba import ExcelFile  # It is slow to load, and most commands have no use for it.

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            for name, source in modules(python).items():
                project.add_module(name, source)
            project.delete_module("Module1")
            book.set_module("ThisWorkbook", ON_OPEN)
            book.save()
        return _with_our_properties(path)


def read_modules(path: Path) -> dict[str, str]:
    """The VBA of an add-in that `build` made. Any other file is refused."""
    from pyopenvba import ExcelFile

    try:
        with ExcelFile(path) as book:
            found: dict[str, str] = book.vba_modules()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close Excel.") from None
    except Exception:  # A damaged file fails in many ways, in zipfile, zlib or pyOpenVBA.
        found = {}
    if connection.MODULE not in found:
        raise InputError(f"{path} is damaged or is not xlva's add-in. Move or delete it yourself.")
    return found


def _with_our_properties(path: Path) -> bytes:
    """In place of those of the blank add-in, which name its author."""
    result = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            content = _PROPERTIES.encode() if name == "docProps/core.xml" else old.read(name)
            new.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()
