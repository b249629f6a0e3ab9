"""The report on a tail: its measures, the distribution of the loss, and each scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from xlva.api.tails import TailRun
from xlva.numerics.arrays import Array
from xlva.reports.description import (
    SHARE,
    SUMMARY,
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
)
from xlva.reports.writing import checksums_of, write_described
from xlva.risk.tails import FIGURES, NO_RESERVE, Tail

_OUTCOMES = {"net": "a net loss", "guarantee": "guarantee payments", "deficiency": "a deficiency"}
_USUAL_LEVELS = (0.5, 0.7, 0.9, 0.95, 0.98, 0.99, 0.995)
# The share of scenarios at each end that may fall in one open band, and the most bands between.
_OUTLYING, _MOST_BANDS = 0.002, 16


def write_tail(
    run: TailRun, tail: Tail, cautions: Sequence[str], files: list[Path], path: Path, force: bool
) -> None:
    """As .xlsx or as a page. `files` are the inputs."""
    from xlva.reports.provenance import Basis, book_provenance, valued_at
    from xlva.reports.wording import model_name, product_name, terms_in_words

    book, terms = run.policies, []
    if contract := run.contract:
        subject, terms = product_name(contract), terms_in_words(contract.settings)
    else:
        subject = f"{files[0].name}, {counted(tail.policy_count, 'row')}"
    scenarios = (
        "your own scenarios" if run.returns else f"{model_name(run.market)}, in the real world"
    )
    subtitle = "  ·  ".join([valued_at(book.book.valuation_dates), subject, scenarios])
    basis = Basis(subject, run.market, run.mortality, run.options, (), checksums_of(files))
    assumptions = book_provenance(basis, book, [], tail.notes[1:], terms, stated=("frequency",))
    shown = [f"Caution: {text}" for text in cautions if text != tail.warning]
    report = replace(_describe(tail, subtitle, assumptions), cautions=shown)
    write_described(lambda _: report, path, files, None, force, progress=False)


def _describe(tail: Tail, subtitle: str, assumptions: list[Section]) -> Report:
    money, level = money_for(tail), percent(tail.level)
    figures = {
        f"CTE {level}": tail.cte,
        "Its standard error": tail.error,
        f"Quantile at {level}": tail.quantile,
        "Mean loss": tail.mean,
    }
    findings = [
        f"The loss is the present value of {FIGURES[tail.figure]}.",
        f"There is a loss in {SHARE.text((tail.losses > 0).mean())} of the scenarios, and the "
        f"worst is {money.in_prose(tail.losses.max())}.",
        NO_RESERVE,
    ]
    columns = [Column("Scenario"), Column("Loss", money)]
    losses = [(str(name), loss) for name, loss in tail.by_scenario()]
    listings = [Listing("Scenarios", "The loss in each scenario", columns, losses)]
    if tail.left_out:
        rows = [(str(name), reason) for name, reason in tail.left_out]
        listings.append(Listing("Left out", "Rows left out", [Column("Id"), Column("Why")], rows))
    return Report(
        title="The tail of the loss",
        subtitle=subtitle,
        headline=headline(tail),
        warnings=[tail.warning] if tail.warning else [],
        figures=[Figure(label, value, money) for label, value in figures.items()],
        findings=findings,
        sections=[_distribution(tail), _levels(tail, money), *assumptions],
        listings=listings,
    )


def headline(tail: Tail) -> str:
    outcome = _OUTCOMES[tail.figure] if tail.cte >= 0 else "a net gain"
    return (
        f"The worst {percent(1 - tail.level)} of {tail.losses.size:,} scenarios average {outcome} "
        f"of {money_for(tail).in_prose(abs(tail.cte))}."
    )


def money_for(tail: Tail) -> Format:
    return Format.of_amounts(100 * float(abs(tail.losses).max()))


def percent(share: float) -> str:
    return f"{share * 100:.8g}%"


def _levels(tail: Tail, money: Format) -> Section:
    tails = [tail.at(level) for level in sorted({*_USUAL_LEVELS, tail.level})]
    lines = [(percent(x.level), x.quantile, x.cte, x.error) for x in tails]
    headings = ("Quantile", "CTE", "Standard error of the CTE")
    table = Table([Column("Level"), *(Column(heading, money) for heading in headings)], lines)
    lead = "The conditional tail expectation (CTE) is the mean loss beyond the quantile."
    return Section(SUMMARY, "Other levels", lead, table)


def _distribution(tail: Tail) -> Section:
    losses, edges = tail.losses, _edges(tail.losses)
    unit, in_units = (1e6, ", in millions") if abs(edges).max() >= 1e7 else (1, "")
    decimals = max(-math.floor(math.log10((edges[1] - edges[0]) / unit) + 1e-6), 0)
    texts = [Format(decimals).text(edge / unit) for edge in edges]
    labels = [f"{texts[0]} or less", *map(" to ".join, pairwise(texts)), f"Above {texts[-1]}"]
    band = np.searchsorted(edges, losses)
    counts = np.bincount(band, minlength=len(labels))
    labels[np.searchsorted(edges, tail.quantile)] += f" ({percent(tail.level)} quantile)"
    lines: list[Line] = [
        (labels[i], float(counts[i]), counts[i] / losses.size, (band > i).mean())
        for i in range(band.min(), band.max() + 1)
    ]
    columns = [
        Column(f"Loss{in_units}"),
        Column("Scenarios", Format()),
        Column("Share", SHARE),
        Column("Share above", SHARE),
    ]
    chart = Chart(f"Share of the scenarios by loss{in_units}", "Share of the scenarios", (2,))
    lead = "A negative loss is a gain. Each band includes its upper end."
    return Section(SUMMARY, "Distribution of the loss", lead, Table(columns, lines, chart=chart))


def _edges(losses: Array) -> Array:
    """Round numbers, evenly spaced over all but the outlying losses.

    >>> _edges(np.arange(-20.0, 101))[:3]
    array([-20., -10.,   0.])
    """
    low, high = np.quantile(losses, [_OUTLYING, 1 - _OUTLYING])
    least = max((high - low) / _MOST_BANDS, 1e-6 * abs(losses).max(), 1e-4)
    power = 10.0 ** math.floor(math.log10(least))
    width = next(power * x for x in (1, 2, 5, 10) if power * x >= least)
    first = math.floor(low / width)
    return width * np.arange(first, max(math.ceil(high / width), first + 1) + 1)
