"""The generator's accuracy and speed, and the time to write a demo book and to price a tender.

    python -m benchmarks.synthetic [--policies 1000000]

The peer is a plain Gaussian copula, which takes the target correlations as its latent ones.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from lossbook.demo import write_demo_book
from lossbook.steps.pricing import price_file
from lossbook.synthetic import Generator, french_mortgages
from lossbook.synthetic.fitting import as_numbers

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "tender.yaml"
SEEDS = range(5)


def timed(label: str, work: Callable[[], object]) -> float:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    seconds = time.perf_counter() - wall
    print(f"{label:<46}{seconds:7.2f} s ({time.process_time() - cpu:.2f} s of processor)")
    return seconds


def largest_error(generator: Generator, targets: pd.Series) -> float:
    observed = [as_numbers(generator.sample(100_000, seed)).corr().stack() for seed in SEEDS]
    return max((each[targets.index] - targets).abs().max() for each in observed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=1_000_000)
    policies = parser.parse_args().policies

    norta = french_mortgages()
    targets = norta.correlations.set_index(["first", "second"])["target"]
    plain = Generator(norta.marginals)
    plain.latent[np.triu_indices_from(plain.latent, 1)] = targets
    plain.latent += np.triu(plain.latent, 1).T
    print(f"Largest error in {len(targets)} correlations, 100,000 lives, {len(SEEDS)} seeds")
    print(f"  NORTA {largest_error(norta, targets):.4f}, plain {largest_error(plain, targets):.4f}")

    ours = timed(
        "A million lives, solving included",
        lambda: Generator(norta.marginals, targets.to_dict()).sample(1_000_000),
    )
    peer = timed("A million lives, plain copula", lambda: plain.sample(1_000_000))
    print(f"  {ours / peer:.2f} times the plain copula's time")

    price_file(EXAMPLE)  # compiles or loads the kernel
    timed("The example tender, without its files", lambda: price_file(EXAMPLE))
    with tempfile.TemporaryDirectory() as folder:
        write_demo_book(folder, 100)
        timed(
            f"A demo of {policies:,} policies, two months",
            lambda: write_demo_book(folder, policies, next_year=False),
        )


if __name__ == "__main__":
    main()
