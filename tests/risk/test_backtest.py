import re
from datetime import date, timedelta

import numpy as np
import pytest

import xlva
from xlva import GMWB, MMM, BlackScholes, Curve, InputError
from xlva.cli import main
from xlva.risk.backtest import hedge
from xlva.risk.backtest_claims import European, Withdrawals
from xlva.udfs import VA_BACKTEST

FAIR, BS = MMM(0.05, 20, 0.0), BlackScholes(0.2, 0.0)
LEVELS = FAIR.simulate(np.arange(601) / 12, seed=3).index[0]
MONTHS = [date(1960 + n // 12, n % 12 + 1, 1) for n in range(601)]
CONTRACT = GMWB(100, 4, fee=0.01, fund_fee=0.005, penalty=0.1, strategy="optimal")


def history(levels=LEVELS, dates=MONTHS):
    return [["Date", "Discounted index"], *map(list, zip(dates, levels, strict=False))]


def run(data=None, start="2000-01", term=5, **more):
    return xlva.backtest(data or history(), start, 100, term, **more)


@pytest.mark.parametrize(
    ("claim", "market"),
    [
        (Withdrawals(CONTRACT), BS),
        (Withdrawals(CONTRACT), FAIR),
        (Withdrawals(CONTRACT.but(strategy="static", final="best")), FAIR),
        (European(4, 100), MMM(0.1, 2, 0.0)),
        (European(4, 110, 100), MMM(0.1, 5, 0.0)),
        (European(4, 110, 100), BlackScholes(Curve([2, 4], [0.1, 0.3]), 0.0)),
    ],
)
def test_on_the_models_own_paths_the_error_shrinks_as_the_root_of_the_step(claim, market):
    times = np.arange(4 * 32 + 1) / 32
    paths = market.simulate(times, paths=24, seed=1).index
    coarse, fine = (
        np.abs(hedge(claim, market, times[::k], paths[:, ::k])["surplus"][:, -1]).mean()
        for k in (16, 1)
    )
    # Theory gives a quarter.
    assert fine < 0.4 * coarse


def test_a_holder_who_strays_leaves_the_insurer_what_the_straying_costs():
    times = np.arange(4 * 12 + 1) / 12
    paths = BS.simulate(times, paths=225, seed=2).index
    surplus = hedge(Withdrawals(CONTRACT, "none"), BS, times, paths)["surplus"][:, -1]
    optimal, idle = (xlva.value(CONTRACT.but(strategy=s), BS).value for s in ("optimal", "none"))
    assert surplus.mean() == pytest.approx(optimal - idle, abs=3 * surplus.std() / 15)


@pytest.mark.parametrize(
    "scenario",
    [
        {"insurer": "BS", "holder": "MMM", "penalty": 0.1, "hedged": "expected"},
        {"holder": "BS", "penalty": 0.1, "frequency": 5, "rebalance": 4, "term": 3},
        {"contract": "put", "method": "trend"},
    ],
)
@pytest.mark.parametrize("months_kept", [0, 14])
def test_later_levels_change_no_fit_and_no_earlier_row(scenario, months_kept):
    changed = LEVELS.copy()
    changed[481 + months_kept :] *= 0.6
    one, other = run(**scenario), run(history(changed), **scenario)
    assert (one.insurer, one.notes) == (other.insurer, other.notes)
    earlier = one.table.date < str(MONTHS[481 + months_kept])
    assert one.table[earlier].equals(other.table[earlier])
    assert one.surplus != other.surplus


def test_the_fit_and_the_price_are_those_of_the_start():
    result = run(fee=0.01, fit_from=1970)
    assert result.insurer == xlva.fit_mmm(history(), start=1970, end="2000-01").model
    assert result.price == xlva.value(GMWB(100, 5, fee=0.01), result.insurer).value


def test_a_static_account_by_hand():
    data = [[2020, 100], [2021, 50], [2022, 25], [2023, 75]]
    table = xlva.backtest(data, 2020, 90, 3, BS).table
    assert table.account.tolist() == pytest.approx([90, 45, 7.5, 0])
    assert table.balance.tolist() == pytest.approx([90, 90, 60, 30])
    assert table.paid.tolist() == pytest.approx([0, 30, 30, 30])
    gains = table.in_index[:-1] * [-0.5, -0.5, 2]
    assert table.reserve[3] == pytest.approx(table.value[0] + gains.sum() - 60)


def test_units_are_held_between_rebalancings():
    table = run(insurer="BS", rebalance="quarterly").table[:-1]
    units = (table.in_index / table["index"]).to_numpy().reshape(-1, 3)
    assert units == pytest.approx(units[:, [0, 0, 0]])
    assert np.all(np.diff(units[:, 0]))


def test_the_fair_bond_and_put_stand_beside_the_risk_neutral_ones():
    bond, put = (run(insurer=MMM(0.05, 3, 0.04), contract=c).table for c in ("bond", "put"))
    formal = MMM(0.05, 3, 0.0, "risk_neutral")
    assert bond.value[0] == pytest.approx(100 * MMM(0.05, 3, 0.0).bond(5))
    assert bond.value[0] < bond.savings_bond[0] == bond.paid.sum() == 100
    assert put.risk_neutral[0] == pytest.approx(formal.put(100, 100, 5))


def test_a_history_that_ends_early_gives_the_first_rows_and_says_so():
    short, whole = run(history(LEVELS[:511])), run()
    assert (short.matured, whole.matured, short.years, short.paid) == (False, True, 2.5, 40)
    assert short.table.equals(whole.table[:31])
    assert "ends 2.5 years before" in repr(short)


def test_dates_a_few_days_off_are_taken_for_the_contracts():
    ends = [day - timedelta(1 + i % 3) for i, day in enumerate(MONTHS)]
    result = run(history(LEVELS[:541], ends), "1999-12", insurer=BS)
    assert result.matured
    assert result.table.paid.tolist() == pytest.approx(run(insurer=BS).table.paid.tolist())


def test_a_contract_date_between_levels_takes_the_one_before():
    result = run(history(LEVELS[::5], MONTHS[::5]), insurer=BS)
    first = result.table[result.table.paid > 0].iloc[0]
    assert (first.time, first["index"]) == (1, LEVELS[490] / LEVELS[480])
    assert "without a level take the last one before: 4" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"start": "1960-04"}, "MMM cannot be fitted .* start later"),
        ({"start": "1950"}, "runs from 1960-01-01 to 2010-01-01"),
        ({"start": "2010-01"}, "before its last date"),
        ({"start": "01/02/2000"}, "reads two ways"),
        ({"strategy": "static", "holder": "BS"}, "only strategy=optimal"),
        ({"contract": "bond", "fee": 0.01}, "fee counts only for a GMWB"),
        ({"strike": 90}, "strike is not a setting of contract=gmwb"),
        ({"insurer": "model=HWBS; vol=0.2; rate=0; a=0.1; sigma_r=0.01; rho=0"}, "must be model="),
        ({"insurer": MMM(0.01, 5000, 0.0), "start": 1960, "term": 2}, "all but rules out"),
        ({"rebalance": "continuous"}, "rebalance"),
    ],
)
def test_bad_input_is_named(arguments, reason):
    with pytest.raises(InputError, match=reason):
        run(**arguments)


def test_cells_give_the_same_numbers():
    result, arguments = run(holder="BS"), (history(), 36526, 100, 5, "", 0, 0, "", "BS", "")
    assert VA_BACKTEST(*arguments) == [list(result.table), *result.table.to_numpy().tolist()]
    assert ["surplus", result.surplus] in VA_BACKTEST(*arguments, "all")
    headings, *_, last = VA_BACKTEST(*arguments, "chart")
    assert last[headings.index("paid_to_date")] == pytest.approx(result.paid)


def test_the_command_writes_csv_and_spares_a_file(tmp_path, capsys):
    source, target = tmp_path / "h.csv", tmp_path / "out.csv"
    source.write_text("\n".join(f"{day},{level}" for day, level in history()))
    command = ["backtest", str(source), "--start", "2000-01", "--term", "5", "--premium", "100"]
    assert main(command) == 0
    printed, said = capsys.readouterr()
    assert float(printed.splitlines()[-1].split(",")[6]) == pytest.approx(run().surplus)
    assert "savings account" in said
    assert "steps" not in said
    target.write_text("mine")
    assert (main([*command, "-o", str(target)]), target.read_text()) == (2, "mine")
    assert main([*command, "-o", str(target), "--force", "--progress"]) == 0
    assert target.read_bytes().decode() == printed
    assert "100%" in capsys.readouterr().err


def test_the_manual_has_the_figures_of_the_papers_five_scenarios(root):
    file = root.parent / "shared/data/market/sp500_monthend.csv"
    if not file.exists():
        pytest.skip("sp500_monthend.csv is not beside the checkout")
    lines = (root / "docs/validation.md").read_text(encoding="utf-8").splitlines()
    pattern = r"\| (\w+) insurer, (\w+) holder: paid; surplus \|.*?\| (\S+); (\S+) \|"
    rows = [row.groups() for line in lines if (row := re.match(pattern, line))]
    assert len(rows) == 5
    for insurer, holder, paid, surplus in rows:
        result = xlva.backtest(file, "1988-02", 1, 30, insurer, 0, 0.1, "optimal", holder,
                               method="trend", hedged="expected")  # fmt: skip
        assert result.paid == pytest.approx(float(paid), abs=0.006)
        assert result.surplus == pytest.approx(float(surplus), abs=0.0006)
