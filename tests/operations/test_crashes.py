"""Kills, full disks and other processes, all real."""

import contextlib
import itertools
import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path
from unittest import mock

import pytest

from lossbook.book import Book, files
from tests.books import MONTH
from tests.operations.toy import (
    deliver,
    die,
    die_before_rename,
    errors,
    everywhere,
    figures,
    finished,
    held,
    lossbook,
    published,
    sign,
    standing,
    start,
)

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def litter(book):
    return [p.name for p in book.root.rglob("*") if p.name.endswith((".draft", ".old", ".wal"))]


def test_a_kill_at_any_rename_leaves_each_output_whole_and_the_next_run_recovers(closed):
    mixtures = set()
    for number in itertools.count(1):
        old, new = 9 + number, 10 + number
        process = start("run", deliver(closed, new), before=partial(die_before_rename, number))
        if finished(process) == 0:
            break
        found = figures(closed)
        assert all(premiums in ({old}, {new}) for premiums in found.values()), (number, found)
        mixtures.add(sum(premiums == {new} for premiums in found.values()))
        assert lossbook("run", closed) == 0
        assert figures(closed) == everywhere(new)
    assert litter(closed) == []
    assert mixtures == {0, 1, 2, 3, 4}


def test_a_kill_at_any_rename_of_a_sign_off_leaves_it_signed_or_not_and_is_mended(closed, tmp_path):
    states = set()
    for number in itertools.count(1):
        book = Book(shutil.copytree(closed.root, tmp_path / str(number)))
        arguments, kill = ("--month", MONTH, "--by", "Zoë"), partial(die_before_rename, number)
        if finished(start("sign-off", book, *arguments, before=kill)) == 0:
            break
        reports, copy = book.reports_folder(MONTH), book.signed_folder(MONTH) / "1"
        in_marts = published(book, "SELECT signed_off_by FROM closes") == [("Zoë",)]
        states.add((is_signed := copy.exists(), in_marts, standing(reports).startswith("Signed")))
        assert figures(book) == everywhere(10)

        if not is_signed or number % 2:  # either command completes it
            assert lossbook("run", book) == 0
            assert standing(reports).startswith("Signed" if is_signed else "Draft")
        assert sign(book, "Zoë") == is_signed
        assert standing(reports) == standing(copy / "reports") == "Signed by Zoë, revision 1"
        assert lossbook("status", book, "--verify") == 0
        assert litter(book) == []
    assert states == {(0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1)}


def die_between_the_two_renames_of_a_folder():
    rename = files._rename

    def step(source, target, blamed):
        rename(source, target, blamed)
        if target.name == ".marts.old":
            die()

    files._exchange, files._rename = lambda *_: False, step


def test_without_an_atomic_swap_the_next_run_of_any_month_mends_the_folder(closed, monkeypatch):
    process = start("run", deliver(closed, 20), before=die_between_the_two_renames_of_a_folder)
    assert finished(process) != 0
    monkeypatch.setattr(files, "_exchange", lambda *_: False)
    monkeypatch.setattr(os, "link", partial(forbid, PermissionError))
    assert lossbook("run", deliver(closed, 25, "2025-10")) == 0
    assert figures(closed) == everywhere(20)
    assert figures(closed, "2025-10") == everywhere(25)
    assert litter(closed) == []


def forbid(error, *_):
    raise error(13, "Access is denied")


def test_a_kill_in_mid_calculation_is_seen_and_loses_nothing(closed, status):
    with held(deliver(closed, 20)) as process:
        assert status(closed).startswith("running. It is at `premiums`.")
        process.kill()
        finished(process)
    assert status(closed).startswith("interrupted. It was killed at `premiums`.")
    assert figures(closed) == everywhere(10)
    assert lossbook("run", closed) == 0
    assert figures(closed) == everywhere(20)


@posix
def test_sigterm_stops_a_close_in_good_order(closed, status):
    with held(deliver(closed, 20)) as process:
        process.terminate()
        assert finished(process) == 130
    assert errors(closed) == "Interrupted.\n"
    assert status(closed).startswith("failed. The run was interrupted.")


def test_a_second_close_of_one_month_is_refused_and_other_months_both_publish(book, capsys):
    deliver(deliver(book, 10), 4, "2025-08")
    with held(book) as september, held(book, month="2025-08") as august:
        assert lossbook("run", book) == 1
        assert "Another process is working on 2025-09" in capsys.readouterr().err
    assert (finished(september), finished(august)) == (0, 0)
    premiums = "SELECT close_month, earned_premium FROM {} ORDER BY 1"
    folder = str(book.parquet_folder).replace("'", "''")
    for source in ("ratios_by_scheme", f"'{folder}/ratios_by_scheme/*.parquet'"):
        assert published(book, premiums.format(source)) == [("2025-08", 4), (MONTH, 10)]


def fill_the_disk_at(module, function):
    """From that call on, the system refuses to write past a file's first kilobytes."""
    import resource

    original = getattr(sys.modules[module], function)

    def limited(*arguments):
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, resource.RLIM_INFINITY))
        return original(*arguments)

    setattr(sys.modules[module], function, limited)


@posix
@pytest.mark.parametrize(
    "place",
    [
        ("assets.extracts", "load_extracts"),
        ("reports.marts.draft", "copy_marts"),
        ("reports.marts.draft", "draft_parquet"),
        ("reports.marts.publication", "finish"),
    ],
    ids=lambda place: place[1],
)
def test_a_full_disk_is_named_and_leaves_the_old_close(closed, place):
    process = start("run", deliver(closed, 20), before=partial(fill_the_disk_at, *place))
    assert finished(process) == 1
    assert errors(closed).startswith("The disk is full.")
    assert figures(closed) == everywhere(10)
    assert lossbook("run", closed) == 0
    assert figures(closed) == everywhere(20)


@posix
def test_ctrl_c_during_a_query_is_an_interruption(closed, capsys, status):
    def query_until_ctrl_c(close):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
        close.value("SELECT sum(hash(range)) FROM range(1_000_000_000_000)")

    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with mock.patch("assets.extracts.load_extracts", query_until_ctrl_c):
            assert lossbook("run", deliver(closed, 20)) == 130
    finally:
        signal.signal(signal.SIGVTALRM, earlier)
    assert capsys.readouterr().err == "Interrupted.\n"
    assert status(closed).startswith("failed. The run was interrupted.")


ANALYST = """
import sys, duckdb
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
if sys.argv[2] == "False":
    db.execute("CREATE TABLE mine AS SELECT 1 AS x; DELETE FROM growth")
for _ in range(2):
    print(db.execute("SELECT earned_premium FROM ratios_by_scheme").fetchall(), flush=True)
    sys.stdin.readline()
"""


@contextlib.contextmanager
def analyst(path, read_only):
    command = [sys.executable, "-c", ANALYST, str(path), str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as p:
        assert p.stdout.readline() == "[(10.0,)]\n"
        yield
        assert p.communicate("\n\n")[0] == "[(10.0,)]\n"


@posix
@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_with_the_marts_open_never_blocks_a_close(closed, status, read_only):
    with analyst(closed.marts_file, read_only):
        assert status(closed) == "published."
        assert lossbook("run", deliver(closed, 20)) == 0
        assert figures(closed) == everywhere(20)
    assert figures(closed) == everywhere(20)


@contextlib.contextmanager
def open_on_windows(name):
    """Windows renames no file that is open, nor a folder that holds one."""
    replace = Path.replace

    def as_on_windows(source, target):
        return (
            forbid(PermissionError)
            if name in (source.name, target.name)
            else replace(source, target)
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        patch.setattr(files, "_exchange", lambda *_: False)
        patch.setattr(files, "_RETRY_SECONDS", ())
        yield


@pytest.mark.parametrize("name", ["marts.duckdb", MONTH])
def test_a_file_left_open_delays_only_the_showing_of_a_signature(closed, capsys, status, name):
    with open_on_windows(name):
        assert sign(closed, "Zoë") == 1
    message = capsys.readouterr().err
    assert f"{name} is open in another program" in message
    assert f"{MONTH} is signed off by Zoë" in message
    assert figures(closed) == everywhere(10)
    assert status(closed).startswith("ready to publish")

    assert lossbook("publish", closed) == 0
    assert standing(closed.reports_folder(MONTH)) == "Signed by Zoë, revision 1"
    assert status(closed).startswith("signed off")


@pytest.mark.parametrize("name", ["marts.duckdb", "close.duckdb", MONTH])
def test_where_the_system_forbids_a_swap_the_close_waits_ready(closed, capsys, name):
    with open_on_windows(name):
        assert lossbook("run", deliver(closed, 20)) == 1
    message = capsys.readouterr().err
    assert f"{name} is open in another program" in message
    assert "ready to publish" in message
    assert figures(closed)["reports"] == {10}

    assert lossbook("run", closed) == 0
    assert "premiums" not in capsys.readouterr().out
    assert figures(closed) == everywhere(20)
