"""Charges, ratios and accounts, the watchlist, and the bridge from the previous close."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES
from lossbook.steps.projection.flows import CENTRAL_FLOW_TABLES
from lossbook.steps.results.accounts import (
    write_bulk_schemes,
    write_projected_accounts,
    write_repricing,
)
from lossbook.steps.results.booked import write_booked
from lossbook.steps.results.bridge import TABLES, write_bridge
from lossbook.steps.results.performance import RATIO_LEVELS, write_performance
from lossbook.steps.results.watchlist import write_watchlist


@close_asset(
    reads=["deliveries", *CENTRAL_FLOW_TABLES, *CHARGE_TERM_TABLES],
    writes=["performance", *RATIO_LEVELS, "segment_performance"],
)
def performance(close: Close) -> dg.MaterializeResult:
    """Premiums, claims and charges by month, past and projected, and their ratios."""
    write_performance(close)
    return materialised(close, "performance", *RATIO_LEVELS)


@close_asset(
    reads=[
        "ledger",
        "covers",
        "cells",
        "reporting_pattern",
        "reserve_payments",
        "chosen_basis",
        "performance",
        *CHARGE_TERM_TABLES,
        "segment_performance",
    ],
    writes=["projected_accounts", "repricing", "bulk_schemes", "projection_coverage"],
)
def accounts(close: Close) -> dg.MaterializeResult:
    """Projected accounts by year, the premium that brings each scheme to target, bulk schemes."""
    write_projected_accounts(close)
    write_repricing(close)
    close.report("accounts", write_bulk_schemes(close))
    return materialised(close, "projected_accounts", "repricing", "bulk_schemes")


@close_asset(
    reads=[
        "schemes",
        "deliveries",
        "reconciliation",
        "experience",
        "credibility",
        "assumptions",
        "scenario_results",
        "performance",
        "repricing",
        *CHARGE_TERM_TABLES,
        "segment_performance",
    ],
    writes=["watchlist"],
)
def watchlist(close: Close) -> dg.MaterializeResult:
    """Every scheme, ranked by money at stake, with its status, its reasons and its remedy."""
    write_watchlist(close)
    at_stake = close.value("SELECT coalesce(sum(money_at_stake), 0) FROM watchlist")
    return materialised(close, "watchlist", money_at_stake=float(at_stake))


@close_asset(
    reads=[
        "schemes",
        "new_business_plan",
        "migrated_schemes",
        "dated_covers",
        "premium_changes",
        "performance",
        *CENTRAL_FLOW_TABLES,
        *CHARGE_TERM_TABLES,
        "segment_performance",
    ],
    writes=TABLES,
)
def bridge(close: Close) -> dg.MaterializeResult:
    """Analysis of change in the year's expected result, from the previous close to this one."""
    close.report("bridge", write_bridge(close))
    return materialised(close, *TABLES)


@close_asset(reads=["schemes", "migrated_schemes", "performance"], writes=["booked"])
def booked(close: Close) -> dg.MaterializeResult:
    """The accounting view: what each close added, by year of origin. No later close changes it."""
    close.report("booked", write_booked(close))
    return materialised(close, "booked")
