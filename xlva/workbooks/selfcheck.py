"""The selfcheck template: each function's example, calculated beside its expected value.

Every call waits for a number that the user types. So the file as supplied stores no PASS, and
typing makes any host call every function afresh.
"""

from collections.abc import Sequence
from typing import Any

from xlva.errors import Limits
from xlva.udfs import VA_CHECK
from xlva.udfs.declaration import FUNCTIONS, CellFunction
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Content, Formula, Sheet
from xlva.workbooks.toolkit.checks import mark_bad, mark_good
from xlva.workbooks.toolkit.inputs import Input, Number, add_input
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import Style

# Most examples give nine digits or more, and the last may differ between processors.
_RELATIVE, _ABSOLUTE = "1E-7", "1E-12"
_DIGITS = "0.0###########"
# Excel's limit on text within a formula.
_LONGEST_LITERAL = 255
_TABLES_WIDTH = 13

_RUN = Input("RunNumber", "Type any number", None, Number(Limits(-1e15, 1e15)))
_HOW = (
    "Each new number calculates every function again. A PASS that you did not start is an old one."
)
_NOT_RUN = "Nothing has been calculated yet. Type a number in the yellow cell."
_REMEDY = "#NAME? means that the add-in is not loaded. Run  xlva doctor"

# What is checked, its formula, the value that it should give, and any wider tolerance.
Case = tuple[str, Formula, Content, float]


class _Tables:
    """The sheet for arguments and results that fill more than a cell, one under another."""

    def __init__(self, book: Book) -> None:
        self.sheet = book.add_sheet(
            "Tables",
            "Tables",
            "The ranges that the examples take, and the tables that they give.",
            widths=[16] * _TABLES_WIDTH,
        )
        self._last, self._width = self.sheet.at("B2"), 5

    def add(self, heading: str, rows: Sequence[Sequence[Content]]) -> Area:
        width = max(map(len, rows))
        self._width = max(self._width, width)
        top = self._last.below()
        self.sheet.put(top.sized(1, max(width, 3)), heading, Style.HEADING)
        self._last = top.cell(1).sized(len(rows), width)
        for down, row in enumerate(rows):
            for across, content in enumerate(row):
                self.sheet.put(self._last.cell(down, across), content)
        return self._last

    def finish(self) -> None:
        last = self._last.sized(self._last.height, self._width)
        set_pages(self.sheet, last, headings=self.sheet.at("B1:B2"))


def fill(book: Book) -> None:
    sheet = book.add_sheet(
        "Selfcheck",
        "Self-check",
        "Proves that xlva calculates in this spreadsheet program, on an example of each function.",
        widths=(24, 14, 46, 46),
    )
    tables = _Tables(book)
    cases = [_example(FUNCTIONS[name], tables) for name in sorted(FUNCTIONS)]
    cases.append(_refusal(tables))
    tables.finish()
    add_functions_sheet(book)

    headings = sheet.at("B7:E7")
    for across, heading in enumerate(("Function", "Verdict", "Calculated here", "Expected")):
        sheet.put(headings.cell(0, across), heading, Style.HEADING)
    for down, case in enumerate(cases, 1):
        _add_case(sheet, headings.cell(down), case)
    verdicts = headings.cell(1, 1).sized(len(cases), 1)
    _add_summary(sheet, verdicts)
    set_pages(sheet, headings.sized(len(cases) + 1, headings.width), headings)


def _example(function: CellFunction, tables: _Tables) -> Case:
    name, example = function.name, function.example
    arguments = (
        _argument(f"{name}: argument {place}", value, tables)
        for place, value in enumerate(example.arguments, 1)
    )
    call = f"{name}({', '.join(arguments)})"
    if not isinstance(example.expected, list):
        return name, _once_run(call), example.expected, example.tolerance
    expected = tables.add(f"{name}: expected", example.expected)
    down, across = range(expected.height), range(expected.width)
    result = tables.add(f"{name}: calculated here", [[None for _ in across] for _ in down])
    tables.sheet.put_array(result, _once_run(call))
    pairs = [
        [(result.cell(r, c).address, expected.cell(r, c).address) for c in across] for r in down
    ]
    agreed = tables.add(
        f"{name}: 1 where they agree",
        [[_once_run(f"IF({_agree(*pair)}, 1, 0)") for pair in row] for row in pairs],
    )
    # The array formula would hide rows too many, and the sum would hide an error.
    summary = f'ROWS({call})&" rows; "&SUM({agreed})&" cells agree"'
    shown = f"IF(ISERROR({result.cell()}), {result.cell()}, {summary})"
    return name, _once_run(shown), f"{len(down)} rows; {len(down) * len(across)} cells agree", 0


def _refusal(tables: _Tables) -> Case:
    """A blank must not pass for 0, and a failure must be a real error, which SUM does not skip."""
    arguments = f'{tables.add("A blank cell", [[None]])}, 1, "none"'
    reason = f'VA_CHECK("VA_SURVIVAL", {arguments})'
    formula = _once_run(f'IF(ISERROR(VA_SURVIVAL({arguments})), {reason}, "no error")')
    return "A blank age is an error", formula, str(VA_CHECK("VA_SURVIVAL", None, 1, "none")), 0


def _argument(heading: str, value: Any, tables: _Tables) -> str:
    if isinstance(value, list | tuple):
        return str(tables.add(heading, value if isinstance(value[0], list | tuple) else [value]))
    if value is None or (isinstance(value, str) and len(value) > _LONGEST_LITERAL):
        return str(tables.add(heading, [[value]]))
    if isinstance(value, str):
        return '"{}"'.format(value.replace('"', '""'))
    return repr(value).upper()


def _once_run(expression: str) -> Formula:
    return Formula(f'=IF(ISBLANK({_RUN.name}), "", {expression})')


def _agree(result: str, expected: str, tolerance: float = 0) -> str:
    """Text that spells the expected number does not agree with it, and nor does an error."""
    least = f"{tolerance:G}" if tolerance else _ABSOLUTE
    close = f"ABS({result}-{expected})<={_RELATIVE}*ABS({expected})+{least}"
    return f"IFERROR(IF(COUNT({result}, {expected})=2, {close}, {result}={expected}), FALSE)"


def _add_case(sheet: Sheet, at: Area, case: Case) -> None:
    label, formula, value, tolerance = case
    verdict, result, expected = (at.cell(0, across) for across in (1, 2, 3))
    sheet.put(at, label)
    agrees = _agree(result.address, expected.address, tolerance)
    sheet.put(verdict, _once_run(f'IF({agrees}, "ok", "FAIL")'))
    if isinstance(value, str):
        sheet.put_paragraph(result, formula, Style.TEXT, lines=1)
        sheet.put_paragraph(expected, value, Style.TEXT)
    else:
        sheet.put(result, formula, number_format=_DIGITS)
        sheet.put(expected, value, number_format=_DIGITS)


def _add_summary(sheet: Sheet, verdicts: Area) -> None:
    add_input(sheet, sheet.at("B4"), _RUN)
    sheet.put(sheet.at("D4:E4"), _HOW, Style.NOTE)
    sheet.put(sheet.at("B5"), "Result", Style.STRONG)
    overall, count = sheet.at("C5"), verdicts.height
    agreed = f'SUMPRODUCT(1*({verdicts.address}="ok"))'
    verdict = f'=IF(ISBLANK({_RUN.name}), "NOT RUN", IF({agreed}={count}, "PASS", "FAIL"))'
    sheet.put(overall, Formula(verdict), Style.CHECK)
    sheet.book.define("Result", overall)
    mark_good(sheet, overall, "PASS")
    # It repeats the number, so that a workbook on manual calculation shows its age.
    tally = f'"Run "&{_RUN.name}&": "&{agreed}&" of {count} agree. "'
    words = f'=IF(ISBLANK({_RUN.name}), "{_NOT_RUN}", {tally}&IF(Result="PASS", "", "{_REMEDY}"))'
    sheet.put(sheet.at("D5:E5"), Formula(words), Style.STRONG)
    for row in (4, 5):
        sheet.set_height(row, 24)
    mark_bad(sheet, verdicts, "FAIL")
