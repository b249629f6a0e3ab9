"""Which column of a table of policies is which."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, short_repr
from xlva.tabular.cells import key
from xlva.tabular.series import unit_of
from xlva.tabular.text import words_of

OWN, LIFELIB, GAN_VALDEZ = "xlva", "lifelib", "Gan-Valdez"
DATES = ("birth_date", "issue_date", "maturity_date", "valuation_date")
MOST_TITLE_ROWS = 100

# The name of each column that is not a term of the contract, then its other spellings.
_OWN = """
    id policy_id policy policy_no policy_number pol_id contract_id point_id poind_id recordID
    sex gender
    count policy_count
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
# A heading that is merely like one of these is refused. For rarer terms it must be very like.
_USUAL = {"premium", "age", "term", "account", "base", "elapsed", "gmdb", "gmab", "rollup",
          "period", "fee", "fund_fee", "lapse"}  # fmt: skip
_FUND = re.compile(r"fund(value|fee|num)(\d+)")
_UNIT = re.compile(r"(?<=.)(in)?(years|yrs|pct|percent|bps?|pa|eur|usd|gbp|chf|cad|aud|jpy)$")
# Columns that resemble ours by chance, and last words that make a column a label.
_UNRELATED = {"country", "county", "date", "rate", "state", "agent", "fund"}
_LABELS = {"name", "number", "no", "id", "code", "currency", "type", "status", "band", "group"}
# Words that may well stand for one of our columns.
_HINTS = {
    "guarantee": "gmdb",
    "rider": "gmdb",
    "deathbenefit": "gmdb",
    "maturitybenefit": "gmab",
    "gmmb": "gmab",
    "duration": "elapsed",
    "weight": "count",
}
_STANDS_FOR = dict(zip(DATES, ("age", "elapsed", "term"), strict=False))
_STANDS_FOR |= {number: day for day, number in _STANDS_FOR.items()}


@dataclass(frozen=True)
class _Layout:
    """`needs` holds, for each thing needed, the sets of columns that would give it."""

    needs: tuple[str, ...]
    # Its own columns, and those of ours that it works out from them.
    columns: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()


_ALL_GIVE = ("age", "term", "premium", "account", "base", "elapsed")
_LIFELIB = ("age_at_entry", "policy_term", "sum_assured", "premium_pp")
_GAN_VALDEZ = ("productType", "gbAmt", "baseFee", "riderFee")
LAYOUTS = {
    OWN: _Layout(("age or birth_date", "term or maturity_date", "premium or account and base")),
    LIFELIB: _Layout(
        _LIFELIB, (*_LIFELIB, "duration_mth", "av_pp_init", "premium_type"), (*_ALL_GIVE, *DATES)
    ),
    GAN_VALDEZ: _Layout(
        (*_GAN_VALDEZ, *DATES[:3], "rollup", "FundValue1"),
        (*_GAN_VALDEZ, "survivorShip"),
        (*_ALL_GIVE, "gmdb", "gmab", "fee", "fund_fee", "count"),
    ),
}


@dataclass(frozen=True)
class Headings:
    """Where each column is, by name, and how it is headed."""

    layout: str
    places: dict[str, int]
    typed: dict[str, str]
    ignored: list[str]

    def unit(self, name: str) -> int:
        return unit_of(self.typed[name].replace("_", " "))


def known_count(row: Sequence[object]) -> int:
    """How many of the cells are headings of the layout that fits best."""
    return max(len(set(_names(row, layout)) - {None}) for layout in LAYOUTS)


def read_headings(row: Sequence[object], ignore: Collection[str]) -> Headings:
    """`ignore` holds the keys of headings that the user says mean nothing to us."""
    texts = ["" if cell is None or key(str(cell)) in ignore else str(cell) for cell in row]
    layout = max(LAYOUTS, key=lambda each: len(set(_names(texts, each)) - {None}))
    places: dict[str, int] = {}
    others = []
    for place, (text, name) in enumerate(zip(texts, _names(texts, layout), strict=True)):
        if name is None:
            others += [text] if text else []
        elif name in places:
            raise InputError(
                f"{short_repr(texts[places[name]])} and {short_repr(text)} are both the column "
                f"{name}. Rename or remove one."
            )
        else:
            places[name] = place
    for text in others:
        _check_unknown(text, layout, places)
    for need in LAYOUTS[layout].needs:
        if not any(set(way.split(" and ")) <= set(places) for way in need.split(" or ")):
            found = ", ".join(filter(None, texts[:20]))
            raise InputError(f"There is no column {need}. Add it. The headings are: {found}.")
    return Headings(layout, places, {name: texts[j] for name, j in places.items()}, others)


def _spellings(layout: str) -> dict[str, str]:
    about = LAYOUTS[layout]
    ours = {spelled: name for spelled, name in _NAMES.items() if name not in about.gives}
    return ours | {key(name): name for name in about.columns}


def _names(row: Sequence[object], layout: str) -> list[str | None]:
    spellings = _spellings(layout)

    def name(spelled: str) -> str | None:
        if layout == GAN_VALDEZ and (fund := _FUND.fullmatch(spelled)):
            return f"Fund{fund[1].title()}{int(fund[2])}"
        return spellings.get(spelled) or spellings.get(_UNIT.sub("", spelled))

    return [name(key(cell)) if isinstance(cell, str) else None for cell in row]


def _check_unknown(text: str, layout: str, found: Collection[str]) -> None:
    """Refuse a heading that may be meant for a column that is otherwise absent."""
    spelled, words = key(text), words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    remedy = f"add the option ignore={text}"
    if spelled in _UNRELATED or (len(words) > 1 and words[-1] in _LABELS):
        return
    every = _spellings(layout)
    spellings = {x: name for x, name in every.items() if name in _USUAL or name not in ALL_TERMS}
    if layout == GAN_VALDEZ:  # A fund's value without its fee, or its fee without its value
        numbers = {fund[2] for name in found if (fund := _FUND.fullmatch(key(name)))}
        funds = [f"Fund{part}{n}" for n in numbers for part in ("Value", "Fee")]
        spellings |= {key(name): name for name in funds}
    hints = {word: name for word, name in _HINTS.items() if name in spellings}
    if "gmab" in found or "gmdb" in found:
        hints = {word: name for word, name in hints.items() if word not in ("guarantee", "rider")}
    names = spellings | hints
    # Of the other spellings, short ones are near too many words.
    near = [each for each, name in names.items() if len(each) > 5 or each == key(name)]
    meant = [
        *get_close_matches(spelled, [*near, *hints], n=1, cutoff=0.74),
        *get_close_matches(spelled, every.keys() - spellings.keys(), n=1, cutoff=0.9),
        *(each for each in near if sorted(each) == sorted(spelled)),
    ] or [word for word in words if word == names.get(word) or word in hints]
    for name in ((every | names)[each] for each in meant):
        if name not in (*found, "id") and _STANDS_FOR.get(name) not in found:
            raise InputError(
                f"The column {short_repr(text)} is not known. If it is {name}, head it so; "
                f"if not, {remedy}."
            )
