"""The option `columns=THEIRS:ours, THEIRS:ours`, by which users say what their headings mean."""

import re
from collections.abc import Mapping, Sequence

from xlva.errors import InputError, short_repr
from xlva.inputs.settings import Settings
from xlva.tabular.cells import Cells, key

# A heading may hold commas and colons, but the name after it holds neither.
_PAIR = re.compile(r"\s*(.+?)\s*:\s*([^:,|]+?)\s*(?:[,|]|$)")


def with_columns_as_text(options: Cells) -> Cells:
    """In Python, `columns` may be a dict."""
    if isinstance(options, Mapping) and isinstance(named := options.get("columns"), Mapping):
        return {**options, "columns": ", ".join(f"{old}:{new}" for old, new in named.items())}
    return options


def read_column_names(settings: Settings, name: str) -> tuple[tuple[str, str], ...]:
    """Each heading, with the name that it is given.

    >>> read_column_names(Settings((("columns=Wert, EUR:account, ALTER: age",),), ["columns"]),
    ...                   "columns")
    (('Wert, EUR', 'account'), ('ALTER', 'age'))
    """
    text = ", ".join(str(cell) for cell in settings.cells(name) if cell is not None)
    if left := _PAIR.sub("", text).strip():
        raise InputError(
            f"columns has {short_repr(left)}. Give each heading, a colon and what it means, such "
            "as columns=ALTER:age, BEITRAG:premium."
        )
    return tuple(_PAIR.findall(text))


def place_of(heading: str, headings: Sequence[str], option: str = "columns") -> int:
    """Which of the `headings` the option means."""
    for spelled in (str, as_typed, key):
        places = [j for j, each in enumerate(headings) if spelled(each) == spelled(heading)]
        if len(places) == 1:
            return places[0]
    if places:
        raise InputError(f"{option} names {short_repr(heading)}, which heads several. Rename one.")
    remedy = "Put the heading before the colon" if option == "columns" else "Name one of them"
    raise InputError(
        f"{option} names {short_repr(heading)}, which is not among the headings: "
        f"{', '.join(filter(None, headings[:40]))}. {remedy}."
    )


def as_typed(heading: str) -> str:
    """The heading as an option can hold it, without the marks that part settings."""
    return " ".join(re.sub("[;=,:|]", " ", heading).split())
