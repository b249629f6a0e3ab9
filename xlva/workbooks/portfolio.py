"""The portfolio template: a table of policies, and the one formula that values it."""

from itertools import chain, cycle

from openpyxl.utils import get_column_letter

from xlva.api.books import FIRST_FIGURES
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import BOTH_TABLES, SEXES, add_mortality_sheet
from xlva.workbooks.sheets.policy import CONTRACT, MARKET, MODEL_INPUT, OUTPUTS
from xlva.workbooks.sheets.workings import MARKETS, Workings, input_checks
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import PRESENT_VALUE, add_bars
from xlva.workbooks.toolkit.checks import add_banner, after, call_check, fails
from xlva.workbooks.toolkit.inputs import Choice, Input, Settings, add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, PERCENT, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_excel_table, add_table

# The name reaches this far, since only Excel extends a table by itself.
MOST_POLICIES, MOST_COLUMNS = 2_000, 50

# The rest of Results would print as dozens of empty pages.
_PRINTED_ROWS = 60

_TABLES = Choice(("By sex", *SEXES))
_SHARED = {"surrender_charges": "SurrenderCharges", "frequency": "PaymentFrequency"}
# fmt: off
_INPUTS = {
    "Market": (MODEL_INPUT, *MARKET),
    "For every policy": (
        Input("Tables", "Mortality", "By sex", _TABLES,
              "Or one table of the Mortality sheet for all", required=True),
        *(each for each in CONTRACT if each.name in _SHARED.values()),
        Input("MoreOptions", "More options", None, Settings(),
              "Such as valuation_date=2024-12-31; lapse=2%"),
    ),
}
_COLUMNS = {
    "id": "@", "sex": None, "age": GENERAL, "term": GENERAL, "premium": MONEY, "account": MONEY,
    "base": MONEY, "elapsed": GENERAL, "gmdb": None, "gmab": None, "rollup": PERCENT,
    "fee": PERCENT, "fund_fee": PERCENT, "lapse": PERCENT, "count": GENERAL,
}
# gmdb, gmab, rollup and fee
_PRODUCTS = (("rollup", "none", 0, 0.004), ("rollup", "none", 0.03, 0.009),
             ("none", "rollup", 0.02, 0.011), ("ratchet", "none", 0, 0.008),
             ("rollup", "rollup", 0.025, 0.014))
# fmt: on
_ARGUMENTS = "Policies, Market, Mortality, Options"
_NOTE = (
    "Paste your policies over the sample on the Policies sheet. Results has a row for each. For "
    "breakdowns, stresses and notes on what was assumed, save this file and run:  "
    "xlva report portfolio.xlsx -o report.xlsx"
)
_IF_EMPTY = "If it is empty, see Check on the first sheet. LibreOffice needs the add-in to show it."
_TOO_MANY = "xlva report values them all."


def fill(book: Book) -> None:
    front = book.add_sheet(
        "Portfolio",
        "Portfolio valuation",
        "Death and maturity guarantees for a table of policies. Change the yellow cells.",
        widths=(21, 23, 8, 39, 2.5, 29, 22),
    )
    at = front.at("B6")
    for heading, inputs in _INPUTS.items():
        at = add_inputs(front, at, heading, inputs).below()
    front.put_paragraph(at.sized(3, 4), _NOTE, Style.SUBTITLE, lines=1)
    outside, results = _add_policies(book), _add_results(book)
    checks = input_checks(chain(*_INPUTS.values())) | add_mortality_sheet(book)
    add_functions_sheet(book)
    _add_workings(book, checks, outside, results)
    _add_totals(front, results)


def _sample() -> list[Row]:
    """Made-up policies, spread over ages, terms and moneyness."""
    rows = []
    for i, (gmdb, gmab, rollup, fee) in zip(range(24), cycle(_PRODUCTS)):
        premium, elapsed = 25_000 * (2 + i * 5 % 9), i % 6
        account = round(premium * (1 + elapsed * (i * 3 % 7 - 3) / 30), -2)
        base = max(premium, account) if gmdb == "ratchet" else premium * (1 + rollup) ** elapsed
        life = "MF"[i // 2 % 2], 45 + i * 7 % 36, 8 + i * 5 % 13
        amounts = premium, account, round(base, -2), elapsed
        rows.append(Row([f"{i + 1:03}", *life, *amounts, gmdb, gmab, rollup, fee, 0.005, 0.02, 1]))
    return rows


def _add_policies(book: Book) -> str:
    """Gives the condition that the sheet holds something outside the range named Policies."""
    sheet = book.add_sheet(
        "Policies",
        "Policies",
        f"The sample is made up. Clear it with the Delete key, then paste up to {MOST_POLICIES:,} "
        "rows, with your own headings if they differ. The Functions sheet lists the columns.",
        widths=(12, 6, 8, 8, 14, 14, 14, 9, 10, 10, 9, 9, 10, 9, 8),
    )
    at = sheet.at("B4")
    columns = [Column(heading, shown, Style.INPUT) for heading, shown in _COLUMNS.items()]
    body = add_excel_table(sheet, at, "PolicyTable", columns, _sample())
    # An id typed under the sample keeps its zeros too.
    sheet.worksheet.column_dimensions["B"].number_format = "@"
    book.define("Policies", at.sized(MOST_POLICIES + 1, MOST_COLUMNS))
    set_pages(sheet, at.sized(MOST_POLICIES + 1, body.width), headings=at.sized(1, body.width))
    everything = f"Policies!$A:${get_column_letter(2 * MOST_COLUMNS)}"
    return f"COUNTA({everything})>COUNTA(Policies)+COUNTA({sheet.at('B1:B2')})"


def _add_results(book: Book) -> Area:
    """Gives the cells under the headings. The last row is spare: a result there may be cut."""
    sheet = book.add_sheet(
        "Results",
        "Results",
        "One VA_PORTFOLIO formula fills this table. Amounts are present values, times count. "
        f"Only the first {_PRINTED_ROWS} rows are printed.",
        widths=(14, 44, 16, 16, 16, 16, 11),
    )
    sheet.put(sheet.at("B3"), _IF_EMPTY, Style.SUBTITLE)
    table = sheet.at("B4").sized(MOST_POLICIES + 2, 2 + len(FIRST_FIGURES))
    body = table.cell(1).sized(table.height - 1, table.width)
    for across, shown in enumerate((None, None, *[MONEY] * (len(FIRST_FIGURES) - 1), "0.0000")):
        sheet.put(table.cell(0, across), None, Style.HEADING, right=bool(shown))
        sheet.put(body.column(across), None, Style.PROSE, shown or GENERAL, right=bool(shown))
    # CHOOSE stretches the result over the whole table, so that IFERROR can blank the rows past its
    # end. A bad input blanks the headings too, which the Check cell looks for.
    stretched = f"CHOOSE(1+0*ROW({table.column(0).address}), VA_PORTFOLIO({_ARGUMENTS}))"
    sheet.put_array(table, Formula(f'=IFERROR({stretched}, "")'))
    book.define("Results", table)
    set_pages(sheet, body.sized(_PRINTED_ROWS, body.width), headings=table.sized(1, table.width))
    return body


def _add_workings(book: Book, checks: dict[str, Formula], outside: str, results: Area) -> None:
    workings = Workings(book, checks, by_sex=False)
    book.define("BySex", BOTH_TABLES)
    book.define("Mortality", Formula(f"=CHOOSE({_TABLES.position('Tables')}, BySex, Male, Female)"))
    workings.add_named("Markets", MARKETS)
    given = {option: f'IF(ISBLANK({name}), "", {name})' for option, name in _SHARED.items()}
    workings.add_settings("Options", given | {"more": '""'})
    more = workings.last.cell(len(given))
    workings.sheet.put(more, Formula('=MoreOptions&""'))
    room = f"The policies run past the range named Policies, which has room for {MOST_POLICIES:,}."
    faults = [
        (outside, f"{room} {_TOO_MANY}"),
        (f'{results.cell(MOST_POLICIES, 1)}<>""', f"Results has too few rows. {_TOO_MANY}"),
    ]
    not_shown = f'IF({fails("BookCheck")}, BookCheck, "Results is not calculated. Recalculate.")'
    passed = 'IF(BookCheck="OK", InputCheck, BookCheck)'
    shown = f'IF({results.cell(-1)}<>"id", {not_shown}, {passed})'
    status = results.column(1)
    workings.add_named(
        "Verdicts and counts",
        {
            "InputCheck": workings.verdict[1:],
            "BookCheck": call_check("VA_PORTFOLIO", _ARGUMENTS)[1:],
            "ResultCheck": after("InputCheck", faults, shown)[1:],
            "RowsValued": f"COUNT({results.column(2)})",
            "RowsLeftOut": f'SUMPRODUCT(1*({status}<>""))-RowsValued',
        },
    )
    set_pages(workings.sheet, workings.last)


def _add_totals(front: Sheet, results: Area) -> None:
    def sure(formula: str) -> Formula:
        """No total is shown of a table that is cut short."""
        return Formula(f'=IF({fails("ResultCheck")}, "see Check", {formula})')

    sums = {name: f"SUM({results.column(i)})" for i, name in enumerate(FIRST_FIGURES, 2)}
    sums["charges"] = f"{sums['guarantee']}-{sums['fees']}-{sums['net']}"
    rows = [
        Row([OUTPUTS[name], sure(sums[name])], style=Style.STRONG if name == "net" else Style.TEXT)
        for name in ("guarantee", "fees", "charges", "net", "contract")
    ]
    columns = [Column(Formula('="Present values: "&Model')), Column("Total", MONEY)]
    totals = add_table(front, front.at("G6"), columns, rows)
    counts = [
        Row(["Valued", sure("RowsValued")]),
        Row(["Left out of the totals", sure("RowsLeftOut")]),
    ]
    add_table(front, totals.below(), [Column("Rows"), Column("Count", "#,##0")], counts)
    left_out = (
        '"The totals leave out "&RowsLeftOut&" of the rows. Their status on Results says why."'
    )
    verdict = after("ResultCheck", [], f"IF(RowsLeftOut>0, {left_out}, ResultCheck)")
    front.book.define("Check", add_banner(front, front.at("B4:H4"), verdict))
    place = front.at("B23:H38")
    add_bars(
        front, place, "The guarantees against what pays for them", PRESENT_VALUE, totals.sized(4, 2)
    )
    set_pages(front, place)
