"""Whole books: beside SciPy, with ratchets, in a report, at ten times the size, beside lifelib.

Name any of the parts to run only those, as in `python benchmarks/portfolios.py speed`.
"""

import argparse
import importlib.util
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from scipy.stats import ncx2
from timing import Scorecard, duration, seconds

import xlva

SIZE = 190_000
ETA, Y0, RATE, M, B = 0.05, 20, 0.05, 86, 10
MARKET, LAW = f"model=MMM; eta={ETA}; y0={Y0}; rate={RATE}", f"law=Gompertz; m={M}; b={B}"


def book(size: int, ratchets: float = 0.0) -> pd.DataFrame:
    """Policies in force, each with its own age and its own time to the next anniversary."""
    random = np.random.default_rng(1)
    premium, elapsed = random.uniform(5e4, 5e5, size).round(2), random.uniform(0, 10, size)
    is_ratchet = random.random(size) < ratchets
    return pd.DataFrame(
        {
            "id": [f"P{number:07}" for number in range(size)],
            "age": random.uniform(35, 71, size),
            "elapsed": elapsed,
            "term": random.integers(5, 41, size) - elapsed % 1,
            "premium": premium,
            "account": (premium * random.uniform(0.6, 1.6, size)).round(2),
            "base": premium,
            "gmdb": np.where(is_ratchet, "ratchet", "rollup"),
            "rollup": np.where(is_ratchet, 0, 0.025),
            "fee": random.uniform(0.005, 0.025, size).round(6),
        }
    )


def on_anniversaries(policies: pd.DataFrame) -> pd.DataFrame:
    return policies.assign(age=policies.age // 1, elapsed=0.0, term=np.ceil(policies.term))


def ending_on_birthdays(policies: pd.DataFrame) -> pd.DataFrame:
    """Terms to an age, which end between anniversaries."""
    return policies.assign(term=np.ceil(policies.term) - policies.age % 1)


def lifetime_withdrawals(size: int) -> pd.DataFrame:
    """GLWBs, which are projected."""
    policies = book(size).drop(columns=["gmdb", "rollup"])
    terms = {"glwb": "ratchet", "withdrawal_rate": 0.05, "term": "life", "lapse": 0.03}
    return policies.assign(age=policies.age + 15, **terms)


def valued(policies: pd.DataFrame) -> pd.DataFrame:
    return xlva.value_portfolio(policies, MARKET, LAW)


def plain_scipy(policies: pd.DataFrame) -> np.ndarray:
    """The guarantee, from equation 4.14 for each policy-year."""
    age, elapsed, term, base, account, rollup, fee = (
        policies[name].to_numpy()
        for name in ("age", "elapsed", "term", "base", "account", "rollup", "fee")
    )
    guarantee, alive, gone = np.zeros(len(policies)), np.ones(len(policies)), elapsed % 1
    for year in range(1, int(term.max()) + 3):
        on = year - 1 - gone < term - 1e-9
        end = np.minimum(year - gone[on], term[on])
        spot = account[on] * np.exp(-fee[on] * end)
        strike = base[on] * np.exp((rollup[on] - RATE) * end)
        centre = 4 * ETA * Y0 / np.expm1(ETA * end)
        edge = centre * strike / spot
        # With no degrees of freedom, which SciPy lacks, the distribution is this complement.
        exercised = ncx2.sf(centre, 2, edge) - np.exp(-centre / 2)
        put = strike * exercised - spot * ncx2.cdf(edge, 4, centre)
        left = np.exp(-np.exp((age[on] - M) / B) * np.expm1(end / B))
        guarantee[on] += (alive[on] - left) * put
        alive[on] = left
    return guarantee


def roll_ups(card: Scorecard, name: str, policies: pd.DataFrame, target: float) -> None:
    gaps = abs(valued(policies).guarantee - plain_scipy(policies)) / policies.premium
    card.at_most(f"Roll-ups {name}, largest gap to SciPy, of premium", gaps.max(skipna=False), 1e-8)
    turns = [(once(valued, policies), once(plain_scipy, policies)) for _ in range(9)]
    fast, plain = np.min(turns, axis=0)
    what = f"{SIZE:,} of them in {duration(fast)}, times faster than SciPy's {duration(plain)}"
    card.at_least(what, plain / fast, target)


def ratchets(card: Scorecard, name: str, policies: pd.DataFrame) -> None:
    some = policies[policies.gmdb == "ratchet"][:40]
    # A book of one policy is valued without tables.
    singly = pd.concat([valued(some.loc[[row]]).guarantee for row in some.index])
    gap = (abs(valued(policies).guarantee[some.index] - singly) / some.premium).max(skipna=False)
    card.at_most(f"Ratchets {name}, largest gap to {len(some)} single runs, of premium", gap, 2e-4)
    fast = min(once(valued, policies) for _ in range(2))
    card.at_most(f"{SIZE:,} policies, a third of them such ratchets, seconds", fast, 6)


def once(work: Callable[[pd.DataFrame], object], policies: pd.DataFrame) -> float:
    return timeit.timeit(lambda: work(policies), number=1)


def speed(card: Scorecard) -> None:
    roll_ups(card, "between anniversaries", book(SIZE), 10)
    roll_ups(card, "on anniversaries", on_anniversaries(book(SIZE)), 8)
    mixed = book(SIZE, ratchets=1 / 3)
    ratchets(card, "between anniversaries", mixed)
    ratchets(card, "that also end between them", ending_on_birthdays(mixed))


def report(card: Scorecard) -> None:
    """The whole of `xlva.report` as a page, with its default stresses, against `valued`."""
    mixed = book(SIZE, ratchets=1 / 3)
    books = {
        "roll-ups": book(SIZE),
        "roll-ups on anniversaries": on_anniversaries(book(SIZE)),
        "roll-ups that lapse": book(SIZE).assign(lapse=0.03),
        "a third of them ratchets": mixed,
        "such ratchets that end between anniversaries": ending_on_birthdays(mixed),
        "GLWBs": lifetime_withdrawals(2000),
    }
    with tempfile.TemporaryDirectory() as folder:

        def reported(policies: pd.DataFrame, name: str = "report.html") -> None:
            written = xlva.report(policies, Path(folder, name), MARKET, LAW, force=True)
            if written.warnings:  # What is left out takes no time.
                sys.exit(written.warnings[0])

        def best_times(policies: pd.DataFrame) -> np.ndarray:
            return np.min([(once(valued, policies), once(reported, policies)) for _ in range(5)], 0)

        for name, policies in books.items():
            one, whole = best_times(policies)
            what = f"A report on {len(policies):,}, {name}, in {duration(whole)}"
            card.at_most(f"{what}, valuations of {duration(one)}", whole / one, 5)
        # With one anniversary, as in a far larger book, making scenarios takes next to no time.
        one, whole = best_times(books["GLWBs"].assign(elapsed=2.0))
        print(f"     The GLWBs' report with one anniversary, valuations: {whole / one:.2g}")
        workbook = once(lambda policies: reported(policies, "report.xlsx"), books["roll-ups"])
    print(f"     The roll-ups' report as a workbook, which lists every row: {duration(workbook)}")


def priced(size: int, folder: str) -> tuple[float, float]:
    """The seconds and peak megabytes of `xlva price`, start-up included."""
    source, result = Path(folder, f"{size}.csv"), Path(folder, f"{size}-values.csv")
    book(size, ratchets=1 / 3).to_csv(source, index=False)
    arguments = ["price", str(source), "--market", MARKET, "--mortality", LAW, "-o", str(result)]
    start, peak = time.perf_counter(), 0
    run = psutil.Popen([sys.executable, "-m", "xlva", *arguments], stderr=subprocess.PIPE)
    while run.poll() is None:
        try:  # On Windows a launcher may stand between us and Python.
            family = [run, *run.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        except psutil.Error:
            pass
        time.sleep(0.02)
    if run.returncode:
        sys.exit(run.stderr.read().decode())
    return time.perf_counter() - start, peak / 1e6


def command(card: Scorecard) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (short, small), (long, large) = (priced(size, folder) for size in (SIZE, 10 * SIZE))
    card.at_most(f"xlva price on {SIZE:,}, a third of them ratchets, seconds", short, 30)
    card.at_most("Its megabytes", small, 1000)
    card.at_most(f"Ten times the policies in {duration(long)}, times as long", long / short, 11)
    card.at_most(f"Its {large:.0f} MB, times as much", large / small, 2)


def lifelib_example(card: Scorecard) -> None:
    found = importlib.util.find_spec("lifelib")
    if not found or not importlib.util.find_spec("modelx"):
        print("skip lifelib's example: lifelib is not installed")
        return
    import modelx

    library = Path(found.origin).parent / "libraries" / "savings" / "CashValue_ME_EX1"
    projection = modelx.read_model(library).Projection
    points = projection.model_point_table = projection.model_point_moneyness
    start = time.perf_counter()
    paths = projection.pv_claims_over_av("MATURITY").reshape(len(points), -1)
    simulated = time.perf_counter() - start

    def ours() -> pd.Series:
        return xlva.value_portfolio(points, "model=BS; vol=3%; rate=2%", "none").guarantee

    formula = np.asarray(projection.formula_option_put(120))
    gap = (abs(ours() - formula) / (points.premium_pp * points.policy_count)).max(skipna=False)
    card.at_most("lifelib's nine points, largest gap to its formula, of premium", gap, 1e-8)
    fast = seconds(ours)
    what = f"Those in {duration(fast)}, times faster than its {paths.shape[1]:,} paths"
    card.at_least(f"{what} in {duration(simulated)}", simulated / fast, 1)


if __name__ == "__main__":
    parts = {"speed": speed, "report": report, "command": command, "lifelib": lifelib_example}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all if none is named")
    names = parser.parse_args().parts or list(parts)
    if unknown := [name for name in names if name not in parts]:
        parser.error(f"There is no part called {unknown[0]!r}. Choose from {', '.join(parts)}.")
    card = Scorecard()
    for name in names:
        parts[name](card)
    sys.exit(bool(card.missed))
