"""The Policies sheet, with a made-up sample to paste over."""

from itertools import cycle
from typing import Any

from openpyxl.utils import get_column_letter

from xlva.workbooks.toolkit.book import Book
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, PERCENT, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_excel_table

# The name reaches this far, since only Excel extends a table by itself.
MOST_POLICIES, MOST_COLUMNS = 2_000, 50

_SAMPLE_SIZE = 24
_WHOLE = "#,##0"
# fmt: off
# Each heading's width and number format
_COLUMNS = {
    "id": (8, "@"), "riders": (25, None), "sex": (6, None), "age": (6, GENERAL),
    "term": (6, GENERAL), "premium": (11, _WHOLE), "account": (11, _WHOLE), "base": (11, _WHOLE),
    "elapsed": (9, GENERAL), "rollup": (9, PERCENT), "stop_age": (10, GENERAL),
    "withdrawal_rate": (16, PERCENT), "withdrawal_age": (16, GENERAL), "balance": (11, _WHOLE),
    "income_rate": (13, PERCENT),
    "fee": (9, PERCENT), "fund_fee": (10, PERCENT), "lapse": (9, PERCENT), "count": (7, GENERAL),
}
_FOR_LIFE = {"term": "life", "withdrawal_rate": 0.05, "withdrawal_age": 65}
_PRODUCTS: tuple[dict[str, Any], ...] = (
    {"riders": "GMDB roll-up", "rollup": 0.03, "fee": 0.006},
    {"riders": "GMDB ratchet", "stop_age": 80, "fee": 0.004},
    {"riders": "GMAB roll-up", "rollup": 0.02, "fee": 0.011},
    {"riders": "GMIB roll-up", "rollup": 0.05, "income_rate": 0.065, "fee": 0.012},
    {"riders": "GMWB", "withdrawal_rate": 0.07, "fee": 0.009},
    {"riders": "GLWB ratchet", **_FOR_LIFE, "fee": 0.012},
    {"riders": "GMDB ratchet + GMAB", "stop_age": 80, "fee": 0.013},
    {"riders": "GMDB + GLWB ratchet", **_FOR_LIFE, "fee": 0.015},
)
# fmt: on


def add_sheet(book: Book) -> str:
    """Gives the condition that the sheet holds something outside the range named Policies."""
    sheet = book.add_sheet(
        "Policies",
        "Policies",
        f"The sample is made up. Clear it with the Delete key, then paste up to {MOST_POLICIES:,} "
        "rows, with your own headings if they differ. Any term of a contract may be a column.",
        widths=[width for width, _ in _COLUMNS.values()],
    )
    at = sheet.at("B4")
    columns = [Column(heading, shown, Style.INPUT) for heading, (_, shown) in _COLUMNS.items()]
    sample = map(_policy, range(_SAMPLE_SIZE), cycle(_PRODUCTS))
    rows = [Row([*map(policy.get, _COLUMNS)]) for policy in sample]
    body = add_excel_table(sheet, at, "PolicyTable", columns, rows)
    # An id typed under the sample keeps its zeros too.
    sheet.worksheet.column_dimensions["B"].number_format = "@"
    book.define("Policies", at.sized(MOST_POLICIES + 1, MOST_COLUMNS))
    book.define("PolicyHeadings", at.sized(1, MOST_COLUMNS))
    set_pages(sheet, at.sized(MOST_POLICIES + 1, body.width), headings=at.sized(1, body.width))
    sheet.worksheet.page_setup.orientation = "landscape"
    everything = f"Policies!$A:${get_column_letter(2 * MOST_COLUMNS)}"
    return f"COUNTA({everything})>COUNTA(Policies)+COUNTA({sheet.at('B1:B2')})"


def _policy(number: int, product: dict[str, Any]) -> dict[str, Any]:
    """The policies are spread over ages, terms and moneyness."""
    premium, elapsed = 25_000 * (2 + number * 5 % 9), number % 5
    account = round(premium * (1 + elapsed * (number * 3 % 7 - 3) / 30), -2)
    rolled_up = round(premium * (1 + product.get("rollup", 0)) ** elapsed, -2)
    is_gmwb = product["riders"] == "GMWB"
    drawn = round(premium * product["withdrawal_rate"] * elapsed) if is_gmwb else 0
    return {
        "id": f"{number + 1:03}",
        "sex": "MF"[number // 3 % 2],
        "age": 52 + number * 7 % 19,
        "term": 10 + number * 5 % 9,
        "premium": premium,
        "account": account - drawn,
        "balance": premium - drawn if is_gmwb else None,
        "base": max(premium, account) if "ratchet" in product["riders"] else rolled_up,
        "elapsed": elapsed,
        "fund_fee": 0.005,
        "lapse": 0.02,
        "count": 1,
    } | product
