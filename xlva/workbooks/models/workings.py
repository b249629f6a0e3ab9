"""The Workings sheet: a market for each model, and options for each base and behaviour."""

from itertools import chain

from xlva.workbooks.models.behaviour import BEHAVIOURS, CHOSEN_ROLLUP
from xlva.workbooks.models.terms import BASES, HULL_WHITE, INPUTS, MARKETS
from xlva.workbooks.sheets import workings as shared
from xlva.workbooks.sheets.policy import RIDERS, arguments
from xlva.workbooks.sheets.rounded import add_markets
from xlva.workbooks.toolkit.book import Book, Formula
from xlva.workbooks.toolkit.checks import call_check
from xlva.workbooks.toolkit.pages import set_pages

# Each further market's function, and its arguments after the volatility and interest.
_CALLS = {
    "Hull-White rates": ("VA_HWBS", ", ".join(each.name for each in HULL_WHITE)),
    "Poisson jumps": ("VA_JUMP", "JumpIntensity, JumpUp, JumpDown, ChanceUp"),
    "Actuarial": ("VA_BS", 'Drift, "actuarial"'),
}
_ONE_JUMP = {
    "model": '"OneJump"',
    "vol": "Volatility",
    "rate": "Interest",
    "size": "JumpSize",
    "horizon": "JumpHorizon",
}


def add_sheet(book: Book, table_checks: dict[str, Formula]) -> Formula:
    """Gives the verdict of all the checks."""
    calls = {label: (f, f"Volatility, Interest, {rest}") for label, (f, rest) in _CALLS.items()}
    checks = {
        **shared.input_checks(chain(*INPUTS.values())),
        **{label: call_check(*call) for label, call in calls.items()},
        **table_checks,
        # The greater-of takes every input, and is the hardest base to value.
        **{
            f"{rider}, {label}": call_check(
                f"VA_{rider}", arguments(market=market, **BASES["Greater"])
            )
            for rider in RIDERS
            for label, market in MARKETS.items()
        },
    }
    workings = shared.Workings(book, checks)
    more = {MARKETS[label]: f"{function}({given})" for label, (function, given) in calls.items()}
    add_markets(workings, more)
    workings.add_settings(MARKETS["One jump"], _ONE_JUMP)
    workings.add_options()
    for base in ("Reset", "Ratchet", "Greater"):
        name = BASES[base]["options"]
        workings.add_options(name, guarantee=f'"{base.lower()}"', period="LockInPeriod")
    workings.add_named("For the Behaviour sheet", {"ChosenRollup": CHOSEN_ROLLUP})
    for behaviour, name in BEHAVIOURS.items():
        chosen = {"guarantee": "Guarantee", "period": "LockInPeriod", "behaviour": f'"{behaviour}"'}
        workings.add_options(name, **chosen)
    set_pages(workings.sheet, workings.last, headings=workings.sheet.at("B1:B2"))
    return workings.verdict
