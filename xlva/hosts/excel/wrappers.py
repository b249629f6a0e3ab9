"""The VBA that is the same on every machine, written from the functions' declarations."""

from xlva.hosts.excel import basic
from xlva.udfs.declaration import CATEGORY, FUNCTIONS, Argument, CellFunction

ON_OPEN = basic.module("ThisWorkbook")
# These give the function wizard a preview. Any other could take seconds at each keystroke.
_QUICK = ("VA_BS", "VA_CALL", "VA_HWBS", "VA_JUMP", "VA_MMM", "VA_PUT", "VA_SURVIVAL", "VA_TABLE",
          "VA_VERSION", "VA_ZCB")  # fmt: skip


def portable_modules() -> dict[str, str]:
    """VBA source by module name."""
    functions = [FUNCTIONS[name] for name in sorted(FUNCTIONS)]
    fields = {
        "xlva_functions": {"wrappers": "\n\n".join(map(_wrapper, functions))},
        "xlva_help": {
            "calls": "\n".join(f"    Describe_{function.name}" for function in functions),
            "descriptions": "\n\n".join(map(_description, functions)),
        },
        "xlva_calls": {},
    }
    return {name: basic.module(name, **values) for name, values in fields.items()}


def repair_module() -> str:
    """What only an add-in needs: it binds the formulas of the workbooks that are opened."""
    return basic.module("xlva_repair", names=basic.literal(" ".join(sorted(FUNCTIONS))))


def files_to_import() -> dict[str, bytes]:
    """The checkout's udfs/ folder, by file name."""
    names = "".join(f"    {name},\n" for name in sorted(FUNCTIONS, key=str.lower))
    entry = (
        '"""The VA_ functions for xlwings\' Import Functions. Generated: see docs/excel.md."""\n\n'
        f"from xlva.udfs import (  # noqa: F401\n{names})\n"
    )
    sources = {f"{name}.bas": source for name, source in portable_modules().items()}
    return {name: text.encode("ascii") for name, text in {"xlva_udfs.py": entry, **sources}.items()}


def _wrapper(function: CellFunction) -> str:
    name = function.name
    fixed = basic.listed(basic.identifier(a.name) for a in function.arguments if not a.repeats)
    values = f"Array({fixed})"
    if function.arguments and (last := function.arguments[-1]).repeats:
        values = f"XlvaJoined({values}, {basic.identifier(last.name)})"
    # VA_CHECK exists to say what is wrong, even when that is Python itself.
    carrier = "XlvaReason" if name == "VA_CHECK" else "XlvaResult"
    guard = f"    If XlvaInWizard() Then {name} = CVErr(xlErrNA): Exit Function\n"
    return (
        f"Public Function {name}({basic.listed(map(_parameter, function.arguments))}) As Variant\n"
        f"{'' if name in _QUICK else guard}"
        f'    {name} = {carrier}("{name}", {values})\n'
        "End Function"
    )


def _parameter(argument: Argument) -> str:
    name = basic.identifier(argument.name)
    if argument.repeats:
        return f"ParamArray {name}()"
    return f"Optional {name}" if argument.optional else name


def _description(function: CellFunction) -> str:
    """A procedure for each function, since VBA limits the size of one."""
    lines = [f"Private Sub Describe_{function.name}()"]
    options = [
        f'Macro:=MacroName("{function.name}")',
        f"Category:={basic.literal(CATEGORY)}",
        f"Description:={basic.literal(function.summary)}",
    ]
    if function.arguments:
        lines.append(f"    Dim help(1 To {len(function.arguments)}) As String")
        for position, argument in enumerate(function.arguments, 1):
            lines.append(f"    help({position}) = {basic.literal(argument.help)}")
        options.append("ArgumentDescriptions:=help")
    return "\n".join([*lines, f"    Application.MacroOptions {basic.listed(options)}", "End Sub"])
