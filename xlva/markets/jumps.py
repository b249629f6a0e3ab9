"""Black-Scholes with jumps, as in Argesanu (2004), section 3.2.

Jumps keep their real-world law, and the drift makes up for them.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, pdtrc, xlogy

from xlva.errors import InputError, Limits
from xlva.markets.black import black
from xlva.markets.curve import Curve, stepwise
from xlva.markets.lognormal import Lognormal
from xlva.markets.market import Sample
from xlva.markets.mixtures import Mixture, averaged
from xlva.markets.random_walk import Step
from xlva.numerics.arrays import Array, Values, floats
from xlva.numerics.mesh import Mesh

INTENSITY = Limits(0, 20)
JUMP_SIZE = Limits(-0.95, 1, open_high=True, percent=True)
RISE = Limits(0, JUMP_SIZE.high, open_high=True, percent=True)
# A fall given as 15% would otherwise price as a rise.
FALL = Limits(JUMP_SIZE.low, 0, percent=True)
CHANCE = Limits(0, 1, percent=True)
HORIZON = Limits(0, 200, open_low=True)

# Branches less likely than exp(-this), in cash and in index terms, are left out.
_UNLIKELY = 45.0
# Of the log index. Much beyond it, exp overflows.
_LARGEST_MOVE = 600.0
# The one jump comes later than this, on its own clock, too rarely for a payoff's kink to count.
_LATE = 20.0
_MOST_PANELS = 2000


class Jumping(Lognormal):
    @property
    def deflates_by_discounting(self) -> bool:
        return True

    @abstractmethod
    def jumps(
        self, start: float, end: float, deviation: float
    ) -> tuple[Array, Array, Array, Array]:
        """For each branch: the state before, the state after, its probability with the index as
        numeraire, and the log of the factor that it puts on the index."""

    @abstractmethod
    def sample_factors(self, times: Array, paths: int, random: np.random.Generator) -> Array:
        """The factor on the Black-Scholes index, whose mean is 1."""

    def step(self, start: float, end: float, states: int) -> Step:
        smooth = super().step(start, end, states)
        origin, destination, weight, size = self.jumps(start, end, smooth.deviation)
        arrival = np.eye(states)[destination, None, :]
        return Step(origin, weight, smooth.mean + size, smooth.deviation, arrival)

    def option(self, side: int, order: int, spot: Array, strike: Array, term: Array) -> Array:
        """Black-Scholes prices, averaged over the jumps (3.7)."""

        def at_term(time: float) -> Mixture:
            step = self.step(0.0, time, self.states(0, 0))
            today, deviation = step.origin == 0, floats(step.deviation)
            weight, discount = step.weight[today], step.discount[today]
            return weight, lambda s, k: black(side, order, s, k * discount, deviation)

        return averaged(at_term, spot, strike, term)

    def sample(self, times: Array, paths: int, random: np.random.Generator) -> Sample:
        index, volatility, deflator = super().sample(times, paths, random)
        return index * self.sample_factors(times, paths, random), volatility, deflator


@dataclass(frozen=True)
class Jump(Jumping):
    """Jumps come `intensity` times a year. Each is by the share `up` with probability `p_up`, and
    otherwise by `down`: -0.15 is a fall of 15%.

    >>> Jump(vol=0.2, rate=0.05, intensity=0.5, up=0.1, down=-0.15, p_up=0.3).put(100, 105, 1)
    8.802939896
    """

    model: ClassVar[str] = "Jump"
    vol: float | Curve
    rate: float | Curve
    intensity: float
    up: float
    down: float
    p_up: float

    def __post_init__(self) -> None:
        super().__post_init__()
        INTENSITY.check_one("intensity", self.intensity)
        RISE.check_one("up", self.up)
        FALL.check_one("down", self.down)
        CHANCE.check_one("p_up", self.p_up)

    def jumps(
        self, start: float, end: float, deviation: float
    ) -> tuple[Array, Array, Array, Array]:
        (up_chance, up_size), (down_chance, down_size) = (
            _poisson_jumps(intensity * (end - start), size) for intensity, size in self._kinds()
        )
        log_weight = np.add.outer(up_chance, down_chance)
        size = np.add.outer(up_size, down_size)
        likely = np.maximum(log_weight, log_weight - size) > -_UNLIKELY
        if np.abs(size[likely]).max() > _LARGEST_MOVE:
            raise InputError(
                f"market: over {end - start:g} years these jumps move the index too far to "
                "compute. Lower the intensity or the jumps' sizes, or shorten the term."
            )
        state = np.zeros(likely.sum(), int)
        return state, state, np.exp(log_weight[likely]), size[likely]

    def sample_factors(self, times: Array, paths: int, random: np.random.Generator) -> Array:
        log_factor = np.zeros((paths, times.size))
        for intensity, size in self._kinds():
            counts = random.poisson(intensity * np.diff(times, prepend=0), log_factor.shape)
            log_factor += counts.cumsum(axis=1) * np.log1p(size) - intensity * size * times
        return np.exp(log_factor)

    @property
    def shock_count(self) -> int:
        return 3

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        log_factor = np.zeros(())
        for (intensity, size), shock in zip(self._kinds(), shocks[:0:-1], strict=True):
            expected = intensity * (end - start)
            # There are more than n jumps where the shock is above the nth of these.
            thresholds = -ndtri(pdtrc(np.arange(expected + 10 * np.sqrt(expected) + 30), expected))
            log_factor = (
                log_factor + thresholds.searchsorted(shock) * np.log1p(size) - expected * size
            )
        return super().advance(state, start, end, shocks)[0] * np.exp(log_factor), 1.0

    def jump_shares(self) -> dict[float, float]:
        variances = {size: rate * size**2 for rate, size in self._kinds() if rate * size**2}
        total = float(stepwise(self.vol, np.zeros(()))) ** 2 + sum(variances.values())
        return {size: variance / total for size, variance in variances.items()}

    def _kinds(self) -> tuple[tuple[float, float], ...]:
        """Up and down jumps are independent Poisson processes (Lemma 1)."""
        return (self.intensity * self.p_up, self.up), (self.intensity * (1 - self.p_up), self.down)


def _poisson_jumps(expected: float, size: float) -> tuple[Array, Array]:
    """By count of jumps: the log probability with the index as numeraire, and the log factor."""
    tilted = expected * (1 + size)
    fewest, most = sorted((expected, tilted))
    counts = np.arange(
        max(np.floor(fewest - 10 * np.sqrt(fewest)), 0), most + 10 * np.sqrt(most) + 30
    )
    log_chance = xlogy(counts, tilted) - tilted - gammaln(counts + 1)
    return log_chance, counts * np.log1p(size) - expected * size


@dataclass(frozen=True)
class OneJump(Jumping):
    """The index jumps once, by the share `size`, at a time that is uniform up to `horizon` (3.2.2).

    Until then it carries the factor `(1 - t / horizon) ** size`, which keeps it a martingale.
    """

    model: ClassVar[str] = "OneJump"
    vol: float | Curve
    rate: float | Curve
    size: float
    horizon: float

    def __post_init__(self) -> None:
        super().__post_init__()
        JUMP_SIZE.check_one("size", self.size)
        HORIZON.check_one("horizon", self.horizon)

    def states(self, horizon: float, fineness: int) -> int:
        return 2  # Before the jump, and after

    def jumps(
        self, start: float, end: float, deviation: float
    ) -> tuple[Array, Array, Array, Array]:
        if start >= self.horizon:
            jumped = np.ones(1, int)
            return jumped, jumped, np.ones(1), np.zeros(1)
        # Time runs as y = -log(share of the window left), in which the jump's hazard is constant.
        hazard, last = 1 + self.size, _UNLIKELY / min(1 + self.size, 1)
        if end < self.horizon:
            last = min(-np.log1p(-(end - start) / (self.horizon - start)), last)
        width, early = min(4, 3 * deviation / max(abs(self.size), 1e-9)), min(last, _LATE)
        edges = np.linspace(0, early, int(min(early / max(width, 1e-9), _MOST_PANELS)) + 2)
        if last > early:
            edges = np.append(edges, np.geomspace(early, last, 16)[1:])
        when = Mesh(edges, order=10)
        # The branches: already jumped, not yet by the end, and a jump at each node.
        origin, destination = np.zeros(2 + when.nodes.size, int), np.ones(2 + when.nodes.size, int)
        origin[0], destination[1] = 1, 0
        density = hazard * np.exp(-hazard * when.nodes)
        weight = np.append([1, np.exp(-hazard * last)], density * when.weights)
        size = np.append([0, -self.size * last], np.log(hazard) - self.size * when.nodes)
        return origin, destination, weight, size

    def sample_factors(self, times: Array, paths: int, random: np.random.Generator) -> Array:
        when = self.horizon * random.random((paths, 1))
        waiting = (1 - np.minimum(times, when) / self.horizon) ** self.size
        return waiting * np.where(when < times, 1 + self.size, 1)

    @property
    def shock_count(self) -> int:
        return 2

    def state_today(self) -> Array:
        """The second row is 1 while the jump is still to come."""
        return np.ones(2)

    def advance(
        self, state: Array, start: float, end: float, shocks: Array
    ) -> tuple[Array, Values]:
        index, waiting = super().advance(state[0], start, end, shocks)[0], state[1]
        if start >= self.horizon:
            return np.stack([index, 0 * waiting]), 1.0
        # The share of the window that is left at the jump is uniform.
        at_jump, at_end = ndtr(shocks[1]), max(self.horizon - end, 0) / (self.horizon - start)
        jumps = at_jump > at_end
        factor = np.maximum(at_jump, at_end) ** self.size * (1 + self.size * jumps)
        return np.stack([index * np.where(waiting, factor, 1), waiting * ~jumps]), 1.0

    def kinks(self) -> tuple[float, ...]:
        # Prices have a root singularity at the horizon: close in on it.
        closing_in = (max(self.horizon - 0.25**n, 0) for n in range(10))
        return (*super().kinks(), *closing_in, self.horizon)
