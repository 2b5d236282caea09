"""How well a close forecasts synthetic books whose truth is known.

    python -m benchmarks.forecast [--policies 100000] [--seeds 5] [--first-seed 0]

True frequencies are about half the standard ones, and claims are reported 100 days late on
average. Next year's figures are set against their true expectation for the covers in force, and
the last twelve months' claims against their ultimate cost, unreported ones included.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.opening import open_close
from lossbook.demo import Truth, write_demo_book
from orchestration.defs.runs import run_close

MONTH = "2025-09"
KEY = ["scheme_id", "cover"]
FLOWS = ["claim_count", "claims_incurred", "earned_premium"]
#: The greatest mean error that passes.
TARGETS = {
    "last_year_incurred": 0.05,
    "claim_count": 0.05,
    "claims_incurred": 0.05,
    "earned_premium": 0.01,
}
_BY_COVER = """
    SELECT cover, {sums}
    FROM {table} JOIN (SELECT DISTINCT segment, cover FROM cells) USING (segment)
    WHERE date_diff('month', $valuation_date::DATE, month) BETWEEN $first AND $first + 11
    GROUP BY cover
"""


def totals_by_cover(close: Close, truth: Truth) -> pd.DataFrame:
    """The close's figures and the true ones, under the column headers `close` and `truth`."""

    def twelve_months(table: str, first: int, sums: dict[str, str]) -> pd.DataFrame:
        columns = ", ".join(f"sum({column}) AS {name}" for name, column in sums.items())
        sql = _BY_COVER.format(table=table, sums=columns)
        return close.execute(sql, first=first).df().set_index("cover")

    close.build("actual_claims")
    ours = twelve_months("run_off_flows", 1, dict(zip(FLOWS, FLOWS, strict=True))).join(
        twelve_months("actual_claims", -11, {"last_year_incurred": "claims_incurred"})
    )
    assert truth.next_year is not None
    true = truth.next_year.groupby("cover")[[f"expected_{flow}" for flow in FLOWS]].sum()
    true.columns = FLOWS
    incurred = truth.incurred
    recent = incurred["month"] > pd.Timestamp(MONTH) - pd.DateOffset(years=1)
    true["last_year_incurred"] = incurred[recent].groupby("cover")["claims_incurred"].sum()
    return pd.concat({"close": ours, "truth": true}, axis=1).fillna(0)


def frequency_errors(close: Close, truth: Truth) -> pd.Series:
    """Root mean square of each frequency over the true one, less 1, by scheme and cover."""
    rows = close.read("assumptions").merge(truth.frequencies[[*KEY, "frequency"]], on=KEY)
    rows = rows[rows["exposure_years"] > 0]
    errors = {}
    for name, column in {
        "standard": "standard",
        "raw": "observed",
        "credibility": "chosen",
    }.items():
        squares = (rows[f"{column}_frequency"] / rows["frequency"] - 1) ** 2
        errors[name, "by scheme"] = squares.mean() ** 0.5
        claims = rows["frequency"] * rows["exposure_years"]
        errors[name, "weighted by claims"] = np.average(squares, weights=claims) ** 0.5
    return pd.Series(errors)


def measure(folder: Path, policies: int, seed: int) -> tuple[pd.DataFrame, pd.Series]:
    truth = write_demo_book(
        folder, policies, seed, months=[MONTH], frequency_ratio=0.5, mean_delay_days=100
    )
    run_close(Book(folder), MONTH, until="run_off")
    with open_close(Book(folder), MONTH, resume=True) as close:
        return totals_by_cover(close, truth), frequency_errors(close, truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=100_000)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    totals, frequencies = {}, {}
    for seed in range(args.first_seed, args.first_seed + args.seeds):
        with tempfile.TemporaryDirectory() as folder:
            totals[seed], frequencies[seed] = measure(Path(folder), args.policies, seed)
    if not report(pd.concat(totals, names=["seed"]), pd.DataFrame(frequencies)):
        parser.exit(1)


def report(totals: pd.DataFrame, frequencies: pd.DataFrame) -> bool:
    """Print the errors, and say whether every target is met."""

    def errors_by(level: str) -> pd.DataFrame:
        sums = totals.groupby(level).sum()
        return (sums["close"] / sums["truth"] - 1)[list(TARGETS)]

    errors = errors_by("seed")
    summary = pd.DataFrame({"mean": errors.mean(), "mean absolute": errors.abs().mean()}).T
    by_model = frequencies.mean(axis=1).unstack()
    signed = "{:+.1%}".format
    print("Close over truth, less 1, by seed")
    print(pd.concat([errors, summary]).to_string(float_format=signed))
    print("\nThe same by cover, all seeds together")
    print(errors_by("cover").to_string(float_format=signed))
    print("\nError in frequency by scheme and cover, mean over seeds")
    print(by_model.to_string(float_format="{:.1%}".format))

    missed = [name for name, most in TARGETS.items() if not abs(errors[name].mean()) <= most]
    if by_model["by scheme"].idxmin() != "credibility":
        missed.append("credibility ahead of raw and standard")
    print(f"\nMissed: {', '.join(missed)}." if missed else "\nEvery target is met.")
    return not missed


if __name__ == "__main__":
    main()
