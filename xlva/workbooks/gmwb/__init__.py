"""The gmwb template: the withdrawal guarantee's value and fair fee, and a backtest of its hedge."""

from xlva.workbooks.calibration.data import add_history
from xlva.workbooks.gmwb import backtest, front, workings
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import add_mortality_sheet
from xlva.workbooks.toolkit.book import Book


def fill(book: Book) -> None:
    first, second, path = front.add_sheet(book), backtest.add_sheet(book), backtest.add_path(book)
    checks = add_history(book) | add_mortality_sheet(book)
    add_functions_sheet(book)
    verdict, by_fee, points = workings.add_sheet(book, checks)
    front.finish(first, verdict, by_fee)
    backtest.finish(second, path, points)
