"""Reserves, continuance curves and loan types of synthetic books, against the generator's truth.

Each figure is the estimate over the truth, less 1, except the two accuracies.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from lossbook.assumptions.payments import claim_payments
from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.opening import open_close
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.demo import write_demo_book
from lossbook.demo.truth import Truth
from lossbook.steps.reserves.continuance import BOOK, claim_payment_sources, curves_in_use
from orchestration.defs.runs import run_close

MONTH, YEAR_BEGAN = "2025-09", "2024-10-01"


def errors(close: Close, truth: Truth) -> dict[str, float]:
    reported = close.execute(
        "SELECT claim_id, event_date, status, paid, paid + r.reserve AS cost "
        "FROM claims JOIN claim_reserves AS r USING (claim_key)"
    ).df()
    claims = truth.claims.merge(reported.drop(columns="event_date"), on="claim_id", how="left")
    recent, unreported = claims[claims["event_date"] >= YEAR_BEGAN], claims[claims["cost"].isna()]
    monthly = claims["cover"].isin(MONTHLY_COVERS)
    still_open = claims[monthly & (claims["status"] == "open")]
    ibnr, reserves = close.read("ibnr"), close.read("reserves")
    recent_ibnr = ibnr["ibnr"][ibnr["month"] >= YEAR_BEGAN].sum()
    open_reserves = close.value("SELECT sum(reserve) FROM reserve_comparison WHERE used")
    ratios = {
        "last year's claims, no IBNR": recent["cost"].sum() / recent["ultimate"].sum(),
        "last year's claims": (recent["cost"].sum() + recent_ibnr) / recent["ultimate"].sum(),
        "IBNR count": ibnr["ibnr_count"].sum() / len(unreported),
        "IBNR": ibnr["ibnr"].sum() / unreported["ultimate"].sum(),
        "IBNR, monthly covers": reserves["ibnr"][reserves["cover"].isin(MONTHLY_COVERS)].sum()
        / unreported["ultimate"][monthly].sum(),
        "open claims, all estimated": open_reserves
        / (still_open["ultimate"] - still_open["paid"]).sum(),
        "open claims, against their true expectation": close.value(
            "SELECT sum(reserve_where_given) / sum(given_reserve) FROM reserve_comparison "
            "WHERE used"
        ),
    } | _months_paid(close, truth)
    return {name: ratio - 1 for name, ratio in ratios.items()} | _accuracies(close, truth)


def _months_paid(close: Close, truth: Truth) -> dict[str, float]:
    """Months paid per claim where the book has a curve, with schemes weighted by their claims."""
    schemes = close.read("schemes").merge(truth.frequencies, on=["scheme_id", "cover"])
    schemes = schemes[claim_payment_sources(close, schemes) == BOOK]
    payments, curve = claim_payments(schemes, np.full(len(schemes), np.nan), curves_in_use(close))
    ages = close.execute(
        "SELECT date_sub('year', birth_date, event_date) AS age "
        "FROM claims JOIN covers USING (cover_id) WHERE end_date > event_date + 60"
    ).df()["age"]
    weight = schemes["frequency"] * schemes["exposure_years"]
    fitted = (weight * payments.sum(axis=2)[:, ages].mean(axis=1)[curve]).groupby(schemes["cover"])
    true = (weight * schemes["claim_months"]).groupby(schemes["cover"])
    return (fitted.sum() / true.sum()).add_prefix("months paid, ").to_dict()


def _accuracies(close: Close, truth: Truth) -> dict[str, float]:
    guessed = close.execute("FROM loan_types WHERE source = 'model'").df()
    both = guessed.merge(truth.loan_types, on=["scheme_id", "policy_id"])
    return {
        "forest's accuracy, validation": close.value(
            "SELECT accuracy FROM loan_type_validation WHERE method = 'model'"
        ),
        "forest's accuracy, unlabelled": (both["loan_type_x"] == both["loan_type_y"]).mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=100_000)
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    results = {}
    for seed in range(args.seeds):
        with tempfile.TemporaryDirectory() as folder:
            book = Book(Path(folder) / "book")
            truth = write_demo_book(
                book.root,
                args.policies,
                seed,
                months=[MONTH],
                dirt=False,
                frequency_ratio=0.5,
                mean_delay_days=100,
                file_format="parquet",
                next_year=False,
            )
            run_close(book, MONTH, until="ibnr")
            with open_close(book, MONTH, resume=True) as close:
                results[f"seed {seed}"] = errors(close, truth)
    table = pd.DataFrame(results)
    print(table.assign(mean=table.mean(axis=1)).to_string(float_format="{:+.1%}".format))


if __name__ == "__main__":
    main()
