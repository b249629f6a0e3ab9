"""Calculates every VA_ formula in the manual's code blocks, as `xlva calc` would.

A formula gets the cells that its page describes:

- A line such as `A1  55` or `B1  =VA_...` fills that cell.
- "These formulas in cells F1 to F3" places the formulas of the next block.
- "That file in cells A1 to D722" pastes in the last `xlva sample` that the page has named.
- A block that uses named ranges is calculated in the first template that defines them all.
"""

import csv
import re
from collections import defaultdict
from functools import cache
from itertools import count, repeat
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils import get_column_letter

from tests.hosts.headless_books import saved
from xlva.cli import main
from xlva.hosts.headless import calculate
from xlva.workbooks import TEMPLATES

ROOT = Path(__file__).parent.parent
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "=VA_" in "".join(page.read_text("utf-8").split("```")[1::2])
]
TEXT = r'"(?:[^"]|"")*"'
# Excel refuses a formula with a longer text in it.
LONGEST_TEXT = 255
# Formulas that are given no cell go this many columns apart, so that each has room to spill.
SPACING = 100


def template(name):
    """A template with its stored results in place of its formulas, which other tests calculate."""
    return openpyxl.load_workbook(ROOT / "workbooks" / f"{name}.xlsx", data_only=True)


@cache
def defined_names(name):
    book = openpyxl.load_workbook(ROOT / "workbooks" / f"{name}.xlsx", read_only=True)
    book.close()
    return set(book.defined_names)


def template_for(contents):
    code = re.sub(TEXT, "", " ".join(each for each in contents if each.startswith("=")))
    names = set(re.findall(r"\b[A-Z][a-z]\w*\b(?!\()", code))
    return next((name for name in TEMPLATES if names and names <= defined_names(name)), None)


def block_cells(block, prose):
    """The address, if the page gives one, and the content of each cell in a code block."""
    first = re.search(r"formulas in cells ([A-Z])(\d+) to", prose)
    addresses = (f"{first[1]}{row}" for row in count(int(first[2]))) if first else repeat(None)
    for line in block.splitlines():
        if cell := re.fullmatch(r"([A-Z]\d+)  +(.+)", line):
            yield cell[1], cell[2]
        elif "=VA_" in line:
            yield next(addresses), line[line.index("=VA_") :]


def sample_cells(prose, page_so_far, folder):
    """The cells of the sample file, if the prose says to paste it in."""
    if pasted := re.search(r"that file\b[^.]* in cells A1 to (\w+)", prose, re.IGNORECASE):
        name = re.findall(r"xlva sample((?: [a-z][a-z-]*)?)", page_so_far)[-1]
        assert main(["sample", *name.split(), "-o", str(folder / "sample.csv"), "--force"]) == 0
        rows = list(csv.reader((folder / "sample.csv").read_text("utf-8-sig").splitlines()))
        assert pasted[1] == f"{get_column_letter(len(rows[0]))}{len(rows)}"
        for row, contents in enumerate(rows, 1):
            for column, content in enumerate(contents, 1):
                yield f"{get_column_letter(column)}{row}", content


def sheets_of(page, folder):
    """The page's cells by address, for each template that it needs and for none."""
    sheets, parts, spare = defaultdict(dict), page.split("```"), count(SPACING, SPACING)
    for index in range(1, len(parts), 2):
        prose, page_so_far = " ".join(parts[index - 1].split()), "```".join(parts[:index])
        found = [*block_cells(parts[index], prose), *sample_cells(prose, page_so_far, folder)]
        cells = sheets[template_for(content for _, content in found)]
        for address, content in found:
            address = address or f"{get_column_letter(next(spare))}1"
            assert cells.setdefault(address, content) == content, f"{address} is filled twice"
    return {name: cells for name, cells in sheets.items() if cells}


def as_typed(content):
    number = re.fullmatch(r"(-?\d+\.?\d*)(%?)", content)
    return float(number[1]) / (100 if number[2] else 1) if number else content or None


def faults(page, folder):
    """Each formula on the page that gives an error, with the reason."""
    for name, cells in sheets_of(page, folder).items():
        book = template(name) if name else openpyxl.Workbook()
        sheet = book.create_sheet("Manual")
        for address, content in cells.items():
            sheet[address] = as_typed(content)
            if any(len(text) - 2 > LONGEST_TEXT for text in re.findall(TEXT, content)):
                yield content, "It holds a text that is too long for Excel."
        for error in calculate(saved(book)).errors:
            if error.sheet == sheet.title:
                yield cells.get(error.address, error.address), error.reason


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_formula_gives_an_error(page, tmp_path):
    assert list(faults(page.read_text("utf-8"), tmp_path)) == []


def test_a_wrong_formula_is_found(tmp_path):
    good, bad, unknown = "=VA_ZCB(A2, A1)", "=VA_ZCB(A3, A1)", "=VA_ZCB(A2, Z9)"
    too_long = f'=VA_ZCB(10, "model=BS; vol=20%;{" " * LONGEST_TEXT}rate=3%")'
    lines = "A1  model=BS; vol=20%; rate=3%", "A2  10", "A3  -1", good, f"B1  {bad}", unknown
    page = "\n".join(["```", *lines, too_long, "```"])
    assert {formula for formula, _ in faults(page, tmp_path)} == {bad, unknown, too_long}
    assert {"README.md", "contracts.md", "functions.md"} <= {page.name for page in PAGES}
