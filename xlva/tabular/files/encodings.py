"""Which encoding a text file is in."""

import codecs
from pathlib import Path

from xlva.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CHUNK = 1 << 20


def encoding_of(file: Path) -> str:
    """Unicode where the whole file reads as such, or else the Western code page.

    Digits and separators are the same in every code page, so another one garbles only letters.
    """
    with file.open("rb") as stream:
        head = stream.read(4096)
    marked = [name for mark, name in _MARKS.items() if head.startswith(mark)][:1]
    if not marked and head.count(0) > len(head) / 4:
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in marked or ("utf-8", "cp1252", "latin-1"):
        if _is_text(file, encoding):
            return encoding
    raise InputError("The file is damaged, or is not a table. Save it again as CSV or xlsx.")


def _is_text(file: Path, encoding: str) -> bool:
    try:
        with file.open(encoding=encoding, newline="") as stream:
            while chunk := stream.read(_CHUNK):
                if any(control in chunk for control in "\0\1\2\3\4"):
                    return False
    except UnicodeError:
        return False
    return True
