"""The Workings sheet: the checks, the named arguments, and the stresses with their ranking."""

from collections.abc import Sequence
from itertools import chain

from xlva.workbooks.risk.calls import (
    ARGUMENTS,
    BASES,
    FIGURES,
    HEDGE_ARGUMENTS,
    HEDGE_INPUTS,
    INPUTS,
    STRESSES,
    Stress,
)
from xlva.workbooks.risk.stresses import Own
from xlva.workbooks.sheets.rounded import add_markets
from xlva.workbooks.sheets.workings import WIDTH, Workings, input_checks
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import call_check, first_fault
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# The columns of the table of stresses, before its last one of sizes.
_PARTS = ("label", *FIGURES, "source")


def add_sheet(
    book: Book, table_checks: dict[str, Formula], own: Own
) -> tuple[Formula, list[dict[str, Formula]], Area]:
    """Gives the verdict, the `_PARTS` of each stress in ranked order, and the tornado's table."""
    checks = {
        **input_checks(chain(*INPUTS.values(), HEDGE_INPUTS)),
        **table_checks,
        "Greeks": call_check("VA_GREEKS", ARGUMENTS),
        "Stresses": call_check("VA_STRESS", ARGUMENTS),
        **{
            f"Your scenario {number}": _check_own(stress, settings["rate"])
            for number, (stress, settings) in enumerate(own.items(), 1)
        },
        "Hedge": call_check("VA_HEDGE", f'{HEDGE_ARGUMENTS}, "all"'),
    }
    workings = Workings(book, checks)
    add_markets(workings)
    workings.add_options()
    workings.add_options("HedgeOptions", surrender_charges='""', frequency='""', claim="Claim")
    for stress, settings in own.items():
        workings.add_settings(stress.scenario, settings)
    sheet = workings.sheet
    for letter, width in zip("BCD", (28, 16, 16), strict=True):
        sheet.worksheet.column_dimensions[letter].width = width
    stressed = _add_stresses(sheet, workings.last.below(), [*STRESSES, *own])
    ranked, changes = _add_ranking(sheet, stressed)
    set_pages(sheet, changes.sized(changes.height, WIDTH), headings=sheet.at("B1:B2"))
    return workings.verdict, ranked, changes


def _check_own(stress: Stress, rate: str) -> Formula:
    """A rate typed as -1% would be a hundredth of a basis point, and so change nothing."""
    is_tiny = f"IFERROR(AND({rate}<>0, ABS({rate})<0.00005), FALSE)"
    fault = is_tiny, "Interest is in basis points. For a fall of one point, enter -100."
    check = call_check("VA_STRESS", f'{ARGUMENTS}, "net", {stress.scenario}')
    return first_fault([fault], check[1:])


def _add_stresses(sheet: Sheet, at: Area, stresses: Sequence[Stress]) -> Area:
    rows = []
    for down, stress in enumerate(stresses, 1):
        figures = (
            Formula(f'=INDEX(VA_STRESS({ARGUMENTS}, "{figure}", {stress.scenario}), 2, 3)')
            for figure in FIGURES
        )
        # Rounding, and then the row's place, part any ties. A scenario with no value comes last.
        size = f"ROUND(ABS({at.cell(down, 1).address}-{BASES['net']})/Premium, 9)"
        key = Formula(f"=IFERROR({size}, -1)-{down}*1E-11")
        rows.append(Row([stress.label, *figures, stress.source, None, key]))
    columns = [
        Column("Under each stress"),
        *(Column(heading, MONEY) for heading in FIGURES.values()),
        Column("Source"),
        Column(None),
        Column("Size", "0.0000"),
    ]
    return add_table(sheet, at, columns, rows)


def _add_ranking(sheet: Sheet, stressed: Area) -> tuple[list[dict[str, Formula]], Area]:
    at, sizes = stressed.below(), stressed.column(stressed.width - 1).address
    ranked, rows = [], []
    for rank in range(1, stressed.height + 1):
        place = at.cell(rank, 1 + len(FIGURES))
        parts = {
            part: Formula(f"=INDEX({stressed.column(across)}, {place})")
            for across, part in enumerate(_PARTS)
        }
        changes = (Formula(f"{parts[figure]}-{base}") for figure, base in BASES.items())
        found = Formula(f"=MATCH(LARGE({sizes}, {rank}), {sizes}, 0)")
        ranked.append(parts)
        rows.append(Row([parts["label"], *changes, found]))
    columns = [
        Column("Changes, for the tornado"),
        *(Column(heading, MONEY) for heading in FIGURES.values()),
        Column("Row above", GENERAL),
    ]
    body = add_table(sheet, at, columns, rows)
    return ranked, body.sized(body.height, 1 + len(FIGURES))
