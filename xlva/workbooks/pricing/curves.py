"""Values by term and by age, after figures 2 and 4 of Marquardt, Platen and Jaschke (2008)."""

from collections.abc import Sequence

from xlva.workbooks.pricing.calls import call
from xlva.workbooks.sheets.mortality import SEXES
from xlva.workbooks.sheets.policy import MODELS
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Content, Formula, Sheet
from xlva.workbooks.toolkit.charts import PRESENT_VALUE, Axis, Chart, Line, add_chart
from xlva.workbooks.toolkit.checks import add_banner
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import GENERAL, MONEY, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_TERMS = (1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 30, 35, 40, 45, 50)
_AGES = range(20, 91, 5)
# In a call, stands for the column of terms or ages, so that one call gives a whole curve.
_POINTS = "{points}"
# How many columns to the right of its table a curve's call stands.
_ASIDE = 14
_PAPER = "Marquardt, Platen and Jaschke (2008)"


def add_by_term(book: Book) -> Chart:
    """Gives the chart of the guarantee's cost."""
    sheet = book.add_sheet(
        "By term",
        "Value by term",
        f"Left: death comes exactly at the term and nobody lapses, as in figure 2 of {_PAPER}. "
        "Right: the contract as entered, at other terms.",
        widths=(9, *[13.5] * 6, 2.5, 9, 18, 18, 18),
    )
    markets = {model: market for model, (market, _) in MODELS.items()}
    # A benefit that is certain to be paid at the term is a GMAB on a life that does not die.
    certain = {"term": _POINTS, "mortality": '"none"', "lapse": "0"}
    benefit = _add_curves(
        sheet,
        sheet.at("B26"),
        ("Term", _TERMS),
        {
            title: {
                model: call("GMAB", "value", market=market, rollup=rollup, **certain)
                for model, market in markets.items()
            }
            for title, rollup in (("As entered", "RollupUsed"), ("With no roll-up", "0"))
        },
    )
    costs = {m: call("GMDB", "guarantee", term=_POINTS, market=markets[m]) for m in MODELS}
    terms = [Formula(f"=MIN({term}, LongestTerm)") for term in _TERMS]
    title = "Cost of the guarantee, up to the mortality table's end"
    cost = _add_curves(sheet, sheet.at("J26"), ("Term", terms), {title: costs})

    colours = {model: colour for model, (_, colour) in MODELS.items()}
    no_rollup = {f"{model}, no roll-up": colour for model, colour in colours.items()}
    lines = [*_lines(benefit, colours), *_lines(benefit, no_rollup, first=4, dashed=True)]
    years = Axis("Term in years", span=(0, _TERMS[-1]))
    left = Chart("GMDB value if death comes at the term", years, PRESENT_VALUE, lines)
    right = Chart("Cost of the GMDB guarantee by term", years, PRESENT_VALUE, _lines(cost, colours))
    _finish(sheet, [(benefit, left), (cost, right)])
    return right


def add_by_age(book: Book) -> Chart:
    """Gives the chart of the guarantee's cost."""
    sheet = book.add_sheet(
        "By age",
        "Value by age and sex",
        Formula(
            f'="The contract as entered, but for life and at other ages, as in figure 4 of '
            f'{_PAPER}. Ages keep within both mortality tables. Model: "&Model&"."'
        ),
        widths=(14, 32, 32, 2.5, 14, 32, 32),
    )
    ages = [Formula(f"=MIN(MAX({age}, FirstAge), LastAge)") for age in _AGES]
    age_axis, drawn = Axis("Age", span=(_AGES[0], _AGES[-1])), []
    for column, output, table_title, chart_title in (
        ("B", "value", "Value (benefit + surrenders)", "GMDB value by age, for life"),
        ("F", "guarantee", "Cost of the guarantee", "Cost of the GMDB guarantee by age, for life"),
    ):
        whole_life = {"age": _POINTS, "term": '"life"'}
        calls = {sex: call("GMDB", output, mortality=sex, **whole_life) for sex in SEXES}
        body = _add_curves(sheet, sheet.at(f"{column}26"), ("Age", ages), {table_title: calls})
        drawn.append((body, Chart(chart_title, age_axis, PRESENT_VALUE, _lines(body, SEXES))))
    _finish(sheet, drawn)
    return drawn[-1][1]


def _add_curves(
    sheet: Sheet, at: Area, x: tuple[str, Sequence[Content]], groups: dict[str, dict[str, str]]
) -> Area:
    """A column of x, then each group's calls by their headings, under the group's title."""
    heading, points = x
    columns = [Column(heading, GENERAL)]
    calls: list[str] = []
    sheet.put(at, None, Style.STRONG)
    for title, group in groups.items():
        sheet.put_paragraph(at.cell(0, len(columns)).sized(1, len(group)), title, Style.STRONG)
        columns += [Column(name, MONEY) for name in group]
        calls += group.values()
    body = at.cell(2).sized(len(points), len(columns))
    # A LibreOffice without the add-in drops an array formula's stored results, but keeps those of
    # the cells that read it. So the calls stand beside the printed page.
    called = body.cell(0, _ASIDE).sized(len(points), len(calls))
    sheet.put(called.cell(-1).sized(1, called.width), "One call a curve", Style.SUBTITLE)
    for across, text in enumerate(calls):
        curve = text.replace(_POINTS, body.column(0).address)
        sheet.put(called.column(across), None, Style.SUBTITLE, GENERAL, right=True)
        sheet.put_array(called.column(across), Formula(f'=IFERROR({curve}, "none")'))
    # Adding 0 turns "none" into an error again.
    rows = [
        Row([point, *(Formula(f"=0+{called.cell(down, i).address}") for i in range(len(calls)))])
        for down, point in enumerate(points)
    ]
    return add_table(sheet, at.cell(1), columns, rows)


def _lines(body: Area, colours: dict[str, str], first: int = 1, dashed: bool = False) -> list[Line]:
    return [
        Line(label, body.column(0), body.column(across), colour, dashed)
        for across, (label, colour) in enumerate(colours.items(), first)
    ]


def _finish(sheet: Sheet, drawn: Sequence[tuple[Area, Chart]]) -> None:
    """Put each chart over its table."""
    for body, chart in drawn:
        add_chart(
            sheet, Area(body.sheet, top=6, left=body.left, height=19, width=body.width), chart
        )
    last = drawn[-1][0]
    add_banner(sheet, sheet.at("B4").sized(1, last.right - 1), Formula("=Check"))
    set_pages(sheet, last)
