"""The report on the movement of a book between two dates."""

from dataclasses import replace
from datetime import date

from xlva.api.movement import REJECTED, REPEATED, Movement
from xlva.inputs.market_data.markets import market_text
from xlva.reports.description import (
    SUMMARY,
    WHOLE,
    Chart,
    Column,
    Figure,
    Format,
    Listing,
    Report,
    Section,
    Table,
)
from xlva.reports.provenance import Basis, book_provenance, cautions_among, valued_at
from xlva.reports.wording import date_in_words, market_in_words, terms_in_words

_MEANINGS = {
    "exits": "Policies that have gone, and falls in count, at their opening value",
    "time": "Later ages, shorter terms, and the roll-up of bases. Fees and claims drop out as "
    "they fall due",
    "account values": "Accounts, premiums, balances, and bases beyond their roll-up",
    "changes to terms": "Any other change to a policy, or to the options",
    "interest rates": "The move from the opening zero rates to the closing ones",
    "rest of the market": "Volatility (under the MMM, y0) and every other setting of the market",
    "new business": "New policies, and rises in count, at their closing value",
    REPEATED: "The whole change in rows whose id comes more than once in a file",
    REJECTED: "The whole change in policies that either file could not value",
}
_ABOUT_STEPS = (
    "Each step starts from the one before, on the same random numbers, and they add up exactly. "
    "Another order would share the same total differently."
)
_ABOUT_THE_INDEX = (
    "In this model a move of the index shows in two steps. It changes account values, and it "
    "changes the index's volatility and expected growth, which are in the rest of the market. "
    "After a fall, the second step can be a gain on guarantees that are paid far ahead."
)


def describe_movement(found: Movement, basis: Basis) -> Report:
    """`basis` is that of the closing valuation."""
    steps, runs = found.table, (found.before.run, found.after.run)
    money = Format.of_amounts(100 * float(steps.abs().to_numpy().max()))
    signed, (opening, *_, closing) = replace(money, signed=True), steps["net"]
    changes = steps["net"].iloc[1:-1]
    largest = changes[changes != 0].sort_values(key=abs, ascending=False).head(3)
    headline = f"The net cost stayed at {money.in_prose(closing)}."
    if closing != opening:
        headline = (
            f"The net cost {'rose' if closing > opening else 'fell'} by "
            f"{money.in_prose(abs(closing - opening))}, from {money.in_prose(opening)} to "
            f"{money.in_prose(closing)}."
        )
    headings = ("Net cost", "Guarantee", "Fees", "Surrender charges")
    table = Table(
        [Column("Step"), Column("Rows", WHOLE), *(Column(name, money) for name in headings)],
        [
            (name.capitalize(), found.policies[name], x.net, x.guarantee, x.fees, x.charges)
            for name, x in steps.iterrows()
        ],
        chart=Chart("Net cost, from opening to closing", "Present value", (2,), waterfall=True),
    )
    meanings = Table(
        [Column("Step"), Column("What it holds", wide=True)],
        [(name.capitalize(), _MEANINGS[name]) for name in changes.index],
    )
    notes = [_ABOUT_STEPS, *[_ABOUT_THE_INDEX] * (runs[1].market.moved(2) != runs[1].market)]
    lead = (
        "The net cost is the guarantee less fees and charges. Below 0 it is a gain to the insurer."
    )
    earlier = [("Market, at the opening", market_in_words(runs[0].market))]
    if runs[0].book.terms != runs[1].book.terms:
        earlier += [
            (f"{name}, at the opening", text) for name, text in terms_in_words(runs[0].book.terms)
        ]
    record = [("Opening market, as settings", market_text(runs[0].market))]
    words = [Column("file"), Column("row", WHOLE), Column("id"), Column("reason", wide=True)]
    unmatched = Listing(
        "Unmatched rows", "Each unmatched row", [*words, Column("net", money)], found.unmatched
    )
    return Report(
        "Movement of a variable annuity portfolio",
        basis.subtitle(basis.source, _period(*(run.book.valuation_dates for run in runs))),
        headline,
        found.warnings,
        [
            Figure("Opening net cost", opening, money),
            Figure("Closing net cost", closing, money),
            Figure("Change in net cost", closing - opening, signed),
            Figure("Change in the guarantees", steps["guarantee"].iloc[1:-1].sum(), signed),
        ],
        [
            f"{name.capitalize()}: the net cost {'rises' if change > 0 else 'falls'} by "
            f"{money.in_prose(abs(change))}."
            for name, change in largest.items()
        ],
        [
            Section(SUMMARY, "Movement", lead, table, notes),
            Section(SUMMARY, "The steps", "They are taken in this order.", meanings),
            *book_provenance(basis, runs[1], record, found.notes, earlier),
        ],
        [unmatched] if found.unmatched else [],
        [*(f"Caution: {text}" for text in found.cautions), *cautions_among(found.notes)],
    )


def _period(before: set[date], after: set[date]) -> str:
    if not (before and after):
        return valued_at(after)
    return f"From {date_in_words(max(before))} to {date_in_words(max(after))}"
