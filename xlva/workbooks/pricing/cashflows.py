"""The cash flows by policy year, which fit the sheet at any frequency."""

from openpyxl.formatting.rule import FormulaRule

from xlva.workbooks.pricing.workings import MOST_STEPS, Steps
from xlva.workbooks.sheets.policy import OUTPUTS, RIDER
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import add_banner, after, input_faults
from xlva.workbooks.toolkit.inputs import Input, add_input
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, PROBABILITY, RULED, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_MOST_YEARS = 125

_SHOWN = Input("Rider", "Rider", "GMDB", RIDER, required=True)
_EXITS = {"deaths": "Deaths", "lapses": "Lapses"}
_LEGS = {
    "death": "On death",
    "surrender": "On surrender",
    "maturity": "At maturity",
    "guarantee": "Guarantee",
    "fees": "Fees",
    "charges": "Charges",
    "net": "Net cost",
}


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Cash flows",
        "Cash flows by policy year",
        Formula(
            '="Expected present values for one policy in force today. Age and the share in force '
            'are at the start of the year, or today. Model: "&Model&"."'
        ),
        widths=(16, 9, *[11] * 3, *[13.5] * len(_LEGS)),
    )
    add_input(sheet, sheet.at("B6"), _SHOWN)
    sheet.set_height(7, 6)
    return sheet


def add_years(sheet: Sheet, steps: Steps, results: Area) -> None:
    """Sum the `steps` by year, and reconcile the totals to the first sheet's `results`."""
    columns = [
        Column("Policy year", GENERAL),
        Column("Age", "0.0#"),
        Column("In force", PROBABILITY),
        *(Column(heading, PROBABILITY) for heading in _EXITS.values()),
        *(Column(heading, MONEY) for heading in _LEGS.values()),
    ]
    at = sheet.at("B8")
    years = at.cell(3).sized(_MOST_YEARS, len(columns))
    totals = [Formula(f"=SUM({years.column(i).address})") for i in range(3, len(columns))]
    priced = [
        Formula(f"=INDEX({results}, {list(OUTPUTS).index(leg) + 1}, {RIDER.position('Rider')})")
        for leg in _LEGS
    ]
    rows = [
        Row(["Total", None, None, *totals], style=Style.STRONG),
        Row(["Pricing sheet", *[None] * 4, *priced], style=Style.STRONG),
        *(Row(_year(steps, since), style=Style.PROSE) for since in range(_MOST_YEARS)),
    ]
    body = add_table(sheet, at, columns, rows)
    in_use = FormulaRule([f'$B{years.top}<>""'], border=RULED)
    sheet.worksheet.conditional_formatting.add(years.address, in_use)
    add_banner(sheet, sheet.at("B4").sized(1, len(columns)), _verdict(body))
    set_pages(sheet, body, headings=at.sized(3, 1))


def _year(steps: Steps, since: int) -> list[Formula]:
    """The row of the policy year `since` years after today's."""
    cells = [
        "Age+MAX(0, $B{row}-1-Elapsed)",
        f"INDEX({steps['in_force']}, MATCH($B{{row}}, StepYears, 0))",
        *(f"SUMIF(StepYears, $B{{row}}, {steps[name]})" for name in (*_EXITS, *_LEGS)),
    ]
    return [
        Formula(f'=IF(FirstYear+{since}<=LastYear, FirstYear+{since}, "")'),
        *(Formula(f'=IF($B{{row}}="", "", {cell})') for cell in cells),
    ]


def _verdict(body: Area) -> Formula:
    totals, priced = (body.cell(i, body.width - len(_LEGS)).sized(1, len(_LEGS)) for i in (0, 1))
    cut = "so the last years are left out here. The Pricing sheet has them all."
    faults = [
        *input_faults([_SHOWN]),
        (f"StepCount>{MOST_STEPS}", f"The contract has more than {MOST_STEPS:,} steps, {cut}"),
        (f"LastYear-FirstYear>={_MOST_YEARS}", f"The term is over {_MOST_YEARS} years, {cut}"),
        (
            f"SUMPRODUCT(ABS({totals.address}-{priced.address}))>1E-9*MAX({priced.address})",
            "The totals differ from the Pricing sheet. Recalculate the whole workbook.",
        ),
    ]
    return after("Check", faults)
