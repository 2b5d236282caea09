"""A whole `lossbook run` on synthetic books of growing size: time, memory, and each step's time.

    python -m benchmarks.close [POLICIES ...] [--folder DIR]

The peer is the book before: a close ten times as large should take about ten times as long.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from lossbook.book import Book
from lossbook.close.database import connect
from lossbook.demo import MONTHS, write_demo_book


def measure(book: Book, month: str) -> pd.Series:
    """Seconds by step, then in all with imports, and the peak resident memory."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "orchestration", "run", str(book.root), "--month", month]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    seconds = time.perf_counter() - started
    if process.returncode:
        sys.exit(f"The close of {book.root} failed.")
    with connect(book.marts_file, read_only=True) as db:
        steps = db.execute("SELECT step, seconds FROM run_steps WHERE close_month = ?", [month])
        return pd.Series(dict(steps.fetchall()) | {"whole close": seconds, "peak GB": peak / 1e9})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policies", type=int, nargs="*", default=[1000, 100_000, 1_000_000])
    parser.add_argument("--folder", type=Path, help="where to write the books, for a while")
    parser.add_argument(
        "--second", action="store_true", help="time a second close, with movements and a bridge"
    )
    args = parser.parse_args()
    months, results = MONTHS if args.second else MONTHS[-1:], {}
    for policies in [200, *args.policies]:  # the first compiles the kernels, and is not shown
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            book = Book(Path(folder) / "book")
            write_demo_book(book.root, policies, months=months, next_year=False)
            results[policies] = [measure(book, month) for month in months][-1]
    table = pd.DataFrame({policies: results[policies] for policies in args.policies})
    table.loc["times the one before"] = table.loc["whole close"] / table.loc["whole close"].shift()
    print(
        table.rename(columns="{:,} policies".format).to_string(
            float_format="{:.1f}".format, na_rep="-"
        )
    )


if __name__ == "__main__":
    main()
