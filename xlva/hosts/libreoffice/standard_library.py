"""Our module among the user's macros. Nothing of theirs changes but one line of the index."""

import re
from pathlib import Path

from defusedxml.ElementTree import ParseError, fromstring

from xlva.errors import InputError
from xlva.hosts.files import write_whole
from xlva.hosts.libreoffice.basic import MARK, MODULE, module_file, module_source

_ENTRY = re.compile(rf' ?<library:element library:name="{MODULE}"\s*/>\r?\n?'.encode(), re.I)
_END = b"</library:library>"
# How LibreOffice ends the index of a library that has no module.
_EMPTY_END = re.compile(rb"(<library:library\b[^>]*)/>")


class StandardLibrary:
    def __init__(self, profile: Path) -> None:
        self._folder = profile / "user/basic/Standard"
        self._index = self._folder / "script.xlb"

    @property
    def exists(self) -> bool:
        return self._index.is_file()

    @property
    def is_up_to_date(self) -> bool:
        listed = self.exists and _ENTRY.search(self._index.read_bytes())
        return bool(listed) and _source(self._module).split() == module_source().split()

    def check_room(self) -> None:
        if self._module.exists() and not self.has_module:
            raise InputError(
                f"A module of your own in LibreOffice is named {MODULE}, which xlva needs. "
                "Rename it under Tools > Macros > Organize Macros > Basic."
            )

    def add_module(self) -> None:
        self.check_room()
        index = _EMPTY_END.sub(rb"\1>\n" + _END, self._index.read_bytes())
        if _END not in index:
            raise InputError(f"{self._index} is damaged. Restore it from a backup.")
        # LibreOffice complains of an entry that has no file, but not of the reverse.
        write_whole(self._module, module_file(MODULE, module_source()).encode(), overwrite=True)
        if not _ENTRY.search(index):
            entry = f' <library:element library:name="{MODULE}"/>\n'.encode()
            write_whole(self._index, index.replace(_END, entry + _END), overwrite=True)

    def remove_module(self) -> bool:
        """Whether there was one to remove."""
        if not self.has_module:
            return False
        if self.exists:
            write_whole(self._index, _ENTRY.sub(b"", self._index.read_bytes()), overwrite=True)
        self._module.unlink()
        return True

    @property
    def _module(self) -> Path:
        # Basic ignores the case of names.
        alike = (file for file in self._folder.glob("*.xba") if file.stem.lower() == MODULE.lower())
        return next(alike, self._folder / f"{MODULE}.xba")

    @property
    def has_module(self) -> bool:
        return _source(self._module).startswith(MARK)


def _source(module: Path) -> str:
    try:
        return fromstring(module.read_bytes()).text or ""
    except (FileNotFoundError, ParseError):
        return ""
