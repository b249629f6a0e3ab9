"""The report on a book of policies."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from xlva.api.books import BookRun
from xlva.api.progress import Progress
from xlva.reports.cash_flows import book_cash_flows
from xlva.reports.comparisons import Comparison, Costs, pricings, stresses
from xlva.reports.description import (
    SHARE,
    SUMMARY,
    WHOLE,
    Chart,
    Column,
    Figure,
    Format,
    Line,
    Listing,
    Report,
    Section,
    Table,
    counted,
    share,
)
from xlva.reports.provenance import Basis, book_provenance, cautions_among, valued_at
from xlva.reports.tally import AGES, MONEYNESS, Tally
from xlva.reports.wording import capital
from xlva.risk.books import GUARANTEE, NET
from xlva.risk.greeks import UNITS

_TITLE = "Variable annuity portfolio valuation"
_BREAKDOWNS = "Breakdowns"
_MOST_REASONS_SHOWN = 12
_AGE = Format(1)
_MOST_GROUPS = 25


def describe_portfolio(run: BookRun, basis: Basis, scratch: Path, progress: Progress) -> Report:
    """Its listings are in the folder `scratch`, which must last until they are rendered."""
    tally = Tally(run, scratch, progress)
    checksums = [("Terms of the policies", tally.digest.hexdigest())]
    closing = [*_rejections(tally), *book_provenance(basis, run, checksums, run.notes)]
    book, when = f"{basis.source}, {counted(len(tally.policies), 'row')}", run.book.valuation_dates
    subtitle, cautions = basis.subtitle(book, valued_at(when)), cautions_among(run.notes)
    if len(when) > 1:
        cautions.append("Caution: the rows have different valuation dates, but one market.")
    if tally.sums.empty:
        headline, warnings = "No policy could be valued.", _warnings(tally)
        listings = _listings(tally, WHOLE)
        return Report(_TITLE, subtitle, headline, warnings, [], [], closing, listings, cautions)

    total = tally.sums.sum()
    money = Format.of_amounts(max(total.account, total.guarantee))
    compared = _comparisons(tally, basis, money)
    breakdowns = _breakdowns(tally, money)
    figures = [
        Figure("Net cost to the insurer", total.net, money),
        Figure("Cost of the guarantees", total.guarantee, money),
        Figure("Fees and charges earned", total.guarantee - total.net, money),
        Figure("Account value", total.account, money),
    ]
    return Report(
        _TITLE,
        subtitle,
        _headline(total, money),
        [*_warnings(tally), *(warning for each in compared for warning in each.warnings)],
        figures,
        [*(each.finding for each in compared if each.finding), breakdowns[0].lead],
        [
            _totals(tally, run.greeks, money),
            *(each.section for each in compared),
            book_cash_flows(tally.by_year, tally.estimated, int(total.rows), money),
            *breakdowns,
            _largest(tally, money),
            *closing,
        ],
        _listings(tally, Format.of_amounts(min(total.account / total.rows, 100))),
        cautions,
    )


def _headline(total: Any, money: Format) -> str:
    of_account = share(total.guarantee, total.account)
    size = "" if of_account is None else f", or {SHARE.text(of_account)} of account value"
    return (
        f"The net {'cost' if total.net >= 0 else 'gain'} to the insurer is "
        f"{money.in_prose(abs(total.net))}. The guarantees cost "
        f"{money.in_prose(total.guarantee)}{size}, and fees and charges earn "
        f"{money.in_prose(total.fees + total.charges)}."
    )


def _coverage(tally: Tally) -> str:
    rows, left_out = len(tally.policies), len(tally.rejected)
    return (
        f"Totals are of {rows - left_out:,} of {counted(rows, 'row')}, with {left_out:,} left out."
    )


def _warnings(tally: Tally) -> list[str]:
    return [f"{_coverage(tally)} See Rejected rows."] if len(tally.rejected) else []


def _totals(tally: Tally, greeks: list[str], money: Format) -> Section:
    total = tally.sums.sum()

    def line(label: str, amount: float) -> Line:
        return label, amount, share(amount, total.account)

    table = Table(
        [Column("Present value"), Column("Amount", money), Column("% of account", SHARE)],
        [
            line("Cost of the guarantees", total.guarantee),
            line("Less fees earned", total.fees),
            line("Less surrender charges", total.charges),
        ],
        line("Net cost to the insurer", total.net),
    )
    note = (
        f"All payments to policyholders, accounts included, are worth {money.text(total.contract)}."
        f" A rise of 1% in the index changes the cost of the guarantees by about "
        f"{replace(money, signed=True).text(total.exposure / 100)}. Amounts are in the currency of "
        "the policies, and a negative net cost is a gain."
    )
    signed = replace(money, signed=True).text
    sensitivities = [
        f"{name.capitalize()}, {UNITS[name]}, is {signed(parts[NET])} for the net cost and "
        f"{signed(parts[GUARANTEE])} for the guarantees."
        for name, parts in zip(greeks, tally.greeks, strict=True)
    ]
    return Section(SUMMARY, "Totals", _coverage(tally), table, [note, *sensitivities])


def _products(tally: Tally) -> Any:
    return tally.by("product").sort_values("guarantee", ascending=False, kind="stable")


def _comparisons(tally: Tally, basis: Basis, money: Format) -> list[Comparison]:
    costs = {name: (sums.guarantee, sums.other) for name, sums in _products(tally).iterrows()}
    today = Costs(tally.sums.guarantee.sum(), tally.sums.net.sum())
    return [
        *stresses("", today, list(tally.stressed.items()), basis.market, money, tally.locks_in),
        pricings(basis.market, tally.other_fault or costs, money, "Product", total=True),
    ]


def _breakdowns(tally: Tally, money: Format) -> list[Section]:
    ages, moneyness = (
        tally.by(name).rename(index=dict(enumerate(bands)))
        for name, bands in (("age_band", AGES), ("moneyness", MONEYNESS))
    )
    about_moneyness = (
        "Moneyness is the guarantee base over the account, today. Above 100%, a claim today would "
        "cost the insurer. Each band includes its lower end."
    )
    # One total for all, which another order of adding could round differently
    breakdown = partial(_breakdown, total=tally.sums.sum(), money=money)
    return [
        breakdown("product", "Product", str, _products(tally)),
        *(
            breakdown(name, name, partial("{} {}".format, name), _fewer(groups))
            for name, groups in tally.own.items()
        ),
        breakdown("age", "Age", lambda band: f"The age band {band.lower()}", ages),
        replace(
            breakdown(
                "moneyness",
                "Base over account",
                lambda band: f"Moneyness of {band.lower()}",
                moneyness,
            ),
            notes=[about_moneyness],
        ),
    ]


def _fewer(groups: Any) -> Any:
    """Those that cost most, and the others as one."""
    groups = groups.sort_values("guarantee", ascending=False, kind="stable")
    if len(groups) <= _MOST_GROUPS:
        return groups
    shown, others = groups.iloc[: _MOST_GROUPS - 1].copy(), groups.iloc[_MOST_GROUPS - 1 :]
    shown.loc[f"({len(others):,} others)"] = others.sum()
    return shown


def _breakdown(
    by: str, heading: str, subject: Callable[[str], str], groups: Any, total: Any, money: Format
) -> Section:
    top = groups.guarantee.idxmax()

    def line(name: str, sums: Any) -> Line:
        amounts = sums.account, sums.guarantee, sums.guarantee - sums.net, sums.net
        return name, sums["count"], *amounts, share(sums.guarantee, sums.account)

    lead = "The guarantees cost nothing."
    if total.guarantee > 0:
        cost, account = (share(groups[x][top], total[x]) or 0 for x in ("guarantee", "account"))
        lead = (
            f"{capital(subject(top))} carries {cost:.0%} of the guarantees' cost, on "
            f"{account:.0%} of account value."
        )
    amounts = ("Account", "Guarantee", "Fees and charges", "Net cost")
    table = Table(
        [
            Column(heading),
            Column("Policies", Format(2 * any(groups["count"].round(6) % 1))),
            *(Column(name, money) for name in amounts),
            Column("Guarantee, % of account", SHARE),
        ],
        [line(name, sums) for name, sums in groups.iterrows()],
        line("Total", total),
        Chart(f"Cost and income by {by}", "Present value", (3, 4)),
    )
    return Section(_BREAKDOWNS, f"By {by}", lead, table)


def _largest(tally: Tally, money: Format) -> Section:
    top = tally.largest
    part = share(top.guarantee.sum(), tally.sums.guarantee.sum()) or 0
    amounts = [Column(name, money) for name in ("Account", "Base", "Guarantee")]
    table = Table(
        [Column("Id"), Column("Product", wide=True), Column("Age", _AGE), *amounts],
        top[["id", "product", "age", "account", "base", "guarantee"]].to_numpy().tolist(),
    )
    lead = f"The share of the guarantees' cost in the top {counted(len(top), 'row')} is {part:.1%}."
    return Section(_BREAKDOWNS, "Largest guarantees", lead, table)


def _rejections(tally: Tally) -> list[Section]:
    if not (left_out := len(tally.rejected)):
        return []
    lines = tally.reasons.most_common(_MOST_REASONS_SHOWN)
    if others := left_out - sum(count for _, count in lines):
        lines.append(("Other reasons", others))
    table = Table([Column("Reason"), Column("Rows", WHOLE)], lines, ("Total", left_out))
    return [Section(SUMMARY, "Rejected rows", _coverage(tally), table)]


def _listings(tally: Tally, money: Format) -> list[Listing]:
    """The headings are those of `xlva price`."""
    amounts = ("account", "base", "contract", "guarantee", "fees", "net")
    columns = [
        *(Column("id"), Column("status", wide=True), Column("product", wide=True)),
        *(Column("age", _AGE), Column("count", Format(2))),
        *(Column(name, money) for name in amounts),
        Column("delta", Format(4)),
        Column("charges", money),
    ]
    reasons = [Column("row", WHOLE), Column("id"), Column("status", wide=True)]
    listings = [
        Listing("Rejected rows", "Each rejected row", reasons, tally.rejected),
        Listing("Policies", "Each policy's result", columns, tally.policies),
    ]
    return [listing for listing in listings if len(listing.lines)]
