"""From the standard assumptions and the book's experience to the basis of the projection."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.basis import keep_standard


@stage("assumptions", deps=["covers"])
def assumptions(close: Close) -> dg.MaterializeResult:
    """The basis of the projection."""
    keep_standard(close)
    close.report("assumptions", [])
    return materialised(close, "standard_tables")
