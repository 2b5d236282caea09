"""The embedded value's simulation, in life-paths a second, against stepping each month in NumPy.

    python -m benchmarks.simulation [--lives 150000] [--paths 1000]

The book is the synthetic demo. The peer draws death, lapse and claim for every cover, path and
month, from the same monthly rates, and does none of the accounting. It runs on a sample.
"""

import argparse
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from lossbook.book import Book
from lossbook.close.opening import open_finished
from lossbook.demo import MONTHS, write_demo_book
from lossbook.projection.threads import thread_count
from lossbook.steps.studies.population import Population
from lossbook.steps.studies.reinsurance import study_reinsurance
from lossbook.steps.studies.value import study_value
from lossbook.steps.studies.value_inputs import ILLUSTRATIVE
from lossbook.steps.studies.value_model import ValueModel
from lossbook.studies.simulation import lives as rows
from lossbook.studies.simulation.lives import CoverMonths

#: In the demo, about this many lives are in force for each policy ever sold.
LIVES_PER_POLICY = 0.63
PEER_PATHS = 50
MONTH = MONTHS[-1]


def close_demo(book: Book, policies: int, paths: int) -> None:
    from orchestration.defs.runs import run_close

    write_demo_book(book.root, policies, months=[MONTH], next_year=False)
    with book.settings_file.open("a", encoding="utf-8") as settings:
        settings.write(f"studies: {{value: {{paths: {paths}, max_paths: {paths}}}}}\n")
    run_close(book, MONTH)


def step_monthly(months: CoverMonths, rng: np.random.Generator) -> None:
    alive, result = np.ones((len(months.length), PEER_PATHS), bool), np.zeros(PEER_PATHS)
    for t in range(months.length.max()):
        running = np.flatnonzero(months.length > t)
        month = months.values[:, months.at[running] + t]
        claims, exits = rng.random((2, len(running), PEER_PATHS))
        here, rates = alive[running], month[:, :, None]
        cost = month[rows.BENEFIT] * month[rows.MONTHS_PAID]
        result += month[rows.DUE] @ here - cost @ (here & (claims < rates[rows.CLAIM_RATE]))
        alive[running] = here & (exits > rates[rows.DEATH] + rates[rows.LAPSE])


def peak_gigabytes() -> float:
    """NaN where the system does not say."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1e6 for line in lines if line.startswith("VmHWM")), np.nan)


def measure(book: Book, paths: int) -> None:
    with open_finished(book, MONTH) as close:
        population = Population(close)
        value_model = ValueModel(population, 0.03, ILLUSTRATIVE)
        with population.sharded(new_business=False) as shards:
            lives = sum(shards.lives_by_partner().values())
            value_model.simulated([next(iter(shards))], range(1), new_business=False)  # compiles
            started, used = time.perf_counter(), time.process_time()
            value_model.simulated(shards, range(paths), new_business=False)
            seconds, used = time.perf_counter() - started, time.process_time() - used

            sampled, peer_used = 0, 0.0
            projection = population.projection(new_business=False)
            for _, shard in (shard for n, shard in enumerate(shards) if n % 5 == 0):
                months, started = projection.months(shard.covers), time.process_time()
                step_monthly(months, np.random.default_rng(0))
                peer_used += time.process_time() - started
                sampled += len(np.unique(shard.life))

        started, whole_used = time.perf_counter(), time.process_time()
        study_value(close)
        whole, whole_used = time.perf_counter() - started, time.process_time() - whole_used
        value, memory = close.read("book_value").iloc[0], peak_gigabytes()

        started = time.process_time()
        study_reinsurance(close)
        reinsurance_used = time.process_time() - started

    rate, peer = lives * paths / used, sampled * PEER_PATHS / peer_used
    print(f"{lives:,} lives by {paths:,} paths, on {thread_count()} threads")
    print(f"Simulation    {seconds:6.1f} s, {used:.1f} s of processor")
    print(f"Rate          {lives * paths / seconds / 1e6:6.2f} million life-paths a second")
    print(f"On one core   {rate / 1e6:6.2f} million, {rate / peer:.1f} x NumPy's {peer / 1e6:.2f}")
    print(f"Whole study   {whole:6.1f} s, {whole_used:.1f} s of processor")
    print(f"Peak memory   {memory:6.2f} GB")
    print(f"Reinsurance   {reinsurance_used:6.1f} s of processor, for that study on the same book")
    print(
        f"PVFP {value['pvfp']:,.0f}, standard error {value['pvfp_std_error']:,.0f}; "
        f"deterministic {value['projected_pvfp']:,.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lives", type=int, default=150_000)
    parser.add_argument("--paths", type=int, default=1000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        book = Book(Path(folder) / "book")
        # In another process, so that the peak of memory is the study's.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit(close_demo, book, round(args.lives / LIVES_PER_POLICY), args.paths).result()
        measure(book, args.paths)


if __name__ == "__main__":
    main()
