"""Cell functions that explain and identify."""

from collections.abc import Sequence
from contextlib import nullcontext
from importlib.metadata import version
from typing import Annotated

from xlva.cautions import gathering_cautions
from xlva.errors import InputError, naming, short_repr
from xlva.tabular.cells import Cells, choose, key, rows_of
from xlva.udfs.declaration import FUNCTIONS, CellFunction, Result, cell_function, failure_of
from xlva.udfs.formula_text import Call, Expression, calls_in, expressions_in, is_formula


@cell_function
def VA_CHECK(
    name: Annotated[
        Cells, 'The function to try, such as "VA_GMDB", or the text of a whole formula.'
    ],
    *arguments: Annotated[Cells, "That function's arguments, in order."],
) -> Result:
    """Gives "OK", the reason why that call is an error, or "Caution: ..." where it gives a figure
    that is probably not the one meant.

    `=VA_CHECK(FORMULATEXT(A8))` explains a cell of the same sheet. Where its arguments are more
    than constants, that needs the Excel add-in or xlva calc.

    >>> VA_CHECK("VA_ZCB", 10, "model=BS; vol=20; rate=5%")
    'market: vol is 20 but must be above 0% and below 200%. For 20%, enter 0.2 or 20%.'
    """
    try:
        spelled = rows_of("name", name)[0][0]
        with gathering_cautions() as cautions:
            if is_formula(spelled):
                _try_formula(str(spelled), arguments)
            else:
                _try(function_named(spelled), arguments)
    except InputError as error:
        return str(error)
    return f"Caution: {' '.join(cautions)}" if cautions else "OK"


@cell_function
def VA_VERSION() -> Result:
    """The version of xlva that is calculating.

    >>> VA_VERSION()
    '0.1.0'
    """
    return version("xlva")


def function_named(spelled: Cells) -> CellFunction:
    if isinstance(spelled, str) and not key(spelled).startswith("va"):
        spelled = f"VA_{spelled}"
    return FUNCTIONS[choose("name", spelled, FUNCTIONS)]


def _try(function: CellFunction, arguments: Sequence[Cells]) -> Result:
    try:
        return function.call_with(arguments)
    except InputError:
        raise
    except Exception as error:
        raise InputError(failure_of(function.name, error)) from error


def _try_formula(formula: str, values: Sequence[Cells]) -> None:
    """`values` are those of the formula's expressions, if the host has evaluated them."""
    calls, expressions = calls_in(formula), expressions_in(formula)
    if not calls:
        raise InputError(f"{short_repr(formula)} calls no VA_ function. Give a formula that does.")
    if values and len(values) != len(expressions):
        raise InputError("VA_CHECK takes a formula's text alone. Leave out the other arguments.")
    known: dict[Call | Expression, Cells] = dict(
        zip(map(Expression, expressions), values, strict=False)
    )
    unknown = [
        x for call in calls for x in call.arguments if isinstance(x, Expression) and x not in known
    ]
    for call in calls:
        function = function_named(call.name)
        with naming(call.name) if len(calls) > 1 else nullcontext():
            _refuse_skipped(function, call)
            parts = [each for each in call.arguments if isinstance(each, Call | Expression)]
            if all(part in known for part in parts):
                given = [known[each] if each in parts else each for each in call.arguments]
                known[call] = _try(function, given)
    if unknown:
        raise _needs_a_host(next(call for call in calls if call not in known), unknown[0])


def _refuse_skipped(function: CellFunction, call: Call) -> None:
    """LibreOffice passes a skipped argument as 0, so only the text can tell."""
    for declared, given in zip(function.arguments, call.arguments, strict=False):
        if given is None and not (declared.optional or declared.repeats):
            raise InputError(f"{declared.name} is skipped. Write {function.usage}.")


def _needs_a_host(call: Call, expression: Expression) -> InputError:
    return InputError(
        f"{expression.text} cannot be evaluated from a formula's text here. "
        f'Write VA_CHECK("{call.name}", then the same arguments).'
    )
