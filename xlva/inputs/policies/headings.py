"""Which column of a table of policies is which."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, short_repr, unknown
from xlva.inputs.column_names import as_typed, place_of
from xlva.inputs.policies.options import BookOptions
from xlva.tabular.cells import key
from xlva.tabular.series import unit_of
from xlva.tabular.text import unaccented

OWN, LIFELIB, GAN_VALDEZ = "xlva", "lifelib", "Gan-Valdez"
DATES = ("birth_date", "issue_date", "maturity_date", "valuation_date")
OTHER_TIMES = ("issue_age", "policy_term", "elapsed_months", "maturity_age")
YEAR_COLUMNS = (
    *("issue_age", "policy_term", "maturity_age"),
    *(name for name, term in ALL_TERMS.items() if term.is_in_years),
)
MOST_TITLE_ROWS = 100

# The name of each column that is not a term of the contract, then its other spellings.
_OWN = """
    id policy_id policy policy_no policy_number pol_id contract_id point_id poind_id recordID
    sex gender
    count policy_count
    riders
    issue_age
    policy_term
    elapsed_months
    maturity_age
    birth_date birth date_of_birth dob born birthday
    issue_date issue date_of_issue issued
    maturity_date maturity date_of_maturity matDate
    valuation_date date_of_valuation currentDate val_date as_of as_of_date as_at
"""
_NAMES = {key(word): line.split()[0] for line in _OWN.splitlines() for word in line.split()}
# These are the same for a whole book.
_NOT_COLUMNS = ("method", "paths", "seed", "as_published")
_NAMES |= {
    key(spelled): name
    for name, term in ALL_TERMS.items()
    for spelled in (name, *term.spellings)
    if name not in _NOT_COLUMNS
}
# Looser spellings, which count only where no other column has the name.
_LIKELY = """
    account contract_value accumulation_value accumulated_value policy_value account_balance
    base guaranteed_amount guarantee_amount guaranteed_base
    premium initial_premium initial_deposit purchase_payment
    term years_to_maturity time_to_maturity years_remaining remaining_years outstanding_term
    count number_of_policies no_of_policies num_policies
    elapsed years_in_force years_since_issue elapsed_years duration_in_force
    elapsed_months duration_mth duration_months duration_in_months months_in_force
    issue_age age_at_issue age_at_entry entry_age
    policy_term original_term term_at_issue
    issue_date entry_date inception_date commencement_date
"""
_LIKELY_NAMES = {key(x): line.split()[0] for line in _LIKELY.splitlines() for x in line.split()}
FUND = re.compile(r"fund(value|fee|num)(\d+)")
_UNIT = re.compile(r"(?<=.)(in)?(years|yrs|pct|percent|bps?|pa|eur|usd|gbp|chf|cad|aud|jpy)$")
_MONTHS = re.compile(r"(?<=.)(in)?(months|mths?)$")
_THOUSANDS = re.compile(r"(?<=.)(in)?(thousands|millions)$")
# The words for each unit, and how many of it make one of ours.
_UNITS_OF_TIME = {
    "months": (r"\b(months?|mths?|monate)\b", 12.0),
    "days": (r"\b(days|tage)\b", 365.25),
    "years": (r"\b(years?|yrs|jahre)\b", 1.0),
}
_UNITS_OF_MONEY = {
    "thousands": (r"\b(thousands?|000s?|1000s?|k|k(eur|usd|gbp|chf)|teur|tsd)\b", 1e-3),
    "millions": (r"\b(millions?|mn|mio|m|m(eur|usd|gbp|chf))$", 1e-6),
}
_MONEY = ("sum_assured", "premium_pp", "av_pp_init", "gbAmt")
_UNITS_OF_RATE = {100: "percent", 1000: "per mille", 10_000: "basis points"}


@dataclass(frozen=True)
class _Layout:
    """`needs` holds, for each thing needed, the sets of columns that would give it."""

    needs: tuple[str, ...]
    # Its own columns, and those of ours that it works out from them.
    columns: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()


_ALL_GIVE = ("age", "term", "premium", "account", "base", "elapsed", *OTHER_TIMES)
_LIFELIB = ("age_at_entry", "policy_term", "sum_assured", "premium_pp")
_GAN_VALDEZ = ("productType", "gbAmt", "baseFee", "riderFee")
_GAN_VALDEZ_GIVES = (
    *("gmdb", "gmab", "gmib", "gmwb", "fee", "fund_fee", "funds", "fund_fees", "count", "credited"),
    *("gmab_term", "renewal", "income_interest", "balance", "withdrawal_rate", "reduction"),
)
LAYOUTS = {
    OWN: _Layout(
        (
            "age or birth_date or issue_age",
            "term or maturity_date or policy_term or maturity_age",
            "premium or account and base",
        )
    ),
    LIFELIB: _Layout(
        _LIFELIB,
        (*_LIFELIB, "duration_mth", "av_pp_init", "premium_type"),
        (*_ALL_GIVE, "birth_date", "maturity_date"),
    ),
    GAN_VALDEZ: _Layout(
        (*_GAN_VALDEZ, *DATES[:3], "rollup", "FundValue1"),
        (*_GAN_VALDEZ, "survivorShip", "gmwbBalance", "wbWithdrawalRate"),
        (*_ALL_GIVE, *_GAN_VALDEZ_GIVES),
    ),
}


@dataclass(frozen=True)
class Unit:
    """`per` of it make a year, a rate of 1 or a unit of money. The options may have `stated` it."""

    name: str = ""
    per: float = 1
    stated: bool = False


@dataclass(frozen=True)
class Headings:
    """
    Attributes:
        texts: The heading of each column, or for one that has none, "column 3".
        places: Where each column that is used is, by our name for it.
        stated: What the option `columns` says after the colon, by our name.
        ignored: The places that the options say mean nothing to us.
    """

    layout: str
    texts: tuple[str, ...]
    places: dict[str, int]
    stated: dict[str, str]
    ignored: frozenset[int]

    def typed(self, name: str) -> str:
        return self.texts[self.places[name]]

    def unit(self, name: str) -> Unit:
        if stated := _unit(name, self.stated.get(name, "")):
            return replace(stated, stated=True)
        return _unit(name, self.typed(name)) or Unit()

    @property
    def unused(self) -> dict[int, str]:
        used = set(self.places.values())
        return {place: text for place, text in enumerate(self.texts) if place not in used}

    def lacks(self) -> str | None:
        """The first thing that the layout needs and no column gives."""
        for need in LAYOUTS[self.layout].needs:
            if not any(set(way.split(" and ")) <= set(self.places) for way in need.split(" or ")):
                return need
        return None


def plain_words(heading: str) -> str:
    """In lower case, with spaces for its punctuation and between the words of camelCase."""
    return re.sub(r"[\W_]+", " ", unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))).strip()


def known_count(row: Sequence[object], options: BookOptions) -> int:
    """How many of the cells are headings: of the layout that fits best, or named in `columns`."""
    texts = [cell for cell in row if isinstance(cell, str)]
    named = {key(theirs) for theirs, _ in options.columns}.intersection(map(key, texts))
    return len(named) + max(_count(texts, layout) for layout in LAYOUTS)


def read_headings(row: Sequence[object], options: BookOptions) -> Headings:
    texts = tuple(_text(cell) or f"column {j}" for j, cell in enumerate(row, 1))
    meant = {place_of(theirs, texts): ours for theirs, ours in options.columns}
    ignored = {j for j, text in enumerate(texts) if key(text) in options.ignore} - meant.keys()
    ignored |= {j for j, ours in meant.items() if key(ours) in ("ignore", "none")}
    said = {j: meant.get(j, text) for j, text in enumerate(texts) if j not in ignored}
    layout = max(LAYOUTS, key=lambda each: _count(said.values(), each))
    stated = _places({j: _stated(said[j], layout) for j in meant if j in said}, texts)
    names = {j: _name(text, layout) for j, text in said.items() if j not in meant}
    places = _places({j: x for j, x in names.items() if x and x not in stated}, texts) | stated
    spare = [place for place, name in names.items() if name is None]
    for place in spare:
        if name := _likely_name(texts[place], layout):
            places.setdefault(name, place)
    # Elsewhere a duration may as well be the term.
    for place in spare if places.keys() & {"issue_age", "policy_term"} and layout == OWN else ():
        if _UNIT.sub("", key(texts[place])) in ("duration", "policyduration"):
            places.setdefault("elapsed", place)
    in_order = dict(sorted(places.items(), key=lambda each: each[1]))
    return Headings(
        layout, texts, in_order, {x: meant[j] for x, j in stated.items()}, frozenset(ignored)
    )


@cache
def spellings_of(layout: str) -> dict[str, str]:
    about = LAYOUTS[layout]
    ours = {spelled: name for spelled, name in _NAMES.items() if name not in about.gives}
    return ours | {key(name): name for name in about.columns}


def _text(cell: object) -> str:
    return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _name(text: str, layout: str) -> str | None:
    spellings, spelled = spellings_of(layout), key(unaccented(text))
    if layout == GAN_VALDEZ and (fund := FUND.fullmatch(spelled)):
        return f"Fund{fund[1].title()}{int(fund[2])}"
    if (name := spellings.get(_MONTHS.sub("", spelled))) in YEAR_COLUMNS:
        return spellings.get(spelled, name)
    if _is_money(name := spellings.get(_THOUSANDS.sub("", spelled), "")):
        return name
    return spellings.get(spelled) or spellings.get(_UNIT.sub("", spelled))


def _likely_name(text: str, layout: str) -> str | None:
    name = _LIKELY_NAMES.get(key(text)) or _LIKELY_NAMES.get(_UNIT.sub("", key(text)))
    return None if name in LAYOUTS[layout].gives else name


def _count(texts: Iterable[str], layout: str) -> int:
    return len({_name(text, layout) or _likely_name(text, layout) for text in texts} - {None})


def _stated(ours: str, layout: str) -> str:
    """The column that `columns` means by "fee" or "fee in per cent"."""
    bare, _, unit = ours.partition(" in ")
    if not (name := _name(bare, layout)):
        raise unknown("In columns, the name", bare, spellings_of(layout).values())
    if unit and not _unit(name, unit):
        raise InputError(
            f"columns has {short_repr(ours)}, whose unit is not known. Times may be in years, "
            "months or days, rates in decimals, percent or bp, and amounts in thousands or "
            "millions."
        )
    return name


def _places(names: dict[int, str], texts: Sequence[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, name in names.items():
        if (first := places.setdefault(name, place)) != place:
            choose = f", or add the option columns={as_typed(texts[place])}:{name} to choose"
            raise InputError(
                f"{short_repr(texts[first])} and {short_repr(texts[place])} are both the column "
                f"{name}. Rename or remove one{choose * (texts[first] != texts[place])}."
            )
    return places


def _is_money(name: str) -> bool:
    return name in _MONEY or (name in ALL_TERMS and ALL_TERMS[name].form == "amount")


def _unit(name: str, text: str) -> Unit | None:
    if (is_money := _is_money(name)) or name in YEAR_COLUMNS:
        units = _UNITS_OF_MONEY if is_money else _UNITS_OF_TIME
        found = (
            Unit(x, per) for x, (said, per) in units.items() if re.search(said, plain_words(text))
        )
        return next(found, None)
    if (per := unit_of(text.replace("_", " "))) > 1:
        return Unit(_UNITS_OF_RATE.get(per, f"parts in {per:,}"), per)
    return Unit("decimals") if "decimal" in text.lower() else None
