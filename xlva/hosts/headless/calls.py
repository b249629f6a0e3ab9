"""Calls the VA_ functions on the engine's behalf."""

import hashlib
import marshal
import math
from typing import Any

from xlva.cautions import gathering_cautions
from xlva.errors import InputError
from xlva.hosts.headless.grid import Error, Rows, Value
from xlva.hosts.headless.native import from_engine
from xlva.udfs.declaration import CellFunction, failure_of


class Calls:
    """Makes each distinct call once, though the engine may calculate a cell several times."""

    def __init__(self) -> None:
        self._outcomes: dict[bytes, tuple[Value | Rows, str | None, list[str]]] = {}

    def outcome(
        self, function: CellFunction, arguments: tuple[Any, ...]
    ) -> tuple[Value | Rows, str | None, list[str]]:
        """The call's result, the reason if that is an error, and its cautions."""
        # Later versions of the format depend on the identity of objects.
        key = hashlib.sha256(marshal.dumps((function.name, arguments), 2)).digest()
        if key not in self._outcomes:
            with gathering_cautions() as cautions:
                self._outcomes[key] = *_outcome(function, arguments), cautions
        return self._outcomes[key]


def _outcome(function: CellFunction, arguments: tuple[Any, ...]) -> tuple[Value | Rows, str | None]:
    try:
        result = function.call(*_completed(function, [_argument(each) for each in arguments]))
        if isinstance(result, list):
            return [[_value(entry) for entry in row] for row in result], None
        return _value(result), None
    except InputError as error:
        return Error("#VALUE!"), str(error)
    except Exception as error:
        return Error("#VALUE!"), failure_of(function.name, error)


def _completed(function: CellFunction, given: list[Any]) -> list[Any]:
    declared = function.arguments
    required = [each.name for each in declared if not (each.optional or each.repeats)]
    if len(given) < len(required):
        raise InputError(f"{required[len(given)]} is missing. Write {function.usage}.")
    if len(given) > len(declared) and not any(each.repeats for each in declared):
        raise InputError(f"There are too many arguments. Write {function.usage}.")
    return given


def _argument(given: Any) -> Any:
    if isinstance(given, list):
        return [_argument(entry) for entry in given]
    value = from_engine(given)
    return value.code if isinstance(value, Error) else value


def _value(result: Any) -> Value:
    if result is None or isinstance(result, str | bool):
        # A blank in a table is shown as a blank, where the engine would put 0.
        return "" if result is None else result
    return float(result) if math.isfinite(result) else Error("#NUM!")
