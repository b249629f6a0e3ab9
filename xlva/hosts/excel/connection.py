"""The part of the add-in that belongs to one machine: how it finds and starts Python."""

import locale
import re
import site
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from xlva.errors import InputError
from xlva.hosts.excel import basic

MODULE = "xlva_python"
# Excel does not activate a conda environment, whose NumPy needs these folders on the path.
_AS_IF_ACTIVATED = (
    "import os, sys; root = sys.base_prefix; os.environ['PATH'] = os.pathsep.join("
    "[root, os.path.join(root, 'Library', 'bin'), os.environ.get('PATH', '')]); "
)
# The DLL puts the identity of the server that it awaits in place of $(CLSID).
_SERVE = "import xlwings; xlwings.serve('$(CLSID)')"


@dataclass(frozen=True)
class Connection:
    interpreter: str
    dll_folder: str
    xlwings: str

    @classmethod
    def to_this_python(cls) -> Self:
        import xlwings as xw

        folder = find_dll_folder() or Path(sys.prefix)
        # Not resolved: a virtual environment's Python may be a link out of it.
        return cls(_for_the_dll(sys.executable), _for_the_dll(str(folder)), xw.__version__)

    @classmethod
    def read(cls, source: str) -> Self:
        version = re.search(r'"xlwings64-(.+?)\.dll"', source)
        return cls(
            basic.assigned_text(source, "Interpreter"),
            basic.assigned_text(source, "DllFolder"),
            version[1] if version else "",
        )

    def source(self) -> str:
        return basic.module(
            MODULE,
            xlwings=self.xlwings,
            interpreter=basic.literal(self.interpreter),
            dll_folder=basic.literal(self.dll_folder),
            switches=basic.literal(_serving_switches()),
        )


def command_line(interpreter: str) -> str:
    """The command that the add-in gives to the DLL."""
    return f'"{interpreter}" {_serving_switches()}'


def _serving_switches() -> str:
    *flags, code = switches(_SERVE)
    return f'{" ".join(flags)} "{code}"'


def switches(code: str) -> list[str]:
    """The arguments with which the add-in would have Python run `code`."""
    in_conda = Path(sys.base_prefix, "conda-meta").is_dir()
    # Without -P, a file such as random.py in Excel's current folder would be imported.
    return ["-P", "-c", _AS_IF_ACTIVATED + code if in_conda else code]


def find_dll_folder() -> Path | None:
    """Where pip, pip --user or conda put the DLLs of this xlwings, which only Windows has."""
    import xlwings as xw

    places = (sysconfig.get_path("data"), site.getuserbase(), sys.base_prefix)
    for folder in (Path(sys.executable).parent, *map(Path, places)):
        if all((folder / f"xlwings{bits}-{xw.__version__}.dll").is_file() for bits in (32, 64)):
            return folder
    return None


def _for_the_dll(path: str) -> str:
    """The DLL takes paths in the system's code page, and reads $( as the start of a macro."""
    if sys.platform == "win32" and not _is_usable(path):
        import win32api

        path = win32api.GetShortPathName(path)
        if not _is_usable(path):
            raise InputError(
                f"Excel cannot start Python from {path}, because of a character in that path. "
                "Install xlva in a Python whose folder has a plain name, such as C:\\xlva."
            )
    return path


def _is_usable(path: str) -> bool:
    return "$(" not in path and fits_code_page(path)


def fits_code_page(text: str) -> bool:
    code_page = locale.getencoding()
    return text.encode(code_page, "replace").decode(code_page) == text
