"""The function reference, from the declarations. It explains each argument only once."""

from collections import Counter
from typing import Any

from xlva.udfs.declaration import CellFunction
from xlva.udfs.topics import Topic, topics

SHARED_TITLE = "Shared arguments"
SHARED_SUMMARY = "These mean the same in every function, unless its own entry says otherwise."

# An argument is shared if this many functions, and at least half of those that have it, agree.
_FEWEST_SHARING = 4
# Help that is no longer than this is quicker to read again than to look up.
_SHORT_HELP = 60

_INTRODUCTION = """\
# Functions

<!-- Generated from the declarations by `python -m xlva.cli.rebuild`. -->

Each function works in a cell, and in Python from `xlva.udfs`. Start with [VA_PRICE](#va_price),
which values any contract.
"""
_CONVENTIONS = """\
An argument in brackets is optional, and takes its default when it is omitted, blank, `""` or 0. A
numeric argument may be a range: a column of ages and a row of terms give a grid of results. Bad
input gives `#VALUE!`, and [VA_CHECK](#va_check) says why. [Inputs](inputs.md) lists the settings,
options and outputs.
"""


def shared_arguments() -> dict[str, str]:
    """The help of the arguments that many functions have in common, by name."""
    arguments = [argument for function in _in_order() for argument in function.arguments]
    uses = Counter(argument.name for argument in arguments)
    meanings = Counter((argument.name, argument.help) for argument in arguments)
    return {
        name: meaning
        for (name, meaning), count in meanings.items()
        if count >= max(_FEWEST_SHARING, uses[name] / 2)
    }


def own_arguments() -> dict[str, dict[str, str]]:
    """For each function, the help of its arguments that are not shared.

    Where an earlier function has the same help, the entry points to that function.
    """
    shared = shared_arguments()
    first_users: dict[tuple[str, str], str] = {}
    entries = {}
    for function in _in_order():
        names_by_help: dict[str, list[str]] = {}
        for argument in function.arguments:
            if shared.get(argument.name) != argument.help:
                first = first_users.setdefault((argument.name, argument.help), function.name)
                in_full = first == function.name or len(argument.help) <= _SHORT_HELP
                meaning = argument.help if in_full else f"As for {first}."
                names_by_help.setdefault(meaning, []).append(argument.name)
        entries[function.name] = {", ".join(names): text for text, names in names_by_help.items()}
    return entries


def reference_page() -> str:
    own = own_arguments()
    index = ["| Topic | Functions |", "|---|---|", *map(_index_row, topics())]
    blocks = [_INTRODUCTION, "\n".join(index), _CONVENTIONS]
    blocks += [f"## {SHARED_TITLE}", SHARED_SUMMARY, _argument_table(shared_arguments())]
    for topic in topics():
        blocks += [f"## {topic.title}", topic.summary]
        blocks += [_section(function, own[function.name]) for function in topic.functions]
    return "\n\n".join(block.rstrip() for block in blocks) + "\n"


def literal(value: Any) -> str:
    """A value as it is typed in a formula.

    >>> literal([["age", "qx"], [65, 0.01]])
    '{"age","qx";65,0.01}'
    """
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(literal, row)) for row in value) + "}"
    return '"' + value.replace('"', '""') + '"' if isinstance(value, str) else f"{value:.12g}"


def _in_order() -> list[CellFunction]:
    return [function for topic in topics() for function in topic.functions]


def _index_row(topic: Topic) -> str:
    links = ", ".join(f"[{each.name}](#{each.name.lower()})" for each in topic.functions)
    return f"| [{topic.title}](#{topic.title.lower().replace(' ', '-')}) | {links} |"


def _argument_table(arguments: dict[str, str]) -> str:
    rows = (f"| `{names.replace(', ', '`, `')}` | {text} |" for names, text in arguments.items())
    return "\n".join(["| Argument | Meaning |", "|---|---|", *rows])


def _section(function: CellFunction, arguments: dict[str, str]) -> str:
    blocks = [f"### {function.name}", f"`{function.usage}`", function.summary, *function.details]
    if arguments:
        blocks.append(_argument_table(arguments))
    example = function.example
    call = f"={function.name}({', '.join(map(literal, example.arguments))})"
    cut_short = "..." if example.tolerance else ""
    blocks.append(f"```\n{call}\n→ {literal(example.expected)}{cut_short}\n```")
    return "\n\n".join(blocks)
