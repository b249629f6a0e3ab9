"""The selfcheck template, which must pass only when the functions have run and are right."""

import io
from dataclasses import replace

import openpyxl
import pytest

from xlva.hosts.headless import calculate
from xlva.udfs.declaration import FUNCTIONS, Argument, CellFunction
from xlva.udfs.topics import TOPICS, Topic
from xlva.workbooks import build


def filled_in(number=7):
    book = openpyxl.load_workbook(io.BytesIO(build("selfcheck")))
    ((sheet, address),) = book.defined_names["RunNumber"].destinations
    book[sheet][address] = number
    book.save(file := io.BytesIO())
    return file.getvalue()


def outcome(book):
    """The result, and the verdict of each row."""
    sheet = openpyxl.load_workbook(io.BytesIO(calculate(book).book), data_only=True).worksheets[0]
    return sheet["C5"].value, dict(sheet.iter_rows(8, None, 2, 3, values_only=True))


def failures(book):
    result, verdicts = outcome(book)
    return result, [label for label, verdict in verdicts.items() if verdict != "ok"]


def test_every_function_passes_once_a_number_is_typed():
    result, verdicts = outcome(filled_in(0))
    assert (result, set(verdicts.values())) == ("PASS", {"ok"})
    assert set(FUNCTIONS) < set(verdicts)


def test_the_file_as_supplied_stores_no_verdict():
    result, verdicts = outcome(build("selfcheck"))
    assert result == "NOT RUN"
    assert not any(verdicts.values())


def test_without_the_functions_every_row_fails(monkeypatch):
    book = filled_in()
    for name in list(FUNCTIONS):
        monkeypatch.delitem(FUNCTIONS, name)
    result, verdicts = outcome(book)
    assert (result, set(verdicts.values())) == ("FAIL", {"FAIL"})


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("VA_GMAB", lambda number: number * (1 + 1e-6)),
        ("VA_PUT", str),
        ("VA_MMM", lambda text: text[:-1]),
        ("VA_TABLE", lambda rows: [*rows[:-1], [rows[-1][0], 0.5]]),
        ("VA_TABLE", lambda rows: rows[:-1]),
        ("VA_TABLE", lambda rows: [*rows, rows[-1]]),
    ],
)
def test_a_wrong_result_fails_its_own_row(monkeypatch, name, spoil):
    book, right = filled_in(), FUNCTIONS[name]
    monkeypatch.setitem(FUNCTIONS, name, replace(right, call=lambda *a: spoil(right.call(*a))))
    assert failures(book) == ("FAIL", [name])


def test_a_new_function_joins_from_its_declaration(monkeypatch):
    def shapes(blank, row, quoted, long, small):
        return [["cells", len(row[0]), quoted], [blank, len(long), small]]

    shapes.__doc__ = f"""Takes every kind of literal.

    >>> VA_SHAPES(None, [1, 2, 3], '="a"', "{"x" * 300}", -1e-9)
    [['cells', 3, '="a"'], ['', 300, -1e-9]]
    """
    arguments = tuple(Argument(name, "Help.", False, False) for name in "abcde")
    monkeypatch.setitem(FUNCTIONS, "VA_SHAPES", CellFunction("VA_SHAPES", shapes, arguments))
    monkeypatch.setattr("xlva.udfs.topics.TOPICS", (*TOPICS, Topic("New", "New.", "VA_SHAPES")))
    result, verdicts = outcome(filled_in())
    assert (result, verdicts["VA_SHAPES"]) == ("PASS", "ok")
