"""Time a three-level credibility fit against `cm` in R's actuar, on one synthetic panel.

    python -m benchmarks.credibility [--partners 100]

It needs Rscript with actuar (Debian's r-cran-actuar). Neither side's time includes reading.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from lossbook.credibility import fit_credibility

LEVELS = ["partner", "scheme", "cover"]
SCHEMES, COVERS, PERIODS = 40, 5, 12
METHODS = {"buhlmann-gisler": "Buhlmann-Gisler", "ohlsson": "Ohlsson", "iterative": "iterative"}
ACTUAR = """
suppressMessages(library(actuar))
given <- commandArgs(TRUE)
x <- read.csv(given[1])
seconds <- system.time(premiums <- predict(cm(
    ~partner + partner:scheme + partner:scheme:cover, x,
    ratios = ratio1:ratio12, weights = weight1:weight12, method = given[2]
)))[["elapsed"]]
cat(seconds, format(premiums$cover, digits = 15))
"""


def draw_panel(partners: int) -> pd.DataFrame:
    """Gamma-Poisson frequencies. Labels are unique, as `cm` requires."""
    rng = np.random.default_rng(0)
    shape = (partners, SCHEMES, COVERS, PERIODS)
    risk = 0.02 * np.ones(shape)
    for depth in (1, 2, 3):
        risk *= rng.gamma(16, 1 / 16, shape[:depth] + (1,) * (4 - depth))
    weight = rng.uniform(100, 2000, shape)
    row = np.arange(weight.size)
    return pd.DataFrame(
        {
            "partner": row // (SCHEMES * COVERS * PERIODS) + 1,
            "scheme": row // (COVERS * PERIODS) + 1,
            "cover": row // PERIODS + 1,
            "period": row % PERIODS + 1,
            "ratio": (rng.poisson(risk * weight) / weight).ravel(),
            "weight": weight.ravel(),
        }
    )


def actuar(panel: pd.DataFrame, method: str) -> tuple[float, np.ndarray]:
    """Seconds taken, and the leaves' estimates."""
    wide = panel.pivot(index=LEVELS, columns="period")
    wide.columns = [f"{name}{period}" for name, period in wide.columns]
    with tempfile.TemporaryDirectory() as folder:
        data, script = Path(folder, "panel.csv"), Path(folder, "fit.R")
        wide.to_csv(data)
        script.write_text(ACTUAR, encoding="utf-8")
        command = ["Rscript", str(script), str(data), METHODS[method]]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds, *estimates = map(float, output.split())
    return seconds, np.array(estimates)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--partners", type=int, default=100, help="each has 200 leaves")
    panel = draw_panel(parser.parse_args().partners)
    if not shutil.which("Rscript"):
        parser.exit(1, "Rscript is not installed. On Debian: apt install r-cran-actuar\n")
    print(f"{len(panel) // PERIODS:,} leaves by {PERIODS} periods")
    print(f"{'method':16}{'Lossbook s':>12}{'actuar s':>10}{'ratio':>8}{'largest gap':>13}")
    for method in METHODS:
        started = time.perf_counter()
        ours = fit_credibility(panel, LEVELS, method=method).nodes("cover")["estimate"]
        seconds = time.perf_counter() - started
        their_seconds, theirs = actuar(panel, method)
        gap = np.abs(ours / theirs - 1).max()
        print(
            f"{method:16}{seconds:12.3f}{their_seconds:10.1f}"
            f"{their_seconds / seconds:8.0f}{gap:13.1e}"
        )


if __name__ == "__main__":
    main()
