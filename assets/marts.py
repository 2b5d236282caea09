"""Publication."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from reports.marts.publication import publish


@stage("publication")
def marts(close: Close) -> dg.MaterializeResult:
    """The close's aggregates, published to marts.duckdb and its Parquet copies in one step."""
    publish(close)
    return materialised(close, "closes", path=dg.MetadataValue.path(close.book.marts_file))
