"""The risk template: one contract's stresses, Greeks and hedge."""

from xlva.workbooks.risk import front, stresses, workings
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import add_mortality_sheet
from xlva.workbooks.toolkit.book import Book


def fill(book: Book) -> None:
    first = front.add_sheet(book)
    second, own = stresses.add_sheet(book)
    table_checks = add_mortality_sheet(book)
    add_functions_sheet(book)
    verdict, ranked, changes = workings.add_sheet(book, table_checks, own)
    stresses.finish(second, ranked)
    front.finish(first, verdict, changes)
