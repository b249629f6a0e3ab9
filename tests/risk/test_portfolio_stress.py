import csv

import numpy as np
import pandas as pd
import pytest

import xlva
from xlva.cli import main
from xlva.udfs import VA_PORTFOLIO

MARKET, LAW = "model=MMM; eta=0.05; y0=20; rate=1:0.01 10:0.03", "law=Gompertz; m=86; b=10"
BOOK = pd.DataFrame(
    {
        "id": ["a", "b", "bad"], "age": [60, 70, 700], "term": [12, 5, 5], "premium": 100.0,
        "account": [90, 110, 100], "gmdb": ["rollup", "ratchet", "rollup"],
        "gmab": ["rollup", "none", "none"], "rollup": [0.02, 0, 0], "fee": 0.01, "lapse": 0.04,
        "count": [1, 3, 1],
    }
)  # fmt: skip


def test_each_row_is_the_stress_of_its_contract():
    result = xlva.value_portfolio(BOOK, MARKET, LAW, "surrender_charges=5% 4%", scenarios="all")
    rollup, usual = xlva.Rollup(0.02), {"fee": 0.01, "lapse": 0.04}
    usual["surrender_charges"] = (0.05, 0.04)
    contracts = [
        xlva.Contract(100, 60, 12, death=rollup, maturity=rollup, account=90, **usual),
        xlva.Contract(100, 70, 5, death=xlva.Ratchet(), account=110, **usual),
    ]
    for figure, first in (("guarantee", 7), ("net", 22), ("fees", 36)):
        stressed = result.iloc[:, first : first + 14]
        for row, contract in enumerate(contracts):
            expected = xlva.stress(contract, MARKET, LAW, figure=figure)["stressed"]
            assert list(stressed.columns) == [f"{figure}: {name}" for name in expected.index]
            np.testing.assert_allclose(stressed.iloc[row], expected * BOOK["count"][row], rtol=1e-9)
    assert stressed.iloc[2].isna().all()
    assert result.attrs["totals"][stressed.columns[0]] == pytest.approx(stressed.iloc[:, 0].sum())


def test_the_cell_and_the_command_agree(tmp_path, capsys):
    BOOK.to_csv(tmp_path / "book.csv", index=False)
    command = ["price", str(tmp_path / "book.csv"), "--market", MARKET, "--mortality", LAW]
    assert main([*command, "--scenarios", "slides"]) == 1
    header, first, *_ = csv.reader(capsys.readouterr().out.splitlines())
    cells = VA_PORTFOLIO(BOOK, MARKET, LAW, "scenarios=slides")
    assert (header, len(header)) == (cells[0], 23)
    assert list(map(float, first[2:])) == cells[1][2:]


@pytest.mark.parametrize(
    "scenarios",
    [
        ["rate=1:1% 10:2%", "rate=1:-1% 10:-2%"],
        [["name", "equity"], ["Crash", -0.3], ["Crash", -0.4], ["Crash (2)", -0.5]],
    ],
)
def test_stresses_with_one_name_keep_a_column_each(scenarios):
    book = [{"age": 65, "term": 10, "premium": 100}]
    result = xlva.value_portfolio(book, "model=BS; vol=20%; rate=3%", 2581, scenarios=scenarios)
    stressed = result.filter(like="guarantee: ").iloc[0]
    assert stressed.nunique() == len(scenarios) - (scenarios[0][0] == "name")
    assert {name: result.attrs["totals"][name] for name in stressed.index} == stressed.to_dict()
