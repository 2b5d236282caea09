"""Charges, ratios and accounts."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.accounts import write_projected_accounts, write_repricing
from lossbook.steps.results import RATIO_LEVELS, write_performance


@stage("results", deps=["actuals", "reserves", "run_off", "new_business"])
def performance(close: Close) -> dg.MaterializeResult:
    """Premiums, claims and charges by month, past and projected, and their ratios."""
    write_performance(close)
    return materialised(close, "performance", *RATIO_LEVELS)


@stage("results", deps=["performance"])
def accounts(close: Close) -> dg.MaterializeResult:
    """Projected accounts by year, and the premium that would bring each scheme to target."""
    write_projected_accounts(close)
    write_repricing(close)
    return materialised(close, "projected_accounts", "repricing")
