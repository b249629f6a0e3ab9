"""The engine that simulates. It takes every rider and term, and so defines them."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from xlva.cautions import caution
from xlva.contracts import BASES, CONTINUOUS, RIDERS, TERMS, Contract
from xlva.contracts.dates import part_of_step_gone
from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.engines.engine import ROUNDING_ERROR, Engine, Scope, check_finite, check_runs
from xlva.pricing.engines.projection.fan import fan
from xlva.pricing.engines.projection.legs import account_share, balanced, legs, with_guarantees_of
from xlva.pricing.engines.projection.runs import Run, means, pieces
from xlva.pricing.engines.projection.scenarios import years_since_step
from xlva.pricing.engines.projection.schedule import MOST_STEPS_A_YEAR, projection_frequency
from xlva.pricing.engines.projection.shocks import Draw
from xlva.pricing.engines.projection.step import IN_FORCE, REPLICATES
from xlva.pricing.fair_fee import single_fair_fee
from xlva.pricing.threads import threads

PATHS_FOR_ONE = 32_768
# At great volatilities over long terms, most of the value lies on paths too rare to be drawn.
_MOST_MISSED = 0.03


class Projection(Engine):
    name = "projection"
    scope = Scope(RIDERS, TERMS.keys() - {"as_published"}, dict.fromkeys(BASES, TERMS))
    bumps = (0.01, 0.05)
    book_bump = 0.01

    @classmethod
    def objection(cls, contract: Contract, market: Market) -> str:
        for name in ("behaviour", "strategy"):
            if contract[name] == "optimal" and (name == "behaviour" or "gmwb" in contract.bases):
                return f"{name}=optimal needs a grid, so a projection cannot value it."
        if contract.frequency == CONTINUOUS:
            return "A projection goes in steps, not in continuous time. Use frequency=12."
        if not projection_frequency(contract):
            return (
                f"A projection takes up to {MOST_STEPS_A_YEAR} steps a year, which must end on "
                "each lock-in. Lower the frequency, or give period in whole months."
            )
        held = contract.fund_shares.shape[-1] if contract["funds"] is not None else 0
        if market.fund_count not in (1, held):
            return (
                f"The market has {market.fund_count} funds, but the contract holds "
                f"{held or 'none'}. Give funds, with an amount for each."
            )
        return super().objection(contract, market)

    def legs(self) -> dict[str, Array]:
        found = legs(self._totals[:, 0], self.contract.bases)
        return {name: values.reshape(self.contract.shape) for name, values in found.items()}

    def error(self) -> Array:
        """Three standard errors, and what moving the scenarios' dates to whole days may add."""
        contract = self._column
        by_replicate = legs(self._replicates[-1][:, 0].swapaxes(1, 2), ())
        guarantee = by_replicate["guarantee"]
        spread = guarantee.std(axis=1, ddof=1)
        if "gmwb" in contract.bases:  # Its error is also that of its value.
            net = guarantee - by_replicate["fees"] - by_replicate["charges"]
            spread = np.maximum(spread, net.std(axis=1, ddof=1))
        frequency = projection_frequency(contract)
        first_step = (1 - part_of_step_gone(contract.elapsed, frequency)) / frequency
        on_scenarios = 1 / frequency - years_since_step(contract.elapsed, frequency)
        # An option at the money is worth about a tenth of its size per root of a year.
        moved = 0.1 * abs(np.sqrt(first_step) - np.sqrt(on_scenarios)) + ROUNDING_ERROR
        size = np.maximum(contract.account_today, contract.base_today)
        return (3 * spread / math.sqrt(REPLICATES) + moved * size).reshape(self.contract.shape)

    def fair_fee(self) -> Array:
        return self._fair("fee", "fair_fee")

    def fair_benefit_fee(self) -> Array:
        """The one fee on all bases, in place of any that a rider has of its own."""
        own_fees = dict.fromkeys(f"{rider}_benefit_fee" for rider in RIDERS)
        plain = Projection(self.contract.unchecked(**own_fees), self.market, self.life)
        return plain._fair("benefit_fee", "fair_benefit_fee")

    def _fair(self, fee: str, output: str) -> Array:
        def solve(one: Contract) -> float:
            def net(rate: float) -> float:
                charged = Projection(one.unchecked(**{fee: rate}), self.market, self.life)
                return float(charged.figure("net"))

            return single_fair_fee(net, ROUNDING_ERROR * float(one.premium), output, 1e-8)

        cells = range(math.prod(self.contract.shape))
        return np.reshape([solve(self.contract.at(cell)) for cell in cells], self.contract.shape)

    def expected_cashflows(self) -> dict[str, Array]:
        """As `cashflows`, but the legs are real-world means, not discounted."""
        run, draws = self._run_of_one
        totals = _over_draws(partial(run.real_world_sums, self.market), draws)[0].mean(axis=-1)
        steps, pays = run.schedule.steps[0], run.schedule.pays_exits[0]
        staying = totals[pays, IN_FORCE]
        in_force = np.append(1, staying[:-1])
        deaths = in_force * steps.dying[pays]
        lapses = np.maximum(in_force - deaths - staying, 0) * (steps.lapsing[pays] > 0)
        exits = {"time": steps.time[pays], "in_force": in_force, "deaths": deaths, "lapses": lapses}
        return exits | self._by_step(totals)

    def cashflows(self) -> dict[str, Array]:
        run, draws = self._run_of_one
        by_market = [
            _over_draws(partial(run.sums, market, by_step=True), draws)
            for market in markets_for(self.market)
        ]
        totals = adjusted_totals(by_market, self._column.account_today)[0]
        return self.expected_cashflows() | self._by_step(totals)

    def fan(self) -> dict[str, Array]:
        run, draws = self._run_of_one
        return fan(run, self.market, draws)

    def _by_step(self, totals: Array) -> dict[str, Array]:
        """The legs, where a step that only locks in joins the next."""
        pays = self._run_of_one[0].schedule.pays_exits[0]
        firsts = np.flatnonzero(np.append(True, pays[:-1]))
        return legs(np.add.reduceat(totals, firsts), self.contract.bases)

    @cached_property
    def _run_of_one(self) -> tuple[Run, list[Draw]]:
        (piece,) = pieces(self._column, self.life)
        return Run(piece, self.market), piece.draws(PATHS_FOR_ONE, self.market)

    @cached_property
    def _column(self) -> Contract:
        check_runs(math.prod(self.contract.shape))
        return as_column(self.contract)

    @cached_property
    def _replicates(self) -> list[Array]:
        """Under each of `markets_for`, the means by policy, step, row and replicate."""
        found: list[tuple[Market, list[Array]]] = [(x, []) for x in markets_for(self.market)]
        rows = [np.zeros(0, int)]
        for piece in pieces(self._column, self.life):
            run = Run(piece, self.market)
            rows.append(piece.rows)
            for market, parts in found:
                parts.append(
                    _over_draws(partial(run.sums, market), piece.draws(PATHS_FOR_ONE, self.market))
                )
        order = np.argsort(np.concatenate(rows))
        return [np.concatenate(parts)[order] for _, parts in found]

    @cached_property
    def _totals(self) -> Array:
        if 0 in self.contract.shape:
            raise InputError("The grid has no contracts to project. Give at least one.")
        account = self._column.account_today
        totals = check_finite(adjusted_totals(self._replicates, account))
        missed = abs(account_share(self._replicates[0].mean(axis=-1), account) - 1).max()
        if missed > _MOST_MISSED:
            caution(
                f"The scenarios miss the account's own value by {missed:.0%}, so the figures may "
                "be further off than error says. Raise paths."
            )
        return totals


def as_column(contract: Contract) -> Contract:
    """The grid as one column, with an array for each term that sets its dates."""
    count = math.prod(contract.shape)
    column = contract.at(np.arange(count))
    return column.unchecked(
        **{name: floats(column[name]) + np.zeros(count) for name in ("age", "elapsed", "term")}
    )


def markets_for(market: Market) -> list[Market]:
    """The market that values the account, and then, if it is another, the market itself."""
    return [market] if market.for_accounts() is market else [market.for_accounts(), market]


@np.errstate(all="ignore")
def adjusted_totals(replicates: list[Array], account: Array | float) -> Array:
    """The totals by policy, step and row, from the replicates under each of `markets_for`."""
    first, *others = (values.mean(axis=-1) for values in replicates)
    totals = balanced(first, account)
    return with_guarantees_of(totals, others[0]) if others else totals


def _over_draws(sums: Callable[[Draw], Array], draws: list[Draw]) -> Array:
    with threads(len(draws)) as mapper:
        return means(list(mapper(sums, draws)), draws)
