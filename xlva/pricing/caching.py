"""What may be the key of a cache."""

import copy
from dataclasses import fields
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

_Model = TypeVar("_Model")


class ComparedByValue:
    """For a frozen class that holds arrays, which can be neither hashed nor compared."""

    def compared(self) -> tuple[object, ...]:
        """All that any result depends on. By default, every field of a dataclass."""
        return tuple(getattr(self, field.name) for field in fields(cast(Any, self)))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[object, ...]:
        return tuple(x.tobytes() if isinstance(x, np.ndarray) else x for x in self.compared())


def is_unchanging(*values: object) -> bool:
    """xlva's own classes are frozen and compare by value. A user's own class may do neither."""
    return all(type(x).__module__.partition(".")[0] in ("xlva", "builtins") for x in values)


def snapshot(model: _Model) -> _Model:
    """A copy that the caller's later changes do not reach, for figures that are worked out late."""
    try:
        return model if is_unchanging(model) else copy.deepcopy(model)
    except (TypeError, copy.Error):
        return model
