"""The step-by-step table behind a valuation."""

import numpy as np

from xlva.contracts import CONTINUOUS, Contract
from xlva.numerics.arrays import Array
from xlva.pricing.engines.analytic.flows import Flows


def cashflow_columns(contract: Contract, flows: Flows) -> dict[str, Array]:
    """A row for each step, or in continuous time for each policy year."""
    exits = flows.exits
    steps = exits.policy_year.size
    firsts = np.arange(steps)
    if contract.frequency == CONTINUOUS:
        firsts = np.flatnonzero(np.diff(exits.policy_year, prepend=-1))
    ends = exits.edges[[*firsts[1:], steps]]
    last_step = np.arange(steps) == steps - 1
    by_step = {
        "deaths": exits.total(exits.deaths),
        "lapses": exits.total(exits.lapses),
        "death": flows.death_account + flows.death_guarantee,
        "surrender": flows.surrender,
        "maturity": (flows.maturity_account + flows.maturity_guarantee) * last_step,
        "guarantee": flows.death_guarantee + flows.maturity_guarantee * last_step,
        "fees": flows.fees,
        "charges": flows.charges,
    }
    sums = {name: np.add.reduceat(values, firsts) for name, values in by_step.items()}
    return {"time": ends, "in_force": exits.in_force[firsts], **sums}
