"""Charges, ratios and accounts."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.results.accounts import (
    write_bulk_schemes,
    write_projected_accounts,
    write_repricing,
)
from lossbook.steps.results.performance import RATIO_LEVELS, write_performance


@stage("results", deps=["actuals", "reserves", "run_off", "new_business"])
def performance(close: Close) -> dg.MaterializeResult:
    """Premiums, claims and charges by month, past and projected, and their ratios."""
    write_performance(close)
    return materialised(close, "performance", *RATIO_LEVELS)


@stage("results", deps=["performance"])
def accounts(close: Close) -> dg.MaterializeResult:
    """Projected accounts by year, the premium that brings each scheme to target, bulk schemes."""
    write_projected_accounts(close)
    write_repricing(close)
    close.report("accounts", write_bulk_schemes(close))
    return materialised(close, "projected_accounts", "repricing", "bulk_schemes")
