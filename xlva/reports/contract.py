"""The report on one product, or on one contract with each of its riders alone."""

from collections.abc import Mapping
from functools import partial

from xlva.contracts import Contract
from xlva.contracts.doubts import doubts
from xlva.errors import InputError
from xlva.lives import Life
from xlva.markets import Market
from xlva.pricing import Valuation
from xlva.reports.cash_flows import contract_cash_flows
from xlva.reports.comparisons import Comparison, Costs, pricings, stresses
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
from xlva.reports.provenance import Basis, provenance
from xlva.reports.wording import capital, product_name, terms_in_words
from xlva.risk.stress import Scenario, stressed
from xlva.workbooks.sheets.policy import OUTPUTS

_STATED = ("fee", "lapse", "frequency")
_FEE = Format(3, percent=True)


def describe_contract(riders: Mapping[str, Contract], life: Life, basis: Basis) -> Report:
    market, first = basis.market, next(iter(riders.values()))
    money = Format.of_amounts(float(first.premium))
    values = {rider: Valuation.of(contract, market, life) for rider, contract in riders.items()}
    compared = [
        each
        for rider, contract in riders.items()
        for each in _stresses(rider, contract, life, basis, money)
    ]
    compared.append(
        pricings(market, _both_pricings(riders, market, life), money, "Rider", total=False)
    )
    said = (
        f"The {rider} is a net {'cost' if value.net >= 0 else 'gain'} of "
        f"{money.in_prose(abs(float(value.net)))}, and its guarantee costs "
        f"{money.in_prose(float(value.guarantee))}."
        for rider, value in values.items()
    )
    # Each rider has the contract's terms, and one benefit of its own.
    terms = dict.fromkeys(
        x for each in riders.values() for x in terms_in_words(each.settings, _STATED)
    )
    products = " and ".join(map(product_name, riders.values()))
    subject = f"{products}, on a premium of {money.in_prose(float(first.premium))}"
    return Report(
        "Variable annuity pricing",
        basis.subtitle(basis.source, subject),
        " ".join(said),
        [warning for each in compared for warning in each.warnings],
        [
            Figure(f"{capital(rider)}: {label}", float(getattr(value, output)), money)
            for rider, value in values.items()
            for output, label in (("net", "net cost"), ("guarantee", "cost of the guarantee"))
        ],
        [
            *(_fair_fee(rider, value, float(first.fee)) for rider, value in values.items()),
            *(each.finding for each in compared if each.finding),
        ],
        [
            _totals(values, money),
            *(each.section for each in compared),
            *(contract_cash_flows(x, value, money) for x, value in values.items()),
            *provenance(basis, {"": life}, list(terms), [], []),
        ],
        cautions=[f"Caution: {text}" for each in riders.values() for text in doubts(each)],
    )


def _stresses(
    rider: str, contract: Contract, life: Life, basis: Basis, money: Format
) -> list[Comparison]:
    value = Valuation.of(contract, basis.market, life)
    today = Costs(float(value.guarantee), float(value.net))

    def under(scenario: Scenario) -> Costs | str:
        figure = partial(stressed, contract, basis.market, life, scenario)
        try:
            guarantee, net = float(figure("guarantee")), float(figure("net"))
        except InputError as error:
            return str(error)
        return Costs(guarantee, net, net - today.net, guarantee < today.guarantee)

    outcomes = [(scenario, under(scenario)) for scenario in basis.scenarios]
    return stresses(f" of the {rider}", today, outcomes, basis.market, money, contract.locks_in)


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
    """The fee on the bases, where the contract charges one, and else the fee on the account."""
    on_bases = "fair_benefit_fee" in value.outputs
    try:
        fee = _FEE.text(float(value.fair_benefit_fee if on_bases else value.fair_fee))
    except InputError:
        free = f"needs no {'benefit ' * on_bases}fee"
        return f"The {rider} {free if value.net < 0 else 'costs more than any fee earns'}."
    if on_bases:
        return f"The {rider}'s fair benefit fee is {fee} a year, on the base of each rider."
    return f"The {rider}'s fair fee is {fee} a year, against {_FEE.text(charged)} charged."


def _totals(values: Mapping[str, Valuation], money: Format) -> Section:
    labels, lead = {x: label for x, label in OUTPUTS.items() if x != "fair_fee"}, ""
    first, *others = values.values()
    if others:
        lead = "Each rider is valued on its own, with the whole fee. "
    elif len(first.riders) > 1:
        labels = {rider: f"Cost of the {rider.upper()}" for rider in first.riders} | labels
    if "withdrawals" in first.outputs:
        labels = {x: labels[x] for x in labels if x not in ("contract", "value")}
        labels |= {"withdrawals": "Paid as withdrawals", "contract": OUTPUTS["contract"]}
    lines: list[Line] = [
        (label, *(float(value.figure(output)) for value in values.values()))
        for output, label in labels.items()
    ]
    headings = (Column(capital(name), money) for name in values)
    table = Table([Column("Present value"), *headings], lines)
    return Section(SUMMARY, "Totals", f"{lead}A negative net cost is a gain.", table)
