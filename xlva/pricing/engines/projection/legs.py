"""The outputs of a valuation, from the totals of the step function."""

from collections.abc import Iterable

import numpy as np

from xlva.numerics.arrays import Array, Values
from xlva.pricing.engines.projection import step

_FROM_THE_ACCOUNT = [
    step.FEES, step.FUND_FEES, step.DEATHS, step.LAPSES, step.MATURITY, step.WITHDRAWALS
]  # fmt: skip


def account_share(totals: Array, account: Values) -> Array:
    """What leaves the account over what enters it, for totals by policy, step and row.

    The two are worth the same, so this is 1 but for sampling error.
    """
    rows = np.moveaxis(totals, -1, 0).sum(axis=-1)
    top_ups = sum(rows[step.FIRST_RIDER + step.ON_TOP_UP :: step.WAYS])
    entering = account + rows[step.PREMIUMS] + top_ups
    leaving = sum(rows[_FROM_THE_ACCOUNT])
    return np.divide(leaving, entering, out=np.ones_like(leaving), where=leaving * entering > 0)


def balanced(totals: Array, account: Values) -> Array:
    """The totals with that sampling error taken out, so that the legs add up exactly."""
    totals = totals.copy()
    totals[..., [*_FROM_THE_ACCOUNT, step.CHARGES]] /= account_share(totals, account)[:, None, None]
    return totals


def legs(totals: Array, riders: Iterable[str]) -> dict[str, Array]:
    """Each leg by its name, from totals whose last axis is the step function's rows."""
    rows = np.moveaxis(totals, -1, 0)
    by_rider = rows[step.FIRST_RIDER :].reshape(-1, step.WAYS, *rows.shape[1:])
    on_death, on_withdrawal, top_ups = sum(by_rider[1:], by_rider[0])
    return {
        "death": rows[step.DEATHS] + on_death,
        "surrender": rows[step.LAPSES] - rows[step.CHARGES],
        "maturity": rows[step.MATURITY],
        "guarantee": on_death + on_withdrawal + top_ups,
        "fees": rows[step.FEES],
        "charges": rows[step.CHARGES] + rows[step.PENALTIES],
        "withdrawals": rows[step.WITHDRAWALS] + on_withdrawal - rows[step.PENALTIES],
        "premiums": rows[step.PREMIUMS],
        **{rider: sum(ways) for rider, ways in zip(riders, by_rider, strict=False)},
    }


def with_guarantees_of(totals: Array, others: Array) -> Array:
    """The account's `totals` with the riders of `others`, for a rule that prices those alone."""
    mixed, top_ups = totals.copy(), slice(step.FIRST_RIDER + step.ON_TOP_UP, None, step.WAYS)
    mixed[..., step.FIRST_RIDER :] = others[..., step.FIRST_RIDER :]
    mixed[:, -1, step.MATURITY] += (others - totals)[..., top_ups].sum(axis=(1, 2))
    return mixed
