"""The Stresses sheet: every scenario in order of size, the user's own, and the aggregate."""

from openpyxl.worksheet.datavalidation import DataValidation

from xlva.errors import Limits
from xlva.markets.curve import RATE
from xlva.risk.stress import LIMITS
from xlva.workbooks.risk.calls import ARGUMENTS, BASES, FIGURES, LOSSES, STRESSES, Stress
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import Number
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# Each of the user's scenarios, with the formula for each setting of the range that it names.
Own = dict[Stress, dict[str, str]]

_SIGNED_MONEY = "+#,##0.00;-#,##0.00;0.00"
_CHANGE, _BASIS_POINTS = "+0.0#%;-0.0#%;0%", '+0.0" bp";-0.0" bp";0" bp"'
_BP = 10_000
# Each shock's heading, format and limits, and its setting in terms of its cell.
_SHOCKS = {
    "equity": ("Equity", _CHANGE, LIMITS["equity"], "{}"),
    "vol": ("Volatility", _CHANGE, LIMITS["vol"], "{}"),
    "mortality": ("Mortality", _CHANGE, LIMITS["mortality"], "{}"),
    "lapse": ("Lapses", _CHANGE, LIMITS["lapse"], "{}"),
    "mass_lapse": ("Policies in force", _CHANGE, Limits(-1, 0, percent=True), "0-{}"),
    "rate": ("Interest, in bp", _BASIS_POINTS, Limits(_BP * RATE.low, _BP * RATE.high), "{}/10000"),
}
_EXAMPLES: dict[str, dict[str, float]] = {
    "Crash": {"equity": -0.3, "vol": 0.25, "lapse": -0.5, "rate": -100},
    "Rally": {"equity": 0.2, "lapse": 0.5},
    "Low rates": {"rate": -100},
}
_AGGREGATES = {"market": "Market risk", "life": "Life risk", "total": "Total, after correlations"}
_LONGEST_NAME = 30
_RANKED_ROW = 7
_OWN_NOTE = (
    "The shocks in a row strike together. Every percentage on this sheet is a relative change, so "
    "-25% is a fall by a quarter. A fall in the policies in force is a mass lapse. Interest moves "
    "in basis points, which are added to all zero rates."
)
_SOLVENCY_NOTE = (
    "Solvency II is Delegated Regulation (EU) 2015/35 as at 31 December 2024. Its changes in "
    "interest rates vary by term, from +70% and -75% at one year to +20% and -20% at 90. Its "
    "catastrophe is 1.5 more deaths per 1,000 lives in the next year. The aggregate covers the "
    "guarantees alone, with no assets, expenses or tax, so it is not a capital requirement."
)


def add_sheet(book: Book) -> tuple[Sheet, Own]:
    """All but the ranked table, for which it leaves room."""
    sheet = book.add_sheet(
        "Stresses",
        "Stresses",
        "The scenarios sort themselves, with the largest change in the net cost first. A change "
        "above 0 is a loss to the insurer.",
        widths=(28, *[16] * len(_SHOCKS), 25),
    )
    at = sheet.at(f"B{_RANKED_ROW + len(STRESSES) + len(_EXAMPLES) + 2}")
    shocks = _add_shocks(sheet, at)
    note = shocks.below(0).sized(2, shocks.width + 1)
    sheet.put_paragraph(note, _OWN_NOTE, Style.SUBTITLE, lines=1)
    note = _add_aggregate(sheet, note.below()).below(0).sized(3, note.width)
    sheet.put_paragraph(note, _SOLVENCY_NOTE, Style.SUBTITLE, lines=1)
    set_pages(sheet, note)
    return sheet, _own_scenarios(shocks)


def _add_shocks(sheet: Sheet, at: Area) -> Area:
    columns = [
        Column("Your own scenarios", style=Style.INPUT),
        *(Column(heading, shown, Style.INPUT) for heading, shown, _, _ in _SHOCKS.values()),
    ]
    rows = [Row([name, *map(shocks.get, _SHOCKS)]) for name, shocks in _EXAMPLES.items()]
    body = add_table(sheet, at, columns, rows)
    short = DataValidation("textLength", operator="lessThanOrEqual", formula1=str(_LONGEST_NAME))
    short.error = f"Enter a name of up to {_LONGEST_NAME} letters."
    _validate(sheet, body.column(0), "Name", short)
    for across, (heading, _, limits, _) in enumerate(_SHOCKS.values(), 1):
        cells = body.column(across)
        _validate(sheet, cells, heading, Number(limits).validation(cells.cell().address))
    return body


def _own_scenarios(body: Area) -> Own:
    own: Own = {}
    for number in range(1, body.height + 1):
        name = body.cell(number - 1)
        label = Formula(f'=IF(ISBLANK({name}), "Your scenario {number}", {name}&"")')
        own[Stress(label, "Your own", f"YourScenario{number}")] = {
            shock: setting.format(name.cell(0, across))
            for across, (shock, (*_, setting)) in enumerate(_SHOCKS.items(), 1)
        }
    return own


def finish(sheet: Sheet, ranked: list[dict[str, Formula]]) -> None:
    """Each of the `ranked` scenarios has its label, its source and each figure under stress."""
    add_banner(sheet, sheet.at("B4:I4"), Formula("=Check"))
    at = sheet.at(f"B{_RANKED_ROW}")
    sheet.put(at.cell(-1).sized(1, 8), None, Style.HEADING)
    columns = [Column("Scenario")]
    for figure, heading in FIGURES.items():
        for across in range(len(columns), len(columns) + 3):
            sheet.put(at.cell(-1, across), heading, Style.HEADING, right=True)
        change = Column("change", _SIGNED_MONEY, Style.STRONG if figure == "net" else Style.TEXT)
        columns += [Column("base", MONEY), Column("stressed", MONEY), change]
    rows = []
    for down, scenario in enumerate(ranked, 1):
        cells = [scenario["label"]]
        for figure, name in BASES.items():
            base, stressed = (at.cell(down, len(cells) + step).address for step in (0, 1))
            cells += [Formula(f"={name}"), scenario[figure], Formula(f"={stressed}-{base}")]
        rows.append(Row([*cells, scenario["source"]]))
    add_table(sheet, at, [*columns, Column("Source", style=Style.NOTE)], rows)


def _add_aggregate(sheet: Sheet, at: Area) -> Area:
    calls = [f'VA_STRESS({ARGUMENTS}, "{figure}", "aggregate")' for figure in FIGURES]
    rows = [
        Row(
            [label, *(Formula(f'=VLOOKUP("{risk}", {call}, 2, FALSE)') for call in calls)],
            style=Style.STRONG if risk == "total" else Style.TEXT,
        )
        for risk, label in _AGGREGATES.items()
    ]
    columns = (Column(heading, MONEY) for heading in FIGURES.values())
    body = add_table(sheet, at, [Column("Solvency II losses, aggregated"), *columns], rows)
    for across, name in enumerate(LOSSES.values(), 1):
        sheet.book.define(name, body.cell(body.height - 1, across))
    return body


def _validate(sheet: Sheet, cells: Area, title: str, rule: DataValidation) -> None:
    rule.errorTitle, rule.showErrorMessage, rule.allow_blank = title, True, True
    rule.add(cells.address)
    sheet.worksheet.add_data_validation(rule)
