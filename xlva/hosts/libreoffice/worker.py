"""Calculates for one LibreOffice, until that hangs up.

A message is its length, in ten digits, and then its text. Basic sends UTF-16, the only encoding
that it has at hand: first the password, and then `[name, arguments]` in JSON for each call. A
reply, in UTF-8, is the word `error`, or else its fields are the count of columns (0 for a
single value), and each value after `n` for a number or `t` for text.
"""

import json
import math
import os
import secrets
import select
import socket
import sys
import time
from contextlib import suppress
from typing import Any, BinaryIO

from xlva.hosts.libreoffice.launcher import MOST_KEPT, READY
from xlva.tabular.cells import rows_of
from xlva.udfs.declaration import FUNCTIONS, Result, failure_of
from xlva.udfs.formula_text import is_formula
from xlva.udfs.support import function_named

_DIGITS = 10
_SEPARATOR = "\x1f"
# Basic marks the end of each reply with this.
_END = "\x1e"
_SECONDS_TO_CONNECT = 60
_MOST_STRANGERS = 100
# Arguments that must be given, and for which 0 is allowed but seldom meant.
_SELDOM_ZERO = ("age", "term", "years")

# The latest large ranges, by the numbers that Basic gave them.
_kept: dict[float, list[list[Any]]] = {}


def reply(request: str) -> str:
    try:
        name, arguments = json.loads(request, strict=False, parse_int=float, object_hook=_decoded)
        function = FUNCTIONS[name]
        return _fields(_checked(arguments) if name == "VA_CHECK" else function.call_with(arguments))
    except Exception as error:  # The cell shows #VALUE!, and VA_CHECK gives the reason.
        is_check = request.startswith('["VA_CHECK"')
        return _fields(failure_of("VA_CHECK", error)) if is_check else "error"


def _decoded(fields: dict[str, Any]) -> Any:
    match fields:
        case {"keep": number, "rows": rows}:
            _kept[number] = rows
            if len(_kept) > MOST_KEPT:
                del _kept[next(iter(_kept))]
            return rows
        case {"kept": number}:
            return _kept[number]
    # Basic writes 15 digits, so a longer number comes in two parts.
    return fields["near"] + fields["rest"]


def _checked(arguments: list[Any]) -> Result:
    """Calc passes an argument that is skipped between commas as 0, just as if 0 were typed."""
    answer = str(FUNCTIONS["VA_CHECK"].call_with(arguments))
    if answer != "OK" and not answer.startswith("Caution: "):
        return answer
    if is_formula(spelled := rows_of("name", arguments[0])[0][0]):
        return answer
    zeros = [
        declared.name
        for declared, given in zip(function_named(spelled).arguments, arguments[1:], strict=False)
        if given == 0 and declared.name in _SELDOM_ZERO and not declared.optional
    ]
    doubts = [
        f"{name} is 0, which is also how LibreOffice passes a skipped {name}." for name in zeros
    ]
    return " ".join(["Caution:" if answer == "OK" else answer, *doubts]) if doubts else answer


def _fields(result: Result) -> str:
    width, rows = (len(result[0]), result) if isinstance(result, list) else (0, [[result]])
    return _SEPARATOR.join([str(width), *(_field(cell) for row in rows for cell in row)])


def _field(cell: Any) -> str:
    if cell is None or isinstance(cell, str):
        return "t" + (cell or "").replace(_SEPARATOR, " ").replace(_END, " ")
    if not math.isfinite(cell):
        raise ValueError("Basic would read this as 0.")
    return f"n{float(cell)!r}"


def serve() -> None:
    password = secrets.token_hex(16)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(f"\n{READY} {listener.getsockname()[1]} {password}", flush=True)
        # The launcher now ends, and nothing reads what a library may print.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        connection = _accept(listener, password)
    with connection, connection.makefile("rb") as requests:
        while length := _read(requests, _DIGITS):
            answer = reply(_read(requests, int(length))).encode(errors="replace")
            connection.sendall(b"%0*d%b" % (_DIGITS, len(answer), answer))


def _accept(listener: socket.socket, password: str) -> socket.socket:
    """The first caller who knows the password. Other users of the machine can reach the port."""
    expected = f"{len(password):0{_DIGITS}}{password}".encode("utf-16-le")
    deadline = time.monotonic() + _SECONDS_TO_CONNECT
    heard: dict[socket.socket, bytes] = {}
    try:
        # All callers are heard at once, so that a silent one holds up no other.
        while (left := deadline - time.monotonic()) > 0:
            for caller in select.select([listener, *heard], [], [], left)[0]:
                if caller is listener:
                    with suppress(OSError):
                        heard[listener.accept()[0]] = b""
                    continue
                more = b""
                with suppress(OSError):
                    more = caller.recv(len(expected) - len(heard[caller]))
                given = heard.pop(caller) + more
                if secrets.compare_digest(given, expected):
                    return caller
                if more and len(given) < len(expected):
                    heard[caller] = given
                else:
                    caller.close()
            if len(heard) > _MOST_STRANGERS:
                oldest = next(iter(heard))
                del heard[oldest]
                oldest.close()
        raise TimeoutError("LibreOffice did not call.")
    finally:
        for stranger in heard:
            stranger.close()


def _read(requests: BinaryIO, count: int) -> str:
    return requests.read(2 * count).decode("utf-16-le", errors="replace")


if __name__ == "__main__":
    serve()
