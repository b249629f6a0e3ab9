"""Cautions: a figure is given, but is probably not the one that was meant. They block nothing."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import currentframe
from pathlib import Path

_PACKAGE = str(Path(__file__).parent)
_gathered: ContextVar[list[str] | None] = ContextVar("cautions", default=None)


class Caution(UserWarning):
    """The figure is given, but is probably not the one that was meant."""


def caution(text: str) -> None:
    """Add a sentence to the cautions that are being gathered, or else warn the calling script."""
    if (gathered := _gathered.get()) is None:
        warnings.warn(text, Caution, stacklevel=_level_of_caller())
    elif text not in gathered:
        gathered.append(text)


@contextmanager
def gathering_cautions() -> Iterator[list[str]]:
    """Inside the block, cautions go to this list, and to that of any block around it."""
    gathered: list[str] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)
        if _gathered.get() is not None:
            for text in gathered:
                caution(text)


def _level_of_caller() -> int:
    frame, level = currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
