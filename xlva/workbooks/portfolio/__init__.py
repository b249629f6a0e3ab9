"""The portfolio template: a table of policies, valued by one formula, with totals by group."""

from xlva.workbooks.portfolio import front, policies, results, workings
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import add_mortality_sheet
from xlva.workbooks.toolkit.book import Book


def fill(book: Book) -> None:
    first = front.add_sheet(book)
    outside, second = policies.add_sheet(book), results.add_sheet(book)
    table_checks = add_mortality_sheet(book)
    add_functions_sheet(book)
    waterfall, valued = workings.add_sheet(book, table_checks, outside)
    front.finish(first, results.finish(second, valued), waterfall)
