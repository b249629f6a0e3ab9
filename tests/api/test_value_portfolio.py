import os
import time
import warnings

import numpy as np
import pandas as pd
import pytest

import xlva
from xlva.cli import main
from xlva.udfs import VA_CHECK, VA_GMAB, VA_GMDB, VA_PORTFOLIO

MARKET, TABLES = "model=MMM; eta=5%; y0=20; rate=3%", {"M": 2581, "F": 2582}
SHARED = "surrender_charges=5% 4% 3%; compounding=annual; fractional=balducci"
FIGURES = ["contract", "guarantee", "fees", "net"]


def book(size, bases, longest):
    random = np.random.default_rng(3)
    on_death, base = random.random(size) < 0.5, random.choice(bases, size)
    return pd.DataFrame(
        {
            "id": [f"{number:03}" for number in range(size)],
            "sex": random.choice(list(TABLES), size),
            "age": random.uniform(40, 80, size),
            "term": random.uniform(0.5, longest, size),
            "premium": 100.0,
            "account": random.uniform(60, 150, size),
            "base": random.uniform(100, 120, size),
            "elapsed": random.uniform(0, 4, size),
            "gmdb": np.where(on_death, base, "none"),
            "gmab": np.where(on_death, "none", base),
            "rollup": np.isin(base, ["rollup", "greater"]) * random.uniform(0, 0.04, size),
            "period": 2,
            "fee": random.uniform(0, 0.03, size),
            "fund_fee": 0.004,
            "lapse": random.choice([0, 0.05], size),
        }
    )


def by_cell(row, output, move=1.0):
    rider, base = (VA_GMAB, row.gmab) if row.gmdb == "none" else (VA_GMDB, row.gmdb)
    options = (
        f"{SHARED}; guarantee={base}; period={row.period}; account={row.account * move}; "
        f"base={row.base}; elapsed={row.elapsed}; fund_fee={row.fund_fee}"
    )
    market, life = xlva.market(MARKET).moved(move), TABLES[row.sex]
    terms = (row.rollup, row.fee, row.lapse, options, output)
    return rider(row.premium, row.age, row.term, market, life, *terms)


@pytest.mark.parametrize(
    ("bases", "longest", "tolerance"),
    [(["rollup"], 30, 1e-8), (["ratchet", "reset", "greater"], 4, 2e-4)],
)
def test_each_row_equals_its_cell_function(bases, longest, tolerance):
    policies = book(24, bases, longest)
    result = xlva.value_portfolio(policies, MARKET, TABLES, SHARED)
    for row in policies.itertuples():
        expected = [by_cell(row, name) for name in FIGURES]
        assert list(result.loc[row.Index, FIGURES]) == pytest.approx(expected, abs=100 * tolerance)
        up, down = (by_cell(row, "guarantee", move) for move in (1.0001, 0.9999))
        slope = (up - down) / (0.0002 * row.account)
        assert result.delta[row.Index] == pytest.approx(slope, abs=max(10 * tolerance, 1e-5))


def test_both_benefits_add_up():
    both = book(5, ["rollup"], 20).assign(gmdb="rollup", gmab="rollup")
    together, death, maturity = (
        xlva.value_portfolio(both.assign(**change), MARKET, 2581).guarantee.to_numpy()
        for change in ({}, {"gmab": "none"}, {"gmdb": "none"})
    )
    assert together == pytest.approx(death + maturity, abs=1e-6)


def test_the_cell_function_keeps_ids_and_spills_no_nan():
    cells = [
        ["Book", "", "", ""],
        ["ID", "Age", "Term", "Premium"],
        ["007", 65.0, "life", 100.0],
        [7.0, "#DIV/0!", 10.0, 100.0],
        [None, 65.0, -2146826246, 100.0],
        ["", "", "", ""],
    ]
    headings, good, *bad = VA_PORTFOLIO(cells, MARKET, 2581)
    assert headings == ["id", "status", *FIGURES, "delta", "charges"]
    assert good[:2] == ["007", "ok"]
    assert good[3] == pytest.approx(VA_GMDB(100, 65, "life", MARKET, 2581, output="guarantee"))
    assert [[row[0], *row[2:]] for row in bad] == [[7.0, *[""] * 6], [""] * 7]
    assert "#DIV/0!" in bad[0][1]
    summary = dict(VA_PORTFOLIO(cells, MARKET, 2581, "output=summary"))
    assert (summary["left_out"], summary["guarantee"]) == (2, good[3])
    assert "death benefit" in summary["note"]


def test_a_cell_reads_no_file(tmp_path):
    book(2, ["rollup"], 5).to_csv(tmp_path / "book.csv")
    with pytest.raises(xlva.InputError, match="not a table"):
        VA_PORTFOLIO(str(tmp_path / "book.csv"), MARKET, 2581)


def test_a_cluster_that_loses_a_worker_gives_the_same_results(monkeypatch, tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("xlva.inputs.policies.book.BATCH_ROWS", 25)
    monkeypatch.setattr("xlva.inputs.policies.sources.PIECE_ROWS", 25)
    market = "model=BS; vol=20%; rate=3%"
    policies = book(250, ["rollup"], 10).assign(elapsed=0, term=5)
    policies.loc[::7, "age"] = -1
    alone = xlva.value_portfolio(policies, market, TABLES)
    mark = tmp_path / "victim"

    def stalling(work, item):
        """The first to come here waits to be killed, with its batch in hand."""
        if not mark.exists():
            (tmp_path / "draft").write_text(str(os.getpid()))
            (tmp_path / "draft").rename(mark)
            time.sleep(60)
        return work(item)

    class Killing(distributed.Client):
        submitted = 0

        def submit(self, work, item, **options):
            self.submitted += 1
            if self.submitted != 4:
                return super().submit(work, item, **options)
            future, deadline = super().submit(stalling, work, item, **options), time.time() + 60
            while not mark.exists() and time.time() < deadline:
                time.sleep(0.02)
            (victim,) = (x for x in cluster.workers.values() if x.pid == int(mark.read_text()))
            victim.process.process._process.kill()
            return future

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        # Dask would spend 30 s on asking the dead worker for what it had finished.
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "3s"}),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Killing(cluster, set_as_default=False) as client,
    ):
        shared = xlva.value_portfolio(policies, market, TABLES, client=client)
        assert int(mark.read_text()) not in client.run(os.getpid).values()
        policies.to_csv(tmp_path / "book.csv", index=False)
        command = ["price", str(tmp_path / "book.csv"), "--market", market, "--mortality", "2581"]
        printed = []
        for where in ([], ["--scheduler", cluster.scheduler_address]):
            assert main([*command, *where]) == 1
            printed.append(capsys.readouterr().out)
    assert shared.equals(alone)
    assert shared.attrs == alone.attrs
    assert printed[0] == printed[1]


def test_a_cluster_is_blamed_only_for_its_own_faults(monkeypatch):
    distributed = pytest.importorskip("distributed")
    policies, market = book(3, ["rollup"], 5), "model=BS; vol=20%; rate=3%"
    local = {"processes": False, "dashboard_address": None, "silence_logs": 50}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, **local) as cluster:
        with distributed.Client(cluster, set_as_default=False) as client:
            strict = warnings.catch_warnings(action="error", category=xlva.Caution)
            with strict, pytest.raises(xlva.Caution, match="no workers"):
                xlva.value_portfolio(policies, market, TABLES, client=client)
            cluster.scale(1)
            client.wait_for_workers(1)

            def unreadable(_):
                raise OSError("The disk is gone")
                yield

            monkeypatch.setattr("xlva.inputs.policies.book.Book.batches", unreadable)
            with pytest.raises(OSError, match="The disk is gone"):
                xlva.value_portfolio(policies, market, TABLES, client=client)
        with pytest.raises(xlva.InputError, match="client is closed"):
            xlva.value_portfolio(policies, market, TABLES, client=client)


def test_a_book_has_the_cautions_of_its_contracts_on_a_roll_up():
    book = {"age": 60, "term": 5, "premium": 100, "gmwb": "rollup", "rollup": [0.03, 0, 0]}
    notes = xlva.value_portfolio(book, "model=BS; vol=20%; rate=3%", "none").attrs["notes"]
    (caution,) = (note for note in notes if note.startswith("Caution"))
    assert caution.startswith("Caution, in 1 of the rows: The gmwb draws a fixed amount")


def test_a_check_shows_a_books_cautions_without_valuing_it_again(monkeypatch):
    rows = [["age", "term", "premium", "fee"], [61.0, 5.0, 100.0, 0.2]]
    arguments = rows, "model=BS; vol=21%; rate=3%", "none"
    VA_PORTFOLIO(*arguments)[0].clear()
    monkeypatch.delattr("xlva.udfs.portfolios.BookRun")
    assert VA_CHECK("VA_PORTFOLIO", *arguments).startswith("Caution: fee is ")
    assert VA_PORTFOLIO(*arguments)[0][0] == "id"
    rows[1][0] = 62.0
    assert "NameError" in VA_CHECK("VA_PORTFOLIO", *arguments)
