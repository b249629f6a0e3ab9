"""The Stresses sheet: the built-in scenarios, and the user's own."""

from xlva.markets.curve import RATE
from xlva.risk.stress import LIMITS
from xlva.risk.stress_sets import BUILT_IN
from xlva.workbooks.risk.front import ARGUMENTS
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Content, Formula, Sheet
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.inputs import Number
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import MONEY, PERCENT, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# The cell of each shock, by the name of the scenario's range on the Workings sheet.
Own = dict[str, dict[str, Area]]

_FIGURES = {"net": "Net cost", "guarantee": "Guarantee"}
# Columns of VA_STRESS.
_PARTS = {"change": 4, "stressed": 3, "base": 2}
_AGGREGATES = {"market": "Market risk", "life": "Life risk", "total": "Together"}
# The hidden column by which scenarios are ranked.
_KEYS = "J"
_SHOCKS = {
    "equity": "Equity",
    "vol": "Volatility",
    "rate": "Rate",
    "mortality": "Mortality",
    "lapse": "Lapse",
    "mass_lapse": "Mass lapse",
}
_EXAMPLES = (
    {"equity": -0.3, "vol": 0.25, "rate": -0.01, "lapse": -0.5},
    {"equity": 0.2, "lapse": 0.5},
    {"rate": -0.01},
)
_NOTES = (
    "Your shocks are changes, and strike together: -25% is a fall by a quarter. Rate is added to "
    "all zero rates. Mass lapse is the share of policies that surrender at once.",
    "The first five scenarios are those of Krayzler, Zagst and Brunner (ICA 2014). Solvency II is "
    "Delegated Regulation (EU) 2015/35 as at 31 December 2024: rates by maturity, equity -39% with "
    "no symmetric adjustment, mortality +15%, longevity -20%, lapse +50% and -50%, mass lapse "
    "of 40%, and a catastrophe of 0.15% more deaths in a year.",
    "The aggregate takes Solvency II's losses together by the standard correlations. It is the "
    "guarantees' part alone, with no assets, expenses or tax, and so not a capital requirement.",
)


def add_sheet(book: Book) -> tuple[Sheet, Area, Own]:
    """Gives the sheet, the scenarios' names with their changes, and the user's shocks."""
    sheet = book.add_sheet(
        "Stresses",
        "Stresses",
        "The net cost after fees and surrender charges, and the guarantee beside it. A change "
        "above 0 is a loss to the insurer.",
        widths=(29, *[19] * len(_SHOCKS)),
    )
    own = _add_own(sheet, sheet.at("B6"))
    # A chart's label would break after a hyphen.
    chosen = {
        each.name.replace("-", "\N{MINUS SIGN}"): f'"{each.name}"' for each in BUILT_IN["all"]
    }
    chosen |= {_label(number): name for number, name in enumerate(own, 1)}
    columns = [
        Column("Scenario"),
        *(Column(f"{label}: {part}", MONEY) for part in _PARTS for label in _FIGURES.values()),
    ]
    rows = [Row([label, *_results(scenario)]) for label, scenario in chosen.items()]
    table = add_table(sheet, sheet.at("B6").cell(len(own) + 2), columns, rows)
    ranked = _add_ranking(sheet, table)
    last = aggregate = _add_aggregate(sheet, ranked.below())
    for note in _NOTES:
        last = last.below(int(last is aggregate)).sized(1, table.width)
        sheet.put_paragraph(last, note, Style.SUBTITLE)
    set_pages(sheet, last)
    return sheet, ranked.sized(ranked.height, 1 + len(_FIGURES)), own


def finish(sheet: Sheet, verdict: Formula) -> None:
    add_banner(sheet, sheet.at("B4:H4"), verdict)


def _label(number: int) -> str:
    return f"Your scenario {number}"


def _results(scenario: str) -> list[Content]:
    return [
        Formula(f'=INDEX(VA_STRESS({ARGUMENTS}, "{figure}", {scenario}), 2, {column})')
        for column in _PARTS.values()
        for figure in _FIGURES
    ]


def _add_ranking(sheet: Sheet, table: Area) -> Area:
    """The changes again, with the greatest loss first. A scenario with no value comes last."""
    keys = table.cell(0, table.width + 1).sized(table.height, 1)
    for down in range(table.height):
        # Rounding, and then the row's place, part scenarios that are tied.
        change = f"ROUND({table.cell(down, 1).address}/Premium, 9)"
        sheet.put(keys.cell(down), Formula(f"=IFERROR({change}, -100)-{down}*1E-11"))
    sheet.worksheet.column_dimensions[_KEYS].hidden = True
    places = [
        f"MATCH(LARGE({keys.address}, {n + 1}), {keys.address}, 0)" for n in range(table.height)
    ]
    rows = [
        Row([Formula(f"=INDEX({table.column(j).address}, {place})") for j in range(3)])
        for place in places
    ]
    changes = (Column(f"{label}: change", MONEY) for label in _FIGURES.values())
    return add_table(sheet, table.below(), [Column("Worst first"), *changes], rows)


def _add_aggregate(sheet: Sheet, at: Area) -> Area:
    calls = [f'VA_STRESS({ARGUMENTS}, "{figure}", "aggregate")' for figure in _FIGURES]
    rows = [
        Row([label, *(Formula(f'=VLOOKUP("{risk}", {call}, 2, FALSE)') for call in calls)])
        for risk, label in _AGGREGATES.items()
    ]
    columns = (Column(label, MONEY) for label in _FIGURES.values())
    return add_table(sheet, at, [Column("Aggregate: guarantees alone"), *columns], rows)


def _add_own(sheet: Sheet, at: Area) -> Own:
    columns = [Column("Your shocks"), *(Column(s, PERCENT, Style.INPUT) for s in _SHOCKS.values())]
    rows = [Row([_label(n), *map(each.get, _SHOCKS)]) for n, each in enumerate(_EXAMPLES, 1)]
    body = add_table(sheet, at, columns, rows)
    own: Own = {}
    for down in range(body.height):
        cells = {shock: body.cell(down, across) for across, shock in enumerate(_SHOCKS, 1)}
        own[f"YourScenario{down + 1}"] = cells
        for shock, cell in cells.items():
            rule = Number(LIMITS.get(shock, RATE)).validation(cell.address)
            rule.errorTitle, rule.showErrorMessage, rule.allow_blank = _SHOCKS[shock], True, True
            rule.add(cell.address)
            sheet.worksheet.add_data_validation(rule)
    return own
