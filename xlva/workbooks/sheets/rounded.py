"""Settings text, rounded for the reader, and in full for the prices."""

import re
from collections.abc import Mapping

from xlva.workbooks.sheets.workings import MARKETS, WIDTH, Workings
from xlva.workbooks.toolkit.book import Formula
from xlva.workbooks.toolkit.styles import Style

DECIMALS = 5


def add_rounded(
    workings: Workings, heading: str, in_full: Mapping[str, str], rounded: Mapping[str, str]
) -> None:
    """Each name refers to the text in full, which stands to the right of what is printed."""
    sheet, at = workings.sheet, workings.last.below()
    sheet.put(at.sized(1, WIDTH), f"{heading}, rounded", Style.HEADING)
    beside = at.cell(0, WIDTH + 1)
    sheet.put(beside.sized(1, 8), "In full, as the prices use them", Style.HEADING)
    for down, (name, formula) in enumerate(in_full.items(), 1):
        sheet.put(at.cell(down), name)
        sheet.put(at.cell(down, 1).sized(1, WIDTH - 1), Formula(f"={rounded[name]}"))
        sheet.put(beside.cell(down).sized(1, 8), Formula(f"={formula}"), Style.UNIT)
        sheet.book.define(name, beside.cell(down))
    workings.last = at.cell(1).sized(len(in_full), WIDTH)


def rounded_setting(text: str, name: str) -> str:
    """The formula for that text, with the number in any "name=number;" rounded."""
    start = f'(FIND("{name}=", {text})+{len(name) + 1})'
    digits = f'MID({text}, {start}, FIND(";", {text}, {start})-{start})'
    # The text has a decimal point, but VALUE expects the user's own separator.
    number = f'VALUE(SUBSTITUTE({digits}, ".", MID(1/2, 2, 1)))'
    rounded = f'SUBSTITUTE({text}, "{name}="&{digits}, "{name}="&ROUND({number}, {DECIMALS}))'
    return f"IFERROR({rounded}, {text})"


def add_markets(workings: Workings, more: Mapping[str, str] | None = None) -> None:
    """The `MARKETS` that the shared market inputs make, and any `more` formulas by name."""
    markets = {**MARKETS, **(more or {})}
    first = workings.last.below().cell(1, 1)
    stand_ins = {name: first.cell(down).address for down, name in enumerate(markets)}
    stand_ins |= {
        name: f"ROUND({name}, {DECIMALS})"
        for name in ("NetGrowth", "NormalisedIndex", "Volatility")
    }
    rounded = {
        name: re.sub(r"\w+", lambda word: stand_ins.get(word[0], word[0]), formula)
        for name, formula in markets.items()
    }
    add_rounded(workings, "Markets", markets, rounded)
