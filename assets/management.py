"""What management is told: which schemes need attention, and why the year's figures moved."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.accounts.watchlist import rank_schemes
from lossbook.close import Close
from lossbook.steps.results.bridge import TABLES, write_bridge


@stage("results", deps=["accounts", "scenarios", "reconciliation"])
def watchlist(close: Close) -> dg.MaterializeResult:
    """Every scheme, ranked by money at stake, with its status, its reasons and its remedy."""
    schemes, drifts = close.query("watchlist_facts"), close.query("claim_drifts")
    ranked = rank_schemes(schemes, drifts, close.settings.thresholds, close.valuation_date.year + 1)
    close.write("watchlist", ranked)
    return materialised(close, "watchlist", money_at_stake=float(ranked["money_at_stake"].sum()))


@stage("results", deps=["performance"])
def bridge(close: Close) -> dg.MaterializeResult:
    """The year's expected result from the previous close to this one, cause by cause."""
    write_bridge(close)
    return materialised(close, *TABLES)
