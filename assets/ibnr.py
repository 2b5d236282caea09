"""The reserve for claims not yet reported. It follows the assumptions, which give its prior."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES
from lossbook.steps.ibnr.unreported import hold_ibnr
from lossbook.steps.reserves.claims import CLAIM_TABLES


@close_asset(
    reads=[
        *CLAIM_TABLES,
        *CHARGE_TERM_TABLES,
        *("deliveries", "totals_by_month", "actual_flows", "observed_periods"),
        *("continuance_curves", "payout_factors", "claim_reserves", "chosen_basis"),
        *("reporting_pattern", "reporting_shares"),
    ],
    writes=[
        *("ibnr", "ibnr_adjustments", "adjustments", "adjustments_held", "reserve_payments"),
        *("reserves", "ibnr_by_month", "ibnr_by_cover"),
    ],
)
def ibnr(close: Close) -> dg.MaterializeResult:
    """Claims incurred but not reported, the actuary's adjustments, and the `reserves` mart."""
    close.report("ibnr", hold_ibnr(close))
    total = round(close.value("SELECT coalesce(sum(ibnr), 0) FROM reserves"), 2)
    return materialised(close, "reserves", "adjustments", ibnr=total)
