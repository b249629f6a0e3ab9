"""Reads the VA_ calls in a formula's text, for VA_CHECK.

Constants and VA_ calls are understood here. Any other argument is for the host to evaluate: it asks
for the `expressions_in` the text, and passes their values to VA_CHECK after the text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from xlva.errors import InputError
from xlva.tabular.cells import Cells
from xlva.udfs.declaration import offer_to_xlwings, without_host_prefix

_TEXT = r'"(?:[^"]|"")*+"'
_SHEET = r"'(?:[^']|'')*+'"
_COLUMNS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"
_TOKEN = re.compile(
    rf"{_TEXT}|(?:(?:{_SHEET}|\[\d+\]|[\w.]++)!)?[\w.]*+\(|{_SHEET}|{_COLUMNS}|[\w.]+|.", re.DOTALL
)
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)(%?)", re.IGNORECASE)
_BRACKETS = {"(": ")", "{": "}"}
# Excel's own limits.
_MOST_LETTERS, _MOST_DEPTH = 8192, 65


@dataclass(frozen=True)
class Expression:
    """An argument that only a host can evaluate."""

    text: str


@dataclass(eq=False)
class Call:
    name: str
    text: str
    # Each is a constant, None where it is skipped, an Expression or a Call.
    arguments: list[Cells] = field(default_factory=list)


def is_formula(text: Cells) -> bool:
    return isinstance(text, str) and (text.startswith(("=", "{=")) or "(" in text)


def calls_in(formula: str) -> list[Call]:
    """Each call comes after those in its arguments.

    >>> [(call.name, call.arguments) for call in calls_in('=2*[1]!VA_BS(20%, , A1+1, "a,b")')]
    [('VA_BS', [0.2, None, Expression(text='A1+1'), 'a,b'])]
    """
    if len(formula) > _MOST_LETTERS:
        raise InputError(f"The formula is longer than {_MOST_LETTERS:,} characters. Shorten it.")
    is_array = formula.startswith("{=") and formula.endswith("}")
    tokens = _TOKEN.findall(formula[1:-1] if is_array else formula)
    # Where the decimal mark is a comma, a semicolon stands between arguments.
    separator = ";" if ";" in _TOKEN.findall(re.sub(r"\{[^{}]*\}", "", "".join(tokens))) else ","
    calls: dict[str, Call] = {}
    for name, text, arguments in _bracketed(tokens, separator):
        if name.startswith("VA_"):
            given = [calls.get(each) or _constant(each, separator) for each in arguments]
            calls.setdefault(text, Call(name, text, [] if arguments == [""] else given))
    return list(calls.values())


def expressions_in(formula: str) -> list[str]:
    """What the host must evaluate, in the order in which VA_CHECK takes the values."""
    try:
        calls = calls_in(formula.strip())
    except InputError:  # VA_CHECK will say why.
        return []
    arguments = (argument for call in calls for argument in call.arguments)
    return list(dict.fromkeys(each.text for each in arguments if isinstance(each, Expression)))


def expressions_for_excel(formula: Cells) -> str:
    """As one text, since a list would reach VBA in a shape that depends on its length."""
    return "\x1f".join(["", *expressions_in(formula)]) or " "


offer_to_xlwings(expressions_for_excel)


def _bracketed(tokens: list[str], separator: str) -> Iterator[tuple[str, str, list[str]]]:
    """The function, the text and the arguments of each pair of brackets, as it closes."""
    opened: list[list[int]] = []  # The places of an opening bracket and of its separators
    for place, token in enumerate(tokens):
        if token[-1] in _BRACKETS:
            opened.append([place])
        elif token == separator and opened:
            opened[-1].append(place)
        if token in ('"', "'") or len(opened) > _MOST_DEPTH:
            raise _unreadable()
        if token in _BRACKETS.values():
            if not opened or _BRACKETS[tokens[opened[-1][0]][-1]] != token:
                raise _unreadable()
            starts = opened.pop()
            spans = zip(starts, [*starts[1:], place], strict=True)
            arguments = ["".join(tokens[start + 1 : end]).strip() for start, end in spans]
            name = without_host_prefix(tokens[starts[0]][:-1])
            yield name, "".join(tokens[starts[0] : place + 1]), arguments
    if opened:
        raise _unreadable()


def _unreadable() -> InputError:
    return InputError("The formula cannot be read. Check its brackets and quotes.")


def _constant(text: str, separator: str) -> Cells:
    if re.fullmatch(_TEXT, text):
        return text[1:-1].replace('""', '"')
    if number := _NUMBER.fullmatch(text.replace(",", ".")):
        return float(number[1]) / (100 if number[2] else 1)
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    # Other languages write a table of constants each in its own way.
    if separator == "," and re.fullmatch(r'\{[^"{}]+\}', text):
        rows = [list(map(str.strip, row.split(","))) for row in text[1:-1].split(";")]
        if all(_NUMBER.fullmatch(entry) for row in rows for entry in row):
            return [[_constant(entry, separator) for entry in row] for row in rows]
    return Expression(text) if text else None
