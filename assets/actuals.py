"""The loans' types, the covers, and what they have earned so far."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.close.step_inputs import unless_kept
from lossbook.steps.actuals.covers import build_covers
from lossbook.steps.actuals.loan_types import classify_loans
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.actuals.premiums import actual_premiums, write_flows


@close_asset(
    reads=["schemes", "policies", "loans", "exchange_rates"],
    writes=[
        "loan_types",
        "loan_type_sources",
        "loan_type_validation",
        "loan_type_confusion",
        "loan_type_importances",
    ],
    group="loan_types",
)
def loan_types(close: Close) -> dg.MaterializeResult:
    """Mortgage or consumer, for every loan: as given, else by a random forest, else by rule."""
    unless_kept(close, "loan_types", classify_loans)
    scores = close.execute("SELECT method, accuracy FROM loan_type_validation WHERE test_count > 0")
    accuracies = {f"{method} accuracy": accuracy for method, accuracy in scores.fetchall()}
    return materialised(close, "loan_types", **accuracies)


@close_asset(
    reads=[
        "schemes",
        "policies",
        "cover_versions",
        "unseen_covers",
        "loan_types",
        "scheme_versions",
        "premium_rates",
    ],
    writes=["covers", "cells", "segments", "dated_covers", "premium_changes"],
)
def covers(close: Close) -> dg.MaterializeResult:
    """Every checked cover with its dates, premium and loan, grouped into cells and segments."""
    unless_kept(close, "covers", build_covers)
    return materialised(close, "covers", "cells", "segments")


@close_asset(reads=["covers", "cells", "premium_changes"], writes=["actual_flows"])
def actuals(close: Close) -> dg.MaterializeResult:
    """Written, refunded, earned and unearned premium, and exposure, by month up to the close."""
    unless_kept(close, "actuals", _write_actual_flows)
    earned = close.value("SELECT coalesce(sum(earned_premium), 0) FROM actual_flows")
    return materialised(close, "actual_flows", earned_premium=earned)


def _write_actual_flows(close: Close) -> None:
    write_flows(close, "actual_flows", actual_premiums(Portfolio.of(close)))
