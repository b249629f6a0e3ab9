"""The Workings sheet: from inputs to the contract, the checks, and the tables behind the charts."""

from xlva.contracts import RIDERS
from xlva.workbooks.product import terms
from xlva.workbooks.product.fees import FAIR_FEE_OUTPUT
from xlva.workbooks.product.outlook import FAN_COLUMNS
from xlva.workbooks.product.terms import price
from xlva.workbooks.sheets.cashflows import add_steps
from xlva.workbooks.sheets.rounded import add_markets
from xlva.workbooks.sheets.workings import Spill, Workings, input_checks
from xlva.workbooks.toolkit.book import Book, Formula
from xlva.workbooks.toolkit.checks import call_check, first_fault
from xlva.workbooks.toolkit.pages import set_pages

# Today, each anniversary of the longest term, and that term
_MOST_FAN_ROWS = 202


def add_sheet(book: Book, table_checks: dict[str, Formula]) -> tuple[Formula, Spill, Spill]:
    """Gives the verdict of all the checks, the cash flows by step, and the fan."""
    in_use = (term.entry for term in terms.RIDER_TERMS)
    unknown = "ISERROR(ProductNumber)", "Pick one that the Products sheet names."
    no_rider = f"NOT({terms.has_rider(RIDERS)})", "Choose a base for at least one rider."
    idle = [
        (
            f'AND({entry.unused_if}, {entry.name}<>"")',
            f"Caution: {entry.label} is changed, but no rider of this product uses it.",
        )
        for entry in (term.change for term in terms.OTHER_TERMS)
    ]
    checks = {
        "Product": first_fault([unknown]),
        **input_checks((*terms.POLICY, *in_use, *terms.CHARGES, *terms.MARKET)),
        "Riders": first_fault([no_rider, *idle]),
        **table_checks,
        "Contract": call_check("VA_PRICE", "Contract, Market, Mortality"),
    }
    workings = Workings(book, checks)
    add_markets(workings)
    given = {setting: f'IF({name}="", "", {name})' for setting, name in terms.SETTINGS.items()}
    given["withdrawal_age"] = terms.starting_age("Age")
    workings.add_settings("Contract", given, more="MoreTerms")
    choices = {"ProductNumber": "MATCH(ProductName, ProductNames, 0)", "Elapsed": "0"}
    workings.add_named("Choices", choices | {"FairFeeOutput": FAIR_FEE_OUTPUT} | terms.CONDITIONS)
    set_pages(workings.sheet, workings.last)
    fan = workings.add_spill("Fan", price('"fan"'), FAN_COLUMNS, _MOST_FAN_ROWS)
    steps = add_steps(workings, price('"expected_cashflows"'), more=["withdrawals"])
    return workings.verdict, steps, fan
