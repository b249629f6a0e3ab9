"""The manual's page of terms, from the table that declares them."""

from xlva.contracts import RIDERS, TERMS
from xlva.contracts.terms import REQUIRED, Term

_INTRODUCTION = """\
# Terms

<!-- Generated from the table of terms by `python -m xlva.cli.rebuild`. -->

These terms describe a contract. Each has the same name in `VA_PRICE`, in the options of `VA_GMDB`,
in a policy file and in `xlva.Contract`. [Contracts](contracts.md) shows how they fit together, and
explains the [kinds of base](contracts.md#kinds-of-base) that a rider may have.
"""
_ABOUT_BASES = (
    "A term such as `rollup` applies to every rider whose base can use it. With a rider's prefix, "
    "as in `gmdb_rollup`, it applies to that rider alone and overrides the plain term."
)


def terms_page() -> str:
    riders = [TERMS[name] for name in RIDERS]
    others = [term for term in TERMS.values() if term not in riders]
    sections = {
        "## Riders": riders,
        f"## Terms of a base\n\n{_ABOUT_BASES}": [x for x in others if x.bases],
        "## Terms of one rider": [x for x in others if x.riders and not x.bases],
        "## Terms of the contract": [x for x in others if not (x.riders or x.bases)],
    }
    head = "| Term | Meaning | Values | Default |\n|---|---|---|---|\n"
    tables = (f"{title}\n\n{head}{''.join(map(_row, terms))}" for title, terms in sections.items())
    return "\n".join([_INTRODUCTION, *tables])


def _row(term: Term) -> str:
    values = [f"`{word}`" for word in (("yes", "no") if term.form == "flag" else term.choices)]
    values += [str(term.limits).replace("1e+18", "10^18")] if term.limits else []
    riders = f". For {', '.join(f'`{x}`' for x in term.riders)}" if term.riders else ""
    return f"| `{term.name}` | {term.help}{riders} | {', '.join(values)} | {_default(term)} |\n"


def _default(term: Term) -> str:
    if term.default is None or term.default == ():
        return "Needed" if term.name in REQUIRED else ""
    if term.form == "flag":
        return "`yes`" if term.default else "`no`"
    return f"`{term.default}`" if isinstance(term.default, str) else f"{term.default:g}"
