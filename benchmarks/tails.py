"""Tails on 10,000 scenarios by 360 months: reading them, one contract, and a book."""

import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import duration

import xlva

SCENARIOS, MONTHS, POLICIES = 10_000, 360, 5000
MARKET, LIFE = xlva.MMM(0.045, 22, 0.03), xlva.Gompertz(86, 10)
GLWB = "premium=100; age=60; term=30; glwb=ratchet; withdrawal_rate=5%; fee=1%; frequency=12"


def book(random: np.random.Generator) -> pd.DataFrame:
    """Fractional ages, between anniversaries."""
    ranges = {"age": (45, 75), "term": (5, 30), "elapsed": (0, 9), "account": (60, 140)}
    columns = {name: random.uniform(*ends, POLICIES) for name, ends in ranges.items()}
    riders = {"gmdb": ["rollup", "ratchet"], "gmab": ["rollup", "none"]}
    words = {name: random.choice(kinds, POLICIES) for name, kinds in riders.items()}
    return pd.DataFrame(columns | words | {"premium": 100, "base": 100, "fee": 0.01, "lapse": 0.04})


def measure(what: str, work: Callable[[], object], memory: bool = True) -> None:
    start, processor = time.perf_counter(), time.process_time()
    work()
    times = duration(time.perf_counter() - start), duration(time.process_time() - processor)
    print(f"{what}: {times[0]}, and {times[1]} of the processor", flush=True)
    if memory:
        tracemalloc.start()
        work()
        print(f"  at most {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()


def main() -> None:
    random = np.random.default_rng(0)
    factors = np.exp(random.normal(0.005, 0.045, (SCENARIOS, MONTHS))).round(6)
    rows, policies = np.column_stack([np.ones(SCENARIOS), factors]), book(random)
    xlva.tail(GLWB, MARKET, LIFE, options="paths=256")  # This compiles the step function.
    measure("GLWB, the MMM's", lambda: xlva.tail(GLWB, MARKET, LIFE, options="paths=10000"))
    with TemporaryDirectory() as folder:
        academy, long = Path(folder, "academy.csv"), Path(folder, "long.csv")
        np.savetxt(academy, rows, "%.6f", ",")
        places = np.indices(factors.shape).reshape(2, -1) + 1
        columns = {"scenario": places[0], "month": places[1], "US": (factors.ravel() - 1).round(6)}
        pd.DataFrame(columns).to_csv(long, index=False)
        measure("GLWB, Academy's file", lambda: xlva.tail(GLWB, MARKET, LIFE, returns=academy))
        measure("GLWB, long file", lambda: xlva.tail(GLWB, MARKET, LIFE, returns=long))
    measure("5,000 policies", lambda: xlva.tail(policies, MARKET, LIFE, returns=rows), memory=False)


if __name__ == "__main__":
    main()
