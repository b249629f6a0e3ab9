"""The workbook templates. Each is a module with a `fill(book)`, written with `toolkit`.

`sheets` holds the sheets that templates share. openpyxl is imported on first use.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module

from xlva.errors import InputError, unknown
from xlva.lives import Table

__all__ = ["TEMPLATES", "Template", "build", "headline"]


@dataclass(frozen=True)
class Template:
    summary: str
    module: str


TEMPLATES = {
    "pricing": Template(
        "GMDB and GMAB values, fair fees, charts and cash flows for one contract",
        "xlva.workbooks.pricing",
    ),
    "product": Template(
        "Any product, built from riders: its cost, fair fees, sensitivities, cash flows and fan",
        "xlva.workbooks.product",
    ),
    "models": Template(
        "One contract under every market, guarantee base and policyholder behaviour",
        "xlva.workbooks.models",
    ),
    "calibration": Template(
        "Fits to an index's history, to market quotes and to mortality, and the prices that follow",
        "xlva.workbooks.calibration",
    ),
    "gmwb": Template(
        "The withdrawal guarantee's value and fair fee, and a backtest of its hedge on a history",
        "xlva.workbooks.gmwb",
    ),
    "risk": Template(
        "Greeks, Solvency II and other stresses, and the hedge for one contract",
        "xlva.workbooks.risk",
    ),
    "portfolio": Template(
        "A table of policies to paste over, each valued, with totals",
        "xlva.workbooks.portfolio",
    ),
    "selfcheck": Template(
        "Every function beside its expected value, to prove an installation",
        "xlva.workbooks.selfcheck",
    ),
}


def build(name: str, mortality: Mapping[str, Table] | None = None) -> bytes:
    """A template as an .xlsx file, the same on every run. Its formulas have no results yet."""
    from xlva.workbooks.toolkit.book import Book
    from xlva.workbooks.toolkit.saving import saved

    if name not in TEMPLATES:
        raise unknown("The template", name, TEMPLATES)
    book = Book(TEMPLATES[name].summary, mortality)
    import_module(TEMPLATES[name].module).fill(book)
    if mortality and "Mortality" not in book.workbook:
        raise InputError(f"The {name} template has no Mortality sheet. Leave out the mortality.")
    return saved(book)


def headline(calculated_book: bytes) -> str:
    """The inputs and stored results on a template's first sheet, as aligned ASCII text."""
    from xlva.workbooks.toolkit.plain_text import first_sheet_as_text

    return first_sheet_as_text(calculated_book)
