"""Real-world scenarios by month, which every policy of a book reads on its own dates."""

from dataclasses import dataclass

import numpy as np

from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.projection.shocks import Draw, shocks_in_year

# A date is read to the nearest day of a month this long.
DAYS_A_MONTH = 30
# An index near 0 has a volatility without limit, which holds for far less than a month.
_MOST_DEVIATION = 1.0


def day_of(times: Array) -> Array:
    return np.rint(times * 12 * DAYS_A_MONTH).astype(np.int64)


@dataclass(frozen=True, eq=False)
class MonthlyScenarios:
    """`states` are the market's, as `Market.advance` has them, today and at each month's end.

    Between those dates an index grows evenly, times a Brownian bridge if it has `deviations`, the
    standard deviation of its log in each month.
    """

    states: Array
    fund_count: int
    deviations: Array | None = None
    # By day. Path p takes column p + m in month m, so no path takes a bridge twice.
    bridges: Array | None = None

    @staticmethod
    def simulated(market: Market, draw: Draw, months: int) -> "MonthlyScenarios":
        """No scenario depends on how many `months` are asked for."""
        states = np.empty((months + 1, market.state_today().size, draw.paths))
        states[0], deviations = market.state_today()[:, None], np.empty((months, draw.paths))
        for month in range(months):
            if not month % 12:
                shocks = shocks_in_year(draw, market.shock_count, 12, month // 12)
            states[month + 1], deviations[month] = market.advance_in_real_world(
                states[month], month / 12, (month + 1) / 12, shocks[month % 12]
            )
        random = np.random.default_rng([draw.seed, 5, draw.first])
        moves = random.standard_normal((draw.paths + months, DAYS_A_MONTH)) / DAYS_A_MONTH**0.5
        bridges = (moves - moves.mean(axis=1, keepdims=True)).cumsum(axis=1).T.copy()
        return MonthlyScenarios(states, 1, np.minimum(deviations, _MOST_DEVIATION), bridges)

    @staticmethod
    def of_factors(market: Market, factors: Array) -> "MonthlyScenarios":
        """From growth factors by month, fund and path, for a market whose state is its funds."""
        states = np.ones((len(factors) + 1, *factors.shape[1:]))
        np.cumprod(factors, axis=0, out=states[1:])
        states *= market.discount_factor(np.arange(len(states)) / 12)[:, None, None]
        return MonthlyScenarios(states, market.fund_count)

    def on_days(self, days: Array) -> Array:
        """The states by day, row and path."""
        months, days_past = np.divmod(days, DAYS_A_MONTH)
        states, funds, paths = self.states[months], self.fund_count, self.states.shape[-1]
        for i in np.flatnonzero(days_past).tolist():
            month, share = months[i], days_past[i] / DAYS_A_MONTH
            state, following = states[i], self.states[month + 1]
            growth = share * np.log(following[:funds] / state[:funds])
            if self.deviations is not None and self.bridges is not None:
                bridge = self.bridges[days_past[i] - 1, month : month + paths]
                growth += self.deviations[month] * bridge
            state[:funds] *= np.exp(growth)
            state[funds:] += share * (following[funds:] - state[funds:])
        return states
