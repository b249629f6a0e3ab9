"""A workbook's links to other files. A formula names one by its place in their list, from 1."""

import posixpath
import re
from collections.abc import Collection, Iterable
from html import escape
from itertools import count
from pathlib import PurePath
from urllib.parse import unquote

from xlva.hosts.headless.package import Package, damaged, links_part, relationship_id

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_TYPES = "[Content_Types].xml"
_LINK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
_EMPTY_LIST = re.compile(r"<((?:\w+:)?externalReferences)\b[^>]*?(?:/>|>\s*</\1>)")


class ExternalLinks:
    """Links are first removed, and then one may be added."""

    def __init__(self, package: Package) -> None:
        self._package, self._workbook = package, package.workbook_part()
        self._listing = links_part(self._workbook)
        root = package.tree(self._workbook)
        self._ids = list(map(relationship_id, root.iterfind("{*}externalReferences/*")))
        self._targets = package.links(self._workbook)
        # A file in the strict format has namespaces of its own.
        self._namespace = root.tag[1:].partition("}")[0]
        attributes = root.findall("{*}sheets/*")[0].keys()
        self._office = [key[1:-3] for key in attributes if key.endswith("}id")][-1]
        self._removed: list[str] = []
        self._added: tuple[PurePath, Iterable[str]] | None = None

    def named(self, file_name: str) -> set[int]:
        return {
            number
            for number, key in enumerate(self._ids, 1)
            for file in self._package.links(self._targets[key].part).values()
            if re.split(r"[\\/]", file.part)[-1].lower() == file_name
        }

    def remove(self, numbers: Collection[int]) -> None:
        self._removed = [key for number, key in enumerate(self._ids, 1) if number in numbers]

    def add(self, addin: PurePath, functions: Iterable[str]) -> int:
        self._added = addin, functions
        return len(self.new_numbers) + 1

    @property
    def new_numbers(self) -> dict[int, int]:
        kept = (number for number, key in enumerate(self._ids, 1) if key not in self._removed)
        return dict(zip(kept, count(1)))

    def changed_parts(self, rewritten: dict[str, str]) -> dict[str, bytes | None]:
        """Our changes on top of the parts already `rewritten`. None removes a part."""
        lists = (self._workbook, self._listing, _TYPES) if self._removed or self._added else ()
        parts = {name: self._package.text(name) for name in lists} | rewritten
        gone = [self._targets[key].part for key in self._removed]
        for key, part in zip(self._removed, gone, strict=True):
            parts[self._workbook] = _without(parts[self._workbook], "externalReference", key)
            parts[self._listing] = _without(parts[self._listing], "Relationship", key)
            parts[_TYPES] = _without(parts[_TYPES], "Override", f"/{part}")
        if lists:
            parts[self._workbook] = _EMPTY_LIST.sub("", parts[self._workbook])
        if self._added:
            self._add_to(parts, gone, *self._added)
        encoded = {name: text.encode(errors="surrogateescape") for name, text in parts.items()}
        return dict.fromkeys([*gone, *map(links_part, gone)]) | encoded

    def _add_to(
        self, parts: dict[str, str], gone: list[str], addin: PurePath, functions: Iterable[str]
    ) -> None:
        folder = posixpath.dirname(self._workbook)
        taken = {name.lower() for name in self._package.names} - set(map(str.lower, gone))
        paths = (posixpath.join(folder, f"externalLinks/externalLink{n}.xml") for n in count(1))
        part = next(path for path in paths if path.lower() not in taken)
        keys = (f"rId{n}" for n in count(1))
        key = next(key for key in keys if key not in self._targets or key in self._removed)

        names = "".join(f'<definedName name="{name}"/>' for name in functions)
        parts[part] = (
            f'{_DECLARATION}<externalLink xmlns="{self._namespace}"><externalBook '
            f'xmlns:r="{self._office}" r:id="rId1"><sheetNames><sheetName val="Sheet1"/>'
            f"</sheetNames><definedNames>{names}</definedNames><sheetDataSet>"
            '<sheetData sheetId="0"/></sheetDataSet></externalBook></externalLink>'
        )
        parts[links_part(part)] = (
            f'{_DECLARATION}<Relationships xmlns="{_RELATIONSHIPS}"><Relationship Id="rId1" '
            f'Type="{self._office}/externalLinkPath" Target="{escape(_address(addin))}" '
            'TargetMode="External"/></Relationships>'
        )
        target = posixpath.relpath(f"/{part}", f"/{folder}")
        link = f'Relationship Id="{key}" Type="{self._office}/externalLink" Target="{target}"'
        parts[self._listing] = _appended(parts[self._listing], "Relationships", link)
        override = f'Override PartName="/{part}" ContentType="{_LINK_TYPE}"'
        parts[_TYPES] = _appended(parts[_TYPES], "Types", override)
        reference = f'externalReference xmlns:r="{self._office}" r:id="{key}"'
        listed = _with_list(parts[self._workbook])
        parts[self._workbook] = _appended(listed, "externalReferences", reference)


def _address(file: PurePath) -> str:
    """As Excel writes it, with Windows' own separators."""
    escaped = re.sub(r"[ %#^{}\[\]`]", lambda found: f"%{ord(found[0]):02X}", str(file))
    return f"file:///{escaped.removeprefix('/')}" if file.is_absolute() else escaped


def _without(xml: str, tag: str, value: str) -> str:
    """Without the empty element that has an attribute of that value."""

    def unless_named(element: re.Match[str]) -> str:
        values = re.findall(r"""=\s*["']([^"']*)""", element[0])
        return "" if value.lower() in (unquote(each).lower() for each in values) else element[0]

    return re.sub(rf"<((?:\w+:)?{tag})\s[^>]*>(?:\s*</\1>)?", unless_named, xml)


def _appended(xml: str, parent: str, element: str) -> str:
    if not (end := re.search(rf"</(\w+:|){parent}\s*>", xml)):
        raise damaged(f"its list of {parent} is missing")
    return f"{xml[: end.start()]}<{end[1]}{element}/>{xml[end.start() :]}"


def _with_list(workbook: str) -> str:
    """The format fixes the place of the list of links."""
    if re.search(r"</(\w+:)?externalReferences\s*>", workbook):
        return workbook
    *_, last = re.finditer(r"<(?:/|(?=[^>]*/>))(\w+:|)(?:sheets|functionGroups)\b[^>]*>", workbook)
    empty = f"<{last[1]}externalReferences></{last[1]}externalReferences>"
    return workbook[: last.end()] + empty + workbook[last.end() :]
