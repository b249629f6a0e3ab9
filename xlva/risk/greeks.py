"""Sensitivities, by valuing again on either side of each input."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any

import numpy as np

from xlva.contracts import CONTINUOUS, Contract
from xlva.contracts.dates import step_edges
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array, Lists, Values, floats, plain
from xlva.pricing.caching import snapshot
from xlva.pricing.engines import Engine, engine_for
from xlva.risk.shocks import figure_of, with_lapses, with_second_life_scaled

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
# Rates are bumped as if they were this large, since they may be 0.
_USUAL_RATE = 0.05
# Of the log index. Where it has less time than this to spread, its bump narrows in step.
_USUAL_DEVIATION = 0.1
_MOST_HALVINGS = 10

_Inputs = tuple[Contract, Market, Life]


class NoGreekError(InputError):
    """The policy has no such Greek, though it may have the others."""


def _kept(work_out: Callable[["Greeks"], Values]) -> Callable[["Greeks"], Values]:
    """A property that is worked out once. An array is copied, so no caller can change it."""

    @wraps(work_out)
    def get(greeks: "Greeks") -> Values:
        if (name := work_out.__name__) not in greeks._known:
            greeks._known[name] = work_out(greeks)
        return plain(np.array(greeks._known[name]))

    return get


@dataclass(frozen=True, eq=False, repr=False)
class Greeks:
    """Changes in a present value: floats, or arrays for a grid of contracts.

    Each is worked out when it is first asked for. A point is 0.01.
    """

    _policy: Contract
    _market: Market
    _life: Life
    _figure: str
    _known: dict[str, Values] = field(default_factory=dict)

    @classmethod
    def of(
        cls, policy: Contract, market: Market, life: Life, figure: str = "guarantee"
    ) -> "Greeks":
        if not np.any(policy.term) and policy["behaviour"] != "static":
            policy = policy.but(behaviour=None)  # With no time left, its grid adds only noise.
        greeks = cls(policy, snapshot(market), snapshot(life), figure)
        _ = greeks._base  # Bad input is refused now, not later.
        return greeks

    @property
    @_kept
    def delta(self) -> Values:
        """Per 1 of account, as the index moves: `y0` follows, and the guarantee base does not."""
        up, down, step = self._index_moves(self._engine.bumps[0])
        return plain((up - down) / (2 * step))

    @property
    @_kept
    def gamma(self) -> Values:
        """The change in `delta` per 1 of account."""
        policy = self._policy
        up, down, step = self._index_moves(self._engine.bumps[1])
        bend, expired = up + down - 2 * self._base, floats(policy.term) == 0
        if np.any(expired & (abs(bend) > 0.01 * step)):
            raise NoGreekError(
                "gamma is infinite at term 0 with the account at the guarantee. Raise the term."
            )
        return plain(np.where(expired, 0, bend / step / step))

    @property
    @_kept
    def vega(self) -> Values:
        """Per point on the index's volatility at all terms. Under the MMM it is `1 / sqrt(y0)`."""
        if not (vols := self._market.volatilities()).size:
            raise NoGreekError(f"model={self._market.model} has no volatility, and so no vega.")
        return _POINT * self._market_slope(
            lambda x: self._market.with_volatilities(vols + x), vols.min()
        )

    @property
    @_kept
    def rho(self) -> Values:
        """Per point on all zero rates, continuously compounded."""
        return _POINT * self._market_slope(
            lambda x: self._market.with_rates(lambda _, rates: rates + x), _USUAL_RATE
        )

    @property
    @_kept
    def mortality(self) -> Values:
        """Per 1% more of a table's q or a law's force."""

        def bumped(x: float) -> _Inputs:
            contract = with_second_life_scaled(self._policy, 1 + x)
            return contract, self._market, self._life.scaled(1 + x)

        return _POINT * self._slope(bumped, 1)

    @property
    @_kept
    def lapse(self) -> Values:
        """Per point on the annual lapse rate of every policy year, but for those at 100%."""
        contract = self._policy
        if "lapse" not in self._engine.scope.terms:
            raise NoGreekError("lapse is not a Greek of a GMWB, which has none. Ask for another.")

        def bumped(x: float) -> _Inputs:
            rates = Lists.values_of(contract.lapse or (0.0,))
            return with_lapses(contract, rates + x * (rates < 1)), self._market, self._life

        return _POINT * self._slope(bumped, _USUAL_RATE)

    @property
    @_kept
    def eta(self) -> Values:
        """Per point of the MMM's `eta`, at the same `y0`."""
        eta = self._setting("eta")
        return _POINT * self._market_slope(lambda x: self._market.but(eta=eta + x), _USUAL_RATE)

    @property
    def y0(self) -> Values:
        """Per 1 of the MMM's `y0`, at the same account: `vega` in other units."""
        return -0.5 * self._setting("y0") ** -1.5 * self.vega / _POINT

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

    @cached_property
    def _engine(self) -> Engine:
        return engine_for(self._policy, self._market)(self._policy, self._market, self._life)

    def _value(self, inputs: _Inputs) -> Values:
        return figure_of(*inputs, self._figure)

    def _setting(self, name: str) -> Any:
        if (setting := getattr(self._market, name, None)) is None:
            raise NoGreekError(
                f"{name} is a Greek of model=MMM, and of other markets with that setting, but this "
                f"market (model={self._market.model}) has none. Ask for vega."
            )
        return setting

    def _market_slope(self, bumped: Callable[[float], Market], size: float) -> Values:
        return self._slope(lambda x: (self._policy, bumped(x), self._life), size)

    def _slope(self, bumped: Callable[[float], _Inputs], size: float) -> Values:
        """A central difference, or at an input's limit a one-sided one of the same order."""
        step = float(size) * self._engine.bumps[0]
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


def _narrowing(policy: Contract, market: Market) -> Array:
    """The factor on the index's bump. Shortly before a payment the value bends sharply."""
    deviation = market.volatilities().min(initial=1) * np.sqrt(_first_kink(policy))
    halvings = np.ceil(np.log2(_USUAL_DEVIATION / np.clip(deviation, 1e-100, 1)))
    return 0.5 ** halvings.clip(0, _MOST_HALVINGS)


def _first_kink(policy: Contract) -> Array:
    """The years until the first date that compares the account with the guarantee."""
    first = floats(policy.term)
    if "gmdb" in policy.bases and policy.frequency != CONTINUOUS:
        first = step_edges(policy.elapsed, np.minimum(first, 1), policy.steps_a_year)[..., 1]
    for base in policy.bases.values():
        if base.locks_in:
            first = np.minimum(first, base.first_lock_in())
    return first


def _allows(bumped: Callable[[float], _Inputs], x: float) -> bool:
    try:
        bumped(x)
    except InputError:
        return False
    return True
