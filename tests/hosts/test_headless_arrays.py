"""Formulas that fill several cells."""

import pytest
from openpyxl.worksheet.formula import ArrayFormula

from tests.hosts.headless_books import (
    calculated,
    draft,
    errors,
    saved,
    sheet_xml,
    values,
    with_rows,
)
from xlva.errors import InputError
from xlva.hosts.headless import calculate

NA = "#N/A"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=7", [[7, 7, 7]] * 3),
        ("={1,2}", [[1, 2, NA]] * 3),
        ("={1,2;3,4}", [[1, 2, NA], [3, 4, NA], [NA] * 3]),
        ("=ROW()*10+COLUMN()", [[11, 12, 13], [21, 22, 23], [31, 32, 33]]),
    ],
)
def test_a_fixed_array_stretches_as_in_excel(formula, expected):
    result = calculated({"A1": ArrayFormula("A1:C3", formula), "B2": 99, "E1": "=B2"})
    assert values(result, "A1:C3") == expected
    assert values(result, "E1") == expected[1][1]
    assert all("Make it that size" in error.reason for error in result.errors)
    assert result.formula_count == 2


def test_a_fixed_array_that_cuts_its_result_says_so():
    result = calculated({"A1": ArrayFormula("A1:A2", "=SEQUENCE(3)"), "B1": "=SUM(A:A)"})
    assert values(result, "A1:B3") == [[1, 3], [2, None], [None, None]]
    assert "from A1:A2 to A1:A3" in result.warnings[0]


def test_the_cells_of_a_failed_array_point_to_its_formula():
    found = errors(calculated({"A1": ArrayFormula("A1:A2", "=1/0")}))
    assert found["A2"] == ("#DIV/0!", "The error comes from S!A1.")


def test_an_added_formula_spills_and_is_stored_as_an_array():
    result = calculated({"A1": "=SUM(C:C)", "B1": "=SEQUENCE(4,2)", "A3": 0, "E3": "=B4"})
    assert values(result, "B1:C4") == [[1, 2], [3, 4], [5, 6], [7, 8]]
    assert (values(result, "A1"), values(result, "E3")) == (20, 7)
    assert '<f t="array" ref="B1:C4">SEQUENCE(4,2)</f>' in sheet_xml(result)
    assert '<dimension ref="A1:E4"/>' in sheet_xml(result)
    assert calculate(result.book) == result


def test_spills_that_read_one_another():
    cells = {"A1": "=B1#*2", "B1": "=EXP(0*_xlfn.ANCHORARRAY(C1))", "C1": "=SEQUENCE(D2)"}
    result = calculated(cells | {"D1": "={2;3}"})
    assert values(result, "A1:C4") == [[2, 1, 1], [2, 1, 2], [2, 1, 3], [None] * 3]


@pytest.mark.parametrize("read", ['INDIRECT("C1")', "OFFSET(D1,0,-1)", "IF(TRUE,C1,E1)"])
def test_an_array_is_up_to_date_though_its_first_cell_never_changed(read):
    array = ArrayFormula("A1:A2", f"={{0;1}}*{read}")
    result = calculated({"A1": array, "C1": "=IF(TRUE,C2,A2)", "C2": "=2+3", "E1": "=A2"})
    assert values(result, "A2") == values(result, "E1") == 5


def test_a_spill_is_not_limited_to_ten_thousand_cells():
    assert values(calculated({"A1": "=SUM(B1#)", "B1": "=SEQUENCE(101,100,1,0)"}), "A1") == 10_100


def dynamic(length, below=""):
    """A spill that Excel saved three cells long, after its length was changed."""
    return calculate(
        with_rows(
            f'<row r="1"><c r="A1"><v>{length}</v></c><c r="B1" cm="1">'
            '<f t="array" ref="B1:B3">_xlfn.SEQUENCE(A1)</f><v>9</v></c>'
            '<c r="C1"><f>SUM(_xlfn.ANCHORARRAY(B1))</f><v>27</v></c>'
            '<c r="D1"><f>SUM(B2:B3)</f><v>18</v></c></row>'
            '<row r="2"><c r="B2"><v>9</v></c></row>'
            f'<row r="3"><c r="B3" s="0"><v>9</v></c></row>{below}'
        )
    )


def test_a_dynamic_array_grows():
    result = dynamic(6, '<row r="5" ht="30"/>')
    assert values(result, "B1:B6") == [[1], [2], [3], [4], [5], [6]]
    assert values(result, "C1") == 21
    assert '<c r="B1" cm="1"><f t="array" ref="B1:B6">' in sheet_xml(result)
    assert '<row r="5" ht="30"><c r="B5"><v>5</v></c></row><row r="6">' in sheet_xml(result)


def test_a_dynamic_array_shrinks_and_leaves_formats():
    result = dynamic(2)
    assert values(result, "B1:D3") == [[1, 3, 2], [2, None, None], [None] * 3]
    assert '<c r="B3" s="0"/>' in sheet_xml(result)


def test_a_blocked_dynamic_array_shows_nothing_of_its_result():
    result = dynamic(4, '<row r="4"><c r="B4"><v>8</v></c></row>')
    assert values(result, "B1:B4") == [["#VALUE!"], [None], [None], [8]]
    assert errors(result)["B1"][0] == "#SPILL!"
    assert "B4 is not empty" in errors(result)["B1"][1]
    assert errors(result)["C1"][1] == "The error comes from S!B1."


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ({"B1": "={1;2}", "B2": "=3"}, "B2 is not empty"),
        ({"B1": "={1;2}", "A2": "={1,2}"}, "B2 is not empty"),
        ({"XFD1": "={1,2}"}, "the sheet ends"),
        ({"E1": "={1;2}"}, "E2:F2 is merged"),
        ({"H2": "={1;2}"}, "Excel table"),
    ],
)
def test_what_blocks_a_spill(cells, reason):
    workbook = draft(cells | {"H1": "header"}, tables={"Block": "H1:H3"})
    workbook.active.merge_cells("E2:F2")
    (error,) = calculate(saved(workbook)).errors
    assert error.code == "#SPILL!"
    assert reason in error.reason


def test_a_spill_into_its_own_input_is_circular_throughout():
    result = calculated({"A1": "={1;2;3}+B1", "B1": "=A3"})
    assert values(result, "A1:A3") == [["#REF!"]] * 3


def test_a_formula_written_into_an_array_is_kept():
    result = calculated({"A1": ArrayFormula("A1:A3", "={1;2;3}"), "A2": "=7"})
    assert values(result, "A1:A3") == [[1], [7], [3]]


def test_an_array_past_the_limit_is_refused():
    with pytest.raises(InputError, match="5,000,000 cells"):
        calculated({"A1": ArrayFormula("A1:XFD1048576", "=1")})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("{1;2;3}+{10;20}", [11, 22, NA]),
        ("A1:A3+2*A1:A2*-A1:A3", [-1, -6, NA]),
        ("(A1:A3+A1:A2)*(A1:A2+1)", [4, 12, NA]),
        ("A1:A3&A1:A2", ["11", "22", NA]),
        ("A1:A3=SEQUENCE(2)", [True, True, NA]),
        ("A1:A3+B1:B2", [1, 2, NA]),
        ("IFERROR(A1:A3*A1:A2,7)", [1, 4, 7]),
        ("SUM(IFNA(A1:A3*A1:A2,0))", [5, 5, 5]),
        ("LET(x,A1:A2,x*A1:A3)", [1, 4, NA]),
        ('IFERROR(IF(ROW(A1:A3)<=2,{5;6},"spare"),"failed")', [5, 6, "spare"]),
        ('IF(SEQUENCE(3)<3,VA_SURVIVAL(65,{1;2},"none"),0)', [1, 1, 0]),
        ("IF({1;0},A1:A3)", [1, False, NA]),
        ("IF({1;0;1},A1:A2,)", [1, 0, NA]),
        ("IF(A1,A1:A3,A1:A2)", [1, 2, 3]),
        ("IFERROR(1/{1;0;0},{7;8})", [1, 8, NA]),
        ("IFNA({1;#N/A},A1:A3)", [1, 2, 3]),
        ("CHOOSE({2;0;1},A1:A3,{7;8})", [7, "#VALUE!", 3]),
        ('{1;"a";3}+A1:A3', [2, "#VALUE!", 6]),
        ("MMULT({1,2;3,4;5,6},A1:A2)", [5, 11, 17]),
        ("MMULT(TRANSPOSE(A1:A3),A1:A3*2)", [28] * 3),
        ("MMULT(A1:A3,A1:A3)", ["#VALUE!"] * 3),
        ("MMULT({1,2},B1:B2)", ["#VALUE!"] * 3),
        ("MMULT({1,2},1/{1;0})", ["#DIV/0!"] * 3),
    ],
)
def test_tables_combine_as_in_excel(formula, expected):
    result = calculated({"A1": 1, "A2": 2, "A3": 3, "D1": ArrayFormula("D1:D3", f"={formula}")})
    assert values(result, "D1:D3") == [[value] for value in expected]


@pytest.mark.parametrize(
    "formula",
    [
        '=IF(ROW(A1:A4)>2, "", ROW(A1:A4)/{1,0})',
        "=SEQUENCE(4, 2)+0*B4",  # A loop, though its values would settle
        "=SEQUENCE(4, 2)+B4",
        "=SEQUENCE(4, 2)+COUNT(G1:G9)",  # It reads a table that has yet to spill.
        "=SEQUENCE(2, 2)",
        "=1/0",
    ],
)
def test_an_array_that_is_pasted_in_gives_what_its_formulas_would(monkeypatch, formula):
    cells = {"A1": ArrayFormula("A1:B4", formula), "G1": "=SEQUENCE(3)"}
    cells |= {"D1": ArrayFormula("D1:D4", "=A1:A4"), "E1": "=SUM(A2:A4)", "E2": "=COUNTA(A1:B4)"}
    book = saved(draft(cells))
    usual = calculate(book)
    monkeypatch.setattr("xlva.hosts.headless.model._FEWEST_PASTED_CELLS", 2)
    assert calculate(book) == usual
