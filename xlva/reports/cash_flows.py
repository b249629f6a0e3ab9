"""Expected cash flows by year."""

import numpy as np

from xlva.errors import InputError
from xlva.numerics.arrays import Array
from xlva.pricing import Valuation
from xlva.pricing.engines.book_values import LAST_YEAR, PARTS, year_of
from xlva.reports.description import SHARE, Column, Format, Line, Section, Table
from xlva.risk.timing import MOST_PROJECTED

_SHEET, _TITLE = "Cash flows", "Expected cash flows by year"
_HEADINGS = ("Guarantee", "Fees", "Surrender charges", "Net cost")
_ABOUT_FEES = "Fees are counted when the next deaths and lapses are paid."
_ABOUT_ESTIMATES = (
    f"The estimate is from a short simulation of at most {MOST_PROJECTED:,} such rows in each "
    "batch, scaled to the exact totals. A year may be out by 5%, and by far more where its flows "
    "are small."
)


def book_cash_flows(by_year: Array | str, estimated: int, rows: int, money: Format) -> Section:
    """`by_year` holds the `LEGS`, or the reason why there are none. Of the `rows`, some have only
    an `estimated` split."""
    if isinstance(by_year, str):
        return Section(_SHEET, _TITLE, f"They cannot be given. {by_year}")
    parts = np.vstack([by_year, by_year[0] - by_year[1:].sum(axis=0)])
    years = 1 + np.flatnonzero(parts.any(axis=0)).max(initial=0)
    lines = [(_year(year), *parts[:, year].tolist()) for year in range(years)]
    columns = [Column("Year"), *(Column(name, money) for name in _HEADINGS)]
    table = Table(columns, lines, ("Total", *parts.sum(axis=1).tolist()))
    lead = "The present value of what is expected in each year from the valuation date."
    if not estimated:
        return Section(_SHEET, _TITLE, lead, table, [_ABOUT_FEES])
    which = f" for {estimated:,} of the {rows:,} rows" * (estimated < rows)
    lead += f" The totals are the valuation's, but their split by year is an estimate{which}."
    return Section(_SHEET, f"{_TITLE}, estimated", lead, table, [_ABOUT_ESTIMATES, _ABOUT_FEES])


def contract_cash_flows(rider: str, value: Valuation, money: Format) -> Section:
    try:
        expected, present = value.expected_cashflows, value.cashflows
    except InputError as error:
        return Section(_SHEET, f"{_TITLE}: {rider}", f"They cannot be given. {error}")
    steps, present_steps = (
        flows.groupby(year_of(flows["time"].to_numpy())) for flows in (expected, present)
    )
    amounts = steps[list(PARTS)].sum().assign(value=present_steps["net"].sum())
    in_force = steps["in_force"].first()
    lines: list[Line] = [(_year(year), in_force[year], *row) for year, *row in amounts.itertuples()]
    columns = [Column(name, money) for name in (*_HEADINGS, "Present value of net cost")]
    total = ("Total", None, *amounts.sum())
    table = Table([Column("Year"), Column("In force at its start", SHARE), *columns], lines, total)
    lead = "Real-world means by year from the valuation date. Only the last column is discounted."
    return Section(_SHEET, f"{_TITLE}: {rider}", lead, table)


def _year(passed: int) -> str:
    return f"Year {passed + 1}" if passed < LAST_YEAR else f"After year {LAST_YEAR}"
