"""The Society of Actuaries' tables, as the pymort package ships them."""

import html
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality.choosing import NO_CHOICE, Candidate, Choice, pick
from xlva.inputs.mortality.documents import Document, from_xml
from xlva.inputs.mortality.words import FEMALE, MALE, sex_of
from xlva.inputs.mortality.xtbml import (
    IMPROVEMENT,
    MORTALITY,
    improvement_scale,
    kind_of,
    mortality_tables,
)
from xlva.lives import ImprovementScale, Table
from xlva.tabular.cells import Cell, as_number

_HEADING = re.compile(r"<ContentType[^>]*>(.*?)</.*?<TableName>(.*?)</TableName>", re.DOTALL)
_MOST_LISTED = 6


@dataclass(frozen=True)
class Entry:
    """`kind` is "mortality", "improvement", or the SOA's word for other content."""

    number: int
    name: str
    kind: str


def search(words: str) -> list[Entry]:
    """The tables with a word that starts with each of `words`, or with that number."""
    wanted = _words(words)
    return [
        entry
        for entry, named in _catalogue()
        if wanted == [str(entry.number)]
        or all(any(word.startswith(start) for word in named) for start in wanted)
    ]


@lru_cache(maxsize=64)
def soa_table(number_or_name: Cell, choice: Choice = NO_CHOICE) -> Table:
    document = _document(number_or_name, MORTALITY, choice.sex)
    with naming(document.title):
        return pick(mortality_tables(document, choice), choice).read()


def soa_tables(number_or_name: str, choice: Choice) -> list[Candidate]:
    """The tables of that name, for each sex where the name leaves it open."""
    sexes = [choice.sex] if choice.sex else [MALE, FEMALE]
    documents = {x.number: x for x in (_document(number_or_name, MORTALITY, sex) for sex in sexes)}
    return [each for x in documents.values() for each in mortality_tables(x, choice)]


@lru_cache(maxsize=16)
def soa_scale(number_or_name: Cell) -> ImprovementScale:
    return improvement_scale(_document(number_or_name, IMPROVEMENT))


def _document(number_or_name: Cell, kind: str, sex: str | None = None) -> Document:
    number = as_number(number_or_name)
    if number is None:
        number = _number_of(str(number_or_name), kind, sex)
    path = _folder() / f"t{number:.10g}.xml"
    if not path.is_file():
        raise InputError(f"There is no SOA table {number:.10g}. `xlva tables WORD` searches them.")
    return from_xml(path.read_bytes())


def _number_of(name: str, kind: str, sex: str | None) -> int:
    """The one table whose name has all of these words. Nothing is guessed."""
    wanted = _words(name)
    # A stray letter or two would fit some table by chance.
    candidates = _catalogue() if len("".join(wanted)) > 2 else []
    matches = [(entry, named) for entry, named in candidates if set(wanted) <= set(named)]
    matches = [match for match in matches if match[0].kind == kind] or matches
    matches = [match for match in matches if sex and sex_of(match[0].name) == sex] or matches
    entries = [entry for entry, named in matches if named == wanted] or [e for e, _ in matches]
    if len(entries) == 1:
        return entries[0].number
    if entries and wanted:
        raise InputError(
            f"{short_repr(name)} fits {len(entries)} SOA tables. Give one's number: "
            f"{_listed(entries)}."
        )
    by_overlap = sorted(
        (match for match in _catalogue() if match[0].kind == kind),
        key=lambda match: -len(set(wanted) & set(match[1])),
    )
    near = [entry for entry, named in by_overlap[:3] if set(wanted) & set(named)]
    raise InputError(
        f"No SOA table is named {short_repr(name)}. "
        + (f"The nearest: {_listed(near)}. " if near else "")
        + "`xlva tables WORD` searches them."
    )


def _listed(entries: list[Entry]) -> str:
    listed = "; ".join(f"{entry.number} ({entry.name})" for entry in entries[:_MOST_LISTED])
    return listed + ("; ..." if len(entries) > _MOST_LISTED else "")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _folder() -> Path:
    # Found without importing pymort, which would load pandas.
    spec = find_spec("pymort")
    if spec is None or spec.origin is None:
        raise InputError("The SOA tables need the pymort package. Run: pip install pymort")
    return Path(spec.origin).with_name("table_xml")


@cache
def _catalogue() -> list[tuple[Entry, list[str]]]:
    """Every table, with the words of its name. Parsing all 70 MB would take seconds."""
    entries = []
    for path in _folder().glob("t*.xml"):
        with path.open(encoding="utf-8-sig") as file:
            head = file.read(2048)
            heading = _HEADING.search(head) or _HEADING.search(head + file.read())
        if heading:
            content, name = (" ".join(html.unescape(text).split()) for text in heading.groups())
            entries.append(Entry(int(path.stem[1:]), name, kind_of(content, name)))
    entries.sort(key=lambda entry: entry.number)
    return [(entry, _words(entry.name)) for entry in entries]
