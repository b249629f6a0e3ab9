"""The Workings sheet: the checks, each fit's settings and tables, and the points of the charts."""

from dataclasses import dataclass

from xlva.udfs.fits import CHART_ROWS
from xlva.workbooks.calibration.calls import (
    BS,
    CURVE,
    FITS,
    GOMPERTZ,
    HULL_WHITE,
    INPUTS,
    METHODS,
    VOL,
    Fitting,
)
from xlva.workbooks.calibration.data import MOST_QUOTES
from xlva.workbooks.sheets.policy import RIDERS, arguments
from xlva.workbooks.sheets.rounded import DECIMALS, add_rounded
from xlva.workbooks.sheets.workings import WIDTH, Workings
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.checks import call_check, first_fault, input_faults
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

# The columns of a fit's output, by their headings.
Columns = dict[str, Area]

NOTES = 5

# The rows of a fit's table: at most 10 of figures, and then its notes.
_TABLE_ROWS, _ROWS_BEFORE_NOTES = 18, 7
_TABLES = (*METHODS, "Black-Scholes", "Hull-White", "Gompertz")
# The headings of each fit's output `chart`.
_CHARTS = {
    "Variation": ("year", "observed", "fitted"),
    "Trend": ("year", "observed", "fitted"),
    "Curve": ("term", "observed", "fitted", "zero_rate"),
    "Volatility": ("term", "observed", "fitted", "vol", "rate_share"),
    "Gompertz": ("age", "observed", "fitted"),
}
_SWAPTION_HEADINGS = ("number", "expiry", "tenor", "strike", "observed", "fitted")


@dataclass(frozen=True)
class Swaptions:
    """Every quote, with zeros in the spare rows, and a free place on the same sheet."""

    columns: Columns
    sheet: Sheet
    free: Area


def figure(fit: Fitting, output: str) -> Formula:
    return Formula(f'=IF(ISERROR({fit.name}), "see Check", {_look_up(fit, output)})')


def _look_up(fit: Fitting, output: str) -> str:
    """From the fit's table, so that one call serves every figure."""
    name = output.removesuffix("_error")
    table, column = f"{fit.name}Table", 2 if name == output else 3
    return f'INDEX({table}, MATCH("{name}", {fit.name}Names, 0), {column})'


def add_sheet(
    book: Book, data_checks: dict[str, Formula]
) -> tuple[Formula, dict[str, Columns], Swaptions]:
    """Gives the verdict, the points of each fit's chart, and the swaptions."""
    checks = {
        "Inputs": first_fault(input_faults(INPUTS)),
        **data_checks,
        **{label: fit.check() for label, fit in FITS.items()},
        **{rider: call_check(f"VA_{rider}", arguments(market=BS.name)) for rider in RIDERS},
    }
    workings = Workings(book, checks)
    in_full = {fit.name: fit.call("settings") for fit in FITS.values()}
    add_rounded(workings, "Fitted settings", in_full, _rounded_settings())
    options = {"surrender_charges": "SurrenderCharges", "fund_fee": "FundFee"}
    options |= {"frequency": "PaymentFrequency"}
    workings.add_settings("Options", {name: f'{cell}&""' for name, cell in options.items()})
    tabled = [FITS[label] for label in _TABLES]
    counts = {f"{fit.name}Rows": f"IFERROR(ROWS({fit.call('all')}), 0)" for fit in tabled}
    workings.add_named("Rows in each fit's table", counts)
    sheet, last = workings.sheet, workings.last
    set_pages(sheet, last)
    for label in _TABLES:
        last = _add_figures(sheet, last.below(), label)
    points = {}
    for label in _CHARTS:
        points[label] = _add_points(sheet, last.below(), label)
        last = last.below().sized(CHART_ROWS + 2, 1)
    return workings.verdict, points, _add_swaptions(sheet, last.below())


def _rounded_settings() -> dict[str, str]:
    def settings(fit: Fitting, *names: str) -> str:
        return "".join(f'&"; {x}="&ROUND({_look_up(fit, x)}, {DECIMALS})' for x in names)

    rate, rates = '&"; rate="&Interest', f'"model=HWBS"{settings(HULL_WHITE, "a", "sigma_r")}'
    rho = f'&"; rho="&ROUND(Correlation, {DECIMALS})'
    texts = {
        **{fit: f'"model=MMM"{settings(fit, "eta", "y0")}{rate}' for fit in METHODS.values()},
        BS: f'"model=BS"{settings(BS, "vol")}{rate}',
        CURVE: '"The zero rates by term, which Market fit draws"',
        HULL_WHITE: f'{rates}&"; and those zero rates"',
        VOL: f'{rates}{rho}&"; and the zero rates and volatilities by term"',
        GOMPERTZ: f'"law=Gompertz"{settings(GOMPERTZ, "m", "b")}',
    }
    return {fit.name: f'IF(ISERROR({fit.name}), "see Check", {x})' for fit, x in texts.items()}


def _add_figures(sheet: Sheet, at: Area, label: str) -> Area:
    fit, table = FITS[label], at.cell(1).sized(_TABLE_ROWS, 3)
    sheet.put(at.sized(1, 3), label, Style.HEADING)
    sheet.book.define(f"{fit.name}Table", table)
    sheet.book.define(f"{fit.name}Names", table.column(0))
    if fit is BS:
        sheet.book.define("HistoryNotes", table.cell(_ROWS_BEFORE_NOTES, 1).sized(NOTES, 1))
    # CHOOSE blanks the rows past the result's end, which would be #N/A.
    past = f"ROW({table.column(0).address})-ROW({table.cell().address})>={fit.name}Rows"
    sheet.put_array(table, Formula(f'=CHOOSE(1+({past}), IFERROR({fit.call("all")}, ""), "")'))
    return table


def _add_points(sheet: Sheet, at: Area, label: str) -> Columns:
    """Charts draw plain copies of the output, which keep their values without the add-in."""
    headings = _CHARTS[label]
    output = at.cell(1).sized(CHART_ROWS + 1, len(headings))
    sheet.put(at.sized(1, WIDTH), f"{label}: fitted against observed", Style.HEADING)
    sheet.put_array(output, Formula(f"=IFERROR({FITS[label].call('chart')}, 1)"))
    # The trend is fitted to logarithms, but its chart shows the levels.
    copy = "=EXP({})" if label == "Trend" else "={}"
    rows = []
    for down in range(1, output.height):
        x, *ys = (output.cell(down, across).address for across in range(output.width))
        rows.append(Row([Formula(f"={x}"), *(Formula(copy.format(y)) for y in ys)]))
    columns = [Column(heading, GENERAL) for heading in headings]
    body = add_table(sheet, output.cell(0, output.width), columns, rows)
    return {heading: body.column(across) for across, heading in enumerate(headings)}


def _add_swaptions(sheet: Sheet, at: Area) -> Swaptions:
    sheet.put(at.sized(1, WIDTH), "Swaptions: fitted against observed", Style.HEADING)
    # The three columns of quotes may also be a matrix, with two tenors to a row.
    table = at.cell(1).sized(2 * MOST_QUOTES + 1, len(_SWAPTION_HEADINGS))
    # CHOOSE stretches the result over the whole table, so that IFERROR can fill the spare rows.
    stretched = f"CHOOSE(1+0*ROW({table.column(0).address}), {HULL_WHITE.call('fitted')})"
    sheet.put_array(table, Formula(f"=IFERROR({stretched}, 0)"))
    body = table.cell(1).sized(table.height - 1, table.width)
    columns = {heading: body.column(across) for across, heading in enumerate(_SWAPTION_HEADINGS)}
    return Swaptions(columns, sheet, table.below())
