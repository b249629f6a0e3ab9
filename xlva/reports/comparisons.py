"""The guarantee's cost under the other pricing, and under stress."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from operator import add

from xlva.markets import Market
from xlva.reports.description import (
    CHANGE,
    SUMMARY,
    Chart,
    Column,
    Format,
    Line,
    Section,
    Table,
    counted,
    share,
)
from xlva.risk.aggregation import aggregated
from xlva.risk.stress import Scenario
from xlva.risk.stress_sets import SOLVENCY_II

_PRICINGS = "Benchmark against risk-neutral"
_ABOUT_PRICINGS = (
    "Both are under the model {}. The benchmark price, which the literature calls fair, is the "
    "cost of the cheapest hedge. The risk-neutral formula adds a part that this hedge does not "
    "need, whose share grows with the term."
)
_WHERE_THEY_PART = "The two part under model=MMM, model=CEV and model=HWMMM."
_ABOUT_STRESSES = (
    "Each stress is applied on its own, at the valuation date, and is permanent. The net cost is "
    "the guarantee less income, which is fees and surrender charges. A rise in it is a loss to the "
    "insurer."
)
_FAIR_BONDS_CHEAPEN = (
    "under the model {} a fall in the index raises its volatility and its expected growth, which "
    "lowers the benchmark price of a guarantee that is paid far ahead"
)
_LOCK_INS_SHRINK = "a smaller account locks in a smaller base later on"
_RISKS = {"interest": "Interest rates", "market": "Market risk, diversified",
          "life": "Life risk, diversified", "total": "Market and life, diversified"}  # fmt: skip
_ABOUT_AGGREGATE = (
    "The correlations are those of the standard formula, and each life shock counts only on the "
    "policies that lose by it. Assets, hedges, expenses and tax are left out, so this is not a "
    "capital requirement."
)


@dataclass(frozen=True)
class Comparison:
    """`finding` goes at the top of the report, as do `warnings`."""

    section: Section
    finding: str = ""
    warnings: Sequence[str] = ()


def pricings(
    market: Market,
    costs: Mapping[str, tuple[float, float]] | str,
    money: Format,
    heading: str,
    total: bool,
) -> Comparison:
    """`costs` are by line: under `market`, and under its `other_pricing`. Or why there are none."""
    pricing = getattr(market, "pricing", "")
    if not market.other_pricing():
        lead = f"Under the model {market.model}, benchmark and risk-neutral prices are the same."
        if pricing == "actuarial":
            lead = "These figures are neither: they are expected losses under the real-world drift."
        return Comparison(Section(SUMMARY, _PRICINGS, f"{lead} {_WHERE_THEY_PART}"))
    if isinstance(costs, str):
        lead = f"Benchmark and risk-neutral prices cannot be compared. {costs}"
        return Comparison(Section(SUMMARY, _PRICINGS, lead), warnings=[lead])
    pairs = {name: pair if pricing == "fair" else pair[::-1] for name, pair in costs.items()}

    def line(name: str, fair: float, neutral: float) -> Line:
        return name, fair, neutral, neutral - fair, share(neutral - fair, fair)

    def in_words(name: str, fair: float, neutral: float) -> str:
        amounts = money.in_prose(neutral), money.in_prose(fair)
        return f"{name} at {amounts[0]}, against a benchmark price of {amounts[1]}"

    fair, neutral = map(sum, zip(*pairs.values(), strict=True))
    said = [in_words(f"the {name}'s guarantee", *pair) for name, pair in pairs.items()]
    said = [in_words("the guarantees", fair, neutral)] if total else said
    finding = f"Risk-neutral pricing puts {', and '.join(said)}."
    table = Table(
        [
            Column(heading),
            Column("Benchmark", money),
            Column("Risk-neutral", money),
            *_changes(money),
        ],
        [line(name, *pair) for name, pair in pairs.items()],
        line("Total", fair, neutral) if total else None,
        Chart("Cost of the guarantees, benchmark and risk-neutral", "Present value", (1, 2)),
    )
    about = _ABOUT_PRICINGS.format(market.model)
    return Comparison(Section(SUMMARY, _PRICINGS, finding, table, [about]), finding)


@dataclass(frozen=True)
class Costs:
    """Present values. `counted` is the change in `net` as Solvency II's aggregation counts it,
    and `cheaper` is the number of rows whose guarantee costs less than today."""

    guarantee: float
    net: float
    counted: float = 0.0
    cheaper: int = 0

    def __add__(self, other: "Costs") -> "Costs":
        return Costs(*map(add, astuple(self), astuple(other)))


def stresses(
    of: str,
    today: Costs,
    outcomes: Sequence[tuple[Scenario, Costs | str]],
    market: Market,
    money: Format,
    locks_in: bool,
) -> list[Comparison]:
    """The scenarios ranked by net cost, and their aggregate. `of` is such as " of the GMDB", and
    `locks_in` says whether any base does."""
    title = f"Stresses{of}"
    if not outcomes:
        return [Comparison(Section(SUMMARY, title, "No scenarios were run."))]
    warnings = [f"A stress is left out. {why}" for _, why in outcomes if isinstance(why, str)]
    valued = {each: costs for each, costs in outcomes if not isinstance(costs, str)}
    if not valued:
        return [Comparison(Section(SUMMARY, title, "No scenario could be valued."), "", warnings)]
    ranked = sorted(valued, key=lambda each: -valued[each].net)
    worst, signed = valued[ranked[0]], replace(money, signed=True)
    finding = f"No scenario raises the net cost{of}."
    if worst.net - today.net > 1e-9 * (today.guarantee + abs(today.net)):
        finding = (
            f"The worst stress, {ranked[0].name}, raises the net cost{of} by "
            f"{money.in_prose(worst.net - today.net)}, to {money.in_prose(worst.net)}."
        )

    def line(name: str, costs: Costs) -> Line:
        net, guarantee = costs.net - today.net, costs.guarantee - today.guarantee
        income = round(guarantee - net, money.decimals + 2)  # Rounding error is no change.
        return name, costs.net, net, costs.guarantee, guarantee, income

    table = Table(
        [
            *(Column("Scenario"), Column("Net cost", money), Column("Net change", signed)),
            *(Column("Guarantee", money), Column("Guarantee change", signed)),
            Column("Income change", signed),
        ],
        [line(each.name, valued[each]) for each in ranked],
        ("Today", today.net, None, today.guarantee, None, None),
        Chart(f"Change in the net cost{of}", "Above 0 is a loss", (2,)),
    )
    notes = [*warnings, *_why_crashes_help(today, valued, market, locks_in), _ABOUT_STRESSES]
    section = Section("Stresses", title, finding, table, notes)
    return [Comparison(section, finding, warnings), *_aggregate(of, valued, money)]


def _why_crashes_help(
    today: Costs, valued: Mapping[Scenario, Costs], market: Market, locks_in: bool
) -> list[str]:
    """A sentence, if a fall in the index alone makes any guarantee cheaper."""
    crashes = (x for x in valued if x.equity < 0 and x == Scenario(x.name, equity=x.equity))
    if not (crash := next((x for x in crashes if valued[x].cheaper), None)):
        return []
    costs, reasons = valued[crash], []
    if market.other_pricing() and getattr(market, "pricing", "") == "fair":
        reasons.append(_FAIR_BONDS_CHEAPEN.format(market.model))
    if locks_in:
        reasons.append(_LOCK_INS_SHRINK)
    why = f": {'; also, '.join(reasons)}" if reasons else ""
    where = "" if costs.guarantee < today.guarantee else f" of {counted(costs.cheaper, 'row')}"
    return [f"Under {crash.name} the guarantee{where} costs less, not more{why}."]


def _aggregate(of: str, valued: Mapping[Scenario, Costs], money: Format) -> list[Comparison]:
    if not valued.keys() >= set(SOLVENCY_II):
        return []
    sizes = aggregated({each.name: valued[each].counted for each in SOLVENCY_II})
    market, life, total = (money.in_prose(sizes[name]) for name in ("market", "life", "total"))
    finding = (
        f"Solvency II's stresses of the net cost{of} aggregate to {total}, from {market} for "
        f"market risk and {life} for life risk. That is the guarantees' part alone."
    )
    *lines, together = ((_RISKS.get(x, x.capitalize()), size) for x, size in sizes.items())
    table = Table([Column("Risk"), Column("Rise in net cost", money)], lines, together)
    title = f"Solvency II aggregate{of}: the guarantees' part alone"
    return [Comparison(Section("Stresses", title, finding, table, [_ABOUT_AGGREGATE]), finding)]


def _changes(money: Format) -> list[Column]:
    return [Column("Difference", replace(money, signed=True)), Column("Difference, %", CHANGE)]
