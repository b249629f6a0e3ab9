"""Which markets and lives may be the key of a cache."""

import copy
from typing import TypeVar

_Model = TypeVar("_Model")


def is_unchanging(*values: object) -> bool:
    """xlva's own classes are frozen and compare by value. A user's own class may do neither."""
    return all(type(x).__module__.partition(".")[0] in ("xlva", "builtins") for x in values)


def snapshot(model: _Model) -> _Model:
    """A copy that the caller's later changes do not reach, for figures that are worked out late."""
    try:
        return model if is_unchanging(model) else copy.deepcopy(model)
    except (TypeError, copy.Error):
        return model
