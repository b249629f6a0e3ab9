"""The spread of one policy's account and base in the real world, for as long as it is in force."""

import numpy as np

from xlva.contracts.dates import is_multiple
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.projection import step
from xlva.pricing.engines.projection.backends import numpy_paths
from xlva.pricing.engines.projection.runs import Run
from xlva.pricing.engines.projection.scenarios import real_world_scenarios
from xlva.pricing.engines.projection.shocks import Draw

PERCENTILES = (5, 25, 50, 75, 95)
# The percentiles need every path at once, so their number is bounded.
MOST_PATHS = 65_536


def fan(run: Run, market: Market, draws: list[Draw]) -> dict[str, Array]:
    """The percentiles today, and after all that happens on each anniversary and at the term."""
    steps = run.schedule.steps[0]
    is_shown = is_multiple(run.contract.elapsed + steps.time, 1) & (steps.time > 0)
    is_shown[-1] = True
    batches = [_follow(run, market, draw, is_shown) for draw in draws if draw.first < MOST_PATHS]
    spread = np.percentile(np.concatenate(batches, axis=-1), PERCENTILES, axis=-1)
    return {"time": np.append(0, steps.time[is_shown])} | {
        f"{name}_{percentile}": spread[i, :, column]
        for column, name in enumerate(("account", "base"))
        for i, percentile in enumerate(PERCENTILES)
    }


@np.errstate(all="ignore")
def _follow(run: Run, market: Market, draw: Draw, is_shown: Array) -> Array:
    """The account and the base, by date shown and path."""
    schedule, paths = run.schedule, numpy_paths(draw.paths)
    policy, steps, riders = schedule.policies[0], schedule.steps[0], schedule.riders[0]
    scenarios = real_world_scenarios(market, draw, steps.time, bool(run.annuities))
    annuities = np.zeros((0, draw.paths))
    if run.annuities:
        annuities = run.annuities.prices(market, [scenarios.states[-1]])

    def amounts(levels: Array) -> list[Array]:
        bases = (level * step.base(paths, r, slice(None)) for r, level in enumerate(levels))
        return [paths.account.copy(), np.max([0 * paths.account, *bases], axis=0)]

    step.start_policy(paths, policy, riders.shape[1], annuities[:, None], 0, 0)
    found = [amounts(riders.watched[0])]
    for k, state in enumerate(scenarios.states):
        step.read_market(
            paths, schedule.funds[0, k], state[:, None], scenarios.deflations[k, None], 0
        )
        step.step(paths, policy, steps[k], riders[k])
        if is_shown[k]:
            found.append(amounts(riders.watched[k]))
    return np.array(found)
