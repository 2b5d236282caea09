"""The dashboard's size and response with many schemes, made by copying a closed book's.

    python -m benchmarks.dashboard BOOK [--schemes 500] [--folder DIR]

BOOK is a closed book, such as the demo. The peer is its own dashboard. Each choice is timed to the
first screen's being painted, and to the last chart's, on the clock and in the page's CPU time.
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
from reports.build import DASHBOARD
from reports.dashboard import write_dashboard
from reports.marts.reader import Published

#: The largest budget: a line for each scheme and month of two years.
BUDGET = """
DELETE FROM budget_variance;
INSERT INTO budget_variance BY NAME
SELECT close_month, year(month) AS year, month AS first_month, month AS last_month,
    country, partner, scheme_id, 'budgeted' AS line_type,
    sum(COLUMNS(['earned_premium', 'claims_incurred'])), sum(earned_premium) / 5 AS result,
    sum(COLUMNS(['earned_premium', 'claims_incurred'])) * (0.9 + random() / 5) AS "budget_\\0",
    result * random() AS budget_result, result * random() AS volume_variance,
    result * random() AS claims_variance, result * random() AS charges_variance
FROM performance WHERE year(month) - close_month[:4]::INTEGER IN (0, 1)
GROUP BY close_month, month, country, partner, scheme_id;
UPDATE budget_variance SET actual_earned_premium = earned_premium,
    actual_claims_incurred = claims_incurred, actual_result = result;
"""
#: Makes a choice, and returns once the browser has painted what follows.
CHOOSE = """([label, index]) => new Promise((painted) => {
    const select = document.querySelector(`.filters select[aria-label="${label}"]`);
    select.selectedIndex = index;
    select.dispatchEvent(new Event("change"));
    requestAnimationFrame(() => requestAnimationFrame(painted));
})"""
CHOICES = {
    "net": ("Reinsurance", 1),
    "a cover": ("Cover", 3),
    "all covers": ("Cover", 0),
    "a partner": ("Partner", 1),
    "a scheme": ("Scheme", 1),
}


def multiply(marts_file: Path, schemes: int) -> None:
    """Copies of every scheme, with other names and amounts so that none compress away."""
    with connect(marts_file) as db:
        [(held,)] = db.execute("SELECT count(DISTINCT scheme_id) FROM watchlist").fetchall()
        tables = db.execute(
            "SELECT table_name, list(column_name) FILTER (data_type = 'DOUBLE'), "
            "bool_or(column_name = 'partner') FROM duckdb_columns() WHERE NOT internal "
            "AND schema_name = 'main' GROUP BY 1 HAVING bool_or(column_name = 'scheme_id')"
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
        db.execute(
            "INSERT INTO experience SELECT t.* REPLACE (category || '-' || copy AS category, "
            "expected_count * random() AS expected_count, upper_95 + random() AS upper_95) "
            "FROM experience AS t, range(1, ?) AS copies(copy) "
            "WHERE dimension = 'scheme'",
            [math.ceil(schemes / held)],
        )
        db.execute(BUDGET)


def measure(browser: Browser, marts_file: Path, month: str, folder: Path) -> dict[str, float]:
    started, path = time.perf_counter(), folder / DASHBOARD
    with connect(marts_file, read_only=True) as db:
        [(schemes, segments)] = db.execute(
            "SELECT count(DISTINCT scheme_id), count(DISTINCT (scheme_id, cover, loan_type)) "
            "FROM performance"
        ).fetchall()
        write_dashboard(path, Published(db, month))
    found = {"schemes": schemes, "segments": segments, "page, MB": path.stat().st_size / 1e6}
    found["building, s"] = time.perf_counter() - started

    page = browser.new_page()
    devtools = page.context.new_cdp_session(page)
    devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clocks() -> pd.Series:
        metrics = {
            m["name"]: m["value"] for m in devtools.send("Performance.getMetrics")["metrics"]
        }
        return pd.Series({"s": time.perf_counter(), "CPU s": metrics["TaskDuration"]})

    def record(name: str, start: pd.Series) -> None:
        """Called once the first screen is there."""
        first = clocks()
        page.wait_for_selector("body[data-state=ready]", timeout=300_000)
        for part, end in {"first screen": first, "every section": clocks()}.items():
            found.update({f"{name}: {part}, {unit}": s for unit, s in (end - start).items()})

    start = clocks()
    page.goto(path.as_uri(), wait_until="commit")
    page.wait_for_selector("#overview .tile", timeout=300_000)
    record("opening", start)
    for name, choice in CHOICES.items():
        start = clocks()
        page.evaluate(CHOOSE, choice)
        record(name, start)
    return found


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
    print(found.assign(ratio=found["large"] / found["book"]).round(2).to_string())


if __name__ == "__main__":
    main()
