"""What has changed since the previous close."""

import dagster as dg

from assets.declaration import check_result, close_asset, materialised
from lossbook.close import Close
from lossbook.close.step_inputs import unless_kept
from quality.movements import trace_movements, write_details_file


@close_asset(
    reads=[
        "schemes",
        "migrated_schemes",
        "policies",
        "claims",
        "rejected_rows",
        "recognised_identifiers",
    ],
    writes=["movements", "movement_details"],
    checks={"follows_previous_close": "The past has not been restated."},
    group="quality",
)
def movements(close: Close) -> dg.MaterializeResult:
    """Movements in covers and premium in force, from the previous close to this one."""
    findings = unless_kept(close, "movements", trace_movements)
    checks = [check_result("follows_previous_close", findings)]
    write_details_file(close)
    return materialised(close, "movements", "movement_details", checks=checks)
