"""What a contract says for each step of a projection, whatever the market does.

Riders and terms write their rules into these columns, and the projection's step function reads
nothing else. A column that no rule sets is 0, which does nothing.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlva.numerics.arrays import Array

# Stands for no limit, and can still be multiplied by 0.
UNLIMITED = 1e100


def _columns(*names: str) -> Any:
    return np.dtype([(name, float) for name in names])


STEP = _columns(
    # The years from today to the step's end.
    "time",
    # The factor on the account besides the funds' own return, and the discount factor.
    "growth",
    "discount",
    # The shares of the opening account that go in continuous fees during the step.
    "fee_share",
    "fund_fee_share",
    # The probabilities of death and of lapse, and the share of the account kept on a lapse.
    "dying",
    "lapsing",
    "surrender_charge",
    # The share of the account that is taken as a fee at the step's end.
    "fee_in_arrears",
    # The withdrawal is a share of its rider's base plus an amount, as far as the balance reaches.
    "withdrawal_share",
    "withdrawal",
    # The share kept of what is drawn above the free amount.
    "penalty",
    "free_withdrawal",
    # 1 where the holder draws only if that brings more than the account.
    "optional_withdrawal",
    "premium",
)
RIDER_STEP = _columns(
    # The base grows by a share of itself and of the principal, up to a multiple of the principal.
    "rollup",
    "simple_rollup",
    "cap",
    # The multiple of the base that dynamic lapse compares with the account.
    "watched",
    # The multiple of the base that is guaranteed on death.
    "on_death",
    # The share of the base that is taken from the account as a fee.
    "fee",
    # The account is topped up to these multiples of the base, of the base times the price of a
    # life annuity, and of the withdrawal balance.
    "top_up",
    "top_up_to_annuity",
    "top_up_to_balance",
    # 1 where the base rises to the account, and where it is set to the account.
    "ratchets",
    "resets",
)


@dataclass(frozen=True)
class Timetable:
    """Arrays with a row for each policy and a column for each step.

    Attributes:
        steps: The contract's own columns, which `STEP` lists.
        rider: The columns of the rider whose rule is being written, which `RIDER_STEP` lists.
        edges: Today, and the end of each step.
        on_date: Whether the step ends on one of the `frequency` dates of a policy year.
        on_anniversary: Whether the step ends a policy year.
        at_term: Whether the step is the policy's last.
        charged_years: The years for which a yearly charge is taken at the step's end.
    """

    steps: Any
    rider: Any
    edges: Array
    on_date: Array
    on_anniversary: Array
    at_term: Array
    charged_years: Array

    @property
    def times(self) -> Array:
        return self.edges[:, 1:]
