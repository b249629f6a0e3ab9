"""What a report says, apart from how it looks."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import accumulate
from typing import Protocol

# None is a blank.
Entry = str | float | None
Line = Sequence[Entry]

# Characters that XML forbids or that a reader could not see, and the signs that stand for them.
_SIGNS = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n"} | {0x7F: 0x2421}
_SIGNS |= dict.fromkeys([*range(0x80, 0xA0), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF], 0xFFFD)
# A cell holds 32,767 units of UTF-16, and a character may take two.
_LONGEST_TEXT = 16_000


def legible(text: str) -> str:
    r"""
    >>> legible("A\x00\x1b1")
    'A␀␛1'
    """
    if len(text) > _LONGEST_TEXT:
        text = f"{text[:_LONGEST_TEXT]}… ({len(text):,} characters)"
    return text if text.isprintable() else text.translate(_SIGNS)


@dataclass(frozen=True)
class Format:
    """How a number is shown.

    >>> Format(1, percent=True, signed=True).text(0.1234), Format().text(-1234.5678)
    ('+12.3%', '-1,235')
    """

    decimals: int = 0
    _: KW_ONLY
    percent: bool = False
    signed: bool = False

    @classmethod
    def of_amounts(cls, size: float) -> "Format":
        """Enough digits whether the accounts come to 1 or to billions."""
        return cls(0 if size >= 1e6 else 2 if size >= 100 else 4)

    def text(self, number: float) -> str:
        sign = "+" if self.signed and round(number, self.decimals + 2 * self.percent) else ""
        return f"{number:{sign}z,.{self.decimals}{'%' if self.percent else 'f'}}"

    def in_prose(self, amount: float) -> str:
        """
        >>> Format().in_prose(12_345_678)
        '12.35 million'
        """
        for word, size in (("billion", 1e9), ("million", 1e6)):
            if abs(amount) >= size:
                return f"{amount / size:,.2f} {word}"
        return self.text(amount)

    @property
    def code(self) -> str:
        """A spreadsheet's number format."""
        digits = f"#,##{0:.{self.decimals}f}{'%' * self.percent}"
        return f"+{digits};-{digits};{digits}" if self.signed else digits


WHOLE = Format()
SHARE = Format(2, percent=True)
CHANGE = Format(1, percent=True, signed=True)


@dataclass(frozen=True)
class Column:
    heading: str
    # None for words.
    format: Format | None = None
    # It takes the room that the others leave. Otherwise the first does.
    wide: bool = False

    def text(self, entry: Entry) -> str:
        if entry is None or isinstance(entry, str):
            return entry or ""
        return (self.format or WHOLE).text(entry)


class Lines(Protocol):
    """A list, or rows that are too many to hold."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Line]: ...


@dataclass(frozen=True)
class Chart:
    """Bars of some of a table's columns, by position: a group for each line, named in its first.

    In a `waterfall`, each bar but the last starts where the one before it ends.
    """

    title: str
    axis: str
    columns: tuple[int, ...]
    waterfall: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    lines: Lines
    total: Line | None = None
    chart: Chart | None = None

    def bars(self, chart: Chart) -> list[list[tuple[float, float]]]:
        """For each line, where the bar of each of the chart's columns starts and ends."""
        sizes = [[float(line[j] or 0) for j in chart.columns] for line in self.lines]
        starts = [0.0] * len(sizes)
        if chart.waterfall:
            starts[1:-1] = accumulate(size for (size,) in sizes[:-2])
        return [[(x, x + size) for size in line] for x, line in zip(starts, sizes, strict=True)]


@dataclass(frozen=True)
class Section:
    """`lead` says what the table shows. A workbook has it on the named `sheet`."""

    sheet: str
    title: str
    lead: str
    table: Table | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Listing:
    """A table of any length."""

    sheet: str
    title: str
    columns: Sequence[Column]
    lines: Lines


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    format: Format


@dataclass(frozen=True)
class Report:
    """The answer comes first. `warnings` say what it lacks, and `cautions` what may be amiss."""

    title: str
    subtitle: str
    headline: str
    warnings: Sequence[str]
    figures: Sequence[Figure]
    findings: Sequence[str]
    sections: Sequence[Section]
    listings: Sequence[Listing] = ()
    cautions: Sequence[str] = ()


SUMMARY = "Summary"


def share(part: float, whole: float) -> float | None:
    """Blank where the whole is nothing beside the part."""
    return part / whole if abs(whole) > 1e-9 * abs(part) else None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
