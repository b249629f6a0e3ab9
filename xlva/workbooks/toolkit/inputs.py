"""Blocks of inputs: a label, a named and validated cell, its unit and a note."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Protocol

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from openpyxl.worksheet.datavalidation import DataValidation

from xlva.errors import Limits
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Content, Sheet
from xlva.workbooks.toolkit.styles import FADED, FADED_FILL, GENERAL, Style, solid


class Rule(Protocol):
    """What may be typed into a cell. Pasting gets past it, so the check cell has the last word."""

    def validation(self, cell: str) -> DataValidation: ...


@dataclass(frozen=True)
class Choice:
    words: tuple[str, ...]

    def validation(self, cell: str) -> DataValidation:
        listed = f'"{",".join(self.words)}"'
        return DataValidation("list", formula1=listed, error=f"Choose {self.in_words}.")

    @property
    def in_words(self) -> str:
        return f"{', '.join(self.words[:-1])} or {self.words[-1]}"

    def position(self, name: str) -> str:
        """The formula for the place of the chosen word, from 1. Any other word gives #N/A.

        >>> Choice(("Male", "Female")).position("Sex")
        'MATCH(Sex, {"Male","Female"}, 0)'
        """
        listed = ",".join(f'"{word}"' for word in self.words)
        return f"MATCH({name}, {{{listed}}}, 0)"


@dataclass(frozen=True)
class Number:
    """A number within the library's own limits. `or_text` names the text that will also do."""

    limits: Limits
    or_text: str = ""

    def validation(self, cell: str) -> DataValidation:
        limits = self.limits
        low = f"{cell}{'>' if limits.open_low else '>='}{limits.low:G}"
        high = f"{cell}{'<' if limits.open_high else '<='}{limits.high:G}"
        otherwise, or_text = ("TRUE", f", or {self.or_text}") if self.or_text else ("FALSE", "")
        return DataValidation(
            "custom",
            formula1=f"IF(ISNUMBER({cell}),AND({low},{high}),{otherwise})",
            error=f"Enter a number that is {limits}{or_text}.",
        )


@dataclass(frozen=True)
class ListedIn:
    """A choice among the cells of a named range."""

    name: str

    def validation(self, cell: str) -> DataValidation:
        return DataValidation("list", formula1=self.name, error="Choose one from the list.")


class Settings:
    def validation(self, cell: str) -> DataValidation:
        return DataValidation(
            "custom",
            formula1=f'ISNUMBER(FIND("=",{cell}))',
            error="Write name=value, with a semicolon between settings.",
        )


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    value: Content
    rule: Rule
    note: str = ""
    _: KW_ONLY
    unit: str = ""
    number_format: str = GENERAL
    required: bool = False
    # The condition, in formula form, under which the input has no effect and is greyed out.
    unused_if: str = ""


def add_inputs(sheet: Sheet, at: Area, heading: str, inputs: Sequence[Input]) -> Area:
    """Four columns wide. Gives the block with its heading."""
    sheet.put(at.sized(1, 4), heading, Style.HEADING)
    for down, entry in enumerate(inputs, 1):
        add_input(sheet, at.cell(down), entry)
        sheet.put(at.cell(down, 2), entry.unit or None, Style.UNIT)
        sheet.put(at.cell(down, 3), entry.note, Style.NOTE)
        grey_out(sheet, at.cell(down).sized(1, 4), entry.unused_if)
    return at.sized(len(inputs) + 1, 4)


def grey_out(sheet: Sheet, area: Area, condition: str) -> None:
    if condition:
        rule = FormulaRule([condition], font=Font(color=f"FF{FADED}"), fill=solid(FADED_FILL))
        sheet.worksheet.conditional_formatting.add(area.address, rule)


def add_input(sheet: Sheet, at: Area, entry: Input) -> None:
    """The label and the cell alone."""
    value = at.cell(0, 1)
    sheet.put(at, entry.label)
    put_input(sheet, value, entry)
    sheet.book.define(entry.name, value)


def put_input(sheet: Sheet, value: Area, entry: Input) -> None:
    """The cell alone, with no name."""
    sheet.put(value, entry.value, Style.INPUT, entry.number_format, right=True)
    validation = entry.rule.validation(value.address)
    validation.errorTitle, validation.showErrorMessage = entry.label, True
    validation.allow_blank = not entry.required
    validation.add(value.address)
    sheet.worksheet.add_data_validation(validation)
