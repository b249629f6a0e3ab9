"""The sample valuation of `xlva doctor`. It runs in a new Python, which may crash or hang."""

import ast
import math
import subprocess
import sys
import tempfile
from contextlib import suppress
from typing import Any, cast

from xlva.errors import InputError
from xlva.udfs.declaration import FUNCTIONS

SAMPLE = "VA_GMDB"
REINSTALL = "Install xlva again with pip."
_SECONDS_TO_RUN = 180


def printed_by(arguments: list[str]) -> Any:
    """The literal that Python prints last, when it is run with these arguments."""
    # A pipe would stay open for as long as any server that the program starts.
    with tempfile.TemporaryFile() as output:
        try:
            status = subprocess.call(
                [sys.executable, *arguments], stdout=output, stderr=output, timeout=_SECONDS_TO_RUN
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(
                f"A new Python does not run: {error}. Check your virus scanner's log."
            ) from None
        output.seek(0)
        lines = output.read().decode(errors="replace").strip().splitlines()
    for line in [] if status else reversed(lines):
        with suppress(ValueError, SyntaxError):
            return ast.literal_eval(line)
    reason = lines[-1] if lines else f"exit status {status}"
    raise InputError(f"The sample valuation fails: {reason}. {REINSTALL}")


def check_result(result: object) -> None:
    expected = cast(float, FUNCTIONS[SAMPLE].example.expected)
    if not (isinstance(result, float) and math.isclose(result, expected, rel_tol=1e-6)):
        raise InputError(f"The sample valuation gives {result}, not {expected}. {REINSTALL}")
