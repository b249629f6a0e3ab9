"""The calibration template: from pasted data to fits, charts and prices."""

from xlva.workbooks.calibration import data, front, quoted, swaptions, workings
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import add_mortality_sheet
from xlva.workbooks.toolkit.book import Book


def fill(book: Book) -> None:
    first, second = front.add_sheet(book), quoted.add_sheet(book)
    third = swaptions.add_sheet(book)
    checks = data.add_history(book) | data.add_quotes(book) | add_mortality_sheet(book)
    add_functions_sheet(book)
    verdict, points, quotes = workings.add_sheet(book, checks)
    front.finish(first, verdict, points)
    quoted.finish(second, points, swaptions.finish(third, quotes))
