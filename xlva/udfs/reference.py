"""The function reference page, from the declarations."""

from typing import Any

from xlva.udfs.declaration import FUNCTIONS, CellFunction

_INTRODUCTION = """\
# Functions

<!-- Generated from the declarations by `python -m xlva.cli.rebuild`. -->

Each is a cell function, and a plain callable in `xlva.udfs`. Numeric arguments broadcast: a column
of ages and a row of terms spill a grid. An optional argument, in brackets, takes its default when
it is omitted, blank, `""` or 0. Bad input is `#VALUE!`, and `VA_CHECK` gives the reason.
[Inputs](inputs.md) lists the settings, options and outputs.
"""


def reference_page() -> str:
    index = " · ".join(f"[{name}](#{name.lower()})" for name in sorted(FUNCTIONS))
    sections = (_section(FUNCTIONS[name]) for name in sorted(FUNCTIONS))
    return "\n".join([_INTRODUCTION, f"{index}\n", *sections])


def literal(value: Any) -> str:
    """A value as it is typed in a formula.

    >>> literal([["age", "qx"], [65, 0.01]])
    '{"age","qx";65,0.01}'
    """
    if isinstance(value, list):
        return "{" + ";".join(",".join(map(literal, row)) for row in value) + "}"
    return '"' + value.replace('"', '""') + '"' if isinstance(value, str) else f"{value:.12g}"


def _section(function: CellFunction) -> str:
    blocks = [f"## {function.name}", f"`{function.usage}`", function.summary, *function.details]
    if function.arguments:
        rows = (f"| `{argument.name}` | {argument.help} |" for argument in function.arguments)
        blocks.append("\n".join(["| Argument | Meaning |", "|---|---|", *rows]))
    example = function.example
    call = f"={function.name}({', '.join(map(literal, example.arguments))})"
    cut_short = "..." if example.tolerance else ""
    blocks.append(f"```\n{call}\n→ {literal(example.expected)}{cut_short}\n```")
    return "\n\n".join(blocks) + "\n"
