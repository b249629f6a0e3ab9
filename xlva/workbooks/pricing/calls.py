"""The template's inputs, and the calls that value them."""

from dataclasses import replace

from xlva.contracts.terms import PERIOD
from xlva.workbooks.sheets import policy
from xlva.workbooks.toolkit.inputs import Choice, Input, Number

BOTH = "Both"
NO_ROLLUP = 'OR(BaseKind="Ratchet", BaseKind="Reset")'

_KINDS = Choice(("Roll-up", "Ratchet", "Reset", "Greater"))
# fmt: off
_KIND = Input("BaseKind", "Kind of base", "Roll-up", _KINDS,
              "Greater is the greater of roll-up and ratchet", required=True)
_PERIOD = Input("LockInPeriod", "Lock-in period", 1, Number(PERIOD),
                "Between ratchets or resets, from issue", unit="years", required=True,
                unused_if='BaseKind="Roll-up"')
# fmt: on


def _with_base(entry: Input) -> tuple[Input, ...]:
    if entry.name != "Rollup":
        return (entry,)
    return _KIND, replace(entry, unused_if=NO_ROLLUP), _PERIOD


BLOCKS = {
    heading: tuple(each for entry in inputs for each in _with_base(entry))
    for heading, inputs in policy.INPUTS.items()
}


def call(rider: str, output: str, **instead: str) -> str:
    """As `policy.call`, with no roll-up for a base that has none. `rider` may be `BOTH`."""
    if rider == BOTH:
        return f'VA_PRICE(BothRiders, {instead.get("market", "Market")}, Mortality, "{output}")'
    return policy.call(rider, output, **{"rollup": "RollupUsed", **instead})
