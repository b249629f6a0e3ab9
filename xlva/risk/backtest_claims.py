"""What a contract is worth and pays along paths of the discounted index, and its hedge.

Arrays have a column for each time, after any axes of paths. A column depends on no later one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from xlva.contracts import GMWB
from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array, floats
from xlva.pricing.engines.withdrawals.solution import Progress, Solution


@dataclass(frozen=True)
class Ledger:
    # Just before each time's payment, which it includes.
    value: Array
    paid: Array
    # The money that the hedge should hold in the index, just after.
    exposure: Array
    details: dict[str, Array]


@dataclass(frozen=True)
class European:
    """A zero-coupon bond that pays `strike`, or with `holding` in the index, a put on that."""

    term: float
    strike: float
    holding: float | None = None

    @property
    def dates(self) -> Array:
        return floats([self.term])

    def ledger(self, market: Market, times: Array, index: Array, progress: Progress) -> Ledger:
        value, exposure, formal = np.zeros((3, *index.shape))
        for column, time in enumerate(times):
            for path in np.ndindex(index.shape[:-1]):
                at = (*path, column)
                value[at], exposure[at], formal[at] = self._priced(market, time, index[at])
            progress(column + 1, times.size)
        at_risk = np.divide(exposure, value, out=np.zeros_like(value), where=value > 0)
        details = {
            "savings_bond": np.full_like(value, self.strike),
            "risk_neutral": formal,
            "savings_fraction": 1 - at_risk,
        }
        return Ledger(value, value * (times == self.term), exposure, details)

    def _priced(self, market: Market, time: float, index: float) -> tuple[float, float, float]:
        """The value, the exposure and the risk-neutral value."""
        left, strike = self.term - time, self.strike
        if not left:
            payoff = max(strike - (self.holding or 0) * index, 0)
            return payoff, 0, payoff
        market = market.later(time, index, self.term)
        if self.holding is None:
            bond = strike * float(market.bond(left))
            return bond, bond * float(market.index_fraction(left)), strike
        spot = self.holding * index
        put = float(market.put(spot, strike, left))
        # The formal put is dearer than the fair one by just as much as the bond is.
        formal = put + strike * (1 - float(market.bond(left)))
        return put, spot * float(market.delta(spot, strike, left)), formal


@dataclass(frozen=True)
class Withdrawals:
    """A GMWB, priced for its own strategy, whose holder may follow another.

    Attributes:
        holder: "static", "none", the market under which the holder draws optimally, or None for
            the strategy that was priced.
        hedged: "actual" hedges the account and balance as they are. "expected" hedges them as they
            would be under the strategy that was priced, as Sun et al. do.
    """

    contract: GMWB
    holder: Market | str | None = None
    hedged: str = "actual"

    def __post_init__(self) -> None:
        # A planned strategy is solved for one balance on each date, and no other.
        if self.contract.strategy != "optimal" and self.holder not in (
            None,
            self.contract.strategy,
        ):
            raise InputError(
                "holder departs from the strategy that is priced, which only strategy=optimal "
                "allows for. Choose that, or leave holder out."
            )

    @property
    def dates(self) -> Array:
        return self.contract.dates

    def ledger(self, market: Market, times: Array, index: Array, progress: Progress) -> Ledger:
        """`times` must hold each of `dates` up to their last."""
        contract, holder = self.contract, self.holder or market
        markets = dict.fromkeys(each for each in (market, holder) if isinstance(each, Market))
        done, steps = count(1), len(markets) * (self.dates.size - 1) + times.size

        def tick(*_: int) -> None:
            progress(next(done), steps)

        solved = {each: Solution(contract, each, keep=True, progress=tick) for each in markets}
        actual = expected = self._account(self._choice(holder, solved), times, index)
        if self.hedged == "expected":
            expected = self._account(self._choice(market, solved), times, index)

        paid, ahead = contract.received(actual["withdrawal"]), np.zeros_like(index)
        exposure = np.zeros_like(index)
        for i, time in enumerate(times):
            if time == contract.term:
                account, balance = actual["account"][..., i], actual["balance"][..., i]
                paid[..., i] = contract.final_payment(account, balance)
            else:
                level = index[..., i]
                ahead[..., i] = solved[market].value(time, level, *_after(actual, i))
                exposure[..., i] = solved[market].exposure(time, level, *_after(expected, i))
            tick()
        return Ledger(paid + ahead, paid, exposure, actual)

    def _choice(self, holder: Market | str, solved: dict[Market, Solution]) -> Callable[..., Array]:
        """The amount drawn, given the time, the index, the account and the balance."""
        contract = self.contract.but(strategy=holder) if isinstance(holder, str) else self.contract
        if isinstance(holder, Market) and contract.strategy == "optimal":
            return solved[holder].best_withdrawal
        plan = dict(zip(contract.dates[:-1], contract.planned_withdrawals(), strict=True))
        return lambda time, *_: plan[time]

    def _account(
        self, choice: Callable[..., Array], times: Array, index: Array
    ) -> dict[str, Array]:
        """The account and the balance just before each time, and what is then drawn."""
        contract, due = self.contract, np.isin(times, self.dates)
        prices = index * np.exp(-contract.deductions * times)
        state = {name: np.zeros_like(index) for name in ("account", "balance", "withdrawal")}
        units, balance = floats(contract.account_today), floats(contract.base_today)
        for i, time in enumerate(times):
            account = units * prices[..., i]
            state["account"][..., i], state["balance"][..., i] = account, balance
            if time == contract.term:
                state["withdrawal"][..., i] = np.maximum(account, balance)  # Equation 3
            elif due[i]:
                state["withdrawal"][..., i] = choice(time, index[..., i], account, balance)
                account, balance = _after(state, i)
                units = account / prices[..., i]
        return state


def _after(state: dict[str, Array], column: int) -> tuple[Array, Array]:
    """Equations 6 and 5: the account and the balance after a withdrawal."""
    account, balance, drawn = (values[..., column] for values in state.values())
    return np.maximum(account - drawn, 0), np.maximum(balance - drawn, 0)
