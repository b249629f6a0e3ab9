"""The product's inputs. Its riders and their terms come from the Products sheet until changed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from xlva.contracts import RIDERS, TERMS
from xlva.errors import Limits
from xlva.workbooks.sheets import policy
from xlva.workbooks.toolkit.inputs import Choice, Input, ListedIn, Number, Settings
from xlva.workbooks.toolkit.styles import GENERAL, PERCENT

NONE = "None"
_ROLLING_UP = ("Roll-up", "Greater", "Stacked")
_LOCKING_IN = ("Ratchet", "Reset", "Greater", "Stacked")
_KINDS = Choice((NONE, "Return of premium", "Roll-up", *_LOCKING_IN))
_LIVING = [rider for rider in RIDERS if rider != "gmdb"]


@dataclass(frozen=True)
class ProductTerm:
    """`entry` names the cell of the value in use, and its own value stands in for a blank."""

    setting: str
    entry: Input

    @property
    def listed(self) -> str:
        """The formula for the chosen product's own value."""
        return f"INDEX(ProductTerms, {PRODUCT_TERMS.index(self) + 1}, ProductNumber)"

    @property
    def change(self) -> Input:
        """The cell in which users change it."""
        return replace(self.entry, name=f"{self.entry.name}Change", value=None, required=False)


def has_rider(riders: Iterable[str]) -> str:
    return "OR({})".format(", ".join(f'{rider.title()}Base<>"{NONE}"' for rider in riders))


def _has_kind(riders: Iterable[str], kinds: Iterable[str]) -> str:
    return "OR({})".format(", ".join(f'{x.title()}Base="{kind}"' for x in riders for kind in kinds))


# The named conditions under which a term applies.
CONDITIONS = {
    "DeathRollsUp": _has_kind(["gmdb"], _ROLLING_UP),
    "LivingRollsUp": _has_kind(_LIVING, _ROLLING_UP),
    "RollsUp": "OR(DeathRollsUp, LivingRollsUp)",
    "LocksIn": _has_kind(RIDERS, _LOCKING_IN),
    "BaseMoves": "OR(RollsUp, LocksIn)",
    **{f"Has{rider.title()}": has_rider([rider]) for rider in ("gmdb", "gmab", "gmib")},
    "HasLiving": has_rider(_LIVING),
    "Withdraws": has_rider(["glwb", "gmwb"]),
}


def _limits(setting: str) -> Limits:
    limits = TERMS[setting.removeprefix("gmdb_").replace("gmab_level", "level")].limits
    assert limits is not None
    return limits


def _rider(rider: str, note: str) -> ProductTerm:
    entry = Input(f"{rider.title()}Base", rider.upper(), NONE, _KINDS, note, required=True)
    return ProductTerm(rider, entry)


def _term(
    setting: str,
    name: str,
    label: str,
    note: str,
    applies: str,
    blank: float | str | None = None,
    rule: Choice | Number | None = None,
) -> ProductTerm:
    rule = rule or Number(_limits(setting), or_text="none")
    shown = PERCENT if isinstance(rule, Number) and rule.limits.percent else GENERAL
    entry = Input(name, label, blank, rule, note, number_format=shown, unused_if=f"NOT({applies})")
    return ProductTerm(setting, entry)


_SHARED = {entry.name: entry for entry in (*policy.CONTRACT, *policy.MARKET)}

# fmt: off
RIDER_TERMS = (
    _rider("gmdb", "Death benefit: at least the base"),
    _rider("gmab", "Accumulation benefit: a top-up to the base"),
    _rider("gmib", "Income benefit: the annuity that the base buys"),
    _rider("glwb", "Withdrawals for life, even from an empty account"),
    _rider("gmwb", "Withdrawals until the premium is returned"),
    ProductTerm("term", replace(_SHARED["Term"], value="life", note='In years, or "life"')),
)
OTHER_TERMS = (
    _term("gmdb_benefit_fee", "DeathFee", "GMDB benefit fee",
          "A year, as a share of its base", "HasGmdb", 0),
    _term("benefit_fee", "LivingFee", "Living benefit fee",
          "A year, on the base of each other rider", "HasLiving", 0),
    _term("gmdb_rollup", "DeathRollup", "GMDB roll-up",
          "Growth of its base a year", "DeathRollsUp", 0),
    _term("rollup", "LivingRollup", "Living benefit roll-up",
          "Growth of the other bases a year, or the bonus", "LivingRollsUp", 0),
    _term("compounding", "Compounding", "Compounding", "Simple interest is on the premium",
          "RollsUp", "continuous", Choice(("continuous", "annual", "simple"))),
    _term("credited", "Credited", "Roll-up is credited", "When the roll-up is added to the base",
          "RollsUp", "continuously", Choice(("continuously", "anniversaries"))),
    _term("rollup_years", "RollupYears", "Roll-up ends after", "Years from issue", "RollsUp"),
    _term("cap", "RollupCap", "Roll-up ends at", "A share of the premium, such as 200%", "RollsUp"),
    _term("period", "LockInPeriod", "Lock-in period", "Years between ratchets or resets",
          "LocksIn", 1),
    _term("stop_age", "StopAge", "Stop age", "No roll-up or lock-in after this age", "BaseMoves"),
    _term("gmab_term", "GmabTerm", "GMAB pays after", "Years; blank pays at the term", "HasGmab"),
    _term("gmab_level", "GmabLevel", "GMAB level", "The share of its base that is guaranteed",
          "HasGmab", 1),
    _term("income_rate", "IncomeRate", "Income rate", "The GMIB's yearly income, on its base",
          "HasGmib"),
    _term("withdrawal_rate", "WithdrawalRate", "Withdrawal rate",
          "Of the base a year, or age bands as 55:4% 65:5%", "Withdraws",
          rule=Number(_limits("withdrawal_rate"), or_text="bands such as 55:4% 65:5%")),
    _term("withdrawal_age", "WithdrawalAge", "Withdrawals from age",
          "Blank starts them at once", "Withdraws"),
)
PRODUCT_TERMS = (*RIDER_TERMS, *OTHER_TERMS)

PRODUCT = Input("ProductName", "Product", None, ListedIn("ProductNames"),
                "One of those on the Products sheet", required=True)
POLICY = (_SHARED["Premium"], replace(_SHARED["Age"], value=62, note="At issue"), _SHARED["Sex"])
CHARGES = (
    replace(_SHARED["Fee"], label="Account fee", value=0),
    replace(_SHARED["FundFee"], value=0.015),
    replace(_SHARED["SurrenderCharges"], value=None),
    replace(_SHARED["Lapse"], value=0.03),
    Input("Behaviour", "Lapses are", "static", Choice(("static", "dynamic")),
          "Dynamic lapses fall as the guarantee gains value", required=True),
    replace(_SHARED["PaymentFrequency"], rule=Choice(("yearly", "quarterly", "monthly"))),
    Input("Paths", "Scenarios", 8192, Number(_limits("paths")),
          "More are slower, with a smaller numerical error", number_format="#,##0"),
    Input("MoreTerms", "More terms", None, Settings(), "Any others, as joint_age=59; renewal=10"),
)
# The first sheet shows all three models, so none of these is greyed out.
MARKET = (
    replace(policy.MODEL_INPUT, note="For the charts and the other sheets"),
    replace(_SHARED["Interest"], value=0.04),
    *(replace(entry, unused_if="") for entry in policy.MARKET[1:]),
)
# The setting that each input stands for.
SETTINGS = {
    "premium": "Premium", "age": "Age", "fee": "Fee", "fund_fee": "FundFee",
    "surrender_charges": "SurrenderCharges", "lapse": "Lapse", "behaviour": "Behaviour",
    "frequency": "PaymentFrequency", "paths": "Paths",
    **{term.setting: term.entry.name for term in PRODUCT_TERMS},
}
# fmt: on


def starting_age(age: str) -> str:
    """Withdrawals cannot start before issue, so an older buyer gets the band of that age."""
    return f'IF(WithdrawalAge="", "", MAX(WithdrawalAge, {age}))'


def price(output: str, market: str = "Market", mortality: str = "Mortality", vary: str = "") -> str:
    """
    >>> price('"net"', vary='"age", B9')
    'VA_PRICE(Contract, Market, Mortality, "net", "age", B9)'
    """
    return f"VA_PRICE({', '.join(filter(None, ('Contract', market, mortality, output, vary)))})"
