"""Policies as lifelib lays them out, and the reader and the notes of each layout."""

import numpy as np

from xlva.errors import AGE, AMOUNT, YEARS, InputError, Limits, short_repr
from xlva.inputs.policies import gan_valdez
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.headings import GAN_VALDEZ, LIFELIB, OWN
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.terms import LIMITS, Terms, own_terms, read_riders
from xlva.tabular.cells import Cell, key

_WHOLE_LIFE = 9999
_SINGLE_PREMIUMS = "Only single premiums are valued."


def _lifelib_terms(columns: Columns, options: BookOptions) -> Terms:
    columns.codes("premium_type", _single)
    months = columns.numbers("duration_mth", Limits(0, 12 * YEARS.high))
    elapsed = columns.filled("duration_mth", months, 0.0, "0") / 12
    age = columns.required("age_at_entry", columns.numbers("age_at_entry", AGE)) + elapsed
    years = columns.required("policy_term", columns.numbers("policy_term"))
    columns.reject(
        years == _WHOLE_LIFE,
        f"policy_term {_WHOLE_LIFE} marks lifelib's whole-life products, which have level "
        f"premiums. {_SINGLE_PREMIUMS} For one of those, enter life.",
    )
    columns.reject(years < elapsed, "duration_mth is past the end of policy_term. Check both.")
    is_new = elapsed == 0
    premium = columns.required(
        "premium_pp", np.where(is_new, columns.amounts("premium_pp", AMOUNT), 0)
    )
    held = columns.amounts("av_pp_init", AMOUNT)
    account = columns.required("av_pp_init", np.where(is_new & np.isnan(held), 0, held)) + premium
    columns.note(account == 0, "The account is empty in {}: av_pp_init is 0, with no premium due.")
    return {
        "age": columns.checked("age", age, LIMITS["age"]),
        "term": columns.checked("term", years - elapsed, LIMITS["term"]),
        "elapsed": elapsed,
        "account": columns.checked("account", account, LIMITS["account"]),
        "base": columns.required("sum_assured", columns.amounts("sum_assured", LIMITS["base"])),
    } | read_riders(columns, options, unless_given=("gmdb", "gmab"))


def _single(cell: Cell) -> int:
    if key(str(cell)) != "single":
        raise InputError(f"premium_type is {short_repr(cell)}. {_SINGLE_PREMIUMS}")
    return 0


READERS = {OWN: own_terms, LIFELIB: _lifelib_terms, GAN_VALDEZ: gan_valdez.gan_valdez_terms}
ASSUMPTIONS = {
    OWN: (),
    LIFELIB: (
        "These are lifelib's model points. Unless gmdb or gmab is given, sum_assured is "
        "guaranteed both on death and at maturity.",
        "Each has a single premium with no load: the account is av_pp_init, plus premium_pp where "
        "duration_mth is 0. spec_id is not looked up, so fees, lapses and surrender charges are "
        "only those that you give.",
    ),
    GAN_VALDEZ: gan_valdez.NOTES,
}
