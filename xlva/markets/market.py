"""What every market offers: a bond, options on the index, scenarios, and its own shocks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from xlva.errors import (
    AMOUNT,
    POSITIVE_AMOUNT,
    YEARS,
    InputError,
    check_choice,
    check_shapes,
    check_simulation,
)
from xlva.markets.black import CALL, DELTA, GAMMA, PUT, VALUE, implied_deviation
from xlva.markets.curve import Curve, curve_of, knots, linear
from xlva.markets.diffusion import Diffusion
from xlva.markets.random_walk import RandomWalk
from xlva.numerics.arrays import Array, Values, floats, plain

SIDES = {"put": PUT, "call": CALL}

# The index, its volatility and the deflator, as `Paths` holds them.
Sample = tuple[Array, Array, Array]


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated paths, a row for each, with a column for each of `times`. The index starts at 1.

    The mean of `deflator` times a payment is its price. `volatility` is NaN where a model has none.
    """

    times: Array
    index: Array
    volatility: Array
    deflator: Array


class Market(ABC):
    """A model of the index. Terms are in years, and every argument broadcasts."""

    model: ClassVar[str]
    rate: float | Curve

    def discount(self, term: ArrayLike) -> Values:
        """What the savings account needs today to hold 1 at `term`."""
        return plain(self.discount_factor(_terms(term)))

    def bond(self, term: ArrayLike) -> Values:
        """The price of 1 paid at `term`."""
        term = _terms(term)
        return plain(self.discount_factor(term) * self.bond_share(term))

    def bond_yield(self, term: ArrayLike) -> Values:
        """The bond's yield, continuously compounded."""
        term = _terms(term)
        spread = -np.log(self.bond_share(term)) / np.where(term > 0, term, 1)
        return plain(linear(self.rate, term) + spread)

    def index_fraction(self, term: ArrayLike) -> Values:
        """The share of the bond's value that its hedge holds in the index."""
        return plain(self.bond_elasticity(_terms(term)))

    def put(self, spot: ArrayLike, strike: ArrayLike, term: ArrayLike) -> Values:
        """The price of a European put."""
        return plain(self.option(PUT, VALUE, *_option_terms(spot, strike, term)))

    def call(self, spot: ArrayLike, strike: ArrayLike, term: ArrayLike) -> Values:
        """The price of a European call."""
        return plain(self.option(CALL, VALUE, *_option_terms(spot, strike, term)))

    def delta(
        self, spot: ArrayLike, strike: ArrayLike, term: ArrayLike, kind: str = "put"
    ) -> Values:
        """The units of the index that hedge a put or call."""
        return plain(self.option(_side(kind), DELTA, *_option_terms(spot, strike, term)))

    def gamma(
        self, spot: ArrayLike, strike: ArrayLike, term: ArrayLike, kind: str = "put"
    ) -> Values:
        """The change in delta per unit of spot."""
        spot, strike, term = _option_terms(spot, strike, term)
        if np.any((term == 0) & (spot == strike)):
            raise InputError("gamma is infinite at term 0 with spot at the strike. Raise the term.")
        return plain(self.option(_side(kind), GAMMA, spot, strike, term))

    def implied_vol(
        self, spot: ArrayLike, strike: ArrayLike, term: ArrayLike, kind: str = "put"
    ) -> Values:
        """The flat volatility at which Black-Scholes, on the same rates, gives the same price."""
        spot, strike, term = _option_terms(spot, strike, term)
        side, present_strike = _side(kind), strike * self.discount_factor(term)
        # Parity takes the time value from the other option, where it is not lost in rounding.
        parity = spot * (self.index_worth(term) - 1) + present_strike * (1 - self.bond_share(term))
        time_value = np.where(
            side * (spot - present_strike) > 0,
            self.option(-side, VALUE, spot, strike, term) + side * parity,
            self.option(side, VALUE, spot, strike, term),
        )
        deviation = implied_deviation(time_value, spot, present_strike)
        if np.any(failed := np.isnan(deviation) | (term == 0)):
            at = [np.broadcast_to(x, failed.shape)[failed][0] for x in (strike, term)]
            raise InputError(
                f"implied_vol does not exist for the {kind} with strike {at[0]:g} and term "
                f"{at[1]:g}: no Black-Scholes volatility gives its price. Move the strike "
                "nearer the money, or ask for the value."
            )
        return plain(deviation / np.sqrt(term))

    def simulate(
        self, times: ArrayLike, paths: int = 1, seed: int = 0, measure: str = "real_world"
    ) -> Paths:
        """Exact paths at rising `times`, with their deflators.

        The `measure` is "real_world", which differs only where the model has a drift of its own,
        or "pricing". Price on the latter: real-world deflators can have infinite variance.
        """
        times = check_simulation(times, paths, seed)
        check_choice("measure", measure, ("real_world", "pricing"))
        sample = self.sample if measure == "real_world" else self._sample_for_pricing
        return Paths(times, *sample(times, int(paths), np.random.default_rng(int(seed))))

    def moved(self, factor: float) -> Self:
        """The market once the index has moved by `factor`."""
        return self

    # A model fills in the rest. These take checked arrays, and pricing calls them directly.

    @abstractmethod
    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        """The VALUE, DELTA or GAMMA of a PUT or CALL."""

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        """One step of the scenarios for pricing: the state at `end`, and the step's deflator.

        Arrays have a column for each path. The first row of a state is the index times the
        discount factor, and the deflator leaves that factor out too. `shocks` holds
        `shock_count` rows of independent standard normals, the most important first.
        """
        raise InputError(f"model={self.model} has no scenarios to project on. Choose another.")

    def advance_in_real_world(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        """As `advance`, but in the real world: the state at `end`, and the standard deviation of
        the log index's move. A model with no drift of its own moves as it does for pricing."""
        return self.advance(state, start, end, shocks)[0], np.nan

    @property
    def has_real_world(self) -> bool:
        """Whether the model says how the index really moves, and not only how it is priced."""
        return False

    @property
    def deflates_by_discounting(self) -> bool:
        """Whether the real world is the one of pricing, with interest that is certain."""
        return False

    @property
    def fund_count(self) -> int:
        """How many of a state's first rows are indices."""
        return 1

    @property
    def shock_count(self) -> int:
        return 1

    def bond_shares_at(self, time: float, state: Array, terms: Array) -> Array:
        """The prices at `time` of bonds with `terms` to run, over their forward prices today.

        There is a row for each term, and a column for each path of `state` or one for all.
        """
        return (self.bond_share(time + terms) / self.bond_share(floats(time)))[:, None]

    def state_today(self) -> Array:
        """The first column of the state that `advance` steps on."""
        return np.ones(1)

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        """Real-world paths. A model with no drift of its own has those that it prices on."""
        return self._sample_for_pricing(times, paths, random)

    def _sample_for_pricing(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        state = np.repeat(self.state_today()[:, None], paths, axis=1)
        index, deflators = np.ones((2, paths, times.size))
        for column, (start, end) in enumerate(zip([0.0, *times], times, strict=False)):
            if end > start:
                shocks = random.standard_normal((self.shock_count, paths))
                state, deflators[:, column] = self.advance(state, start, end, shocks)
            index[:, column] = state[0]
        discount = self.discount_factor(times)
        volatility = self.volatility_paths(times, index)
        return index / discount, volatility, deflators.cumprod(axis=1) * discount

    def volatility_paths(self, times: Array, discounted_index: Array) -> Array:
        return np.full_like(discounted_index, np.nan)

    def volatilities(self) -> Array:
        """The volatilities that vega and a stress move: by default the setting `vol`, if any."""
        vol = getattr(self, "vol", ())
        return np.array(vol.values if isinstance(vol, Curve) else vol, float, ndmin=1)

    def with_volatilities(self, values: Array) -> Self:
        """The market with these in place of its `volatilities`."""
        return self.but(vol=curve_of(knots(cast(Any, self).vol), values))

    def with_rates(
        self, change: Callable[[Array, Array], Array], also_at: Sequence[float] = ()
    ) -> Self:
        """The market with the zero rates `change(terms, rates)`, at its terms and `also_at`."""
        terms = sorted({*knots(self.rate), *also_at})
        at = floats(terms or [0])
        return self.but(rate=curve_of(terms, change(at, linear(self.rate, at) + 0 * at)))

    def but(self, **changes: Any) -> Self:
        """A copy with some settings changed."""
        return replace(cast(Any, self), **changes)

    def later(self, time: float, index: float, until: float) -> Self:
        """At no interest, the market from `time` on, with the index at that multiple of today's."""
        raise InputError(f"A backtest is not offered under model={self.model}. Choose another.")

    def other_pricing(self) -> Self | None:
        """The market under risk-neutral pricing if it is fair, or the reverse, where they part."""
        return None

    def for_accounts(self) -> Self:
        """The market that values the account, where the pricing rule is for guarantees alone."""
        return self

    def discount_factor(self, term: Array) -> Array:
        return np.exp(-linear(self.rate, term) * term)

    def bond_share(self, term: Array) -> Array:
        """The bond's price over the discount factor."""
        return np.ones_like(term)

    def bond_elasticity(self, term: Array) -> Array:
        return np.zeros_like(term)

    def index_worth(self, term: Array) -> Array:
        """What the options' pricing rule gives for the index at `term`, per unit of spot."""
        return np.ones_like(term)

    def diffusion(self) -> Diffusion | None:
        """The transition law, if the index is the market's only state."""
        return None

    def jump_shares(self) -> dict[float, float] | None:
        """Each size of jump, with its share in the variance of the index's next move. None if a
        hedge in the index is not offered, as where the index is not the market's only state."""
        return {} if self.diffusion() else None

    def random_walk(self) -> RandomWalk | None:
        """The law of the index's returns, if they do not depend on its level."""
        return None

    def kinks(self) -> tuple[float, ...]:
        """The terms at which prices are not smooth."""
        return knots(self.rate)


def _side(kind: str) -> int:
    check_choice("kind", kind, SIDES)
    return SIDES[kind]


def _terms(term: ArrayLike) -> Array:
    YEARS.check("term", term)
    return floats(term)


def _option_terms(
    spot: ArrayLike, strike: ArrayLike, term: ArrayLike
) -> tuple[Array, Array, Array]:
    POSITIVE_AMOUNT.check("spot", spot)
    AMOUNT.check("strike", strike)
    term = _terms(term)
    check_shapes(spot=spot, strike=strike, term=term)
    return floats(spot), floats(strike), term
