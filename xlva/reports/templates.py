"""The inputs of a filled-in template, by their names."""

import io
import re
import warnings
import zipfile
from itertools import takewhile
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from xlva.contracts import Contract
from xlva.errors import InputError, short_repr
from xlva.inputs.contracts import contract_of, read_contract_terms, read_policy
from xlva.lives import Life
from xlva.tabular.cells import Cells, choose
from xlva.workbooks.sheets.policy import RIDERS, SEX
from xlva.workbooks.toolkit.book import FORMAT_VERSION

Rows = list[list[Any]]

_VERSION_NAME = re.compile(rb"""definedName [^>]*name=["']FormatVersion["']""")
_PASSED = re.compile(r"OK\Z|([^:]+: )?Caution: ")
_MOST_NAME_BYTES = 20_000_000
# The first of these names that a workbook has tells its template.
_MARKS = {
    "Policies": "portfolio",
    "ProductName": "product",
    "StepYears": "pricing",
    "HedgeOptions": "risk",
}


def is_template(path: Path) -> bool:
    """Any other file is for the reader of policies, which says what is wrong with it."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
            return bool(_VERSION_NAME.search(part.read(_MOST_NAME_BYTES)))
    except Exception:
        return False


class FilledIn:
    """A template that has just been calculated, and whose inputs pass its own checks."""

    def __init__(self, calculated: bytes) -> None:
        with warnings.catch_warnings(action="ignore"):
            self._book = load_workbook(io.BytesIO(calculated), read_only=True, data_only=True)
        self._sheets: dict[str, Rows] = {}
        if (version := self.cell("FormatVersion")) not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"Its FormatVersion is {short_repr(version)}, but this xlva reads 1 to "
                f"{FORMAT_VERSION}. Upgrade xlva, or copy the inputs into a new template."
            )
        kinds = [kind for name, kind in _MARKS.items() if name in self._book.defined_names]
        if not kinds:
            listed = ", ".join(_MARKS.values())
            raise InputError(f"This template has no report. Use one of: {listed}.")
        self.kind = kinds[0]
        # A report lists rejected rows itself, and has room for any number of policies.
        verdict = self.cell("InputCheck" if self.kind == "portfolio" else "Check")
        # In an older workbook, a caution hides the checks that follow it.
        for answer in (verdict, *(self._checks() if verdict != "OK" else ())):
            if not _PASSED.match(str(answer)):
                raise InputError(f"Its Check fails. {answer}")

    def _checks(self) -> list[str]:
        rows = self._sheet("Workings")[4:] if "Workings" in self._book else []
        listed = takewhile(lambda row: row[1], rows)
        return [f"{label}: {answer}" for _, label, answer, *_ in listed if answer != "OK"]

    def policies(self) -> Rows:
        """The whole sheet, so that rows past the end of the named range count too."""
        return self._sheet(self._place("Policies")[0])

    @property
    def tables(self) -> str:
        """Which of the Mortality sheet's are chosen."""
        name = "Tables" if self.kind == "portfolio" else "Sex"
        return choose(name, self.cell(name), ("By sex", *SEX.words))

    def mortality(self) -> Rows:
        return self.range("BySex" if self.tables == "By sex" else self.tables)

    def options(self) -> Rows:
        return self.range("Contract" if self.kind == "product" else "Options")

    def riders(self, life: Life, options: Cells) -> tuple[dict[str, Contract], Life]:
        """The product, or the contract with each rider, and the life as the options leave it."""
        if self.kind == "product":
            return {"product": contract_of(read_contract_terms(options))}, life
        riders = [choose("Rider", self.cell("Rider"), RIDERS)] if self.kind == "risk" else RIDERS
        rolling = "RollupUsed" if "RollupUsed" in self._book.defined_names else "Rollup"
        names = ("Premium", "Age", "Term", rolling, "Fee", "Lapse")
        premium, age, term, rollup, fee, lapse = map(self.cell, names)
        read = [
            read_policy(x, premium, age, term, life, rollup, fee, lapse, options) for x in riders
        ]
        return {rider: each for rider, (each, _) in zip(riders, read, strict=True)}, read[0][1]

    def cell(self, name: str) -> Any:
        rows = self.range(name)
        return (rows[0][0] if rows[0] else None) if rows else None

    def range(self, name: str) -> Rows:
        sheet, (left, top, right, bottom) = self._place(name)
        return [row[(left or 1) - 1 : right] for row in self._sheet(sheet)[(top or 1) - 1 : bottom]]

    def _place(self, name: str) -> tuple[str, tuple[Any, ...]]:
        try:
            ((sheet, address),) = self._book.defined_names[name].destinations
            return self._book[sheet.replace("''", "'")].title, range_boundaries(address)
        except (KeyError, ValueError, AttributeError):
            raise InputError(
                f"The name {name} no longer refers to cells. Mend it in the Name Manager, or copy "
                "the inputs into a new template."
            ) from None

    def _sheet(self, name: str) -> Rows:
        if name not in self._sheets:
            sheet = self._book[name]
            sheet.reset_dimensions()
            with warnings.catch_warnings(action="ignore"):
                rows = list(sheet.iter_rows(min_row=1, min_col=1, values_only=True))
            width = max(map(len, rows), default=0)
            self._sheets[name] = [[*row, *[None] * (width - len(row))] for row in rows]
        return self._sheets[name]
