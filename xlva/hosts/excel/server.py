"""Calls a cell function as the add-in does: through xlwings' DLL and COM. It needs Windows.

Run as a program, it values the sample and prints the result and the seconds that this took.
"""

import ctypes
import struct
import time
from pathlib import Path
from typing import Any

from xlva.errors import InputError
from xlva.hosts.excel.connection import Connection, command_line
from xlva.hosts.sample import SAMPLE
from xlva.udfs.declaration import FUNCTIONS

_TEXT, _OBJECT = 8, 9  # Types of a VARIANT
# What VBA passes for an optional argument that is left out.
_MISSING = -2147352572


class _Variant(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


class Server:
    """The DLL starts Python at the first call, and again if that Python has died."""

    def __init__(self, python: Connection) -> None:
        self._command = command_line(python.interpreter).encode("mbcs")
        self._activate: Any = _loaded_dll(python).XLPyDLLActivateAuto

    def call(self, name: str, *arguments: Any) -> Any:
        """A range is a tuple of tuples. A function's failure is raised as a COM error."""
        fixed = sum(not argument.repeats for argument in FUNCTIONS[name].arguments)
        given = (*arguments, *[_MISSING] * (fixed - len(arguments)))
        return self.connect().CallUDF("xlva.udfs", name, given)

    def connect(self) -> Any:
        import pythoncom
        from win32com.client.dynamic import Dispatch

        answer = _Variant()
        if self._activate(ctypes.byref(answer), self._command, 1) or answer.type != _OBJECT:
            reason = ctypes.wstring_at(answer.pointer) if answer.type == _TEXT else "no reason"
            raise InputError(
                f"xlwings' DLL does not start Python: {' '.join(reason.split())} "
                "Look in your virus scanner's log, or ask your administrator."
            )
        return Dispatch(pythoncom.ObjectFromAddress(answer.pointer, pythoncom.IID_IDispatch))


def _loaded_dll(python: Connection) -> Any:
    """Only the DLL with this Python's bits can be loaded, but Excel may need the other."""
    paths = {n: Path(python.dll_folder, f"xlwings{n}-{python.xlwings}.dll") for n in (32, 64)}
    own = paths[8 * ctypes.sizeof(ctypes.c_void_p)]
    remedy = (
        f"Close Excel and run: python -m pip install --force-reinstall xlwings=={python.xlwings}"
    )
    for path in paths.values():
        if not is_whole_dll(path.read_bytes()):
            raise InputError(f"{path} is damaged. {remedy}")
    try:
        return ctypes.WinDLL(str(own))  # type: ignore[attr-defined, unused-ignore]
    except OSError as error:
        raise InputError(f"{own} does not load: {error.strerror}. {remedy}") from None


def is_whole_dll(content: bytes) -> bool:
    """Whether it has the headers of a Windows program, and each section that they list."""
    try:
        (start,) = struct.unpack_from("<I", content, 0x3C)
        mark, count, optional = struct.unpack_from("<4s2xH12xH", content, start)
        places = (start + 24 + optional + 40 * section + 16 for section in range(count))
        ends = [sum(struct.unpack_from("<II", content, place)) for place in places]
    except struct.error:
        return False
    return mark == b"PE\0\0" and 0 < max(ends, default=0) <= len(content)


if __name__ == "__main__":
    started = time.perf_counter()
    try:
        server = Server(Connection.to_this_python())
        result = server.call(SAMPLE, *FUNCTIONS[SAMPLE].example.arguments)
    except InputError as trouble:
        print(ascii(str(trouble)))
    else:
        print((result, time.perf_counter() - started))
