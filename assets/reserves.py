"""Gaps in the data, how long claims last and take to be reported, and case reserves."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.reserves.case_reserves import CaseReserves
from lossbook.steps.reserves.claims import CLAIM_TABLES, accepted_claims
from lossbook.steps.reserves.continuance_study import study_continuance
from lossbook.steps.reserves.gaps import find_gaps
from lossbook.steps.reserves.payouts import write_payouts
from lossbook.steps.reserves.reporting import write_reporting


@close_asset(
    reads=["claims", "deliveries", "covers", "cells", "segments", "actual_flows"],
    writes=["observed_periods"],
)
def observed_periods(close: Close) -> dg.MaterializeResult:
    """The months whose claims and lapses count as experience: not gaps, nor mass lapses."""
    close.report("observed_periods", find_gaps(close))
    return materialised(close, "observed_periods")


@close_asset(
    reads=["schemes", "observed_periods", *CLAIM_TABLES],
    writes=["continuance_curves", "continuance_estimates", "continuance"],
)
def continuance(close: Close) -> dg.MaterializeResult:
    """How long claims for a monthly benefit last: from the book's claims and the user's tables."""
    close.report("continuance", study_continuance(close))
    return materialised(close, "continuance_curves")


@close_asset(
    reads=["observed_periods", "continuance_curves", *CLAIM_TABLES],
    writes=[
        *("payout_factors", "claim_reserves", "reserve_comparison", "reporting_triangle"),
        *("reporting_pattern", "deferred_reporting_pattern", "partner_reporting_pattern"),
        "reporting_shares",
    ],
)
def reserves(close: Close) -> dg.MaterializeResult:
    """Case reserves, estimated for open claims that come without one, and reporting delays."""
    claims = accepted_claims(close)
    findings = write_payouts(close, claims) + CaseReserves(close, claims).write()
    close.report("reserves", findings + write_reporting(close, claims))
    close.build("reporting_triangle")
    sql = "SELECT round(coalesce(sum(reserve), 0), 2) FROM claim_reserves WHERE source = $source"
    totals = {f"{s}_reserve": close.value(sql, source=s) for s in ("given", "estimated")}
    return materialised(close, "claim_reserves", "reporting_pattern", **totals)
