"""The pricing template: one contract's GMDB and GMAB."""

from xlva.workbooks.pricing import cashflows, curves, front, workings
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import add_mortality_sheet
from xlva.workbooks.toolkit.book import Book


def fill(book: Book) -> None:
    first, results = front.add_sheet(book)
    charts = curves.add_by_term(book), curves.add_by_age(book)
    flows = cashflows.add_sheet(book)
    table_checks = add_mortality_sheet(book)
    add_functions_sheet(book)
    verdict, steps = workings.add_sheet(book, table_checks)
    cashflows.finish(flows, steps, results)
    front.finish(first, verdict, charts)
