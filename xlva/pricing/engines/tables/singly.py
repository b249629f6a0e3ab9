"""Policies valued just as VA_GMDB values them, for those that no table covers."""

import numpy as np

from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables.policies import Policies, SharedTerms
from xlva.pricing.valuation import Valuation

_MOVE = 1e-4


def value_singly(policies: Policies, terms: SharedTerms, market: Market, life: Life) -> Array:
    """`FIGURES` for policies with the same bases, period and lapse."""
    p = policies
    contract = terms.contract(
        death=terms.guarantee(p.death[0], p.rollup, p.period[0]),
        maturity=terms.guarantee(p.maturity[0], p.rollup, p.period[0]),
        lapse=p.lapse[0],
        **{
            name: getattr(p, name)
            for name in ("age", "term", "account", "base", "elapsed", "fee", "fund_fee")
        },
    )
    result = Valuation.of(contract, market, life)
    # A smaller account's move would be lost in the rounding of the guarantee.
    account = np.maximum(p.account, 1e-6 * p.base + 1e-100)
    move = _MOVE * (100 if terms.behaviour else 1)
    up, down = (
        Valuation.of(contract.but(account=account * f), market.moved(f), life).guarantee
        for f in (1 + move, 1 - move)
    )
    # An empty account has no delta: under the MMM the ratio grows without limit as it empties.
    delta = np.where(p.account > 0, (up - down) / (2 * move * account), 0.0)
    return np.array([result.contract, result.guarantee, result.fees, result.net, delta])
