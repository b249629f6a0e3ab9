"""The guarantee's cost under the other pricing, and under stress."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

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
    share,
)
from xlva.risk.stress import Scenario

# A revaluation's cost, or the reason why it has none.
Outcome = float | str

_PRICINGS = "Fair against risk-neutral"
_ABOUT_PRICINGS = (
    "Both are under the model {}. The fair price is the cost of the cheapest hedge. The "
    "risk-neutral formula adds a part that this hedge does not need, whose share grows with the "
    "term."
)
_WHERE_THEY_PART = "The two part under model=MMM, model=CEV and model=HWMMM."
_ABOUT_STRESSES = (
    "Each scenario strikes today, alone, and lasts. A rise is a loss to the insurer. Fees and "
    "assets are left out, so this is not a capital requirement."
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
        lead = f"Under the model {market.model}, fair and risk-neutral prices are the same."
        if pricing == "actuarial":
            lead = "These figures are neither: they are expected losses under the real-world drift."
        return Comparison(Section(SUMMARY, _PRICINGS, f"{lead} {_WHERE_THEY_PART}"))
    if isinstance(costs, str):
        lead = f"Fair and risk-neutral prices cannot be compared. {costs}"
        return Comparison(Section(SUMMARY, _PRICINGS, lead), warnings=[lead])
    pairs = {name: pair if pricing == "fair" else pair[::-1] for name, pair in costs.items()}

    def line(name: str, fair: float, neutral: float) -> Line:
        return name, fair, neutral, neutral - fair, share(neutral - fair, fair)

    def in_words(name: str, fair: float, neutral: float) -> str:
        amounts = money.in_prose(neutral), money.in_prose(fair)
        return f"{name} at {amounts[0]}, against a fair {amounts[1]}"

    fair, neutral = map(sum, zip(*pairs.values(), strict=True))
    said = [in_words(f"the {name}", *pair) for name, pair in pairs.items()]
    said = [in_words("the guarantees", fair, neutral)] if total else said
    finding = f"Risk-neutral pricing puts {', and '.join(said)}."
    table = Table(
        [Column(heading), Column("Fair", money), Column("Risk-neutral", money), *_changes(money)],
        [line(name, *pair) for name, pair in pairs.items()],
        line("Total", fair, neutral) if total else None,
        Chart("Cost of the guarantees, fair and risk-neutral", "Present value", (1, 2)),
    )
    about = _ABOUT_PRICINGS.format(market.model)
    return Comparison(Section(SUMMARY, _PRICINGS, finding, table, [about]), finding)


def stresses(
    title: str,
    subject: str,
    base: float,
    outcomes: Sequence[tuple[Scenario, Outcome]],
    money: Format,
) -> Comparison:
    """`subject` is what costs `base` today."""
    if not outcomes:
        return Comparison(Section(SUMMARY, title, "No scenarios were run."))
    warnings = [f"A stress is left out. {why}" for _, why in outcomes if isinstance(why, str)]
    valued = [(each.name, cost) for each, cost in outcomes if not isinstance(cost, str)]
    if not valued:
        return Comparison(Section(SUMMARY, title, "No scenario could be valued."), "", warnings)
    valued.sort(key=lambda pair: -pair[1])
    name, worst = valued[0]
    finding = f"No scenario raises the cost of {subject}."
    if worst - base > 1e-9 * base:
        finding = (
            f"The worst stress, {name}, raises the cost of {subject} by "
            f"{money.in_prose(worst - base)}, to {money.in_prose(worst)}."
        )
    table = Table(
        [Column("Scenario"), Column("Base", money), Column("Stressed", money), *_changes(money)],
        [(name, base, cost, cost - base, share(cost - base, base)) for name, cost in valued],
        chart=Chart(f"Change in the cost of {subject}", "Change in present value", (3,)),
    )
    section = Section("Stresses", title, finding, table, [*warnings, _ABOUT_STRESSES])
    return Comparison(section, finding, warnings)


def _changes(money: Format) -> list[Column]:
    return [Column("Change", replace(money, signed=True)), Column("Change, %", CHANGE)]
