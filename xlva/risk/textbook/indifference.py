"""The premium at which a mean-variance insurer would as soon sell as not (Argesanu 3.1.2)."""

import math

from xlva.errors import InputError, Limits, short_repr
from xlva.risk.hedging import Claim, Hedge
from xlva.risk.hedging.residual import intrinsic_risk
from xlva.risk.textbook.real_world import flat_black_scholes

AVERSION = Limits(0, 1e12, open_low=True)


def indifference(claim: Claim, lives: float, aversion: float, beta: float) -> float:
    """For the utility `mean - aversion * variance^beta` of discounted wealth, where the insurer
    invests at its best both with the claim and without it."""
    AVERSION.check_one("aversion", aversion)
    if not isinstance(beta, int | float) or beta not in (1, 0.5):
        raise InputError(
            f"beta is {short_repr(beta)}. Enter 1 to load the variance, or 0.5 the standard "
            "deviation."
        )
    _, sharpe = flat_black_scholes(claim.market, "the indifference premium")
    value, variance = Hedge(claim, lives).value, lives * intrinsic_risk(claim, sharpe)
    if beta == 1:
        return value + aversion * variance
    # The most mean that trading can earn per unit of standard deviation.
    best_ratio = math.sqrt(math.expm1(min(sharpe**2 * claim.horizon, 700)))
    if aversion < best_ratio:
        raise InputError(
            f"aversion is {aversion:g}, but with beta=0.5 it must be at least {best_ratio:.6g}, or "
            "the insurer would invest without limit. Raise it, or lower the drift."
        )
    return value + math.sqrt((aversion**2 - best_ratio**2) * variance)
