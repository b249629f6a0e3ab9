"""Scenarios, and a policy's value under them."""

from dataclasses import KW_ONLY, dataclass, fields
from typing import TypeVar

import numpy as np

from xlva.cautions import caution
from xlva.contracts import DATE_TOLERANCE, GMWB, Contract
from xlva.contracts.riders import annual_amount
from xlva.errors import InputError, Limits, check_choice, naming
from xlva.lives import Life, NoMortality
from xlva.markets import Curve, Market
from xlva.markets.curve import RATE, check_curve, knots, linear
from xlva.numerics.arrays import Array, Lists, Values, floats, over_time, plain, unwrap_numbers
from xlva.pricing import Valuation
from xlva.pricing.fair_fee import single_fair_fee
from xlva.risk.catastrophe import Catastrophe
from xlva.risk.shocks import FIGURES, figure_of, with_lapses

_Policy = TypeVar("_Policy", Contract, GMWB)

FAIR_FEES = ("fair_fee", "fair_benefit_fee")
STRESSED_FIGURES = (*FIGURES, *FAIR_FEES)

_CHANGE = Limits(-1, 4, percent=True)
_PARTIAL_CHANGE = Limits(-1, 4, open_low=True, percent=True)
_SHARE = Limits(0, 1, percent=True)
LIMITS = {
    "equity": _PARTIAL_CHANGE,
    "vol": _PARTIAL_CHANGE,
    "min_rate_rise": Limits(0, RATE.high, percent=True),
    "mortality": _CHANGE,
    "lapse": _CHANGE,
    "max_lapse_fall": _SHARE,
    "mass_lapse": _SHARE,
    "catastrophe": _SHARE,
}


@dataclass(frozen=True)
class Scenario:
    """Shocks that strike together, today, and last. Each is a change: -0.25 is a fall of 25%.

    Attributes:
        name: Its label. By default, its shocks.
        equity: Relative, in the index. The account and the MMM's `y0` follow; the base does not.
        vol: Relative, in the index's volatility, which under the MMM is `1 / sqrt(y0)`.
        rate: Added to continuous zero rates: one number, or a curve by term.
        relative_rate: Of the size of annually compounded zero rates, likewise, and before `rate`.
            A negative rate is not lowered.
        min_rate_rise: The least by which those annual rates rise.
        mortality: Relative, in a table's q or a law's force.
        lapse: Relative, in lapse rates, which stop at 100%.
        max_lapse_fall: The most by which a lapse rate falls.
        mass_lapse: The share of policies that surrender at once, after the other shocks.
        catastrophe: Added to the chance of dying in the next 12 months.

    >>> Scenario(equity=-0.3, rate=0.01).name
    'equity=-30%; rate=+1%'
    """

    name: str = ""
    _: KW_ONLY
    equity: float = 0.0
    vol: float = 0.0
    rate: float | Curve = 0.0
    relative_rate: float | Curve = 0.0
    min_rate_rise: float = 0.0
    mortality: float = 0.0
    lapse: float = 0.0
    max_lapse_fall: float = 1.0
    mass_lapse: float = 0.0
    catastrophe: float = 0.0

    def __post_init__(self) -> None:
        unwrap_numbers(self)
        for name, limits in LIMITS.items():
            limits.check_one(name, getattr(self, name))
        check_curve("rate", self.rate, RATE)
        check_curve("relative_rate", self.relative_rate, _CHANGE)
        object.__setattr__(self, "name", str(self.name or self._in_words()))

    def shock_market(self, market: Market) -> Market:
        if self.equity:
            market = market.moved(1 + self.equity)
        if self.vol:
            if not (volatilities := market.volatilities()).size:
                raise InputError(f"model={market.model} has no volatility to shock. Leave out vol.")
            market = market.with_volatilities(volatilities * (1 + self.vol))
        if self.relative_rate or self.min_rate_rise:
            # The result is not linear between terms, so it is taken at each year, as EIOPA does.
            terms = (*knots(market.rate), *knots(self.relative_rate))
            years = range(int(min(terms, default=0)), int(max(terms, default=-1)) + 1)
            market = market.with_rates(self._scaled_rates, (*terms, *years))
        if self.rate:
            market = market.with_rates(lambda t, r: r + linear(self.rate, t), knots(self.rate))
        return market

    def shock_life(self, life: Life) -> Life:
        life = life.scaled(1 + self.mortality) if self.mortality else life
        is_struck = self.catastrophe and not isinstance(life, NoMortality)
        return Catastrophe(life, self.catastrophe) if is_struck else life

    def shock_account(self, account: Values) -> Values:
        return account * (1 + self.equity)

    def shock_lapses(self, rates: Values) -> Array:
        rates = floats(rates)
        return np.clip(rates * (1 + self.lapse), rates - self.max_lapse_fall, 1)

    def shock_policy(self, policy: _Policy) -> _Policy:
        """The policy with its account, its lapse rates and any second life shocked."""
        if self.equity:
            policy = policy.but(account=self.shock_account(policy.account_today))
        if isinstance(policy, Contract) and (second := policy["joint_mortality"]):
            policy = policy.but(joint_mortality=self.shock_life(second))
        if self.lapse and isinstance(policy, Contract):
            return with_lapses(policy, self.shock_lapses(Lists.values_of(policy.lapse)))
        return policy

    @property
    def moves_the_market(self) -> bool:
        return bool(
            self.equity or self.vol or self.rate or self.relative_rate or self.min_rate_rise
        )

    def changes(self, policy: Contract, life: Life) -> bool:
        """Whether it can change the value of a policy that stays."""
        is_mortal = not isinstance(life, NoMortality) or policy["joint_mortality"]
        return bool(
            self.moves_the_market
            or (is_mortal and (self.mortality or self.catastrophe))
            or (self.lapse and np.any(Lists.values_of(policy.lapse)))
        )

    def _scaled_rates(self, terms: Array, rates: Array) -> Array:
        annual, share = np.expm1(rates), linear(self.relative_rate, terms)
        change = np.where(share < 0, share * np.maximum(annual, 0), share * abs(annual))
        if self.min_rate_rise:
            change = np.maximum(change, self.min_rate_rise)
        return np.log1p(annual + change)

    def _in_words(self) -> str:
        shocks = (
            f"{field.name}={'by term' if isinstance(size, Curve) else f'{100 * size:+g}%'}"
            for field in fields(self)[1:]
            if (size := getattr(self, field.name)) != field.default
        )
        return "; ".join(shocks) or "No shock"


def stressed(
    policy: Contract, market: Market, life: Life, scenario: Scenario, figure: str = "guarantee"
) -> Values:
    """The figure under the scenario, for one policy or a grid of contracts."""
    with naming(f"Under {scenario.name!r}"):
        policy = scenario.shock_policy(policy)
        market, life = scenario.shock_market(market), scenario.shock_life(life)
        if figure in FAIR_FEES:
            return _fair_fee(policy, market, life, scenario, figure)
        return after_mass_lapse(policy, scenario, figure, figure_of(policy, market, life, figure))


def after_mass_lapse(policy: Contract, scenario: Scenario, figure: str, staying: Values) -> Values:
    """The figure of those who leave and those who stay, together."""
    if not scenario.mass_lapse:
        return staying
    # A policy that matures today, or has run dry, has nothing left to surrender.
    has_run_dry = policy.can_run_dry & (policy.account_today == 0)
    leaving = scenario.mass_lapse * ((floats(policy.term) > 0) & ~has_run_dry)
    return plain((1 - leaving) * staying + leaving * on_surrender(policy, figure))


def _fair_fee(
    policy: Contract, market: Market, life: Life, scenario: Scenario, name: str
) -> Values:
    """The fee at which `net` under the scenario is 0, with the charges of a mass lapse."""
    if not scenario.mass_lapse or not on_surrender(policy, "charges"):
        return Valuation.of(policy, market, life).figure(name)
    charged = ["fee"] if name == "fair_fee" else [f"{x}_benefit_fee" for x in policy.bases]

    def net(fee: float) -> float:
        staying = figure_of(policy.but(**dict.fromkeys(charged, fee)), market, life, "net")
        return float(after_mass_lapse(policy, scenario, "net", staying))

    return single_fair_fee(net, 1e-12 * float(policy.premium), name)


def on_surrender(policy: Contract, figure: str) -> Values:
    """The figure for a policy that takes its account today, and gives up the guarantee."""
    account = policy.account_today
    policy_year = over_time(policy.elapsed + DATE_TOLERANCE).astype(np.intp)
    paid = account * (1 - policy.surrender_charge(policy_year)[..., 0])
    if base := policy.bases.get("gmwb"):
        free = annual_amount(base) / policy.steps_a_year
        paid = paid - policy["penalty"] * np.maximum(paid - free, 0)
    if figure in ("value", "surrender", "contract"):
        return paid
    return {"charges": account - paid, "net": paid - account}.get(figure, 0.0)


def stress_table(
    policy: Contract, market: Market, life: Life, scenarios: tuple[Scenario, ...], figure: str
) -> dict[str, Array]:
    """For one policy: the columns base, stressed and change, with an entry for each scenario."""
    if policy.shape:
        raise InputError(
            "A stress table is for one contract, but the arguments make a grid. Give single values."
        )
    check_choice("figure", figure, STRESSED_FIGURES)

    def under(scenario: Scenario) -> Values:
        try:
            return stressed(policy, market, life, scenario, figure)
        except InputError as error:
            if f"{figure} " not in str(error) or figure not in FAIR_FEES:
                raise
            caution(str(error))  # That no fee is fair under one scenario leaves the others whole.
            return np.nan

    base = np.full(len(scenarios), Valuation.of(policy, market, life).figure(figure))
    after = np.array(list(map(under, scenarios)))
    return {"base": base, "stressed": after, "change": after - base}
