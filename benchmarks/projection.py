"""The projection against lifelib's vectorised BasicTerm_M, in live months a second.

    pip install ".[benchmarks]"
    python -m benchmarks.projection [--covers 500000]

A live month is one cover, or one of lifelib's policies, in one month before its end.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import lifelib
import modelx
import numpy as np

from assets.projection import run_off
from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.opening import open_close
from lossbook.core.timescale import MONTH, month_of, position
from lossbook.demo import MONTHS, write_demo_book
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.run_off import future_flows
from lossbook.projection.threads import thread_count
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis
from orchestration.defs.runs import run_close

REPEATS = 7
#: In the demo, about this many covers are in force for each policy ever sold.
COVERS_PER_POLICY = 1.58


def median_seconds(work: Callable[[], object]) -> float:
    """After one run that is not counted, in which a kernel is compiled or loaded."""
    work()
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return float(np.median(seconds))


def lifelib_rate() -> float:
    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries/basiclife/BasicTerm_M")

    def project() -> None:
        model.clear_all()
        model.Projection.result_pv()

    seconds = median_seconds(project)
    return 12 * float(model.Projection.policy_term().sum()) / seconds


def lossbook_rates(close: Close) -> dict[str, float]:
    portfolio = Portfolio.of(close)
    shards, cells = list(portfolio.in_force()), len(portfolio.cells)
    first = month_of(close.valuation_date) + 1
    months = sum(
        np.sum(
            position(s.last_day) // MONTH - np.maximum(first, position(s.start_date) // MONTH) + 1
        )
        for s in shards
    )
    print(
        f"{sum(len(s.cell) for s in shards):,} covers, {months:,} months, {thread_count()} threads"
    )
    inputs = portfolio.terms, Rates.from_basis(load_basis(close), cells), Levers.neutral(cells)

    step = run_off.op.compute_fn.decorated_fn  # the whole asset, without a Dagster run

    def kernel() -> None:
        for shard in shards:
            future_flows(shard, *inputs, close.valuation_date)

    return {
        "Lossbook's kernel": months / median_seconds(kernel),
        "Lossbook's run_off step": months / median_seconds(lambda: step(close)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--covers", type=int, default=500_000)
    policies = round(parser.parse_args().covers / COVERS_PER_POLICY)
    with tempfile.TemporaryDirectory() as folder:
        book, month = Book(Path(folder) / "book"), MONTHS[-1]
        write_demo_book(book.root, policies, months=[month], next_year=False)
        run_close(book, month, until="assumptions")
        with open_close(book, month, resume=True) as close:
            rates = lossbook_rates(close)
    peer = lifelib_rate()
    for name, rate in ({"lifelib's BasicTerm_M": peer} | rates).items():
        print(f"{name:<26}{rate / 1e6:8.1f} million months a second {rate / peer:6.0f} x")


if __name__ == "__main__":
    main()
