"""The zip archive of XML parts that a workbook file is."""

import codecs
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from defusedxml.ElementTree import fromstring

from xlva.errors import InputError

MAX_BOOK_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_PARTS = 20_000
# Real sheets pack to a tenth or so of their size. A large part that packs far better is padding.
MAX_PACKING_RATIO = 200
_SMALL_PART_BYTES = 10_000_000

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)["'][^>]*>""")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Link(NamedTuple):
    kind: str
    part: str


def damaged(detail: object) -> InputError:
    return InputError(f"The workbook is damaged ({detail}). Open it in Excel and save it again.")


def not_xlsx() -> InputError:
    return InputError("The file is not an .xlsx or .xlsm workbook. Save it as one in Excel.")


@contextmanager
def reading_xml() -> Iterator[None]:
    """Inside the block, a part that lacks what the format demands is reported as damage."""
    try:
        yield
    except InputError:
        raise
    except (ParseError, ExpatError, ValueError, LookupError) as error:
        raise damaged(f"its XML cannot be read: {error}") from None


def links_part(part: str) -> str:
    """The part that lists the parts to which `part` refers."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def relationship_id(element: Element) -> str:
    return "".join(value for key, value in element.items() if key.endswith("}id"))


class Package:
    def __init__(self, book: bytes) -> None:
        if book.startswith(_COMPOUND_FILE):
            raise InputError(
                "The workbook is encrypted or in the old .xls format. "
                "Save it in Excel as .xlsx without a password."
            )
        if not book.startswith(b"PK"):
            raise not_xlsx()
        try:
            with zipfile.ZipFile(io.BytesIO(book)) as archive:
                self._entries = archive.infolist()
                _check_size(book, self._entries)
                # A stated length, unlike read(), holds even where the archive understates a size.
                self._parts = {
                    entry.filename.lower(): archive.open(entry).read(entry.file_size + 1)
                    for entry in self._entries
                }
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise damaged("its zip archive is cut short or cannot be read") from None
        if len(self._parts) < len(self._entries):
            raise damaged("two of its parts have the same name")

    @property
    def names(self) -> list[str]:
        return [entry.filename for entry in self._entries]

    def workbook_part(self) -> str:
        main = next((x.part for x in self.links("").values() if x.kind == "officeDocument"), "")
        if not main.endswith(".xml") or not self.tree(main).tag.endswith("}workbook"):
            raise not_xlsx()
        return main

    def text(self, part: str) -> str:
        return self.xml(part).decode(errors="surrogateescape")

    def xml(self, part: str) -> bytes:
        """A part's XML, as UTF-8."""
        if part.lower() not in self._parts:
            raise damaged(f"{part} is missing")
        data = _as_utf8(self._parts[part.lower()])
        # Entities, which can swell without bound, need a document type. Excel refuses one too.
        if re.match(rb"(?:[^<]|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", data, re.DOTALL):
            raise damaged(f"{part} declares a document type or XML entities")
        return data

    def tree(self, part: str) -> Element:
        return fromstring(self.xml(part), forbid_dtd=True)

    def links(self, part: str) -> dict[str, Link]:
        """The parts that a part refers to, by id. The part "" is the package itself."""
        folder, listing = posixpath.dirname(part), links_part(part)
        if listing.lower() not in self._parts:
            return {}
        return {
            link.attrib["Id"]: Link(
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(
                    posixpath.join("/", folder, unquote(link.attrib["Target"]))
                ).lstrip("/"),
            )
            for link in self.tree(listing)
        }

    def with_parts(self, changed: Mapping[str, bytes | None]) -> bytes:
        """The archive with parts replaced, added, or removed by None. It bears no trace of the
        time or the platform."""
        parts = self._parts | {name.lower(): data for name, data in changed.items()}
        packing = {entry.filename: entry.compress_type for entry in self._entries}
        packing |= {
            name: zipfile.ZIP_DEFLATED for name in changed if name.lower() not in self._parts
        }
        book = io.BytesIO()
        with zipfile.ZipFile(book, "w") as archive:
            for name, method in packing.items():
                if (data := parts[name.lower()]) is not None:
                    entry = zipfile.ZipInfo(name)
                    entry.create_system = 0
                    archive.writestr(entry, data, method)
        return book.getvalue()


def _check_size(book: bytes, entries: list[zipfile.ZipInfo]) -> None:
    if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
        raise not_xlsx()
    for entry in entries:
        allowed = max(_SMALL_PART_BYTES, MAX_PACKING_RATIO * entry.compress_size)
        if entry.filename.lower().endswith((".xml", ".rels")) and entry.file_size > allowed:
            raise damaged(f"{entry.filename} unpacks to over {MAX_PACKING_RATIO} times its size")
    if (
        len(book) > MAX_BOOK_BYTES
        or len(entries) > MAX_PARTS
        or sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES
    ):
        raise InputError(
            f"The workbook is past the limit of {MAX_BOOK_BYTES / 1e6:g} MB, "
            f"{MAX_UNPACKED_BYTES / 1e6:g} MB unpacked or {MAX_PARTS:,} parts. Split it up."
        )


def _as_utf8(data: bytes) -> bytes:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    elif (declared := _DECLARATION.match(data)) and declared[1].lower() != b"utf-8":
        data = data.decode(declared[1].decode()).encode()
    else:
        return data
    return _DECLARATION.sub(b'<?xml version="1.0" encoding="UTF-8"?>', data, count=1)


def unescaped(text: str) -> str:
    r"""Text without the escapes that workbooks use for what XML cannot hold.

    >>> unescaped("a_x000D_b _x005F_x000D_")
    'a\rb _x000D_'
    """
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
