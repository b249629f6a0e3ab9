"""Expected cash flows by year."""

import numpy as np

from xlva.contracts import DATE_TOLERANCE
from xlva.errors import InputError
from xlva.numerics.arrays import Array
from xlva.pricing import Valuation
from xlva.reports.description import SHARE, Column, Format, Line, Section, Table
from xlva.risk.books import PARTS
from xlva.risk.timing import LAST_YEAR, MOST_PROJECTED

_SHEET, _TITLE = "Cash flows", "Expected cash flows by year"
_HEADINGS = ("Guarantee", "Fees", "Charges", "Net cost")
_ABOUT_BOOKS = (
    "The totals are the valuation's. Their split by year is an estimate, from a projection of at "
    f"most {MOST_PROJECTED:,} rows of each batch, which are drawn in proportion to their size. "
    "Fees count at the end of the step in which they are earned."
)


def book_cash_flows(by_year: Array | str, money: Format) -> Section:
    """`by_year` is that of `values_by_year`, or the reason why there is none."""
    if isinstance(by_year, str):
        return Section(_SHEET, _TITLE, f"They cannot be given. {by_year}")
    years = 1 + np.flatnonzero(by_year.any(axis=0)).max(initial=0)
    lines = [(_year(year), *by_year[:, year].tolist()) for year in range(years)]
    columns = [Column("Year"), *(Column(name, money) for name in _HEADINGS)]
    table = Table(columns, lines, ("Total", *by_year.sum(axis=1).tolist()))
    lead = "The present value of what is expected in each year from the valuation date."
    return Section(_SHEET, _TITLE, lead, table, [_ABOUT_BOOKS])


def contract_cash_flows(rider: str, value: Valuation, money: Format) -> Section:
    try:
        expected, present = value.expected_cashflows, value.cashflows
    except InputError as error:
        return Section(_SHEET, f"{_TITLE}: {rider}", f"They cannot be given. {error}")
    steps, present_steps = (
        flows.groupby(np.clip(flows["time"] - DATE_TOLERANCE, 0, LAST_YEAR).astype(int))
        for flows in (expected, present)
    )
    amounts = steps[list(PARTS)].sum().assign(value=present_steps["net"].sum())
    in_force = steps["in_force"].first()
    lines: list[Line] = [(_year(year), in_force[year], *row) for year, *row in amounts.itertuples()]
    columns = [Column(name, money) for name in (*_HEADINGS, "Its present value")]
    total = ("Total", None, *amounts.sum())
    table = Table([Column("Year"), Column("In force", SHARE), *columns], lines, total)
    lead = "Real-world means in each year from the valuation date, which are not discounted."
    return Section(_SHEET, f"{_TITLE}: {rider}", lead, table)


def _year(passed: int) -> str:
    return f"Year {passed + 1}" if passed < LAST_YEAR else f"After year {LAST_YEAR}"
