"""Checks the installed add-in against the Python that is running."""

import sys
from collections.abc import Iterator
from pathlib import Path

from xlva.errors import InputError
from xlva.hosts import sample
from xlva.hosts.excel import addin, connection, machine

_REINSTALL = "Close Excel and run: xlva install excel"


def diagnose() -> list[tuple[bool, str]]:
    """Findings, each good or not."""
    path = machine.addin_path()
    if path is None:
        return [(True, "The Excel add-in is not checked, since it is for Windows only.")]
    of_python = list(machine.python_troubles())
    troubles = [*machine.excel_troubles(), *of_python]
    if path.exists():
        try:
            troubles += _addin_troubles(path)
        except InputError as error:
            troubles.append(str(error))
        good = f"The Excel add-in {path} is up to date, and is for this Python."
        findings = [(False, trouble) for trouble in troubles] or [(True, good)]
    else:
        findings = [(True, f"Should you want the Excel add-in: {each}") for each in troubles]
        findings.append((True, "The Excel add-in is not installed. xlva install excel adds it."))
    if sys.platform == "win32" and not of_python:
        findings.append(_real_call())
    return findings


def _real_call() -> tuple[bool, str]:
    try:
        outcome = sample.printed_by(["-P", "-m", "xlva.hosts.excel.server"])
        if isinstance(outcome, str):
            return False, outcome
        result, seconds = outcome
        sample.check_result(result)
    except InputError as error:
        return False, f"Through xlwings' DLL and COM: {error}"
    return True, (
        "xlwings' DLL starts Python with the add-in's command, and the sample valuation through "
        f"COM gives {result:,.2f}. That took {seconds:.1f} s, as a session's first formula will."
    )


def _addin_troubles(path: Path) -> Iterator[str]:
    found = addin.read_modules(path)
    theirs = connection.Connection.read(found[connection.MODULE])
    ours = connection.Connection.to_this_python()
    if Path(theirs.interpreter) != Path(ours.interpreter):
        state = "another Python" if Path(theirs.interpreter).exists() else "a Python that is gone"
        yield f"The Excel add-in starts {state}, {theirs.interpreter}. {_REINSTALL}"
    elif theirs.xlwings != ours.xlwings:
        yield f"The Excel add-in is for xlwings {theirs.xlwings}, not {ours.xlwings}. {_REINSTALL}"
    elif Path(theirs.dll_folder) != Path(ours.dll_folder):
        yield f"The Excel add-in has a wrong DLL folder, {theirs.dll_folder}. {_REINSTALL}"
    elif not addin.modules(theirs).items() <= found.items():
        yield f"The Excel add-in was edited, or is from another version of xlva. {_REINSTALL}"
