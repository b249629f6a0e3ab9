"""The Workings sheet: from inputs to the contract, the checks, and the tables behind the charts."""

from collections.abc import Iterator

from xlva.contracts import RIDERS
from xlva.workbooks.product import terms
from xlva.workbooks.product.fees import FAIR_FEE_OUTPUT
from xlva.workbooks.product.outlook import FAN_COLUMNS
from xlva.workbooks.product.terms import price
from xlva.workbooks.sheets.cashflows import add_steps
from xlva.workbooks.sheets.rounded import add_markets
from xlva.workbooks.sheets.workings import Spill, Workings, input_checks
from xlva.workbooks.toolkit.book import Book, Formula
from xlva.workbooks.toolkit.checks import Fault, call_check, first_fault
from xlva.workbooks.toolkit.pages import set_pages

# Today, each anniversary of the longest term, and that term
_MOST_FAN_ROWS = 202

_PRODUCT_FAULTS = (
    ("ISERROR(ProductNumber)", "Pick one that the Products sheet names."),
    (
        f"OR(ROWS(ProductTerms)<>{len(terms.PRODUCT_TERMS)}, "
        "COUNTA(Products!$B:$B)>ROWS(ProductTerms)+3)",
        "The Products sheet must keep its own rows. Put any other term in More terms.",
    ),
)
_RIDER_FAULTS = (
    (f"NOT({terms.has_rider(RIDERS)})", "Choose a base for at least one rider."),
    (
        f'AND(GlwbBase<>"{terms.NONE}", ISNUMBER(Term))',
        "Caution: The GLWB stops paying at the term. For lifetime withdrawals, make Term life.",
    ),
    (
        "OR(AND(DeathRollsUp, DeathRollup=0), AND(LivingRollsUp, LivingRollup=0))",
        "Caution: A base is of a kind that rolls up, but its roll-up is 0.",
    ),
)


def add_sheet(book: Book, table_checks: dict[str, Formula]) -> tuple[Formula, Spill, Spill]:
    """Gives the verdict of all the checks, the cash flows by step, and the fan."""
    in_use = (term.entry for term in terms.RIDER_TERMS)
    checks = {
        "Product": first_fault(_PRODUCT_FAULTS),
        **input_checks((*terms.POLICY, *in_use, *terms.CHARGES, *terms.MARKET)),
        "Riders": first_fault([*_RIDER_FAULTS, *_idle_terms()]),
        **table_checks,
        "Valuation": call_check("VA_PRICE", "Contract, Market, Mortality"),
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


def _idle_terms() -> Iterator[Fault]:
    """A change of riders may well leave some of the product's own terms unused."""
    riders = "&".join(term.change.name for term in terms.RIDER_TERMS if term.setting in RIDERS)
    for term in terms.OTHER_TERMS:
        is_given = f'OR({term.change.name}<>"", AND({riders}="", {term.listed}<>""))'
        yield (
            f"AND({term.entry.unused_if}, {is_given})",
            f"Caution: {term.entry.label} is given, but no rider of this product uses it.",
        )
