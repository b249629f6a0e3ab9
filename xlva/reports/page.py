"""A report as one HTML page that needs nothing else."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import islice

from xlva.reports.description import Column, Entry, Line, Listing, Report, Section
from xlva.reports.markup import tag, text
from xlva.reports.svg import bars
from xlva.workbooks.toolkit import styles

MOST_LISTED = 2_000

# A longer listing is folded away, and so is not printed unless it is opened.
_MOST_UNFOLDED = 100
_COLOURS = ("NAVY", "TEAL", "INK", "GREY", "RULE", "MIST", "BAD", "BAD_FILL")


def page(report: Report) -> bytes:
    return "\n".join(_parts(report)).encode()


def _parts(report: Report) -> Iterator[str]:
    palette = " ".join(f"--{name.lower()}: #{getattr(styles, name)};" for name in _COLOURS)
    rules = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield tag("title", report.title)
    yield f"<style>\n:root {{ {palette} }}\n{rules}</style>\n</head>\n<body>\n<main>"
    yield f"<header>{tag('h1', report.title)}{tag('p', report.subtitle)}</header>"
    yield tag("p", report.headline, "headline")
    yield from (tag("p", warning, "warning") for warning in report.warnings)
    yield from (tag("p", text, "caution") for text in report.cautions)
    yield '<dl class="figures">'
    for figure in report.figures:
        yield f"<div>{tag('dt', figure.label)}{tag('dd', figure.format.text(figure.value))}</div>"
    yield '</dl>\n<ul class="findings">'
    yield from (tag("li", finding) for finding in report.findings)
    yield "</ul>\n<nav>"
    parts: list[Section | Listing] = [*report.sections, *report.listings]
    yield from (f'<a href="#part{i}">{text(part.title)}</a>' for i, part in enumerate(parts))
    yield "</nav>"
    for i, part in enumerate(parts):
        yield f'<section id="part{i}" class="{type(part).__name__.lower()}">'
        yield tag("h2", part.title)
        yield from _section(part) if isinstance(part, Section) else _listing(part)
        yield "</section>"
    yield "</main>\n</body>\n</html>\n"


def _section(section: Section) -> Iterator[str]:
    yield tag("p", section.lead, "lead")
    if table := section.table:
        yield from _table(table.columns, table.lines, table.total)
        if chart := table.chart:
            yield f"<figure>{tag('figcaption', chart.title)}{bars(table, chart)}</figure>"
    yield from (tag("p", note, "note") for note in section.notes)


def _listing(listing: Listing) -> Iterator[str]:
    count = len(listing.lines)
    table = _table(listing.columns, islice(listing.lines, MOST_LISTED))
    if count > MOST_LISTED:
        abridged = (
            f"Abridged: this lists only the first {MOST_LISTED:,} of {count:,} rows. The figures "
            "above take in all of them, and the report as .xlsx lists every row."
        )
        yield tag("p", abridged, "abridged")
    if count > _MOST_UNFOLDED:
        label = f"Open the list of {min(count, MOST_LISTED):,} rows"
        table = iter([f"<details>{tag('summary', label)}", *table, "</details>"])
    yield from table


def _table(
    columns: Sequence[Column], lines: Iterable[Line], total: Line | None = None
) -> Iterator[str]:
    def cell(column: Column, entry: Entry, name: str) -> str:
        if column.format and isinstance(entry, float):  # A number needs no escaping.
            return f"<td>{column.format.text(entry)}</td>"
        return tag(name, column.text(entry), "" if column.format else "words")

    def row(line: Line, name: str = "td") -> str:
        return f"<tr>{''.join(cell(*pair, name) for pair in zip(columns, line, strict=True))}</tr>"

    headings = row([column.heading for column in columns], "th")
    yield f'<div class="table"><table><thead>{headings}</thead><tbody>'
    yield from map(row, lines)
    yield f"</tbody>{f'<tfoot>{row(total)}</tfoot>' if total else ''}</table></div>"
