"""Finds the VA_ calls and the links in every formula of a workbook, without parsing its XML."""

import re
from collections.abc import Mapping
from functools import partial

from xlva.hosts.headless.package import Package
from xlva.udfs.declaration import declared_name

LITE = "_xldudf_"

# Cells, names, conditional formats, validation, tables, charts, and controls with their macros.
_FORMULA = re.compile(
    r"""(<(?:\w+:)?(?:f|formula[12]?|definedName|\w+Formula|Fmla\w+)"""
    r"""(?:\s+[^\s=>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*>)([^<]+)"""
    r"""|(\s(?:macro|link|textlink|fmla\w+)=")(\[\d+\][^"<>]*)(?="[^<]*>)"""
)
_QUOTE, _APOSTROPHE = '(?:"|&quot;|&#34;|&#x22;)', "(?:'|&apos;|&#39;|&#x27;)"
_QUOTED_NAME = f"(?:{_APOSTROPHE}.*?{_APOSTROPHE})++"
# Text and a table's columns are matched only so that nothing inside them is.
_TOKEN = re.compile(
    rf"{_QUOTE}.*?{_QUOTE}"
    rf"|(?P<call>(?:(?:{_QUOTED_NAME}|\[\d+\]|[\w.]++)!)?[\w.]++)(?=\()"
    rf"|[\w.]++(?:\[(?:{_APOSTROPHE}.|[^\[\]]|\[(?:{_APOSTROPHE}.|[^\[\]])*+\])*+\])?"
    rf"|(?P<source>{_QUOTED_NAME}|\[\d+\])",
    re.DOTALL,
)
_LINK = re.compile(rf"({_APOSTROPHE}?\[)(\d+)(?=\])")


class Formulas:
    def __init__(self, package: Package) -> None:
        self.count = 0
        self.functions: set[str] = set()
        # By number, the links through which VA_ functions are called, and those in other use.
        self.links_called: set[int] = set()
        self.links_read: set[int] = set()
        self._parts = {
            name: package.text(name)
            for name in package.names
            if re.fullmatch(r"(?!customXml/|.*externalLinks/).*\.[xv]ml", name, re.IGNORECASE)
        }
        for text in self._parts.values():
            for found in _FORMULA.finditer(text):
                self._note(found[2] or found[4])

    def respelled(self, prefix: str, numbers: Mapping[int, int]) -> dict[str, str]:
        """The parts that change, where calls take `prefix` and other links their new `numbers`."""
        token = partial(_respelled_token, prefix, numbers)

        def formula(found: re.Match[str]) -> str:
            return (found[1] or found[3]) + _TOKEN.sub(token, found[2] or found[4])

        parts = {name: _FORMULA.sub(formula, text) for name, text in self._parts.items()}
        return {name: text for name, text in parts.items() if text != self._parts[name]}

    def _note(self, formula: str) -> None:
        called = set()
        for token in _TOKEN.finditer(formula):
            if name := declared_name(token["call"] or ""):
                called.add(name)
            if link := _LINK.match(token["call"] or token["source"] or ""):
                (self.links_called if name else self.links_read).add(int(link[2]))
        self.functions |= called
        self.count += bool(called)


def _respelled_token(prefix: str, numbers: Mapping[int, int], token: re.Match[str]) -> str:
    text = token[0]
    if name := declared_name(token["call"] or ""):
        # A call that Lite saved keeps its namespace.
        return text if prefix == LITE and text.startswith(LITE) else prefix + text[-len(name) :]
    if (token["call"] or token["source"]) and (link := _LINK.match(text)):
        return f"{link[1]}{numbers.get(int(link[2]), link[2])}{text[link.end() :]}"
    return text
