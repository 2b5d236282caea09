"""Reading, typing and checking a million policy rows, against a bare DuckDB `read_csv`.

    python -m benchmarks.reading [--rows N] [--repeats N] [--on-disk]

The book is synthetic. Its policies are saved as a plain CSV and as a French spreadsheet would
save them. The peer loads the same file into a table. Imports are not timed, the other extracts
are, and each figure is the best of the repeats. The aim is a ratio of at most 5.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import connect, literal
from lossbook.demo import MONTHS, write_demo_book
from lossbook.settings import load_settings
from lossbook.steps.extracts.load import load_extracts
from quality.checks import check_extracts
from quality.expectations import batch_definition

MONTH = MONTHS[-1]
ROWS_PER_POLICY = 2.5
#: What each form selects, and the options of its COPY.
FORMS = {
    "plain": ({}, ""),
    "French": (
        {"DATE": "strftime({}, '%d/%m/%Y')", "DOUBLE": "replace({}::VARCHAR, '.', ',')"},
        ", DELIMITER ';'",
    ),
}


def write_book(folder: Path, rows: int) -> Book:
    """A book whose policies wait in one Parquet file, outside its extracts."""
    book = Book(folder / "book")
    policies = int(rows / ROWS_PER_POLICY)
    write_demo_book(
        book.root, policies, months=[MONTH], dirt=False, file_format="parquet", next_year=False
    )
    parts = sorted(book.extracts_folder(MONTH).glob("policies*"))
    with connect() as db:
        db.read_parquet([str(part) for part in parts]).write_parquet(str(folder / "all.parquet"))
    for part in parts:
        part.unlink()
    return book


def save(source: Path, target: Path, form: str) -> None:
    templates, options = FORMS[form]
    with connect() as db:
        columns = db.execute(f"DESCRIBE FROM {literal(source)}").fetchall()
        select = ", ".join(f"{templates.get(c[1], '{}').format(c[0])} AS {c[0]}" for c in columns)
        db.execute(
            f"COPY (SELECT {select} FROM {literal(source)}) TO {literal(target)} (HEADER{options})"
        )


def seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def measure(book: Book, file: Path, on_disk: bool) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        with connect(Path(folder, "peer.duckdb") if on_disk else None) as db:
            peer = seconds(db.execute, f"CREATE TABLE policies AS FROM read_csv({literal(file)})")
        with connect(Path(folder, "close.duckdb") if on_disk else None) as db:
            close = Close(book, MONTH, load_settings(book), db)
            reading, checking = seconds(load_extracts, close), seconds(check_extracts, close)
            rows, kept = close.count("typed_policies"), close.count("policies")
    return {"rows": rows, "kept": kept, "read_csv": peer, "reading": reading, "checking": checking}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="about how many policy rows")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--on-disk", action="store_true", help="both load into database files")
    args = parser.parse_args()
    batch_definition()  # imports Great Expectations
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        book = write_book(Path(folder), args.rows)
        file = book.extracts_folder(MONTH) / "policies.csv"
        for form in FORMS:
            save(Path(folder, "all.parquet"), file, form)
            runs = [measure(book, file, args.on_disk) for _ in range(args.repeats)]
            results[form] = pd.DataFrame(runs).min()
    table = pd.DataFrame(results).T.astype({"rows": int, "kept": int})
    table["ratio"] = (table["reading"] + table["checking"]) / table["read_csv"]
    print(table.round(2).to_string())


if __name__ == "__main__":
    main()
