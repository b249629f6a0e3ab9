"""The movement of a book between two dates, and rolling a market forward."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlva
from tests.workbooks.report_files import Page, sheets, table
from xlva.api.movement import STEPS
from xlva.cli import main
from xlva.udfs import VA_ROLL

MARKET, LAW = xlva.BlackScholes(vol=0.2, rate=0.03), "law=Gompertz; m=86; b=10"
MMM = xlva.MMM(eta=0.05, y0=20, rate=0.03)
PARTS = ["guarantee", "fees", "charges", "net"]
OPTIONS = "surrender_charges=5% 4% 3% 2%; paths=256"
# Enough rows for tables, and one that is projected.
BOOK = pd.DataFrame(
    {
        "id": [f"{i:03}" for i in range(24)], "age": 50.3 + np.arange(24), "term": 7.7,
        "elapsed": 1.3, "premium": 100.0, "account": np.linspace(80, 130, 24), "base": 105.0,
        "gmdb": "rollup", "rollup": 0.03, "fee": 0.01, "lapse": 0.04, "count": 2.0,
        "benefit_fee": [0.005] + [0] * 23,
    }
)  # fmt: skip


def a_month_on(book):
    times = {"age": book.age + 1 / 12, "elapsed": book.elapsed + 1 / 12, "term": book.term - 1 / 12}
    return book.assign(**times, base=book.base * np.exp(book.rollup / 12))


CAUSES = {
    "exits": lambda book, market: (book.drop(index=[3, 4]).assign(count=1.5), market),
    "time": lambda book, market: (a_month_on(book), market),
    "account values": lambda book, market: (book.assign(account=book.account * 0.9), market),
    "changes to terms": lambda book, market: (book.assign(fee=0.012, term=book.term + 3), market),
    "interest rates": lambda book, market: (book, market.but(rate=0.025)),
    "rest of the market": lambda book, market: (book, market.but(vol=0.25)),
    "new business": lambda book, market: (pd.concat([book, book[1:2].assign(id="new")]), market),
}


def totals(book, market):
    return xlva.value_portfolio(book, market, LAW, OPTIONS)[PARTS].sum().to_numpy()


def changed_by(causes):
    book, market = BOOK, MARKET
    for cause in causes:
        book, market = CAUSES[cause](book, market)
    return book, market


@pytest.mark.parametrize("others", [False, True])
@pytest.mark.parametrize("cause", CAUSES)
def test_a_step_is_zero_unless_its_cause_has_changed(cause, others):
    causes = [name for name in CAUSES if (name != cause) == others]
    book, market = changed_by(causes)
    steps = xlva.movement(BOOK, book[::-1], MARKET, market, LAW, OPTIONS)
    assert (tuple(steps.index), list(steps.columns)) == (STEPS, PARTS)
    between = steps.iloc[1:-1]
    assert list(between.index[between.any(axis=1)]) == causes
    np.testing.assert_allclose(between.sum(), steps.iloc[-1] - steps.iloc[0], atol=1e-10)


def test_each_step_is_the_difference_of_two_valuations():
    stages = [totals(*changed_by(list(CAUSES)[:n])) for n in range(len(CAUSES) + 1)]
    book, market = changed_by(CAUSES)
    steps = xlva.movement(BOOK, book, MARKET, market, LAW, OPTIONS)
    np.testing.assert_allclose(steps, [stages[0], *np.diff(stages, axis=0), stages[-1]], atol=1e-4)


def test_repeated_ids_and_rejected_rows_are_shown_and_are_not_exits():
    after = pd.concat([BOOK, BOOK[1:2]], ignore_index=True)
    after.loc[2, "age"] = 650
    with pytest.warns(xlva.Caution, match="cannot be matched"):
        steps = xlva.movement(BOOK, after, MARKET, MARKET, LAW, OPTIONS)
    assert not steps.loc[list(CAUSES)].to_numpy().any()
    assert list(steps.index[-3:]) == ["repeated ids", "rejected rows", "closing"]
    each = xlva.value_portfolio(BOOK, MARKET, LAW, OPTIONS).net
    assert list(steps.net.iloc[-3:-1]) == pytest.approx([each[1], -each[2]], abs=1e-4)
    assert [row[:3] for row in steps.attrs["unmatched"]] == [
        ("before", 2, "001"), ("after", 2, "001"), ("after", 25, "001"),
        ("before", 3, "002"), ("after", 3, "002"),
    ]  # fmt: skip


def test_policies_need_ids():
    with pytest.raises(xlva.InputError, match="before: There is no column id"):
        xlva.movement(BOOK.drop(columns="id"), BOOK, MARKET, MARKET, LAW)


def test_dates_age_the_policies_and_a_new_assumption_is_a_change_to_terms():
    book = {"id": ["a"], "birth_date": "1960-05-17", "maturity_date": "2035-05-17", "premium": 100}
    earlier, later = "valuation_date=2025-06-30", "valuation_date=2025-07-31; lapse=2%"
    steps = xlva.movement(book, book, MARKET, MARKET, LAW, later, options_before=earlier).net
    assert list(steps.index[steps != 0]) == ["opening", "time", "changes to terms", "closing"]
    with pytest.warns(xlva.Caution, match="not before the second's"):
        xlva.movement(book, book, MARKET, MARKET, LAW, later)


@pytest.mark.parametrize(
    "market", [MMM, xlva.CEV(0.2, 0.3, 0.03), xlva.CEV(0.2, 0.3, 0.03, eta=0.04)]
)
def test_a_rolled_market_has_the_volatility_of_the_path_that_led_to_it(market):
    paths = market.simulate([0.5], paths=1, seed=3)
    rolled = xlva.roll_market(market, paths.index[0, 0] - 1, 0.5)
    assert rolled.volatilities() == pytest.approx(paths.volatility[0])


def test_a_y0_that_was_left_behind_is_a_caution():
    with pytest.warns(xlva.Caution, match="Roll the first forward"):
        xlva.movement(BOOK[1:3], a_month_on(BOOK[1:3]), MMM, MMM, LAW)


def test_the_commands_roll_a_market_and_report_the_movement(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = VA_ROLL(MMM, 0, 0)
    roll = ["roll", "--market", before, "--index-return=-10%", "--years", "1/12", "--rate", "2%"]
    assert main(roll) == 0
    after = capsys.readouterr().out.strip()
    assert after == VA_ROLL(before, -0.1, 1 / 12, 0.02)
    assert xlva.market(after) == xlva.roll_market(MMM, -0.1, 1 / 12, 0.02)
    BOOK[1:5].to_csv("june.csv", index=False)
    a_month_on(BOOK[2:7]).assign(valuation_date="2025-07-31").to_csv("july.csv", index=False)
    command = ["movement", "june.csv", "july.csv", "--market-before", before, "--market", after]
    for name in ("m.xlsx", "m.html"):
        assert main([*command, "--mortality", LAW, "-o", name]) == 0
    steps = xlva.movement("june.csv", "july.csv", before, after, LAW)
    found = table(sheets("m.xlsx")["Summary"], "Step")
    assert [found[name.capitalize()][1] for name in STEPS] == pytest.approx(list(steps.net))
    assert any("31 July 2025" in text for text in Page(Path("m.html")).texts[:5])
