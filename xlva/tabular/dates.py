"""A column of dates, however they are spelled."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from xlva.errors import InputError, short_repr
from xlva.tabular.cells import Cell, as_number, choose
from xlva.tabular.text import unaccented

ORDERS = ("dmy", "mdy")

_FIRST_YEAR, _LAST_YEAR = 1600, 2300
# Excel counts a 29 February 1900, so its serial numbers are true from the day after.
_SERIAL_ZERO, _SERIALS = date(1899, 12, 30), range(61, 146_000)
# In English, German, French, Spanish, Italian, Dutch and Portuguese. Any clear start will do.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_FILLERS = re.compile(
    r"[t\s]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt|[-+]\d\d:?\d\d)?$"
    r"|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|(?<=\d)m(?=\d)"
)
_QUARTER = re.compile(r"(?P<year>\d{4})\W?q(?P<quarter>[1-4])|q(?P<first>[1-4])\W?(?P<last>\d{4})")
_EITHER_ORDER = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d\d|\d{4})(?![\d:])")


def read_dates(name: str, cells: Sequence[Cell], order: str | None = None) -> list[date]:
    """One date for each cell. A month, quarter or year stands for its first day.

    `order` is the user's `dates` setting. Without it, the whole column settles day and month.

    >>> [str(day) for day in read_dates("date", ["01/02/2020", "13/02/2020", 43891.0])]
    ['2020-02-01', '2020-02-13', '2020-03-01']
    """
    order = choose("dates", order, ORDERS) if order else date_order(cells)
    readings = [_read(name, cells, each) for each in ([order] if order else ORDERS)]
    if readings[0] == readings[-1]:
        return readings[0]
    # The first of each month, read the other way, is twelve days of each January.
    regular = [dates for dates in readings if _is_regular(dates)]
    if len(regular) == 1:
        return regular[0]
    unsure = next(cell for cell, a, b in zip(cells, *readings, strict=True) if a != b)
    raise InputError(
        f"{name} has {short_repr(unsure)}, which could be day first or month first. "
        "Add dates=dmy or dates=mdy."
    )


def date_order(cells: Iterable[Cell]) -> str | None:
    """The one of `ORDERS` that the first day above 12 shows, if there is one."""
    for cell in cells:
        first, second = day_and_month(cell) or (0, 0)
        if (first > 12) != (second > 12):
            return "dmy" if first > 12 else "mdy"
    return None


def day_and_month(cell: object) -> tuple[int, int] | None:
    """The first two numbers of a date such as 01/02/2020, which may come in either order."""
    parts = _EITHER_ORDER.match(cell) if isinstance(cell, str) else None
    return (int(parts[1]), int(parts[2])) if parts else None


def is_written_date(cell: Cell) -> bool:
    """Whether the cell is a date that could not pass for a plain number."""
    if isinstance(cell, str) and as_number(cell) is None:
        return any(_from_text(cell, order) for order in ORDERS)
    return isinstance(cell, date)


def _read(name: str, cells: Sequence[Cell], order: str) -> list[date]:
    numbers = {cell: as_number(cell) for cell in cells}
    from_number = _from_code
    if all(x is not None and _FIRST_YEAR <= x <= _LAST_YEAR for x in numbers.values()):
        months = [x % 1 * 100 for x in numbers.values() if x]
        is_monthly = all(0.5 < x < 12.5 and abs(x - round(x)) < 1e-6 for x in months)
        from_number = _from_year_and_month if is_monthly else _from_year
    found, short_years = {}, []
    for cell, number in numbers.items():
        day = cell.date() if isinstance(cell, datetime) else cell
        if isinstance(cell, str) and (number is None or re.fullmatch(r"\d\d?\.\d{4}", cell)):
            day = _from_text(cell, order)
            short_years += [] if re.search(r"\d{4}", cell) else [cell]
        elif number is not None:
            day = from_number(number)
        if not isinstance(day, date):
            place = f"{name} (entry {list(cells).index(cell) + 1})"
            what = "blank" if cell is None else f"{short_repr(cell)}, which is not a date"
            how = f" read as {order}" if date_order([cell]) else ""
            raise InputError(f"{place} is {what}{how}. Enter a date such as 2024-12-31.")
        found[cell] = day
    dates = [found[cell] for cell in cells]
    # Only a history, which runs in order, shows that no year has landed in the wrong century.
    if short_years and sorted(dates) not in (dates, dates[::-1]):
        raise InputError(
            f"{name} has {short_repr(short_years[0])}, whose century is not clear. "
            "Write years with four digits."
        )
    return dates


def _is_regular(dates: list[date]) -> bool:
    """Whether the dates are a fixed number of days or of months apart."""
    days = sorted(set(dates))
    gaps = [(b - a).days for a, b in pairwise(days)]
    return len(gaps) > 2 and max(gaps) - min(gaps) <= 3


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if _FIRST_YEAR <= year <= _LAST_YEAR else None
    except (ValueError, OverflowError):
        return None


def _from_code(number: float) -> date | None:
    """A serial number, yyyymm or yyyymmdd: their ranges do not meet."""
    whole = int(number)
    if whole in _SERIALS:
        return _SERIAL_ZERO + timedelta(whole)
    code = whole * 100 + 1 if whole < 1_000_000 else whole
    return _date(code // 10_000, code // 100 % 100, code % 100) if whole == number else None


def _from_year_and_month(number: float) -> date | None:
    """As Shiller writes them: 1871.01 is January and 1871.1 October."""
    return _date(int(number), round(number % 1 * 100), 1)


def _from_year(number: float) -> date | None:
    start = date(int(number), 1, 1)
    return start + timedelta(round(number % 1 * (start.replace(start.year + 1) - start).days))


def _from_text(text: str, order: str) -> date | None:
    plain = _FILLERS.sub(" ", unaccented(text)[:100]).strip()
    if quarter := _QUARTER.fullmatch(plain):
        month = 3 * int(quarter["quarter"] or quarter["first"]) - 2
        return _date(int(quarter["year"] or quarter["last"]), month, 1)
    figures, words = re.findall(r"\d+", plain), re.findall(r"[a-z]+", plain)
    if not figures or len(words) > 1 or len(figures) + len(words) not in (2, 3):
        return None
    year_first = len(figures[0]) == 4
    year = figures.pop(0 if year_first else -1)
    rest = list(map(int, figures))
    if words:
        rest.insert(0, _month(words[0]))
    elif len(rest) == 1 and len(year) != 4:
        return None
    elif order == "dmy" and not year_first:
        rest.reverse()
    # Excel's rule: 30 is 1930 and 29 is 2029.
    century = 0 if len(year) != 2 else 1900 if int(year) >= 30 else 2000
    return _date(century + int(year), rest[0], rest[1] if rest[1:] else 1)


def _month(word: str) -> int:
    """0 where the word starts no month's name, or several."""
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 and len(word) > 2 else 0
