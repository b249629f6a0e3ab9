"""A contract's cash flows, summed by policy year so that they fit a sheet at any frequency."""

from collections.abc import Mapping, Sequence

from openpyxl.formatting.rule import FormulaRule

from xlva.workbooks.sheets.workings import Spill, Workings
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Formula, Sheet
from xlva.workbooks.toolkit.checks import Fault
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, PROBABILITY, RULED, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

MOST_YEARS = 125
# The columns before the amounts of money.
LEADING = (
    Column("Policy year", GENERAL),
    Column("Age", "0.0#"),
    *(Column(heading, PROBABILITY) for heading in ("In force", "Deaths", "Lapses")),
)

_MOST_STEPS = 12 * MOST_YEARS
_FIGURES = ("time", "age", "in_force", "deaths", "lapses", "death", "surrender", "maturity",
            "guarantee", "fees", "charges", "net")  # fmt: skip


def add_steps(workings: Workings, call: str, more: Sequence[str] = ()) -> Spill:
    """The table that the call gives, with `more` columns at its end. It needs the name Elapsed."""
    workings.add_named(
        "Policy years", {"FirstYear": "MIN(StepYears)", "LastYear": "MAX(StepYears)"}
    )
    steps = workings.add_spill("Cash flows, step by step", call, (*_FIGURES, *more), _MOST_STEPS)
    sheet, times = workings.sheet, steps.columns["time"]
    years = times.column(-1)
    sheet.put(years.cell(-1), "policy year", Style.STRONG, right=True)
    # A step that ends on an anniversary, give or take rounding, belongs to the year before it.
    year = f"ROUNDUP({times.address}+Elapsed-1E-9, 0)"
    sheet.put_array(years, Formula(f'=IF({times.address}="", "", {year})'))
    sheet.book.define("StepYears", years)
    return steps


def add_years(
    sheet: Sheet, at: Area, steps: Spill, amounts: Mapping[str, str], totals: Sequence[Row] = ()
) -> Area:
    """The `amounts` under their headings: their total, any other `totals`, and then each year."""
    columns = [*LEADING, *(Column(heading, MONEY) for heading in amounts.values())]
    years = at.cell(2 + len(totals)).sized(MOST_YEARS, len(columns))
    sums = [Formula(f"=SUM({years.column(i).address})") for i in range(3, len(columns))]
    cells = [
        "Age+MAX(0, $B{row}-1-Elapsed)",
        f"INDEX({steps.columns['in_force']}, MATCH($B{{row}}, StepYears, 0))",
        *(
            f"SUMIF(StepYears, $B{{row}}, {steps.columns[x]})"
            for x in ("deaths", "lapses", *amounts)
        ),
    ]
    figures = [Formula(f'=IF($B{{row}}="", "", {cell})') for cell in cells]
    numbers = (f'=IF(FirstYear+{i}<=LastYear, FirstYear+{i}, "")' for i in range(MOST_YEARS))
    rows = [
        Row(["Total", None, None, *sums], style=Style.STRONG),
        *totals,
        *(Row([Formula(number), *figures], style=Style.PROSE) for number in numbers),
    ]
    in_use = FormulaRule([f'$B{years.top}<>""'], border=RULED)
    sheet.worksheet.conditional_formatting.add(years.address, in_use)
    return add_table(sheet, at, columns, rows)


def overflow_faults(steps: Spill) -> list[Fault]:
    cut = "so the last years are left out here. The first sheet has them all."
    return [
        (
            f"{steps.count}>{_MOST_STEPS}",
            f"The contract has more than {_MOST_STEPS:,} steps, {cut}",
        ),
        (f"LastYear-FirstYear>={MOST_YEARS}", f"The term is over {MOST_YEARS} years, {cut}"),
    ]
