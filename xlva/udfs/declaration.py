"""Declares a cell function once, for xlwings, the other hosts and the reference page."""

import ast
import functools
import inspect
import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

from xlva.api import startup
from xlva.cautions import gathering_cautions
from xlva.errors import InputError

CATEGORY = "Variable annuities"

Result = float | str | list[list[Any]]
_Function = TypeVar("_Function", bound=Callable[..., Result])


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool
    # Stands for any number of arguments, as in VA_CHECK.
    repeats: bool


@dataclass(frozen=True)
class Example:
    arguments: tuple[Any, ...]
    expected: Result
    # A result such as 101.17... gives only the digits that its method vouches for.
    tolerance: float = 0.0


@dataclass(frozen=True)
class CellFunction:
    """A VA_ function as hosts see it."""

    name: str
    call: Callable[..., Result]
    arguments: tuple[Argument, ...]

    def call_with(self, values: Sequence[Any]) -> Result:
        """Call with a count of arguments that no host has checked. Those left out are blank."""
        fixed = [argument for argument in self.arguments if not argument.repeats]
        if len(values) > len(fixed) == len(self.arguments):
            raise InputError(f"{len(values)} arguments are too many for {self.usage}.")
        return self.call(*values, *[None] * (len(fixed) - len(values)))

    @property
    def summary(self) -> str:
        """The docstring's first paragraph, on one line: the function wizard's text."""
        return self._paragraphs[0]

    @property
    def details(self) -> list[str]:
        """The paragraphs between the summary and the example."""
        return self._paragraphs[1:]

    @property
    def usage(self) -> str:
        names = (
            f"{a.name}..." if a.repeats else f"[{a.name}]" if a.optional else a.name
            for a in self.arguments
        )
        return f"{self.name}({', '.join(names)})"

    @property
    def example(self) -> Example:
        """The docstring's first example: a call on literals, and its result."""
        import doctest

        first = doctest.DocTestParser().get_examples(inspect.getdoc(self.call) or "")[0]
        call = cast(ast.Call, ast.parse(first.source, mode="eval").body)
        digits = (want := first.want.strip()).removesuffix("...")
        tolerance = 0.0 if digits == want else 10.0 ** -len(digits.partition(".")[2])
        return Example(tuple(map(ast.literal_eval, call.args)), ast.literal_eval(digits), tolerance)

    @property
    def _paragraphs(self) -> list[str]:
        prose = (inspect.getdoc(self.call) or "").partition(">>>")[0].strip()
        return [" ".join(paragraph.split()) for paragraph in prose.split("\n\n")]


FUNCTIONS: dict[str, CellFunction] = {}

# An add-in's path or link, Lite's mark with any namespace, or Excel's mark of an unknown function.
_HOST_PREFIX = re.compile(r"(?:.*!)?(?:_xl\w+\.)*(?:_xldudf_(?:[\w.]*[_.])?(?=VA_))?", re.I)


def without_host_prefix(called: str) -> str:
    """
    >>> without_host_prefix("[1]!VA_BS"), without_host_prefix("_xldudf_XLWINGS_va_bs")
    ('VA_BS', 'VA_BS')
    """
    return _HOST_PREFIX.sub("", called, count=1).upper()


def declared_name(called: str) -> str | None:
    """The function that a formula calls by this name, in the spelling of any host."""
    name = without_host_prefix(called)
    return name if name in FUNCTIONS else None


def failure_of(name: str, error: Exception) -> str:
    """What to say of an exception that no input should cause."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return f"{name} failed with {error!r} in {place}. Please report this."


def cell_function(function: _Function) -> _Function:
    """Offer a function in every host. Annotate each parameter `Annotated[Cells, "its help"]`."""
    hints = get_type_hints(function, include_extras=True)
    arguments = tuple(
        Argument(
            name,
            help=hints[name].__metadata__[0],
            optional=parameter.default is not parameter.empty,
            repeats=parameter.kind is parameter.VAR_POSITIONAL,
        )
        for name, parameter in inspect.signature(function).parameters.items()
    )

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Result:
        with gathering_cautions():  # A cell has nowhere to show one, but VA_CHECK does.
            return function(*args, **kwargs)

    # xlwings would take the type hints for converters.
    call.__annotations__ = {}
    declared = FUNCTIONS[function.__name__] = CellFunction(function.__name__, call, arguments)
    # xlwings shows the docstring's first 255 characters in the wizard.
    call.__doc__ = declared.summary
    offer_to_xlwings(call, arguments, category=CATEGORY)
    call.__doc__ = function.__doc__
    return cast(_Function, call)


def offer_to_xlwings(
    call: Callable[..., Result], arguments: Sequence[Argument] = (), **options: str
) -> None:
    if not startup.serves_xlwings:
        return
    import xlwings as xw

    for argument in arguments:
        # Without these a row and a column look alike, and so do an error cell and a blank.
        xw.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)(call)
    xw.func(**options)(call)
