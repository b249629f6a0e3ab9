"""The Swaptions sheet: the Hull-White fit by expiry and tenor, whatever the order of the quotes."""

from collections.abc import Callable

from xlva.workbooks.calibration.calls import TENORS
from xlva.workbooks.calibration.workings import Columns, Swaptions
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import Line
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, NAVY, ORANGE, TEAL, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_EXPIRIES, _TENORS = 12, 10
# The most expiries that the chart draws for one tenor.
_POINTS = 20


def add_sheet(book: Book) -> Sheet:
    return book.add_sheet(
        "Swaptions",
        "Swaptions by expiry and tenor",
        f"The tables hold the shortest {_EXPIRIES} expiries and {_TENORS} tenors, in years, and "
        "average any quotes that share both. The fit uses every quote.",
        widths=(22, *[11] * _TENORS),
    )


def finish(sheet: Sheet, swaptions: Swaptions) -> list[Line]:
    """Gives the lines of the chart."""
    quotes = swaptions.columns
    add_banner(sheet, sheet.at("B4").sized(1, 1 + _TENORS), Formula("=Check"))

    def price(chosen: str) -> str:
        return _mean(quotes["observed"], chosen)

    def error(chosen: str) -> str:
        fitted, observed = (f"SUMPRODUCT({chosen}*{quotes[x]})" for x in ("fitted", "observed"))
        return f"{fitted}/{observed}-1"

    title = "Fitting error: the fitted price less the market's, as a share of the market's"
    errors = _add_grid(sheet, sheet.at("B6"), title, quotes, error, "+0.0%;-0.0%;0.0%")
    title = "Market price, as a share of the notional"
    set_pages(sheet, _add_grid(sheet, errors.below(), title, quotes, price, "0.00%"))
    lines: list[Line] = []
    for place, (tenor, colour) in enumerate(zip(TENORS, (TEAL, NAVY, ORANGE), strict=True)):
        at = swaptions.free.cell(0, 4 * place)
        lines += _add_points(swaptions.sheet, at, quotes, tenor.name, colour)
    return lines


def _mean(column: Area, chosen: str) -> str:
    return f"SUMPRODUCT({chosen}*{column})/SUMPRODUCT({chosen})"


def _next(column: Area, before: Area | None) -> Formula:
    """The least value above the one `before`, or else a blank."""
    above = f"SUMPRODUCT(1*({column}>{before.address if before else 0}))"
    found = f'IFERROR(LARGE({column}, {above}), "")'
    return Formula(f'=IF({before.address}="", "", {found})' if before else f"={found}")


def _add_grid(
    sheet: Sheet, at: Area, title: str, quotes: Columns, figure: Callable[[str], str], shown: str
) -> Area:
    """`figure` makes a cell's formula from the condition that picks its quotes."""
    sheet.put(at.sized(1, 1 + _TENORS), title, Style.HEADING)
    corner = at.cell(1)
    sheet.put(corner, "Expiry down, tenor across", Style.STRONG)
    tenors = [corner.cell(0, across) for across in range(1, _TENORS + 1)]
    expiries = [corner.cell(down) for down in range(1, _EXPIRIES + 1)]
    for name, cells in (("tenor", tenors), ("expiry", expiries)):
        for before, cell in zip([None, *cells], cells, strict=False):
            sheet.put(cell, _next(quotes[name], before), Style.STRONG, right=True)
    for down, expiry in enumerate(expiries, 1):
        for across, tenor in enumerate(tenors, 1):
            chosen = f"({quotes['expiry']}={expiry.address})*({quotes['tenor']}={tenor.address})"
            formula = Formula(f'=IFERROR({figure(chosen)}, "")')
            sheet.put(corner.cell(down, across), formula, number_format=shown, right=True)
    return at.sized(2 + _EXPIRIES, 1 + _TENORS)


def _add_points(sheet: Sheet, at: Area, quotes: Columns, wanted: str, colour: str) -> list[Line]:
    """From the longest expiry down. The shortest then repeats, since a chart draws text as 0."""
    tenors, expiries, tenor = quotes["tenor"], quotes["expiry"], at.cell(0, 1)
    nearness = f"({tenors}>0)/(1+ABS({tenors}-{wanted}))"
    sheet.put(at, "Tenor drawn")
    sheet.put(at.cell(0, 2), Formula(f"=SUMPRODUCT(MAX({nearness}))"))
    sheet.put(tenor, Formula(f"=SUMPRODUCT(MAX(({nearness}={at.cell(0, 2).address})*{tenors}))"))
    rows: list[Row] = []
    for down in range(2, _POINTS + 2):
        expiry, before = at.cell(down).address, at.cell(down - 1).address
        of_tenor = f"({tenors}={tenor.address})"
        shorter = f"SUMPRODUCT(MAX({of_tenor}*({expiries}<{before})*{expiries}))"
        longest = f"SUMPRODUCT(MAX({of_tenor}*{expiries}))"
        x = f"IF({shorter}>0, {shorter}, {before})" if rows else longest
        means = (
            _mean(quotes[y], f"{of_tenor}*({expiries}={expiry})") for y in ("observed", "fitted")
        )
        rows.append(Row([Formula(f"={each}") for each in (x, *means)]))
    labels = (Formula(f'={tenor.address}&"-year, {word}"') for word in ("market", "fitted"))
    columns = [Column(heading, GENERAL) for heading in ("Expiry", *labels)]
    body = add_table(sheet, at.cell(1), columns, rows)
    return [
        Line(body.cell(-1, 1), body.column(0), body.column(1), colour, markers=7),
        Line(body.cell(-1, 2), body.column(0), body.column(2), colour),
    ]
