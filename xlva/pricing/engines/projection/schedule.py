"""Lays out a column of contracts for the step function: their state today, and their timetable."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from xlva.contracts import DATE_TOLERANCE, RIDERS, TERMS, Contract
from xlva.contracts.dates import is_multiple, part_of_step_gone, step_counts, step_edges
from xlva.contracts.timetable import RIDER_STEP, STEP, UNLIMITED, Timetable
from xlva.lives import Life
from xlva.markets import Market
from xlva.markets.black import TINY
from xlva.numerics.arrays import Array, Lists, Values, over_time
from xlva.pricing.decrements import step_rates

MOST_STEPS_A_YEAR = 366

_DYNAMIC = ("slope", "trigger", "floor", "cap")
_BY_RIDER = ("base_today", "ratchet_base_today", "ratchets_apart")
_POLICY = np.dtype(
    [
        *((name, np.int64) for name in ("steps", "last_step", "withdrawing_rider")),
        *((name, np.int64) for name in ("dynamic", "by_the_dollar")),
        *((name, float) for name in ("account", "balance", "principal", "empty_below", *_DYNAMIC)),
        *((name, float, len(RIDERS)) for name in _BY_RIDER),
    ]
)


@dataclass(frozen=True)
class Schedule:
    """Records by policy, by policy and step, and by policy, step and rider."""

    policies: Any
    steps: Any
    riders: Any
    # The weights, by policy, step and fund, of the basket that the account follows.
    funds: Array
    # Whether each step ends with the payment of deaths and lapses.
    pays_exits: Array


def projection_frequency(contract: Contract) -> int:
    """The steps a year that end on every step date and every lock-in, or 0 if none will do."""
    frequency = contract.steps_a_year
    for base in contract.bases.values():
        if base.locks_in:
            period = Fraction(base.period).limit_denominator(MOST_STEPS_A_YEAR)
            if abs(period - base.period) > DATE_TOLERANCE / 1000:
                return 0
            frequency = math.lcm(frequency, period.denominator)
    return frequency if frequency <= MOST_STEPS_A_YEAR else 0


def schedule(contract: Contract, market: Market, life: Life) -> Schedule:
    """`age`, `elapsed` and `term` are arrays of one length, and no term is for life."""
    frequency, bases = projection_frequency(contract), contract.watched_bases
    edges = step_edges(contract.elapsed, contract.term, frequency)
    counts = step_counts(contract.elapsed, contract.term, frequency)
    table = _blank_timetable(contract, edges, counts)
    funds, kept_by_funds = _baskets(contract, market, edges)
    _write_charges(table, contract, market, kept_by_funds)
    _write_exits(table, contract, life)
    riders = np.zeros((*table.steps.shape, len(bases)), RIDER_STEP).view(np.recarray)
    for r, (rider, base) in enumerate(bases.items()):
        own = replace(table, rider=riders[..., r])
        base.write_rules(own)
        if rider:
            RIDERS[rider].write_rules(own, base)
        _write_terms(own, base, of_a_base=True)
    _write_terms(table, contract, of_a_base=False)
    policies = _policies(contract, counts)
    return Schedule(policies, table.steps, riders, funds, table.on_date | table.at_term)


def _blank_timetable(contract: Contract, edges: Array, counts: Array) -> Timetable:
    times, frequency = edges[:, 1:], contract.steps_a_year
    number, since_issue = np.arange(1, edges.shape[1]), over_time(contract.elapsed) + times
    # Whatever falls due today is past.
    ahead, at_term = (number <= counts[:, None]) & (times > 0), number == counts[:, None]
    on_date = ahead & is_multiple(since_issue, 1 / frequency)
    last_part = over_time(part_of_step_gone(contract.elapsed + contract.term, frequency))
    charged_years = np.where(on_date, 1, last_part * (at_term & ahead)) / frequency
    steps = np.zeros(times.shape, STEP).view(np.recarray)
    steps.time = times
    on_anniversary = ahead & is_multiple(since_issue, 1)
    return Timetable(steps, None, edges, on_date, on_anniversary, at_term, charged_years)


def _baskets(contract: Contract, market: Market, edges: Array) -> tuple[Array, Values]:
    """The funds' weights at each step's end, and the share that their own fees leave."""
    shares, shape = contract.fund_shares[..., None, :], (*edges[:, 1:].shape, market.fund_count)
    if contract["fund_fees"] is None:
        return np.broadcast_to(shares if market.fund_count > 1 else 1.0, shape).copy(), 1.0
    held = shares * np.exp(-Lists.values_of(contract["fund_fees"])[..., None, :] * edges[..., None])
    total = sum(np.moveaxis(held, -1, 0), np.zeros(edges.shape))
    weights = held[:, 1:] / total[:, 1:, None] if market.fund_count > 1 else np.ones(shape)
    return weights, total[:, 1:] / total[:, :-1]


def _write_charges(
    table: Timetable, contract: Contract, market: Market, kept_by_funds: Values
) -> None:
    steps, discount, fee = table.steps, market.discount_factor(table.edges), over_time(contract.fee)
    if contract["fee_timing"] == "arrears":
        steps.fee_in_arrears, fee = fee * table.charged_years, 0 * fee
    lengths = np.diff(table.edges)
    deducted = (fee + over_time(contract.fund_fee)) * lengths - np.log(kept_by_funds)
    lost = -np.expm1(-deducted)
    steps.discount = step_discount = discount[:, 1:] / discount[:, :-1]
    steps.growth = (1 - lost) / step_discount
    steps.fee_share = fee_share = lost * fee * lengths / (deducted + TINY)
    steps.fund_fee_share = lost - fee_share
    if np.any(premium := contract["regular_premium"]):
        steps.premium = (
            over_time(premium) / contract.steps_a_year * (table.on_date & ~table.at_term)
        )


def _write_exits(table: Timetable, contract: Contract, life: Life) -> None:
    rates, pays = step_rates(contract, life), table.on_date | table.at_term
    columns = {
        "dying": rates.dying,
        "lapsing": rates.lapsing,
        "surrender_charge": contract.surrender_charge(rates.policy_year),
    }
    for name, values in columns.items():
        if projection_frequency(contract) != contract.steps_a_year:  # Some steps only lock in.
            values = np.take_along_axis(values, np.maximum(pays.cumsum(axis=1) - 1, 0), 1) * pays
        table.steps[name] = values


def _write_terms(table: Timetable, values: Any, of_a_base: bool) -> None:
    for name, term in TERMS.items():
        if term.write_rules and bool(term.bases) == of_a_base and not term.is_default(values[name]):
            term.write_rules(table, over_time(values[name]))


def _policies(contract: Contract, counts: Array) -> Any:
    policies = np.zeros(len(counts), _POLICY).view(np.recarray)
    policies.steps, policies.last_step = counts, -1
    policies.account, policies.principal = contract.account_today, contract.premium
    policies.balance = UNLIMITED
    policies.by_the_dollar = contract["reduction"] == "dollar"
    policies.dynamic = contract["behaviour"] == "dynamic"
    for name in _DYNAMIC:
        policies[name] = contract[f"dynamic_{name}"]
    for r, (rider, base) in enumerate(contract.watched_bases.items()):
        policies.base_today[:, r] = base.amount
        if base.kind == "greater":
            policies.ratchets_apart[:, r] = 1
            policies.ratchet_base_today[:, r] = base.given("ratchet_base", base.amount)
        if rider and RIDERS[rider].withdraws:
            policies.withdrawing_rider = r
        if rider == "gmwb":
            policies.balance = base.given("balance", base.amount)
    policies.empty_below = np.where(contract.can_run_dry, 1e-50, -1)
    return policies
