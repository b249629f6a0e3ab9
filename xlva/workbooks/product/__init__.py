"""The product template: any riders together, valued by VA_PRICE."""

from xlva.workbooks.product import fees, front, outlook, products, workings
from xlva.workbooks.sheets.functions import add_functions_sheet
from xlva.workbooks.sheets.mortality import add_mortality_sheet
from xlva.workbooks.toolkit.book import Book


def fill(book: Book) -> None:
    first = front.add_sheet(book)
    fees.add_sheet(book)
    flows, fan = outlook.add_sheets(book)
    products.add_sheet(book)
    table_checks = add_mortality_sheet(book)
    add_functions_sheet(book)
    verdict, steps, spread = workings.add_sheet(book, table_checks)
    front.finish(first, verdict, outlook.add_cash_flows(flows, steps), outlook.add_fan(fan, spread))
