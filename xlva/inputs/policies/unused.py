"""Accounts for the columns whose headings leave a doubt, by those headings and by their values.

No default may stand in while an unused column could be that figure.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache

import numpy as np

from xlva.contracts import RIDERS
from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, short_repr
from xlva.inputs.column_names import as_typed, place_of
from xlva.inputs.policies.calendar import MOST
from xlva.inputs.policies.headings import (
    DATES,
    FUND,
    GAN_VALDEZ,
    LAYOUTS,
    Headings,
    plain_words,
    spellings_of,
)
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.riders import is_no, kind_named, read_cell, riders_named
from xlva.numerics.arrays import Array
from xlva.tabular.cells import Cell, as_number, key
from xlva.tabular.dates import is_written_date
from xlva.tabular.numerals import CURRENCY_SIGNS, could_be_thousands
from xlva.tabular.series import has_unit

# Some cells of the column at a place, from the same rows for every column.
Sample = Callable[[int], list[Cell]]

# A heading that is merely like one of these is refused. For rarer terms it must be very like.
_USUAL = {"premium", "age", "term", "account", "base", "elapsed", "gmdb", "gmab", "rollup",
          "period", "fee", "fund_fee", "lapse"}  # fmt: skip
# Terms whose names are everyday words, which other systems use for other things.
_EVERYDAY = {"level", "cap", "balance", "final", "strategy", "penalty", "funds", "renewal",
             "reduction", "credited", "annual_amount", "riders"}  # fmt: skip
# Columns that resemble ours by chance, and last words that make a column a label.
_UNRELATED = {"country", "county", "date", "rate", "state", "agent", "fund", "issuer"}
_LABEL = re.compile(r" (name|number|no|nr|id|code|currency|type|status|band|group)$")
# Headings under which amounts, rates and dates are plainly none of ours.
_HARMLESS = re.compile(
    r"\b(id|no|nr|num|number|code|key|ref\w*|row|index|unnamed|zip\w*|post ?code|plz|phone|agent"
    r"|branch|broker|salary|income|commission|tax\w*|score|loan|expenses?|prem\w*|paid|updated?"
    r"|modified|created|extract\w*|run|report\w*|last|next|timestamp|q|qx|mortality|discount"
    r"|share|allocation|reinsur\w+|net|delta|customer|client|\w*holder|owner|member|withdraw\w+"
    r"|prior|previous|opening|renewal|expiry)\b"
)
# Words that may well stand for one of our columns, whatever it holds.
_HINTS = {
    "guarantee": "gmdb",
    "rider": "gmdb",
    "deathbenefit": "gmdb",
    "maturitybenefit": "gmab",
    "gmmb": "gmab",
    "duration": "elapsed",
}
# And those that may where it holds numbers.
_HINTS_OF_NUMBERS = {
    "count": r"^(n|lives|pols|anzahl|weights?)$|\bpolicies\b",
    "account": r"\b(acc\w*|fund|contract|policy|cash|surrender|market|current) (val|bal)"
    r"|^(balance|value|funds|av|mv|aum|nav)\b|guthaben|fondswert",
    "base": r"\bsum (as|in)sured|guarantee|\b(benefit|face|gm.b) (amount|value)|benefit$|garantie",
    "fee": r"(?<!surrender )\b(charge|fee)s?\b|^(m e|m and e|mer|amc|ter)\b|gebuhr|kosten",
    "lapse": r"(surrender|termination) rate|persistency|storno",
    "rollup": r"(growth|bonus|accumulation|guaranteed) rate",
    "elapsed": r"in ?force|since issue|(policy|issue|entry) year|year of issue|^dur\b|vintage",
    "surrender_charges": r"penalty|cdsc",
}
_SAME_FIGURE = (
    {"age", "birth_date", "issue_age"},
    {"elapsed", "issue_date", "elapsed_months"},
    {"term", "maturity_date", "policy_term", "maturity_age"},
)
_START = re.compile(r"start|effective|begin|incept|commenc|purchase|contract|policy|sale|sign")
_NAMES_A_RIDER = re.compile(r"(?i)\bg(m[amiw]|lw)b")
_HINTS_AT_A_RIDER = re.compile(
    r"(?i)(maturity|accumulation|withdrawal|income)( benefit| guarantee)|^(maturity|accumulation"
    r"|[amiw]b(rp|ru|su)?)$"
)
_OUT_OF_FORCE = re.compile(r"lapsed|surrendered|dead|deceased|matured|terminated|cancell?ed")


def accounted_for(
    headings: Headings, sample: Sample, options: BookOptions
) -> tuple[Headings, list[str]]:
    """The headings as the values bear them out, and notes on the columns that are not used."""
    table = _Table(headings, cache(sample), options)
    places = {name: j for name, j in headings.places.items() if table.is_ours(name)}
    table = replace(table, headings=replace(headings, places=places))
    products = list(filter(table.names_riders, table.doubtful))
    if products and "riders" not in places and headings.layout != GAN_VALDEZ:
        table = replace(table, headings=replace(headings, places=places | {"riders": products[0]}))
    if need := table.headings.lacks():
        raise InputError(
            f"There is no column {need}. Add it, or say which it is with an option such as "
            f"columns=HEADING:{need.split()[0]}. The headings are: "
            f"{', '.join(headings.texts[:20])}."
        )
    for place in table.doubtful:
        if name := table.meant_by_heading(place) or table.meant_by_values(place):
            raise InputError(
                f"The column {short_repr(headings.texts[place])} is not known, but could be "
                f"{name}. {_remedy(headings.texts[place], name)}"
            )
    return table.headings, list(table.notes())


def _remedy(heading: str, name: str) -> str:
    typed = as_typed(heading)
    if name == "riders":
        return (
            "Name each policy's riders in columns such as gmdb and gmab, or all policies' in an "
            f"option such as gmab=rollup. If it does not tell of them, add ignore={typed}."
        )
    return f"If it is, add the option columns={typed}:{name}; if not, add ignore={typed}."


@dataclass(frozen=True)
class _Table:
    headings: Headings
    sample: Sample
    options: BookOptions

    @property
    def doubtful(self) -> list[int]:
        return [j for j in self.headings.unused if j not in self.headings.ignored]

    def is_ours(self, name: str) -> bool:
        """Whether a column that bears one of our names means what we mean by it."""
        if name in self.headings.stated:
            return True
        place, heading = self.headings.places[name], self.headings.typed(name)
        if name in RIDERS and name not in _USUAL:
            return not all(map(is_no, self._cells(place)))
        if name == "riders":
            return self.names_riders(place)
        if name not in _EVERYDAY or name not in ALL_TERMS:
            return True
        cells = self._cells(place)
        if not self._has_rider_for(name):
            return False
        if not cells or any(_reads(name, cell, self.headings.unit(name).per) for cell in cells):
            # Small whole numbers are likelier to be grades or counts than multiples or amounts.
            numbers = set(map(as_number, cells))
            are_small = bool(numbers) and numbers <= set(range(50))
            if not (are_small and (name == "funds" or (name == "level" and numbers != {1}))):
                return True
        elif not any(as_number(cell) for cell in cells):
            return False
        raise InputError(
            f"The column {short_repr(heading)} holds {short_repr(cells[-1])}, so it may not be the "
            f"term {name}. {_remedy(heading, name)}"
        )

    def names_riders(self, place: int) -> bool:
        cells = set(self._cells(place))
        return bool(cells) and sum(bool(riders_named(x)) for x in cells) > len(cells) / 2

    def meant_by_heading(self, place: int) -> str | None:
        text = self.headings.texts[place]
        spelled, words = key(text), plain_words(text)
        if spelled in (*_UNRELATED, *RIDERS) or _LABEL.search(words):
            return None
        every, found = spellings_of(self.headings.layout), self.headings.places
        names = {x: name for x, name in every.items() if name in _USUAL or name not in ALL_TERMS}
        # A fund's value without its fee, or its fee without its value
        numbers = {fund[2] for name in found if (fund := FUND.fullmatch(key(name)))}
        funds = [f"Fund{part}{n}" for n in numbers for part in ("Value", "Fee")]
        names |= {key(name): name for name in funds}
        hints = {word: name for word, name in _HINTS.items() if name in names}
        if found.keys() & {"riders", *RIDERS}:
            hints = {x: name for x, name in hints.items() if x not in ("guarantee", "rider")}
        rare = [x for x in every.keys() - names.keys() if x != spelled]
        names |= hints
        # Of the other spellings, short ones are near too many words.
        near = [each for each, name in names.items() if len(each) > 5 or each == key(name)]
        meant = [
            *get_close_matches(spelled, [*near, *hints], n=1, cutoff=0.74),
            *get_close_matches(spelled, rare, n=1, cutoff=0.9),
            *(each for each in near if sorted(each) == sorted(spelled)),
        ] or [word for word in words.split() if word == names.get(word) or word in hints]
        likely = [(every | names)[each] for each in meant]
        if np.nan_to_num(self._numbers(place)).any():
            hinted = (x for x, pattern in _HINTS_OF_NUMBERS.items() if re.search(pattern, words))
            likely += (x for x in hinted if self._takes_default(x) and self._suits(place, x))
        absent = [x for x in likely if x not in ("id", "riders") and self._is_absent(x)]
        return max(absent, key=lambda name: self._suits(place, name), default=None)

    def meant_by_values(self, place: int) -> str | None:
        cells, words = self._cells(place), plain_words(self.headings.texts[place])
        if not cells or self.headings.layout == GAN_VALDEZ:
            return None
        if all(map(self._takes_default, ("riders", *RIDERS))):
            is_product = re.search(r"product|plan|benefit|rider|guarantee", words)
            patterns = [_NAMES_A_RIDER, _HINTS_AT_A_RIDER] if is_product else [_NAMES_A_RIDER]
            if any(each.search(str(cell)) for each in patterns for cell in set(cells)):
                return "riders"
            if any(kind_named(cell) and key(str(cell)) != "rollup" for cell in set(cells)):
                return "gmdb"
        if _HARMLESS.search(words) or _LABEL.search(words):
            return None
        if self._is_like_amounts(place):
            names = (
                ["account"]
                if re.search(_HINTS_OF_NUMBERS["account"], words)
                else ["account", "base"]
            )
            return next(filter(self._takes_default, names), None)
        if self._is_like_rates(place) and self._takes_default("fee"):
            return "fee"
        says_other_date = "date" in words.split() and not _START.search(words)
        is_dated = not says_other_date and all(map(is_written_date, cells))
        return "issue_date" if is_dated and self._takes_default("elapsed") else None

    def notes(self) -> Iterator[str]:
        texts = self.headings.texts
        labels = {place_of(heading, texts, "by") for heading in self.options.by}
        unused = [
            text
            for j, text in self.headings.unused.items()
            if j not in labels and (text != f"column {j + 1}" or self._cells(j))
        ]
        if unused:
            yield f"These columns are not used: {', '.join(unused)}."
        for place in self.doubtful:
            words, heading = plain_words(texts[place]), short_repr(texts[place])
            cells = sorted(set(map(str, self._cells(place))))
            if gone := [cell for cell in cells if _OUT_OF_FORCE.fullmatch(cell.lower())]:
                yield f"Caution: {heading} holds {gone[0]!r}, but every row is valued as in force."
            elif re.search(r"\b(currency|ccy)\b", words) and len(cells) > 1:
                yield f"Caution: {heading} holds {cells[0]} and {cells[1]}, which are added up."
        for name in self.headings.places:
            if name in ALL_TERMS and not self._has_rider_for(name):
                riders = " or ".join(ALL_TERMS[name].riders)
                yield f"Caution: {name} has no effect, since no column or option gives a {riders}."
        for name in sorted(self.headings.places.keys() & _EVERYDAY - self.headings.stated.keys()):
            typed = self.headings.typed(name)
            yield (
                f"The column {short_repr(typed)} is taken as {name}. If it means something else, "
                f"add the option ignore={as_typed(typed)}."
            )

    def _has_rider_for(self, name: str) -> bool:
        given = {*self.headings.places, *self.options.terms, *LAYOUTS[self.headings.layout].gives}
        riders = ALL_TERMS[name].riders
        return (
            not riders
            or "riders" in given
            or bool((given & RIDERS.keys() or {"gmdb"}) & set(riders))
        )

    def _suits(self, place: int, name: str) -> bool:
        """Whether the column's values are of the kind that this figure has."""
        cells, numbers = self._cells(place), self._numbers(place)
        if name in DATES:
            return any(map(is_written_date, cells))
        if name not in ALL_TERMS or name == "elapsed":  # Which a year of issue would give
            return True
        if ALL_TERMS[name].form == "word" or np.isnan(numbers).all():
            return any(_reads(name, cell, 1) for cell in cells)
        return bool(
            np.nanmax(numbers) > 1
            if ALL_TERMS[name].form == "amount"
            else np.nanmax(numbers) < 1000
        )

    def _is_absent(self, name: str) -> bool:
        alike = next((names for names in _SAME_FIGURE if name in names), {name})
        return not alike & self.headings.places.keys()

    def _takes_default(self, name: str) -> bool:
        given = (*self.options.terms, *LAYOUTS[self.headings.layout].gives)
        return self._is_absent(name) and name not in given

    def _cells(self, place: int) -> list[Cell]:
        return [cell for cell in self.sample(place) if cell is not None]

    def _numbers(self, place: int) -> Array:
        return np.array([_size(cell) for cell in self.sample(place)], float)

    def _is_like_amounts(self, place: int) -> bool:
        """Whether it keeps near the premium, and is no copy of an amount that is used."""
        places, own = self.headings.places, self._numbers(place)
        if not np.any(own > 0):
            return False
        amounts = [self._numbers(places[x]) for x in ("premium", "account", "base") if x in places]
        if not amounts or re.search(r"\b(year|date)\b", plain_words(self.headings.texts[place])):
            return False
        known = (own > 0) & (amounts[0] > 0)
        if any(np.array_equal(own[known], each[known]) for each in amounts):
            return False
        return bool(np.mean(abs(np.log(own[known] / amounts[0][known])) < np.log(5)) > 0.7)

    def _is_like_rates(self, place: int) -> bool:
        numbers, cells = self._numbers(place), self._cells(place)
        if "%" in self.headings.texts[place] and not any(map(has_unit, cells)):
            numbers = numbers / 100
        numbers = numbers[numbers > 0]
        return numbers.size > 0 and bool(np.mean(numbers <= 0.05) >= MOST)


def _size(cell: Cell) -> float | None:
    """The number, if any, taking 82,500 for thousands."""
    if isinstance(cell, str):
        cell = cell.strip(CURRENCY_SIGNS)
        cell = re.sub("[.,]", "", cell) if could_be_thousands(cell) else cell
    return as_number(cell)


def _reads(name: str, cell: Cell, per: float) -> bool:
    number = _size(cell)
    try:
        read_cell(name, cell if number is None or has_unit(cell) else number / per)
    except InputError:
        return False
    return True
