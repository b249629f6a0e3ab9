"""The present value of each kind of payment, step by step."""

from dataclasses import dataclass

import numpy as np

from xlva.contracts import Base, Contract
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.markets.black import TINY
from xlva.numerics.arrays import Array, over_time
from xlva.pricing.decrements import NODES_PER_STEP, Exits, exits
from xlva.pricing.engines.analytic.shortfall import account_worth, shortfall

TOTALS = ("death", "surrender", "maturity", "guarantee", "fees", "charges", "gmdb", "gmab")

# Who leaves when, and what the guarantee adds on death and at maturity.
Outcome = tuple[Exits, Array, Array]


@dataclass(frozen=True)
class Flows:
    """Present values by step, along the last axis. Maturity is paid once, and has length 1."""

    exits: Exits
    death_account: Array
    death_guarantee: Array
    maturity_account: Array
    maturity_guarantee: Array
    surrender: Array
    fees: Array
    charges: Array

    def totals(self) -> dict[str, Array]:
        """The sums over all steps, by the names in `TOTALS`."""
        on_death = self.death_guarantee.sum(axis=-1)
        return {
            "death": self.death_account.sum(axis=-1) + on_death,
            "surrender": self.surrender.sum(axis=-1),
            "maturity": (self.maturity_account + self.maturity_guarantee)[..., 0],
            "guarantee": on_death + self.maturity_guarantee[..., 0],
            "fees": self.fees.sum(axis=-1),
            "charges": self.charges.sum(axis=-1),
            "gmdb": on_death,
            "gmab": self.maturity_guarantee[..., 0],
        }


def flows(contract: Contract, outcome: Outcome) -> Flows:
    leaving, on_death, at_maturity = outcome
    at_edges = account_worth(contract, leaving.edges)
    account = at_edges[..., 1:] if leaving.nodes == 1 else account_worth(contract, leaving.times)
    lapsed = leaving.total(
        leaving.lapses * (over_time(contract.account_today) if contract.as_published else account)
    )
    charges = lapsed * contract.surrender_charge(leaving.policy_year)
    return Flows(
        leaving,
        death_account=leaving.total(leaving.deaths * account),
        death_guarantee=on_death,
        maturity_account=leaving.in_force[..., -1:] * at_edges[..., -1:],
        maturity_guarantee=at_maturity,
        surrender=lapsed - charges,
        fees=at_edges[..., :-1] * _fee_share(contract, leaving),
        charges=charges,
    )


def static_outcome(contract: Contract, market: Market, life: Life, fineness: int) -> Outcome:
    leaving = exits(contract, life, market.kinks(), NODES_PER_STEP * (1 + fineness))
    end, staying = leaving.edges[..., -1:], leaving.in_force[..., -1:]
    death, maturity = contract.bases.get("gmdb"), contract.bases.get("gmab")
    on_death = shortfall(death, contract, market, leaving.times, fineness)
    if contract.for_life and death and staying.any():
        _check_tail(contract, staying * on_death[..., -1:])
    if leaving.nodes == 1 and death and maturity and death.same_as(maturity):
        at_maturity = on_death[..., -1:]
    elif maturity and not contract.shape and _locks_in_at_each_step(maturity, contract):
        # The run passes these times anyway, and a GMDB on this base can then share it.
        at_maturity = shortfall(maturity, contract, market, leaving.times, fineness)[..., -1:]
    else:
        at_maturity = shortfall(maturity, contract, market, end, fineness)
    return leaving, leaving.total(leaving.deaths * on_death), staying * at_maturity


def _locks_in_at_each_step(base: Base, contract: Contract) -> bool:
    return base.locks_in and base.period == contract.frequency == 1


def _fee_share(contract: Contract, leaving: Exits) -> Array:
    """The share of each step's opening account that the insurer earns in it."""
    deductions = over_time(contract.deductions)
    starts = leaving.edges[..., :-1]
    lost_in_step = -np.expm1(-deductions * (leaving.edges[..., 1:] - starts))
    if leaving.nodes == 1:
        lost = leaving.in_force[..., :-1] * lost_in_step
    else:
        lost_by_exit = -np.expm1(-deductions * (leaving.times - leaving.spread(starts)))
        lost = leaving.in_force[..., 1:] * lost_in_step
        lost = lost + leaving.total((leaving.deaths + leaving.lapses) * lost_by_exit)
    return over_time(contract.fee / (contract.deductions + TINY)) * lost


def _check_tail(contract: Contract, tail: Array) -> None:
    """A law has no last age, so a roll-up can outrun both interest and mortality for ever."""
    if not np.all(tail <= 1e-11 * over_time(contract.base_today + contract.account_today)):
        raise InputError(
            'term is "life", but the guarantee grows about as fast as interest and mortality '
            "wear it down, so its value does not settle. State the term, or lower the rollup."
        )
