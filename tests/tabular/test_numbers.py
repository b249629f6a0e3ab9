from datetime import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlva import InputError
from xlva.tabular.cells import amount, grid, years_or_life
from xlva.tabular.numerals import numeral


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7%", 0.07), ("2,5 %", 0.025), ("\u22120.5%", -0.005), ("1E-3", 0.001), (".5", 0.5),
        ("9,007‰", 0.009007), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("100\xa0000", 1e5),
        ("1’000’000", 1e6), ("20,125", 20.125), ("$1,234.50", 1234.5), ("-$5", -5), ("US$ 7", 7),
        ("1.234,5 €", 1234.5), ("\uff10\uff0e\uff15", 0.5), ("\uff12\uff05", 0.02),
    ],
)  # fmt: skip
def test_numbers_stored_as_text(text, expected):
    assert numeral(text) == expected


@pytest.mark.parametrize(
    "text",
    ["nan", "inf", "1_0", "1,2,3", "1 2", "5%%", ".", "0.07,0.06", "1e999", "--1", "$", "$5%",
     "£000", "$5$", "5\N{SUPERSCRIPT TWO}"],
)  # fmt: skip
def test_text_that_is_no_number(text):
    assert numeral(text) is None


@given(st.floats(-1e300, 1e300))
def test_any_float_survives_as_text(number):
    assert numeral(repr(number)) == numeral(repr(number).replace(".", ",")) == number


@pytest.mark.parametrize("text", ["100,000", "82.500", "€ 82,125"])
def test_thousands_or_decimals_is_not_guessed(text):
    with pytest.raises(InputError, match=r"premium .* thousands or decimals"):
        amount("premium", text)


@pytest.mark.parametrize("text", ["110%", "90 %", "25bp", "\uff19\uff10\uff05"])
def test_a_percentage_is_no_amount(text):
    with pytest.raises(InputError, match=r"^base .* a percentage"):
        amount("base", text)


def test_only_an_amount_may_have_a_currency_sign():
    assert amount("premium", "$1,250.50") == 1250.5
    with pytest.raises(InputError, match=r"^fee .* not money"):
        grid("fee", "$0.10")


@pytest.mark.parametrize("text", ["10 years", "10Y", "10 yrs", "120 months", "\uff11\uff10Y", "10"])
def test_a_term_may_be_a_tenor(text):
    assert years_or_life("term", text) == 10


@pytest.mark.parametrize("cell", [65, "65", Decimal(65), np.int32(65), [[65.0]], [65], "\ufeff65 "])
def test_one_number_in_any_wrapping(cell):
    assert grid("age", cell) == 65.0


def test_arrays_keep_their_direction():
    assert grid("age", [60, 65]).shape == (1, 2)
    assert grid("age", pd.Series([60, 65])).shape == grid("age", [[60], [65]]).shape == (2, 1)


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        (None, "blank"), ("  ", "blank"), ([], "blank"), (True, "TRUE"), ("#N/A", "error #N/A"),
        (-2146826243, "#SPILL!"), (float("nan"), "error"), (10**400, "error"),
        (datetime(1960, 5, 1), "date"), ([[60], ["sixty"]], r"row 2, column 1.*sixty"),
        ([[60.0] * 1001] * 1000, "limit is 1,000,000"), ([[None] * 5001] * 1000, "limit"),
    ],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_what_is_not_a_number_is_named(cell, reason):
    with pytest.raises(InputError, match=f"^age.*{reason}"):
        grid("age", cell)
