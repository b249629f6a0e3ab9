"""The calibration template, pasted over as a user would and calculated without Excel."""

import io

import numpy as np
import openpyxl
import pytest

from tests.workbooks.charts import drawn
from xlva.hosts.headless import calculate
from xlva.udfs import VA_FIT_BS, VA_FIT_CURVE, VA_FIT_HW, VA_FIT_MMM, VA_GMDB
from xlva.workbooks import build
from xlva.workbooks.calibration import samples

CONTRACT = {"premium": 100_000, "age": 65, "term": 20, "mortality": 2581, "rollup": 0.025,
            "fee": 0.01, "lapse": 0.01, "output": "guarantee"}  # fmt: skip


def paste(cells, rows):
    for i, row in enumerate(cells if rows else ()):
        for j, cell in enumerate(row):
            cell.value = rows[i][j] if i < len(rows) and j < len(rows[i]) else None


def calculated(history=None, settings=None, swaptions=None):
    book = openpyxl.load_workbook(io.BytesIO(build("calibration")))
    sheet = book["History"]
    sheet["B5"] = settings
    paste(sheet["B7:E727"], history)
    paste(book["Quotes"]["F7:H206"], swaptions)
    book.save(file := io.BytesIO())
    result = calculate(file.getvalue())
    return result, openpyxl.load_workbook(io.BytesIO(result.book), data_only=True)


def test_a_shorter_history_without_rates_is_fitted_priced_and_drawn():
    history = [row[:2] for row in samples.history()[:600:3]]
    result, book = calculated(history, "discounted=yes")
    front = book["Calibration"]
    assert (result.errors, result.warnings, front["C4"].value) == ((), (), "OK")
    history = [["discounted=yes"], *history]
    markets = [
        *(VA_FIT_MMM(history, 0.035, m, "settings") for m in ("variation", "likelihood", "trend")),
        VA_FIT_BS(history, 0.035, "settings"),
    ]
    prices = [VA_GMDB(market=market, **CONTRACT) for market in markets]
    assert [cell.value for cell in front["H17:K17"][0]] == pytest.approx(prices)
    assert front["H7"].value == pytest.approx(VA_FIT_MMM(history, output="eta"))
    assert "discounted already" in front["B21"].value
    assert book["Market fit"]["C7"].value == 0
    observed = np.exp([row[1] for row in VA_FIT_MMM(history, 0, "trend", "chart")[1:]])
    assert drawn(book, front._charts[1].series[0].yVal.numRef) == pytest.approx(observed)
    shown = dict(book["Workings"].iter_rows(max_row=40, min_col=2, max_col=3, values_only=True))
    vol = round(VA_FIT_BS(history, output="vol"), 5)
    assert shown["BlackScholesMarket"] == f"model=BS; vol={vol}; rate=0.035"


def test_swaptions_in_any_order_are_shown_by_expiry_and_tenor():
    quotes = [[5, 10, 0.007], ["1M", 3, 0.009], [10, 3, 0.0072], [1, 10, 0.0077], [5, 3, 0.008]]
    result, book = calculated(swaptions=quotes)
    assert result.errors == ()
    curve = VA_FIT_CURVE(samples.CURVE, 0, 0, "settings")
    _, *rows = VA_FIT_HW(quotes, curve, "quoted=normal", "fitted")
    fits = {(expiry, tenor): (price, fit) for _, expiry, tenor, _, price, fit in rows}
    expiries = [1 / 12, 1, 5, 10]
    for top, figure in ((7, lambda price, fit: fit / price - 1), (22, lambda price, _: price)):
        tenors, *grid = book["Swaptions"].iter_rows(top, top + 5, 2, 5, values_only=True)
        assert [x or None for x in tenors[1:]] == [3, 10, None]
        for row, expiry in zip(grid, [*expiries, None], strict=True):
            cells = (figure(*fits[expiry, x]) if (expiry, x) in fits else None for x in (3, 10, 0))
            assert [x or None for x in row] == pytest.approx([expiry, *cells])
    # The tenors asked for are 2, 10 and 20, of which only 10 is quoted.
    lines = book["Market fit"]._charts[1].series
    for place, (line, tenor) in enumerate(zip(lines, (3, 3, 10, 10, 10, 10), strict=True)):
        points = dict(
            zip(drawn(book, line.xVal.numRef), drawn(book, line.yVal.numRef), strict=True)
        )
        quoted = sorted((key for key in fits if key[1] == tenor), reverse=True)
        assert list(points) == pytest.approx([expiry for expiry, _ in quoted])
        assert list(points.values()) == pytest.approx([fits[key][place % 2] for key in quoted])


def test_too_little_history_is_said_and_leaves_the_other_fits():
    _, book = calculated(samples.history()[:7])
    front = book["Calibration"]
    assert "too little data" in front["C4"].value
    assert (front["H7"].value, front["H17"].value) == ("see Check", "see Check")
    assert front["K17"].value > 0
    assert book["Market fit"]["H13"].value > 0


def test_the_sample_gives_back_the_eta_that_it_was_simulated_with():
    history = samples.history()
    eta, error = (VA_FIT_MMM(history, 0, "likelihood", name) for name in ("eta", "eta_error"))
    assert abs(eta - samples.ETA) < 2 * error
