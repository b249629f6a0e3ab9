"""The Basic module, with a function for each declared one, for the interpreter that is running."""

import sys
from importlib.resources import files
from pathlib import Path
from xml.sax.saxutils import escape

from xlva.hosts.libreoffice.launcher import FLAGS, MOST_KEPT, READY
from xlva.udfs.declaration import FUNCTIONS, CellFunction

EXTENSION = "org.xlva.functions"
MODULE = "XlvaFunctions"
# The module's first line, which tells it from a user's of the same name.
MARK = "REM Written by xlva, which replaces this module when it is installed again."


def module_source() -> str:
    constants = {
        "EXTENSION": EXTENSION,
        "PYTHON": _windowless_python().as_uri(),
        "FLAGS": " ".join(FLAGS),
        "READY": READY,
    }
    return "\n".join(
        [
            MARK,
            "Option Explicit\n",
            *(f'Private Const XLVA_{name} = "{text}"' for name, text in constants.items()),
            f"Private Const XLVA_MOST_KEPT = {MOST_KEPT}",
            packaged_text("parts/calls.bas"),
            *(_wrapper(FUNCTIONS[name]) for name in sorted(FUNCTIONS)),
        ]
    )


def module_file(name: str, source: str) -> str:
    """A module as LibreOffice stores it."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="{name}" script:language="StarBasic">{escape(source)}</script:module>\n'
    )


def packaged_text(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _windowless_python() -> Path:
    python = Path(sys.executable)
    windowless = python.with_name("pythonw.exe")
    return windowless if windowless.is_file() else python


def _wrapper(function: CellFunction) -> str:
    count = len(function.arguments)
    if any(argument.repeats for argument in function.arguments):
        count += max(len(other.arguments) for other in FUNCTIONS.values())
    # Basic drops surplus arguments in silence, so take one more for the worker to refuse. They are
    # numbered because names such as `name` and `rate` are Basic's own.
    names = [f"a{i}" for i in range(1, count + 2)]
    # Basic would raise a dialog over a required argument that is left out.
    parameters = ", ".join(f"Optional {name}" for name in names)
    return (
        f"REM {function.usage}\n"
        f"Function {function.name}({parameters})\n"
        f'    {function.name} = XlvaCall("{function.name}", Array({", ".join(names)}))\n'
        "End Function\n"
    )
