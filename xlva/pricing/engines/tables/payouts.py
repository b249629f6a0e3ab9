"""When the policies of a block leave, and what the accounts that they take are worth."""

from dataclasses import dataclass

import numpy as np

from xlva.contracts import Contract
from xlva.lives import Life
from xlva.numerics.arrays import Array, Lists
from xlva.numerics.grouping import labels
from xlva.pricing.decrements import StepRates, step_rates, survivors
from xlva.pricing.engines.book_values import Group
from xlva.pricing.threads import unlocked_property


@dataclass(frozen=True)
class Payouts:
    """The value today of the accounts that are paid out, per unit of today's account.

    Matrices are of step by policy. `in_force` is the share of policies that are left at each edge
    of a step. `charges` is None where there are none. `total` includes them, and lapses.
    """

    in_force: Array
    on_death: Array
    at_maturity: Array
    charges: Array | None
    total: Array

    @unlocked_property
    def total_charges(self) -> Array | float:
        return 0.0 if self.charges is None else self.charges.sum(axis=0)


@dataclass(frozen=True)
class Leavers:
    """A block's deaths and lapses. A stress of the one takes today's rates for the other.

    Of the contract that a stress gives, only the lapse rates are read: tables cover no second life.
    """

    group: Group
    edges: Array

    def payouts(self, contract: Contract, life: Life, worth: Array) -> Payouts:
        """`worth` is the value today of a unit of today's account that is paid at each time."""
        if Lists.values_of(contract.lapse).any():
            in_force, deaths, lapses, charged = self._with_lapses(contract, life)
        else:
            alive = survivors(self._examples, life, self.edges.T)
            in_force, lapses, charged = self._by_policy(alive), None, None
            deaths = in_force[:-1] - in_force[1:]
        on_death, at_maturity = deaths * worth, in_force[-1] * worth[-1]
        on_lapse = 0.0 if lapses is None else np.einsum("ij,ij->j", lapses, worth)
        charges = None if charged is None else charged * worth
        total = on_death.sum(axis=0) + on_lapse + at_maturity
        return Payouts(in_force, on_death, at_maturity, charges, total)

    def _with_lapses(
        self, contract: Contract, life: Life
    ) -> tuple[Array, Array, Array | None, Array | None]:
        """Those in force, deaths, lapses, and the share of the account that lapses are charged."""
        rates = self._rates_today
        if life is not self.group.life:
            rates = rates.with_mortality_of(self._examples, life)
        if contract.lapse is not self.group.contract.lapse:
            rates = rates.with_lapses_of(self._examples_of(contract))
        exits = rates.static_exits()
        lapses = self._by_policy(exits.lapses)
        has_charges = Lists.values_of(contract.surrender_charges).any()
        charged = lapses * self._charge_rates if has_charges else None
        return self._by_policy(exits.in_force), self._by_policy(exits.deaths), lapses, charged

    @unlocked_property
    def _rates_today(self) -> StepRates:
        return step_rates(self._examples, self.group.life, self.edges.T)

    @unlocked_property
    def _charge_rates(self) -> Array:
        return self._by_policy(self._examples.surrender_charge(self._rates_today.policy_year))

    @unlocked_property
    def _kinds(self) -> tuple[Array, Array] | None:
        """One policy of each kind, and each policy's kind. Policies that share their dates are
        likely to share their ages too. Others are not sorted into kinds."""
        if self.edges.shape[1] > 1:
            return None
        group, contract = self.group, self.group.contract
        lists = (x for x in (contract.lapse, contract.surrender_charges) if isinstance(x, Lists))
        by_year = (column for x in lists for column in x.values.T)
        return labels(group.column("age"), group.column("elapsed"), *by_year)

    @unlocked_property
    def _examples(self) -> Contract:
        return self._examples_of(self.group.contract)

    def _examples_of(self, contract: Contract) -> Contract:
        if (kinds := self._kinds) is None:
            return contract
        return contract.with_arrays(lambda array: _shared(array[kinds[0]]))

    def _by_policy(self, of_examples: Array) -> Array:
        """By step and policy, from a matrix by example and step."""
        by_step = of_examples.T
        return by_step if self._kinds is None else by_step.take(self._kinds[1], -1, mode="clip")


def _shared(values: Array) -> Array:
    """One number if all are the same, so that it is worked with once."""
    return values[0] if (values == values[0]).all() else values
