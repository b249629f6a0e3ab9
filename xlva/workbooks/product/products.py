"""The Products sheet: the products that are ready to pick, with room for the user's own."""

from dataclasses import replace

from xlva.workbooks.product.terms import PRODUCT_TERMS
from xlva.workbooks.toolkit.book import Book
from xlva.workbooks.toolkit.inputs import put_input
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import Style

# fmt: off
PRODUCTS: dict[str, dict[str, float | str]] = {
    "Ratchet to 80 with a GMAB": {
        "gmdb": "Ratchet", "stop_age": 80, "gmdb_benefit_fee": 0.006,
        "gmab": "Return of premium", "gmab_term": 10, "benefit_fee": 0.012,
    },
    "GLWB with bonus and age bands": {
        "glwb": "Stacked", "rollup": 0.06, "compounding": "simple", "credited": "anniversaries",
        "rollup_years": 10, "withdrawal_rate": "55:4% 65:5% 75:6%", "withdrawal_age": 70,
        "benefit_fee": 0.011,
    },
    "Roll-up GMDB with a cap": {
        "gmdb": "Roll-up", "gmdb_rollup": 0.05, "compounding": "annual", "cap": 2, "stop_age": 85,
        "gmdb_benefit_fee": 0.005,
    },
    "GMIB after ten years": {
        "gmib": "Roll-up", "rollup": 0.05, "income_rate": 0.065, "term": 10, "benefit_fee": 0.01,
    },
    "GMWB at 7% a year": {
        "gmwb": "Return of premium", "withdrawal_rate": 0.07, "term": 15, "benefit_fee": 0.006,
    },
    "Your own": {},
    "Another of your own": {},
}
# fmt: on


def add_sheet(book: Book) -> None:
    sheet = book.add_sheet(
        "Products",
        "Products",
        "The first sheet picks one of these. Change them, or fill in a spare column and type over "
        "its name. A blank leaves the rider or term out.",
        widths=(21, *[18] * len(PRODUCTS), 41),
    )
    names = sheet.at("C4").sized(1, len(PRODUCTS))
    notes = names.cell(0, names.width)
    sheet.put(names.cell(0, -1), "Term", Style.HEADING)
    sheet.put(notes, None, Style.HEADING)
    for across, name in enumerate(PRODUCTS):
        sheet.put_paragraph(names.cell(0, across), name, Style.HEADING)
    for down, term in enumerate(PRODUCT_TERMS, 1):
        sheet.put(names.cell(down, -1), term.entry.label)
        sheet.put(notes.cell(down), term.entry.note, Style.NOTE)
        for across, product in enumerate(PRODUCTS.values()):
            entry = replace(term.change, value=product.get(term.setting))
            put_input(sheet, names.cell(down, across), entry)
    book.define("ProductNames", names)
    book.define("ProductTerms", names.cell(1).sized(len(PRODUCT_TERMS), names.width))
    set_pages(sheet, notes.cell(len(PRODUCT_TERMS)))
