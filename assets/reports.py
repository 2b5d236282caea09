"""The dashboard and the workbook."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from reports.build import DASHBOARD, WORKBOOK, build_reports
from reports.marts.publication import publish_reports


@stage("publication", deps=["marts"])
def dashboard(close: Close) -> dg.MaterializeResult:
    """The month's dashboard and its workbook for sign-off, from the published marts alone."""
    publish_reports(close, build_reports)
    folder = close.book.reports_folder(close.month)
    paths = {name: dg.MetadataValue.path(folder / name) for name in (DASHBOARD, WORKBOOK)}
    return materialised(close, "closes", checks=(), **paths)
