"""The risk template, filled in as a user would and calculated without Excel."""

import io

import openpyxl
import pytest

from tests.workbooks.charts import drawn
from xlva.hosts.headless import calculate
from xlva.udfs import VA_GMAB, VA_GREEKS, VA_HEDGE, VA_STRESS
from xlva.workbooks import build, headline

# No two are alike, so that an input wired to the wrong argument shows.
ENTRIES = {
    "Rider": "GMAB", "Premium": 1000, "Age": 72, "Sex": "Female", "Term": 6.5, "Rollup": 0.03,
    "Fee": 0.02, "FundFee": 0.004, "Lapse": 0.06, "Model": "Black-Scholes", "Volatility": 0.25,
    "Elapsed": 1.25, "Account": 900, "GuaranteeBase": 1050, "Lives": 40, "Claim": "benefit",
}  # fmt: skip
CONTRACT = (1000, 72, 6.5, "model=BS; vol=25%; rate=5%", 2582, 0.03, 0.02)
IN_FORCE = "fund_fee=0.4%; elapsed=1.25; account=900; base=1050"
POLICY = (*CONTRACT, 0.06, f"{IN_FORCE}; surrender_charges=7% 6% 5% 4% 3% 2% 1%")
# Each row of the Stresses sheet, as VA_STRESS takes it.
SCENARIOS = {
    "Equity -39%": "equity=-39%",
    "Interest rates up": "Solvency II rates up",
    "Interest rates down": "Solvency II rates down",
    "Mortality +15%": "mortality=15%",
    "Mortality -20%": "mortality=-20%",
    "Lapses +50%": "lapse=50%",
    "Lapses -50%": "lapse=-50%",
    "Mass lapse: policies -40%": "mass_lapse=40%",
    "Mortality catastrophe": "catastrophe=0.15%",
    "Volatility +50%": "vol=50%",
    "Volatility -15%": "vol=-15%",
    "Crash": "equity=-30%; vol=25%; rate=-1%; lapse=-50%",
    "Rally": "equity=20%; lapse=50%",
    "Your scenario 3": "rate=-1%; mortality=10%; mass_lapse=25%",
}


def calculated(shocks=(), **entries):
    book = openpyxl.load_workbook(io.BytesIO(build("risk")))
    for name, value in entries.items():
        ((sheet, address),) = book.defined_names[name].destinations
        book[sheet][address.replace("$", "")] = value
    for address, value in dict(shocks).items():
        book["Stresses"][address] = value
    book.save(file := io.BytesIO())
    return openpyxl.load_workbook(io.BytesIO(calculate(file.getvalue()).book), data_only=True)


def column(sheet, address):
    return [cell.value for (cell,) in sheet[address]]


def beside(sheet, label, rows=1):
    """The values to the right of a label, and of the labels under it."""
    first = next(cell for row in sheet.iter_rows() for cell in row if cell.value == label)
    return [first.offset(down, 1).value for down in range(rows)]


@pytest.fixture(scope="module")
def book():
    return calculated({"B26": None, "E26": 0.1, "G26": -0.25}, **ENTRIES)


def test_every_input_reaches_the_results(book):
    front = book["Risk"]
    assert front["C4"].value == "OK"
    values = [VA_GMAB(*POLICY, figure) for figure in ("net", "guarantee")]
    assert [front["H7"].value, front["I7"].value] == pytest.approx(values)
    assert front["H8"].value == pytest.approx(VA_STRESS("GMAB", *POLICY, "net", "aggregate")[-1][1])
    greeks = [row[1] for row in VA_GREEKS("GMAB", *POLICY)]
    assert beside(front, "delta", 8) == pytest.approx([*greeks, "none", "none"])
    hedge = [row[1] for row in VA_HEDGE("GMAB", *CONTRACT, 40, IN_FORCE, "all")]
    assert beside(front, "Value of the claim", 5) == pytest.approx(hedge)


def test_each_stress_is_shown_once_and_is_what_its_label_says(book):
    rows = list(book["Stresses"].iter_rows(8, 21, 2, 8, values_only=True))
    labels = [row[0].replace("\N{MINUS SIGN}", "-") for row in rows]
    assert sorted(labels) == sorted(SCENARIOS)
    for label, (_, *shown) in zip(labels, rows, strict=True):
        net, guarantee = (
            VA_STRESS("GMAB", *POLICY, figure, SCENARIOS[label])[1][1:]
            for figure in ("net", "guarantee")
        )
        assert shown == pytest.approx([*net, *guarantee])


def test_the_table_and_the_tornado_are_ranked_by_the_size_of_the_net_change(book):
    changes = column(book["Stresses"], "E8:E21")
    assert changes == sorted(changes, key=abs, reverse=True)
    for series, letter in zip(book["Risk"]._charts[0].series, "EH", strict=True):
        labels, bars = drawn(book, series.cat.strRef), drawn(book, series.val.numRef)
        assert labels == column(book["Stresses"], "B8:B21")
        assert bars == pytest.approx(column(book["Stresses"], f"{letter}8:{letter}21"))


def test_a_bad_shock_is_named_and_spoils_only_its_row():
    book = calculated({"C24": -30}, Term=5)
    assert "Your scenario 1" in book["Risk"]["C4"].value
    assert "equity is -30" in book["Stresses"]["C4"].value
    errors = [str(cell).startswith("#") for cell in column(book["Stresses"], "E8:E21")]
    assert (errors, book["Stresses"]["B21"].value) == ([False] * 13 + [True], "Crash")


def test_a_rate_shock_typed_as_a_percentage_is_refused():
    assert "basis points" in calculated({"H25": -0.01}, Term=5)["Risk"]["C4"].value


def test_a_bad_contract_is_not_shown_as_a_missing_greek():
    front = calculated(Fee=2)["Risk"]
    assert "fee is 2" in front["C4"].value
    assert set(beside(front, "delta", 8)) == {"#VALUE!"}


def test_the_headline_does_not_round_gamma_to_nothing():
    text = headline(calculate(build("risk")).book)
    shown = next(line.split()[1] for line in text.splitlines() if line.startswith("gamma"))
    assert 0 < float(shown) < 1e-5


def test_a_market_is_shown_rounded_and_priced_in_full():
    book = calculated(Model="Black-Scholes", Term=5)
    assert beside(book["Workings"], "Market") == ["model=BS; vol=0.22361; rate=0.05"]
    ((sheet, address),) = book.defined_names["Market"].destinations
    assert f"vol={20**-0.5:.15f}"[:-1] in book[sheet][address].value
