import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.reserves.continuance_study import study_continuance
from lossbook.steps.reserves.ibnr import hold_reserves


@stage("reserves", deps=["covers"])
def continuance(close: Close) -> dg.MaterializeResult:
    """How long claims for a monthly benefit last: from the book's claims and the user's tables."""
    close.report("continuance", study_continuance(close))
    return materialised(close, "continuance_curves")


@stage("reserves", deps=["actuals", "continuance"])
def reserves(close: Close) -> dg.MaterializeResult:
    """Reserves for open claims that come without one, and for claims not yet reported."""
    close.report("reserves", hold_reserves(close))
    totals = {
        name: round(close.value(f"SELECT coalesce(sum({name}), 0) FROM reserves"), 2)
        for name in ("given_reserve", "estimated_reserve", "ibnr")
    }
    return materialised(close, "reserves", "claim_reserves", "ibnr", **totals)
