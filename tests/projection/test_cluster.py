"""The projection on a real Dask cluster, on loopback."""

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from lossbook.errors import LossbookError
from lossbook.projection import shards
from orchestration.runs import run_close
from tests.books import MONTH, SMALL_BOOK, copy_book, query


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def test_the_marts_are_the_same_though_a_worker_is_killed_mid_run(cluster, small_book, tmp_path):
    book = copy_book(SMALL_BOOK, tmp_path / "book")
    address = cluster.scheduler.address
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

    cluster.register_plugin(DieOnSecondShard())
    before = set(cluster.nthreads())
    run_close(book, MONTH)

    assert killed.exists()
    assert before - set(cluster.nthreads())
    for mart in ("performance", "scenario_results"):
        sql = f"FROM {mart} ORDER BY ALL"
        pd.testing.assert_frame_equal(query(book, sql), query(small_book, sql), rtol=1e-9)


def test_a_worker_with_other_kernels_refuses_the_work(cluster, monkeypatch):
    monkeypatch.setattr(shards, "library_stamp", lambda: "another release")
    with pytest.raises(LossbookError, match="Install the same one on every worker"):
        list(shards.map_shards(abs, [-1], cluster.scheduler.address))


def test_a_cluster_without_workers_stops_the_close_with_a_remedy(monkeypatch):
    monkeypatch.setattr(shards, "WORKER_SECONDS", 0.2)
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty,
        pytest.raises(LossbookError, match="has no worker"),
    ):
        list(shards.map_shards(abs, [-1], empty.scheduler_address))
