"""The plain results of a book as a workbook, in which ids stay text."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from xlva.api.books import BookRun
from xlva.hosts.files import write_whole
from xlva.reports.description import Column, Format, Listing, Report
from xlva.reports.tally import Spool
from xlva.reports.xlsx import workbook


def write_results(
    run: BookRun, tables: Iterable[pd.DataFrame], path: Path, *, overwrite: bool
) -> None:
    """`tables` are those of the `run`. Its totals and notes follow, on sheets of their own."""
    with TemporaryDirectory(prefix="xlva-", ignore_cleanup_errors=True) as scratch:
        rows, names = Spool(Path(scratch, "results")), []
        for table in tables:
            rows.add(table)
            names = list(table.columns[2:])
        figures = (Column(name, Format(4 if name == "delta" else 2)) for name in names)
        totals = [Column("total"), Column("amount", Format(2))]
        listings = [
            Listing("Results", "", [Column("id"), Column("status", wide=True), *figures], rows),
            Listing("Totals", "", totals, list(run.totals.items())),
            Listing("Notes", "", [Column("note", wide=True)], [[x] for x in run.notes]),
        ]
        report = Report("Results", "", "", [], [], [], [], listings)
        write_whole(path, workbook(report, Path(scratch), lambda *_: None), overwrite=overwrite)
