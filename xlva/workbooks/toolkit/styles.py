"""The one palette, and the cell styles and number formats made from it."""

from enum import StrEnum
from typing import Any

from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side

NAVY = "1F3552"
TEAL = "12857F"
ORANGE = "D9772B"
SKY = "8DB4D9"
INK = "22272E"
GREY = "66707C"
RULE = "DCE1E7"
MIST = "EAF0F6"
WHITE = "FFFFFF"
INPUT_BLUE, INPUT_YELLOW = "0000FF", "FFF9DB"
FADED, FADED_FILL = "A3AAB3", "F4F5F7"
GOOD, GOOD_FILL = "1B6B3A", "E3F3E7"
BAD, BAD_FILL = "A31515", "FCE4E2"
DOUBT, DOUBT_FILL = "7A4A00", "FDE8C4"

FONT = "Calibri"

_LINE = Side("thin", color=f"FF{RULE}")
_BOXED = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
RULED = Border(bottom=_LINE)

GENERAL = "General"
MONEY = "#,##0.00"
PERCENT = "0.00#%"
FINE_PERCENT = "0.000%"
PROBABILITY = "0.000000"


class Style(StrEnum):
    """The names under which Excel offers the styles, for users' own cells too."""

    TITLE = "VA title"
    SUBTITLE = "VA subtitle"
    HEADING = "VA heading"
    TEXT = "VA text"
    PROSE = "VA prose"
    STRONG = "VA strong"
    INPUT = "VA input"
    UNIT = "VA unit"
    NOTE = "VA note"
    CHECK = "VA check"


def solid(colour: str) -> PatternFill:
    # Cells take the first colour and conditional formats the second.
    return PatternFill("solid", fgColor=f"FF{colour}", bgColor=f"FF{colour}")


def font(colour: str, size: float = 10, *, bold: bool = False) -> Font:
    return Font(name=FONT, size=size, color=f"FF{colour}", bold=bold)


def aligned(horizontal: str, *, wrap: bool = False) -> Alignment:
    # LibreOffice draws an indent from the right in some cells and not in others.
    indent = 1 if horizontal == "left" else 0
    return Alignment(horizontal=horizontal, vertical="center", indent=indent, wrap_text=wrap)


def named_styles() -> list[NamedStyle]:
    """New each time, since a style binds itself to one workbook."""
    looks: dict[Style, dict[str, Any]] = {
        Style.TITLE: {"font": font(NAVY, 18, bold=True)},
        Style.SUBTITLE: {"font": font(GREY)},
        Style.HEADING: {"font": font(WHITE, bold=True), "fill": solid(NAVY)},
        Style.TEXT: {"font": font(INK), "border": RULED},
        Style.PROSE: {"font": font(INK)},
        Style.STRONG: {"font": font(NAVY, bold=True), "fill": solid(MIST), "border": RULED},
        Style.INPUT: {"font": font(INPUT_BLUE), "fill": solid(INPUT_YELLOW), "border": _BOXED},
        Style.UNIT: {"font": font(GREY), "border": RULED},
        Style.NOTE: {"font": font(GREY, 9), "border": RULED},
        Style.CHECK: {"font": font(BAD, bold=True), "fill": solid(BAD_FILL)},
    }
    return [
        NamedStyle(style.value, **{"alignment": aligned("left"), "border": Border(), **look})
        for style, look in looks.items()
    ]
