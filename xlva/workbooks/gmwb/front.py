"""The first sheet: the contract and the market, with values, fair fees and a chart beside them."""

from xlva.workbooks.gmwb.calls import CONTRACTS, INPUTS, price_arguments
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import AMOUNTS, Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import FINE_PERCENT, GREY, MONEY, NAVY, ORANGE, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# The fair fee reads `net` from the cell above it.
_OUTPUTS = {
    "guarantee": ("Cost of the guarantee", None),
    "fees": ("Less fees earned", None),
    "charges": ("Less penalties", None),
    "net": ("Net cost to the insurer", None),
    "fair_fee": ("Fair fee, a year", FINE_PERCENT),
    "value": ("All paid to the holder", None),
    "delta": ("Its delta", "0.000"),
    "error": ("Its numerical error", None),
}
_STRONG = ("net", "fair_fee")
_COLOURS = {"static": NAVY, "optimal": ORANGE}
_NOTE = (
    "A static holder draws the contractual amount on each date, which is the premium spread over "
    "the whole term. An optimal holder draws whatever makes the contract worth most."
)


def add_sheet(book: Book) -> Sheet:
    sheet = book.add_sheet(
        "GMWB",
        "Guaranteed minimum withdrawal benefit",
        "The holder may draw the premium back over the term, whatever becomes of the account. "
        "Change the yellow cells.",
        widths=(21, 23, 8, 39, 2.5, 29, 14, 14, 14),
    )
    columns = [
        Column(Formula('="Present values: "&Model')),
        *(Column(strategy.title(), MONEY) for strategy in CONTRACTS),
        Column("Output", style=Style.NOTE),
    ]
    rows = [
        Row(
            [label, *(_result(strategy, output) for strategy in CONTRACTS), output],
            number_format,
            Style.STRONG if output in _STRONG else Style.TEXT,
        )
        for output, (label, number_format) in _OUTPUTS.items()
    ]
    results = add_table(sheet, sheet.at("G6"), columns, rows)
    fair_fees = results.cell(list(_OUTPUTS).index("fair_fee"), 1)
    book.define("FairFees", fair_fees.sized(1, len(CONTRACTS)))
    return sheet


def finish(sheet: Sheet, verdict: Formula, by_fee: Area) -> None:
    """`by_fee` has a column of fees, one of net costs for each strategy, and one of zeros."""
    sheet.book.define("Check", add_banner(sheet, sheet.at("B4:J4"), verdict))
    at = sheet.at("B6")
    for heading, inputs in INPUTS.items():
        at = add_inputs(sheet, at, heading, inputs).below()
    lines = [
        Line(f"{strategy.title()} holder", by_fee.column(0), by_fee.column(i), _COLOURS[strategy])
        for i, strategy in enumerate(CONTRACTS, 1)
    ]
    lines.append(Line("Break-even", by_fee.column(0), by_fee.column(3), GREY, dashed=True))
    axes = Axis("Fee a year", "0.0#%"), Axis("Net cost to the insurer", AMOUNTS)
    chart = Chart("Net cost against the fee charged", *axes, lines)
    add_chart(sheet, sheet.at(f"G16:J{at.top - 2}"), chart)
    note = at.cell(-1).sized(3, 9)
    sheet.put_paragraph(note, _NOTE, Style.SUBTITLE, lines=1)
    set_pages(sheet, note)


def _result(strategy: str, output: str) -> Formula:
    arguments = price_arguments(strategy)
    if output == "delta":  # VA_PRICE gives it only in its table.
        return Formula(f'=VLOOKUP("delta", VA_PRICE({arguments}, "all"), 2, FALSE)')
    call = f'VA_PRICE({arguments}, "{output}")'
    if output == "fair_fee":
        call = f'IFERROR({call}, IF({{above}}<-Premium/10^6, "none needed", "none suffices"))'
    return Formula(f"={call}")
