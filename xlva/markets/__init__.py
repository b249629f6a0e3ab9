"""Models of the index and of interest rates."""

from xlva.markets.black_scholes import BlackScholes
from xlva.markets.cev import CEV
from xlva.markets.curve import Curve
from xlva.markets.funds import Funds
from xlva.markets.hwbs import HWBS
from xlva.markets.hwmmm import HWMMM
from xlva.markets.jumps import Jump, OneJump
from xlva.markets.market import Market, Paths
from xlva.markets.mmm import MMM

# By the name that `model=` takes. A model's fields are its settings.
MODELS: dict[str, type[Market]] = {
    market.model: market for market in (MMM, BlackScholes, HWBS, Jump, OneJump, Funds, CEV, HWMMM)
}

__all__ = [
    "CEV",
    "HWBS",
    "HWMMM",
    "MMM",
    "MODELS",
    "BlackScholes",
    "Curve",
    "Funds",
    "Jump",
    "Market",
    "OneJump",
    "Paths",
]
