"""Publication: the marts, then the dashboard and the workbook."""

import math

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.accounts.ratios import ratios_by
from lossbook.close import Close
from reports.build import DASHBOARD, WORKBOOK, build_reports
from reports.marts.marts_file import read_marts
from reports.marts.publication import publish, publish_reports
from reports.marts.reader import Published

_PLOTTED = ("loss_ratio", "combined_ratio", "net_combined_ratio", "earned_premium")


@close_asset(reads=["input_files"], writes=["closes"])
def marts(close: Close) -> dg.MaterializeResult:
    """The close's aggregates, published to marts.duckdb and its Parquet copies in one step.

    It waits for every other monthly asset, and copies each table that the catalogue of marts names.
    """
    publish(close)
    figures = _book_figures(close) if close.has("performance") else {}
    path = dg.MetadataValue.path(close.book.marts_file)
    return materialised(close, "closes", checks=(), path=path, **figures)


def _book_figures(close: Close) -> dict[str, float]:
    """The whole book's ratios, as `lossbook run` prints them. Dagster plots them by month."""
    with read_marts(close.book) as db:
        flows = Published(db, close.month).query("partner_summary")
    return {
        f"{name.replace('_', ' ')}, {'last' if row['past'] else 'next'} 12 months": row[name]
        for row in ratios_by(flows, "past").to_dict("records")
        for name in _PLOTTED
        if math.isfinite(row[name])
    }


@close_asset(reads=["closes"])
def dashboard(close: Close) -> dg.MaterializeResult:
    """The month's dashboard and its workbook for sign-off, from the published marts alone."""
    publish_reports(close, build_reports)
    folder = close.book.reports_folder(close.month)
    paths = {name: dg.MetadataValue.path(folder / name) for name in (DASHBOARD, WORKBOOK)}
    return materialised(close, "closes", checks=(), **paths)
