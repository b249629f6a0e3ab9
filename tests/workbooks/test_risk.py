"""The risk template, filled in as a user would and calculated without Excel."""

import io

import openpyxl
import pytest

from xlva.hosts.headless import calculate
from xlva.udfs import VA_GMAB, VA_GREEKS, VA_HEDGE, VA_STRESS
from xlva.workbooks import build

# No two are alike, so that an input wired to the wrong argument shows.
ENTRIES = {
    "Rider": "GMAB", "Premium": 1000, "Age": 72, "Sex": "Female", "Term": 6.5, "Rollup": 0.03,
    "Fee": 0.02, "FundFee": 0.004, "Lapse": 0.06, "Model": "Black-Scholes", "Volatility": 0.25,
    "Elapsed": 1.25, "Account": 900, "GuaranteeBase": 1050, "Lives": 40, "Claim": "benefit",
}  # fmt: skip
CONTRACT = (1000, 72, 6.5, "model=BS; vol=25%; rate=5%", 2582, 0.03, 0.02)
IN_FORCE = "fund_fee=0.4%; elapsed=1.25; account=900; base=1050"
POLICY = (*CONTRACT, 0.06, f"{IN_FORCE}; surrender_charges=7% 6% 5% 4% 3% 2% 1%")


def calculated(equity=-0.3, **entries):
    book = openpyxl.load_workbook(io.BytesIO(build("risk")))
    for name, value in entries.items():
        ((sheet, address),) = book.defined_names[name].destinations
        book[sheet][address.replace("$", "")] = value
    book["Stresses"]["C7"] = equity
    book.save(file := io.BytesIO())
    return openpyxl.load_workbook(io.BytesIO(calculate(file.getvalue()).book), data_only=True)


def column(sheet, address):
    return [cell.value for (cell,) in sheet[address]]


def test_every_input_reaches_the_results():
    book = calculated(**ENTRIES)
    front, stresses = book["Risk"], book["Stresses"]
    assert front["C4"].value == "OK"
    assert front["H8"].value == pytest.approx(VA_GMAB(*POLICY, "guarantee"))
    greeks = [row[1] for row in VA_GREEKS("GMAB", *POLICY)]
    assert column(front, "H11:H18") == pytest.approx([*greeks, "none", "none"])
    hedge = [row[1] for row in VA_HEDGE("GMAB", *CONTRACT, 40, IN_FORCE, "all")]
    assert column(front, "H21:H25") == pytest.approx(hedge)
    scenarios = ["all", "equity=-30%; vol=25%; rate=-1%; lapse=-50%"]
    for figure, letters in (("net", "GEC"), ("guarantee", "HFD")):
        _, *expected = zip(*VA_STRESS("GMAB", *POLICY, figure, scenarios)[1:], strict=True)
        for letter, figures in zip(letters, expected, strict=True):
            assert column(stresses, f"{letter}12:{letter}26") == pytest.approx(figures)
    changes = dict(zip(column(stresses, "B12:B28"), column(stresses, "C12:C28"), strict=True))
    ranked = column(stresses, "B31:B47")
    assert sorted(ranked) == sorted(changes)
    assert [changes[x] for x in ranked] == pytest.approx(sorted(changes.values(), reverse=True))
    assert stresses["C52"].value == pytest.approx(
        VA_STRESS("GMAB", *POLICY, "net", "aggregate")[-1][1]
    )


def test_a_bad_shock_is_named_and_spoils_only_its_row():
    book = calculated(equity=-30, Term=5)
    assert "YourScenario1" in book["Risk"]["C4"].value
    assert "equity is -30" in book["Stresses"]["C4"].value
    errors = [str(cell).startswith("#") for cell in column(book["Stresses"], "C12:C28")]
    assert errors == [False] * 14 + [True, False, False]


def test_a_bad_contract_is_not_shown_as_a_missing_greek():
    front = calculated(Fee=2)["Risk"]
    assert "fee is 2" in front["C4"].value
    assert set(column(front, "H11:H18")) == {"#VALUE!"}
