"""From the lenders' files to typed rows."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.close.step_inputs import unless_kept
from lossbook.steps.extracts.load import TYPED_TABLES, load_extracts


@close_asset(
    writes=[
        *TYPED_TABLES,
        "unreadable_values",
        "input_files",
        "input_columns",
        "reusable_files",
        "dated_rates",
        "exchange_rates",
    ]
)
def extracts(close: Close) -> dg.MaterializeResult:
    """Every row of the month's files, mapped to our columns and typed, with its file and line."""
    unless_kept(close, "extracts", load_extracts)
    others = [table for table in TYPED_TABLES if table != "typed_policies"]
    return materialised(close, "typed_policies", *others, "unreadable_values", "input_files")
