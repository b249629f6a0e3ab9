"""The first sheet: the product and its inputs, with its costs and fair fees beside them."""

from collections.abc import Sequence
from dataclasses import replace

from xlva.contracts import RIDERS
from xlva.workbooks.product import terms
from xlva.workbooks.product.outlook import Drawing
from xlva.workbooks.product.products import PRODUCTS
from xlva.workbooks.product.terms import ProductTerm, price
from xlva.workbooks.sheets.policy import FAIR_FEE_NOTE, MODELS, OUTPUTS, fair_fee_or_words
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs, grey_out
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import FINE_PERCENT, MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_AMOUNTS = {
    **{rider: f"{rider.upper()} costs" for rider in RIDERS},
    "guarantee": "Cost of all guarantees",
    **{output: OUTPUTS[output] for output in ("fees", "charges", "net")},
    "error": "Numerical error of the cost",
}
_FAIR_FEES = {
    "fair_benefit_fee": "Benefit fee, the same for each rider",
    "fair_fee": "Or account fee, beside the benefit fees",
}


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "Product",
        "Variable annuity product",
        'Pick a product, and change any of its terms in the yellow cells. Type "none" to take a '
        "term away. Grey terms do not apply to its riders.",
        widths=(21, 28, 18, 41, 2.5, 34, 14, 14, 14),
    )
    picked = replace(terms.PRODUCT, value=next(iter(PRODUCTS)))
    block = add_inputs(sheet, sheet.at("B6"), "Policy", (picked, *terms.POLICY))
    block = _add_terms(sheet, block.below(), "Riders and their bases", terms.RIDER_TERMS)
    block = _add_terms(sheet, block.below(), "Terms of the riders", terms.OTHER_TERMS)
    block = add_inputs(sheet, block.below(), "Charges and lapses", terms.CHARGES)
    add_inputs(sheet, block.below(), "Market", terms.MARKET)
    fair_fees = _add_fair_fees(sheet, _add_amounts(sheet, sheet.at("G6")).below())
    sheet.put_paragraph(fair_fees.below(0).sized(2, 4), FAIR_FEE_NOTE, Style.SUBTITLE, lines=1)
    return sheet


def finish(sheet: Sheet, verdict: Formula, cash_flows: Drawing, fan: Drawing) -> None:
    """Add what rests on the other sheets."""
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:J4"), verdict))
    fan(sheet, sheet.at("G24:J37"))
    cash_flows(sheet, last := sheet.at("G39:J52"))
    set_pages(sheet, last)


def _add_terms(sheet: Sheet, at: Area, heading: str, listed: Sequence[ProductTerm]) -> Area:
    """Inputs that are blank until changed, with the value in use where a unit would stand."""
    block = add_inputs(sheet, at, heading, [term.change for term in listed])
    sheet.put(at.cell(0, 1), "Change to", Style.HEADING, right=True)
    sheet.put(at.cell(0, 2), "In use", Style.HEADING, right=True)
    for down, term in enumerate(listed, 1):
        in_use, entry = at.cell(down, 2), term.entry
        sheet.put(in_use, _in_use(term), Style.TEXT, entry.number_format, right=True)
        sheet.book.define(entry.name, in_use)
    return block


def _in_use(term: ProductTerm) -> Formula:
    entry, change, own = term.entry, term.change.name, term.listed
    given = f'IF({change}="", {own}, {change})'
    blank = entry.value if isinstance(entry.value, int | float) else f'"{entry.value or ""}"'
    value = f'IF(OR({change}&{own}="", {given}="none"), {blank}, {given})'
    return Formula(f'=IF({entry.unused_if}, "", {value})' if entry.unused_if else f"={value}")


def _add_amounts(sheet: Sheet, at: Area) -> Area:
    rows = [
        Row(
            [label, *(Formula(f"={call}") for call in _by_model(output))],
            style=Style.STRONG if output in ("guarantee", "net") else Style.TEXT,
        )
        for output, label in _AMOUNTS.items()
    ]
    body = add_table(sheet, at, _columns("Present values", MONEY), rows)
    for down in range(len(RIDERS)):
        grey_out(sheet, body.cell(down).sized(1, body.width), f"$H{body.top + down}=0")
    return body


def _add_fair_fees(sheet: Sheet, at: Area) -> Area:
    nets = _by_model("net")
    rows = [
        Row([label, *map(fair_fee_or_words, _by_model(output), nets)], style=Style.STRONG)
        for output, label in _FAIR_FEES.items()
    ]
    return add_table(sheet, at, _columns("Fair fees, a year", FINE_PERCENT), rows)


def _by_model(output: str) -> list[str]:
    return [price(f'"{output}"', market) for market, _ in MODELS.values()]


def _columns(heading: str, number_format: str) -> list[Column]:
    return [Column(heading), *(Column(model, number_format) for model in MODELS)]
