"""EIOPA's workbook of risk-free rates."""

import re

from xlva.errors import InputError, unknown
from xlva.inputs.market_data.curve_layouts import Quotes, Reading, refuse_date
from xlva.tabular.cells import Rows, across, as_number, choose, key
from xlva.tabular.text import text_of

# EIOPA heads its curves by country, with a code such as UK_31_12_2024_SWP below.
_EIOPA_CODE = re.compile(r"([A-Z]{2,3})_\d\d?_\d\d?_\d{4}_.*")
# Each starts with its country's code, which EIOPA writes as UK for GB.
_CURRENCIES = {"AUD", "BGN", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "GBP", "HKD",
               "HUF", "INR", "ISK", "JPY", "KRW", "MXN", "MYR", "NOK", "NZD", "PLN", "RON", "RUB",
               "SEK", "SGD", "THB", "TRY", "TWD", "USD", "ZAR"}  # fmt: skip


def eiopa_codes(rows: Rows) -> tuple[int, dict[int, str]] | None:
    """The row of the codes, and each column's country."""
    for i, row in enumerate(rows[:10]):
        codes = {j: x[1] for j, cell in enumerate(row) if (x := _EIOPA_CODE.fullmatch(str(cell)))}
        if i and codes:
            return i, codes
    return None


def eiopa_sheet(sheets: dict[str, Rows], sheet: str | None, adjusted: bool) -> Rows:
    # The shocked sheets are formulas, whose saved values may be stale.
    basic = {name: rows for name, rows in sheets.items() if "shock" not in name.lower()}
    if sheet:
        return basic[choose("sheet", sheet, basic)]
    found = [rows for rows in basic.values() if _has_adjustment(rows) == adjusted]
    if len(found) != 1:
        raise InputError(
            f"There are {len(found)} sheets {'with' if adjusted else 'without'} the volatility "
            "adjustment. Change volatility_adjustment, or name the sheet."
        )
    return found[0]


def _has_adjustment(rows: Rows) -> bool:
    return any("VA" in row and any(map(as_number, row)) for row in rows[:15])


def eiopa_quotes(rows: Rows, reading: Reading) -> Quotes:
    if reading.columns:
        raise InputError("EIOPA's workbook has no headings to explain. Leave out columns.")
    refuse_date(reading)
    top, codes = eiopa_codes(rows) or (0, {})
    countries = {text_of(rows[top - 1][j]): j for j in codes}
    if not reading.column:
        raise InputError(f"There is a curve for each country. Give one of: {', '.join(countries)}.")
    wanted = reading.column.strip().upper()
    spelled = (wanted[:2] if wanted in _CURRENCIES else wanted).replace("GB", "UK")
    by_name = [j for country, j in countries.items() if key(country) == key(wanted)]
    by_code = [j for j, code in codes.items() if code.replace("GB", "UK") == spelled]
    if not by_name + by_code:
        raise unknown("currency", reading.column, countries)
    j, left = (by_name + by_code)[0], min(codes) - 1
    points = [(term, row[j]) for row in rows[top + 1 :] if (term := as_number(row[left]))]
    terms, cells = across(points) or ((), ())
    return Quotes(
        tuple(as_number(term) or 0 for term in terms), cells, ("annual compounding, decimal",)
    )
