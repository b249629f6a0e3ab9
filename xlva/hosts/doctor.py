"""Checks that this Python can calculate, and that each spreadsheet program can reach it."""

import platform
import sys
from importlib.metadata import PackageNotFoundError, version

from xlva.errors import InputError
from xlva.hosts import excel, libreoffice, sample
from xlva.hosts.excel.connection import switches
from xlva.udfs.declaration import FUNCTIONS

# Whether it is good, and what was found, with the remedy if it is not.
Finding = tuple[bool, str]

_PACKAGES = ("xlva", "xlwings", "numpy", "scipy", "pandas", "pymort", "openpyxl", "formualizer")


def examine() -> list[Finding]:
    python = True, f"Python {platform.python_version()} at {sys.executable}"
    return [python, _versions(), _sample_valuation(), *excel.diagnose(), *libreoffice.diagnose()]


def _versions() -> Finding:
    try:
        return True, ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    except PackageNotFoundError as error:
        return False, f"{error.name} is not installed. {sample.REINSTALL}"


def _sample_valuation() -> Finding:
    """In a new Python, started as the add-in starts it."""
    arguments = FUNCTIONS[sample.SAMPLE].example.arguments
    code = f"from xlva import udfs; print(udfs.{sample.SAMPLE}(*{arguments!a}))"
    try:
        sample.check_result(result := sample.printed_by(switches(code)))
    except InputError as error:
        return False, str(error)
    return True, f"The sample valuation gives {result:,.2f}, as it should."
