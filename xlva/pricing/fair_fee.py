"""The fee that just pays for a guarantee."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from xlva.contracts import FEE, Contract
from xlva.errors import InputError
from xlva.numerics.arrays import Array
from xlva.numerics.roots import find_roots

_HIGHEST = float(np.nextafter(FEE.high, 0))


def fair_fee(contract: Contract, net: Callable[[Contract], Array]) -> Array:
    """The fee at which `net`, which falls as the fee rises, is 0."""
    shape = contract.shape

    def net_at(fee: Array, cell: Array) -> Array:
        return net(contract.at(cell).unchecked(fee=fee))

    found = find_roots(net_at, int(np.prod(shape)), (0, _HIGHEST), 1e-15, relative=1e-12)
    if (failed := np.isnan(found.x)).any():
        raise _no_fair_fee(found.at_low[failed][0], found.at_high[failed][0])
    # With no time left to earn in, every fee is a root.
    return np.where(contract.term == 0, 0, found.x.reshape(shape))


def single_fair_fee(
    net: Callable[[float], float],
    negligible: float,
    name: str = "fair_fee",
    tolerance: float = 1e-10,
) -> float:
    """For one contract whose `net` is dear to work out, and uncertain by about `negligible`."""
    from scipy.optimize import brentq

    net = cache(net)
    if abs(net(0.0)) <= negligible:
        return 0.0
    for low, high in pairwise((0.0, 0.02, 0.08, _HIGHEST)):
        if net(low) > 0 >= net(high):
            return brentq(net, low, high, xtol=tolerance)
    raise _no_fair_fee(net(0.0), net(_HIGHEST), name)


def _no_fair_fee(without_fee: float, at_highest: float, name: str = "fair_fee") -> InputError:
    if without_fee < 0:
        return InputError(
            f"{name} would be negative: without it, the other charges already earn "
            f"{-without_fee:,.2f} more than the guarantee costs. Lower the charges."
        )
    return InputError(
        f"{name} does not exist: even at a fee of {FEE.high:.0%} the guarantee costs "
        f"{at_highest:,.2f} more than is earned. Lower the guarantee."
    )
