"""Small books written inline, closed, and queried."""

import csv
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import yaml

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import connect, execute, literal
from lossbook.close.migrations import mark_format
from lossbook.close.stored_settings import store_settings
from lossbook.settings import load_settings
from orchestration.run.graph import asset_graph, parents_from_tables

SMALL_BOOK = Path(__file__).parent / "cases" / "small-book"
MONTH = "2025-09"

SCHEME = {"scheme_id": "S1", "cover": "death", "partner": "Bank", "country": "FR"}
POLICY = {
    "policy_id": "P1",
    "scheme_id": "S1",
    "cover": "death",
    "birth_date": "1980-06-15",
    "sex": "M",
    "start_date": "2025-01-01",
    "term_months": 24,
    "premium_type": "monthly",
    "premium": 10,
    "benefit_amount": 10_000,
}
CLAIM = {
    "claim_id": "C1",
    "policy_id": "P1",
    "cover": "death",
    "event_date": "2025-06-10",
    "paid": 10_000,
}


def write_book(folder, settings=None, month=MONTH, **extracts):
    """A book whose schemes, policies and claims are rows of changes to the ones above."""
    book = Book(Path(folder))
    book.extracts_folder(month).mkdir(parents=True, exist_ok=True)
    if settings is not None:
        book.settings_file.write_text(yaml.safe_dump(settings), encoding="utf-8")
    usual = {"schemes": SCHEME, "policies": POLICY, "claims": CLAIM}
    for kind, changes in ({"schemes": [{}], "policies": [{}], "claims": []} | extracts).items():
        rows = [usual.get(kind, {}) | change for change in changes]
        header = list(dict.fromkeys(key for row in rows for key in row)) or list(usual[kind])
        path = book.extracts_folder(month) / f"{kind}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, header)
            writer.writeheader()
            writer.writerows(rows)
    return book


def copy_book(source, folder):
    """A writable copy, since a close writes into its book."""
    shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for path in [Path(folder), *Path(folder).rglob("*")]:
        if path.is_dir():
            path.chmod(0o700)
    return Book(Path(folder))


def materialise(close, name):
    """Run one asset, without a Dagster run."""
    return asset_graph().assets[name].op.compute_fn.decorated_fn(close=close)


def in_order(names):
    """Assets, each after all that it depends on."""
    return sorted(names, key=asset_graph().position)


@contextmanager
def worked(book, until, month=MONTH):
    """The close in memory after the asset `until` and those whose tables it needs."""
    graph = asset_graph()
    parents = parents_from_tables(graph.reads, graph.writes)  # a study needs no publication here
    with connect() as db:
        close = Close(book, month, load_settings(book), db)
        for name in in_order({until, *replace(graph, parents=parents).ancestors(until)}):
            materialise(close, name)
        yield close


def keep_as_finished(close):
    """Store a close that was `worked`, for the next month's to start from."""
    mark_format(close.db)
    store_settings(close.db, close.settings)
    close.book.close_folder(close.month).mkdir(parents=True, exist_ok=True)
    close.db.execute(f"ATTACH {literal(close.book.close_file(close.month))} AS kept")
    close.db.execute("COPY FROM DATABASE memory TO kept; DETACH kept")
    close.book.finished_marker(close.month).touch()


def query(book, sql, *values):
    """A data frame from the published marts."""
    with connect(book.marts_file, read_only=True) as db:
        return db.execute(sql, list(values)).df()


def expected_figures(case):
    """The rows of a case's expected.csv: a close, a query, its value and the working."""
    with (case / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def published_figure(book, expected):
    with connect(book.marts_file, read_only=True) as db:
        return execute(db, expected["query"], {"close": expected["close"]}).fetchall()[0][0]


def rules_found(close):
    """The rules of a close's findings."""
    return set(close.read("quality_findings")["rule"])
