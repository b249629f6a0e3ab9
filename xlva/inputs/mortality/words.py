"""What headings and labels say: ages, sexes, years and life table functions."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from xlva.tabular.cells import Cell, as_number
from xlva.tabular.series import unit_of
from xlva.tabular.text import misspelt, text_of, unaccented, words_of

MALE, FEMALE, BOTH = "male", "female", "both"
# What a column holds. The first four give q, and are preferred in this order.
Q, P, M, L, OTHER, UNNAMED = "q(x)", "p(x)", "m(x)", "l(x)", "other", "unnamed"

# The first and last calendar year.
Period = tuple[int, int]

_AGE = re.compile(
    r"(?:age|alter|y|y_ge|>=?|\N{GREATER-THAN OR EQUAL TO})?\s*(?P<age>\d{1,3})"
    r"(?:\s*(?:-|\N{EN DASH}|to)\s*\d{1,3})?(?!.*(?:day|week|mon|tag|jour|mois|%))"
    # A letter that touches the digits is a slip, unless it starts a word for years.
    r"(?:(?![a-z])|(?=y|ja|an))\D{0,25}"
)
_FIRST_YEAR_OF_LIFE = re.compile(r"(<|y_lt|under|unter|less than|moins d.) ?1\b\D{0,8}")
_OPEN_AGE = re.compile(r"[+>\N{GREATER-THAN OR EQUAL TO}]|over|older|more|mehr|lter$|plus|mas|_ge")
_AGE_HEADING = re.compile(
    r"\b(ages?|age(grp|group)\w*|alter\w*|edad|eta|idade|leeftijd|alder|wiek|ika)\b|^\[?x\]?$"
    r"|^年[齢龄]"
)
_SEXES = {
    MALE: r"males?|men|m\S{1,2}nn(lich|er)|hommes?|masculin[oe]?|hombres?|varones|maschi|uomini"
    r"|mannen|homens|mle|男性?",
    FEMALE: r"females?|women|weiblich|frau(en)?|femmes?|femi?e?nin[oe]?|mujer(es)?|femmine|donne"
    r"|vrouwen|mulheres|fmle|女性?",
    BOTH: r"both( sexes)?|btsx|unisex|blend(ed)?|^(total|persons|insgesamt|ensemble)$",
}
# Male, then female. A letter means a sex only beside its partner: M is also "mujeres", or m(x).
_LETTERS = (("m", "f"), ("m", "w"), ("m", "v"), ("m", "k"), ("h", "f"), ("h", "m"), ("qx", "qy"),
            ("lx", "ly"))  # fmt: skip
_YEAR = r"(?:1[6-9]|2[0-2])\d\d"
_PERIOD = re.compile(
    rf"(?<![\d.,/])({_YEAR})(?: ?(?:[-/_\N{{EN DASH}}]|to|bis) ?({_YEAR}|\d\d))?"
    r"(?![^\W_]|[-/.,]\d)"
)
_SYMBOL = r"(?<![a-z])%s[ _(\[]*x(?![a-z])|^%s$"
_SHORTER = r"month(ly)?|quarter(ly)?|week(ly)?|daily|half.year(ly)?|monatlich\w*|mensuel\w*"
_LONGER = r"cumulative|([2-9]|10|five|ten)[- ](year|yr)"
# In a title, "Quarterly report" and "3-year life table" say nothing of the rates.
_NOT_ANNUAL = re.compile(
    rf"\b({_SHORTER}|{_LONGER})[ _](qx?\b|(mortality |death )?(rate|prob))"
    r"|\bper (month|quarter|week)"
)
_FUNCTIONS = (
    (OTHER, r"margin of error|standard (error|dev)|confidence|lifexp|pylived"
        r"|multiplier|^a ?/ ?e\b|^(ln|log|logit)\b|\bp\.m\."
        rf"|(?<![a-z])({_SHORTER})(?![a-z])|\b({_LONGER})[ _](q|mort|death|prob|rate)"
        r"|(?<![\w^.,])([2-9]|10)_?[qp][ _(]*x"),
    (Q, _SYMBOL % ("n?q", "q") + r"|(?<![a-z])q(y(?![a-z])|(?![a-z\d]))"
        r"|probabilit\w+ (of|de|di) (d|m)"
        r"|(death|mortality) prob|sterbewahrsch|quotient|sterftekans|probdeath"),
    (P, _SYMBOL % ("p", "p") + r"|(?<!cumulative )survival (prob|rate)|probability of surviv"
        r"|berlebenswahrsch|probsurv"),
    (M, _SYMBOL % ("n?m", "m") + r"|central (death |mortality )?rate|death rates \((period|cohort)"
        r"|age.specific (death|mortality) rate|sterbeziffer|^deathrate$"),
    (L, _SYMBOL % ("l", r"l\W?y?\W?") + r"|survivors|surviving|number of lives|berlebende"
        r"|survivants|supervivientes|sopravviventi"),
    (OTHER, _SYMBOL % ("([adetncs]|mu|\N{GREEK SMALL LETTER MU})", "([det]|mu)")
        + r"|force of mort|hazard|expectancy|erwartung|^(number of )?deaths$|^exposure"
        r"|fa[ck]tor|\bratios?\b|anteil"),
)  # fmt: skip
_NOT_MORTALITY = re.compile(
    r"lapse|surrender|withdrawal|storno|rachat|persistency|turnover|termination|(?<!death )claim"
    r"|incidence|inception|morbidity|recovery|remarriage|fertility|retirement rate"
    r"|improvement (rate|scale|factor)|projection scale|^improvement$"
)
# A title may well name these beside a life table.
_OTHER_RATES = re.compile(r"^(disability|premium|interest) rate")
_FLAGGED = re.compile(
    r"([\d.,]*\d)(?: (?!bps?$)[bdeprsu]{1,3}| ?\([bdeprsu]\)| ?[*\N{DAGGER}]+)|(:) ?[a-z]{1,3}"
)
_MORTALITY = re.compile(r"mortalit|life table|death|sterb")
# Words under which a column is q unless it says otherwise, and the names of tables, such as AM92.
_USUAL_HEADING = re.compile(
    r"(?i:\b(rates?|values?|wert|valeur|valor|table|tafel|ultimate|annual|decimals?)\b|prob"
    r"|smoke|annuitant|standard|preferred)|\b[A-Z]{2,4}\d+|\b(CSO|IAM|GAM|VBT|DAV|CMI|SOA)\b"
)
_OTHER_THAN_Q = ("central", "survival", "survivors")


@lru_cache(maxsize=1024)
def age_of(cell: Cell) -> float | None:
    """The age that a label starts at.

    >>> [age_of(label) for label in ("65 Jahre", "110+", "0-1", "under 1 year", "2019", "Total")]
    [65.0, 110.0, 0.0, 0.0, None, None]
    """
    age = as_number(cell)
    if age is None and isinstance(cell, str):
        if _FIRST_YEAR_OF_LIFE.fullmatch(unaccented(cell)):
            return 0.0
        age = float(found["age"]) if (found := _AGE.fullmatch(unaccented(cell))) else None
    return age if age is not None and 0 <= age <= 150 else None


def unflagged(cell: Cell) -> Cell:
    """Without a statistics office's mark, such as e for estimated or * for a footnote.

    >>> unflagged("0.012 e"), unflagged("0.012*"), unflagged(": c"), unflagged("25 bp")
    ('0.012', '0.012', ':', '25 bp')
    """
    flagged = _FLAGGED.fullmatch(cell) if isinstance(cell, str) else None
    return flagged[1] or flagged[2] if flagged else cell


def value_of(cell: Cell) -> float | None:
    return as_number(unflagged(cell))


def is_open_age(cell: Cell) -> bool:
    return as_number(cell) is None and bool(_OPEN_AGE.search(unaccented(text_of(cell))))


def spans_years(cell: Cell) -> bool:
    """Whether an age is a group such as 85-89. 65-66 is one year."""
    ends = re.findall(r"\d+", cell) if isinstance(cell, str) and as_number(cell) is None else []
    return len(ends) == 2 and int(ends[1]) - int(ends[0]) > 1


def heads_ages(cell: Cell) -> bool:
    words = unaccented(text_of(cell)).replace("_", " ")
    is_short = len(words) < 40 and not re.search(r"\b(by|nach|par|between)\b", words)
    return is_short and bool(_AGE_HEADING.search(words)) and function_of(words) == UNNAMED


@lru_cache(maxsize=1024)
def sex_of(text: str) -> str | None:
    words = unaccented(text).replace("_", " ")
    named = [sex for sex, names in _SEXES.items() if re.search(rf"\b(q ?x? ?)?({names})\b", words)]
    return BOTH if len(named) > 1 else next(iter(named), None)


def sexes_of(texts: Iterable[str]) -> dict[str, str | None]:
    """The sex that each of several headings or labels names, in a word or a letter."""
    words = {text: set(words_of(_with_plain_symbols(text))) for text in texts}
    used = set[str]().union(*words.values())
    pair = next((pair for pair in _LETTERS if used.issuperset(pair)), ())
    sexes = {}
    for text, its in words.items():
        lettered = [sex for sex, letter in zip((MALE, FEMALE), pair, strict=False) if letter in its]
        sexes[text] = sex_of(text) or (lettered[0] if len(lettered) == 1 else None)
    return sexes


def _with_plain_symbols(text: str) -> str:
    """q(y), q_y and qy2001 all hold the word qy."""
    return re.sub(r"(?<=[ql][xy])(?=\d)", " ", re.sub(r"\((?=[xy]\))|_(?=[xy]\b)", "", text))


@lru_cache(maxsize=1024)
def period_of(text: str) -> Period | None:
    """The one year or span of years in the text.

    >>> period_of("ADSt 1999/01 M"), period_of("q2019"), period_of("as at 31.12.2025")
    ((1999, 2001), (2019, 2019), None)
    """
    found = set(_PERIOD.findall(text))
    if len(found) != 1:
        return None
    first, last = found.pop()
    span = int(last) - int(first) if len(last) == 4 else (int(last or first) - int(first)) % 100
    return int(first), int(first) + span


def is_period(text: str) -> bool:
    return bool(_PERIOD.fullmatch(text.rstrip("+-*")))


@lru_cache(maxsize=1024)
def function_of(text: str) -> str:
    return next((kind for kind, words in _FUNCTIONS if re.search(words, unaccented(text))), UNNAMED)


def function_in_title(title: str) -> str:
    """In a title or a sheet's name, M is more likely men, and MX Mexico."""
    return function_of(re.sub(rf"^.$|\b[A-Z]X\b|(?i:\b({_SHORTER})\b)", "", title))


def other_period(titles: str) -> str | None:
    """The words that show the rates to be for more or less than a year."""
    found = _NOT_ANNUAL.search(unaccented(titles))
    return found[0] if found else None


def is_known_heading(text: str) -> bool:
    """Whether the text says what a column is."""
    named = heads_ages(text) or sex_of(text) or is_period(text) or function_of(text) in (Q, P, M, L)
    return bool(named) or text.lower() in ("sex", "year")


def unclear_text(headings: Sequence[str], titles: Iterable[str]) -> str | None:
    """The heading or title of an unnamed column that may mean something other than q."""
    slips = [x for x in headings if misspelt(re.sub(r"\b\w\b", "", x), ("mx", *_OTHER_THAN_Q))]
    slips += [text for text in headings if "central" in text.lower()]
    slips += [text for text in titles if misspelt(text, _OTHER_THAN_Q)]
    if slips or not headings:
        return next(iter(slips), None)
    text = headings[-1]
    is_label = sex_of(text) or period_of(text) or text in ("F", "f") or text.isdigit()
    says_q = _USUAL_HEADING.search(text.replace("_", " ")) or _MORTALITY.search(unaccented(text))
    return None if is_label or says_q or unit_of(text) > 1 else text


def other_subject(heading: str, titles: str) -> str | None:
    """The word that shows a table to be of lapses, claims or the like."""
    found = _NOT_MORTALITY.search(words := unaccented(heading)) or _OTHER_RATES.search(words)
    if not found and not _MORTALITY.search(unaccented(f"{heading} {titles}")):
        found = _NOT_MORTALITY.search(unaccented(titles))
    return found[0] if found else None
