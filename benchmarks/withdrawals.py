"""The 30-year optimal GMWB of Sun et al., beside the same method on a finer grid."""

import sys
import tracemalloc

from timing import Scorecard, duration, seconds

import xlva
from xlva.pricing.engines.withdrawals.solution import Solution

CONTRACT = xlva.GMWB(1, 30, penalty=0.1, strategy="optimal")


def price(market: xlva.Market, fineness: int = 0) -> float:
    return float(Solution(CONTRACT, market, fineness=fineness).value(0, 1, 1, 1))


def compare(card: Scorecard, market: xlva.Market, target: float) -> None:
    card.at_most(f"{market.model} error, of premium", abs(price(market) - price(market, 3)), 1e-3)
    ours, finer = seconds(lambda: price(market)), seconds(lambda: price(market, 2), repeats=1)
    against = f"{ours / finer:.2f} of the {duration(finer)} that 2.6 times the resolution takes"
    card.at_most(f"{market.model} seconds ({against})", ours, target)
    tracemalloc.start()
    price(market)
    card.at_most(f"{market.model} megabytes", tracemalloc.get_traced_memory()[1] / 1e6, 1000)
    tracemalloc.stop()


if __name__ == "__main__":
    card = Scorecard()
    compare(card, xlva.BlackScholes(0.1441, 0), 0.05)
    compare(card, xlva.MMM(0.05, 20, 0), 0.3)
    sys.exit(bool(card.missed))
