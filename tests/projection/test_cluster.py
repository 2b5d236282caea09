"""Reading and projecting on a real Dask cluster, on loopback."""

import zipfile

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from lossbook.core.errors import LossbookError
from lossbook.projection import cluster
from lossbook.steps.extracts import reading
from lossbook.steps.extracts.load import TYPED_TABLES
from orchestration.defs.runs import run_close
from tests.books import MONTH, SMALL_BOOK, copy_book, query, worked


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as local, Client(local) as connected:
        yield connected


def test_the_marts_are_the_same_though_a_worker_is_killed_mid_run(client, small_book, tmp_path):
    book = copy_book(SMALL_BOOK, tmp_path / "book")
    address = client.scheduler.address
    with book.settings_file.open("a", encoding="utf-8") as file:
        file.write(f"compute: {{dask_scheduler: '{address}', shard_covers: 300}}\n")
    killed = tmp_path / "killed"

    class DieOnSecondShard(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 2 and not killed.exists():
                killed.touch()
                psutil.Process().kill()

    client.register_plugin(DieOnSecondShard())
    before = set(client.nthreads())
    run_close(book, MONTH)

    assert killed.exists()
    assert before - set(client.nthreads())
    for mart in ("performance", "scenario_results"):
        sql = f"FROM {mart} ORDER BY ALL"
        pd.testing.assert_frame_equal(query(book, sql), query(small_book, sql), rtol=1e-9)


def test_files_are_read_on_the_cluster_as_they_are_here(client, tmp_path, monkeypatch):
    book = copy_book(SMALL_BOOK, tmp_path / "book")
    folder = book.extracts_folder(MONTH)
    with zipfile.ZipFile(folder / "claims.zip", "w") as archive:
        archive.write(folder / "claims.csv", "claims.csv")
    (folder / "claims.csv").unlink()

    def tables():
        with worked(book, "extracts") as close:
            names = (*TYPED_TABLES, "unreadable_values", "input_files", "quality_findings")
            return {name: close.execute(f"FROM {name}").fetchall() for name in names}

    expected, here, parts = tables(), [], reading.FileJob.parts
    with book.settings_file.open("a", encoding="utf-8") as file:
        file.write(
            f"compute: {{dask_scheduler: '{client.scheduler.address}', read_on_cluster: true}}"
        )
    monkeypatch.setattr(
        reading.FileJob, "parts", lambda job: here.append(job.file.origin.name) or parts(job)
    )
    assert tables() == expected
    assert not here
    monkeypatch.setattr(reading, "MAX_BYTES_SENT", (folder / "policies.csv").stat().st_size - 1)
    assert tables() == expected
    assert here == ["policies.csv"]
    (folder / "claims 2.csv").write_text("claim_id,policy_id,cover,event_date,paid\n1,2,3,4,5,6\n")
    with pytest.raises(LossbookError, match=r"claims 2\.csv, line 2: the row has 6 fields"):
        tables()


def test_a_worker_with_other_kernels_refuses_the_work(client, monkeypatch):
    monkeypatch.setattr(cluster, "code_hash", lambda: "another release")
    with pytest.raises(LossbookError, match="Install the same one on every worker"):
        list(cluster.map_shards(abs, [-1], client.scheduler.address))


def test_a_cluster_without_workers_stops_the_close_with_a_remedy(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty,
        pytest.raises(LossbookError, match="has no worker"),
    ):
        list(cluster.map_shards(abs, [-1], empty.scheduler_address))


@pytest.mark.parametrize("more_shards", [[], [-2]])
def test_a_lost_scheduler_is_named_with_a_remedy(monkeypatch, more_shards):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as lost:

        def shards():
            yield -1
            lost.close()
            yield from more_shards

        with pytest.raises(LossbookError, match=r"scheduler at .* was lost.\nRestart it"):
            list(cluster.map_shards(abs, shards(), lost.scheduler_address))


def test_a_shards_own_error_is_not_blamed_on_the_cluster(client):
    with pytest.raises(TypeError):
        list(cluster.map_shards(abs, ["text"], client.scheduler.address))
