"""Policies as lifelib lays them out, and the reader and the notes of each layout."""

import numpy as np

from xlva.errors import AGE, AMOUNT, InputError, short_repr
from xlva.inputs.policies import gan_valdez
from xlva.inputs.policies.columns import Columns
from xlva.inputs.policies.headings import GAN_VALDEZ, LIFELIB, OWN
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.policies.riders import read_riders
from xlva.inputs.policies.terms import LIMITS, Terms, own_terms
from xlva.inputs.policies.times import MONTHS, Times
from xlva.tabular.cells import Cell, key

_WHOLE_LIFE = 9999
_SINGLE_PREMIUMS = "Only single premiums are valued."


def _lifelib_terms(columns: Columns, options: BookOptions) -> Terms:
    columns.codes("premium_type", _single)
    held = columns.amounts("av_pp_init", AMOUNT)
    elapsed = columns.numbers("duration_mth", MONTHS) / 12
    if "issue_date" in columns:
        # Points that are dated leave duration_mth at 0, for lifelib's model to work out.
        dated = np.where(elapsed == 0, np.nan, elapsed)
        dated = Times(columns, options).with_date("elapsed", dated, needed=held > 0)
        elapsed = np.where(np.isnan(dated), elapsed, dated)
    elapsed = columns.filled("duration_mth", elapsed, 0.0, "0")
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
    columns.reject(
        (premium > 0) & (held > 0),
        "av_pp_init is above 0, as for a point in force, but duration_mth is 0, so premium_pp "
        "would be added to it. Give duration_mth or entry_date, or set one amount to 0.",
    )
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
        "These are lifelib's model points. Unless a column or an option names the riders, "
        "sum_assured is guaranteed both on death and at maturity.",
        "Each has a single premium with no load: the account is av_pp_init, or premium_pp for "
        "new business. spec_id is not looked up, so fees, lapses and surrender charges are "
        "only those that you give.",
    ),
    GAN_VALDEZ: gan_valdez.NOTES,
}
