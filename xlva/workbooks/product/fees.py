"""The Fair fees sheet: by age and sex, and under changes to the assumptions."""

from xlva.errors import AGE
from xlva.markets.curve import RATE
from xlva.risk.stress import LIMITS
from xlva.workbooks.product.terms import price, starting_age
from xlva.workbooks.sheets.mortality import SEXES
from xlva.workbooks.sheets.policy import fair_fee_or_words
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula, Sheet
from xlva.workbooks.toolkit.charts import Axis, Chart, Line, add_bars, add_chart
from xlva.workbooks.toolkit.checks import add_banner, after, call_check, input_faults
from xlva.workbooks.toolkit.inputs import Choice, Input, Number, add_input, grey_out, put_input
from xlva.workbooks.toolkit.pages import set_pages
from xlva.workbooks.toolkit.styles import FINE_PERCENT, GENERAL, MONEY, PERCENT, Style
from xlva.workbooks.toolkit.tables import Column, Row, add_table

_FEES = Choice(("Benefit fee", "Account fee"))
_SOLVED = Input("SolveFor", "Solve for", "Benefit fee", _FEES, required=True)
FAIR_FEE_OUTPUT = f'CHOOSE({_FEES.position(_SOLVED.name)}, "fair_benefit_fee", "fair_fee")'

_AGES = range(50, 76, 5)
_AT_AGE = '"age", $B{row}, IF($G{row}="", "", "withdrawal_age"), $G{row}'
# By the name of each shock in VA_STRESS: its label, and its size down and up.
_SHOCKS = {
    "vol": ("Volatility", 0.25),
    "rate": ("Interest", 0.01),
    "lapse": ("Lapses", 0.5),
    "mortality": ("Mortality", 0.2),
}
_NOTES = (
    "The net cost is at the fees as entered. Withdrawals never start before the age at issue. All "
    "other ages, such as the stop age or a second life's, stay as entered.",
    "The shock to interest is added to the rates. The others are relative, so -25% is a fall by a "
    'quarter. "none" means that no fee is fair, as entered or under the shock. In the Benchmark '
    "model a higher volatility means a lower y0, which can make a long guarantee cheaper.",
)


def add_sheet(book: Book) -> None:
    sheet = book.add_sheet(
        "Fair fees",
        "Fair fees",
        Formula('=ProductName&", as entered on the first sheet. Model: "&Model&"."'),
        widths=(10, *[15] * 5, 2.5, 17, *[13] * 5),
    )
    add_input(sheet, sheet.at("B6"), _SOLVED)
    sheet.set_height(7, 6)
    ages, shocks = _add_by_age(sheet, sheet.at("B8")), _add_shocks(sheet, sheet.at("I8"))
    for table, note in zip((ages, shocks), _NOTES, strict=True):
        sheet.put_paragraph(table.below(0).sized(3, table.width), note, Style.SUBTITLE, lines=1)

    by_sex = enumerate(SEXES.items(), 1)
    lines = [Line(sex, ages.column(0), ages.column(i), colour) for i, (sex, colour) in by_sex]
    axes = Axis("Age at issue"), Axis("Fair fee, a year", "0.0#%")
    add_chart(sheet, sheet.at("B22:G40"), Chart("Fair fee by age", *axes, lines))
    last, changes = sheet.at("I22:N40"), _add_changes(sheet, sheet.at("Q8"), shocks)
    add_bars(sheet, last, "Sensitivity of the fair fee", Axis("Change", "0.0#%"), changes)

    sizes, nets = (shocks.column(across).address for across in (1, 4))
    bad_shock = f"OR(COUNT({sizes})<{2 * len(_SHOCKS)}, ISERROR(SUM({nets})))"
    faults = [*input_faults([_SOLVED]), (bad_shock, "A shock is blank or past its limits.")]
    verdict = after("Check", faults, _add_age_checks(sheet, sheet.at("U8")))
    add_banner(sheet, sheet.at("B4:N4"), verdict)
    set_pages(sheet, last)


def _add_by_age(sheet: Sheet, at: Area) -> Area:
    columns = [
        Column("Age", GENERAL),
        *(Column(f"Fair fee, {sex.lower()}", FINE_PERCENT) for sex in SEXES),
        *(Column(f"Net cost, {sex.lower()}", MONEY) for sex in SEXES),
        Column("Withdraws from", GENERAL),
    ]
    fees, nets = (
        [price(output, mortality=sex, vary=_AT_AGE) for sex in SEXES]
        for output in ("FairFeeOutput", '"net"')
    )
    others = (Formula(f"={text}") for text in (*nets, starting_age("$B{row}")))
    row = Row([None, *map(fair_fee_or_words, fees, nets), *others])
    body = add_table(sheet, at, columns, [row] * len(_AGES))
    grey_out(sheet, body.column(body.width - 1), 'WithdrawalAge=""')
    for down, age in enumerate(_AGES):
        put_input(sheet, body.cell(down), Input("", "Age", age, Number(AGE), required=True))
    return body


def _add_age_checks(sheet: Sheet, at: Area) -> str:
    """A check of each age, beside the printed page. Gives the first answer that is not OK."""
    answer = call_check("VA_PRICE", f'Contract, Market, Mortality, "net", {_AT_AGE}')
    checks = add_table(sheet, at, [Column("Check of each age")], [Row([answer])] * len(_AGES))
    verdict = "Check"
    for down in reversed(range(checks.height)):
        cell = checks.cell(down).address
        verdict = f'IF({cell}<>"OK", {cell}, {verdict})'
    return verdict


def _add_shocks(sheet: Sheet, at: Area) -> Area:
    """The contract as entered, and then a row for each shock down and up."""
    columns = [
        Column("Assumption"),
        Column("Shock", PERCENT),
        *(Column(heading, FINE_PERCENT) for heading in ("Fair fee", "Change")),
        *(Column(heading, MONEY) for heading in ("Net cost", "Change")),
    ]
    fee, net = (at.cell(1, across).address for across in (2, 4))
    entered = fair_fee_or_words(price("FairFeeOutput"), net), None, Formula("=" + price('"net"'))
    rows = [Row(["As entered", None, *entered, None], style=Style.STRONG)]
    shocks = [(name, sign) for name in _SHOCKS for sign in (-1, 1)]
    for name, sign in shocks:
        figures = (
            f'IFERROR({_stressed(name, "FairFeeOutput")}, IF(ISERROR(M{{row}}), M{{row}}, "none"))',
            f'IF(COUNT(K{{row}}, {fee})=2, K{{row}}-{fee}, "none")',
            _stressed(name, '"net"'),
            f"M{{row}}-{net}",
        )
        label = f"{_SHOCKS[name][0]} {'up' if sign > 0 else 'down'}"
        rows.append(Row([label, None, *(Formula(f"={figure}") for figure in figures)]))
    body = add_table(sheet, at, columns, rows)
    for down, (name, sign) in enumerate(shocks, 1):
        size, rule = sign * _SHOCKS[name][1], Number(LIMITS.get(name, RATE))
        put_input(sheet, body.cell(down, 1), Input("", "Shock", size, rule, number_format=PERCENT))
    return body


def _stressed(shock: str, output: str) -> str:
    arguments = 'Contract, "", "", "", Market, Mortality, "", "", "", ""'
    return f'INDEX(VA_STRESS({arguments}, {output}, "{shock}="&$J{{row}}), 2, 3)'


def _add_changes(sheet: Sheet, at: Area, shocks: Area) -> Area:
    """What the bars show, beside the printed page: a row for each assumption."""
    columns = [Column("Bars"), *(Column(way, FINE_PERCENT) for way in ("Down", "Up"))]
    rows = [
        Row([label, *(Formula(f"={shocks.cell(2 * i + way, 3).address}") for way in (1, 2))])
        for i, (label, _) in enumerate(_SHOCKS.values())
    ]
    return add_table(sheet, at, columns, rows)
