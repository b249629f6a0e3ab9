"""A history in any layout gives the same index, or an error that names the setting."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from xlva import Curve, InputError
from xlva.inputs.market_data.histories import read_history

DATES = [date(2020, month, 1) for month in range(1, 7)]
LEVELS = [1000.0, 1010.5, 990.0, 1020.25, 1040.0, 1030.0]
RATES = [0.03, 0.031, 0.032, 0.03, 0.029, 0.028]
DIVIDEND = 36.0
GROWTH = (np.array(LEVELS[1:]) + DIVIDEND / 12) / LEVELS[:-1] * np.exp(-np.array(RATES[:-1]) / 12)
INDEX = 1000 * np.cumprod([1, *GROWTH])


def history(**changed):
    columns = {"Date": DATES, "Level": LEVELS, "Dividend": [DIVIDEND] * 6, "Rate": RATES} | changed
    columns = {name: cells for name, cells in columns.items() if cells}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


HEADER, *BODY = CLEAN = history()
BY_PERIOD = [None, *np.expm1(np.array(RATES[:-1]) / 12)]
SAME = {
    "clean": CLEAN,
    "newest first": [HEADER, *BODY[::-1]],
    "across": list(zip(*CLEAN, strict=True)),
    "no headings": BODY,
    "columns reversed": [row[::-1] for row in CLEAN],
    "titles and notes": [
        ["My index"],
        [],
        HEADER,
        *BODY[:3],
        [],
        HEADER,
        *BODY[3:],
        ["Source: us"],
    ],
    "a row twice": [*CLEAN, BODY[2]],
    "a date to come": [*CLEAN, [date(2020, 7, 1)]],
    "serials": history(Date=[(day - date(1899, 12, 30)).days for day in DATES]),
    "yyyymm": history(Date=[202001 + n for n in range(6)]),
    "month ends": history(Date=list(pd.date_range("2020-01-31", periods=6, freq="BME"))),
    "year and month": history(Date=None, Year=[2020] * 6, Month=list(range(1, 7))),
    "years from 0": history(Date=[n / 12 for n in range(6)]),
    "thousands": history(Level=["1,000", "1,010.5", "990", "1,020.25", "1,040", "1,030"]),
    "decimal commas": history(Level=["1.000", "1.010,5", "990", "1.020,25", "1.040", "1.030"]),
    "per cent": history(Rate=[100 * rate for rate in RATES]),
    "per cent as text": history(Rate=[f"{rate:.1%}" for rate in RATES]),
    "rate by period": history(Rate=None, **{"Rate per period": BY_PERIOD}),
    "the same by a setting": [["rate_per=period"], *history(Rate=BY_PERIOD)],
    "dividends as paid": history(Dividend=[3.0] * 6),
    "a dividend yield": history(Dividend=None, **{"Div yield %": [3600 / x for x in LEVELS]}),
    "a gap in the dividends": history(Dividend=[36, 36, "NA", 36, 36, 36]),
    "other prices beside": history(Open=RATES, Volume=LEVELS),
    "a frame": pd.DataFrame(BODY, columns=HEADER),
    "a frame by date": pd.DataFrame(BODY, columns=HEADER).set_index("Date"),
}


@pytest.mark.parametrize("layout", SAME)
def test_the_layout_does_not_matter(layout):
    read = read_history(SAME[layout])
    assert read.index == pytest.approx(INDEX, rel=1e-12)
    assert read.times == pytest.approx(np.arange(6) / 12)


def test_a_missing_level_loses_neither_its_dividend_nor_its_interest():
    read = read_history(history(Level=[1000, None, *LEVELS[2:]]))
    assert read.dates == (DATES[0], *DATES[2:])
    assert read.index[1] == pytest.approx((990 + 6) * np.exp(-(0.03 + 0.031) / 12))


def test_dividends_are_not_added_to_a_total_return():
    rows = history(Rate=None, **{"Adj Close": RATES})
    assert read_history(rows).index.tolist() == RATES


@pytest.mark.parametrize("heading", ["Undiscounted index", "Index, not discounted", "Diversified"])
def test_a_heading_that_only_looks_like_another(heading):
    assert read_history(history(Level=None, **{heading: LEVELS})).index == pytest.approx(INDEX)


def test_dividends_paid_now_and_then():
    rows = history(Rate=None, Dividend=[0, 0, 9.9, 0, 0, 0])
    assert read_history(rows).index[-1] == pytest.approx(1030 * 1.01)


def test_rate_discounts_only_levels_that_need_it_and_is_always_the_markets():
    bare = history(Dividend=None, Rate=None)
    assert read_history(bare, 0.06).index[-1] == pytest.approx(1030 * np.exp(-0.025))
    for rows in ([["Date", "Discounted index"], *bare[1:]], [["discounted=yes"], *bare]):
        assert read_history(rows, 0.06).index.tolist() == LEVELS
    assert read_history(CLEAN, 0.06).index == pytest.approx(INDEX)
    assert (read_history(CLEAN, 0.06).rate, read_history(CLEAN).rate) == (0.06, 0.028)
    with pytest.raises(InputError, match="cannot discount past levels"):
        read_history(bare, Curve([1, 2], [0.01, 0.02]))


def test_uneven_dates_go_by_days():
    rows = [[datetime(2020, 1, 6), 100], [datetime(2020, 1, 7), 101], [datetime(2020, 3, 7), 99]]
    assert read_history(rows).times == pytest.approx(np.array([0, 1, 61]) / 365.25)


def test_start_and_end_take_in_whole_months():
    rows = history(Date=[date(2020, month, 15) for month in range(1, 7)])
    read = read_history(rows, options="start=2020-02; end=2020-04")
    assert [day.month for day in read.dates] == [2, 3, 4]


@pytest.mark.parametrize(
    ("rows", "setting"),
    [
        (history(Date=["01/02/2020", "03/02/2020", "04/03/2020", "05/04/2020", "02/05/2020",
                       "09/06/2020"]), "dates=dmy"),
        (history(Rate=[0.3, 0.4, 0.5, 0.4, 0.3, 0.2]), "rate_unit=percent"),
        (history(Rate=[0.03, 0.03, 3.2, 0.03, 0.03, 0.03]), "rate_unit=percent"),
        (history(Rate=None, **{"Rate (%)": RATES}), "rate_unit=decimal"),
        (history(Rate=None, Rfree=[0.002, 0.003] * 3), "rate_per=period"),
        (history(Dividend=[7.0] * 6), "dividends_are=paid"),
        (history(Date=list(range(2015, 2021))), "levels_at=start"),
        (history(Dividend=[36, 36, 0, 0, 0, 0]), "end=2020-02-01"),
        (history(Rate=[None] * 2 + RATES[2:]), "start=2020-03-01"),
        (history(Dividend=None, Payout=[3] * 6), "dividends=none"),
        (history(Bill=RATES), "short_rate=none"),
    ],
)  # fmt: skip
def test_an_ambiguity_names_the_setting_that_settles_it_in_a_cell(rows, setting):
    with pytest.raises(InputError, match=setting):
        read_history(rows)
    assert read_history([[setting], *rows]).index[0] in LEVELS


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([*CLEAN, [DATES[2], 991, 36, 0.032]], "2020-03-01 is there twice"),
        ([*CLEAN, ["Average", 1015, 36, 0.03]], "not a date"),
        ([*CLEAN, [None, 1015]], "blank"),
        (history(Level=[*LEVELS[:5], "1O30"]), "not a number"),
        (history(Level=[*LEVELS[:5], 0]), "above 0"),
        (history(Level=[*LEVELS[:5], 103000]), "rebased"),
        (history(Date=list(range(6))), "Give dates"),
        (history(Level=None, DAX=LEVELS, FTSE=LEVELS), "level="),
        ([[x, 43831 + 30 * i] for i, x in enumerate(LEVELS)], "first column"),
        ([[level] for level in LEVELS], "two columns"),
    ],
)
def test_a_slip_is_refused(rows, reason):
    with pytest.raises(InputError, match=reason):
        read_history(rows)


def test_text_in_a_cell_never_opens_a_file(tmp_path):
    file = tmp_path / "index.csv"
    file.write_text("\n".join(";".join(map(str, row)).replace(".", ",") for row in CLEAN), "utf-16")
    assert read_history(file).index == pytest.approx(INDEX)
    with pytest.raises(InputError, match="two columns"):
        read_history(str(file))


def settled(file, *settings):
    """Each error must name the next setting."""
    for count, setting in enumerate(settings):
        with pytest.raises(InputError, match=setting.partition("=")[0] + "="):
            read_history(file, options=";".join(settings[:count]))
    return read_history(file, options=";".join(settings))


def test_shillers_months(real):
    file = real("market/shiller_monthly.csv")
    table = pd.read_csv(file).query("Dividend > 0")
    growth = ((table.SP500 + table.Dividend / 12) / table.SP500.shift()).prod()
    read = settled(file, "short_rate=none", "end=2023-06-01")
    assert read.index[-1] == pytest.approx(4.44 * growth)


def test_shillers_years(real):
    read = settled(real("market/shiller_chapt26.xlsx"), "sheet=Data", "levels_at=start", "end=2011")
    assert read.index[:2] == pytest.approx([4.44, (4.86 + 0.26) * np.exp(-0.0635)])


def test_goyal_and_welch(real):
    file = real("market/goyal_welch_monthly_2022.csv")
    table = pd.read_csv(file, thousands=",")
    growth = ((table.Index + table.D12 / 12) / table.Index.shift() / (1 + table.Rfree)).prod()
    read = settled(file, "short_rate=Rfree", "rate_per=period")
    assert read.index[-1] == pytest.approx(4.44 * growth)


def test_a_cover_sheet_is_passed_over(tmp_path):
    with pd.ExcelWriter(file := tmp_path / "index.xlsx") as book:
        pd.DataFrame([["Read me", None], ["Updated", 2020]]).to_excel(
            book, index=False, header=False
        )
        SAME["a frame"].to_excel(book, sheet_name="Index", index=False)
    assert read_history(file).index == pytest.approx(INDEX)
