"""The 24th close of a synthetic book against the 2nd: what a longer memory costs.

    python -m benchmarks.history [POLICIES] [--folder DIR]

After the first month every lender sends changes: each month 1% of level premiums change, 0.5%
lapse, and as many are sold. The 3rd to the 22nd closes are worked only as far as their history.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import duckdb
import pandas as pd
import yaml

from benchmarks.close import measure
from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import connect, literal
from lossbook.core.months import add_months
from lossbook.demo import write_demo_book
from lossbook.demo.schemes import COUNTRIES
from lossbook.settings import load_settings
from lossbook.steps.extracts.load import load_extracts
from quality.checks import check_extracts

FIRST = "2023-10"
CHANGES = """
WITH running AS (
    SELECT *, hash(policy_id, {n}) % 200 AS draw, DATE '{month}-10' AS day
    FROM read_parquet({files}) WHERE exit_date IS NULL AND end_date > day
)
SELECT * EXCLUDE (draw, day) REPLACE (premium * (1 + {n} / 100) AS premium)
FROM running WHERE draw < 2 AND premium_type <> 'single' AND hash(policy_id) % 200 > 24
    AND scheme_id NOT IN (SELECT scheme_id FROM read_csv({schemes}) WHERE premium_basis <> 'level')
UNION ALL
SELECT * EXCLUDE (draw, day) REPLACE (day AS exit_date)
FROM running WHERE hash(policy_id) % 200 = {n}
UNION ALL
SELECT * EXCLUDE (draw, day) REPLACE (
    policy_id || '-{n}' AS policy_id, insured_id || '-{n}' AS insured_id, day AS start_date,
    end_date + (day - start_date)::INTEGER AS end_date,
    birth_date + (day - start_date)::INTEGER AS birth_date
)
FROM running WHERE hash(policy_id) % 200 = {n}
"""


def write_changes(book: Book, n: int) -> str:
    month = add_months(FIRST, n)
    first, folder = book.extracts_folder(FIRST), book.extracts_folder(month)
    folder.mkdir()
    shutil.copy(first / "schemes.csv", folder)
    rows = CHANGES.format(
        n=n,
        month=month,
        schemes=literal(first / "schemes.csv"),
        files=literal(first / "policies*.parquet"),
    )
    duckdb.execute(f"COPY ({rows}) TO {literal(folder / 'policies.parquet')}")
    return month


def remember(book: Book, month: str) -> None:
    """Store the month's history, in a copy of the close before."""
    book.close_folder(month).mkdir()
    shutil.copy(book.close_file(add_months(month, -1)), book.close_file(month))
    with connect(book.close_file(month)) as db:
        close = Close(book, month, load_settings(book), db)
        load_extracts(close)
        check_extracts(close)
    book.finished_marker(month).touch()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policies", type=int, nargs="?", default=1_000_000)
    parser.add_argument("--folder", type=Path, help="where to write the book, for a while")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=args.folder) as folder:
        book = Book(Path(folder) / "book")
        write_demo_book(
            book.root,
            args.policies,
            months=[FIRST],
            dirt=False,
            file_format="parquet",
            next_year=False,
        )
        settings = yaml.safe_load(book.settings_file.read_text(encoding="utf-8"))
        settings["deliveries"] = dict.fromkeys(COUNTRIES, "changes")
        book.settings_file.write_text(yaml.safe_dump(settings), encoding="utf-8")
        timed = {1: measure(book, FIRST)}
        for n in range(1, 24):
            month = write_changes(book, n)
            if n in (1, 22, 23):
                timed[n + 1] = measure(book, month)
            else:
                remember(book, month)
            if n > 2:
                shutil.rmtree(book.close_folder(add_months(month, -2)))
    table = pd.DataFrame({f"close {n}": timed[n] for n in (2, 24)})
    table["ratio"] = table["close 24"] / table["close 2"]
    print(table.to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    main()
