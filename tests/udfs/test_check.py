"""VA_CHECK of a formula's text, and of what no input should cause."""

from dataclasses import replace

import pytest

from tests.hosts.headless_books import calculated, draft, saved, values, with_rows
from xlva.hosts.headless import calculate
from xlva.udfs import VA_CHECK
from xlva.udfs.declaration import FUNCTIONS

MARKET = "model=BS; vol=20%; rate=5%"
BAD_TERM = VA_CHECK("VA_ZCB", -1, MARKET)


@pytest.mark.parametrize(
    ("formula", "answer"),
    [
        (f'=VA_ZCB(10, "{MARKET}")', "OK"),
        (f'=2*va_zcb(-1,"{MARKET}")+A1', BAD_TERM),
        (f'{{=[1]!VA_ZCB(-100%, "{MARKET}")}}', BAD_TERM),
        (f"='C:\\a (1)\\xlva.xlam'!VA_ZCB(-1,0; \"{MARKET}\")", BAD_TERM),
        ("=_xldudf_VA_ZCB(-1, VA_BS(0.2, {1,0.02;5,3E-2}))", f"VA_ZCB: {BAD_TERM}"),
        ("=IFERROR(VA_ZCB(A1, VA_BS(20, 5%)), 0)", f"VA_BS: {VA_CHECK('VA_BS', 20, 0.05)}"),
        ("=VA_VERSION()", "OK"),
    ],
)
def test_constants_and_nested_calls_need_no_host(formula, answer):
    assert VA_CHECK(formula) == VA_CHECK([[formula]]) == answer


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=VA_ZCB(T[[a,b]:[c]], 'x,y'!B2)", "T[[a,b]:[c]] cannot be evaluated"),
        ("=VA_GMDB(A1, , A3, A4, A5)", "age is skipped"),
        ("=VA_GMBD(A1)", "Did you mean 'VA_GMDB'?"),
        ("VA_GMBD", "Did you mean 'VA_GMDB'?"),
        ('=SUM(1, "VA_ZCB(")', "calls no VA_ function"),
        ("=VA_ZCB(1, (2)", "cannot be read"),
        ('=VA_ZCB(1, "2)', "cannot be read"),
        ("=VA_VERSION(1)", "too many"),
    ],
)
def test_what_cannot_be_tried_is_said(formula, words):
    assert words in VA_CHECK(formula)


def test_xlva_calc_evaluates_the_arguments_where_the_formula_is():
    workbook = draft(
        {"A1": "=VA_CHECK(_xlfn.FORMULATEXT(Other!B1))", "A2": 10}, {"M": "Other!$A$1"}
    )
    workbook.active["A3"] = '=VA_CHECK("=VA_ZCB(A2, M)")'
    other = workbook.create_sheet("Other")
    other["A1"], other["A2"], other["B1"] = MARKET, 1, "=VA_ZCB(A2-2, M)"
    assert values(calculate(saved(workbook)), "A1:A3") == [[BAD_TERM], [10], ["OK"]]


def test_xlva_calc_follows_a_formula_that_is_filled_down():
    rows = (
        '<row r="1"><c r="A1"><v>1</v></c><c r="B1">'
        f'<f t="shared" ref="B1:B2" si="0">VA_ZCB(A1,"{MARKET}")</f></c></row>'
        '<row r="2"><c r="A2"><v>-1</v></c><c r="B2"><f t="shared" si="0"/></c>'
        '<c r="C2"><f>VA_CHECK(FORMULATEXT(B2))</f></c></row>'
    )
    assert values(calculate(with_rows(rows)), "C2") == BAD_TERM


def test_xlva_calc_suggests_the_function_with_the_same_letters():
    assert "Did you mean VA_GMDB?" in calculated({"A1": "=VA_GMBD(1)"}).errors[0].reason


def test_an_unexpected_exception_is_named_with_its_place(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "VA_X", replace(FUNCTIONS["VA_VERSION"], call=lambda: 1 / 0))
    assert "ZeroDivisionError('division by zero') in test_check.py, line" in VA_CHECK("VA_X")
