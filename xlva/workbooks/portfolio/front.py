"""The first sheet: the inputs, the totals and their breakdown, and two charts."""

from xlva.workbooks.sheets.mortality import SEXES
from xlva.workbooks.sheets.policy import CONTRACT, MARKET, MODEL_INPUT
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import PRESENT_VALUE, add_tornado, add_waterfall
from xlva.workbooks.toolkit.checks import add_banner, after, fails
from xlva.workbooks.toolkit.inputs import Choice, Input, ListedIn, Settings, add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import NAVY, ORANGE, SKY, TEAL, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

TABLES = Choice(("By sex", *SEXES))
SHARED = {"surrender_charges": "SurrenderCharges", "frequency": "PaymentFrequency"}
# fmt: off
INPUTS = {
    "Market": (MODEL_INPUT, *MARKET),
    "For every policy": (
        Input("Tables", "Mortality", "By sex", TABLES,
              "Or one table of the Mortality sheet for all", required=True),
        *(each for each in CONTRACT if each.name in SHARED.values()),
        Input("MoreOptions", "More options", None, Settings(),
              "Such as valuation_date=2024-12-31; lapse=2%"),
        Input("GroupBy", "Break down by", "riders", ListedIn("PolicyHeadings"),
              "Any heading on the Policies sheet"),
    ),
}
# fmt: on
FIGURES = {"guarantee": "Guarantees", "fees": "Fees", "charges": "Charges", "net": "Net cost"}
# The name of each figure's total.
TOTALS = {figure: f"Total{figure.title()}" for figure in FIGURES}

_GROUPS = 8
_WHOLE = "#,##0"
_NOTE = (
    "For stresses, further breakdowns and notes on what was assumed, save this file and run:  "
    "xlva report portfolio.xlsx -o report.xlsx"
)
_REMARK = (
    '=IF(GroupColumn="absent", "There is no breakdown: the first row of Policies has no heading "'
    '&GroupBy&".", IF(GroupColumn="shifted", "There is no breakdown: Policies has blank rows or '
    'extra headings. Remove them.", "The net cost is the guarantees less fees and surrender '
    'charges. Below 0, it is a profit."))'
)


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Portfolio",
        "Portfolio valuation",
        "Death, accumulation, income and withdrawal guarantees. Paste your policies over the "
        "sample on the Policies sheet, and change the yellow cells.",
        widths=(21, 23, 8, 39, 2.5, 27, 14, 14, 12, 14, 10),
    )
    at = sheet.at("B6")
    for heading, inputs in INPUTS.items():
        at = add_inputs(sheet, at, heading, inputs).below()
    return sheet


def finish(sheet: Sheet, results: dict[str, Area], waterfall: Area) -> None:
    left_out = (
        '"The totals leave out "&RowsLeftOut&" of the rows. Their status on Results says why."'
    )
    verdict = after("ResultCheck", [], f"IF(RowsLeftOut>0, {left_out}, ResultCheck)")
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:L4"), verdict))
    table = _add_totals(sheet, sheet.at("G6"), results)
    remark = table.below(0).sized(2, table.width)
    sheet.put_paragraph(remark, Formula(_REMARK), Style.SUBTITLE, lines=1)
    title, colours = "From the cost of the guarantees to the net cost", (NAVY, TEAL, SKY, ORANGE)
    add_waterfall(sheet, sheet.at("B20:E37"), title, PRESENT_VALUE, waterfall, colours)
    groups = table.sized(table.height - 1, 3)
    add_tornado(sheet, sheet.at("G20:L37"), "Guarantees against fees", PRESENT_VALUE, groups)
    note = sheet.at("B38:L39")
    sheet.put_paragraph(note, _NOTE, Style.SUBTITLE, lines=1)
    set_pages(sheet, note)


def _add_totals(sheet: Sheet, at: Area, results: dict[str, Area]) -> Area:
    """The first groups, the rest, and the whole book. None is shown of a table cut short."""
    groups, total = results["group"], at.cell(_GROUPS + 2)
    summed = [*(str(results[figure]) for figure in FIGURES), f"1*ISNUMBER({results['net']})"]
    *labels, others = (at.cell(down).address for down in range(1, _GROUPS + 2))
    rows = []
    for number, label in enumerate(labels):
        figures = (f"SUMPRODUCT(1*({groups}={label}), {each})" for each in summed)
        name = _next_group(groups, labels[:number])
        rows.append(Row([name, *(Formula(f'=IF({label}="", "", {x})') for x in figures)]))
    rest = [
        f"{total.cell(0, across).address}-SUM({at.cell(1, across).sized(_GROUPS, 1).address})"
        for across in range(1, len(summed) + 1)
    ]
    name = Formula(f'=IF({labels[0]}="", "", IF({rest[-1]}>0, "All others", ""))')
    rows.append(Row([name, *(Formula(f'=IF({others}="", "", {x})') for x in rest)]))
    sums = (*(f"SUM({results[figure]})" for figure in FIGURES), "RowsValued")
    totals = (Formula(f'=IF({fails("ResultCheck")}, "see Check", {each})') for each in sums)
    rows.append(Row(["Whole book", *totals], style=Style.STRONG))
    for across, defined in enumerate(TOTALS.values(), 1):
        sheet.book.define(defined, total.cell(0, across))
    headings = (Column(heading, _WHOLE) for heading in (*FIGURES.values(), "Rows"))
    return add_table(sheet, at, [Column(Formula('="Present values: "&Model')), *headings], rows)


def _next_group(groups: Area, earlier: list[str]) -> Formula:
    """The first of the `groups` that is not blank, and is in none of the `earlier` cells."""
    is_new = "*".join(f"({groups}<>{taken})" for taken in ('""', *earlier))
    # Counted from the end, the first has the greatest place. With none, INDEX runs past the end.
    from_end = f"SUMPRODUCT(MAX({is_new}*(ROW({groups.cell()})+ROWS({groups})-ROW({groups}))))"
    found = f'IFERROR(INDEX({groups}, ROWS({groups})+1-{from_end}), "")'
    return Formula(f'=IF({fails("ResultCheck")}, "", {found})')
