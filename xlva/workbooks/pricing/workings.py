"""The Workings sheet: from inputs to arguments, the checks, and the cash flows step by step."""

from itertools import chain

from xlva.workbooks.pricing.calls import BLOCKS, BOTH, NO_ROLLUP, call
from xlva.workbooks.sheets.cashflows import add_steps
from xlva.workbooks.sheets.policy import RIDERS, arguments
from xlva.workbooks.sheets.rounded import add_markets
from xlva.workbooks.sheets.workings import Spill, Workings, input_checks
from xlva.workbooks.toolkit.book import Book, Formula
from xlva.workbooks.toolkit.checks import call_check
from xlva.workbooks.toolkit.pages import set_pages

_CASH_FLOWS = f'IF(Rider="GMAB", {call("GMAB", "cashflows")}, {call("GMDB", "cashflows")})'
_BOTH_RIDERS = {
    **{name.lower(): name for name in ("Premium", "Age", "Term", "Fee", "Lapse")},
    "gmdb": "BaseKind",
    # Nobody reaches the end of a term for life.
    "gmab": 'IF(Term="life", "none", BaseKind)',
    "rollup": "RollupUsed",
    "period": "LockInPeriod",
}
# No q is above 1, so a table's largest number is its last age.
_EXTENTS = {
    "FirstAge": "MAX(INDEX(VA_TABLE(Male), 2, 1), INDEX(VA_TABLE(Female), 2, 1))",
    "LastAge": "MIN(MAX(VA_TABLE(Male)), MAX(VA_TABLE(Female)))",
    "LongestTerm": "MAX(VA_TABLE(Mortality))+1-Age",
}


def add_sheet(book: Book, table_checks: dict[str, Formula]) -> tuple[Formula, Spill]:
    """Gives the verdict of all the checks, and the table of steps."""
    checks = {
        **input_checks(chain(*BLOCKS.values())),
        **table_checks,
        **{rider: call_check(f"VA_{rider}", arguments(rollup="RollupUsed")) for rider in RIDERS},
        BOTH: call_check("VA_PRICE", "BothRiders, Market, Mortality"),
    }
    workings = Workings(book, checks)
    add_markets(workings)
    workings.add_named("Roll-up", {"RollupUsed": f"IF({NO_ROLLUP}, 0, Rollup)"})
    workings.add_options(guarantee="BaseKind", period="LockInPeriod")
    workings.add_options("BothRiders", **_BOTH_RIDERS)
    workings.add_named("Extent of the charts", _EXTENTS)
    set_pages(workings.sheet, workings.last)
    return workings.verdict, add_steps(workings, _CASH_FLOWS)
