"""Charges, ratios and accounts, the watchlist, and the bridge from the previous close."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.close.step_inputs import unless_kept
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES
from lossbook.steps.projection.flows import CENTRAL_FLOW_TABLES
from lossbook.steps.projection.scenarios import SCENARIO_TABLES
from lossbook.steps.reserves.claims import CLAIM_TABLES
from lossbook.steps.results.accounts import write_bulk_schemes, write_projected_accounts
from lossbook.steps.results.adequacy import write_adequacy
from lossbook.steps.results.booked import write_booked
from lossbook.steps.results.breakdowns import BREAKDOWN_INPUTS, write_breakdowns
from lossbook.steps.results.bridge import TABLES, write_bridge
from lossbook.steps.results.budget import BUDGET_INPUTS, BUDGET_TABLES, write_budget_variance
from lossbook.steps.results.outlook import write_outlook
from lossbook.steps.results.partner_accounts import (
    PARTNER_ACCOUNT_INPUTS,
    PARTNER_ACCOUNT_TABLES,
    write_partner_accounts,
)
from lossbook.steps.results.performance import RATIO_TABLES, write_performance
from lossbook.steps.results.track_record import write_track_record
from lossbook.steps.results.triangles import write_triangle
from lossbook.steps.results.watchlist import write_watchlist
from quality.largest_claims import write_largest_claims


@close_asset(
    reads=["deliveries", *CENTRAL_FLOW_TABLES, *CHARGE_TERM_TABLES],
    writes=["performance", *RATIO_TABLES, "segment_performance"],
)
def performance(close: Close) -> dg.MaterializeResult:
    """Premiums, claims and charges by month, past and projected, and their ratios."""
    write_performance(close)
    return materialised(close, "performance", *RATIO_TABLES)


@close_asset(
    reads=[
        "ledger",
        "deliveries",
        "reporting_pattern",
        "reserve_payments",
        "performance",
        *SCENARIO_TABLES,
        "segment_performance",
    ],
    writes=["projected_accounts", "repricing", "adequacy", "bulk_schemes", "projection_coverage"],
)
def accounts(close: Close) -> dg.MaterializeResult:
    """Projected accounts by year, each scheme's lifetime result and repricing, bulk schemes."""
    write_projected_accounts(close)
    write_adequacy(close)
    close.report("accounts", write_bulk_schemes(close))
    return materialised(close, "projected_accounts", "repricing", "adequacy", "bulk_schemes")


@close_asset(
    reads=[
        *("totals_by_month", "study_by_duration", "credibility", "assumptions"),
        *("performance", "segment_performance"),
        *CLAIM_TABLES,
        *CENTRAL_FLOW_TABLES,
        *CHARGE_TERM_TABLES,
    ],
    writes=["outlook"],
)
def outlook(close: Close) -> dg.MaterializeResult:
    """90% ranges of claims and combined ratios, and the probability of an unacceptable year."""
    write_outlook(close)
    return materialised(close, "outlook")


@close_asset(
    reads=[
        *("claims", "covers", "cells", "segments", "migrated_schemes", "actual_flows"),
        *("claim_reserves", "ibnr", "backtest_forecasts", "backtest_flows", "performance"),
    ],
    writes=["track_record", "backtest", "earlier_forecasts"],
)
def track_record(close: Close) -> dg.MaterializeResult:
    """Earlier closes' forecasts and reserves, and the back-test's, against what has happened."""
    write_track_record(close)
    return materialised(close, "track_record", "backtest")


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
        "adequacy",
        "outlook",
        "observed_periods",
        "adjustments",
        "cells",
        "study_by_duration",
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
        "recognised_identifiers",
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


@close_asset(reads=BUDGET_INPUTS, writes=BUDGET_TABLES)
def budget_variance(close: Close) -> dg.MaterializeResult:
    """Actual and projected results against the budget: variances of volume, claims and charges."""
    close.report("budget_variance", write_budget_variance(close))
    return materialised(close, *BUDGET_TABLES)


@close_asset(reads=PARTNER_ACCOUNT_INPUTS, writes=PARTNER_ACCOUNT_TABLES)
def partner_accounts(close: Close) -> dg.MaterializeResult:
    """Each scheme's terms over time, and the accounts that partners' statements show."""
    write_partner_accounts(close)
    return materialised(close, *PARTNER_ACCOUNT_TABLES)


@close_asset(reads=BREAKDOWN_INPUTS, writes=["breakdowns"])
def breakdowns(close: Close) -> dg.MaterializeResult:
    """Past and projected results by underwriting year, entry age, sex and the user's columns."""
    close.report("breakdowns", write_breakdowns(close))
    return materialised(close, "breakdowns")


@close_asset(
    reads=[
        *("schemes", "policies", "claims", "payments", "claim_reserves", "dated_rates"),
        *("migrated_schemes", "recognised_identifiers"),
    ],
    writes=["claims_triangle", "claims_at_year_ends"],
)
def claims_triangle(close: Close) -> dg.MaterializeResult:
    """Claims paid and incurred by accident and development year, and the list of the largest."""
    unless_kept(close, "claims_triangle", write_triangle)
    largest = dg.MetadataValue.path(write_largest_claims(close))
    return materialised(close, "claims_triangle", largest_claims=largest)
