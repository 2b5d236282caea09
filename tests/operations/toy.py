"""Running Lossbook on the assets of `toy_assets`, here or in a process of its own."""

import contextlib
import itertools
import multiprocessing
import os
import re
import signal
import sys
import time
from unittest import mock

import duckdb

from lossbook.book import files
from lossbook.close.database import connect, literal
from orchestration.cli import main
from orchestration.console import closing
from orchestration.defs import jobs, runs
from orchestration.run import graph, instance
from orchestration.run.instance import book_instance
from reports import build
from reports.catalogue import Mart, MartColumn, marts
from tests import shortcuts
from tests.books import MONTH, write_book
from tests.operations import toy_assets

POLICY_ID = "SECRET-4471"

_KEPT = ("closes", "run_steps", "signed_ratios", "quality_findings", "ratios_by_scheme")
_COLUMNS = (
    MartColumn("close_month", "VARCHAR", "The close."),
    MartColumn("amount", "DOUBLE", "A sum."),
)


@contextlib.contextmanager
def toy_product(history=False):
    """Without `history`, runs are not recorded in the book's Dagster instance, which is quicker."""
    catalogue = {name: marts()[name] for name in _KEPT}
    catalogue |= {name: Mart(name, "A toy.", _COLUMNS) for name in ("growth", "doubled")}
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.dict(marts(), catalogue, clear=True))
        stack.enter_context(mock.patch.object(graph, "assets", toy_assets))
        stack.enter_context(mock.patch.object(closing, "show_summary"))
        stack.enter_context(mock.patch.object(build, "build_reports", toy_assets.build_reports))
        opened = book_instance if history else shortcuts.no_history
        stack.enter_context(mock.patch.object(instance, "book_instance", opened))
        stack.enter_context(mock.patch.object(duckdb, "connect", shortcuts.connect_by_attaching))
        for cached in (graph.asset_graph, jobs.build_jobs):
            cached.cache_clear()
            stack.callback(cached.cache_clear)
        yield


def deliver(book, premium, month=MONTH, settings=None):
    """Write, or replace, a month's extracts: one policy with this premium."""
    policies = [{"policy_id": POLICY_ID, "premium": premium}]
    return write_book(book.root, settings, month, policies=policies)


def lossbook(command, book, *arguments):
    return main([command, str(book.root), *arguments])


def sign(book, by, month=MONTH):
    return lossbook("sign-off", book, "--month", month, "--by", by, "--note", "d'accord")


def materialise(book, *steps, month=MONTH):
    """As from the UI."""
    return runs.run_job(book, month, "__ASSET_JOB", steps)


def published(book, sql):
    with connect(book.marts_file, read_only=True) as db:
        return db.execute(sql).fetchall()


def figures(book, month=MONTH):
    """For each output, the premiums that its parts hold: a single one if it is whole."""
    both = (
        f"SELECT earned_premium FROM {{}} WHERE close_month = '{month}' UNION "
        f"SELECT sum(amount) FROM {{}} WHERE close_month <= '{month}'"  # growth adds up to it
    )
    copies = [
        literal(book.parquet_folder / t / "*.parquet") for t in ("ratios_by_scheme", "growth")
    ]
    reports = [
        book.reports_folder(month) / n for n in ("index.html", "pack.xlsx", "tables/premium.txt")
    ]
    with connect(book.close_file(month), read_only=True) as db, duckdb.connect() as memory:
        return {
            "close": {
                x for (x,) in db.execute("SELECT earned_premium FROM ratios_by_scheme").fetchall()
            },
            "marts": {x for (x,) in published(book, both.format("ratios_by_scheme", "growth"))},
            "parquet": {x for (x,) in memory.execute(both.format(*copies)).fetchall()},
            "reports": {float(path.read_text()) for path in reports},
        }


def standing(folder):
    """What the reports in a folder say of their signature, without its date."""
    return re.sub(" on .*,", ",", (folder / "standing.txt").read_text(encoding="utf-8"))


def everywhere(premium):
    return {output: {premium} for output in ("close", "marts", "parquet", "reports")}


def start(command, book, *arguments, before=None):
    """Run a command in another process, after `before()`. It writes its errors beside the book."""
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:
        context.set_forkserver_preload(["tests.operations.preloaded"])
    process = context.Process(target=_child, args=(command, book, arguments, before), daemon=True)
    process.start()
    return process


def finished(process):
    process.join(180)
    assert process.exitcode is not None
    return process.exitcode


def errors(book):
    return book.root.with_suffix(".stderr").read_text(encoding="utf-8")


def _child(command, book, arguments, before):
    with (
        toy_product(),
        book.root.with_suffix(".stderr").open("a", encoding="utf-8", buffering=1) as sys.stderr,
    ):
        if before:
            before()
        sys.exit(lossbook(command, book, *arguments))


def die():
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def die_before_rename(number):
    """What others can see changes only at a rename, so these are all the moments that matter."""
    count = itertools.count(1)

    def counted(rename):
        def step(source, target, *rest):
            if target.name != "attempt.json" and next(count) == number:
                die()
            return rename(source, target, *rest)

        return step

    files._rename, files._exchange = counted(files._rename), counted(files._exchange)


@contextlib.contextmanager
def held(book, *arguments, month=MONTH):
    """A close in another process, kept waiting in its `premiums` step until the block ends."""
    hold = book.root / f"hold-{month}"
    hold.touch()
    process = start("run", book, "--month", month, *arguments)
    try:
        while not hold.read_text():
            assert process.is_alive(), errors(book)
            time.sleep(0.02)
        yield process
    finally:
        hold.unlink()
