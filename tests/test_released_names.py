"""The released names of options, outputs and columns. These lists only ever grow."""

import pytest

from xlva import udfs, value_portfolio

BS, LAW = "model=BS; vol=20%; rate=3%", "law=Gompertz; m=86; b=10"
MMM = "model=MMM; eta=5%; y0=20; rate=5%"
OUTPUTS = (
    "value death surrender maturity contract guarantee fees charges net fair_fee error".split()
)
GMWB_OUTPUTS = "value guarantee fees charges net fair_fee delta error withdrawal".split()
CASHFLOWS = "time age in_force deaths lapses death surrender maturity guarantee fees charges net"
SHARED_OPTIONS = """period=2; account=90; base=110; elapsed=1; surrender_charges=7% 6%;
    fund_fee=1%; frequency=2; fractional=balducci; compounding=annual; behaviour=dynamic;
    dynamic_slope=1; dynamic_trigger=1; dynamic_floor=0.4; dynamic_cap=1.5; as_published=no"""
HEADINGS = """
    id policy_id policy policy_no policy_number pol_id contract_id point_id poind_id recordID
    age attained_age current_age
    term remaining_term
    premium single_premium
    account account_value av fund_value
    base guarantee_base benefit_base
    elapsed
    gmdb gmdb_type
    gmab gmab_type
    rollup rollup_rate
    period
    fee fee_rate
    fund_fee fund_fee_rate
    lapse lapse_rate
    count policy_count
    sex gender
    birth_date birth date_of_birth dob born birthday
    issue_date issue date_of_issue issued
    maturity_date maturity date_of_maturity matDate
    valuation_date date_of_valuation currentDate val_date as_of as_of_date as_at
"""
POLICY = {
    "id": "a", "age": 60, "term": 3, "premium": 100, "account": 90, "base": 110, "elapsed": 1,
    "gmdb": "rollup", "gmab": "reset", "rollup": 0.02, "period": 2, "fee": 0.01, "fund_fee": 0.005,
    "lapse": 0.03, "count": 2, "sex": "F", "birth_date": "1964-12-31", "issue_date": "2023-12-31",
    "maturity_date": "2027-12-31", "valuation_date": "2024-12-31",
}  # fmt: skip


def names(rows):
    return [row[0] for row in rows]


@pytest.mark.parametrize("function", [udfs.VA_GMDB, udfs.VA_GMAB])
def test_the_options_and_outputs_of_a_rider(function):
    def call(output, options=""):
        return function(100, 60, 3, BS, LAW, 0, 0.01, 0.02, options, output)

    assert call("all") == [[name, call(name)] for name in OUTPUTS]
    assert call("cashflows")[0] == CASHFLOWS.split()
    for kind in ("rollup", "ratchet", "reset", "greater"):
        assert call("guarantee", f"guarantee={kind}; {SHARED_OPTIONS}") > 0


def test_the_options_and_outputs_of_a_gmwb():
    options = """frequency=2; final=best; fund_fee=1%; account=90; base=80; elapsed=1;
        annual_amount=25; age=65; mortality=2581"""
    assert names(udfs.VA_GMWB(100, 3, BS, 0.01, 0.1, "none", options, "all")) == GMWB_OUTPUTS
    assert udfs.VA_GMWB(100, 3, BS, 0, 0, "", f"age=65; {LAW}", "best_withdrawal") >= 0


def test_the_outputs_of_greeks_and_stresses():
    arguments = "GMDB", 100, 60, 3, MMM, LAW, 0, 0.01, 0.02, ""
    greeks = "delta gamma vega rho mortality lapse eta y0".split()
    assert names(udfs.VA_GREEKS(*arguments)) == greeks
    for alias, greek in {"volatility": "vega", "vol": "vega", "rate": "rho"}.items():
        assert udfs.VA_GREEKS(*arguments, alias) == udfs.VA_GREEKS(*arguments, greek)
    shocks = """equity=-10%; vol=10%; rate=1%; relative_rate=10%; min_rate_rise=1%; mortality=10%;
        lapse=10%; max_lapse_fall=10%; mass_lapse=10%"""
    for figure in OUTPUTS[:-2]:
        table = udfs.VA_STRESS(*arguments, figure, shocks)
        assert table[0] == ["scenario", "base", "stressed", "change"]


@pytest.mark.parametrize("line", HEADINGS.strip().splitlines())
def test_each_heading_of_a_book(line):
    name, *spellings = line.split()
    usual = value_portfolio([POLICY], BS, LAW)
    assert list(usual)[:7] == "id status contract guarantee fees net delta".split()
    for spelled in (name, *spellings):
        result = value_portfolio(
            [{spelled if x == name else x: y for x, y in POLICY.items()}], BS, LAW
        )
        assert result.equals(usual)
        assert not any("not used" in note for note in result.attrs["notes"])


def test_the_options_of_a_book():
    options = f"""{SHARED_OPTIONS}; gmdb=greater; gmab=none; rollup=1%; fee=1%; lapse=2%;
        valuation_date=2024-12-31; dates=dmy; decimal=point; sheet=A; ignore=x; scenarios=slides"""
    result = value_portfolio([{"age": 60, "term": 2, "premium": 100}], BS, LAW, options)
    assert result.status.tolist() == ["ok"]
    assert "guarantee: Mortality -25%" in result
