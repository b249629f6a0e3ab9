"""Sensitivities, by valuing again on either side of each input."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlva.contracts import CONTINUOUS, DATE_TOLERANCE, GMWB, Contract, LockIn, OptimalSurrender
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import MMM, Market
from xlva.numerics.arrays import Array, Values, floats, plain
from xlva.pricing.decrements import step_edges
from xlva.risk.shocks import (
    Policy,
    figure_of,
    volatilities,
    with_lapses,
    with_rates,
    with_volatilities,
)

UNITS = {
    "delta": "per 1 of account, as the index moves",
    "gamma": "change in delta per 1 of account",
    "vega": "per +1 point of volatility",
    "rho": "per +1 point on all zero rates",
    "mortality": "per +1% of mortality",
    "lapse": "per +1 point on all lapse rates",
    "eta": "per +1 point of eta",
    "y0": "per +1 of y0, at the same account",
}

_POINT = 0.01
# Relative bumps, for a slope and for gamma, which magnifies noise more. Each is as narrow as its
# method's noise allows, since a wide one could straddle a change in the best strategy.
_CLOSED_FORM, _LOCK_IN, _GRID = (1e-4, 1e-4), (2e-3, 2e-3), (0.01, 0.01)
_OPTIMAL_SURRENDER, _OPTIMAL_GMWB = (0.005, 0.02), (0.025, 0.05)
# Rates are bumped as if they were this large, since they may be 0.
_USUAL_RATE = 0.05
# Of the log index. Where it has less time than this to spread, its bump narrows in step.
_USUAL_DEVIATION = 0.1
_MOST_HALVINGS = 10

_Inputs = tuple[Policy, Market, Life]


class NoGreekError(InputError):
    """The policy has no such Greek, though it may have the others."""


@dataclass(frozen=True, eq=False, repr=False)
class Greeks:
    """Changes in a present value: floats, or arrays for a grid of contracts.

    Each is worked out when it is first asked for. A point is 0.01.
    """

    _policy: Policy
    _market: Market
    _life: Life
    _figure: str

    @classmethod
    def of(cls, policy: Policy, market: Market, life: Life, figure: str = "guarantee") -> "Greeks":
        if isinstance(policy, Contract) and not policy.years.any():
            policy = policy.but(behaviour=None)  # With no time left, its grid adds only noise.
        greeks = cls(policy, market, life, figure)
        _ = greeks._base  # Bad input is refused now, not later.
        return greeks

    @cached_property
    def delta(self) -> Values:
        """Per 1 of account, as the index moves: `y0` follows, and the guarantee base does not."""
        up, down, step = self._index_moves(_bumps(self._policy)[0])
        return plain((up - down) / (2 * step))

    @cached_property
    def gamma(self) -> Values:
        """The change in `delta` per 1 of account."""
        policy = self._policy
        up, down, step = self._index_moves(_bumps(policy)[1])
        bend, expired = up + down - 2 * self._base, floats(policy.term) == 0
        if np.any(expired & (abs(bend) > 0.01 * step)):
            raise NoGreekError(
                "gamma is infinite at term 0 with the account at the guarantee. Raise the term."
            )
        return plain(np.where(expired, 0, bend / step / step))

    @cached_property
    def vega(self) -> Values:
        """Per point on the index's volatility at all terms. Under the MMM it is `1 / sqrt(y0)`."""
        vols = volatilities(self._market)
        return _POINT * self._market_slope(
            lambda x: with_volatilities(self._market, vols + x), vols.min()
        )

    @cached_property
    def rho(self) -> Values:
        """Per point on all zero rates, continuously compounded."""
        return _POINT * self._market_slope(
            lambda x: with_rates(self._market, lambda _, rates: rates + x), _USUAL_RATE
        )

    @cached_property
    def mortality(self) -> Values:
        """Per 1% more of a table's q or a law's force."""
        return _POINT * self._slope(
            lambda x: (self._policy, self._market, self._life.scaled(1 + x)), 1
        )

    @cached_property
    def lapse(self) -> Values:
        """Per point on the annual lapse rate of every policy year, but for those at 100%."""
        contract = self._policy
        if not isinstance(contract, Contract):
            raise NoGreekError("lapse is not a Greek of a GMWB, which has none. Ask for another.")

        def bumped(x: float) -> _Inputs:
            rates = floats(contract.lapse or (0.0,))
            return with_lapses(contract, rates + x * (rates < 1)), self._market, self._life

        return _POINT * self._slope(bumped, _USUAL_RATE)

    @cached_property
    def eta(self) -> Values:
        """Per point of the MMM's `eta`, at the same `y0`."""
        mmm = self._mmm("eta")
        return _POINT * self._market_slope(lambda x: replace(mmm, eta=mmm.eta + x), _USUAL_RATE)

    @property
    def y0(self) -> Values:
        """Per 1 of the MMM's `y0`, at the same account: `vega` in other units."""
        return -0.5 * self._mmm("y0").y0 ** -1.5 * self.vega / _POINT

    @property
    def all(self) -> dict[str, Values]:
        """Those that this policy and market have, by name."""
        found = {}
        for name in UNITS:
            try:
                found[name] = getattr(self, name)
            except NoGreekError:
                continue
        return found

    @cached_property
    def _base(self) -> Values:
        return self._value((self._policy, self._market, self._life))

    def _value(self, inputs: _Inputs) -> Values:
        return figure_of(*inputs, self._figure)

    def _mmm(self, name: str) -> MMM:
        if not isinstance(self._market, MMM):
            raise NoGreekError(
                f"{name} is a Greek of model=MMM, but market is model={self._market.model}. "
                "Ask for vega."
            )
        return self._market

    def _market_slope(self, bumped: Callable[[float], Market], size: float) -> Values:
        return self._slope(lambda x: (self._policy, bumped(x), self._life), size)

    def _slope(self, bumped: Callable[[float], _Inputs], size: float) -> Values:
        """A central difference, or at an input's limit a one-sided one of the same order."""
        step = float(size) * _bumps(self._policy)[0]
        allowed = [x for x in (step, -step) if _allows(bumped, x)]
        if len(allowed) == 2:
            return (self._value(bumped(step)) - self._value(bumped(-step))) / (2 * step)
        step = allowed[0] if allowed else step
        near, far = (self._value(bumped(x)) - self._base for x in (step, 2 * step))
        return (4 * near - far) / (2 * step)

    def _index_moves(self, widest: float) -> tuple[Array, Array, Array]:
        """The figure after a rise and after a fall of the index, and the account's move."""
        policy, account = self._policy, self._policy.account_today
        if not np.all(account):
            raise NoGreekError(
                "delta and gamma are per unit of account, and account is 0. Ask for another Greek."
            )
        bumps = widest * _narrowing(policy, self._market)
        up = down = np.zeros(np.shape(self._base))
        # A market moves for a whole grid at once, so contracts share a few sizes of bump.
        for bump in np.unique(bumps).tolist():
            rise, fall = (
                self._value((policy.but(account=account * x), self._market.moved(x), self._life))
                for x in (1 + bump, 1 - bump)
            )
            up, down = np.where(bumps == bump, rise, up), np.where(bumps == bump, fall, down)
        return up, down, bumps * account

    def __repr__(self) -> str:
        return f"Greeks({', '.join(f'{name}={size!r}' for name, size in self.all.items())})"


def _bumps(policy: Policy) -> tuple[float, float]:
    """Those that suit the method that values this policy."""
    if isinstance(policy, GMWB):
        return _OPTIMAL_GMWB if policy.strategy == "optimal" else _GRID
    if policy.behaviour:
        return _OPTIMAL_SURRENDER if isinstance(policy.behaviour, OptimalSurrender) else _GRID
    return _LOCK_IN if _lock_ins(policy) else _CLOSED_FORM


def _narrowing(policy: Policy, market: Market) -> Array:
    """Of the index's bump, shortly before a payment or lock-in, where the value bends sharply."""
    deviation = volatilities(market).min() * np.sqrt(_first_kink(policy))
    halvings = np.ceil(np.log2(_USUAL_DEVIATION / np.clip(deviation, 1e-100, 1)))
    return 0.5 ** halvings.clip(0, _MOST_HALVINGS)


def _first_kink(policy: Policy) -> Array:
    """The years until the first date that compares the account with the guarantee."""
    first = floats(policy.term)
    if isinstance(policy, GMWB):
        return first
    if policy.death and policy.frequency != CONTINUOUS:
        first = step_edges(policy, np.minimum(first, 1))[..., 1]
    for guarantee in _lock_ins(policy):
        first = np.minimum(
            first, guarantee.period - (policy.elapsed + DATE_TOLERANCE) % guarantee.period
        )
    return first


def _lock_ins(contract: Contract) -> list[LockIn]:
    return [each for each in (contract.death, contract.maturity) if isinstance(each, LockIn)]


def _allows(bumped: Callable[[float], _Inputs], x: float) -> bool:
    try:
        bumped(x)
    except InputError:
        return False
    return True
