"""The Workings sheet: the checks, the named arguments, and the points of the charts."""

from itertools import chain

from xlva.contracts import FEE
from xlva.risk.backtest import FIGURES
from xlva.udfs.backtests import CHART_ROWS
from xlva.workbooks.gmwb import calls
from xlva.workbooks.sheets.rounded import add_markets, rounded_setting
from xlva.workbooks.sheets.workings import WIDTH, Workings, input_checks
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import call_check
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, PERCENT, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

NOTES = 10

# The summary holds the status, the figures and then the notes.
_ROWS_BEFORE_NOTES = len(FIGURES) + 1
_CHART_COLUMNS = 12
# Each fee costs a valuation for each strategy.
_FEE_STEPS = 5
_OPTIONS = {"frequency": "Withdrawals", "final": "FinalPayment", "fund_fee": "FundFee+0"}
_IN_FORCE = {"elapsed": "Elapsed", "account": "Account", "base": "GuaranteeBase"}
_TERMS = {
    "gmwb": '"rop"',
    "premium": "Premium",
    "age": "Age",
    "term": "Term",
    "fee": "Fee+0",
    "penalty": "Penalty+0",
    **_OPTIONS,
    # A reference to a blank cell would read as 0, which for the account is a value.
    **{term: f'IF(ISBLANK({name}), "", {name})' for term, name in _IN_FORCE.items()},
}
_BACKTEST_OPTIONS = {"hedged": "Hedged", "method": "FitMethod", "rate": "Interest"}


def add_sheet(book: Book, data_checks: dict[str, Formula]) -> tuple[Formula, Area, Area]:
    """Gives the verdict, the net costs by fee, and the backtest's `chart` with its headings."""
    checks = input_checks(chain(*calls.INPUTS.values(), calls.BACKTEST)) | data_checks
    for strategy in calls.CONTRACTS:
        checks[f"GMWB, {strategy}"] = call_check("VA_PRICE", calls.price_arguments(strategy))
    checks["Backtest"] = call_check("VA_BACKTEST", calls.BACKTEST_ARGUMENTS)
    workings = Workings(book, checks)
    book.define("Life", Formula(f'=CHOOSE({calls.DEATHS.position("Deaths")}, Mortality, "none")'))
    add_markets(workings)
    for strategy, name in calls.CONTRACTS.items():
        workings.add_settings(name, _TERMS | {"strategy": f'"{strategy}"'})
    workings.add_settings("BacktestOptions", _OPTIONS | _BACKTEST_OPTIONS)
    workings.last = by_fee = _add_net_costs(workings.sheet, workings.last.below())
    return workings.verdict, by_fee, _add_backtest(workings)


def _add_net_costs(sheet: Sheet, at: Area) -> Area:
    """The fees run from 0 to a round figure above the greater fair fee."""
    highest = f"MIN(MAX(ROUNDUP(1.2*MAX(FairFees)*2, 2)/2, 0.01), {FEE.high - 0.05:.2f})"
    rows = []
    for step in range(_FEE_STEPS + 1):
        fee = at.cell(step + 1).address
        costs = (
            Formula(f'=VA_PRICE({calls.price_arguments(strategy)}, "net", "fee", {fee})')
            for strategy in calls.CONTRACTS
        )
        rows.append(Row([Formula(f"={highest}*{step}/{_FEE_STEPS}"), *costs, 0]))
    columns = (Column(heading.capitalize(), MONEY) for heading in (*calls.CONTRACTS, "break-even"))
    return add_table(sheet, at, [Column("Net cost, by fee", PERCENT), *columns], rows)


def _add_backtest(workings: Workings) -> Area:
    sheet, book = workings.sheet, workings.sheet.book
    everything = calls.backtest_call("all")
    workings.add_named("Backtest", {"SummaryRows": f"IFERROR(ROWS({everything}), 0)"})

    summary = workings.last.below(0).sized(_ROWS_BEFORE_NOTES + NOTES, 2)
    book.define("BacktestSummary", summary)
    book.define("BacktestNames", summary.column(0))
    # CHOOSE blanks the rows past the result's end, which would be #N/A.
    past = f"ROW({summary.column(0).address})-ROW({summary.cell().address})>=SummaryRows"
    sheet.put_array(summary, Formula(f'=CHOOSE(1+({past}), IFERROR({everything}, ""), "")'))
    set_pages(sheet, workings.last, headings=sheet.at("B1:B2"))

    notes = _add_notes(sheet, summary.below(), summary.cell(_ROWS_BEFORE_NOTES, 1))
    sheet.put(notes.below().sized(1, WIDTH), "Points of the backtest's charts", Style.HEADING)
    points = notes.below(2).sized(CHART_ROWS + 1, _CHART_COLUMNS)
    sheet.put_array(points, Formula(f'=IFERROR({calls.backtest_call("chart")}, "")'))
    return points


def _add_notes(sheet: Sheet, at: Area, first_note: Area) -> Area:
    """Each column rounds one more of the fitted settings that a note may quote."""
    settings = ("eta", "y0", "vol")
    sheet.put(at.sized(1, WIDTH), "The notes, with eta, y0 and vol rounded in turn", Style.HEADING)
    notes = at.cell(1).sized(NOTES, len(settings))
    for down in range(NOTES):
        text = first_note.cell(down)
        for across, setting in enumerate(settings):
            # With the space, LibreOffice keeps even an empty note's stored result.
            rounded = rounded_setting(
                f'{text.address}&" "' if not across else text.address, setting
            )
            sheet.put(text := notes.cell(down, across), Formula(f"={rounded}"))
    sheet.book.define("BacktestNotes", notes.column(len(settings) - 1))
    return notes
