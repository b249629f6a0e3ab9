"""The present values of one rider by policy year, reconciled to the first sheet."""

from xlva.workbooks.sheets.cashflows import LEADING, add_years, overflow_faults
from xlva.workbooks.sheets.policy import OUTPUTS, RIDER
from xlva.workbooks.sheets.workings import Spill
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import add_banner, after, input_faults
from xlva.workbooks.toolkit.inputs import Input, add_input
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import Style
from xlva.workbooks.toolkit.tables import Row

_SHOWN = Input("Rider", "Rider", "GMDB", RIDER, required=True)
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


def finish(sheet: Sheet, steps: Spill, results: Area) -> None:
    """Sum the `steps` by year, and reconcile the totals to the first sheet's `results`."""
    at = sheet.at("B8")
    priced = [
        Formula(f"=INDEX({results}, {list(OUTPUTS).index(leg) + 1}, {RIDER.position('Rider')})")
        for leg in _LEGS
    ]
    reconciled = Row(["Pricing sheet", *[None] * (len(LEADING) - 1), *priced], style=Style.STRONG)
    body = add_years(sheet, at, steps, _LEGS, [reconciled])
    here, there = (body.cell(i, len(LEADING)).sized(1, len(_LEGS)).address for i in (0, 1))
    differ = (
        f"SUMPRODUCT(ABS({here}-{there}))>1E-9*MAX({there})",
        "The totals differ from the Pricing sheet. Recalculate the whole workbook.",
    )
    verdict = after("Check", [*input_faults([_SHOWN]), *overflow_faults(steps), differ])
    add_banner(sheet, sheet.at("B4").sized(1, body.width), verdict)
    set_pages(sheet, body, headings=at.sized(3, 1))
