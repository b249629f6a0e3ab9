"""Why a book's value has changed between two dates, and last month's market brought up to date."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from xlva.api.arguments import LifeLike, MarketLike, SettingsLike, TableLike, market_of
from xlva.api.books import BookRun
from xlva.cautions import caution
from xlva.errors import InputError, naming
from xlva.inputs.mortality.choosing import NO_CHOICE, Choice
from xlva.markets import Curve, Market
from xlva.numerics.arrays import Array
from xlva.pricing.books import value_book
from xlva.pricing.engines.book_values import PARTS, Group
from xlva.risk.books import NET, parts_of
from xlva.risk.movement import Terms, aged, differ, rolled_forward, with_amounts, years_passed
from xlva.tabular.cells import Cells

if TYPE_CHECKING:
    from pandas import DataFrame

# The steps of the policies that stay, in order.
STAYING = ("time", "account values", "changes to terms", "interest rates", "rest of the market")
STEPS = ("opening", "exits", *STAYING, "new business", "closing")
# These rows stand before `closing`, but only if some policy cannot be matched.
REPEATED, REJECTED = "repeated ids", "rejected rows"


def movement(
    before: TableLike,
    after: TableLike,
    market_before: MarketLike,
    market_after: MarketLike,
    mortality: LifeLike,
    options: SettingsLike | None = None,
    *,
    options_before: SettingsLike | None = None,
) -> "DataFrame":
    """The steps from one valuation of a book to the next, whose policies are matched by id.

    The first row is `opening`, the last `closing`, and those between add up to the difference.
    `options_before` replace `options` for the first file. `attrs["unmatched"]` lists each row that
    is rejected or repeats an id, and `attrs["notes"]` says what was assumed.

    >>> june = {"id": ["A", "B"], "age": 65, "term": 20, "premium": 100_000}
    >>> july = {"id": ["A"], "age": 65, "term": 20, "premium": 100_000}
    >>> market = "model=BS; vol=20%; rate=3%"
    >>> steps = movement(june, july, market, market, "law=Gompertz; m=86; b=10").guarantee
    >>> steps[steps != 0].to_dict()
    {'opening': 11010.392, 'exits': -5505.196, 'closing': 5505.196}
    """
    found = Movement(before, after, market_before, market_after, mortality, options, options_before)
    for text in [*found.warnings, *found.cautions]:
        caution(text)
    table = found.table
    table.attrs = {"notes": found.notes, "policies": found.policies, "unmatched": found.unmatched}
    return table


def roll_market(
    market: MarketLike, index_return: float, years: float, rate: float | Curve | None = None
) -> Market:
    """The market `years` later, after that total return on the index, and at any new `rate`.

    The MMM's `y0` and the CEV model's `vol` move with the index. Other models do not change.

    >>> roll_market("model=MMM; eta=5%; y0=20; rate=3%", -0.1, 1 / 12).y0
    17.88039911
    """
    later = rolled_forward(market_of(market), index_return, years)
    return later if rate is None else later.but(rate=rate)


class _Dated:
    """One file, valued whole. `each` holds the `PARTS` of one policy of each accepted row."""

    def __init__(self, name: str, run: BookRun) -> None:
        import pandas as pd

        from xlva.inputs.policies.batches import Rows
        from xlva.inputs.policies.sources import text_of_id

        if not run.book.has_ids:
            raise InputError(
                "There is no column id, by which policies are matched. Add it, or say which it is "
                "with an option such as columns=HEADING:id."
            )
        run.scenarios, run.greeks = (), []
        valued = list(run.batches())
        self.name, self.run, self.rows = name, run, Rows.joined([x.batch for x in valued])
        self.table = pd.concat([x.table for x in valued], ignore_index=True)
        self.each = np.concatenate([x.each for x in valued], axis=1)
        ids = ["" if pd.isna(x) else text_of_id(x).strip() for x in self.table["id"].tolist()]
        self.ids = pd.Index(ids, dtype=object)
        self.is_rejected = self.table["net"].isna().to_numpy()
        self.amounts = np.nan_to_num(self.table[list(PARTS)].to_numpy().T)

    def places(self, rows: Array) -> Array:
        """Where these rows of the file are among the accepted ones."""
        return np.searchsorted(self.rows.rows, rows)

    def terms(self, places: Array) -> Terms:
        return {name: column[places] for name, column in self.rows.terms.items()}


@dataclass(frozen=True)
class _State:
    """The policies that stay, at some point on their way. `dated` gives their shared terms."""

    terms: Terms
    life: Array
    dated: _Dated
    market: Market

    def differs_from(self, other: "_State") -> Array:
        one, two = self.dated.run.book, other.dated.run.book
        shared = (self.market, one.terms, one.lives) != (other.market, two.terms, two.lives)
        return shared | (self.life != other.life) | differ(self.terms, other.terms)

    def groups(self, places: Array) -> list[Group]:
        from xlva.inputs.policies.batches import Rows

        if not places.size:
            return []
        terms, book = {name: x[places] for name, x in self.terms.items()}, self.dated.run.book
        rows = Rows(places, places, terms, np.ones(places.size), self.life[places], {})
        parts = rows.as_batch(book.terms, book.lives).parts
        return [Group(places[own], contract, life) for own, contract, life in parts]


class Movement:
    """`warnings` say which rows cannot be matched, and `policies` how many rows each step bears on.

    Each entry of `unmatched` holds the file, the row's number, its id, the reason, and its `net`.
    """

    def __init__(
        self,
        before: Cells,
        after: Cells,
        market_before: MarketLike,
        market_after: MarketLike,
        mortality: Cells,
        options: Cells,
        options_before: Cells = None,
        choice: Choice = NO_CHOICE,
    ) -> None:
        first = options if options_before is None else options_before
        with naming("before"):
            run = BookRun(before, market_before, mortality, first, choice=choice)
            self.before = _Dated("before", run)
        with naming("after"):
            run = BookRun(after, market_after, mortality, options, choice=choice)
            self.after = _Dated("after", run)
        self._steps = {name: np.zeros(len(PARTS)) for name in STEPS[:-1]}
        self.policies = dict.fromkeys(self._steps, 0)
        self.cautions: list[str] = []
        self.warnings: list[str] = []
        self.unmatched: list[tuple[str, int, str, str, float | None]] = []
        self._add("opening", self.before.amounts[:, ~self.before.is_rejected])
        old, new = self._set_aside()
        partners = self.after.ids[new].get_indexer(self.before.ids[old])
        stays = partners >= 0
        self._add("exits", -self.before.amounts[:, old[~stays]])
        self._add("new business", self.after.amounts[:, np.delete(new, partners[stays])])
        if stays.any():
            self._follow(self.before.places(old[stays]), self.after.places(new[partners[stays]]))
        elif old.size and new.size:
            self.cautions.append("No id is in both files, so every policy is an exit or is new.")
        self._add("closing", self.after.amounts[:, ~self.after.is_rejected])

    @property
    def table(self) -> "DataFrame":
        import pandas as pd

        index = pd.Index(list(self._steps), name="step")
        return pd.DataFrame(np.array(list(self._steps.values())) + 0.0, index, list(PARTS))

    @property
    def notes(self) -> list[str]:
        """Those of each file, which say so where the two differ."""
        before, after = self.before.run.notes, self.after.run.notes
        return [
            *(f"{note} (In the opening file.)" for note in before if note not in after),
            *(note if note in before else f"{note} (In the closing file.)" for note in after),
        ]

    def _add(self, step: str, amounts: Array) -> None:
        self._steps[step] = self._steps.get(step, 0.0) + amounts.sum(axis=1)
        self.policies[step] = self.policies.get(step, 0) + amounts.shape[1]

    def _set_aside(self) -> tuple[Array, Array]:
        """The rows of each file whose id is neither repeated nor rejected in either file."""
        files = self.before, self.after
        faulty = {
            REPEATED: {x for each in files for x in each.ids[each.ids.duplicated()] if x},
            REJECTED: {x for each in files for x in each.ids[each.is_rejected]},
        }
        faulty[REJECTED] -= faulty[REPEATED]
        sound = [np.ones(len(each.ids), bool) for each in files]
        for step, ids in faulty.items():
            for sign, each, is_sound in zip((-1, 1), files, sound, strict=True) if ids else ():
                is_sound &= ~(found := each.ids.isin(ids))
                self._add(step, sign * each.amounts[:, found])
                self.unmatched += _listed(each, np.flatnonzero(found), step)
            if ids:
                self.warnings.append(
                    f"{self.policies[step]:,} of the rows cannot be matched, since their id is "
                    f"{step.split()[0]} in one of the files. Their change is under {step!r}."
                )
        return np.flatnonzero(sound[0]), np.flatnonzero(sound[1])

    def _follow(self, old: Array, new: Array) -> None:
        """The policies that stay, by their places in each file. A count may fall or rise."""
        opening, closing = self.before.each[:, old], self.after.each[:, new]
        counts = self.before.rows.count[old], self.after.rows.count[new]
        count = np.minimum(*counts)
        self._add("exits", (opening * (count - counts[0]))[:, count < counts[0]])
        self._add("new business", (closing * (counts[1] - count))[:, count < counts[1]])
        states = self._states(old, new)
        changes = np.array([b.differs_from(a) for a, b in pairwise(states)])
        values = opening.copy()
        for number, (step, state) in enumerate(zip(STAYING, states[1:], strict=True)):
            # A policy's last change takes it to its closing value, so nothing is left over.
            later, goes_on = closing.copy(), changes[number + 1 :].any(axis=0)
            midway = np.flatnonzero(changes[number] & goes_on)
            later[:, midway] = self._valued(state, midway, values[:, midway], step)
            self._add(step, ((later - values) * count)[:, changes[number]])
            values = np.where(changes[number], later, values)
        # Policies share tables, so the last digits of one that has not changed may move.
        cause = max(STEPS[1:-1], key=lambda step: abs(self._steps[step]).sum())
        self._steps[cause] += (closing - values) @ count

    def _states(self, old: Array, new: Array) -> list[_State]:
        """At the opening, and after each step of `STAYING`."""
        before, after = self.before, self.after
        first = _State(before.terms(old), before.rows.life[old], before, before.run.market)
        last = _State(after.terms(new), after.rows.life[new], after, after.run.market)
        older = aged(first.terms, last.terms, first.groups(np.arange(old.size)))
        at_new_rates = first.market.but(rate=last.market.rate)
        self.cautions += _doubts(first, last, at_new_rates)
        return [
            first,
            replace(first, terms=older),
            replace(first, terms=with_amounts(older, last.terms)),
            replace(last, market=first.market),
            replace(last, market=at_new_rates),
            last,
        ]

    def _valued(self, state: _State, places: Array, so_far: Array, step: str) -> Array:
        """Old and new terms may make no contract together. That policy's change then waits."""
        values = value_book(state.groups(places), state.life.size, state.market, has_delta=False)
        parts = parts_of(values)[:, places]
        if (failed := ~np.isfinite(parts[NET])).any():
            self.cautions.append(
                f"{failed.sum():,} of the rows have no value after the step {step!r}, so that "
                f"change is counted in their next step. {next(iter(values.reasons.values()), '')}"
            )
        return np.where(failed, so_far, parts)


def _listed(dated: _Dated, rows: Array, step: str) -> Iterator[tuple[Any, ...]]:
    why = "Its id is repeated." if step == REPEATED else "It is rejected in the other file."
    results = dated.table.loc[rows, ["status", "net"]].itertuples()
    for row, status, net in results:
        told = (status, None) if np.isnan(net) else (why, net)
        yield dated.name, row + 1, dated.ids[row], *told


def _doubts(first: _State, last: _State, at_new_rates: Market) -> Iterator[str]:
    dates = first.dated.run.book.valuation_dates, last.dated.run.book.valuation_dates
    if all(dates) and max(dates[0]) >= max(dates[1]):
        yield (
            f"The first file is valued at {max(dates[0])}, which is not before the second's "
            f"{max(dates[1])}. Check their order, or give the first its date in options_before."
        )
    has_moved = np.median(last.terms["account"] != first.terms["account"]) or np.median(
        years_passed(first.terms, last.terms)
    )
    if has_moved and at_new_rates == last.market and last.market.moved(1.01) != last.market:
        yield (
            f"Under model={last.market.model} the volatility moves with the index and with time, "
            "but both markets have the same. Roll the first forward with roll_market, VA_ROLL or "
            "`xlva roll`."
        )
