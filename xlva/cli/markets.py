"""Markets on the command line, whose `rate` may be a file, and the command that rolls one on."""

import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from xlva.api.curves import zero_curve
from xlva.api.movement import roll_market
from xlva.cli.options import AddCommand
from xlva.errors import naming
from xlva.inputs.market_data.markets import market_text, read_market
from xlva.inputs.models import MARKET_SPELLINGS
from xlva.inputs.settings import Settings
from xlva.markets.curve import spelled
from xlva.tabular.cells import choose, key, number

MARKET_HELP = 'such as "model=MMM; eta=5%%; y0=20; rate=5%%", or with rate=FILE for a curve'

_RATE = {"rate", *(key(word) for word, name in MARKET_SPELLINGS.items() if name == "rate")}
_FILE = re.compile(r".*\.(csv|tsv|txt|xlsx?|xlsm|ods|zip)", re.IGNORECASE)
# The settings that say how to read the file, which are arguments of `zero_curve`.
_READING = ("currency", "compounding", "volatility_adjustment", "date", "column", "sheet", "per",
            "dates", "decimal", "columns")  # fmt: skip


def with_curve_read(market: str) -> str:
    """The settings, with the zero rates of any file that `rate` names in place of that name."""
    pairs = [(key(x.partition("=")[0]), x.partition("=")[2].strip(), x) for x in market.split(";")]
    files = [text for name, text, _ in pairs if name in _RATE and _is_file(text)]
    if not files:
        return market
    names = {key(name): name for name in _READING}
    reading: dict[str, Any] = {names[name]: text for name, text, _ in pairs if name in names}
    with naming("market: rate"):
        if said := reading.pop("volatility_adjustment", None):
            is_adjusted = choose("volatility_adjustment", said, ("yes", "no")) == "yes"
            reading["volatility_adjustment"] = is_adjusted
        if "per" in reading:
            reading["per"] = number("per", reading["per"])
        curve = spelled(zero_curve(files[0], **reading))
    return ";".join(
        f"rate={curve}" if (name in _RATE and text == files[0]) else whole
        for name, text, whole in pairs
        if name not in names
    )


def _is_file(text: str) -> bool:
    return bool(_FILE.fullmatch(text)) or (text[:1].isalpha() and Path(text).is_file())


def add_commands(command: AddCommand) -> None:
    roll = command("roll", "print last month's market as it stands after the index's return")
    add = roll.add_argument
    add("--market", metavar="S", required=True, help=MARKET_HELP)
    add("--index-return", metavar="R", required=True, help="such as --index-return=-4%%")
    add("--years", metavar="T", required=True, help="the time that has passed, such as 1/12")
    add("--rate", metavar="S", help="the new zero rate, curve or file (default: the old one)")
    roll.set_defaults(run=_roll)


def _roll(options: Namespace) -> None:
    passed, _, per = options.years.partition("/")
    years = number("--years", passed) / (number("--years", per or "1") or float("nan"))
    rate = None
    if options.rate:
        rate = Settings(((with_curve_read(f"rate={options.rate}"),),), ["rate"]).curve("rate")
    market = read_market(with_curve_read(options.market))
    index_return = number("--index-return", options.index_return)
    print(market_text(roll_market(market, index_return, years, rate)))
