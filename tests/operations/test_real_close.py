"""The real assets, mostly in processes of their own: a close from the command line, the UI."""

import contextlib
import csv
import os
import re
import shutil
import signal
import socket
import stat
import subprocess
import sys
import time
import zipfile
from types import SimpleNamespace

import dagster as dg
import duckdb
import pandas as pd
import psutil
import pytest
from plotly.offline import get_plotlyjs

from lossbook.close.database import literal
from orchestration.cli import main
from orchestration.run.instance import book_instance
from tests.books import MONTH, SMALL_BOOK, copy_book, query, write_book
from tests.operations.webserver import ask

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")

#: Writes down every use of the network that Python sees, from before Lossbook is imported.
WATCHED = """
import sys
NETWORK = ("connect", "sendto", "sendmsg", "getaddrinfo", "gethostbyname", "gethostbyaddr")
seen = open(sys.argv.pop(1), "w", buffering=1)
def watch(event, details):
    if event.removeprefix("socket.") in NETWORK:
        print(event, details, file=seen)
sys.addaudithook(watch)
from orchestration.cli import main
sys.exit(main())
"""


def tracer(output):
    """strace, where it works, also sees the sockets of compiled libraries."""
    command = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,sendto", "-o", str(output)]
    works = shutil.which("strace") and not subprocess.run([*command, "true"]).returncode
    return command if works else []


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The small book, closed from a folder that has look-alikes of our packages."""
    folder = tmp_path_factory.mktemp("real")
    book = copy_book(SMALL_BOOK, folder / "clôture d'été #1 [50%]")
    for name in ("sql", "assets", "reports"):
        (folder / name).mkdir()
    network = folder / "python.log", folder / "system.log"
    done = subprocess.run(
        [*tracer(network[1]), sys.executable, "-c", WATCHED, network[0], "run", book.root.name],
        cwd=folder,
        env=os.environ | {"PYTHONIOENCODING": "cp437"},
        capture_output=True,
    )
    output = (done.stdout + done.stderr).decode("cp437")
    assert done.returncode == 0, output
    return SimpleNamespace(book=book, output=output, network=network)


def test_a_close_opens_no_network_connection(run):
    by_python, by_system = run.network
    assert by_python.read_text() == ""
    assert not by_system.exists() or "AF_INET" not in by_system.read_text()


def test_an_old_console_gets_the_whole_summary(run):
    assert "Låneförmedling" in run.output
    assert "Banque d\\u2019Armor" in run.output  # the code page has no such apostrophe


def test_no_identifier_or_birth_date_reaches_marts_reports_or_logs(run):
    book = run.book
    with (book.extracts_folder(MONTH) / "policies.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    personal = {row[name] for row in rows for name in ("policy_id", "birth_date")}

    personal -= set(re.findall(r"\d+", get_plotlyjs()))  # the charting library has 00000001 too

    texts = {"terminal": run.output}
    for (table,) in query(book, "SHOW TABLES").itertuples(index=False):
        texts[table] = query(book, f"FROM {table}").to_csv()
        copy = literal(book.parquet_folder / table / f"{MONTH}.parquet")
        texts[f"{table}.parquet"] = duckdb.sql(f"FROM {copy}").df().to_csv()
    with zipfile.ZipFile(book.reports_folder(MONTH) / "pack.xlsx") as workbook:
        texts |= {name: workbook.read(name).decode("latin-1") for name in workbook.namelist()}
    for path in [*book.reports_folder(MONTH).rglob("*.*"), *book.dagster_home.rglob("*.db*")]:
        texts[str(path)] = path.read_bytes().decode("latin-1")

    def found(text):
        return personal & set(re.findall(r"[\w-]+", re.sub(r"\.\d+", "", text)))  # less decimals

    assert found((book.extracts_folder(MONTH) / "policies.csv").read_text("utf-8")) == personal
    assert {name: found(text) for name, text in texts.items() if found(text)} == {}


@posix
def test_personal_data_is_for_its_owner_only(run):
    book = run.book
    private = [book.close_folder(MONTH), book.close_file(MONTH), book.dagster_home]
    assert [stat.S_IMODE(path.stat().st_mode) for path in private] == [0o700, 0o600, 0o700]
    assert book.marts_file.stat().st_mode == book.settings_file.stat().st_mode


def test_another_process_gets_the_same_figures(run, small_book):
    tables = set(query(small_book, "SHOW TABLES")["name"]) - {"closes", "run_steps"}
    assert {"performance", "scenario_results", "loan_type_validation"} <= tables
    for table in tables:
        one, other = (query(book, f"FROM {table} ORDER BY ALL") for book in (run.book, small_book))
        pd.testing.assert_frame_equal(one, other, rtol=1e-9, obj=table)


def test_a_ledger_break_above_the_limit_fails_its_check_and_publishes_nothing(tmp_path, capsys):
    """Nine instalments of 10 have fallen due, and the ledger has 200."""
    ledger = [{"period": "2025", "account": "written_premium", "amount": 200}]
    settings = {
        "reconciliation": {"block_above": 100},
        "quality": {"history": {"Bank": "complete"}},
    }
    book = write_book(tmp_path, settings, ledger=ledger)
    assert main(["run", str(book.root)]) == 1
    message = capsys.readouterr().err
    assert "is blocked, and nothing is published" in message
    assert "55.0%" in message
    assert {path.name for path in book.root.iterdir()} == {"book.yaml", "closes", "extracts"}
    assert book.finished_months() == []


def test_dagster_has_the_month_s_checks_and_the_ratios_that_the_run_printed(run):
    with book_instance(run.book) as instance:
        check = dg.AssetCheckKey(dg.AssetKey("checked_extracts"), "schemes_suite")
        history = instance.event_log_storage.get_asset_check_execution_history(check, limit=9)
        event = instance.get_latest_materialization_event(dg.AssetKey("marts"))
    assert [(one.partition, one.status.name) for one in history] == [(MONTH, "SUCCEEDED")]
    metadata = event.asset_materialization.metadata
    plotted = [
        f"{metadata[f'{ratio} ratio, {side} 12 months'].value:.1%}"
        for side in ("last", "next")
        for ratio in ("loss", "combined")
    ]
    assert plotted == re.findall(r"[\d.]+%", re.search("Whole book.*", run.output)[0])


@posix
def test_the_ui_shows_the_run_listens_on_loopback_and_stops_on_sigterm(run):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "orchestration", "ui", run.book.root, "--port", str(port)]
    ui = psutil.Popen(command, start_new_session=True)
    try:
        answer, deadline = None, time.monotonic() + 300
        while answer is None:
            assert ui.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.5)
            with contextlib.suppress(OSError):
                answer = ask(
                    port,
                    "{runsOrError {... on Runs {results {jobName status}}} assetNodes {opNames}}",
                )
        assert answer["runsOrError"]["results"] == [
            {"jobName": "monthly_close", "status": "SUCCESS"}
        ]
        assert {"opNames": ["marts"]} in answer["assetNodes"]
        family = ui.children(recursive=True)
        listening = {
            c.laddr.ip for p in family for c in p.net_connections() if c.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}

        ui.terminate()
        assert ui.wait(120) == 0
        _, alive = psutil.wait_procs(family, timeout=10)
        assert [p for p in alive if p.status() != psutil.STATUS_ZOMBIE] == []
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(ui.pid, signal.SIGKILL)
