"""Several causes of leaving, each with its rates and its benefit."""

import math

from xlva.contracts import EXIT_RATE, GUARANTEES, Guarantee
from xlva.contracts.guarantees import guarantee_of
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.contracts import read_policy
from xlva.inputs.mortality import read_any_cause
from xlva.inputs.settings import Settings
from xlva.lives import ConstantForce, Life
from xlva.tabular.cells import Cell, Cells, Rows, as_number, filled, is_default, key, rows_of

# The guarantee, the rates and the share.
Terms = tuple[Guarantee | None, Life | None, float]

_GUARANTEE = ("guarantee", "period", "compounding")
_SHARES = {"account": 1.0, "none": 0.0}
_HEADINGS = ("benefit", "benefits", "pays")


def read_decrements(cells: Cells, table: Cells, fractional: str | None) -> dict[str, Terms]:
    """From rows of name, rates and benefit. Blank rates are the column of that name in `table`."""
    rows = tuple(row for row in rows_of("decrements", cells) if any(c is not None for c in row))
    if rows and key(str(rows[0][-1])) in _HEADINGS:
        rows = rows[1:]
    if not rows or len(rows[0]) != 3:
        raise InputError("decrements must have three columns. Select name, rates and benefit.")
    by_age = rows_of("table", table)
    columns = {} if is_default(by_age) else _by_heading(filled(by_age))
    benefits: dict[str, Terms] = {}
    for name, rates, pays in rows:
        if not isinstance(name, str) or key(name) in map(key, benefits):
            raise InputError(
                f"decrements has a row named {short_repr(name)}. Give each its own name."
            )
        with naming(f"decrements ({name})"):
            source = columns.pop(key(name), None) if rates is None else rates
            life = None if source is None else read_rates(source)
            if life and fractional:
                life = life.between_birthdays(fractional)
            benefits["maturity" if key(name) == "maturity" else name] = _benefit(pays, life)
    if columns:
        raise InputError(
            f"table has a column {short_repr(next(iter(columns)))} that no decrement uses. Leave "
            "it out, or add a row of that name with blank rates."
        )
    return benefits


def read_rates(source: Cells) -> Life:
    """Any mortality, or one annual probability for all ages. SOA tables' numbers are whole."""
    chance = as_number(float(source) if type(source) is int else source)
    if chance is None or (chance > 1 and chance.is_integer() and "%" not in str(source)):
        return read_any_cause(source)
    EXIT_RATE.check_one("rates", chance)
    return ConstantForce(-math.log1p(-chance))


def _by_heading(rows: Rows) -> dict[str, Rows]:
    """Each column of q, beside the ages. Units in a heading, as in "death (%)", stay with it."""
    names = [key(str(cell).partition("(")[0]) for cell in rows[0][1:]]
    if not names or len(set(names)) < len(names):
        raise InputError("table needs ages, then a column of q under each decrement's own name.")
    return {name: tuple((row[0], row[j]) for row in rows) for j, name in enumerate(names, 1)}


def _benefit(cell: Cell, life: Life | None) -> Terms:
    if key(str(cell)) in ("ratchet", "reset"):
        cell = f"guarantee={cell}"
    if not isinstance(cell, str) or ("=" not in cell and key(cell) not in _SHARES):
        raise InputError(
            f"The benefit is {'blank' if cell is None else short_repr(cell)}. "
            'Enter "account", "none", or settings such as "rollup=0", "rollup=2%; share=50%" or '
            '"guarantee=ratchet".'
        )
    if "=" not in cell:
        return None, life, _SHARES[key(cell)]
    settings = Settings(((cell,),), ("rollup", "share", *_GUARANTEE))
    share = settings.number("share") if "share" in settings else 1.0
    if list(settings) == ["share"]:
        return None, life, share
    options = {name: settings.one(name) for name in settings if name in _GUARANTEE}
    if "guarantee" in options:
        settings.choice("guarantee", GUARANTEES)
    rollup = settings.one("rollup") if "rollup" in settings else None
    # A guarantee is read exactly as VA_GMDB reads it.
    contract, _ = read_policy("GMDB", 1, 0, 1, "none", rollup, None, None, options)
    return guarantee_of(contract.bases["gmdb"]), life, share
