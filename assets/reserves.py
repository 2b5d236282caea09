"""How long claims last, and the reserves for reported and unreported claims."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.reserves.continuance_study import study_continuance
from lossbook.steps.reserves.ibnr import hold_reserves


@close_asset(
    reads=["schemes", "claims", "covers", "dated_covers", "cells"],
    writes=["continuance_curves", "continuance_estimates", "continuance"],
)
def continuance(close: Close) -> dg.MaterializeResult:
    """How long claims for a monthly benefit last: from the book's claims and the user's tables."""
    close.report("continuance", study_continuance(close))
    return materialised(close, "continuance_curves")


@close_asset(
    reads=[
        "claims",
        "deliveries",
        "totals_by_month",
        "covers",
        "dated_covers",
        "cells",
        "segments",
        "actual_flows",
        "continuance_curves",
    ],
    writes=[
        "claim_reserves",
        "ibnr",
        "reserve_payments",
        "reporting_pattern",
        "deferred_reporting_pattern",
        "reserves",
        "reserve_comparison",
        "ibnr_by_month",
        "ibnr_by_cover",
        "reporting_triangle",
    ],
)
def reserves(close: Close) -> dg.MaterializeResult:
    """Case reserves, estimated for open claims that come without one, and IBNR."""
    close.report("reserves", hold_reserves(close))
    totals = {
        name: round(close.value(f"SELECT coalesce(sum({name}), 0) FROM reserves"), 2)
        for name in ("given_reserve", "estimated_reserve", "ibnr")
    }
    return materialised(close, "reserves", "claim_reserves", "ibnr", **totals)
