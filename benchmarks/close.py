"""A month's `lossbook run`, after a previous close, on synthetic books of growing size.

    python -m benchmarks.close [POLICIES ...] [--folder DIR] [--cluster WORKERS]

Its peers are a bare DuckDB `read_csv` of the month's files, the import of Dagster, Great
Expectations and scikit-learn, and the book before. The month is then closed again with another
lapse rate. The previous close is not timed, and compiles the kernels if need be.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import yaml

from lossbook.book import Book
from lossbook.close.database import connect, literal
from lossbook.demo import MONTHS, write_demo_book

IMPORTS = "import dagster, great_expectations, sklearn.ensemble"


def timed(arguments: Sequence[str]) -> tuple[float, float]:
    """The seconds that Python takes with these arguments, and its peak GB, children included."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"python {' '.join(arguments)} failed.")
    return time.perf_counter() - started, peak / 1e9


def measure(book: Book, month: str, *flags: str) -> pd.Series:
    """Seconds by step, then in all with imports, and the peak resident memory."""
    seconds, peak = timed(["-m", "orchestration", "run", str(book.root), "--month", month, *flags])
    with connect(book.marts_file, read_only=True) as db:
        steps = db.execute("SELECT step, seconds FROM run_steps WHERE close_month = ?", [month])
        return pd.Series(dict(steps.fetchall()) | {"whole close": seconds, "peak GB": peak})


def bare_read(files: Sequence[Path], database: Path | None = None) -> float:
    """The seconds to load each file into a table, in memory or in a new file."""
    started = time.perf_counter()
    with connect(database) as db:
        for file in files:
            db.execute(f"CREATE OR REPLACE TABLE extract AS FROM read_csv({literal(file)})")
    return time.perf_counter() - started


def change_settings(book: Book, section: str, **values: object) -> None:
    settings = yaml.safe_load(book.settings_file.read_text(encoding="utf-8"))
    settings[section] = settings.get(section, {}) | values
    book.settings_file.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")


def on_cluster(book: Book, month: str, workers: int) -> pd.Series:
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=workers, **options) as cluster:
        address = cluster.scheduler_address
        change_settings(book, "compute", dask_scheduler=address, read_on_cluster=True)
        return measure(book, month, "--force")


def measure_book(folder: Path, policies: int, workers: int) -> pd.Series:
    book, (before, month) = Book(folder / "book"), MONTHS
    write_demo_book(book.root, policies, months=MONTHS, next_year=False)
    measure(book, before)
    shutil.rmtree(book.extracts_folder(before))
    files = sorted(book.extracts_folder(month).glob("*.csv"))
    reads, imports = [bare_read(files)], [timed(["-c", IMPORTS])[0]]
    found = measure(book, month)
    reads, imports = [*reads, bare_read(files)], [*imports, timed(["-c", IMPORTS])[0]]
    whole, read = found["whole close"], statistics.mean(reads)
    found["bare read"], found["imports"] = read, statistics.mean(imports)
    found["times the bare read"] = whole / read
    found["reading and checking, times it"] = found[["extracts", "checked_extracts"]].sum() / read
    found["times the read into a file"] = whole / bare_read(files, folder / "peer.duckdb")
    found["times the imports"] = whole / found["imports"]
    change_settings(book, "assumptions", lapse=0.15)
    found["rerun"] = measure(book, month)["whole close"]
    found["rerun, times the close"] = found["rerun"] / whole
    if workers:
        shared = on_cluster(book, month, workers)
        found["on a cluster: extracts"] = shared["extracts"]
        found["on a cluster: whole close"] = shared["whole close"]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policies", type=int, nargs="*", default=[400, 1_000_000])
    parser.add_argument("--folder", type=Path, help="where to write the books, for a while")
    parser.add_argument(
        "--cluster", type=int, default=0, help="also close on so many local workers"
    )
    args = parser.parse_args()
    results = {}
    for policies in args.policies:
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            results[policies] = measure_book(Path(folder), policies, args.cluster)
    table = pd.DataFrame(results, index=results[args.policies[0]].index)
    table.loc["times the one before"] = table.loc["whole close"] / table.loc["whole close"].shift()
    table = table.rename(columns="{:,} policies".format)
    print(table.to_string(float_format="{:.2f}".format, na_rep="-"))


if __name__ == "__main__":
    main()
