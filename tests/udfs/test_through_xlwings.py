"""Every function, through the COM entry point that Excel calls. Excel itself does not run."""

import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from xlva import InputError, udfs
from xlva.udfs.declaration import FUNCTIONS

NOT_AVAILABLE, SPILL, MISSING = -2146826246, -2146826243, -2147352572
MARKET = "model=MMM; eta=0.05; y0=20; rate=0.05"
WITH_ARGUMENTS = [name for name, f in FUNCTIONS.items() if f.arguments and name != "VA_CHECK"]


def from_excel(value, number=float):
    if isinstance(value, list):
        return tuple(from_excel(cell, number) for cell in value)
    return value if isinstance(value, str) else number(value)


def example(name, number=float):
    return [from_excel(value, number) for value in FUNCTIONS[name].example.arguments]


def directly(name):
    result = FUNCTIONS[name].call(*FUNCTIONS[name].example.arguments)
    # COM returns one row as a flat array.
    return result[0] if isinstance(result, list) and len(result) == 1 else result


@pytest.mark.parametrize("name", FUNCTIONS)
def test_omitted_and_blank_arguments_take_their_defaults(windows, name):
    arguments = example(name)
    assert windows.call(name, *arguments) == directly(name)
    blanks = [None] * (len(FUNCTIONS[name].arguments) - len(arguments))
    assert windows.call(name, *arguments, *blanks) == directly(name)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_currency_cells(windows, name):
    assert windows.call(name, *example(name, lambda x: Decimal(str(x)))) == directly(name)


@pytest.mark.parametrize("name", WITH_ARGUMENTS)
@pytest.mark.parametrize(
    "bad", [NOT_AVAILABLE, SPILL, ((NOT_AVAILABLE, 1.0),), datetime(2025, 1, 31, tzinfo=UTC), None]
)
def test_a_bad_cell_in_any_argument_is_named(windows, name, bad):
    declared = FUNCTIONS[name].arguments
    for position, argument in enumerate(declared):
        if bad is None and argument.optional:
            continue
        arguments = [*example(name), *[MISSING] * len(declared)][: len(declared)]
        arguments[position] = bad
        with pytest.raises(InputError, match=argument.name):
            windows.call(name, *arguments)


def test_a_column_stays_a_column_and_a_row_a_row(windows):
    ages, terms = ((55.0,), (65.0,)), ((10.0, 20.0, "life"),)
    assert windows.call("VA_GMDB", 1e5, ages, terms, MARKET, 2581.0) == udfs.VA_GMDB(
        1e5, ages, terms, MARKET, 2581
    )
    assert windows.call("VA_SURVIVAL", ages, 1.0, "none") == [[1.0], [1.0]]


def test_one_word_asks_for_the_aggregate_of_the_stresses(windows):
    arguments = (*example("VA_STRESS")[:-1], "aggregate")
    assert windows.call("VA_STRESS", *arguments)[0][0] == "risk"


def test_check_sees_error_cells_and_skipped_arguments(windows):
    assert "#N/A" in windows.call("VA_CHECK", "VA_ZCB", NOT_AVAILABLE, MARKET)
    assert (
        windows.call("VA_CHECK", "VA_GMDB", 1.0, 65.0, 9.0, MARKET, "none", MISSING, 0.01) == "OK"
    )


@pytest.mark.parametrize("name", FUNCTIONS)
def test_xlwings_gets_the_help(windows, name):
    function, declared = FUNCTIONS[name], windows.declaration(name)
    assert declared["ret"]["doc"] == function.summary
    assert [a["doc"] for a in declared["args"]] == [a.help for a in function.arguments]


def test_the_entry_module_offers_every_function(windows, root):
    vba = windows.imported_vba(str(root / "udfs"))
    assert sorted(re.findall(r"^Function (\w+)\(", vba, re.MULTILINE)) == sorted(FUNCTIONS)
