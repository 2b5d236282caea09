"""Publication: the marts, then the dashboard and the workbook."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from reports.build import DASHBOARD, WORKBOOK, build_reports
from reports.marts.publication import publish, publish_reports


@close_asset(reads=["input_files"], writes=["closes"])
def marts(close: Close) -> dg.MaterializeResult:
    """The close's aggregates, published to marts.duckdb and its Parquet copies in one step.

    It waits for every other monthly asset, and copies each table that the catalogue of marts names.
    """
    publish(close)
    return materialised(close, "closes", path=dg.MetadataValue.path(close.book.marts_file))


@close_asset(reads=["closes"])
def dashboard(close: Close) -> dg.MaterializeResult:
    """The month's dashboard and its workbook for sign-off, from the published marts alone."""
    publish_reports(close, build_reports)
    folder = close.book.reports_folder(close.month)
    paths = {name: dg.MetadataValue.path(folder / name) for name in (DASHBOARD, WORKBOOK)}
    return materialised(close, "closes", checks=(), **paths)
