import json

import pytest

import xlva
from xlva import InputError
from xlva.udfs import VA_FUNDS, VA_GLWB, VA_GMDB, VA_GMIB, VA_GREEKS, VA_PRICE, VA_STRESS

BS, LAW = "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10"
RATCHET = "premium=100; age=62; term=10; gmdb=ratchet; fee=1%"
INDICES = [["Index", "Vol", "Equity", "Bonds"], ["Equity", 0.2, 1, None], ["Bonds", "5%", 0.25, 1]]


def single(age=62, market=BS, mortality=LAW, output="guarantee"):
    return VA_GMDB(100, age, 10, market, mortality, 0, 0.01, 0, "guarantee=ratchet", output)


def test_settings_may_be_text_a_range_or_an_object():
    down = [["gmdb", "ratchet"], ["Premium", 100], ["age", 62], ["term", "10 years"], ["fee", "1%"]]
    for contract in (RATCHET, down, list(zip(*down, strict=True)), xlva.contract(RATCHET)):
        assert VA_PRICE(contract, BS, LAW) == single()
    assert xlva.value(RATCHET, BS, LAW).gmdb == single()
    with pytest.raises(InputError, match="contract needs age and term"):
        VA_PRICE("premium=100; gmdb=rollup", BS, LAW)


def test_a_grid_varies_the_contract_and_the_market():
    contract = RATCHET.replace("age=62; ", "")
    grid = VA_PRICE(
        contract, BS, LAW, "fair_fee", "age", [[55, 65]], "volatility", [[0.1], ["30%"]]
    )
    markets = [f"model=BS; vol={vol}; rate=3%" for vol in (0.1, 0.3)]
    assert grid == [[single(age, x, output="fair_fee") for x in markets] for age in (55, 65)]


def test_one_setting_keeps_the_shape_of_its_values():
    lives = [[2581, LAW]]
    expected = [[single(mortality=life) for life in lives[0]]]
    assert VA_PRICE(RATCHET, BS, None, "", "mortality", lives) == expected
    assert VA_PRICE(RATCHET, BS, LAW, "", "term", [["to age 72"], [10]]) == [[single()]] * 2


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("", "vole", 0.2), "Did you mean 'vol'"),
        (("", "fee", [[0.01], [None]]), "blank in its cell 2"),
        (("", "fee", [[0.01], [2]]), "At fee=2: fee is 2"),
        (("", "eta", 0.05), "eta is not a setting of model=BS"),
        (("", None, [[1, 2]]), "vary must name"),
        (("", "age", 60, "age", 70), "both age"),
        (("all", "age", 60), "table for one contract"),
    ],
)
def test_a_bad_grid_is_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        VA_PRICE(RATCHET, BS, LAW, *arguments)


@pytest.mark.parametrize(
    ("function", "options"), [(VA_GLWB, "withdrawal_rate=5%"), (VA_GMIB, "income_rate=6%")]
)
def test_the_one_rider_functions_are_va_price(function, options):
    rider, options = function.__name__[3:].lower(), f"{options}; benefit_fee=0.5%; paths=256"
    table = function(100, 62, 10, BS, LAW, 0, 0.01, 0.02, f"guarantee=ratchet; {options}", "all")
    settings = f"premium=100; age=62; term=10; fee=1%; lapse=2%; {rider}=ratchet; {options}"
    assert table == VA_PRICE(settings, BS, LAW, "all")
    assert [row[0] for row in table[-2:]] == [rider, "fair_benefit_fee"]


@pytest.mark.parametrize("function", [VA_GREEKS, VA_STRESS])
def test_risk_takes_a_contract_in_place_of_a_rider(function):
    contract = RATCHET.replace("ratchet", "rollup")
    expected = function("GMDB", 100, 62, 10, BS, LAW, 0, 0.01)
    assert function(contract, None, None, None, BS, LAW) == expected
    assert function("gmdb=rollup; fee=1%", 100, 62, 10, BS, LAW) == expected
    with pytest.raises(InputError, match="age is in the contract's settings too"):
        function(contract, None, 70, None, BS, LAW)


def test_funds_are_mixes_of_the_indices():
    mix = [["Fund", "Bonds", "Equity"], ["Growth", None, 1], ["Balanced", 0.5, "50%"]]
    market = xlva.market(VA_FUNDS(INDICES, 0.03, mix))
    variance = (0.2**2 + 0.05**2 + 2 * 0.25 * 0.2 * 0.05) / 4
    assert market.vols == pytest.approx((0.2, variance**0.5))
    assert market.correlations == pytest.approx([(0.2 + 0.25 * 0.05) / 2 / variance**0.5])
    numbered = [["fund", 1, 2], [1, 1, 0], [2, 0.5, 0.5]]
    assert VA_FUNDS([[0.2, 1, 0.25], [0.05, 0.25, 1]], 0.03, numbered) == VA_FUNDS(
        INDICES, 0.03, mix
    )


@pytest.mark.parametrize(
    ("indices", "mix", "reason"),
    [
        ([["A", 20, 1, 0], ["B", 5, 0, 1]], None, "For 20%"),
        ([["A", 0.2, 1, 0.3], ["B", 0.05, 0.2, 1]], None, "symmetric"),
        ([["A", 0.2], ["B", 0.05]], None, "a row for each index"),
        (INDICES, [[0.5, 0.4]], "add up to 90"),
        (INDICES, [["Fund", "Equity", "Cash"], ["A", 0.5, 0.5]], "No column is headed 'Bonds'"),
    ],
)
def test_bad_funds_are_refused(indices, mix, reason):
    with pytest.raises(InputError, match=reason):
        VA_FUNDS(indices, 0.03, mix)


def test_the_lifetime_fees_on_a_german_table(root):
    path = root.parent / "shared" / "reference" / "outside-products.json"
    if not path.exists():
        pytest.skip("The table DAV 2004 R is not beside the checkout")
    for case in json.loads(path.read_text(encoding="utf-8"))[:2]:
        assert VA_PRICE(*case["args"]) == pytest.approx(case["expect"], abs=case["abs"])
