"""The tail of the loss on one contract or a whole book, in the real world."""

import math
from collections.abc import Mapping, Sequence
from os import PathLike

import numpy as np

from xlva.api.arguments import (
    ContractLike,
    LifeLike,
    MarketLike,
    SettingsLike,
    TableLike,
    market_of,
)
from xlva.api.books import BookRun
from xlva.api.progress import Progress, progress_bar
from xlva.cautions import caution
from xlva.contracts import GMWB, Contract
from xlva.contracts.doubts import doubts
from xlva.contracts.terms import REQUIRED
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.contracts import contract_of, read_contract_terms
from xlva.inputs.market_data.return_units import UNITS
from xlva.inputs.market_data.returns import Returns, read_returns
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice
from xlva.inputs.mortality.sources import is_file
from xlva.markets import Funds, Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.book_values import Group
from xlva.pricing.engines.projection.losses import Holding, holdings
from xlva.risk import tails
from xlva.risk.tails import FIGURES, LEVEL, NO_RESERVE, USUAL_LEVEL, Tail
from xlva.tabular.cells import Cells, choose, key, number, rows_of

# The scenarios that are simulated for up to `_FEW_POLICIES` rows, and for more.
PATHS_FOR_FEW, PATHS_FOR_A_BOOK = 65_536, 8_192
_FEW_POLICIES, _FEW_IN_THE_TAIL = 20, 10
# A range is known for settings by the names in so many rows.
_MOST_NAMES = 200


def tail(
    contracts: ContractLike | TableLike | Sequence[Contract | GMWB],
    market: MarketLike,
    mortality: LifeLike,
    level: float | str = USUAL_LEVEL,
    options: SettingsLike | None = None,
    returns: TableLike | None = None,
    *,
    figure: str | None = None,
    progress: bool = False,
) -> Tail:
    """The loss in each real-world scenario, with its CTE, quantile, mean and standard error.

    `contracts` is one contract, or policies as for `value_portfolio`, which are summed within each
    scenario. `figure`, here or among the `options`, is "net", "guarantee" or "deficiency".
    `returns` are your own scenarios: a file or a table, or a list with one for each fund. Losses
    are discounted at the market's rate. This is not a statutory reserve.

    >>> contract = "premium=100; age=60; term=1; gmab=rollup"
    >>> tail(contract, "model=BS; vol=20%; rate=3%; drift=7%", "none", 0.95).cte
    29.4
    """
    run = TailRun(contracts, market, mortality, level, options, returns, figure=figure)
    if not progress:
        return run.tail()
    with progress_bar("scenarios", progress) as tell:
        return run.tail(tell)


class TailRun:
    """Reads what a tail needs, for Python, the cell and the command. No cell may read `files`."""

    def __init__(
        self,
        contracts: Cells,
        market: Cells,
        mortality: Cells,
        level: Cells,
        options: Cells,
        returns: Cells,
        *,
        figure: str | None = None,
        files: bool = True,
        choice: Choice = NO_CHOICE,
    ) -> None:
        self.level, self.market = _level(level), market_of(market)
        self.mortality, self.options = mortality, options
        self.figure, units, options = _own_options(options, figure)
        self.returns = None if returns is None else read_returns(returns, units, files=files)
        if self.returns is None:
            tails.check_real_world(self.market)
            if units:
                raise InputError("options: returns_as needs returns. Give them, or leave it out.")
        model = _market_for(self.returns, self.market) if self.returns else self.market
        listed = _as_list(contracts)
        # The one contract, or None for a book.
        self.contract = _whole(listed[0]) if listed and len(listed) == 1 else None
        self.is_book = self.contract is None
        self.policies = BookRun(
            listed or contracts, model, mortality, options, files=files, choice=choice
        )

    def tail(self, progress: Progress | None = None) -> Tail:
        book, left_out = self._holdings()
        if left_out and not (book and self.is_book):
            first, reason = left_out[0]
            lead = f"No policy can be projected. Id {short_repr(first)}: " * self.is_book
            funds = self.returns.funds if self.returns and "funds" in reason else ()
            hint = f" The funds of returns are: {', '.join(funds)}." if funds else ""
            raise InputError(lead + reason + hint)
        count = sum(holding.counts.size for holding in book)
        losses, source = self._losses(book, count, progress or (lambda *_: None))
        if (in_tail := losses.size * (1 - self.level)) < _FEW_IN_THE_TAIL - 1e-9:
            caution(
                f"The tail holds only {in_tail:.3g} of the {losses.size:,} scenarios, so its "
                "figures and their error are rough. Use more scenarios, or a lower level."
            )
        notes = [NO_RESERVE, *source, *(self.policies.notes if self.is_book else ())]
        names = self.returns.scenarios if self.returns else None
        found = Tail(losses, self.level, self.figure, names, count, left_out, notes)
        if found.warning:
            caution(found.warning)
        return found

    def _holdings(self) -> tuple[list[Holding], list[tuple[object, str]]]:
        book, left_out = [], []
        doubted = list(doubts(self.contract)) if self.contract else []
        for batch in self.policies.book.batches():
            groups = [Group(*part) for part in batch.parts]
            for group in groups:
                doubted += doubts(group.contract, in_book=True)
            held, failed = holdings(groups, np.asarray(batch.count, float), self.policies.market)
            reasons = {int(batch.rows[i]): why for i, why in failed.items()} | batch.reasons
            ids = np.asarray(batch.ids, object) if reasons else ()
            book += held
            left_out += [(ids[row], reasons[row]) for row in sorted(reasons)]
        for text in dict.fromkeys(doubted):
            caution(text)
        return book, left_out

    def _losses(self, book: list[Holding], count: int, tell: Progress) -> tuple[Array, list[str]]:
        """The losses, and notes on their scenarios."""
        market, (paths, seed) = self.policies.market, _paths_and_seed(book)
        if not (own := self.returns):
            paths = paths or (PATHS_FOR_FEW if count <= _FEW_POLICIES else PATHS_FOR_A_BOOK)
            losses = tails.simulated_losses(book, market, self.figure, paths, seed, tell)
            return losses, [f"The scenarios are those of model={market.model}, with seed={seed}."]
        if paths or seed:
            caution("paths and seed are not used, since every scenario of returns is projected.")
        note = (
            f"The scenarios are your own, of {len(own.factors):,} months, for "
            f"{', then '.join(own.funds)}. Of the market, only the rate is used."
        )
        losses = tails.losses_on_returns(book, market, self.figure, own.factors, tell)
        return losses, [note, *own.notes]


def _level(cells: Cells) -> float:
    (first, *beside), *below = rows_of("level", cells)
    if beside or below:
        raise InputError("level is a range. Give one level, such as 70%.")
    level = USUAL_LEVEL if first is None else number("level", first)
    LEVEL.check_one("level", level)
    return level


def _own_options(cells: Cells, figure: str | None) -> tuple[str, str | None, Cells]:
    """The figure, the units of the returns, and the options that are left for the book."""
    from xlva.inputs.policies.options import book_settings

    with naming("options"):
        settings = book_settings(cells, own := ("figure", "returns_as"))
        if "scenarios" in settings:
            raise InputError(
                "scenarios names stresses, which a tail does not take. Give your own scenarios as "
                "returns, or a number of them as paths."
            )
        for name in {"greeks", "by"}.intersection(settings):
            raise InputError(f"{name} is not an option of a tail. Leave it out.")
        if "figure" in settings:
            if figure:
                raise InputError("figure is given twice. Keep one of them.")
            figure = settings.choice("figure", FIGURES)
        units = settings.choice("returns_as", UNITS) if "returns_as" in settings else None
    others = {name: settings.cells(name) for name in settings if name not in own}
    return choose("figure", figure or "net", FIGURES), units, others or None


def _market_for(returns: Returns, market: Market) -> Market:
    """A market with the user's funds, and with nothing else of its own but the rate."""
    count = len(returns.funds)
    if market.fund_count not in (1, count):
        raise InputError(
            f"The market has {market.fund_count} funds, but returns has {count}: "
            f"{', '.join(returns.funds)}. Give a file or a column for each fund."
        )
    with naming("returns"):
        return Funds(market.rate, (0.0,) * count, (0.0,) * math.comb(count, 2))


def _as_list(given: Cells) -> list[Contract | GMWB] | None:
    """A contract or a grid as a list of contracts, or None for a table, a file or a list."""
    if not isinstance(given, Contract | GMWB):
        if not _is_settings(given):
            return None
        given = contract_of(read_contract_terms(given))
    whole = _whole(given)
    return [whole.at(i) for i in range(math.prod(whole.shape))] if whole.shape else [given]


def _whole(contract: Contract | GMWB) -> Contract:
    return contract.as_contract() if isinstance(contract, GMWB) else contract


def _is_settings(given: Cells) -> bool:
    """Settings are text with "=", a dict with one age, or a range with names down its side."""
    if isinstance(given, str):
        return "=" in given and not is_file(given)
    if isinstance(given, Mapping):
        return not any(np.ndim(given.get(name, 0)) for name in REQUIRED) and not all(
            isinstance(x, list | tuple) or np.ndim(x) for x in given.values()
        )
    is_range = isinstance(given, list | tuple) and all(isinstance(x, list | tuple) for x in given)
    if not is_range and (hasattr(given, "__len__") or isinstance(given, PathLike)):
        return False
    firsts = (next((x for x in row if x), "") for row in given[:_MOST_NAMES]) if is_range else ()
    names = [str(first) for first in firsts if first]
    if len(names) < 2 and "=" not in "".join(names):
        rows_of("contracts", given)  # It names any error cell.
        raise InputError(
            "contracts is neither settings nor a table. Give terms such as premium=100; age=65; "
            "term=10; gmab=rollup, or policies under their headings."
        )
    spelled = {key(entry.partition("=")[0]) for name in names for entry in name.split(";")}
    return len(names) < 2 or len(spelled & set(REQUIRED)) > 1


def _paths_and_seed(book: Sequence[Holding]) -> tuple[int | None, int]:
    first, *others = {(x.piece.whole["paths"], x.piece.whole["seed"]) for x in book}
    if others:
        raise InputError(
            "The policies differ in paths or seed, but must all see the same scenarios. Give "
            "those once, as options."
        )
    return first
