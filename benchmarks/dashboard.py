"""The dashboard's size and response with many schemes, made by copying a closed book's.

    python -m benchmarks.dashboard BOOK [--schemes 500] [--folder DIR]

BOOK is a closed book, such as the demo. The peer is its own dashboard.
"""

import argparse
import math
import shutil
import tempfile
import time
from pathlib import Path

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from lossbook.book import Book
from lossbook.close.database import connect, identifier
from reports.build import DASHBOARD, WORKBOOK, build_reports


def multiply(marts_file: Path, schemes: int) -> None:
    """Copies of every scheme, with other names and amounts so that none compress away."""
    with connect(marts_file) as db:
        [(held,)] = db.execute("SELECT count(DISTINCT scheme_id) FROM watchlist").fetchall()
        tables = db.execute(
            "SELECT table_name, list(column_name) FILTER (data_type = 'DOUBLE'), "
            "bool_or(column_name = 'partner') FROM duckdb_columns() WHERE NOT internal "
            "GROUP BY 1 HAVING bool_or(column_name = 'scheme_id')"
        ).fetchall()
        for table, amounts, has_partner in tables:
            changes = ["scheme_id || '-' || copy AS scheme_id"]
            changes += ["partner || ' ' || copy % 10 AS partner"] if has_partner else []
            changes += [
                f"{c} * (0.9 + random() / 5) AS {c}" for c in map(identifier, amounts or [])
            ]
            db.execute(
                f"INSERT INTO {table} SELECT t.* REPLACE ({', '.join(changes)}) "
                f"FROM {table} AS t, range(1, {math.ceil(schemes / held)}) AS copies(copy)"
            )


def measure(browser: Browser, marts_file: Path, month: str, folder: Path) -> dict[str, float]:
    with connect(marts_file, read_only=True) as db:
        [(schemes, segments)] = db.execute(
            "SELECT count(DISTINCT scheme_id), count(DISTINCT (scheme_id, cover, loan_type)) "
            "FROM performance"
        ).fetchall()
    page, marks = browser.new_page(), [time.perf_counter()]

    def reached(selector: str) -> None:
        page.wait_for_selector(selector, timeout=300_000)
        marks.append(time.perf_counter())

    build_reports(marts_file, month, folder)
    marks.append(time.perf_counter())
    page.goto((folder / DASHBOARD).as_uri(), wait_until="commit")
    reached("#overview .tile")
    reached("body[data-state=ready]")
    page.get_by_label("Reinsurance").select_option(label="Net")
    reached("#overview h2:has-text('net')")
    reached("body[data-state=ready]")
    built, first, whole, answer, redrawn = pd.Series(marks).diff()[1:]
    return {
        "schemes": schemes,
        "segments": segments,
        "page, MB": (folder / DASHBOARD).stat().st_size / 1e6,
        "workbook, MB": (folder / WORKBOOK).stat().st_size / 1e6,
        "building both, s": built,
        "first screen, s": first,
        "every section, s": first + whole,
        "after a choice, first screen, s": answer,
        "after a choice, every section, s": answer + redrawn,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", type=Path)
    parser.add_argument("--schemes", type=int, default=500)
    parser.add_argument("--folder", type=Path, help="where to keep the reports")
    args = parser.parse_args()
    book = Book(args.book)
    month = book.finished_months()[-1]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = (args.folder or Path(scratch)).resolve()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        large = Path(shutil.copyfile(book.marts_file, Path(scratch) / "large.duckdb"))
        multiply(large, args.schemes)
        files = {"book": book.marts_file, "large": large}
        found = pd.DataFrame({k: measure(browser, f, month, folder / k) for k, f in files.items()})
    print(found.assign(ratio=found["large"] / found["book"]).round(2))


if __name__ == "__main__":
    main()
