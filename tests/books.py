"""Small books written inline, closed, and queried."""

import csv
import shutil
from contextlib import contextmanager
from pathlib import Path

import yaml

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import connect
from lossbook.settings import load_settings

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


@contextmanager
def worked(book, until, month=MONTH):
    """The close in memory after the asset `until` and its ancestors, without a Dagster run."""
    import dagster as dg

    import assets

    stages = {a.key.to_user_string(): a for a in dg.load_assets_from_package_module(assets)}
    done = set()

    def materialise(name):
        if name in stages and name not in done:
            done.add(name)
            for key in sorted(stages[name].dependency_keys):
                materialise(key.to_user_string())
            stages[name].op.compute_fn.decorated_fn(close=close)

    with connect() as db:
        close = Close(book, month, load_settings(book), db)
        materialise(until)
        yield close


def query(book, sql, *values):
    """A data frame from the published marts."""
    with connect(book.marts_file, read_only=True) as db:
        return db.execute(sql, list(values)).df()


def rules_found(close):
    """The rules of a close's findings."""
    return set(close.read("quality_findings")["rule"])
