"""Projects a book, with the delta of each policy on the same random numbers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from xlva.errors import InputError
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.book_values import (
    FIGURES,
    PARTS,
    BookValues,
    Group,
    Variant,
    book_figures,
    put_columns,
)
from xlva.pricing.engines.projection.engine import (
    Projection,
    adjusted_totals,
    as_column,
    markets_for,
)
from xlva.pricing.engines.projection.legs import legs
from xlva.pricing.engines.projection.runs import Piece, Run, means, pieces
from xlva.pricing.threads import threads

PATHS_FOR_A_BOOK = 4096
# A delta takes two more runs, but needs fewer digits.
_SHARE_FOR_DELTA = 0.25


def project_book(book: Sequence[Group], market: Market, values: BookValues) -> None:
    """Variants on today's market are projected too, since they take the same scenarios. Where one
    is refused, it is left to be valued afresh, which gives the reason."""
    work: list[tuple[Array, Piece, Variant | None]] = []

    def plan(group: Group, variant: Variant | None = None) -> None:
        column = as_column(group.contract.unchecked(age=group.column("age")))
        work.extend([(group.rows, piece, variant) for piece in pieces(column, group.life)])

    for group in book:
        values.isolating_failures(group, plan)
        for variant in values.variants:
            with suppress(InputError):
                if variant.market is market and (shocked := variant.shock(group)):
                    plan(shocked, variant)
    # Pieces with the same dates follow each other, and share scenarios while those are cached.
    years = {piece.dates: piece.years for _, piece, _ in sorted(work, key=lambda x: x[1].years)}
    work.sort(key=lambda x: (x[1].dates.frequency, x[1].dates.since_step))

    def project(rows: Array, piece: Piece, variant: Variant | None) -> None:
        whole = replace(piece, years=years[piece.dates])
        group = Group(rows[piece.rows], piece.whole.at(piece.rows), piece.life)
        if variant is None:
            values.fill(group, partial(_figures, whole, market, values.has_delta))
            return
        with suppress(InputError):
            figures = dict(zip(FIGURES, _figures(whole, market, False, group), strict=True))
            put_columns(variant.parts, group.rows, (figures[name] for name in PARTS))
            values.tell_done(group.rows.size)

    with threads(64) as mapper:
        list(mapper(lambda x: project(*x), work))


def _figures(piece: Piece, market: Market, has_delta: bool, group: Group) -> Array:
    run = Run(replace(piece, rows=np.arange(group.rows.size), whole=group.contract), market)
    account = group.contract.account_today

    def replicates(market: Market, move: float = 1.0) -> Array:
        draws = piece.draws(PATHS_FOR_A_BOOK, market, 1 if move == 1 else _SHARE_FOR_DELTA)
        return means([run.sums(market, draw, move) for draw in draws], draws)

    totals = adjusted_totals(list(map(replicates, markets_for(market))), account)
    delta, bump = np.zeros(group.rows.size), Projection.book_bump
    if has_delta:
        up, down = (
            legs(replicates(market, move).mean(axis=-1)[:, 0], ())["guarantee"]
            for move in (1 + bump, 1 - bump)
        )
        np.divide(up - down, 2 * bump * account, out=delta, where=account > 0)
    return book_figures(legs(totals[:, 0], ()), delta)
