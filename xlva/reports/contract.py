"""The report on one contract, each of whose riders is valued on its own."""

from collections.abc import Callable, Mapping
from functools import partial

from xlva.contracts import Contract
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Values
from xlva.pricing import Valuation
from xlva.reports.comparisons import Outcome, pricings, stresses
from xlva.reports.description import (
    SUMMARY,
    Column,
    Figure,
    Format,
    Line,
    Report,
    Section,
    Table,
)
from xlva.reports.provenance import Basis, provenance, terms_of
from xlva.risk.stress import stressed
from xlva.workbooks.sheets.policy import OUTPUTS

_FEE = Format(3, percent=True)


def describe_contract(riders: Mapping[str, Contract], life: Life, basis: Basis) -> Report:
    market, first = basis.market, next(iter(riders.values()))
    money = Format.of_amounts(float(first.premium))
    values = {rider: Valuation.of(contract, market, life) for rider, contract in riders.items()}
    costs = {rider: float(value.guarantee) for rider, value in values.items()}
    compared = [pricings(market, _both_pricings(riders, market, life), money, "Rider", total=False)]
    for rider, contract in riders.items():
        outcomes = [
            (scenario, _outcome(partial(stressed, contract, market, life, scenario)))
            for scenario in basis.scenarios
        ]
        title = f"Stresses of the {rider}"
        compared.append(stresses(title, f"the {rider}", costs[rider], outcomes, money))
    said = " and ".join(f"the {rider} costs {money.in_prose(x)}" for rider, x in costs.items())
    # Each rider has the contract's terms, and one benefit of its own.
    terms = dict.fromkeys(term for each in riders.values() for term in terms_of(each.settings))
    given = [(name, text) for name, text in terms if text != "none"]
    return Report(
        "Variable annuity pricing",
        basis.subtitle,
        f"On a premium of {money.in_prose(float(first.premium))}, {said}.",
        [warning for each in compared for warning in each.warnings],
        [
            Figure(f"{rider}: {label}", float(getattr(value, output)), money)
            for rider, value in values.items()
            for output, label in (("guarantee", "cost of the guarantee"), ("net", "net cost"))
        ],
        [
            *(_fair_fee(rider, value, float(first.fee)) for rider, value in values.items()),
            *(each.finding for each in compared if each.finding),
        ],
        [
            _totals(values, money),
            *(each.section for each in compared),
            *provenance(basis, {"": life}, given, [], []),
        ],
    )


def _outcome(figure: Callable[[], Values]) -> Outcome:
    try:
        return float(figure())
    except InputError as error:
        return str(error)


def _both_pricings(
    riders: Mapping[str, Contract], market: Market, life: Life
) -> dict[str, tuple[float, float]] | str:
    def cost(contract: Contract, market: Market) -> float:
        return float(Valuation.of(contract, market, life).guarantee)

    other = market.other_pricing() or market
    try:
        return {rider: (cost(each, market), cost(each, other)) for rider, each in riders.items()}
    except InputError as error:
        return str(error)


def _fair_fee(rider: str, value: Valuation, charged: float) -> str:
    fee = _outcome(lambda: value.fair_fee)
    if isinstance(fee, str):
        return (
            f"The {rider} {'needs no fee' if value.net < 0 else 'costs more than any fee earns'}."
        )
    return (
        f"The {rider}'s fair fee is {_FEE.text(fee)} a year, against {_FEE.text(charged)} charged."
    )


def _totals(values: Mapping[str, Valuation], money: Format) -> Section:
    lines: list[Line] = [
        (label, *(float(getattr(value, output)) for value in values.values()))
        for output, label in OUTPUTS.items()
        if output != "fair_fee"
    ]
    table = Table([Column("Present value"), *(Column(rider, money) for rider in values)], lines)
    lead = "Each rider is valued on its own, with the whole fee. A negative net cost is a gain."
    return Section(SUMMARY, "Totals", lead, table)
