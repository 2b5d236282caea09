"""How well a close forecasts synthetic books whose truth is known, and whether its ranges hold.

    python -m benchmarks.forecast [--policies 100000] [--seeds 20] [--first-seed 1000] [--plain]

True frequencies are about half the standard ones, and claims are reported 100 days late on average.
Unless `--plain`, the books have the troubles of `lossbook/demo/troubles.py`. They sell no more
after the close. Seeds under 1000 were used in developing the methods.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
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
#: Each plain forecast is a past loss ratio, over the months whose claims are in the files, on the
#: premium that the close expects.
_OURS = r"""
    WITH months AS (SELECT *, date_diff('month', $valuation_date, month) AS ahead FROM performance)
    SELECT
        scheme_id, cover::VARCHAR AS cover, sum(ibnr) AS ibnr,
        sum(COLUMNS($flows)) FILTER (ahead BETWEEN 1 AND 12),
        sum(COLUMNS($flows)) FILTER (ahead BETWEEN -11 AND 0) AS "one_year_\0",
        sum(COLUMNS($flows)) FILTER (ahead BETWEEN -35 AND 0 AND (month < claims_from) IS NOT TRUE)
            AS "three_years_\0"
    FROM months JOIN observed_periods USING (scheme_id, cover)
    GROUP BY ALL
"""


def figures(close: Close, truth: Truth) -> pd.DataFrame:
    """By scheme and cover, the close's figures beside the true ones."""
    assert truth.next_year is not None
    claims, day = truth.claims, pd.Timestamp(close.valuation_date)
    cost = claims["ultimate"]
    past = claims[KEY].assign(
        true_last_year=cost * (claims["event_date"] > day - pd.DateOffset(years=1)),
        true_this_year=cost * (claims["event_date"].dt.year == day.year),
        true_ibnr=cost * (claims["reported_date"] > day),
    )
    rows = truth.next_year.merge(past.groupby(KEY, as_index=False).sum(), "left")
    rows = rows.merge(close.execute(_OURS, flows=FLOWS).df(), "left").fillna(0)
    frequencies = close.read("assumptions").filter(regex="^(scheme_id|cover|.*_frequency)$")
    rows = rows.merge(frequencies, "left").merge(truth.frequencies[[*KEY, "frequency"]])
    return rows.assign(
        year=rows["true_this_year"] + rows["realised_claims_this_year"],
        next_12_months=rows["realised_claims_incurred"],
    )


def outcomes_in_range(close: Close, rows: pd.DataFrame) -> pd.DataFrame:
    """`outlook`, with whether each outcome was `under` or `over` its range."""
    ranges = close.read("outlook")

    def outcome(row: pd.Series) -> float:
        column = {"book": None, "partner": "partner", "scheme": "scheme_id"}[row["level"]]
        return (rows[rows[column] == row[column]] if column else rows)[row["period"]].sum()

    happened = ranges.apply(outcome, axis=1)
    return ranges.assign(
        under=happened < ranges["claims_p05"] - 0.01, over=happened > ranges["claims_p95"] + 0.01
    )


def measure(seed: int, policies: int, troubles: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        book = Book(Path(folder))
        options = {"frequency_ratio": 0.5, "mean_delay_days": 100, "troubles": troubles}
        truth = write_demo_book(folder, policies, seed, months=[MONTH], **options)
        book.settings_file.write_text(
            book.settings_file.read_text().replace("years: 3", "years: 0")
        )
        run_close(book, MONTH, until="outlook")
        with open_close(book, MONTH, resume=True) as close:
            rows = figures(close, truth)
            return rows.assign(seed=seed), outcomes_in_range(close, rows).assign(seed=seed)


def errors_by(rows: pd.DataFrame, level: str) -> pd.DataFrame:
    sums = rows.groupby(level).sum(numeric_only=True)
    errors = {f"next_{flow}": sums[flow] / sums[f"expected_{flow}"] for flow in FLOWS}
    errors["last_year"] = sums["one_year_claims_incurred"] / sums["true_last_year"]
    errors["ibnr"] = sums["ibnr"] / sums["true_ibnr"]
    return pd.DataFrame(errors) - 1


def misses_by_scheme(rows: pd.DataFrame) -> pd.DataFrame:
    """Each forecast's absolute errors over all schemes and seeds, as a share of the claims."""
    sums = rows.groupby(["seed", "scheme_id"]).sum(numeric_only=True)
    forecasts = {"the close": sums["claims_incurred"]}
    for name, past in {"same as last year": "one_year", "three-year mean": "three_years"}.items():
        ratio = sums[f"{past}_claims_incurred"] / sums[f"{past}_earned_premium"]
        forecasts[name] = ratio * sums["earned_premium"]
    truths = {kind: sums[f"{kind}_claims_incurred"] for kind in ("realised", "expected")}
    return pd.DataFrame(
        {
            kind: {name: (f - true).abs().sum() / true.sum() for name, f in forecasts.items()}
            for kind, true in truths.items()
        }
    )


def frequency_errors(rows: pd.DataFrame) -> pd.Series:
    """Root mean square of each frequency over the true one, less 1, by scheme and cover."""
    kinds = {"credibility": "chosen", "raw": "observed", "standard": "standard"}
    errors = {name: rows[f"{k}_frequency"] / rows["frequency"] - 1 for name, k in kinds.items()}
    return np.sqrt((pd.DataFrame(errors).dropna() ** 2).mean())


def report(rows: pd.DataFrame, ranges: pd.DataFrame) -> bool:
    """Print the errors, and say whether every target is met."""
    by_seed, misses = errors_by(rows, "seed"), misses_by_scheme(rows)
    summary = pd.DataFrame({"mean": by_seed.mean(), "mean absolute": by_seed.abs().mean()}).T
    held = ranges.groupby(["period", "level"])[["under", "over"]].mean()
    held["within"] = 1 - held["under"] - held["over"]
    for title, table in {
        "Close over truth, less 1, by seed. Next year's truth is its expectation": pd.concat(
            [by_seed, summary]
        ),
        "The same by cover, all seeds together": errors_by(rows, "cover"),
        "Absolute error of next year's claims by scheme": misses,
        "Error in frequency by scheme and cover": frequency_errors(rows),
        "Outcomes against their 90% ranges": held,
    }.items():
        print(f"\n{title}\n{table.to_string(float_format='{:.1%}'.format)}")
    targets = {
        "ranges by scheme": held["within"].xs("scheme", level=1).between(0.85, 0.95).all(),
        "next year's cost, on average": abs(summary.loc["mean", "next_claims_incurred"]) <= 0.03,
        "next year's count, on average": abs(summary.loc["mean", "next_claim_count"]) <= 0.05,
        "next year's premium, on average": abs(summary.loc["mean", "next_earned_premium"]) <= 0.01,
        "last year's incurred, on average": abs(summary.loc["mean", "last_year"]) <= 0.05,
        "credibility ahead of raw and standard": frequency_errors(rows).idxmin() == "credibility",
        "ahead of the plain forecasts": misses["realised"].idxmin() == "the close",
    }
    missed = [name for name, is_met in targets.items() if not is_met]
    print(f"\nMissed: {', '.join(missed)}." if missed else "\nEvery target is met.")
    return not missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=100_000)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--plain", action="store_true")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        books = list(
            pool.map(partial(measure, policies=args.policies, troubles=not args.plain), seeds)
        )
    if not report(*(pd.concat(frames, ignore_index=True) for frames in zip(*books, strict=True))):
        parser.exit(1)


if __name__ == "__main__":
    main()
