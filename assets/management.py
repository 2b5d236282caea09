"""What management is told: which schemes need attention, and why the year's figures moved."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.results.bridge import TABLES, write_bridge
from lossbook.steps.results.watchlist import write_watchlist


@stage("results", deps=["accounts", "scenarios", "reconciliation"])
def watchlist(close: Close) -> dg.MaterializeResult:
    """Every scheme, ranked by money at stake, with its status, its reasons and its remedy."""
    write_watchlist(close)
    at_stake = close.value("SELECT coalesce(sum(money_at_stake), 0) FROM watchlist")
    return materialised(close, "watchlist", money_at_stake=float(at_stake))


@stage("results", deps=["performance"])
def bridge(close: Close) -> dg.MaterializeResult:
    """The year's expected result from the previous close to this one, cause by cause."""
    write_bridge(close)
    return materialised(close, *TABLES)
