"""Each heading and cell of a history or of quotes is used, is harmless, or is named."""

import re

import numpy as np
import pandas as pd
import pytest

import xlva
from tests.inputs.spoiling import each_spoiled
from xlva import InputError
from xlva.inputs.market_data.histories import read_history

MOVES = np.random.default_rng(5).normal(0.005, 0.04, 30)
LEVELS = np.round(400 * np.exp(np.cumsum([0, *MOVES])), 2)
RETURNS = np.append(0, LEVELS[1:] / LEVELS[:-1] - 1)
MONTHS = pd.date_range("2020-01-01", periods=LEVELS.size, freq="MS")
VOL = np.diff(np.log(LEVELS)).std() * 12**0.5


def history(**columns):
    columns = {"Date": [str(day.date()) for day in MONTHS], **columns}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def vol(rows, **settings):
    return xlva.fit_bs(rows, 0.0, **settings)["vol"]


@pytest.mark.parametrize(
    ("headings", "line"),
    [
        ("Date,Close/Last,Volume,Open,High,Low", "{d:%m/%d/%Y},${x},{v},${o},${o},${o}"),
        ("Date,PX_LAST,PX_VOLUME,PX_OPEN", "{d:%Y-%m-%d},{x},{v},{o}"),
        (
            "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>",
            "XYZ,M,{d:%Y%m%d},000000,{o},{o},{o},{x},{v},{v}",
        ),
        (
            "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen",
            "{d:%Y-%m-%d},{o},{o},{o},{x},{v}",
        ),
        ("Datum;Eröffnung;Hoch;Tief;Schlusskurs;Stücke", "{d:%d.%m.%Y};{o};{o};{o};{x};{v}"),
        ("Date,Price,Open,Vol.,Change %", '"{d:%b %d, %Y}",{x},{o},1.2M,{r:.2%}'),
        ("Date,Close,Adj. Open,Adj. Close,Adj. Volume", "{d:%Y-%m-%d},{o},{o},{x},{v}"),
        ("date,close,adjClose,adjHigh,divCash,splitFactor", "{d:%Y-%m-%d},{o},{x},{o},0,1"),
        ("Date,Prev Close,Last,Close,Open Interest,Turnover", "{d:%d-%b-%Y},{o},{o},{x},{v},{v}"),
        ("Date,Level,R", "{d:%Y-%m-%d},{x},{r:.5f}"),
        ("Date,Level,Rate of return", "{d:%Y-%m-%d},{x},{r:.5f}"),
    ],
)
def test_price_downloads(tmp_path, headings, line):
    rows = enumerate(zip(MONTHS, LEVELS, RETURNS, strict=True))
    lines = [line.format(d=d, x=x, r=r, o=400.5 + i, v=7_000_000 + i * i) for i, (d, x, r) in rows]
    (tmp_path / "prices.txt").write_text("\n".join([headings, *lines[::-1]]), "utf-8")
    assert vol(tmp_path / "prices.txt") == pytest.approx(VOL)


def test_an_xls_with_a_malformed_directory(real):
    assert vol(real("market/msci_world.xls")) == pytest.approx(0.148, abs=5e-4)


@pytest.mark.parametrize(
    ("heading", "values", "kind"),
    [
        ("Return", 1 + RETURNS, "gross_returns"),
        ("Total return", 1 + RETURNS, "gross_returns"),
        ("SPX", 1 + RETURNS, "gross_returns"),
        ("Return", RETURNS, "returns"),
        ("Return", [f"{x:.8%}" for x in RETURNS], "returns"),
        ("Return", 100 * RETURNS, "percent_returns"),
        ("Log return", np.log1p(RETURNS), "log_returns"),
        ("ln price", np.log(LEVELS), "log_levels"),
    ],
)
def test_returns_are_not_taken_for_levels(heading, values, kind):
    with pytest.raises(InputError, match=f"levels_are=.*{kind}"):
        vol(rows := history(**{heading: values}))
    assert vol(rows, levels_are=kind) == pytest.approx(VOL)


def test_an_index_from_1_is_not_taken_for_returns():
    assert vol(history(**{"Total return": LEVELS / LEVELS[0]})) == pytest.approx(VOL)


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"Close": [f"{x} pts" for x in LEVELS], "Open": LEVELS}, "'Close' has '400.0 pts'"),
        ({"Close": ["n/a"] * 31, "Volume": LEVELS}, "could be any of"),
        ({"Symbol": ["A"] * 20 + ["B"] * 11, "Close": LEVELS}, "holds A and B"),
        ({"Level": LEVELS, "R": RETURNS[::-1]}, "moves like a return"),
        ({"Level": LEVELS, "Rate": ["0.3%"] * 30 + [0.2]}, "rate_unit="),
    ],
)
def test_no_column_takes_over_the_job_of_another(columns, reason):
    with pytest.raises(InputError, match=reason):
        vol(history(**columns))


def test_columns_says_what_headings_mean_in_a_fit_a_cell_and_a_backtest():
    ours = history(Level=LEVELS, Dividend=[9.0] * 31, Rate=[3.0] * 31)
    theirs = [["T", "B", "A", "Z, p.a.", "X"], *([d, y, x, z, 7] for d, x, y, z in ours[1:])]
    named = "T:date, A:level, B:dividends, Z, p.a.:short_rate"
    fit = xlva.fit_bs(theirs, columns=named)
    assert fit.parameters == xlva.fit_bs(ours).parameters
    assert fit.notes[:4] == (
        "The index is 'A', from 2020-01-01 to 2022-07-01.",
        "These columns are not used: 'X'.",
        "Dividends from 'B' are reinvested (dividends_are=annual).",
        "It is discounted by 'Z, p.a.' (rate_per=year; rate_unit=percent).",
    )
    assert xlva.fit_bs([[f"columns={named}"], *theirs]).parameters == fit.parameters
    as_dict = {"A": "level", "B": "dividends", "Z, p.a.": "rate"}
    one, other = (
        xlva.backtest(rows, "2021-07-01", 100, 1, "BS", contract="put", **options)
        for rows, options in ((ours, {}), (theirs, {"columns": as_dict}))
    )
    assert one.surplus == other.surplus
    with pytest.raises(InputError, match="Did you mean 'level'"):
        xlva.fit_bs(theirs, columns="A:levle")


def daily(days):
    """Every move is 1%."""
    return pd.Series(1000 * np.exp(0.01 * (np.arange(len(days)) % 2)), days, name="Close")


YEARS = pd.bdate_range("2019-01-01", "2023-01-03")


@pytest.mark.parametrize(
    ("days", "a_year"),
    [
        (pd.bdate_range("2023-01-02", periods=41), 260.9),
        (pd.bdate_range("2023-01-02", periods=5), 260.9),
        (YEARS[np.arange(YEARS.size) % 29 != 7], 251.9),
        (pd.bdate_range("2023-01-01", periods=41, freq="C", weekmask="1111001"), 260.9),
        (pd.date_range("2023-01-02", periods=41), 365.25),
        (pd.date_range("2023-01-02", periods=41, freq="W"), 52.18),
    ],
)
def test_variance_accrues_by_trading_day(days, a_year):
    assert vol(daily(days)) == pytest.approx(0.01 * a_year**0.5, rel=1e-3)


def test_every_fit_and_backtest_goes_by_trading_day():
    days = pd.bdate_range("2000-01-03", periods=3000)
    years = np.arange(days.size) * 7 / 5 / 365.25
    levels = xlva.MMM(0.1, 10, 0).simulate(years, seed=2).index[0]
    rates = 0.03 + np.random.default_rng(0).normal(0, 2e-4, days.size).cumsum()
    dated, even = (
        pd.DataFrame({heading: times, "Level": levels, "Rate": rates})
        for heading, times in (("Date", days), ("Year", years))
    )
    for method in ("variation", "likelihood"):
        fits = [xlva.fit_mmm(x, 0, method, short_rate="none").parameters for x in (dated, even)]
        assert fits[0] == pytest.approx(fits[1], rel=1e-4)
    assert xlva.fit_rho(dated)["rho"] == pytest.approx(xlva.fit_rho(even)["rho"])
    run = xlva.backtest(daily(YEARS), "2022-12-01", 100, 0.05, "BS", contract="put")
    assert run.insurer.vol == pytest.approx(0.1615, rel=1e-3)
    assert "The history is daily, so variance accrues by trading day." in run.notes


@pytest.mark.parametrize(
    ("fit", "rows"),
    [
        (xlva.fit_curve, [["Term", "Vol"], [1, 0.2], [2, 0.21]]),
        (xlva.fit_curve, [["Term", "Semi-annual yield"], [1, 0.02], [2, 0.03]]),
        (xlva.fit_curve, [["Swap rates in per cent"], ["Term", "Rate"], [1, 0.1], [2, 0.2]]),
        (xlva.fit_vol, [["Term", "Variance"], [1, 0.04], [2, 0.05]]),
    ],
)
def test_what_is_written_over_quotes_counts_and_the_advice_works(fit, rows):
    with pytest.raises(InputError) as refusal:
        fit(rows)
    advice = re.findall(r"\w+=[\w:]+", str(refusal.value))[-1]
    assert fit(rows, options=advice).status == "OK"


def test_quotes_say_their_unit_and_their_gaps():
    rows = [["Mid", "Bid", "T"], [3.0, 2.9, 1], ["n/a", 3, 2], [3.5, 3.4, 5]]
    fit = xlva.fit_curve(rows, columns="T:term, Mid:rate")
    assert fit.settings == xlva.fit_curve([[1, 0.03], [5, 0.035]]).settings
    assert fit.notes[1:] == (
        "The quotes are 'Mid' (unit=percent), from term 1 to term 5.",
        "Rows with no value in 'Mid' are skipped: 1, first at term 2.",
    )


def as_text(rows):
    return [[f"{x:g}" if isinstance(x, float) else str(x) for x in row] for row in rows]


HISTORIES = {
    "income": history(Level=LEVELS, Dividend=np.linspace(9, 12, 31), Rate=np.linspace(3, 4, 31)),
    "whole numbers": history(Close=LEVELS.round()),
    "download": history(Open=LEVELS + 1, Close=LEVELS + 2, **{"Adj Close": LEVELS}),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", HISTORIES)
def test_a_spoiled_heading_or_cell_is_harmless_or_named(kind, seed):
    rows = as_text(HISTORIES[kind][:8])
    good = read_history(rows)
    for r, c, cell, spoiled in each_spoiled(rows, seed):
        try:
            read = read_history(spoiled)
        except InputError as error:
            said = [str(error)]
        else:
            if read.dates == good.dates and np.array_equal(read.index, good.index):
                continue
            said = [x for x in read.notes if x not in good.notes and "The index is" not in x]
        names = {rows[0][c], cell, f"column {c + 1}"} - {""}
        assert any(name in text for name in names for text in said), (r, rows[0][c], cell, said)
