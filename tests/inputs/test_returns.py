"""Users' own scenarios, in both layouts."""

import numpy as np
import pandas as pd
import pytest

from xlva import Caution, InputError
from xlva.inputs.market_data.returns import read_returns

# By scenario and month
FACTORS = np.array([[1.02, 0.97, 1.005], [0.95, 1.04, 1.0]])
ACADEMY = "1,1.02,0.97,1.005\n1,0.95,1.04,1.0\n"
LONG = "scenario,month,US\n1,1,0.02\n1,2,-0.03\n1,3,0.005\n2,1,-0.05\n2,2,0.04\n2,3,0\n"
PERCENT = "scenario,month,US\n1,1,2\n1,2,-3\n1,3,0.5\n2,1,-5\n2,2,4\n2,3,0\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, units=None):
        (path := tmp_path / "US.csv").write_text(text, encoding="utf-8")
        return read_returns(path, units)

    return from_text


@pytest.mark.parametrize(
    ("text", "units"),
    [
        (ACADEMY, None),
        (ACADEMY.replace("\n", ",\n"), None),
        (ACADEMY.replace(",", ";").replace(".", ","), None),
        ("\ufeffUS equity\n\n" + ACADEMY, None),
        ("1,0.02,-0.03,0.005\n1,-0.05,0.04,0\n", "decimals"),
        (LONG, None),
        (LONG + "1,0,0\n2,0,0\n", None),
        (LONG.replace(",", "\t"), None),
        ("Month,US,Scenario ID\n3,.5%,a\n3,0%,b\n1,2%,a\n2,4%,b\n2,-3%,a\n1,-5%,b\n", None),
        (PERCENT, "percent"),
    ],
)
def test_files(read, text, units):
    returns = read(text, units)
    assert returns.factors[:, 0].transpose() == pytest.approx(FACTORS)
    assert returns.funds == ["US"]


def test_tables_in_python():
    rows = np.column_stack([[1, 1], FACTORS])
    long = pd.DataFrame({"scenario": np.repeat([7, 9], 3), "month": [1, 2, 3] * 2})
    long = long.assign(US=FACTORS.ravel() - 1)
    indexed = long.set_index(["scenario", "month"])
    for given in (rows, rows.tolist(), pd.DataFrame(rows), long, indexed, long.to_dict("list")):
        assert read_returns(given).factors[:, 0].transpose() == pytest.approx(FACTORS)
    assert read_returns(long).scenarios == [7, 9]
    two = read_returns({"US": rows, "Bonds": np.ones((2, 4))})
    assert two.funds == ["US", "Bonds"]
    assert two.factors[0] == pytest.approx(np.array([[1.02, 0.95], [1, 1]]))
    with pytest.raises(InputError, match="fund 1 has 2 scenarios and fund 2 has 1"):
        read_returns([rows, rows[:1]])
    with pytest.raises(InputError, match="header=None"):
        read_returns(pd.DataFrame(rows, columns=["1", "1.1", "1.2", "1.3"]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1.02,0.97\n0.95,1.04\n", "starts with 1.02.*column of ones"),
        ("1,1.02,0.97\n2,0.95,1.04\n", "Scenario 2 starts with 2"),
        ("1,0.02,-0.03\n1,-0.05,0.04\n", "could be returns or per cents"),
        ("1,102,97\n1,95,104\n", "could be returns or per cents"),
        ("1,1.02,1.06,1.05,1.1,1.13\n1,0.97,0.95,0.9,0.92,0.88\n", "accumulated level"),
        ("1,1.02,0.97\n1,0.95\n", "Row 2 has 2 values where there should be 3"),
        ("1,1.02,,1\n1,0.95,,1\n", "Row 1 has 3 values where there should be 4"),
        ("1,1.02,0.97\n1,0.95,nan\n", "Row 2 has 'nan'"),
        ("1,1.02,0.97,1\n1,1,-0.5,1\n", "more than everything"),
        ("1,2,3,4,5,6\n" + "1,1,1,1,1,1\n" * 3, "multiplies the fund by over 5"),
        (PERCENT, "could be growth factors or per cents"),
        ("scenario,month,US\n1,1,1.02\n1,2,0.97\n", "could be growth factors or per cents"),
        (LONG.replace("US", "US (%)"), "leaves it open"),
        (LONG.replace("1,2,-0.03\n", ""), "Scenario 1 has no rows for month 2"),
        (LONG.replace("2,3,0\n", ""), "Scenario 2 has no rows for month 3"),
        (LONG + "2,3,0\n", "Scenario 2 has 2 rows for month 3"),
        (LONG + "2,0,0.01\n", "month is 0"),
        (LONG.replace("month", "year"), "neither layout"),
        ("scenario,month,US\n", "no returns"),
        ("scenario,month\n1,1\n", "no column of returns"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=f"returns.*US.csv.*{words}"):
        read(text)


def test_small_per_cents_bring_a_caution(read):
    with pytest.warns(Caution, match="average 10.0% a month"):
        read("scenario,month,Cash\n1,1,0.1\n1,2,0.1\n")


def test_a_cell_reads_no_file():
    with pytest.raises(InputError, match="A cell reads no files"):
        read_returns("US.csv", files=False)
