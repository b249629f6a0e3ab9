"""Cells that read OK, say what is wrong, or give a caution, which blocks nothing."""

from collections.abc import Iterable, Mapping

from openpyxl.formatting.rule import CellIsRule, FormulaRule
from openpyxl.styles import Font

from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Formula, Sheet
from xlva.workbooks.toolkit.inputs import Choice, Input
from xlva.workbooks.toolkit.styles import (
    BAD,
    BAD_FILL,
    DOUBT,
    DOUBT_FILL,
    GOOD,
    GOOD_FILL,
    Style,
    solid,
)

# A condition in formula form, and what to say when it holds.
Fault = tuple[str, str]

_DID_NOT_RUN = (
    "The VA_ functions did not run: an input is an error, or xlva is not installed. "
    "See the Functions sheet."
)


def is_caution(check: str) -> str:
    return f'LEFT({check}, 8)="Caution:"'


def fails(check: str) -> str:
    """The condition that a check neither reads OK nor is a mere caution."""
    return f'AND({check}<>"OK", LEFT({check}, 8)<>"Caution:")'


def after(check: str, faults: Iterable[Fault], otherwise: str | None = None) -> Formula:
    """The failure of an earlier `check`, or the first of these faults, or else its answer."""
    return Formula(f"=IF({fails(check)}, {check}, {first_fault(faults, otherwise or check)[1:]})")


def first_fault(faults: Iterable[Fault], otherwise: str = '"OK"') -> Formula:
    """
    >>> first_fault([("Age>99", "Too old.")])
    '=IF(Age>99, "Too old.", "OK")'
    """
    for condition, message in reversed(list(faults)):
        otherwise = f'IF({condition}, "{message}", {otherwise})'
    return Formula(f"={otherwise}")


def input_faults(inputs: Iterable[Input]) -> list[Fault]:
    """What VA_CHECK may not see: a blank, which a formula passes on as 0, or an unknown choice."""
    faults = []
    for entry in inputs:
        if entry.required and isinstance(entry.rule, Choice):
            unknown = f"ISERROR({entry.rule.position(entry.name)})"
            faults.append((unknown, f"{entry.label} must be {entry.rule.in_words}."))
        elif entry.required:
            faults.append((f"ISBLANK({entry.name})", f"{entry.label} is blank. Enter a value."))
    return faults


def call_check(function: str, arguments: str) -> Formula:
    return Formula(f'=IFERROR(VA_CHECK("{function}", {arguments}), "{_DID_NOT_RUN}")')


def add_checks(sheet: Sheet, at: Area, checks: Mapping[str, Formula]) -> tuple[Area, Formula]:
    """A list of checks as wide as `at`, and the formula for its first failure, or else caution."""
    sheet.put(at, "Checks", Style.HEADING)
    results = {label: at.cell(down, 1) for down, label in enumerate(checks, 1)}
    verdict = '"OK"'
    for label, result in reversed(results.items()):
        sheet.put(result.cell(0, -1), label)
        sheet.put(result.sized(1, at.width - 1), checks[label])
        verdict = f'IF({result}<>"OK", {result}, {verdict})'
    for label, result in reversed(results.items()):
        verdict = f'IF({fails(str(result))}, "{label}: "&{result}, {verdict})'
    return at.sized(len(checks) + 1, at.width), Formula(f"={verdict}")


def mark_good(sheet: Sheet, area: Area, word: str) -> None:
    """Green where it reads `word`."""
    _mark(sheet, area, word, GOOD, GOOD_FILL)


def mark_bad(sheet: Sheet, area: Area, word: str) -> None:
    _mark(sheet, area, word, BAD, BAD_FILL)


def _mark(sheet: Sheet, area: Area, word: str, ink: str, fill: str) -> None:
    rule = CellIsRule("equal", [f'"{word}"'], font=Font(color=f"FF{ink}"), fill=solid(fill))
    sheet.worksheet.conditional_formatting.add(area.address, rule)


def add_banner(sheet: Sheet, row: Area, verdict: Formula) -> Area:
    """A labelled row: green for OK, amber for a caution, and else red. Gives the verdict's cell."""
    cell = row.cell(0, 1)
    sheet.put_paragraph(row.cell(), "Check", Style.STRONG)
    sheet.put_paragraph(cell.sized(1, row.width - 1), verdict, Style.CHECK, lines=2)
    mark_good(sheet, cell, "OK")
    amber = FormulaRule(
        [is_caution(cell.address)], font=Font(color=f"FF{DOUBT}"), fill=solid(DOUBT_FILL)
    )
    sheet.worksheet.conditional_formatting.add(cell.address, amber)
    for thin in (row.top - 1, row.top + 1):
        sheet.set_height(thin, 6)
    return cell
