"""The definition of a contract: one step of one policy, on many paths at once.

NumPy runs this file as it stands, and Numba compiles it. To NumPy `each(paths)` is one slice of
all paths, and to Numba it is a range, so no loop over paths may branch or change what it has read.
Numba's cache watches only this file, so all that it compiles belongs here.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

# Paths belong in turn to this many independent samples, whose spread measures the error.
REPLICATES = 16

# The rows of `paths.totals`. Each is a sum of present values.
FEES, FUND_FEES, DEATHS, LAPSES, MATURITY, WITHDRAWALS, CHARGES, PENALTIES, PREMIUMS = range(9)
IN_FORCE, FIRST_RIDER = 9, 10
# Each rider then has a row for each way in which it pays above the account.
ON_DEATH, ON_WITHDRAWAL, ON_TOP_UP, WAYS = range(4)
# Several policies take these steps in turn, while the scenarios for them are in the cache.
STEPS_IN_TURN = 16


def each(paths: Any) -> Iterable[Any]:
    return [slice(None)]


def add_by_replicate(sums: Any, totals: Any, rows: int) -> None:
    sums += totals[:rows].reshape(rows, -1, REPLICATES).sum(axis=1)


def greater(a: Any, b: Any) -> Any:
    return np.maximum(a, b)


def lesser(a: Any, b: Any) -> Any:
    return np.minimum(a, b)


def base(paths: Any, r: int, p: Any) -> Any:
    return greater(paths.base[r, p], paths.ratchet_base[r, p])


def step(paths: Any, policy: Any, now: Any, riders: Any) -> None:
    """`now` and `riders` are the step's rows of the timetable.

    `paths.present` is the share of policies in force, times the deflator.
    """
    follow_the_funds(paths, now)
    for r in range(len(riders)):
        roll_up(paths, riders[r], r)
    for r in range(len(riders)):
        pay_death_benefit(paths, now, riders[r], r)
    pay_deaths_and_lapses(paths, policy, now, riders)
    take_fees(paths, now, riders)
    withdraw(paths, policy, now, len(riders))
    for r in range(len(riders)):
        top_up(paths, riders[r], r)
    for r in range(len(riders)):
        lock_in(paths, riders[r], r, policy.ratchets_apart[r])
    add_premium(paths, policy, now, len(riders))


def follow_the_funds(paths: Any, now: Any) -> None:
    fee, fund_fee, growth, discount = now.fee_share, now.fund_fee_share, now.growth, now.discount
    for p in each(paths):
        opening = paths.present[p] * paths.account[p]
        paths.totals[FEES, p] += opening * fee
        paths.totals[FUND_FEES, p] += opening * fund_fee
        paths.account[p] *= paths.fund_growth[p] * growth
        paths.present[p] *= paths.deflation[p] * discount


def roll_up(paths: Any, rider: Any, r: int) -> None:
    compound, simple, cap = 1 + rider.rollup, rider.simple_rollup, rider.cap
    if compound != 1 or simple:
        for p in each(paths):
            before, principal = paths.base[r, p], paths.principal[r, p]
            highest = greater(before, cap * principal)
            rolled_up = lesser(before * compound + simple * principal, highest)
            paths.base[r, p] = greater(rolled_up, 0.0)


def pay_death_benefit(paths: Any, now: Any, rider: Any, r: int) -> None:
    level, dying, row = rider.on_death, now.dying, FIRST_RIDER + WAYS * r + ON_DEATH
    if level and dying:
        for p in each(paths):
            shortfall = greater(level * base(paths, r, p) - paths.account[p], 0.0)
            paths.totals[row, p] += paths.present[p] * dying * shortfall


def pay_deaths_and_lapses(paths: Any, policy: Any, now: Any, riders: Any) -> None:
    dying, surviving, charge = now.dying, 1 - now.dying, now.surrender_charge
    if not now.lapsing:
        for p in each(paths):
            paths.totals[DEATHS, p] += paths.present[p] * paths.account[p] * dying
            paths.present[p] *= surviving
        return
    set_lapse_multiplier(paths, policy, riders)
    usual, empty = now.lapsing, policy.empty_below
    for p in each(paths):
        lapsing = lesser(usual * paths.scratch[p], surviving) * (paths.account[p] > empty)
        accounts = paths.present[p] * paths.account[p]
        paths.totals[DEATHS, p] += accounts * dying
        paths.totals[LAPSES, p] += accounts * lapsing
        paths.totals[CHARGES, p] += accounts * lapsing * charge
        paths.present[p] *= surviving - lapsing


def set_lapse_multiplier(paths: Any, policy: Any, riders: Any) -> None:
    for p in each(paths):
        paths.scratch[p] = 0.0 if policy.dynamic else 1.0
    if not policy.dynamic:
        return
    for r in range(len(riders)):
        level = riders[r].watched
        for p in each(paths):
            paths.scratch[p] = greater(paths.scratch[p], level * base(paths, r, p))
    slope, trigger, floor, cap = policy.slope, policy.trigger, policy.floor, policy.cap
    for p in each(paths):
        moneyness = paths.scratch[p] / greater(paths.account[p], 1e-150)
        paths.scratch[p] = lesser(greater(1 - slope * (moneyness - trigger), floor), cap)


def take_fees(paths: Any, now: Any, riders: Any) -> None:
    share = now.fee_in_arrears
    if share:
        for p in each(paths):
            take_fee(paths, p, share * paths.account[p])
    for r in range(len(riders)):
        share = riders[r].fee
        if share:
            for p in each(paths):
                take_fee(paths, p, lesser(share * base(paths, r, p), paths.account[p]))


def take_fee(paths: Any, p: Any, fee: Any) -> None:
    paths.totals[FEES, p] += paths.present[p] * fee
    paths.account[p] -= fee


def withdraw(paths: Any, policy: Any, now: Any, rider_count: int) -> None:
    share, amount, own = now.withdrawal_share, now.withdrawal, policy.withdrawing_rider
    if not (share or amount):
        return
    penalty, free, optional = now.penalty, now.free_withdrawal, now.optional_withdrawal
    for p in each(paths):
        due = lesser(share * base(paths, own, p) + amount, paths.balance[p])
        kept = penalty * greater(due - free, 0.0)
        draws = 1 - optional * (due - kept <= paths.account[p])
        drawn = draws * due
        left = greater(paths.account[p] - drawn, 0.0)
        from_account = paths.account[p] - left
        above_account = paths.present[p] * greater(drawn - paths.account[p], 0.0)
        paths.totals[WITHDRAWALS, p] += paths.present[p] * from_account
        paths.totals[FIRST_RIDER + WAYS * own + ON_WITHDRAWAL, p] += above_account
        paths.totals[PENALTIES, p] += paths.present[p] * draws * kept
        pro_rata = (left + (drawn == 0) * 1e-300) / (paths.account[p] + 1e-300)
        paths.scratch[p] = drawn if policy.by_the_dollar else pro_rata
        paths.balance[p] -= drawn
        paths.account[p] = left
    for r in range(rider_count):
        if r != own:
            reduce_base(paths, r, policy.by_the_dollar)


def reduce_base(paths: Any, r: int, by_the_dollar: bool) -> None:
    for amounts in (paths.base, paths.ratchet_base, paths.principal):
        if by_the_dollar:
            for p in each(paths):
                amounts[r, p] = greater(amounts[r, p] - paths.scratch[p], 0.0)
        else:
            for p in each(paths):
                amounts[r, p] *= paths.scratch[p]


def top_up(paths: Any, rider: Any, r: int) -> None:
    level, income, of_balance = rider.top_up, rider.top_up_to_annuity, rider.top_up_to_balance
    if level or income or of_balance:
        for p in each(paths):
            floor = (level + income * paths.annuity[p]) * base(paths, r, p)
            floor = greater(floor, of_balance * paths.balance[p])
            shortfall = greater(floor - paths.account[p], 0.0)
            paths.totals[FIRST_RIDER + WAYS * r + ON_TOP_UP, p] += paths.present[p] * shortfall
            paths.account[p] += shortfall


def lock_in(paths: Any, rider: Any, r: int, apart: float) -> None:
    """The greater-of keeps its ratchet `apart` from its roll-up."""
    if rider.resets:
        for p in each(paths):
            paths.base[r, p] = paths.account[p]
            paths.ratchet_base[r, p] = apart * paths.account[p]
    elif rider.ratchets:
        amounts = paths.ratchet_base if apart else paths.base
        for p in each(paths):
            amounts[r, p] = greater(amounts[r, p], paths.account[p])


def add_premium(paths: Any, policy: Any, now: Any, rider_count: int) -> None:
    premium = now.premium
    if premium:
        for p in each(paths):
            paths.totals[PREMIUMS, p] += paths.present[p] * premium
            paths.account[p] += premium
            paths.balance[p] += premium
        for r in range(rider_count):
            for p in each(paths):
                paths.base[r, p] += premium
                paths.ratchet_base[r, p] += premium * policy.ratchets_apart[r]
                paths.principal[r, p] += premium


def project(
    workspace: Any, policies: Any, steps: Any, riders: Any, funds: Any, market: Any, sums: Any
) -> None:
    """Add the totals of each policy to `sums[policy, step, row, replicate]`.

    With room for only one step, `sums` takes all steps together. `funds` holds each policy's
    weights by step and fund. The market's arrays end in axes of block and path. A policy whose
    term is off the scenarios' dates has a last step of its own.
    """
    states, deflations, last_states, last_deflations, annuities = market
    rows, by_step, together = sums.shape[2], sums.shape[1] > 1, len(workspace)
    for block in range(states.shape[2]):
        for first in range(0, len(policies), together):
            for start in range(0, steps.shape[1], STEPS_IN_TURN):
                for i in range(first, min(first + together, len(policies))):
                    paths, policy = workspace[i - first], policies[i]
                    if not start:
                        start_policy(paths, policy, riders.shape[2], annuities, i, block)
                    for k in range(start, min(start + STEPS_IN_TURN, policy.steps)):
                        at_term = k == policy.steps - 1
                        own = at_term and policy.last_step >= 0
                        row = policy.last_step if own else k
                        state = (last_states if own else states)[row]
                        deflation = (last_deflations if own else deflations)[row]
                        read_market(paths, funds[i, k], state, deflation, block)
                        step(paths, policy, steps[i, k], riders[i, k])
                        if at_term or by_step:
                            collect(paths, sums[i, k if by_step else 0], rows, at_term)


def project_losses(
    workspace: Any, policies: Any, steps: Any, riders: Any, funds: Any, market: Any, book: Any
) -> None:
    """Add each policy's guarantee less its income, times its count, to `losses[row, block, path]`.

    By policy and step, `dates` holds the row of `states` and `rows` that of `losses`. `income` is
    1 where fees and charges count, and else 0.
    """
    states, deflation, annuities, losses = market
    dates, rows, counts, income = book
    paths = workspace[0]
    for block in range(states.shape[2]):
        for i in range(len(policies)):
            policy = policies[i]
            start_policy(paths, policy, riders.shape[2], annuities, i, block)
            for k in range(policy.steps):
                read_market(paths, funds[i, k], states[dates[i, k]], deflation, block)
                add_fees_on_growth(paths, steps[i, k])
                step(paths, policy, steps[i, k], riders[i, k])
                collect_loss(paths, losses[rows[i, k], block], riders.shape[2], counts[i], income)


def add_fees_on_growth(paths: Any, now: Any) -> None:
    """A continuous fee is priced on the opening account. Within one scenario it is earned on the
    mean of the opening and closing accounts, which has the same price."""
    half = now.fee_share / 2
    for p in each(paths):
        opening = paths.present[p] * paths.account[p]
        paths.totals[FEES, p] += opening * half * (paths.fund_growth[p] - 1)


def collect_loss(paths: Any, losses: Any, rider_count: int, count: float, income: float) -> None:
    for row in (FEES, CHARGES, PENALTIES):
        move_total(paths, row, losses, -income * count)
    for row in range(FIRST_RIDER, FIRST_RIDER + WAYS * rider_count):
        move_total(paths, row, losses, count)


def move_total(paths: Any, row: int, losses: Any, weight: float) -> None:
    for p in each(paths):
        losses[p] += weight * paths.totals[row, p]
        paths.totals[row, p] = 0.0


def start_policy(
    paths: Any, policy: Any, rider_count: int, annuities: Any, i: int, block: int
) -> None:
    if len(annuities):
        for p in each(paths):
            paths.annuity[p] = annuities[i, block, p]
    for p in each(paths):
        paths.account[p] = policy.account
        paths.balance[p] = policy.balance
        paths.present[p] = paths.fund_level[p] = paths.basket[p] = 1.0
    for r in range(rider_count):
        for p in each(paths):
            paths.base[r, p] = policy.base_today[r]
            paths.ratchet_base[r, p] = policy.ratchet_base_today[r]
            paths.principal[r, p] = policy.principal


def collect(paths: Any, sums: Any, rows: int, at_term: bool) -> None:
    """Move the totals into `sums`. At the term the account is paid out."""
    for p in each(paths):
        paths.totals[IN_FORCE, p] = paths.present[p]
        paths.totals[MATURITY, p] = at_term * paths.present[p] * paths.account[p]
    add_by_replicate(sums, paths.totals, rows)
    for row in range(rows):
        for p in each(paths):
            paths.totals[row, p] = 0.0


def read_market(paths: Any, weights: Any, state: Any, deflation: Any, block: int) -> None:
    """Money never moves between funds, so the account follows one basket of them."""
    last, added = len(weights) - 1, 0.0
    for fund in range(last):
        weight = weights[fund]
        if weight:
            for p in each(paths):
                paths.basket[p] = added * paths.basket[p] + weight * state[fund, block, p]
            added = 1.0
    weight = weights[last]
    for p in each(paths):
        level = added * paths.basket[p] + weight * state[last, block, p]
        paths.fund_growth[p] = level / paths.fund_level[p]
        paths.fund_level[p] = level
        paths.deflation[p] = deflation[block, p]
