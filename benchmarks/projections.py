"""Projection beside plain NumPy across paths: one GLWB, and two books of 190,000 policies.

Name the parts to run, of glwb, funds, growth and lapses. By default it runs them all.
"""

import itertools
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
import psutil
from timing import Scorecard, duration

import xlva
from xlva.udfs import VA_FUNDS

LIFE = xlva.Gompertz(86, 10)
POLICIES = 190_000
TYPES = [
    *(benefit + base for benefit in ("DB", "MB", "AB", "IB", "WB") for base in ("RP", "RU", "SU")),
    *("DBAB", "DBIB", "DBMB", "DBWB"),
]
FUND_FEES = np.linspace(0.001, 0.008, 10)


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def glwb_by_numpy(vol: float, rate: float, paths: int) -> float:
    """The guarantee of the contract in `one_glwb` under Black-Scholes."""
    random, alive = np.random.default_rng(0), LIFE.survival(62, np.arange(57))
    account, base, in_force = np.full((3, paths), [[100.0], [100], [1]])
    cost = 0.0
    for year, surviving in enumerate(alive[1:] / alive[:-1], 1):
        account *= np.exp(rate - 0.014 - vol**2 / 2 + vol * random.standard_normal(paths))
        multiplier = np.clip(1 - 1.25 * (base / np.maximum(account, 1e-99) - 1.1), 0.5, 1)
        in_force *= surviving - np.minimum(0.03 * multiplier, surviving) * (account > 0)
        cost += np.exp(-rate * year) * (in_force @ np.maximum(0.05 * base - account, 0))
        account = np.maximum(account - 0.05 * base, 0)
        base = np.maximum(base, account)
    return cost / paths


def one_glwb(card: Scorecard) -> None:
    contract = xlva.contract(
        "premium=100; age=62; term=life; glwb=ratchet; withdrawal_rate=5%; fee=0.8%; "
        "fund_fee=0.6%; lapse=3%; behaviour=dynamic"
    )
    xlva.value(contract.but(paths=256), xlva.BlackScholes(0.1, 0.03), LIFE)  # It may compile.
    plain, baseline = timed(lambda: glwb_by_numpy(0.2, 0.035, 131_072))
    print(f"Plain NumPy under Black-Scholes, to about the same error: {duration(baseline)}")
    assert abs(xlva.value(contract, xlva.BlackScholes(0.2, 0.035), LIFE).guarantee - plain) < 0.15
    rates = (0.035 + 1e-6 * n for n in itertools.count(1))
    for name, market_at in {
        "Black-Scholes": lambda rate: xlva.BlackScholes(0.2, rate),
        "MMM": lambda rate: xlva.MMM(0.05, 20, rate),
    }.items():
        times = []
        for _ in range(5):
            market = market_at(next(rates))
            first, new = timed(lambda m=market: xlva.value(contract, m, LIFE))
            other, again = timed(lambda m=market: xlva.value(contract.but(age=63), m, LIFE))
            times.append((new, again, timed(lambda x=other: x.fair_fee)[1]))
        new, again, fair_fee = np.min(times, axis=0)
        card.at_most(f"{name}: error, % of premium", first.error, 0.1)
        card.at_most(f"{name}: s on a new market ({new / baseline:.2f} of NumPy)", new, 0.25)
        card.at_most(f"{name}: s for another ({again / baseline:.3f} of NumPy)", again, 0.03)
        card.at_most(f"{name}: s for its fair fee", fair_fee, 0.3)


def gan_valdez(count: int) -> pd.DataFrame:
    """Policies drawn as Gan and Valdez describe theirs."""
    random, today = np.random.default_rng(1), np.datetime64("2014-06")
    issued, base = today - random.integers(1, 174, count), random.uniform(5e4, 5e5, count)
    held = random.random((count, 10)).argsort(axis=1) < random.integers(1, 11, (count, 1))
    funds = held * (base * random.uniform(0.5, 1.5, count) / held.sum(axis=1))[:, None]
    dates = {
        "issueDate": issued,
        "matDate": issued + 12 * random.integers(15, 31, count),
        "birthDate": today - random.integers(410, 774, count),
        "currentDate": np.full(count, today),
    }
    return pd.DataFrame(
        {
            "productType": np.resize(TYPES, count),
            **{name: months.astype("M8[s]") for name, months in dates.items()},
            **{"baseFee": 0.02, "riderFee": 0.006, "rollUpRate": 0.05, "gbAmt": base},
            **{"gmwbBalance": 0.7 * base, "wbWithdrawalRate": 0.05},
            **{f"FundValue{j}": values for j, values in enumerate(funds.T, 1)},
            **{f"FundFee{j}": fee for j, fee in enumerate(FUND_FEES, 1)},
        }
    )


def ten_funds() -> xlva.Market:
    correlations = np.where(np.eye(5), 1, 0.4)
    indices = np.column_stack([[0.15, 0.2, 0.17, 0.04, 0.005], correlations])
    mix = np.vstack([np.eye(5), np.random.default_rng(2).dirichlet(np.ones(5), 5)])
    return xlva.market(VA_FUNDS(indices.tolist(), 0.03, mix.tolist()))


def policy_by_numpy(returns: np.ndarray, funds: np.ndarray, base: float, months: int) -> float:
    """A ratchet on death and at maturity, with fees in arrears. It has no delta."""
    funds = np.tile(funds, (returns.shape[1], 1))
    alive, bases = LIFE.survival(50, np.arange(months + 1) / 12), np.full(len(funds), base)
    kept, cost = np.exp(-FUND_FEES / 12), 0.0
    for month in range(months):
        funds *= returns[month] * kept
        account, discount = funds.sum(axis=1), np.exp(-0.03 * (month + 1) / 12)
        dying = alive[month] - alive[month + 1]
        cost += discount * dying * np.maximum(bases - account, 0).mean()
        cost -= discount * alive[month + 1] * 0.006 / 12 * account.mean()
        funds *= 1 - 0.026 / 12
        if month % 12 == 11 and month < months - 1:
            bases = np.maximum(bases, funds.sum(axis=1))
    return cost + discount * alive[-1] * np.maximum(bases - funds.sum(axis=1), 0).mean()


def _book_of_funds(count: int, options: str) -> tuple[float, float]:
    """The seconds, and the most memory in GB that the run adds to that of its policies."""
    policies, process, peak, finished = gan_valdez(count), psutil.Process(), [0], threading.Event()
    xlva.value_portfolio(policies[:19], ten_funds(), LIFE, options)
    frame = policies.memory_usage(deep=True).sum()

    def watch() -> None:
        while not finished.wait(0.1):
            peak.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    result, seconds = timed(lambda: xlva.value_portfolio(policies, ten_funds(), LIFE, options))
    finished.set()
    assert (result.status == "ok").all()
    return seconds, (max(peak) - frame) / 1e9


def book_of_funds(count: int, options: str) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
        return fresh_process.submit(
            _book_of_funds, count, f"fee_timing=arrears; {options}"
        ).result()


def funds(card: Scorecard) -> None:
    sample, index = gan_valdez(95), ten_funds().simulate(np.arange(361) / 12, 1000).index
    returns = np.ascontiguousarray((index[:, 1:] / index[:, :-1]).swapaxes(0, 1))
    left = ((sample.matDate - sample.currentDate).dt.days / 30.44).round().astype(int)
    months = left.where(~sample.productType.str.contains("AB"), 360)
    rows = zip(sample.filter(like="FundValue").to_numpy(), sample.gbAmt, months, strict=True)
    each = timed(lambda: [policy_by_numpy(returns, *row) for row in rows])[1] / len(sample)
    seconds, memory = book_of_funds(POLICIES, "frequency=12; paths=1000")
    print(f"{POLICIES:,} policies on ten funds: {duration(seconds)}; NumPy {duration(each)} each")
    card.at_least("times as fast as plain NumPy", each * POLICIES / seconds, 40)
    card.at_most("GB of memory", memory, 2)


def growth(card: Scorecard) -> None:
    runs = (book_of_funds(n * POLICIES, "frequency=1; paths=256") for n in (1, 10))
    (seconds, memory), (longer, more) = runs
    print(f"Yearly on 256 paths: {duration(seconds)}, and {duration(longer)} for ten times as many")
    card.at_most("times as long", longer / seconds, 11)
    card.at_most(f"times the memory of {memory:.2f} GB", more / memory, 2)


def lapses(card: Scorecard) -> None:
    random = np.random.default_rng(3)
    elapsed = random.integers(0, 3650, POLICIES) / 365
    policies = pd.DataFrame(
        {
            "age": random.uniform(45, 75, POLICIES),
            "elapsed": elapsed,
            "term": random.integers(10, 36, POLICIES) - elapsed,
            "account": random.uniform(60, 150, POLICIES),
            "base": 100,
            "gmdb": random.choice(["rollup", "ratchet"], POLICIES),
            "gmab": random.choice(["none", "rollup"], POLICIES),
        }
    )
    options = "method=projection; behaviour=dynamic; lapse=5%; fee=1%; rollup=2%"
    market = xlva.MMM(0.05, 20, 0.035)
    _, seconds = timed(lambda: xlva.value_portfolio(policies, market, LIFE, options))
    each = timed(lambda: glwb_by_numpy(0.2, 0.035, 4096))[1] * policies.term.mean() / 56
    ratio = each * POLICIES / seconds
    card.at_most(f"s with dynamic lapse under the MMM ({ratio:.0f} times NumPy)", seconds, 60)


if __name__ == "__main__":
    scorecard, parts = Scorecard(), {"glwb": one_glwb, "funds": funds, "growth": growth}
    for part in sys.argv[1:] or (*parts, "lapses"):
        (parts | {"lapses": lapses})[part](scorecard)
    sys.exit(bool(scorecard.missed))
