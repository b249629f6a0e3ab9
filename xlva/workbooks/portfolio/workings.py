"""The Workings sheet: the checks, the bars of the waterfall, and the one call that values all."""

from itertools import chain

from xlva.api.books import COLUMNS, FIRST_FIGURES
from xlva.workbooks.portfolio import policies
from xlva.workbooks.portfolio.front import FIGURES, INPUTS, SHARED, TABLES, TOTALS
from xlva.workbooks.sheets.mortality import BOTH_TABLES
from xlva.workbooks.sheets.rounded import add_markets
from xlva.workbooks.sheets.workings import WIDTH, Workings, input_checks
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import floating_bar
from xlva.workbooks.toolkit.checks import after, call_check, fails
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_ARGUMENTS = "Policies, Market, Mortality, Options"
# The column after these holds the charges only when there are no scenarios, so it is not used.
_HEADINGS = ("id", "status", *FIRST_FIGURES)
_TOO_MANY = "xlva report values them all."
# The verdicts and the waterfall stand above the valuation, though they refer to it.
_ROWS_ABOVE_VALUATION = 17


def add_sheet(
    book: Book, table_checks: dict[str, Formula], outside: str
) -> tuple[Area, dict[str, Area]]:
    """Gives the waterfall's table, and the valuation's columns by their headings."""
    checks = input_checks(chain(*INPUTS.values())) | table_checks
    workings = Workings(book, checks, by_sex=False)
    book.define("BySex", BOTH_TABLES)
    book.define("Mortality", Formula(f"=CHOOSE({TABLES.position('Tables')}, BySex, Male, Female)"))
    add_markets(workings)
    given = {option: f'IF(ISBLANK({name}), "", {name})' for option, name in SHARED.items()}
    workings.add_settings("Options", given, more="MoreOptions")
    valued = _add_valuation(workings.sheet, workings.last.below(_ROWS_ABOVE_VALUATION))
    workings.add_named("Verdicts and counts", _verdicts(workings.verdict, outside, valued))
    waterfall = _add_waterfall(workings.sheet, workings.last.below())
    set_pages(workings.sheet, waterfall.sized(waterfall.height, WIDTH))
    return waterfall, {name: x.sized(policies.MOST_POLICIES, 1) for name, x in valued.items()}


def _add_valuation(sheet: Sheet, at: Area) -> dict[str, Area]:
    """The last row is spare: if it holds a result, then the table may have been cut."""
    heading = at.sized(1, WIDTH)
    sheet.put(heading, "The valuation, which the Results sheet copies", Style.HEADING)
    table = heading.below(0).sized(policies.MOST_POLICIES + 2, len(COLUMNS))
    # CHOOSE stretches the result over the whole table, so that IFERROR can blank the rows past its
    # end. A bad input blanks the headings too, which the Check cell looks for.
    stretched = f"CHOOSE(1+0*ROW({table.column(0).address}), VA_PORTFOLIO({_ARGUMENTS}))"
    sheet.put_array(table, Formula(f'=IFERROR({stretched}, "")'))
    body = table.cell(1).sized(table.height - 1, table.width)
    valued = {name: body.column(across) for across, name in enumerate(_HEADINGS)}
    guarantee, fees, net = (valued[name].address for name in ("guarantee", "fees", "net"))
    valued["charges"], valued["group"] = (body.column(body.width + step) for step in (1, 2))
    sheet.put(valued["charges"].cell(-1), "charges", Style.PROSE)
    sheet.put_array(valued["charges"], Formula(f'=IFERROR(ROUND({guarantee}-{fees}-{net}, 6), "")'))
    # This starts with its heading, as Policies does.
    groups = valued["group"].cell(-1).sized(table.height, 1)
    stretched = f'CHOOSE(1+0*ROW({groups.address}), INDEX(Policies, 0, GroupColumn)&"")'
    sheet.put_array(groups, Formula(f'=IFERROR({stretched}, "")'))
    return valued


def _verdicts(inputs: Formula, outside: str, valued: dict[str, Area]) -> dict[str, str]:
    status, most = valued["status"], policies.MOST_POLICIES
    room = f"The policies run past the range named Policies, which has room for {most:,}."
    faults = [
        (outside, f"{room} {_TOO_MANY}"),
        (f'{status.cell(most)}<>""', f"Results has too few rows. {_TOO_MANY}"),
    ]
    not_shown = f'IF({fails("BookCheck")}, BookCheck, "Results is not calculated. Recalculate.")'
    passed = 'IF(BookCheck="OK", InputCheck, BookCheck)'
    shown = f'IF({valued["id"].cell(-1)}<>"id", {not_shown}, {passed})'
    # A blank row or a repeated heading has no result, so later results would miss their groups.
    read, column = "(1+RowsValued+RowsLeftOut)", "INDEX(Policies, 0, HeadingColumn)"
    later = f"SUMPRODUCT((ROW({column})>=ROW(INDEX(Policies, 1, 1))+{read})*(1-ISBLANK({column})))"
    following = f"IF({read}<ROWS(Policies), COUNTA(INDEX(Policies, {read}+1, 0)), 0)"
    unless_shifted = f'IF({later}+{following}>0, "shifted", HeadingColumn)'
    found = 'IFERROR(MATCH(GroupBy, INDEX(Policies, 1, 0), 0), "absent")'
    return {
        "InputCheck": inputs[1:],
        "BookCheck": call_check("VA_PORTFOLIO", _ARGUMENTS)[1:],
        "ResultCheck": after("InputCheck", faults, shown)[1:],
        "RowsValued": f"COUNT({valued['net']})",
        "RowsLeftOut": f'SUMPRODUCT(1*({status}<>""))-RowsValued',
        "HeadingColumn": f'IF(ISBLANK(GroupBy), "none", {found})',
        "GroupColumn": f"IF(ISNUMBER(HeadingColumn), {unless_shifted}, HeadingColumn)",
    }


def _add_waterfall(sheet: Sheet, at: Area) -> Area:
    """The fees and the charges each start where the bar before them ends."""
    rows = []
    for down, (figure, words) in enumerate(FIGURES.items(), 1):
        start, end = (at.cell(down, across) for across in (4, 5))
        is_total = figure in ("guarantee", "net")
        total, sign = TOTALS[figure], "+" if is_total else "-"
        label = Formula(f'="{words}: "&IF(ISNUMBER({total}), FIXED({sign}{total}, 0), {total})')
        first = 0 if is_total else Formula(f"={end.cell(-1).address}")
        last = Formula(f"={start.address}{sign}SUM({total})")
        rows.append(Row([label, *floating_bar(start.address, end.address), first, last]))
    headings = ("Gap", "Above 0", "Below 0", "Start", "End")
    columns = [Column("Waterfall"), *(Column(heading, "#,##0") for heading in headings)]
    body = add_table(sheet, at, columns, rows)
    return body.sized(body.height, 4)
