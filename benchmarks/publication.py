"""What publishing the 36th close costs, against the 2nd.

    python -m benchmarks.publication [--policies 20000]

One month of the demo is closed, and its tables are published under 36 successive months.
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
from reports.build import build_reports
from reports.marts.publication import publish, publish_reports, publish_tables

CLOSES = 36
REPEATS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=20_000)
    with tempfile.TemporaryDirectory() as folder:
        book, first = Book(Path(folder) / "book"), MONTHS[0]
        write_demo_book(book.root, parser.parse_args().policies, 0, next_year=False)
        run_close(book, first)
        seconds = {}
        for number in range(2, CLOSES + 1):
            month = add_months(first, number - 1)
            shutil.copytree(book.close_folder(first), book.close_folder(month))
            with open_finished(book, month) as close:
                runs = []
                for _ in range(REPEATS if number in (2, CLOSES) else 0):
                    started = time.perf_counter()
                    publish(close)
                    marts = time.perf_counter() - started
                    publish_reports(close, build_reports)
                    publish_tables(close, ["run_steps"])  # as a run does, for these last steps
                    runs.append((marts, time.perf_counter() - started))
                if not runs:
                    publish(close)
                    continue
            seconds[number] = [statistics.median(part) for part in zip(*runs, strict=True)]
            size = book.marts_file.stat().st_size / 1e6
            marts, whole = seconds[number]
            print(f"Close {number}: marts {marts:.2f} s, with reports {whole:.2f} s, {size:.0f} MB")
    marts, whole = (last / early for early, last in zip(seconds[2], seconds[CLOSES], strict=True))
    print(f"Close {CLOSES} over close 2: marts {marts:.2f}, with reports {whole:.2f}")


if __name__ == "__main__":
    main()
