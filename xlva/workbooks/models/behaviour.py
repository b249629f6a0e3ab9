"""Static lapse, dynamic lapse and optimal surrender, side by side."""

from dataclasses import replace

from xlva.contracts import GUARANTEES
from xlva.workbooks.sheets.policy import MODEL_INPUT, OUTPUTS, RIDERS, arguments, call
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import Axis, add_bars
from xlva.workbooks.toolkit.checks import add_banner, after, call_check, input_faults
from xlva.workbooks.toolkit.inputs import Choice, Input, add_inputs
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# The name of each behaviour's range of options.
BEHAVIOURS = {"static": "StaticOptions", "dynamic": "DynamicOptions", "optimal": "OptimalOptions"}

_BASE = Choice(tuple(GUARANTEES))
_INPUTS = (
    replace(MODEL_INPUT, note=""),
    Input("Guarantee", "Guarantee", "ratchet", _BASE, required=True),
)
# A base without a roll-up refuses one.
_ROLLUPS = ("Rollup" if hasattr(base, "rate") else "0" for base in GUARANTEES.values())
CHOSEN_ROLLUP = f"CHOOSE({_BASE.position('Guarantee')}, {', '.join(_ROLLUPS)})"

_INSURER = ("guarantee", "fees", "charges", "net")
_POLICYHOLDER = ("death", "surrender", "maturity", "contract")
_NOTE = (
    "Static: lapses as entered. Dynamic: fewer lapses, down to half, once the base is over 110% of "
    "the account. Optimal: on top of the static lapses, whoever would stay surrenders when that is "
    "worth more."
)


def add_sheet(book: Book) -> None:
    sheet = book.add_sheet(
        "Behaviour",
        "Policyholder behaviour",
        "The contract on the Models sheet, under the market and base chosen here.",
        widths=(29, 15, 15, 15, 2.5, 29, 15, 15, 15),
    )
    add_banner(sheet, sheet.at("B4:J4"), _verdict())
    add_inputs(sheet, sheet.at("B6"), "Market and base", _INPUTS)
    sheet.put_paragraph(sheet.at("G6:J9"), _NOTE, Style.SUBTITLE, lines=1)
    for rider, at in zip(RIDERS, map(sheet.at, ("B10", "G10")), strict=True):
        insurer = _add_legs(sheet, at, rider, "the insurer", _INSURER)
        policyholder = _add_legs(sheet, insurer.below(), rider, "the policyholder", _POLICYHOLDER)
        place = policyholder.below().sized(17, insurer.width)
        add_bars(sheet, place, f"{rider}: cost and earnings", Axis("Present value"), insurer)
    set_pages(sheet, place)


def _add_legs(sheet: Sheet, at: Area, rider: str, party: str, outputs: tuple[str, ...]) -> Area:
    def row(output: str) -> Row:
        calls = (call(rider, output, **_chosen(behaviour)) for behaviour in BEHAVIOURS)
        style = Style.STRONG if output == outputs[-1] else Style.TEXT
        return Row([OUTPUTS[output], *(Formula(f"={text}") for text in calls)], style=style)

    columns = [Column(f"{rider}: {party}"), *(Column(b.title(), MONEY) for b in BEHAVIOURS)]
    return add_table(sheet, at, columns, list(map(row, outputs)))


def _chosen(behaviour: str) -> dict[str, str]:
    return {"rollup": "ChosenRollup", "options": BEHAVIOURS[behaviour]}


def _verdict() -> Formula:
    """Behaviour is not offered on every contract, which is no fault of the other sheets."""
    offered = call_check("VA_GMDB", arguments(**_chosen("optimal"))).lstrip("=")
    return after("Check", input_faults(_INPUTS), offered)
