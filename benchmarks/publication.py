"""What publishing the 60th close costs, against the 2nd.

    python -m benchmarks.publication [--policies 20000]

One month of the demo is closed. Two books get its tables under earlier months too, one month in the
first and 59 in the second, and the month is published in each by turns. That is timed in two ways:

- as the end of `lossbook run`, where the marts were copied while the close was calculating;
- alone, as `lossbook publish` does it, with the look over every month's files that a command starts
  with, and nothing copied beforehand.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from lossbook.book import Book
from lossbook.close.opening import open_finished
from lossbook.core.months import add_months
from lossbook.demo import MONTHS, write_demo_book
from orchestration.defs.runs import run_close
from orchestration.run.recovery import recover
from reports.build import build_reports
from reports.marts.publication import LOGS, publish, publish_reports, publish_tables
from reports.marts.spare import keeping_spare

CLOSES = 60
REPEATS = 5
MONTH = MONTHS[0]
#: Stands for the calculations of a close, which last longer.
CALCULATING_SECONDS = 3


def with_history(closed: Book, root: Path, closes: int) -> Book:
    book = Book(shutil.copytree(closed.root, root))
    for back in range(closes - 1, 0, -1):
        month = add_months(MONTH, -back)
        shutil.copytree(book.close_folder(MONTH), book.close_folder(month))
        with open_finished(book, month) as close:
            publish(close)
    return book


def seconds_to_publish(book: Book, *, alone: bool) -> float:
    """The marts, the reports, and the marts again with the timings of those two steps."""
    for month in book.finished_months():  # a command remembers nothing of these files
        book.close_file(month).touch()
    started = time.perf_counter()
    if alone:
        recover(book)
    with open_finished(book, MONTH) as close, keeping_spare(book) as prepare_spare:
        prepare_spare()
        if not alone:
            time.sleep(CALCULATING_SECONDS)
            started = time.perf_counter()
        publish(close)
        prepare_spare()
        publish_reports(close, build_reports)
        publish_tables(close, LOGS)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=20_000)
    with tempfile.TemporaryDirectory() as folder:
        closed = Book(Path(folder) / "book")
        write_demo_book(closed.root, parser.parse_args().policies, 0, next_year=False)
        run_close(closed, MONTH)
        books = [with_history(closed, Path(folder) / str(n), n) for n in (2, CLOSES)]
        sizes = [f"{book.marts_file.stat().st_size / 1e6:.0f} MB" for book in books]
        print(f"marts.duckdb: {sizes[0]} with 2 closes, {sizes[1]} with {CLOSES}")
        for name, alone in {"At the end of a close": False, "Alone": True}.items():
            runs = [[seconds_to_publish(b, alone=alone) for b in books] for _ in range(REPEATS)]
            early, late = map(statistics.median, zip(*runs, strict=True))
            print(
                f"{name}: close 2 {early:.2f} s, close {CLOSES} {late:.2f} s, "
                f"ratio {late / early:.2f}"
            )


if __name__ == "__main__":
    main()
