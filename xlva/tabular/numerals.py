"""Numbers written as text."""

import math
import re
from decimal import Decimal

from xlva.errors import InputError

_EXPONENTS = {"%": -2, "\N{PER MILLE SIGN}": -3, "bp": -4, "bps": -4}
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?)\s*(?P<digits>[0-9.,][0-9.,'\s]*?)(?P<power>e[-+]?[0-9]{1,3})?"
    rf"\s*(?P<unit>{'|'.join(_EXPONENTS)})?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")
_GROUPED = re.compile(r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,'\s])\d{3}(?:(?P=mark)\d{3})*)"
                      r"(?:(?!(?P=mark))[.,](?P<fraction>\d*))?")  # fmt: skip
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TENOR = re.compile(r"(.*?)[\s-]*(y|yrs?|years?|m|mos?|months?|w|wks?|weeks?|d|days?)", re.I)
_YEARS_AND_MONTHS = re.compile(r"\s*(\d{1,3}) ?y(?:ears?)? ?(\d\d?) ?m(?:onths?)?\s*", re.I)
_OVERNIGHT = ("ON", "O/N", "o/n", "Overnight", "overnight")
# By the first letter of the unit
UNITS_A_YEAR = {"y": 1, "m": 12, "w": 365 / 7, "d": 365}
# Full-width forms follow the order of ASCII. NFKC would also turn a footnote's mark into a digit.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TYPOGRAPHY = _FULL_WIDTH | str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'"
)
_SIGNS = "$\N{EURO SIGN}\N{POUND SIGN}\N{YEN SIGN}\N{FULLWIDTH YEN SIGN}\N{INDIAN RUPEE SIGN}"
CURRENCY_SIGNS = f"{_SIGNS} \N{NO-BREAK SPACE}"
_SIGN = rf"(?:(?:US|CA?|AU?|NZ|HK|SG?|NT|R)\$|[{_SIGNS}])"
# $000 is a heading that says thousands.
_MONEY = re.compile(rf"([-+]?)\s*{_SIGN}\s*(?!000$)([-+]?[\d.,'\s]+)|([-+]?[\d.,'\s]+){_SIGN}")
_LONGEST = 100


def in_ascii(text: str) -> str:
    """With full-width forms and typographic signs as their plain equivalents."""
    return (text if text.isascii() else text.translate(_TYPOGRAPHY)).strip()


def is_money(cell: object) -> bool:
    """Whether the cell is text with a currency sign beside its digits."""
    return isinstance(cell, str) and _without_currency(cell) != in_ascii(cell)


def has_unit(cell: object) -> bool:
    """Whether the cell is text that ends in per cent, per mille or basis points."""
    return own_unit(cell) > 1


def own_unit(cell: object) -> int:
    """100 for text that ends in %, and so on. It is 1 for any other cell."""
    text = in_ascii(cell).lower() if isinstance(cell, str) else ""
    return next((10**-power for sign, power in _EXPONENTS.items() if text.endswith(sign)), 1)


def _without_currency(text: str) -> str:
    text = in_ascii(text)
    money = len(text) < _LONGEST and _MONEY.fullmatch(text)
    return "".join(money.groups("")).strip() if money else text


def numeral(text: str) -> float | None:
    """The number that `text` spells, if any. A lone comma is a decimal comma.

    >>> [numeral(text) for text in ("2%", " 0,05 ", "1 250,5", "$1,234,567", "25 bp", "two")]
    [0.02, 0.05, 1250.5, 1234567.0, 0.0025, None]
    """
    parts = len(text) < _LONGEST and _NUMERAL.fullmatch(_without_currency(text))
    if not parts:
        return None
    digits = parts["digits"].strip()
    if _PLAIN.fullmatch(digits):
        digits = digits.replace(",", ".")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = f"{grouped['whole'].replace(grouped['mark'], '')}.{grouped['fraction'] or ''}"
    else:
        return None
    # In decimal, so that 7% is exactly the float 0.07.
    number = Decimal(parts["sign"] + digits + (parts["power"] or ""))
    value = float(number.scaleb(_EXPONENTS.get((parts["unit"] or "").lower(), 0)))
    return value if math.isfinite(value) else None


def could_be_thousands(cell: object) -> bool:
    """Whether the cell is text such as 82,500 or 82.500, which reads as thousands or decimals."""
    return isinstance(cell, str) and bool(_THOUSANDS_OR_DECIMALS.fullmatch(_without_currency(cell)))


def tenor_numeral(text: str) -> float | None:
    """The years that a tenor such as 6M or "10 years" spells, or else the plain number.

    >>> [tenor_numeral(text) for text in ("6M", "1Y6M", "O/N", "1Y6")]
    [0.5, 1.5, 0.00274, None]
    """
    if text.strip() in _OVERNIGHT:
        return 1 / UNITS_A_YEAR["d"]
    if both := _YEARS_AND_MONTHS.fullmatch(text):
        return int(both[1]) + int(both[2]) / 12
    parts = len(text) < _LONGEST and _TENOR.fullmatch(in_ascii(text))
    if is_money(digits := parts[1] if parts else text) or (parts and has_unit(digits)):
        return None
    if parts:
        length = numeral(parts[1])
        return length and length / UNITS_A_YEAR[parts[2][0].lower()]
    return numeral(text)


def amount_numeral(name: str, text: str) -> float | None:
    """As `numeral`, for money: a percentage is refused, and 82,500 is not guessed at."""
    if has_unit(text) and numeral(text):
        raise InputError(
            f"{name} is {text!r}, a percentage, but must be an amount. Enter the amount itself."
        )
    text = _without_currency(text)
    # Nobody writes thousands as 95.125 alone.
    if could_be_thousands(text) and text[0].isdigit() and ("," in text or text.endswith("0")):
        whole, rest = re.split("[.,]", text)
        raise InputError(
            f"{name} is the text {text!r}, which could be thousands or decimals. "
            f"Enter {whole}{rest} or {float(f'{whole}.{rest}'):g}."
        )
    return numeral(text)
