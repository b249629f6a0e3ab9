"""The terms of a contract, each declared once.

Settings, options, policy columns, the checks on a `Contract` and the manual all come from here.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np

from xlva.contracts.bases import BASES, LOCKING_IN, RETURN_OF_PREMIUM, ROLLING_UP
from xlva.contracts.riders import RIDERS
from xlva.contracts.timetable import Timetable
from xlva.errors import (
    AGE,
    AMOUNT,
    POSITIVE_AMOUNT,
    YEARS,
    InputError,
    Limits,
    check_choice,
    short_repr,
)
from xlva.numerics.arrays import Array, Lists, Values, plain

LIFE = math.inf
CONTINUOUS = "continuous"

FEE = Limits(0, 0.25, open_high=True, percent=True)
ROLLUP = Limits(-0.25, 0.25, open_low=True, open_high=True, percent=True)
# 1 is far more often a slip for 1% than a year in which everyone leaves.
EXIT_RATE = Limits(0, 1, open_high=True, percent=True)
PERIOD = Limits(0.01, YEARS.high)
_FACTOR = Limits(0, 20, percent=True)

# How a value is written, which picks its reader. A "number" or an "amount" of money may differ
# from contract to contract in a grid or a book, and so may a list of "rates" by policy year
# or a list "by_fund". "bands" are one number, or one for each band of ages.
Form = Literal["number", "amount", "single", "whole", "word", "flag", "rates", "amounts", "by_fund",
               "bands", "life"]  # fmt: skip


@dataclass(frozen=True)
class Term:
    """
    Attributes:
        default: The value that the term has when it is left out. None is for a term that then
            follows from others, as its `help` says.
        choices: The words that it may be, alone or besides a number.
        spellings: Its other names.
        bases: For a term of a base, the kinds of base that have it. `gmdb_rollup` then sets it
            for one rider.
        riders: The riders that use it, if not all do.
        write_rules: For a term that no rider or base reads, what it does to a projection.
    """

    name: str
    form: Form
    default: Any
    help: str
    limits: Limits | None = None
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    spellings: tuple[str, ...] = ()
    bases: tuple[str, ...] = ()
    riders: tuple[str, ...] = ()
    write_rules: Callable[[Timetable, Array], None] | None = None

    @property
    def is_numeric(self) -> bool:
        """Whether it is one number, which may differ from contract to contract."""
        return self.form in ("number", "amount")

    @property
    def is_in_years(self) -> bool:
        return self.limits is not None and self.limits.high in (AGE.high, YEARS.high)

    def checked(self, value: Any) -> Any:
        """The value as a contract keeps it. Raises InputError for one that the term cannot take."""
        if value is None and self.default is None and self.name not in REQUIRED:
            return None
        if self.name == "term":
            return _checked_term(value)
        if self.form == "life":  # The floor above reads it.
            return value
        if self.form == "flag":
            return _checked_flag(self.name, value)
        if self.form == "bands" and isinstance(value, tuple | Mapping) and self.limits:
            return _checked_bands(self.name, value, self.limits)
        if self.limits is None or (self.choices and isinstance(value, str)):
            word = value.lower() if isinstance(value, str) and self.name in RIDERS else value
            check_choice(self.name, word, self.choices)
            return word
        if self.form in ("rates", "amounts", "by_fund"):
            return value if isinstance(value, Lists) else self._checked_list(value, self.limits)
        if self.form == "whole":
            self.limits.check_whole(self.name, value)
            return int(value)
        (self.limits.check_one if self.form == "single" else self.limits.check)(self.name, value)
        return value if type(value) is float else _own_copy(value)

    def is_default(self, value: Any) -> bool:
        """Whether the value says no more than leaving the term out, for every contract."""
        if self.default is None:
            return value is None
        if self.form == "rates":
            return not (value.values.any() if isinstance(value, Lists) else any(value))
        return bool(
            np.all(value == self.default) if type(value) is np.ndarray else value == self.default
        )

    def _checked_list(self, value: Any, limits: Limits) -> tuple[float, ...]:
        value = (value,) if type(value) is float else value
        entries = value if isinstance(value, tuple) else np.atleast_1d(value).tolist()
        if self.form == "rates" and len(entries) > YEARS.high:
            raise InputError(
                f"{self.name} has {len(entries):,} policy years; the limit is {YEARS.high:g}."
            )
        # Beside rates that are plainly decimals, 1 does mean 100%.
        decimals = any(isinstance(entry, float) and 0 < entry < 0.25 for entry in entries)
        for entry in entries:
            if not (decimals and entry == 1 and limits is EXIT_RATE):
                limits.check_one(self.name, entry)
        return tuple(map(float, entries))


REQUIRED = ("premium", "age", "term")

# fmt: off
_DECLARED = [
    Term("premium", "amount", None, "The single premium, which is the principal", POSITIVE_AMOUNT,
         spellings=("single_premium",)),
    Term("age", "number", None, "The age today", AGE, spellings=("attained_age", "current_age")),
    Term("term", "number", None, "The years left from today, or `life`", YEARS,
         spellings=("remaining_term",)),
    Term("account", "amount", None, "The account today. It defaults to the premium", AMOUNT,
         spellings=("account_value", "av", "fund_value")),
    Term("elapsed", "number", 0.0,
         "The years since issue. They set the policy year, but do not roll up `base`", YEARS),
    Term("fee", "number", 0.0, "The insurer's yearly fee, as a share of the account", FEE,
         spellings=("fee_rate",)),
    Term("fund_fee", "number", 0.0, "A further yearly fee, which the insurer does not earn",
         FEE, spellings=("fund_fee_rate",)),
    Term("lapse", "rates", (),
         "The annual probability of surrender. Give one rate, or a rate for each policy year, of "
         "which the last continues", EXIT_RATE, spellings=("lapse_rate",)),
    Term("surrender_charges", "rates", (),
         "The share of the account that the insurer keeps on surrender in each policy year. Later "
         "years have no charge", EXIT_RATE, spellings=("surrender_charge",)),
    Term("frequency", "whole", 1,
         "The number of steps a year. Deaths and lapses are paid at the end of their step, or at "
         "once with `continuous`", Limits(1, 10_000), choices=(CONTINUOUS,)),

    Term("fee_timing", "word", CONTINUOUS, "Whether `fee` is taken continuously or on step dates",
         choices=(CONTINUOUS, "arrears")),
    Term("regular_premium", "amount", 0.0,
         "The further premium each year, paid in equal parts on the step dates before the term",
         AMOUNT),
    Term("reduction", "word", "pro_rata",
         "Whether a withdrawal lowers the other riders' bases in the same proportion as the "
         "account, or by the same amount", choices=("pro_rata", "dollar")),
    Term("joint_age", "number", None,
         "The age of a second, independent life. The contract then ends on the second death",
         Limits(0, AGE.high, open_low=True)),
    Term("joint_mortality", "life", None,
         "The second life's mortality. It defaults to the first life's table, for the same sex"),
    Term("fractional", "word", None,
         "How deaths are spread within a year of age. A table's default is `uniform`",
         choices=("uniform", "constant_force", "balducci")),
    Term("funds", "by_fund", None, "The money in each fund. Its total is the account", AMOUNT),
    Term("fund_fees", "by_fund", None, "The yearly fee of each fund, on top of `fund_fee`", FEE),

    *(Term(name, "word", "none", rider.help.removesuffix("."), spellings=(f"{name}_type",),
           choices=("none", *BASES, RETURN_OF_PREMIUM)) for name, rider in RIDERS.items()),

    Term("base", "amount", None, "The base today. It defaults to the premium", AMOUNT, bases=BASES,
         spellings=("guarantee_base", "benefit_base")),
    Term("rollup", "number", 0.0, "The yearly rate at which the base grows",
         ROLLUP, bases=ROLLING_UP, spellings=("rollup_rate",)),
    Term("ratchet_base", "amount", None,
         "The ratchet's amount today in a `greater` base. It defaults to `base`", AMOUNT,
         bases=("greater",)),
    Term("compounding", "word", CONTINUOUS,
         "How the roll-up compounds. A `simple` roll-up is a share of the principal",
         choices=(CONTINUOUS, "annual", "simple"), bases=ROLLING_UP),
    Term("credited", "word", "continuously", "When the roll-up is added to the base",
         choices=("continuously", "anniversaries"), bases=ROLLING_UP),
    Term("rollup_years", "number", None, "The years from issue until the roll-up ends", YEARS,
         bases=ROLLING_UP),
    Term("cap", "number", None,
         "The multiple of the principal at which the roll-up stops. A base above it is not cut",
         Limits(1, 20, percent=True), bases=ROLLING_UP),
    Term("period", "single", 1.0,
         "The years between lock-ins, counted from issue. 0.0833 is read as a month", PERIOD,
         bases=LOCKING_IN),
    Term("stop_age", "number", None, "The age after which there is no roll-up and no lock-in",
         Limits(0, AGE.high, open_low=True), bases=BASES),
    Term("level", "number", 1.0, "The share of the base that is guaranteed",
         Limits(0, 5, open_low=True, percent=True), bases=BASES, riders=("gmdb", "gmab")),
    Term("benefit_fee", "number", 0.0,
         "The insurer's yearly fee as a share of the base. It is taken from the account on step "
         "dates", FEE, bases=BASES),

    Term("gmab_term", "number", None,
         "The years from today until the GMAB pays, after which the rider and its fee end. It "
         "defaults to `term`", YEARS, riders=("gmab",)),
    Term("renewal", "number", None,
         "The years between further payments of a GMAB that renews. Each payment resets the base "
         "to the account, and the last is at the term", PERIOD, riders=("gmab",)),
    Term("income_rate", "number", None, "The yearly income, as a share of the base",
         Limits(0, 0.5, open_low=True, percent=True), riders=("gmib",)),
    Term("income_interest", "number", None,
         "The continuous interest rate at which the base buys the annuity, in place of "
         "`income_rate`", ROLLUP, riders=("gmib",)),
    Term("withdrawal_rate", "bands", None,
         "The share of the base that is withdrawn each year. Give one rate, or age bands such as "
         "`55:4% 65:5%`, from which `withdrawal_age` picks one",
         Limits(0, 1, open_high=True, percent=True),
         riders=("glwb", "gmwb")),
    Term("withdrawal_age", "number", None,
         "Withdrawals start on the first step date after this age, which defaults to `age`. A "
         "GLWB's roll-up ends at this age", AGE, riders=("glwb", "gmwb")),
    Term("balance", "amount", None, "The amount left to withdraw. It defaults to the base", AMOUNT,
         riders=("gmwb",)),
    Term("annual_amount", "amount", None,
         "The money that is withdrawn each year, in place of `withdrawal_rate`. With neither, the "
         "premium is spread evenly from issue to the term",
         POSITIVE_AMOUNT, riders=("gmwb",)),
    Term("strategy", "amounts", "static",
         "What the holder withdraws: the contractual amount, the most valuable amount, nothing, "
         "or a listed amount on each date", AMOUNT, choices=("static", "optimal", "none"),
         riders=("gmwb",)),
    Term("penalty", "number", 0.0,
         "The insurer's share of any withdrawal above the contractual amount",
         EXIT_RATE, riders=("gmwb",)),
    Term("final", "word", "penalised", "How a penalty bears on the [last payment](withdrawals.md)",
         choices=("penalised", "best"), riders=("gmwb",)),

    Term("behaviour", "word", "static", "How [lapses react](method.md#behaviour) to the market",
         choices=("static", "dynamic", "optimal"), spellings=("behavior",)),
    Term("dynamic_slope", "single", 1.25,
         "How fast lapses fall as the ratio of base to account rises", _FACTOR),
    Term("dynamic_trigger", "single", 1.1,
         "The ratio of base to account at which lapses equal `lapse`", _FACTOR),
    Term("dynamic_floor", "single", 0.5, "The lowest multiplier of `lapse`", _FACTOR),
    Term("dynamic_cap", "single", 1.0, "The highest multiplier of `lapse`", _FACTOR),

    Term("as_published", "flag", False,
         "Whether to keep [a paper's two misprints](validation.md#marquardt-platen-and-jaschke)"),
    Term("method", "word", "auto",
         "Which [engine](method.md#engines) values the contract",
         choices=("auto", "exact", "projection")),
    Term("paths", "whole", None,
         "The number of scenarios in a projection. It defaults to 32,768 for one contract and "
         "4,096 for a book", Limits(1, 10_000_000)),
    Term("seed", "whole", 0, "The seed of a projection's random numbers", Limits(0, 2**32 - 1)),
]
# fmt: on

TERMS = {term.name: term for term in _DECLARED}
DEFAULTS = {name: term.default for name, term in TERMS.items()}
BASE_TERMS = tuple(name for name, term in TERMS.items() if term.bases)
# The terms of a base under the names that set them for one rider, such as gmdb_rollup.
RIDER_TERMS = {
    f"{rider}_{name}": replace(term, name=f"{rider}_{name}", riders=(rider,), spellings=())
    for name, term in TERMS.items()
    for rider in term.riders or RIDERS
    if term.bases
}
ALL_TERMS = TERMS | RIDER_TERMS
DYNAMIC_TERMS = tuple(name for name in TERMS if name.startswith("dynamic_"))


def _own_copy(values: Any) -> Values:
    """One float, or an array that nobody can change."""
    array = np.array(values, float)
    array.flags.writeable = False
    return plain(array)


def _checked_flag(name: str, value: Any) -> bool:
    if isinstance(value, str):
        check_choice(name, value.lower(), ("yes", "no", "true", "false"))
        return value.lower() in ("yes", "true")
    return bool(value)


def _checked_bands(name: str, bands: Any, limits: Limits) -> tuple[tuple[float, float], ...]:
    """Pairs of the age from which a band runs and its rate, or a dict of them."""
    pairs = list(bands.items() if isinstance(bands, Mapping) else bands)
    if not pairs or any(np.shape(pair) != (2,) for pair in pairs):
        raise InputError(f"{name} is {short_repr(bands)}. Give a rate, or a dict of rates by age.")
    ages, rates = zip(*pairs, strict=True)
    AGE.check(f"An age in {name}", ages)
    limits.check(name, rates)
    return tuple(sorted(zip(map(float, ages), map(float, rates), strict=True)))


def _checked_term(term: Any) -> Values:
    if isinstance(term, str):
        check_choice("term", term.lower(), ("life",))
        return LIFE
    if type(term) is float:
        YEARS.check("term", 0 if term == LIFE else term)
        return term
    if isinstance(term, list):
        term = [LIFE if isinstance(t, str) and t.lower() == "life" else t for t in term]
    if term is None:
        raise InputError(f'term is {short_repr(term)} but must be a number of years, or "life".')
    term = np.array(term)
    YEARS.check("term", term[term != LIFE])
    return _own_copy(term)
