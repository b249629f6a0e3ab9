"""The Workings sheet, which turns the inputs of `policy` into checked arguments."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from xlva.workbooks.sheets.mortality import SEXES
from xlva.workbooks.sheets.policy import MODEL, MODELS, SEX
from xlva.workbooks.toolkit.areas import Area
from xlva.workbooks.toolkit.book import Book, Formula
from xlva.workbooks.toolkit.checks import add_checks, call_check, first_fault, input_faults
from xlva.workbooks.toolkit.inputs import Input
from xlva.workbooks.toolkit.styles import Style

WIDTH = 13

_MMM = "NetGrowth, NormalisedIndex, Interest"
_BS = "Volatility, Interest"

MARKETS = {
    "FairMarket": f"VA_MMM({_MMM})",
    "RiskNeutralMarket": f'VA_MMM({_MMM}, "risk_neutral")',
    "BlackScholesMarket": f"VA_BS({_BS})",
    "Market": f"CHOOSE({MODEL.position('Model')}, {', '.join(m for m, _ in MODELS.values())})",
}
_OPTIONS = {
    "account": "Account",
    "base": "GuaranteeBase",
    "elapsed": "Elapsed",
    "surrender_charges": "SurrenderCharges",
    "fund_fee": "FundFee",
    "frequency": "PaymentFrequency",
}


def input_checks(inputs: Iterable[Input]) -> dict[str, Formula]:
    """Of the inputs themselves, and of the `MARKETS` that they make."""
    return {
        "Inputs": first_fault(input_faults(inputs)),
        "Minimal market model": call_check("VA_MMM", _MMM),
        "Black-Scholes": call_check("VA_BS", _BS),
    }


@dataclass(frozen=True)
class Spill:
    """The cells under each heading of a table, and the formula for the number of its rows."""

    columns: dict[str, Area]
    count: str


class Workings:
    """Each block goes under the `last`. Formulas are given without their = sign."""

    def __init__(self, book: Book, checks: Mapping[str, Formula], by_sex: bool = True) -> None:
        """Starts with the checks, whose first failure is the `verdict`.

        With `by_sex`, the name Mortality follows the Sex input.
        """
        self.sheet = book.add_sheet(
            "Workings",
            "Workings",
            "The named cells that the other sheets use. Nothing here is an input.",
            widths=(22, *[11] * (WIDTH - 1)),
        )
        if by_sex:
            book.define("Mortality", Formula(f"=CHOOSE({SEX.position('Sex')}, {', '.join(SEXES)})"))
        at = self.sheet.at("B4").sized(1, WIDTH)
        self.last, self.verdict = add_checks(self.sheet, at, checks)

    def add_named(self, heading: str, formulas: Mapping[str, str]) -> None:
        """A cell for each name."""
        self._add_list(heading, formulas)
        for down, name in enumerate(formulas):
            self.sheet.book.define(name, self.last.cell(down, 1))

    def add_options(self, name: str = "Options", **more: str) -> None:
        """A named range of the contract's options, and any `more`."""
        # A reference to a blank cell would read as 0, which for the account is a value.
        given = {option: f'IF(ISBLANK({cell}), "", {cell})' for option, cell in _OPTIONS.items()}
        self.add_settings(name, given | more)

    def add_settings(self, name: str, formulas: Mapping[str, str], more: str = "") -> None:
        """A named range of settings, and a last row for any `more` that a cell holds as text."""
        self._add_list(name, {**formulas, Formula(f'={more}&""'): '""'} if more else formulas)
        self.sheet.book.define(name, self.last.sized(self.last.height, 2))

    def add_spill(self, heading: str, call: str, columns: Sequence[str], most: int) -> Spill:
        """Room for `most` rows of the table that a call gives, with blanks for what it lacks."""
        sheet, at = self.sheet, self.last.below()
        sheet.put(at.sized(1, max(WIDTH, len(columns) + 1)), heading, Style.HEADING)
        height, width = at.cell(1, 1), at.cell(1, 3)
        for cell, label in ((height, "Rows"), (width, "Columns")):
            sheet.put(cell.cell(0, -1), label)
            sheet.put(cell, Formula(f"={label.upper()}({call})"))
        self.last = table = at.cell(2, 1).sized(most + 1, len(columns))
        sheet.put(table.sized(1, table.width), None, Style.STRONG, right=True)
        first, down, across = table.cell(), table.column(0), table.sized(1, table.width)
        is_spare = (
            f"(ROW({down.address})-ROW({first.address})>={height.address})"
            f"+(COLUMN({across.address})-COLUMN({first.address})>={width.address})>0"
        )
        # IFERROR serves a LibreOffice that lacks the add-in; a bad input shows through the height.
        # CHOOSE blanks the spare cells, which would be #N/A, and calls only once.
        sheet.put_array(table, Formula(f'=CHOOSE(1+({is_spare}), IFERROR({call}, ""), "")'))
        cells = {name: table.cell(1, i).sized(most, 1) for i, name in enumerate(columns)}
        return Spill(cells, f"({height}-1)")

    def _add_list(self, heading: str, formulas: Mapping[str, str]) -> None:
        at = self.last.below()
        self.sheet.put(at.sized(1, WIDTH), heading, Style.HEADING)
        for down, (label, formula) in enumerate(formulas.items(), 1):
            self.sheet.put(at.cell(down), label)
            self.sheet.put(at.cell(down, 1).sized(1, WIDTH - 1), Formula(f"={formula}"))
        self.last = at.cell(1).sized(len(formulas), WIDTH)
