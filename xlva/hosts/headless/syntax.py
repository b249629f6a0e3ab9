"""Nests the tokens of a formula, so that it can be rewritten call by call."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import formualizer
from formualizer import TokenSubType, TokenType

from xlva.errors import nearest
from xlva.hosts.headless.grid import Area

# Excel's own limits.
MAX_LENGTH = 8192
MAX_NESTING = 64


class FormulaError(Exception):
    """A formula that cannot be calculated, and the error that its cell shows."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(reason)
        self.code, self.reason = code, reason


def unsupported(what: str) -> FormulaError:
    return FormulaError("#NAME?", f"{what} cannot be calculated without Excel.")


def nearest_hint(name: str, known: Iterable[str]) -> str:
    meant = nearest(name.upper(), {each.upper() for each in known}, cutoff=0.7)
    return f" Did you mean {meant}?" if meant else ""


@dataclass(frozen=True)
class Reference:
    """A cell, a range, a name or part of a table."""

    text: str


@dataclass(frozen=True)
class Call:
    """A function call or, without a name, a pair of brackets."""

    name: str
    arguments: tuple["Expression", ...]
    # Calls a variable of LET or LAMBDA.
    local: bool = False


@dataclass(frozen=True)
class ArrayConstant:
    text: str


# Operators and constants stay as text. A Reference becomes an Area once it is resolved.
Term = Reference | Area | Call | ArrayConstant | str
Expression = tuple[Term, ...]


@lru_cache(maxsize=4096)
def parse(formula: str) -> Expression:
    """A formula, given without its equals sign, as nested terms.

    >>> parse("1 + F(A1,)")
    ('1', '+', Call(name='F', arguments=((Reference(text='A1'),), ()), local=False))
    """
    if len(formula) > MAX_LENGTH:
        raise FormulaError("#NAME?", f"The formula is longer than {MAX_LENGTH:,} characters.")
    try:
        tokens = formualizer.tokenize(f"={formula}").tokens()
        terms = _arguments(iter(tokens), depth=0)
        formualizer.parse(f"={formula}")
    except (formualizer.TokenizerError, formualizer.ParserError):
        terms = ()
    if len(terms) != 1:
        raise FormulaError(
            "#NAME?",
            "The formula cannot be read. Check its brackets and quotes, "
            "and put commas between arguments.",
        )
    return terms[0]


def _arguments(tokens: Iterator[formualizer.Token], depth: int) -> tuple[Expression, ...]:
    """The expressions between commas, up to the closing bracket."""
    if depth > MAX_NESTING:
        raise unsupported(f"A formula nested more than {MAX_NESTING} deep")
    arguments: list[list[Term]] = [[]]
    for token in tokens:
        kind, subtype, text = token.token_type, token.subtype, token.value
        terms = arguments[-1]
        if subtype == TokenSubType.Close:
            break
        if kind == TokenType.Array:
            terms.append(_array_constant(tokens))
        elif subtype == TokenSubType.Open:
            if terms and isinstance(terms[-1], Call):
                raise unsupported("A LAMBDA that is called where it is written")
            terms.append(Call(text[:-1], _arguments(tokens, depth + 1)))
        elif text == ",":
            arguments.append([])
        elif kind == TokenType.OpInfix and text.isspace():
            raise unsupported("The intersection of two ranges")
        elif subtype == TokenSubType.Range:
            terms.append(Reference(text))
        elif kind != TokenType.Whitespace:
            terms.append(text)
    return () if arguments == [[]] else tuple(map(tuple, arguments))


def _array_constant(tokens: Iterator[formualizer.Token]) -> ArrayConstant:
    return ArrayConstant("{" + "".join(iter(lambda: next(tokens).value, "}")) + "}")
